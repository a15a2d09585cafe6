// The slope of an objective by every number of an `AtomSystem`.

import type { Level } from "../../emulators/model/levels.js";
import type { AtomSystem, DriveTerm } from "../../emulators/model/system.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import type { Rule } from "./quadrature.js";
import type { StateBasis } from "./state-basis.js";

/** From a reading's entry, integrated over ns, to a slope by rad/µs. The readings are of the conjugates, hence the sign. */
const FACTOR = -2e-3;

/** By sample. */
export interface SeriesSlopes {
  readonly slopes: Float64Array;
  /** Their gaps to a rule of lower order. */
  readonly gaps: Float64Array;
  /** The largest that the atoms' own slopes get together, which an error of the states is a share of. */
  readonly scale: number;
}

export class Slopes {
  /** The numbers in a reading: a levels × levels matrix for each atom. */
  readonly entries: number;
  /** The distance of the state that came back from the first one. */
  stateError = 0;
  /** By each pair's interaction energy, atoms × atoms, if they were asked for. */
  pairs: Float64Array | undefined;
  readonly #system: AtomSystem;
  /** By sample, and then as in a reading. */
  readonly #slopes: Float64Array;
  readonly #gaps: Float64Array;
  readonly #summed = new Map<string, SeriesSlopes>();
  #hiddenError = 0;

  constructor(system: AtomSystem) {
    this.#system = system;
    this.entries = system.atoms.length * system.levels.length ** 2;
    this.#slopes = new Float64Array(this.entries * system.durationNs);
    this.#gaps = new Float64Array(this.#slopes.length);
  }

