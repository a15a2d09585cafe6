import { RydkitError } from "../errors.js";
import { deepFreeze, definedFields } from "../input/fields.js";
import { checkOptions } from "../input/options.js";
import { anything, list, oneOf, optional, prepared, share, withDefault } from "../input/rules.js";
import { dopplerSigma } from "../numerics/constants.js";
import { NoiseModel, type NoiseModelOptions } from "./noise-model.js";
import { NOISE_FIELDS, type NoiseType } from "./noise-schemas.js";

const SIM_NOISES = [
  "SPAM",
  "amplitude",
  "dephasing",
  "depolarizing",
  "detuning",
  "doppler",
  "eff_noise",
  "leakage",
  "relaxation",
] as const;

/** The kinds of noise that a `SimConfig` can switch on, in Pulser's spelling. */
export type SimNoise = (typeof SIM_NOISES)[number];

/** The fields of a `SimConfig`, each optional. `noise` names the kinds that are switched on. */
export type SimConfigOptions = Partial<
  Omit<SimConfig, "noise" | "spamDict" | "dopplerSigma" | "toNoiseModel">
> & { readonly noise?: SimNoise | readonly SimNoise[] };

const DEFAULTS: Required<Omit<SimConfigOptions, "noise">> = {
  runs: 15,
  samplesPerRun: 5,
  temperature: 50,
  laserWaist: 175,
  ampSigma: 0.05,
  detuningSigma: 0,
  eta: 0.005,
  epsilon: 0.01,
  epsilonPrime: 0.05,
  relaxationRate: 0.01,
  dephasingRate: 0.05,
  hyperfineDephasingRate: 0.001,
  depolarizingRate: 0.05,
  effNoiseRates: [],
  effNoiseOpers: [],
};

export { dopplerSigma };

/** Noise that is switched on by name and has typical strengths by default. Units are those of `NoiseModel`. */
export class SimConfig {
  readonly noise: readonly SimNoise[];
  declare readonly runs: number;
  declare readonly samplesPerRun: number;
  declare readonly temperature: number;
  /** Null is a beam of even intensity. */
  declare readonly laserWaist: number | null;
  declare readonly ampSigma: number;
  declare readonly detuningSigma: number;
  /** The chance that an atom is badly prepared. */
  declare readonly eta: number;
  /** The chance of a false positive. */
  declare readonly epsilon: number;
  /** The chance of a false negative. */
  declare readonly epsilonPrime: number;
  declare readonly relaxationRate: number;
  declare readonly dephasingRate: number;
  declare readonly hyperfineDephasingRate: number;
  declare readonly depolarizingRate: number;
  declare readonly effNoiseRates: readonly number[];
  declare readonly effNoiseOpers: NonNullable<NoiseModelOptions["effNoiseOpers"]>;

  constructor(options: SimConfigOptions = {}) {
    const chance = optional(share);
    const fields = {
      ...Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, optional(anything)])),
      noise: withDefault(
        prepared((noise) => [noise ?? []].flat(), list(oneOf(...SIM_NOISES))),
        [],
      ),
      eta: chance,
      epsilon: chance,
      epsilonPrime: chance,
    };
    const { noise, ...given } = checkOptions(fields, options, "SimConfig");
    this.noise = [...new Set(noise)];
    Object.assign(this, DEFAULTS, definedFields(given));
    // A model with every field checks those that are switched off too, and copies the lists.
    const { effNoiseRates, effNoiseOpers } = new NoiseModel(this.#modelFields());
    deepFreeze(Object.assign(this, { effNoiseRates, effNoiseOpers }));
  }

  static fromNoiseModel(model: NoiseModel): SimConfig {
    const lost: string[] = model.noiseTypes.filter((type) => !SIM_NOISES.includes(type as SimNoise));
    if (model.detuningHfPsd.length > 0) lost.push("a detuning spectrum");
    if (lost.length > 0) {
      const message = `A SimConfig cannot hold ${lost.join(", ")}; use the NoiseModel itself.`;
      throw new RydkitError("unsupported", message, { lost });
    }
    const { statePrepError: eta, pFalsePos: epsilon, pFalseNeg: epsilonPrime, ...rest } = model;
    const names = model.noiseTypes.flatMap((type): readonly string[] => NOISE_FIELDS[type]);
    return new SimConfig({
      ...Object.fromEntries(
        Object.entries(rest).filter(([name]) => name in DEFAULTS && names.includes(name)),
      ),
      ...(model.noiseTypes.includes("SPAM") && { eta, epsilon, epsilonPrime }),
      noise: model.noiseTypes as SimNoise[],
      runs: model.runs ?? undefined,
      samplesPerRun: model.samplesPerRun,
    });
  }

  get spamDict(): { eta: number; epsilon: number; epsilonPrime: number } {
    return { eta: this.eta, epsilon: this.epsilon, epsilonPrime: this.epsilonPrime };
  }

  /** In rad/µs. */
  get dopplerSigma(): number {
    return dopplerSigma(this.temperature * 1e-6);
  }

  /** The kinds that are on. `runs` and `samplesPerRun` carry over when something varies from shot to shot. */
  toNoiseModel(): NoiseModel {
    const fields = this.#modelFields();
    const names = this.noise.flatMap((type: NoiseType) => [...NOISE_FIELDS[type]]);
    const model = new NoiseModel(Object.fromEntries(names.map((name) => [name, fields[name]])));
    const varies = model.temperature || model.ampSigma || model.detuningSigma || model.statePrepError;
    return varies ? model.with({ runs: this.runs, samplesPerRun: this.samplesPerRun }) : model;
  }

  #modelFields(): NoiseModelOptions {
    const { noise, eta, epsilon, epsilonPrime, laserWaist, ...shared } = this;
    return {
      ...shared,
      laserWaist: laserWaist === Infinity ? null : laserWaist,
      statePrepError: eta,
      pFalsePos: epsilon,
      pFalseNeg: epsilonPrime,
      withLeakage: noise.includes("leakage"),
    };
  }
}
