// Chooses how finely a transient is solved, by solving it again with each approximation refined in turn.
// A long signal is tried on its most demanding stretches only.
import { RydkitError } from "../../errors.js";
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { largestSize } from "../sensors/parameters.js";
import { type ReceiverParameters, rfRabiPerField, slowestDecay } from "./model.js";
import { type Discretisation, propagate } from "./propagation.js";
import { steadyProbe } from "./steady.js";
import { type FieldSummary, TransientMeshes } from "./transient-mesh.js";

/** How often each approximation has been refined. */
type Levels = Readonly<Record<"velocities" | "slices" | "samples", number>>;

/** The errors of the fitted fields and of each step, as shares of the tolerance. */
const FIT_SHARE = 1e-2;
const STEP_SHARE = 1e-3;
/** The error over the change that one refinement makes. A finer mesh at least halves it, and the others do better. */
const SAFETY: Levels = { velocities: 2, slices: 1.4, samples: 1.2 };
/** The share of the tolerance that may be used up once each has been chosen, in this order. */
const BUDGET: Levels = { velocities: 0.6, slices: 0.9, samples: 1 };
const SOLVES = [1, 2, 4, 8, 12, 20, 32, 48, 72, 108, 160, 240, 360];
const MAX_LEVELS: Levels = { velocities: 10, slices: SOLVES.length - 2, samples: 7 };
const WORDS = {
  velocities: "velocity classes",
  slices: "slices of the cell",
  samples: "samples of the probe",
};
const MAX_PROBE_SAMPLES = 2e7;
/** A stretch lasts this many of the atoms' longest decay times. */
const STRETCH_DECAYS = 3;
const MIN_STRETCH = 48;

/** The cell's optical depth at each sample of the RF envelope, from the steady state of the first one. */
export async function transientDepths(
  parameters: ReceiverParameters,
  field: ComplexArray,
  sampleRate: number,
  { tolerance, ...options }: SensorRunOptions & { readonly tolerance: number },
): Promise<{ depths: Float64Array; errorEstimate: number; velocityClasses: number }> {
  const { re, im } = field;
  const excursion = re.reduce((most, _, at) => Math.max(most, Math.hypot(re[at] - re[0], im[at] - im[0])), 0);
  const amplitudes = re.map((value, at) => Math.hypot(value, im[at]));
  const [resting] = (
    await steadyProbe(parameters, amplitudes.slice(0, 1), { ...options, onProgress: undefined })
  ).depths;
  if (excursion === 0) {
    options.onProgress?.(1);
    return { depths: re.map(() => resting), errorEstimate: 0, velocityClasses: 0 };
  }
  const summary = summarise(parameters, field, amplitudes, sampleRate);
  const meshes = new TransientMeshes(parameters, summary, tolerance);
  const discretise = ({ velocities, slices, samples }: Levels): Discretisation => ({
    meshAt: (share) => meshes.at(share, velocities),
    solves: SOLVES[slices],
    oversampling: 2 ** samples,
    fitTolerance: FIT_SHARE * tolerance,
    stepTolerance: (STEP_SHARE * tolerance * excursion) / summary.highest,
  });

  const stretches = demandingStretches(
    field,
    amplitudes,
    (1e-6 * sampleRate * STRETCH_DECAYS) / slowestDecay(parameters),
  );
  const tried = stretches.reduce((sum, stretch) => sum + stretch.re.length, 0);
  // How many trials are needed is not known ahead, so each takes a part of what is left.
  let done = 0;
  const run = async (signal: ComplexArray, levels: Levels, isLast = false): Promise<Float64Array> => {
    const [start, length] = [done, (1 - done) * (isLast ? 1 : signal.re.length / (4 * tried + re.length))];
    done += length;
    const onProgress = (fraction: number): void =>
      options.onProgress?.(Math.min(1, start + length * fraction));
    return propagate(parameters, signal, sampleRate, discretise(levels), { ...options, onProgress });
  };
  const trials = new Map<string, Float64Array[]>();
  const trial = async (levels: Levels): Promise<Float64Array[]> => {
    const results = trials.get(JSON.stringify(levels)) ?? [];
    while (results.length < stretches.length) results.push(await run(stretches[results.length], levels));
    trials.set(JSON.stringify(levels), results);
    return results;
  };
  const atSamples = (depths: Float64Array, { samples }: Levels): Float64Array =>
    depths.filter((_, at) => at % 2 ** samples === 0);

  const errorOf = async (name: keyof Levels, levels: Levels, allowed: number): Promise<number> => {
    const coarse = await trial(levels);
    const peak = Math.max(...coarse.map((depths) => largestSize(depths.map((depth) => depth - resting))));
    // What rounding alone would give.
    const floor = (1e-13 * Math.abs(resting)) / tolerance + Number.MIN_VALUE;
    const share = (gaps: number[]): number => Math.max(...gaps) / Math.max(peak, floor);
    const roughness = share(coarse.map(interpolationError));
    if (name === "samples" && roughness <= allowed) return roughness;
    const finer = { ...levels, [name]: levels[name] + 1 };
    const gaps = (await trial(finer)).map((depths, index) => {
      const own = atSamples(coarse[index], levels);
      return largestSize(atSamples(depths, finer).map((depth, at) => depth - own[at]));
    });
    return SAFETY[name] * share(gaps);
  };

  const levels = { velocities: 0, slices: parameters.probeFading ? firstSlices(resting) : 0, samples: 0 };
  const hasRunAway = async (): Promise<boolean> =>
    (await trial(levels)).some(([first]) => Number.isNaN(first));
  while (levels.slices < MAX_LEVELS.slices && (await hasRunAway())) levels.slices++;
  let errorEstimate = (FIT_SHARE + STEP_SHARE) * tolerance;
  for (const name of ["velocities", "slices", "samples"] as const) {
    // With one slice, the probe's samples drive no atoms.
    if (!{ velocities: parameters.doppler, slices: parameters.probeFading, samples: levels.slices > 0 }[name])
      continue;
    const allowed = (parameters.probeFading ? BUDGET[name] : 1) * tolerance - errorEstimate;
    // The other errors hardly depend on the mesh, so a cheaper one shows them.
    const cheaper = name === "velocities" ? {} : { velocities: Math.max(0, levels.velocities - 2) };
    for (; ; levels[name]++) {
      const error = await errorOf(name, { ...levels, ...cheaper }, allowed);
      if (error <= allowed) {
        errorEstimate += error;
        break;
      }
      if (levels[name] < MAX_LEVELS[name] && re.length * 2 ** levels.samples <= MAX_PROBE_SAMPLES) continue;
      const message = `The transient is still off by ${error.toPrecision(2)} with the most ${WORDS[name]}. Raise the tolerance, or weaken the signal.`;
      throw new RydkitError("not-converged", message, { error, tolerance });
    }
  }

  const depths = stretches[0] === field ? (await trial(levels))[0] : await run(field, levels, true);
  if (Number.isNaN(depths[0]))
    throw new RydkitError(
      "not-converged",
      "The probe ran away along the cell. Lower the tolerance, or shorten the cell.",
    );
  options.onProgress?.(1);
  const velocityClasses = meshes.at(1, levels.velocities).weights.length;
  return { depths: atSamples(depths, levels), errorEstimate, velocityClasses };
}

