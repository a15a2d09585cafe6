// A forecast of a run's bonds, work and truncation, from its drive and geometry alone. The form of the
// model is empirical, and its constants are fitted to sweeps and quenches of chains, ladders and grids.

import type { AtomSystem } from "../../model/system.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import type { KernelName, NumberType } from "../kernels.js";
import { interactionRate, type Stretch } from "./drive-steps.js";

const SLICES_PER_STRETCH = 12;
/** Under a constant drive, the probes allow steps of about this phase. */
const PROBED_STEP_PHASE = 7;
/** The first probes cost as much as this many steps. */
const START_STEPS = 7;
/** With the coarse run, in single precision. Double precision takes about half as long again. */
const SECONDS_PER_WORK: Readonly<Record<KernelName, number>> = {
  wasm: 4.4e-8,
  neon: 2.8e-8,
  avx2: 1.9e-8,
  avx512: 1.4e-8,
};
const SECONDS_PER_BOND = 2e-4;
/** At a cap: two sweeps a step, and what distant couplings add. */
const ERROR_PER_TRUNCATION = 3.5;
/** Under the cap, errors of different times mostly cancel, and come to this many precisions for each bond. */
const ERROR_PER_BOND = 2;

interface Slice {
  readonly steps: number;
  readonly stepPhase: number;
  /** The logarithm of the bond that one strong coupling needs by the end of the slice. */
  readonly spread: number;
  /** The levels of an atom that count: a smooth drive hardly reaches blockaded states. */
  readonly levels: number;
}

/** In rad/ns: the strongest drive into the interacting level, and that level's mean detuning. */
function driveAt(
  { terms, isingLevel, atoms }: AtomSystem,
  sample: number,
): { re: number; im: number; detuning: number } {
  const drive = { re: 0, im: 0, detuning: 0 };
  if (sample < 0) return drive;
  for (const { row, column, isImaginary, values, weights } of terms) {
    if (row !== isingLevel && column !== isingLevel) continue;
    const value = values[sample] / 1000;
    if (row === column)
      drive.detuning -= (value * weights.reduce((sum, weight) => sum + weight, 0)) / atoms.length;
    else
      drive[isImaginary ? "im" : "re"] +=
        2 * value * weights.reduce((top, weight) => Math.max(top, Math.abs(weight)), 0);
  }
  return drive;
}

/** Entanglement grows with the pulse area: slowly far below resonance, and fast after a jump of the drive. */
function slicesOf(
  system: AtomSystem,
  stretches: readonly Stretch[],
  precision: number,
  peakRabi: number,
): Slice[] {
  const rate = interactionRate(system);
  const scale = 1.09 * (Math.log(precision) / Math.log(1e-5)) * (1 + rate / peakRabi) ** 0.09;
  const jumpsPerNs = expectedCandidateJumps(system) / system.durationNs;
  const slices: Slice[] = [];
  let [area, shock] = [0, system.initialState ? 1 : 0];
  for (const { startNs, endNs, maxStepNs } of stretches) {
    const [before, after] = [-1, 0].map((offset) => driveAt(system, Math.floor(startNs) + offset));
    const jump = Math.hypot(after.re - before.re, after.im - before.im);
    shock = Math.max(shock, Math.min(1, jump / Math.hypot(peakRabi, Math.min(0, after.detuning))));
    const planned = Math.ceil((endNs - startNs) / maxStepNs);
    const count = Math.min(planned, SLICES_PER_STRETCH);
    const sliceNs = (endNs - startNs) / count;
    for (let slice = 0; slice < count; slice++) {
      const { re, im, detuning } = driveAt(system, Math.floor(startNs + (slice + 0.5) * sliceNs));
      const rabi = Math.hypot(re, im);
      const activity = detuning > 0 ? 0.4 : (rabi / Math.hypot(rabi, detuning) || 0) ** 1.7;
      area += rabi * sliceNs * (activity + 2.2 * shock);
      const phase = sliceNs * (rate + Math.hypot(rabi, detuning));
      const steps =
        Math.max(planned / count, Math.min(sliceNs, phase / PROBED_STEP_PHASE)) + jumpsPerNs * sliceNs;
      const levels = system.levels.length - (0.2 * (1 - shock) * rate) / (rate + 10 * peakRabi);
      slices.push({
        steps,
        levels,
        stepPhase: phase / steps,
        spread: scale * Math.log1p(3.9 * area) ** 0.76,
      });
    }
  }
  return slices;
}

export class Forecast {
  readonly #slices: readonly Slice[];
  readonly #cuts: readonly number[];
  readonly #levelCount: number;
  readonly #precision: number;

  /** `cuts` are those of the site order, and `peakRabi` is in rad/ns. */
  constructor(
    system: AtomSystem,
    stretches: readonly Stretch[],
    cuts: readonly number[],
    precision: number,
    peakRabi: number,
  ) {
    this.#slices = slicesOf(system, stretches, precision, peakRabi);
    this.#cuts = cuts.map((cut) => Math.max(cut, 0));
    this.#levelCount = system.levels.length;
    this.#precision = precision;
  }

  /** What each bond needs at the end, without a cap. */
  get finalBonds(): number[] {
    return this.#bonds(this.#slices.at(-1) ?? { spread: 0, levels: 1 });
  }

  /** For one trajectory on one thread. */
  at(maxBond: number, kernel: KernelName, numberType: NumberType): { seconds: number; cutError: number } {
    const secondsPerWork = SECONDS_PER_WORK[kernel] * (numberType === "float32" ? 1 : 1.5);
    let [seconds, cutError] = [0, 0];
    for (const slice of this.#slices) {
      const { steps, stepPhase } = slice;
      let [stepSeconds, discarded] = [SECONDS_PER_BOND, 0];
      this.#bonds(slice).forEach((needed, at) => {
        const bond = Math.min(needed, maxBond);
        const work = (this.#levelCount * bond) ** 2 * (bond + 14) * (1 + this.#cuts[at] / 15);
        stepSeconds += SECONDS_PER_BOND + secondsPerWork * work;
        // Schmidt values fall about as a power of their rank.
        if (needed > maxBond)
          discarded += this.#precision ** ((2 * Math.log(bond + 1)) / Math.log(needed + 1));
      });
      // A longer step needs a longer Krylov series.
      seconds += steps * stepSeconds * (0.8 + stepPhase / 10);
      cutError += steps * ERROR_PER_TRUNCATION * Math.sqrt(discarded);
    }
    const probing = 1 + START_STEPS / this.#slices.reduce((sum, { steps }) => sum + steps, 1);
    const uncapped = ERROR_PER_BOND * this.#precision * this.#cuts.length;
    return { seconds: probing * seconds, cutError: Math.min(1, probing * cutError + uncapped) };
  }

  #bonds({ spread, levels }: Pick<Slice, "spread" | "levels">): number[] {
    return this.#cuts.map((cut, at) => {
      const full = levels ** Math.min(at + 1, this.#cuts.length - at);
      return Math.max(1, 1 / (Math.exp(-spread * cut ** 0.34) + 2 / full));
    });
  }
}
