// What a cell knows of its couplings beyond what a sensor does: which transitions each drives, with what
// sign, and which of them make up the probe.
import { refuse } from "../../input/refuse.js";
import {
  type Complex,
  complex,
  modulus,
  multiply,
  type Scalar,
  toComplex,
} from "../../numerics/linear-algebra/complex.js";
import type { CellStates } from "./cell-states.js";
import { type Coupling, type LevelPair, largestSize, type Transition } from "./parameters.js";

/** A whole beam, or one transition that `addCoupling` drives. */
export interface Beam {
  /** The lower and upper states that were named. */
  readonly named: readonly [readonly number[], readonly number[]];
  /** The states that it may drive, which for a whole beam are both levels at every f. */
  readonly reached: readonly [readonly number[], readonly number[]];
  readonly isWhole: boolean;
  /** The unit polarisation's components along e₋₁, e₀ and e₊₁. */
  readonly polarisation: readonly Complex[];
  /** The size of the dipole to which the coupling's Rabi frequency belongs, in e·a₀. */
  readonly dipole: number;
  /** Whether the user gave one transition's Rabi frequency, which then holds with its own sign. */
  readonly isLiteral: boolean;
  readonly probe?: boolean;
}

/** Below this, a part of a unit polarisation is the rounding of a sine. */
const ROUNDING = 1e-12;
/** A field this many times the probe's is taken for another beam. */
const STRONGER = 10;

export function purePolarisation(q: number): Complex[] {
  return [-1, 0, 1].map((other) => complex(Number(other === q)));
}

/** e_q*·ε for e_±1 = ∓(x ± iy)/√2. */
export function sphericalPolarisation(vector: readonly Scalar[], kunit: readonly number[]): Complex[] {
  const parts = vector.map(toComplex);
  const length = Math.hypot(...parts.map(modulus));
  if (length === 0) refuse("A polarization cannot be zero.");
  const along = (part: "re" | "im"): number =>
    parts.reduce((sum, value, k) => sum + value[part] * kunit[k], 0);
  if (Math.hypot(along("re"), along("im")) > 1e-2 * length)
    refuse(`A beam's polarization must lie across its direction, kunit = [${kunit.join(", ")}].`, { kunit });
  const [x, y, z] = parts.map(({ re, im }) => complex(re / length, im / length));
  const circular = (q: number): Complex =>
    complex((-q * x.re - y.im) / Math.SQRT2, (-q * x.im + y.re) / Math.SQRT2);
  return [circular(-1), z, circular(1)].map((part) => (modulus(part) < ROUNDING ? complex(0) : part));
}

/** ⟨upper|ε·r|lower⟩ for each pair that the polarisation joins. */
export function drivenDipoles(
  states: CellStates,
  [lowers, uppers]: Beam["named"],
  polarisation: readonly Complex[],
): Transition[] {
  const strongest = polarisation.map(modulus).indexOf(Math.max(...polarisation.map(modulus))) - 1;
  return lowers
    .flatMap((lower) =>
      uppers.map((upper): Transition => {
        const levels = [lower, upper] as const;
        if (!states.hasSublevels) return { levels, amplitude: complex(states.dipole(levels, strongest)) };
        const q = states.q(levels);
        return {
          levels,
          amplitude: multiply(polarisation[q + 1] ?? complex(0), complex(states.dipole(levels, q))),
        };
      }),
    )
    .filter(({ amplitude }) => modulus(amplitude) > 0);
}

/**
 * A sign for each state, under which the single couplings have positive dipoles as far as their loops allow.
 * So `rho(upper, lower).im` is positive where a lone coupling absorbs, whatever the sign convention.
 */
