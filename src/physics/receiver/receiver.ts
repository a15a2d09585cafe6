import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anything, between, numberList, positive, wholeBetween, withDefault } from "../../input/rules.js";
import { add, type Complex, type ComplexArray, complex } from "../../numerics/linear-algebra/complex.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { runFields } from "../sensors/solve-options.js";
import {
  fullPhotocurrent,
  type ReceiverOptions,
  type ReceiverParameters,
  receiverParameters,
} from "./model.js";
import { blackbodyFieldNoise, noiseGains } from "./noise.js";
import { fitRational, type RationalModel } from "./rational-fit.js";
import { linearResponse, type PartResponses } from "./response.js";
import { steadyProbe } from "./steady.js";
import { transientDepths } from "./transient.js";

/** The probe after the cell, with one value for each field or sample. */
export interface ProbeReading {
  /** The fraction of the probe's power that leaves the cell. */
  readonly transmission: Float64Array;
  /** The same in dB. */
  readonly probeResponse: Float64Array;
  /** In A. */
  readonly photocurrent: Float64Array;
}

/** The probe at each sample of a signal. */
export interface TransientResponse extends ProbeReading {
  /** The error of `probeResponse`, as a share of its largest change. */
  readonly errorEstimate: number;
  /** How many classes were integrated where the probe enters. */
  readonly velocityClasses: number;
}

export interface TransientOptions extends SensorRunOptions {
  /** What `errorEstimate` may reach. Default: 1e-3. */
  readonly tolerance?: number;
}

/** The response at each frequency to a small field in phase with the local oscillator, and in quadrature. */
export interface FrequencyResponse {
  readonly inPhase: ComplexArray;
  readonly quadrature: ComplexArray;
}

export interface PoleZeroOptions extends SensorRunOptions {
  /** The model holds from 0 to this frequency, in Hz. Default: 1e7. */
  readonly maxFrequency?: number;
  /** What `errorEstimate` may reach. Default: 1e-3. */
  readonly tolerance?: number;
}

/** One-sided spectral densities of the photocurrent, in A²/Hz. */
export interface NoiseSpectrum {
  readonly blackbody: Float64Array;
  readonly shot: Float64Array;
  readonly total: Float64Array;
  /** The rms field of a tone, this far above the local oscillator, that equals the noise in 1 Hz; in V/m/√Hz. */
  readonly sensitivity: Float64Array;
}

const MAX_SAMPLES = 1e7;
const FITTED_FREQUENCIES = 200;

const toleranceRule = withDefault(between(1e-10, 0.1), 1e-3);
export const transientFields = { ...runFields, tolerance: toleranceRule };
const poleZeroFields = { ...transientFields, maxFrequency: withDefault(positive, 1e7) };

function checkList(values: unknown, what: string, least = 1): Float64Array {
  const length = (values as ArrayLike<number> | undefined)?.length;
  if (length !== undefined) checkValue(wholeBetween(least, MAX_SAMPLES), length, `number of ${what}`);
  return Float64Array.from(checkValue(numberList(), values, what));
}

/** A vapour cell that mixes an RF signal with a local oscillator and writes the beat on a probe beam. */
export class Receiver {
  /** The options with every default filled in. */
  readonly parameters: ReceiverParameters;

  constructor(options: ReceiverOptions = {}) {
    checkArity("Receiver", arguments, 1);
    this.parameters = receiverParameters(options);
  }

  /** The probe under each constant RF amplitude, in V/m, in place of the local oscillator. */
  async transferCurve(fields: ArrayLike<number>, options: SensorRunOptions = {}): Promise<ProbeReading> {
    checkArity("Receiver.transferCurve", arguments, 2);
    const run = checkOptions(runFields, options, "transferCurve options");
    return this.#read((await steadyProbe(this.parameters, checkList(fields, "fields"), run)).depths);
  }

