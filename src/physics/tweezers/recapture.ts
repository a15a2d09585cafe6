import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { flag, optional, withDefault } from "../../input/rules.js";
import { STANDARD_GRAVITY } from "../../numerics/constants.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { RunningMean } from "../../numerics/running-mean.js";
import { runStepsAsync, type Steps } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import { kineticEnergy, potentialEnergy } from "./motion.js";
import { drawAtoms, type Sampling, type SamplingOptions, samplingFields } from "./sampling.js";
import { type AtomSample, samplesRule } from "./setup.js";

/** In µm/µs². */
const GRAVITY = STANDARD_GRAVITY * 1e-6;
const ATOMS_BETWEEN_PAUSES = 256;

export interface RecaptureOptions extends SamplingOptions {
  /** Your own atoms, instead of drawn ones. With one, the result is its fate: 1 or 0 at each time. */
  readonly samples?: readonly AtomSample[];
  /** Lets atoms fall along −y. Default: false. */
  readonly gravity?: boolean;
}

/** The share of atoms that are caught again after each time of flight. */
export interface Recapture {
  /** In µs. */
  readonly times: Float64Array;
  readonly probabilities: Float64Array;
  readonly standardErrors: Float64Array;
  /** The share of Metropolis steps that were taken; 1 otherwise. */
  readonly acceptanceRate: number;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

export type Release = Sampling & { readonly samples?: readonly AtomSample[]; readonly gravity: boolean };

export function releaseFields() {
  return { ...samplingFields(10_000), gravity: withDefault(flag, false) };
}

/** The share of atoms still trapped after the trap has been off for each time, in µs. Default count: 10,000. */
export async function releaseRecapture(
  times: ArrayLike<number>,
  options: RecaptureOptions,
): Promise<Recapture> {
  checkArity("releaseRecapture", arguments, 2);
  const fields = { ...releaseFields(), samples: optional(samplesRule) };
  const release = checkOptions(fields, options, "releaseRecapture options");
  return runStepsAsync(recapture(checkReleaseTimes(times), release), options);
}

export function checkReleaseTimes(times: ArrayLike<number>): Float64Array {
  checkTimes(times, "release times");
  if (times[0] < 0) refuse(`A release time must not be negative, got ${times[0]}.`);
  return Float64Array.from(times);
}

export function* recapture(times: Float64Array, release: Release): Steps<Recapture> {
  const { samples, acceptanceRate } = release.samples
    ? { samples: release.samples, acceptanceRate: 1 }
    : yield* drawAtoms(release, false);
  // Neighbours in a Metropolis chain are alike, so the error comes from the means of long runs of them.
  const runLength = release.sampler === "metropolis" ? Math.floor(Math.sqrt(samples.length)) : 1;
  const runs = new RunningMean(times.length);
  const run = new Float64Array(times.length);
  const survivors = new Float64Array(times.length);
  for (const [index, sample] of samples.entries()) {
    for (let k = 0; k < times.length && isRecaptured(sample, times[k], release); k++) {
      survivors[k]++;
      run[k] += 1 / runLength;
    }
    if ((index + 1) % runLength === 0) {
      runs.add(run);
      run.fill(0);
    }
    if (index % ATOMS_BETWEEN_PAUSES === 0) yield;
  }
  const probabilities = survivors.map((count) => count / samples.length);
  return { times, probabilities, standardErrors: runs.standardError(), acceptanceRate, seed: release.seed };
}

function isRecaptured(sample: AtomSample, time: number, { atom, trap, cutoff, gravity }: Release): boolean {
  const fall = gravity ? GRAVITY * time : 0;
  const x = sample[0] + sample[3] * time;
  const y = sample[1] + (sample[4] - fall / 2) * time;
  const z = sample[2] + sample[5] * time;
  const energy =
    potentialEnergy(trap, x, y, z) + kineticEnergy(atom.mass, sample[3], sample[4] - fall, sample[5]);
  return energy < trap.depth * (1 - cutoff);
}
