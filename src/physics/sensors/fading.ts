// A probe that fades along a cell. With s the share of its power that is left and u = −ln s, du/dz = D(s), where
// z runs from 0 to 1 and D is the optical depth that the cell would have if the probe were that strong all along.
import { RydkitError } from "../../errors.js";

/** Anything that the atoms do, for a share of the probe's power. Its entries are the table's columns. */
export type ShareSampler = (share: number) => Promise<Float64Array>;

const MAX_INTERVALS = 128;
/** Of `linearBelow`. Under it nothing changes, and the equations lose their condition. */
const WEAKEST = 1e-4;
/** The change of u in one Runge–Kutta step. */
const MAX_FADE = 0.125;
/** A cell that amplifies by more e-folds has left this model far behind. */
const MAX_GAIN = 30;

/** The share of a probe's power below which its pumping, Ω²/Γ, is slower than any of the levels' `widths`. */
export function linearShare(widths: readonly number[], rabiFrequency: number): number {
  const rates = widths.filter((width) => width > 0);
  return Math.max(1e-8, Math.min(1e8, (Math.min(...rates) * Math.max(...rates)) / rabiFrequency ** 2));
}

/** Chebyshev series in ln(1 + s/s₀), where s₀ is the share below which the atoms respond linearly. */
export class ShareTable {
  readonly #linearBelow: number;
  readonly #centre: number;
  readonly #halfWidth: number;
  /** By degree, then by column. */
  #series: Float64Array[] = [];

  private constructor([low, high]: readonly number[], linearBelow: number) {
    const [first, last] = [low, high].map((share) => Math.log1p(share / linearBelow));
    this.#linearBelow = linearBelow;
    this.#centre = (first + last) / 2;
    this.#halfWidth = (last - first) / 2;
  }

