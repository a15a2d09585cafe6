// Reduces the four-level model of one atom to the two levels and the kinds of noise of an array emulator.

import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { optional, positive } from "../../input/rules.js";
import { dopplerSigma } from "../../numerics/constants.js";
import { modulus, polar } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { Random } from "../../numerics/random.js";
import { RunningMean } from "../../numerics/running-mean.js";
import { linspace } from "../quantum/arguments.js";
import { transition } from "../quantum/lindblad.js";
import { type ExcitationOptions, Experiment, excitationFields } from "./excitation.js";
import type { PhaseNoise } from "./setup.js";
import { averageShots, populationOf } from "./shots.js";

/** The Doppler width in rad/µs that a `NoiseModel` gives 1 µK. */
const DOPPLER_WIDTH_AT_1_UK = dopplerSigma(1e-6);
/** The most that the intermediate level may hold if it is to be eliminated. */
const MAX_ADMIXTURE = 0.05;
const POINTS_PER_PERIOD = 16;
const MAX_POINTS = 2000;
const AVERAGING_POINTS = 64;
const FIT_ITERATIONS = 2;

export interface NoiseFitOptions extends Omit<ExcitationOptions, "initialState"> {
  /** How long the lasers are on, in µs. Use the length of the program. Default: three Rabi periods. */
  readonly duration?: number;
}

/** Options for `new NoiseModel(...)`. */
export interface FittedNoise {
  /** In µK. Not the atom's: the one at which the emulator's Doppler shifts have the spread of all its detunings. */
  readonly temperature: number;
  /** The relative spread of the Rabi frequency. */
  readonly ampSigma: number;
  /** In 1/µs. */
  readonly relaxationRate: number;
  /** In 1/µs. */
  readonly dephasingRate: number;
  /** In rad/µs. */
  readonly detuningHfOmegas: number[];
  /** In rad/µs, at each of `detuningHfOmegas`. */
  readonly detuningHfPsd: number[];
}

