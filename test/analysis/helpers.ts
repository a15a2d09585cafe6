import { Random } from "../../src/numerics/random.js";

/** Five atoms, with no symmetry. */
export const POINTS = [
  [0, 0],
  [2, 0],
  [4, 0],
  [0, 2],
  [2, 2],
];
export const BONDS = [
  [0, 1],
  [0, 3],
  [1, 2],
  [1, 4],
  [3, 4],
];
export const SIGNS = [1, -1, 1, -1, 1];
export const WAVEVECTOR = [2.2, -0.9];
export const BITSTRINGS = Array.from({ length: 32 }, (_, index) => index.toString(2).padStart(5, "0"));

/** Boltzmann weights, with a field on each atom and a repulsion on each bond. */
export function distribution(fields, repulsion) {
  const weights = BITSTRINGS.map((bits) => {
    const energy = BONDS.reduce((sum, [i, j]) => sum + repulsion * bits[i] * bits[j], 0);
    return Math.exp(fields.reduce((sum, field, atom) => sum + field * bits[atom], 0) - energy);
  });
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

export const own = (bits) => (bits[0] === bits[4] ? 2 * bits[1] : -1 - bits[2]);

/** Every figure from its definition, by a sum over all bitstrings. */
export function exactFigures(chances) {
  const mean = (measure) => BITSTRINGS.reduce((sum, bits, k) => sum + chances[k] * measure(bits), 0);
  const atoms = [0, 1, 2, 3, 4];
  const n = atoms.map((i) => mean((bits) => +bits[i]));
  const pair = (i, j) => mean((bits) => bits[i] * bits[j]);
  const connected = (i, j) => pair(i, j) - n[i] * n[j];
  const phase = (i) => (WAVEVECTOR[0] * POINTS[i][0] + WAVEVECTOR[1] * POINTS[i][1]) / 2;
  const fourier = (of) =>
    atoms.flatMap((i) => atoms.map((j) => Math.cos(phase(i) - phase(j)) * of(i, j))).reduce((a, b) => a + b) /
    5;
  const order = (bits) => SIGNS.reduce((sum, sign, i) => sum + sign * (2 * bits[i] - 1), 0) / 5;
  return {
    occupation: n[1],
    density: n.reduce((a, b) => a + b) / 5,
    correlation: connected(1, 4),
    variance: connected(2, 2),
    full: fourier(pair),
    connected: fourier(connected),
    order: mean(order),
    orderSquared: mean((bits) => order(bits) ** 2),
    walls: mean((bits) => BONDS.filter(([i, j]) => bits[i] === bits[j]).length),
    two: mean((bits) => +(bits.replaceAll("0", "").length === 2)),
    own: mean(own),
  };
}

/** `isWhole` adds those that need every atom. */
export function figuresOf(shots, isWhole = true) {
  const correlations = shots.connectedCorrelations();
  const { mean, meanSquare } = shots.orderParameter();
  return {
    occupation: shots.occupations()[1],
    density: shots.density(),
    correlation: correlations[1][4],
    variance: correlations[2][2],
    ...shots.structureFactor(WAVEVECTOR),
    order: mean,
    orderSquared: meanSquare,
    walls: shots.domainWalls(),
    ...(isWhole && { two: shots.excitationDistribution()[2], own: shots.mean(own) }),
  };
}

export function drawShots(chances, count, seed, { pFalsePos = [], pFalseNeg = [], pEmpty = 0 } = {}) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => {
    let rest = random.uniform();
    const index = chances.findIndex((chance) => {
      rest -= chance;
      return rest < 0;
    });
    return Array.from(BITSTRINGS.at(index), (bit, atom) => {
      const chance = random.uniform();
      if (chance > 1 - pEmpty) return "-";
      return chance < (bit === "1" ? pFalseNeg : pFalsePos)[atom] * (1 - pEmpty) ? 1 - bit : bit;
    }).join("");
  });
}