  /**
   * The probe at each sample of the whole RF envelope, local oscillator included, in V/m. A tone at f Hz
   * above the local oscillator is e^(2πift). The atoms start in the steady state of the first sample.
   */
  async transient(
    field: { readonly re: ArrayLike<number>; readonly im?: ArrayLike<number> },
    sampleRate: number,
    options: TransientOptions = {},
  ): Promise<TransientResponse> {
    checkArity("Receiver.transient", arguments, 3);
    const run = checkOptions(transientFields, options, "transient options");
    checkValue(positive, sampleRate, "sampleRate");
    const re = checkList(field?.re, "samples in field.re", 2);
    checkOptions({ re: anything, im: anything }, { ...field }, "field");
    const im = field.im ? checkList(field.im, "samples in field.im") : new Float64Array(re.length);
    if (im.length !== re.length) refuse(`The field has ${re.length} real and ${im.length} imaginary parts.`);
    const { depths, ...accuracy } = await transientDepths(this.parameters, { re, im }, sampleRate, run);
    return { ...this.#read(depths), ...accuracy };
  }

  /** The change of transmission for each V/m, at `frequencies` in Hz. */
  async transferFunction(
    frequencies: ArrayLike<number>,
    options: SensorRunOptions = {},
  ): Promise<FrequencyResponse> {
    checkArity("Receiver.transferFunction", arguments, 2);
    return this.#respond(frequencies, 1, options);
  }

  /** The change of photocurrent for each volt along the cell (the field times its length), in siemens. */
  async transconductance(
    frequencies: ArrayLike<number>,
    options: SensorRunOptions = {},
  ): Promise<FrequencyResponse> {
    checkArity("Receiver.transconductance", arguments, 2);
    return this.#respond(
      frequencies,
      fullPhotocurrent(this.parameters) / this.parameters.cellLength,
      options,
    );
  }

  /** The fewest poles and zeros, in rad/s, that give the in-phase transconductance over a band. */
  async polesAndZeros(options: PoleZeroOptions = {}): Promise<RationalModel> {
    checkArity("Receiver.polesAndZeros", arguments, 1);
    const { maxFrequency, tolerance, ...run } = checkOptions(
      poleZeroFields,
      options,
      "polesAndZeros options",
    );
    const noResponse =
      "The receiver has no linear response: it needs a local oscillator, and some light through the cell.";
    if (this.parameters.localOscillator === 0) refuse(noResponse);
    // Crowded towards 0, where the slow poles act.
    const shares = Array.from(
      { length: FITTED_FREQUENCIES + 1 },
      (_, index) => (index / FITTED_FREQUENCIES) ** 3,
    );
    const { inPhase } = await this.transconductance(
      shares.map((share) => share * maxFrequency),
      run,
    );
    if (inPhase.re[0] === 0) refuse(noResponse);
    const samples = shares.map((frequency, index) => ({
      frequency,
      value: complex(inPhase.re[index], inPhase.im[index]),
    }));
    const model = await runStepsAsync(fitRational(samples, tolerance), { signal: run.signal });
    const unit = 2 * Math.PI * maxFrequency;
    const scaled = (roots: Complex[]): Complex[] => roots.map(({ re, im }) => complex(unit * re, unit * im));
    return { ...model, poles: scaled(model.poles), zeros: scaled(model.zeros) };
  }

  /** The noise on the photocurrent at `frequencies` in Hz, and the sensitivity that it leaves. */
  async noise(frequencies: ArrayLike<number>, options: SensorRunOptions = {}): Promise<NoiseSpectrum> {
    checkArity("Receiver.noise", arguments, 2);
    const run = checkOptions(runFields, options, "noise options");
    const {
      isotropic,
      tone,
      shot: shotNoise,
    } = await noiseGains(this.parameters, checkList(frequencies, "frequencies"), run);
    const blackbody = isotropic.map((gain) => gain * blackbodyFieldNoise(this.parameters));
    const shot = blackbody.map(() => shotNoise);
    const total = blackbody.map((density) => density + shotNoise);
    return { blackbody, shot, total, sensitivity: total.map((density, at) => Math.sqrt(density / tone[at])) };
  }

  #read(depths: Float64Array): ProbeReading {
    const current = fullPhotocurrent(this.parameters);
    const transmission = depths.map((depth) => Math.exp(-depth));
    return {
      transmission,
      probeResponse: depths.map((depth) => -10 * Math.LOG10E * depth),
      photocurrent: transmission.map((value) => current * value),
    };
  }

  async #respond(
    list: ArrayLike<number>,
    scale: number,
    options: SensorRunOptions,
  ): Promise<FrequencyResponse> {
    const run = checkOptions(runFields, options, "options");
    const sums = (parts: PartResponses): Complex[] => parts.map((part) => part.reduce(add));
    const { readings } = await linearResponse(this.parameters, checkList(list, "frequencies"), sums, run);
    const part = (input: number): ComplexArray => ({
      re: Float64Array.from(readings, (reading) => scale * reading[input].re),
      im: Float64Array.from(readings, (reading) => scale * reading[input].im),
    });
    return { inPhase: part(0), quadrature: part(1) };
  }
}