  /** The rules' samples count from the end, as the way back does. */
  addStretch(rules: readonly Rule[], readings: readonly Float64Array[], hiddenError: number): void {
    const [slopes, gaps, { entries }] = [this.#slopes, this.#gaps, this];
    for (const { sample, firstReading, weights, gapWeights } of rules) {
      const start = (this.#system.durationNs - 1 - sample) * entries;
      for (let k = 0; k < weights.length; k++) {
        const [reading, weight, gapWeight] = [
          readings[firstReading + k],
          FACTOR * weights[k],
          FACTOR * gapWeights[k],
        ];
        for (let entry = 0; entry < entries; entry++) {
          slopes[start + entry] += weight * reading[entry];
          gaps[start + entry] += gapWeight * reading[entry];
        }
      }
    }
    this.#hiddenError = Math.max(this.#hiddenError, hiddenError);
  }

  /** `sums` are each basis state's ∫ Im(μ* φ) dt. */
  setPairs(basis: StateBasis, sums: Float64Array): void {
    const { atoms, isingLevel } = this.#system;
    const count = atoms.length;
    const pairs = new Float64Array(count * count);
    basis.forEachState((index, digits) => {
      for (let i = 0; i < count; i++)
        for (let j = 0; digits[i] === isingLevel && j < i; j++)
          if (digits[j] === isingLevel) pairs[i * count + j] += FACTOR * sums[index];
    });
    this.pairs = pairs.map((own, at) => own + pairs[(at % count) * count + Math.floor(at / count)]);
  }

  /** How far the rules are off, as a share of all the slopes. */
  get ruleError(): number {
    return norm(this.#gaps) / (norm(this.#slopes) || 1) + this.#hiddenError;
  }

  /** What the errors of the rules and of the states can add to the change between two systems. */
  errorAlong(above: AtomSystem, below: AtomSystem): number {
    const { atoms, durationNs, isingLevel } = this.#system;
    const everyAtom = new Float64Array(atoms.length).fill(1);
    const changes = new Map<SeriesSlopes, Float64Array>();
    for (const [sign, { terms, levels }] of [
      [1, above],
      [-1, below],
    ] as const) {
      for (const { values, weights, ...entry } of terms) {
        const series = this.ofTerm({ ...entry, weights: everyAtom }, levels);
        const change = changes.get(series) ?? new Float64Array(durationNs);
        const weight = (sign * weights.reduce((a, b) => a + b)) / atoms.length;
        const areas = values.length === durationNs ? values : resampledAreas(values, durationNs);
        for (let sample = 0; sample < durationNs; sample++) change[sample] += weight * areas[sample];
        changes.set(series, change);
      }
    }
    const [upper, lower] = [above, below].map((own) =>
      own.interactions[0].ising.map((energy) => (energy * own.durationNs) / durationNs),
    );
    const share = 2 * this.stateError + this.#hiddenError;
    const errorOf = ({ gaps, scale }: SeriesSlopes, change: (sample: number) => number): number =>
      gaps.reduce((sum, gap, sample) => sum + (Math.abs(gap) + share * scale) * Math.abs(change(sample)), 0);
    // A pair's energy acts like a detuning of one of its atoms, for part of the time.
    const shift =
      upper.reduce((sum, energy, at) => sum + Math.abs(energy - lower[at]), 0) / (2 * atoms.length);
    const level = { row: isingLevel, column: isingLevel, isImaginary: false, weights: everyAtom };
    let error = shift > 0 ? errorOf(this.ofTerm(level, this.#system.levels), () => shift) : 0;
    for (const [series, change] of changes) error += errorOf(series, (sample) => change[sample]);
    return error;
  }

  /** By the values of a term, which may be of another system with these `levels`. */
  ofTerm(
    { row, column, isImaginary, weights }: Omit<DriveTerm, "values">,
    levels: readonly Level[],
  ): SeriesSlopes {
    const [a, b] = [row, column].map((level) => this.#system.levels.indexOf(levels[level]));
    const key = [a, b, isImaginary, ...weights].join();
    const known = this.#summed.get(key) ?? this.#sumOverAtoms(a, b, isImaginary, weights);
    this.#summed.set(key, known);
    return known;
  }

  #sumOverAtoms(a: number, b: number, isImaginary: boolean, weights: Float64Array): SeriesSlopes {
    const { durationNs, levels } = this.#system;
    const [slopes, gaps] = [new Float64Array(durationNs), new Float64Array(durationNs)];
    // A level that no state reaches has no effect at first order.
    if (a < 0 || b < 0) return { slopes, gaps, scale: 0 };
    const [low, high, width] = [Math.min(a, b), Math.max(a, b), levels.length ** 2];
    const entry = isImaginary ? high * levels.length + low : low * levels.length + high;
    const sign = isImaginary && a > b ? -1 : 1;
    let scale = 0;
    for (let sample = 0; sample < durationNs; sample++) {
      let size = 0;
      for (let atom = 0, at = sample * this.entries; atom < weights.length; atom++, at += width) {
        slopes[sample] += sign * weights[atom] * this.#slopes[at + entry];
        gaps[sample] += sign * weights[atom] * this.#gaps[at + entry];
        for (let other = 0; other < width; other++)
          size += Math.abs(weights[atom] * this.#slopes[at + other]);
      }
      scale = Math.max(scale, size);
    }
    return { slopes, gaps, scale };
  }

  /**
   * Σ slope × number over the numbers of `other`, so that the difference of two is the change of the objective.
   * Another duration is played in this one, with its energies scaled to keep their areas.
   */
  dot({ terms, levels, durationNs, interactions }: AtomSystem): number {
    const stretch = durationNs / this.#system.durationNs;
    let sum = 0;
    for (const term of terms) {
      const { slopes } = this.ofTerm(term, levels);
      const values = stretch === 1 ? term.values : resampledAreas(term.values, slopes.length);
      for (let sample = 0; sample < values.length; sample++) sum += values[sample] * slopes[sample];
    }
    const { ising } = interactions[0];
    return sum + ((this.pairs?.reduce((sum, slope, at) => sum + slope * ising[at], 0) ?? 0) * stretch) / 2;
  }
}

/** The area of `values` in each of `count` equal parts. */
function resampledAreas(values: Float64Array, count: number): Float64Array {
  const running = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) running[at + 1] = running[at] + values[at];
  const areaUntil = (part: number): number => {
    const time = (part * values.length) / count;
    const sample = Math.min(Math.floor(time), values.length - 1);
    return running[sample] + values[sample] * (time - sample);
  };
  return Float64Array.from({ length: count }, (_, part) => areaUntil(part + 1) - areaUntil(part));
}
