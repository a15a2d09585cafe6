import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { between, numberList, positive, wholeBetween, withDefault } from "../../input/rules.js";
import { ELEMENTARY_CHARGE } from "../../numerics/constants.js";
import { type Complex, type ComplexArray, complex } from "../../numerics/linear-algebra/complex.js";
import { runStepsAsync } from "../../numerics/steps.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { runFields } from "../sensors/solve-options.js";
import {
  depthPerAbsorption,
  fullPhotocurrent,
  type ReceiverOptions,
  type ReceiverParameters,
  receiverParameters,
} from "./model.js";
import { blackbodyFieldNoise } from "./noise.js";
import { fitRational, type RationalModel } from "./rational-fit.js";
import { absorptionResponse, requestedMesh, steadyAbsorption } from "./response.js";
import { transientAbsorption } from "./transient.js";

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
  /** The error of the velocity average, as a share of the response's peak. */
  readonly errorEstimate: number;
  /** How many classes were integrated. */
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
    this.parameters = receiverParameters(options);
  }

  /** The probe under each constant RF amplitude, in V/m, in place of the local oscillator. */
  async transferCurve(fields: ArrayLike<number>, options: SensorRunOptions = {}): Promise<ProbeReading> {
    const run = checkOptions(runFields, options, "transferCurve options");
    return this.#read(await steadyAbsorption(this.parameters, checkList(fields, "fields"), run));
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
    const run = checkOptions(transientFields, options, "transient options");
    checkValue(positive, sampleRate, "sampleRate");
    const re = checkList(field?.re, "samples in field.re", 2);
    const im = field.im ? checkList(field.im, "samples in field.im") : new Float64Array(re.length);
    if (im.length !== re.length) refuse(`The field has ${re.length} real and ${im.length} imaginary parts.`);
    const { absorption, ...accuracy } = await transientAbsorption(
      this.parameters,
      { re, im },
      sampleRate,
      run,
    );
    return { ...this.#read(absorption), ...accuracy };
  }

  /** The change of transmission for each V/m, at `frequencies` in Hz. */
  async transferFunction(
    frequencies: ArrayLike<number>,
    options: SensorRunOptions = {},
  ): Promise<FrequencyResponse> {
    return this.#respond(frequencies, 1, options);
  }

  /** The change of photocurrent for each volt along the cell (the field times its length), in siemens. */
  async transconductance(
    frequencies: ArrayLike<number>,
    options: SensorRunOptions = {},
  ): Promise<FrequencyResponse> {
    return this.#respond(
      frequencies,
      fullPhotocurrent(this.parameters) / this.parameters.cellLength,
      options,
    );
  }

  /** The fewest poles and zeros, in rad/s, that give the in-phase transconductance over a band. */
  async polesAndZeros(options: PoleZeroOptions = {}): Promise<RationalModel> {
    const { maxFrequency, tolerance, ...run } = checkOptions(
      poleZeroFields,
      options,
      "polesAndZeros options",
    );
    // Crowded towards 0, where the slow poles act.
    const shares = Array.from(
      { length: FITTED_FREQUENCIES + 1 },
      (_, index) => (index / FITTED_FREQUENCIES) ** 3,
    );
    const { inPhase } = await this.transconductance(
      shares.map((share) => share * maxFrequency),
      run,
    );
    if (this.parameters.localOscillator === 0 || inPhase.re[0] === 0) {
      const message =
        "The receiver has no linear response: it needs a local oscillator, and some light through the cell.";
      refuse(message);
    }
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
    const { inPhase: i, quadrature: q } = await this.#respond(
      frequencies,
      fullPhotocurrent(this.parameters),
      options,
    );
    const { photocurrent } = await this.transferCurve([this.parameters.localOscillator]);
    const fieldNoise = blackbodyFieldNoise(this.parameters);
    const blackbody = i.re.map(
      (_, at) => fieldNoise * Math.hypot(i.re[at], i.im[at], q.re[at], q.im[at]) ** 2,
    );
    const shot = blackbody.map(() => 2 * ELEMENTARY_CHARGE * photocurrent[0]);
    const total = blackbody.map((density, at) => density + shot[at]);
    // A tone is a cosine in phase and a sine in quadrature.
    const sensitivity = total.map(
      (density, at) => Math.sqrt(density) / Math.hypot(i.re[at] + q.im[at], i.im[at] - q.re[at]),
    );
    return { blackbody, shot, total, sensitivity };
  }

  #read(absorption: Float64Array): ProbeReading {
    const depth = depthPerAbsorption(this.parameters);
    const current = fullPhotocurrent(this.parameters);
    const transmission = absorption.map((value) => Math.exp(-depth * value));
    return {
      transmission,
      probeResponse: absorption.map((value) => -10 * Math.LOG10E * depth * value),
      photocurrent: transmission.map((value) => current * value),
    };
  }

  async #respond(
    list: ArrayLike<number>,
    scale: number,
    options: SensorRunOptions,
  ): Promise<FrequencyResponse> {
    const { parameters } = this;
    const run = checkOptions(runFields, options, "options");
    const frequencies = checkList(list, "frequencies");
    const fields = Float64Array.of(parameters.localOscillator);
    const { transmission } = await this.transferCurve(fields);
    const { re, im } = await absorptionResponse(
      parameters,
      { fields, frequencies, mesh: requestedMesh(parameters) },
      run,
    );
    const slope = -scale * depthPerAbsorption(parameters) * transmission[0];
    const part = (from: number): ComplexArray => ({
      re: frequencies.map((_, index) => slope * re[from + index]),
      im: frequencies.map((_, index) => slope * im[from + index]),
    });
    return { inPhase: part(0), quadrature: part(frequencies.length) };
  }
}