export function stateSigns(states: CellStates, beams: readonly Beam[]): number[] {
  const signs = states.list.map(() => 1);
  let trees = [...states.list.keys()];
  for (const { named, isWhole, isLiteral } of beams) {
    const levels = [named[0][0], named[1][0]] as const;
    const [kept, joined] = levels.map((level) => trees[level]);
    if (isWhole || isLiteral || kept === joined) continue;
    const sign = Math.sign(states.dipole(levels, states.q(levels))) * signs[levels[0]] * signs[levels[1]];
    for (const level of trees.keys()) if (trees[level] === joined) signs[level] *= sign;
    trees = trees.map((tree) => (tree === joined ? kept : tree));
  }
  return signs;
}

/**
 * The transitions of each coupling. No rotating frame holds two frequencies on one transition, so where beams
 * name different hyperfine lines, a transition goes to those whose line is nearest.
 */
export function transitionsOf(
  states: CellStates,
  beams: ReadonlyMap<Coupling, Beam>,
  coupling: Coupling,
  signs: readonly number[],
): Transition[] {
  const beam = beams.get(coupling) as Beam;
  if (beam.isLiteral) return [...coupling.transitions];
  const isOwn = ([lower, upper]: LevelPair): boolean => {
    const gap = ({ offset }: Coupling): number =>
      Math.abs(states.hyperfineShifts[upper] - states.hyperfineShifts[lower] + offset);
    const reaches = ({ reached }: Beam): boolean => reached[0].includes(lower) && reached[1].includes(upper);
    return (
      (beam.named[0].includes(lower) && beam.named[1].includes(upper)) ||
      [...beams].every(([other, rival]) => !reaches(rival) || gap(other) >= gap(coupling))
    );
  };
  return drivenDipoles(states, beam.reached, beam.polarisation)
    .filter(({ levels }) => isOwn(levels))
    .map(({ levels, amplitude }) => ({
      levels,
      amplitude: multiply(amplitude, complex((signs[levels[0]] * signs[levels[1]]) / beam.dipole)),
    }));
}

/**
 * Those that are marked as the probe. Otherwise the first, with the single couplings that can be the same beam:
 * on its line and in its direction, and either at its frequency or with its polarisation and field.
 */
export function probeOf(
  states: CellStates,
  beams: ReadonlyMap<Coupling, Beam>,
): { couplings: Coupling[]; doubtful: Coupling[] } {
  const marked = [...beams].filter(([, { probe }]) => probe).map(([coupling]) => coupling);
  const candidates = [...beams].filter(([, { probe }]) => probe !== false);
  if (marked.length > 0 || candidates.length === 0) return { couplings: marked, doubtful: [] };
  const [[first, firstBeam]] = candidates;
  const field = (coupling: Coupling): number =>
    largestSize(coupling.rabiFrequency.value) / (beams.get(coupling) as Beam).dipole;
  const detunings = ({ detuning, offset }: Coupling): number[] =>
    (typeof detuning?.value === "object" ? [...detuning.value] : [detuning?.value ?? 0]).map(
      (x) => x - offset,
    );
  const isSameFrequency = (coupling: Coupling): boolean => {
    const [own, firsts] = [coupling, first].map(detunings);
    return own.length === firsts.length && own.every((value, at) => Math.abs(value - firsts[at]) < 1e-5);
  };
  const isSameQ = ({ levels }: Coupling): boolean => states.q(levels) === states.q(first.levels);
  const alike = candidates
    .filter(([coupling, { isWhole }]) => coupling !== first && !isWhole && !firstBeam.isWhole)
    .map(([coupling]) => coupling)
    .filter(
      (coupling) =>
        coupling.levels.every(
          (level, side) => states.levelNames[level] === states.levelNames[first.levels[side]],
        ) &&
        coupling.kvec.every((part, axis) => Math.abs(part - first.kvec[axis]) < 1e-6) &&
        (isSameFrequency(coupling) ||
          (isSameQ(coupling) && Math.abs(field(coupling) / field(first) - 1) < 1e-6)),
    );
  const doubtful = alike.filter((coupling) => field(coupling) > STRONGER * field(first));
  return { couplings: [first, ...alike.filter((coupling) => !doubtful.includes(coupling))], doubtful };
}