  /** Doubles the nodes between the two `shares` until each column's last terms are within `tolerance` of it. */
  static async build(
    sample: ShareSampler,
    [low, high]: readonly number[],
    linearBelow: number,
    tolerance: number,
  ): Promise<ShareTable> {
    const table = new ShareTable([Math.max(low, weakestShare(linearBelow)), high], linearBelow);
    const sampleAt = (angle: number): Promise<Float64Array> =>
      sample(
        angle === 0 ? high : linearBelow * Math.expm1(table.#centre + table.#halfWidth * Math.cos(angle)),
      );
    let nodes = [await sampleAt(0), await sampleAt(Math.PI)];
    for (let intervals = 1; ; intervals *= 2) {
      table.#series = chebyshevSeries(nodes);
      const error = tailShare(table.#series);
      if (error <= tolerance) return table;
      if (intervals === MAX_INTERVALS) {
        const message = `The atoms' response does not settle as the probe fades: it is off by ${error.toPrecision(2)} at ${intervals + 1} strengths. Shorten the cell, or set probeFading: false.`;
        throw new RydkitError("not-converged", message, { error });
      }
      const finer = [nodes[0]];
      for (let node = 1; node <= intervals; node++)
        finer.push(await sampleAt((Math.PI * (node - 0.5)) / intervals), nodes[node]);
      nodes = finer;
    }
  }

  /** For a probe that does not fade. */
  static constant(values: Float64Array): ShareTable {
    const table = new ShareTable([0, 1], 1);
    table.#series = [values];
    return table;
  }

  at(share: number, column: number): number {
    const place = (Math.log1p(share / this.#linearBelow) - this.#centre) / this.#halfWidth || 0;
    const x = Math.max(-1.01, Math.min(1.01, place));
    let [next, afterNext] = [0, 0];
    for (let degree = this.#series.length - 1; degree > 0; degree--)
      [next, afterNext] = [2 * x * next - afterNext + this.#series[degree][column], next];
    return x * next - afterNext + this.#series[0][column];
  }

  /** For a table of D: u at `length` further along the cell than `depth`. */
  advance(column: number, depth: number, length: number): number {
    const slope = (u: number): number => this.at(Math.exp(-u), column);
    let u = depth;
    for (let left = length; left > 0; ) {
      const first = slope(u);
      const isSettled = Math.exp(-u) < 1e-10 * this.#linearBelow || u < -MAX_GAIN;
      const step = isSettled ? left : Math.min(left, MAX_FADE / Math.abs(first));
      const second = slope(u + (step * first) / 2);
      const third = slope(u + (step * second) / 2);
      u += (step * (first + 2 * second + 2 * third + slope(u + step * third))) / 6;
      left -= step;
    }
    return u;
  }
}

/** The share of a probe that stands for all weaker ones. */
export function weakestShare(linearBelow: number): number {
  return WEAKEST * Math.min(1, linearBelow);
}

/**
 * The optical depth of the whole cell at each of `points`. `sample` gives D at every point, and may go on with
 * other columns; `first` is what it gives for a share of 1.
 */
export async function fadedDepths(
  sample: ShareSampler,
  first: Float64Array,
  points: number,
  { linearBelow, tolerance }: { linearBelow: number; tolerance: number },
): Promise<{ depths: Float64Array; table: ShareTable }> {
  const thin = first.subarray(0, points);
  const known: ShareSampler = async (share) => (share === 1 ? first : sample(share));
  const extremes = (values: Float64Array): number[] =>
    [Math.max, Math.min].map((pick) => values.reduce((most, value) => pick(most, value), 0));
  // Saturation hides absorption, so the probe may fade further than it first seems to.
  for (let reach = extremes(thin).map((depth) => 2 * depth); ; ) {
    const shares = reach.map((depth) => Math.exp(-Math.max(depth, -MAX_GAIN)));
    const table = await ShareTable.build(known, shares, linearBelow, tolerance);
    const depths = thin.map((_, column) => table.advance(column, 0, 1));
    const [deepest, brightest] = extremes(depths);
    const isLowCovered = deepest <= reach[0] || shares[0] <= weakestShare(linearBelow);
    if (isLowCovered && (brightest >= reach[1] || reach[1] <= -MAX_GAIN)) return { depths, table };
    reach = [Math.max(reach[0], 4 * deepest), Math.min(reach[1], 4 * brightest)];
  }
}

/** For a table of D and then the phase's slope: the phase that the probe gains at each point, by Simpson's rule. */
export function fadedPhases(table: ShareTable, depths: Float64Array): Float64Array {
  return depths.map((depth, point) => {
    const steps = 2 * Math.min(256, Math.ceil(Math.abs(depth) / MAX_FADE) + 1);
    let sum = 0;
    for (let step = 0, u = 0; step <= steps; step++, u = table.advance(point, u, 1 / steps))
      sum += (step % steps === 0 ? 1 : 2 + 2 * (step % 2)) * table.at(Math.exp(-u), depths.length + point);
    return sum / (3 * steps);
  });
}

/** From values at x = cos(πk/n), k = 0 … n. */
function chebyshevSeries(nodes: readonly Float64Array[]): Float64Array[] {
  const intervals = nodes.length - 1;
  const halved = (index: number): number => (index % intervals === 0 ? 0.5 : 1);
  return nodes.map((_, degree) => {
    const term = new Float64Array(nodes[0].length);
    nodes.forEach((values, node) => {
      const weight =
        (2 * halved(degree) * halved(node) * Math.cos((Math.PI * degree * node) / intervals)) / intervals;
      for (let column = 0; column < term.length; column++) term[column] += weight * values[column];
    });
    return term;
  });
}

/** The largest share of a column that its last terms hold. Columns far below the largest count as that small. */
function tailShare(series: readonly Float64Array[]): number {
  const sizeOf = (terms: readonly Float64Array[]): Float64Array =>
    series[0].map((_, column) => terms.reduce((sum, term) => sum + Math.abs(term[column]), 0));
  const sizes = sizeOf(series);
  const floor = 1e-3 * sizes.reduce((a, b) => Math.max(a, b)) + Number.MIN_VALUE;
  return sizeOf(series.slice(series.length > 3 ? -2 : -1)).reduce(
    (most, tail, column) => Math.max(most, tail / Math.max(sizes[column], floor)),
    0,
  );
}