/** A first guess, with about one Runge–Kutta step for every four e-folds. */
function firstSlices(depth: number): number {
  if (Math.abs(depth) < 0.2) return Number(Math.abs(depth) > 1e-3);
  const level = SOLVES.findIndex((solves) => solves >= Math.max(4, Math.abs(depth)));
  return level < 0 ? MAX_LEVELS.slices : Math.min(level, MAX_LEVELS.slices);
}

/** Of a cubic between the samples: 3/128 of their largest fourth difference. */
function interpolationError(samples: Float64Array): number {
  if (samples.length < 5) return Number.POSITIVE_INFINITY;
  const fourth = samples
    .subarray(4)
    .map((last, at) => last - 4 * samples[at + 3] + 6 * samples[at + 2] - 4 * samples[at + 1] + samples[at]);
  return (3 / 128) * largestSize(fourth);
}

/** Those where the field is strongest, weakest and bends most sharply; or the whole, if that costs little more. */
function demandingStretches(field: ComplexArray, amplitudes: Float64Array, samples: number): ComplexArray[] {
  const { re, im } = field;
  const length = Math.max(MIN_STRETCH, Math.ceil(samples));
  if (re.length <= 4 * length) return [field];
  const bend = (part: Float64Array, at: number): number =>
    (part[at - 1] ?? part[at]) - 2 * part[at] + (part[at + 1] ?? part[at]);
  const starts: number[] = [];
  for (const score of [
    re.map((_, at) => Math.hypot(bend(re, at), bend(im, at))),
    amplitudes,
    amplitudes.map((value) => -value),
  ]) {
    const place = score.indexOf(score.reduce((a, b) => Math.max(a, b)));
    const start = Math.max(0, Math.min(re.length - length, place - (length >> 1)));
    if (starts.every((other) => Math.abs(other - start) > length / 6)) starts.push(start);
  }
  // A stretch starts from rest and stops short, so it is eased in and out, or its kinks would be what is tried.
  const eased = (part: Float64Array, start: number): Float64Array =>
    part.slice(start, start + length).map((value, at) => {
      const rise = start === 0 ? 1 : smoothStep((3 * at) / length);
      const fall = start + length === part.length ? 0 : smoothStep((3 * at) / (length - 1) - 2);
      const held = part[start + Math.round((5 * length) / 6)];
      return part[start] + rise * (value + fall * (held - value) - part[start]);
    });
  return starts.map((start) => ({ re: eased(re, start), im: eased(im, start) }));
}

function smoothStep(x: number): number {
  return x <= 0 ? 0 : x >= 1 ? 1 : x - Math.sin(2 * Math.PI * x) / (2 * Math.PI);
}

function summarise(
  parameters: ReceiverParameters,
  field: ComplexArray,
  amplitudes: Float64Array,
  sampleRate: number,
): FieldSummary {
  const highest = amplitudes.reduce((a, b) => Math.max(a, b));
  // The atoms follow little that is faster than their Rabi frequencies, such as wideband noise.
  const { probeRabiFrequency, couplingRabiFrequency } = parameters;
  const fastest = Math.max(probeRabiFrequency, couplingRabiFrequency, highest * rfRabiPerField(parameters));
  const smoothing = -Math.expm1((-1e6 * fastest) / sampleRate);
  let [spread, change, bend] = [0, 0, 0];
  for (const part of [field.re, field.im]) {
    const mean = part.reduce((a, b) => a + b) / part.length;
    let [once, twice, before] = [part[0] - mean, part[0] - mean, 0];
    for (const value of part) {
      once += smoothing * (value - mean - once);
      const step = smoothing * (once - twice);
      twice += step;
      spread += twice ** 2;
      change += step ** 2;
      bend += (step - before) ** 2;
      before = step;
    }
  }
  const hertz = (ratio: number): number => (sampleRate * Math.sqrt(ratio || 0)) / (2 * Math.PI);
  const lowest = amplitudes.reduce((a, b) => Math.min(a, b));
  return {
    lowest,
    highest,
    frequency: hertz(change / spread),
    slopeFrequency: hertz(bend / change),
    duration: (1e6 * amplitudes.length) / sampleRate,
  };
}
