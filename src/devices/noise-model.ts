import { type ErrorCode, RydkitError } from "../errors.js";
import { deepFreeze, definedFields, snakeCase, writeFields } from "../input/fields.js";
import { type JsonObject, type JsonSource, jsonValue } from "../input/json.js";
import { checkOptions } from "../input/options.js";
import { checkRule } from "../input/rules.js";
import type { Scalar } from "../numerics/linear-algebra/complex.js";
import {
  fileRule,
  NOISE_FIELDS,
  NOISE_TYPES,
  type NoiseOperator,
  type NoiseType,
  optionFields,
} from "./noise-schemas.js";

type NoiseFields = Omit<NoiseModel, "noiseTypes" | "warnings" | "with" | "toJSON">;

/** The fields of a `NoiseModel`, each optional. Its `noiseTypes` follow from those that are set. */
export type NoiseModelOptions = Partial<
  Omit<NoiseModel, "noiseTypes" | "warnings" | "with" | "toJSON" | "effNoiseOpers">
> & {
  /** An entry is a real number or `{ re, im }`. */
  readonly effNoiseOpers?: readonly (readonly (readonly Scalar[])[])[];
};

const DEFAULTS: NoiseFields = {
  runs: null,
  samplesPerRun: 1,
  statePrepError: 0,
  pFalsePos: 0,
  pFalseNeg: 0,
  temperature: 0,
  laserWaist: null,
  ampSigma: 0,
  detuningSigma: 0,
  detuningHfPsd: [],
  detuningHfOmegas: [],
  relaxationRate: 0,
  dephasingRate: 0,
  trapWaist: 0,
  trapDepth: null,
  hyperfineDephasingRate: 0,
  depolarizingRate: 0,
  effNoiseRates: [],
  effNoiseOpers: [],
  withLeakage: false,
  disableDoppler: false,
  dmmSigma: 0,
  detuningMapSpotWaist: null,
};

/** The noise of an emulation, as data. A kind of noise is on when one of its fields is not zero. */
export class NoiseModel {
  /** How many times the shot-to-shot noise is drawn. Default: the emulator chooses. */
  declare readonly runs: number | null;
  /** How many bitstrings come from each draw. */
  declare readonly samplesPerRun: number;
  /** The chance that an atom is badly prepared, and so takes no part. */
  declare readonly statePrepError: number;
  /** The chance of reading 1 for 0. */
  declare readonly pFalsePos: number;
  /** The chance of reading 0 for 1. */
  declare readonly pFalseNeg: number;
  /** In µK. It sets the Doppler shifts and, with the trap's waist and depth, the spread of positions. */
  declare readonly temperature: number;
  /** The waist of global beams, in µm. */
  declare readonly laserWaist: number | null;
  /** The relative spread of each channel's amplitude from shot to shot. */
  declare readonly ampSigma: number;
  /** The spread of each channel's detuning from shot to shot, in rad/µs. */
  declare readonly detuningSigma: number;
  /** The one-sided power spectral density of detuning noise, in rad/µs, at `detuningHfOmegas`. */
  declare readonly detuningHfPsd: readonly number[];
  /** Increasing angular frequencies, in rad/µs. */
  declare readonly detuningHfOmegas: readonly number[];
  /** 1/T₁ of the Rydberg level, in 1/µs. */
  declare readonly relaxationRate: number;
  /** 1/T₂* of the Rydberg level, in 1/µs. */
  declare readonly dephasingRate: number;
  /** In µm. */
  declare readonly trapWaist: number;
  /** In µK. */
  declare readonly trapDepth: number | null;
  /** Between the two ground levels, in 1/µs. */
  declare readonly hyperfineDephasingRate: number;
  /** In 1/µs. */
  declare readonly depolarizingRate: number;
  /** In 1/µs, one for each of `effNoiseOpers`. */
  declare readonly effNoiseRates: readonly number[];
  /** Jump operators, each acting on every atom. */
  declare readonly effNoiseOpers: readonly NoiseOperator[];
  /** Adds the level x, which only `effNoiseOpers` reach. */
  declare readonly withLeakage: boolean;
  /** Lets the temperature move the atoms without shifting their detuning. */
  declare readonly disableDoppler: boolean;
  /** The relative spread of a DMM's detuning from shot to shot. */
  declare readonly dmmSigma: number;
  /** The waist of a detuning map's spots, in µm. A spot then reaches its neighbours too. */
  declare readonly detuningMapSpotWaist: number | null;
  /** The kinds that are on, sorted. */
  readonly noiseTypes: readonly NoiseType[];
  #warnings: readonly string[] = [];

  constructor(options: NoiseModelOptions = {}) {
    const given = checkOptions(optionFields, options, "noise model");
    const fields = { ...DEFAULTS, ...definedFields(given) };
    checkRules(fields, "invalid-argument");
    Object.assign(this, fields);
    this.noiseTypes = NOISE_TYPES.filter((type) => isOn(fields, type));
    deepFreeze(this);
  }

