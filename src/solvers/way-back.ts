import { type Readout, readVariable } from "../embedding/gadgets/gadgets.js";
import { sortCounts } from "../emulators/results/counts.js";
import { Random } from "../numerics/random.js";
import type { Bits } from "./problem.js";
import { type Elimination, lifted } from "./reductions.js";

export type Counts = ReadonlyMap<string, number>;

/** From the atoms of some registers to a problem's variables. */
export interface WayBack {
  /** The values of the variables that have neither a readout nor an elimination. */
  readonly settled: Bits;
  /** For each register. */
  readonly readouts: readonly (readonly (Readout & { readonly variable: number })[])[];
  readonly eliminations: readonly Elimination[];
}

/** The variables of one bitstring from each register. */
export function readShot({ settled, readouts, eliminations }: WayBack, bitstrings: readonly string[]): Bits {
  const bits = settled.slice();
  for (const [k, bitstring] of bitstrings.entries()) {
    for (const readout of readouts[k])
      bits[readout.variable] = readVariable(readout, (atom) => bitstring[atom] === "1");
  }
  return lifted(bits, eliminations);
}

/** Shots of the whole problem, in its own variables. The registers are independent, so theirs pair up at random. */
export function readShots(wayBack: WayBack, measured: readonly Counts[], seed: number): Counts {
  const whole = (bitstrings: readonly string[]): string => readShot(wayBack, bitstrings).join("");
  if (measured.length === 0) return new Map();
  if (measured.length === 1)
    return merged(Array.from(measured[0], ([bits, count]) => [whole([bits]), count]));
  const shots = measured.map((counts, k) =>
    new Random(seed, k).shuffled([...counts].flatMap(([bits, count]) => new Array<string>(count).fill(bits))),
  );
  const length = Math.min(...shots.map((list) => list.length));
  return merged(Array.from({ length }, (_, shot) => [whole(shots.map((list) => list[shot])), 1]));
}

/** What registers of these sizes would give if each atom were a fair coin. */
export function readRandomShots(
  wayBack: WayBack,
  sizes: readonly number[],
  shots: number,
  random: Random,
): Counts {
  const toss = (length: number): string =>
    Array.from({ length }, () => Number(random.uniform() < 0.5)).join("");
  const length = sizes.length > 0 ? shots : 0;
  return merged(Array.from({ length }, () => [readShot(wayBack, sizes.map(toss)).join(""), 1]));
}

/** The variables whose values come from atoms. */
export function onAtoms({ readouts }: WayBack): WayBack["readouts"][number] {
  return readouts.flat().filter(({ groups }) => groups.length > 0);
}

/** Most frequent first. */
export function merged(entries: Iterable<readonly [string, number]>): Counts {
  const counts = new Map<string, number>();
  for (const [bitstring, count] of entries) counts.set(bitstring, (counts.get(bitstring) ?? 0) + count);
  return sortCounts(counts);
}
