// What a noise model may hold, as options and in Pulser's file.

import { MAX_MAGNITUDE } from "../input/limits.js";
import type { Rule } from "../input/rules.js";
import {
  between,
  converted,
  count,
  fileObject,
  flag,
  list,
  numberOr,
  object,
  oneOf,
  optional,
  orNull,
  positiveUpTo,
  share,
  text,
  tuple,
} from "../input/rules.js";
import { type Complex, toComplex } from "../numerics/linear-algebra/complex.js";

/** The fields that switch each kind of noise on. */
export const NOISE_FIELDS = {
  SPAM: ["statePrepError", "pFalsePos", "pFalseNeg"],
  amplitude: ["laserWaist", "ampSigma"],
  dephasing: ["dephasingRate", "hyperfineDephasingRate"],
  depolarizing: ["depolarizingRate"],
  detuning: ["detuningSigma", "detuningHfPsd", "detuningHfOmegas"],
  dmm_crosstalk: ["detuningMapSpotWaist"],
  dmm_sigma: ["dmmSigma"],
  doppler: ["temperature"],
  eff_noise: ["effNoiseRates", "effNoiseOpers"],
  leakage: ["withLeakage"],
  register: ["trapWaist", "trapDepth"],
  relaxation: ["relaxationRate"],
} as const;

/** A kind of noise, spelt as in the `noise_types` of Pulser's files. */
export type NoiseType = keyof typeof NOISE_FIELDS;

export const NOISE_TYPES = Object.keys(NOISE_FIELDS) as NoiseType[];

/** A one-atom operator by rows, in Pulser's order of levels: r, g, h (or u, d), then the leakage level x. */
export type NoiseOperator = readonly (readonly Complex[])[];

const MAX_OPERATORS = 256;
const MAX_SPECTRUM_POINTS = 100_000;

const amount = between(-MAX_MAGNITUDE, MAX_MAGNITUDE);
const rate = between(0, MAX_MAGNITUDE);
const positiveAmount = positiveUpTo(MAX_MAGNITUDE);

/** Unlike `orNull`, it leaves a missing value to its default. */
function nullable<T>(rule: Rule<T>): Rule<T | null | undefined> {
  return optional(orNull(rule));
}

const scalarFields = {
  runs: nullable(count),
  statePrepError: optional(share),
  pFalsePos: optional(share),
  pFalseNeg: optional(share),
  temperature: optional(rate),
  laserWaist: nullable(positiveAmount),
  ampSigma: optional(share),
  detuningSigma: optional(rate),
  relaxationRate: optional(rate),
  dephasingRate: optional(rate),
  trapWaist: optional(rate),
  trapDepth: nullable(positiveAmount),
  hyperfineDephasingRate: optional(rate),
  depolarizingRate: optional(rate),
  dmmSigma: optional(share),
  detuningMapSpotWaist: nullable(positiveAmount),
};

function operatorRule(complex: Rule<Complex>): Rule<Complex[][]> {
  return list(list(converted(numberOr(complex, amount), toComplex), 0, 4), 0, 4);
}

const spectrum = optional(list(positiveAmount, 0, MAX_SPECTRUM_POINTS));

export const optionFields = {
  ...scalarFields,
  samplesPerRun: optional(count),
  detuningHfPsd: spectrum,
  detuningHfOmegas: spectrum,
  effNoiseRates: optional(list(rate)),
  effNoiseOpers: optional(list(operatorRule(object({ re: amount, im: amount })), 0, MAX_OPERATORS)),
  withLeakage: optional(flag),
  disableDoppler: optional(flag),
};

const fileComplex = converted(object({ real: amount, imag: amount }), ({ real, imag }) => ({
  re: real,
  im: imag,
}));

export const fileRule = fileObject({
  noiseTypes: list(oneOf(...NOISE_TYPES)),
  ...scalarFields,
  samplesPerRun: nullable(count),
  effNoise: optional(list(tuple(rate, operatorRule(fileComplex)), 0, MAX_OPERATORS)),
  detuningHf: optional(list(tuple(positiveAmount, positiveAmount), 0, MAX_SPECTRUM_POINTS)),
  pulserVersion: optional(text),
});