  /** Reads Pulser's noise-model JSON, of any version. */
  static fromJSON(source: JsonSource): NoiseModel {
    const document = checkRule(fileRule, jsonValue(source, "noise model"), "noise model");
    const { noiseTypes, effNoise = [], detuningHf = [], pulserVersion: _, samplesPerRun, ...rest } = document;
    const fields: NoiseFields = {
      ...DEFAULTS,
      ...definedFields(rest),
      samplesPerRun: samplesPerRun ?? 1,
      effNoiseRates: effNoise.map(([rate]) => rate),
      effNoiseOpers: effNoise.map(([, operator]) => operator),
      detuningHfPsd: detuningHf.map(([density]) => density),
      detuningHfOmegas: detuningHf.map(([, omega]) => omega),
      withLeakage: noiseTypes.includes("leakage"),
      disableDoppler: noiseTypes.includes("register") && !noiseTypes.includes("doppler"),
    };
    // Older versions write a value for every kind, and only the list says which are on.
    const warnings: string[] = [];
    for (const type of NOISE_TYPES) {
      if (isOn(fields, type) === noiseTypes.includes(type)) continue;
      const names = NOISE_FIELDS[type].map(snakeCase).join(", ");
      if (noiseTypes.includes(type)) {
        const message = `Invalid noise model: noise_types lists "${type}", but it has no strength (${names}).`;
        throw new RydkitError("malformed-input", message, { type });
      }
      warnings.push(`The noise "${type}" (${names}) is off, because noise_types does not list it.`);
      for (const name of NOISE_FIELDS[type]) Object.assign(fields, { [name]: DEFAULTS[name] });
    }
    checkRules(fields, "malformed-input");
    const model = new NoiseModel(fields);
    model.#warnings = Object.freeze(warnings);
    return model;
  }

  /** What the model's file held that has no effect. */
  get warnings(): readonly string[] {
    return this.#warnings;
  }

  /** A copy with some fields changed. */
  with(changes: NoiseModelOptions): NoiseModel {
    const { noiseTypes: _, ...fields } = this;
    return new NoiseModel({ ...fields, ...definedFields(changes) });
  }

  toJSON(): JsonObject {
    const { effNoiseRates, effNoiseOpers, detuningHfPsd, detuningHfOmegas, ...rest } = this;
    const entry = ({ re, im }: NoiseOperator[0][0]) => (im === 0 ? re : { real: re, imag: im });
    const spectrum = detuningHfPsd.map((density, k) => [density, detuningHfOmegas[k]]);
    return writeFields(
      {
        ...rest,
        withLeakage: undefined,
        disableDoppler: undefined,
        effNoise: effNoiseRates.map((rate, k) => [rate, effNoiseOpers[k].map((row) => row.map(entry))]),
        detuningHf: spectrum.length > 0 ? spectrum : undefined,
      },
      { detuningSigma: 0, trapWaist: 0, trapDepth: null, dmmSigma: 0, detuningMapSpotWaist: null },
    );
  }
}

function isOn(fields: NoiseFields, type: NoiseType): boolean {
  if (type === "doppler" && fields.disableDoppler) return false;
  return NOISE_FIELDS[type]
    .map((name) => fields[name])
    .some((value) => (Array.isArray(value) ? value.length > 0 : Boolean(value)));
}

function checkRules(fields: NoiseFields, code: ErrorCode): void {
  const { effNoiseOpers: operators, effNoiseRates: rates, detuningHfOmegas: omegas, withLeakage } = fields;
  const levels = withLeakage ? 3 : 2;
  const fits = (operator: NoiseOperator) =>
    [levels, levels + 1].includes(operator.length) && operator.every((row) => row.length === operator.length);
  const rules: [isBroken: boolean, fault: string][] = [
    [operators.length !== rates.length, `there are ${rates.length} rates for ${operators.length} operators`],
    [withLeakage && operators.length === 0, "leakage needs an effective noise operator that leads to it"],
    [
      !operators.every(fits),
      `${withLeakage ? "with" : "without"} leakage an operator is ${levels} × ${levels}, or one larger for three-level atoms`,
    ],
    [
      omegas.length !== fields.detuningHfPsd.length || omegas.length === 1,
      "the detuning spectrum needs as many densities as frequencies, and two or more",
    ],
    [omegas.some((omega, k) => omega <= omegas[k - 1]), "the spectrum's frequencies must increase"],
    [
      isOn(fields, "register") && !(fields.trapWaist && fields.trapDepth && fields.temperature),
      "register noise needs a trap waist, a trap depth and a temperature",
    ],
  ];
  const faults = rules.filter(([isBroken]) => isBroken).map(([, fault]) => fault);
  if (faults.length > 0)
    throw new RydkitError(code, `Invalid noise model: ${faults.join("; ")}.`, { faults });
}