/** Noise for the array emulator, and how well it follows the full model. */
export interface NoiseFit {
  readonly noiseOptions: FittedNoise;
  /** The mean two-photon Rabi frequency in rad/µs. The fitted noise belongs to a drive of this amplitude. */
  readonly rabiFrequency: number;
  /** The mean detuning that motion leaves, in rad/µs, which an experiment would calibrate away. */
  readonly detuning: number;
  /** In µs. */
  readonly times: Float64Array;
  /** The Rydberg population of the full model, and of two levels under the fitted noise. */
  readonly full: Float64Array;
  readonly fitted: Float64Array;
  /** The largest gap between the two. */
  readonly deviation: number;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

/** Fits an array emulator's noise to the Rabi oscillation that the given trap and lasers produce. */
export async function fitNoiseModel(options: NoiseFitOptions): Promise<NoiseFit> {
  const fields = { ...excitationFields(), duration: optional(positive) };
  const settings = checkOptions(fields, options, "fitNoiseModel options");
  const { red, blue, intermediateDetuning: detuning, laserNoise, seed } = settings;
  const admixture = (red.rabiFrequency ** 2 + blue.rabiFrequency ** 2) / (4 * detuning ** 2);
  const period = (4 * Math.PI * Math.abs(detuning)) / (red.rabiFrequency * blue.rabiFrequency);
  if (!(admixture <= MAX_ADMIXTURE && Number.isFinite(period))) {
    const message = `Two levels describe the atom only if both lasers are on and (Ω_red² + Ω_blue²)/4Δ² is at most ${MAX_ADMIXTURE}; it is ${admixture}.`;
    refuse(message, { admixture });
  }
  const duration = settings.duration ?? 3 * period;
  const times = linspace(
    0,
    duration,
    Math.min(MAX_POINTS, 8 + Math.ceil((POINTS_PER_PERIOD * duration) / period)),
  );
  const experiment = await Experiment.prepare(settings);
  const full = (await experiment.run(times)).rydberg.mean;

  const atoms = experiment.samples.map((_, shot) => eliminateIntermediate(experiment, shot, duration));
  const moments = new RunningMean(3);
  for (const atom of atoms) moments.add(atom);
  const [rabiFrequency, meanDetuning, relaxationRate] = moments.mean;
  const [rabiSpread, detuningSpread] = moments.standardDeviation();
  if (!(rabiSpread < rabiFrequency))
    refuse("The atom is so far from the beams that its Rabi frequency varies by more than its mean.");

  // The emulator's spreads are normal. Keeping each shot's rank and laser phases cancels most of the sampling error.
  const [rabiScores, detuningScores] = [0, 1].map((k) =>
    normalScores(
      atoms.map((atom) => atom[k]),
      new Random(seed, k),
    ),
  );
  const reduced = async (dephasingRate: number): Promise<Float64Array> => {
    const ladder = {
      hamiltonian: SparseMatrix.zeros(2),
      jumps: [
        transition(2, 0, 1, Math.sqrt(relaxationRate)),
        transition(2, 1, 1, Math.sqrt(2 * dephasingRate)),
      ],
      steps: 1,
      shots: atoms.length,
      drive(shot: number) {
        const [redPhase, bluePhase] = experiment.phases(shot);
        const amplitude = rabiFrequency + rabiSpread * rabiScores[shot];
        const shift = -meanDetuning - detuningSpread * detuningScores[shot];
        return (time: number) => [
          { rabiFrequency: polar(amplitude, redPhase(time) + bluePhase(time)), shift },
        ];
      },
    };
    const ground = Float64Array.of(1, 0, 0, 0, 0, 0, 0, 0);
    return populationOf(
      (await averageShots(ladder, ground, times, { ...settings, onProgress: undefined })).mean,
      1,
      2,
    );
  };
  // What the intermediate level borrows while the lasers are on lowers the curve, but is no noise.
  const target = full.map((value) => value * (1 + admixture));
  const { rate: dephasingRate, curve: fitted } = await fitRate(reduced, target, 0.01 / duration);
  return {
    noiseOptions: {
      temperature: (detuningSpread / DOPPLER_WIDTH_AT_1_UK) ** 2,
      ampSigma: rabiSpread / rabiFrequency,
      relaxationRate,
      dephasingRate,
      ...detuningSpectrum(laserNoise ? [red, blue].flatMap((laser) => laser.phaseNoise ?? []) : []),
    },
    rabiFrequency,
    detuning: meanDetuning,
    times,
    full,
    fitted,
    deviation: Math.max(...full.map((value, k) => Math.abs(value - fitted[k]))),
    seed,
  };
}

/** A shot's two-photon Rabi frequency, its detuning and its rate of leaving the Rydberg level, averaged over time. */
function eliminateIntermediate(experiment: Experiment, shot: number, duration: number): Float64Array {
  const { intermediateToGround, intermediateToDark, rydbergToDark } = experiment.decay;
  const average = new RunningMean(3);
  for (let point = 0.5; point < AVERAGING_POINTS; point++) {
    const time = (point * duration) / AVERAGING_POINTS;
    const [red, blue] = experiment.fieldsAt(shot, time);
    const detuning = experiment.settings.intermediateDetuning - red.shift;
    // The amplitudes of the intermediate level that go with the ground and the Rydberg level.
    const [lower, upper] = [red, blue].map(({ rabiFrequency }) => modulus(rabiFrequency) / (2 * detuning));
    const weight = 1 / (1 + lower ** 2 + upper ** 2);
    average.add(
      Float64Array.of(
        Math.abs(2 * weight * detuning * lower * upper),
        experiment.twoPhotonDetuning - blue.shift + weight * detuning * (lower ** 2 - upper ** 2),
        rydbergToDark + (intermediateToGround + intermediateToDark) * weight * upper ** 2,
      ),
    );
  }
  return average.mean;
}

/** Normal draws of mean 0 and spread 1, ranked as the values are. */
function normalScores(values: readonly number[], random: Random): Float64Array {
  const half = Array.from({ length: values.length >> 1 }, () => random.normal());
  const draws = Float64Array.from([
    ...half,
    ...half.map((draw) => -draw),
    ...(values.length % 2 ? [0] : []),
  ]).sort();
  const spread = Math.sqrt(draws.reduce((sum, draw) => sum + draw * draw, 0) / (values.length - 1)) || 1;
  const scores = new Float64Array(values.length);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  for (const [rank, index] of order.entries()) scores[index] = draws[rank] / spread;
  return scores;
}

/** The rate, zero or more, whose curve is closest to the target, by Gauss–Newton steps. */
async function fitRate(
  curveAt: (rate: number) => Promise<Float64Array>,
  target: Float64Array,
  step: number,
): Promise<{ rate: number; curve: Float64Array }> {
  let rate = 0;
  let curve = await curveAt(rate);
  for (let iteration = 0; iteration < FIT_ITERATIONS; iteration++) {
    const slopes = (await curveAt(rate + step)).map((value, k) => (value - curve[k]) / step);
    const pull = slopes.reduce((sum, slope, k) => sum + slope * (target[k] - curve[k]), 0);
    const next = Math.max(0, rate + pull / slopes.reduce((sum, slope) => sum + slope * slope, 0));
    if (!(Math.abs(next - rate) > 0)) break;
    rate = next;
    curve = await curveAt(rate);
  }
  return { rate, curve };
}

/**
 * A tone of amplitude a in the phase is one of amplitude a ω in the detuning. A noise model gives
 * each frequency but its first the amplitude √(2 · density · gap to the one before).
 */
function detuningSpectrum(
  noises: readonly PhaseNoise[],
): Pick<FittedNoise, "detuningHfOmegas" | "detuningHfPsd"> {
  const variances = new Map<number, number>();
  for (const { frequencies, amplitudes } of noises) {
    for (let k = 0; k < frequencies.length; k++) {
      const omega = 2 * Math.PI * frequencies[k];
      const variance = (amplitudes[k] * omega) ** 2 / 2;
      if (variance > 0) variances.set(omega, (variances.get(omega) ?? 0) + variance);
    }
  }
  const tones = [...variances].sort(([a], [b]) => a - b);
  if (tones.length === 0) return { detuningHfOmegas: [], detuningHfPsd: [] };
  const omegas = [tones[0][0] / 2, ...tones.map(([omega]) => omega)];
  const densities = tones.map(([omega, variance], k) => variance / (omega - omegas[k]));
  return { detuningHfOmegas: omegas, detuningHfPsd: [densities[0], ...densities] };
}
