import { checkLimit } from "../../input/limits.js";
import { checkOptions, checkValue, freshSeedField, type SeedOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  list,
  listOr,
  number,
  numberList,
  object,
  oneOf,
  optional,
  positive,
  refined,
  share,
  wholeBetween,
  wholeUpTo,
  withDefault,
} from "../../input/rules.js";
import { type Complex, complex, modulus, multiply, polar } from "../../numerics/linear-algebra/complex.js";
import { Random } from "../../numerics/random.js";
import { checkArity } from "../quantum/arguments.js";
import {
  filter,
  findPreamble,
  ofdm,
  rootRaisedCosine,
  type Scheme,
  singleCarrier,
  squareConstellation,
  zadoffChu,
} from "./schemes.js";

export interface ModemOptions {
  /** Default: "single-carrier". */
  readonly scheme?: "single-carrier" | "ofdm";
  /** Default: "16qam". */
  readonly modulation?: "qpsk" | "16qam" | "64qam";
  /** In Hz. For OFDM it is the subcarriers' spacing times their number. Default: 1e5. */
  readonly symbolRate?: number;
  /** In Hz, a whole multiple of the symbol rate. Default: 20 times it. */
  readonly sampleRate?: number;
  /** How far the signal's centre lies above the local oscillator, in Hz. Default: half the signal's width, the least possible. */
  readonly intermediateFrequency?: number;
  /** Of the root-raised-cosine pulses. Default: 0.2. */
  readonly rollOff?: number;
  /** The symbols of the Zadoff–Chu preamble, which gives the timing and the channel. Default: 139. */
  readonly preambleLength?: number;
  /** The silent symbols at each end. Default: 10. */
  readonly paddingZeros?: number;
  /** Single carrier only; 1 corrects just the gain and phase. Default: 9. */
  readonly equalizerTaps?: number;
  /** OFDM only. Default: 64. */
  readonly subcarriers?: number;
  /** OFDM only, in symbols. Default: 8. */
  readonly cyclicPrefix?: number;
}

const MAX_SYMBOLS = 1e5;
const MAX_SAMPLES = 1e6;
/** Lags times the preamble's length. */
const MAX_SEARCH = 1e8;
/** Samples in a period of the signal's highest frequency, below which interpolation distorts it. */
const MIN_SAMPLES_PER_PERIOD = 8;
const SIDES = { qpsk: 2, "16qam": 4, "64qam": 8 };

export const symbolCountRule = wholeUpTo(MAX_SYMBOLS);
export const symbolsRule = list(object({ re: number(), im: number() }), 1, MAX_SYMBOLS);
const samplesRule = numberList(number(), 1, 2 * MAX_SAMPLES);
const waveformRule = listOr(
  samplesRule,
  refined(
    object({ re: samplesRule, im: samplesRule }),
    ({ re, im }) => re.length === im.length,
    "expected as many imaginary as real parts",
  ),
);

export const modemFields = {
  scheme: withDefault(oneOf("single-carrier", "ofdm"), "single-carrier"),
  modulation: withDefault(oneOf("qpsk", "16qam", "64qam"), "16qam"),
  symbolRate: withDefault(positive, 1e5),
  sampleRate: optional(positive),
  intermediateFrequency: optional(positive),
  rollOff: withDefault(share, 0.2),
  preambleLength: withDefault(wholeUpTo(4096), 139),
  paddingZeros: withDefault(wholeBetween(2, MAX_SYMBOLS), 10),
  equalizerTaps: optional(wholeUpTo(128)),
  subcarriers: optional(wholeBetween(2, 4096)),
  cyclicPrefix: optional(wholeBetween(0, 127)),
};

/** The options that belong to the other scheme. */
export function foreignOptions(options: ModemOptions): (keyof ModemOptions)[] {
  const names =
    options.scheme === "ofdm" ? (["equalizerTaps"] as const) : (["subcarriers", "cyclicPrefix"] as const);
  return names.filter((name) => options[name] !== undefined);
}

/** Turns symbols into a frame at an intermediate frequency, and back. */
export class Modem {
  /** In Hz. */
  readonly sampleRate: number;
  /** In Hz. */
  readonly intermediateFrequency: number;
  /** The modulation's symbols, of mean power 1. */
  readonly alphabet: readonly Complex[];
  /** Samples for each chip. */
  readonly #stride: number;
  readonly #rollOff: number;
  readonly #padding: number;
  readonly #preamble: readonly Complex[];
  readonly #scheme: Scheme;

  constructor(options: ModemOptions = {}) {
    checkArity("Modem", arguments, 1);
    const given = checkOptions(modemFields, options, "Modem options");
    const { symbolRate, preambleLength, equalizerTaps = 9, subcarriers = 64, cyclicPrefix = 8 } = given;
    const halfWidth = (symbolRate * (1 + given.rollOff)) / 2;
    const { sampleRate = 20 * symbolRate, intermediateFrequency = halfWidth } = given;
    const [foreign] = foreignOptions(given);
    if (foreign) refuse(`The scheme "${given.scheme}" has no ${foreign}.`);
    if (Math.abs(sampleRate / symbolRate - Math.round(sampleRate / symbolRate)) > 1e-9)
      refuse(
        `The sampleRate (${sampleRate} Hz) must be a whole multiple of the symbolRate (${symbolRate} Hz).`,
      );
    if (intermediateFrequency < halfWidth * (1 - 1e-12)) {
      refuse(
        `The intermediateFrequency must be at least half the signal's width, ${halfWidth} Hz: the atoms fold what lies below the local oscillator onto what lies above.`,
      );
    }
    const leastRate = MIN_SAMPLES_PER_PERIOD * (intermediateFrequency + halfWidth);
    if (sampleRate < leastRate * (1 - 1e-12)) {
      refuse(
        `The signal reaches ${intermediateFrequency + halfWidth} Hz, so the sampleRate must be at least ${leastRate} Hz; it is ${sampleRate}.`,
      );
    }
    if (given.scheme === "ofdm" && cyclicPrefix >= subcarriers)
      refuse(
        `The cyclicPrefix (${cyclicPrefix}) must be shorter than a block of ${subcarriers} subcarriers.`,
      );
    this.#scheme = given.scheme === "ofdm" ? ofdm(subcarriers, cyclicPrefix) : singleCarrier(equalizerTaps);
    const { taps } = this.#scheme;
    if (preambleLength < 2 * taps) {
      refuse(
        `A preambleLength of ${preambleLength} cannot train ${taps} taps; make it at least ${2 * taps}, or lower equalizerTaps or cyclicPrefix.`,
      );
    }
    this.sampleRate = sampleRate;
    this.intermediateFrequency = intermediateFrequency;
    this.alphabet = squareConstellation(SIDES[given.modulation]);
    this.#stride = Math.round(sampleRate / symbolRate);
    this.#rollOff = given.rollOff;
    this.#padding = given.paddingZeros;
    this.#preamble = zadoffChu(preambleLength);
  }

  /** Drawn evenly from the alphabet. A link with the same seed sends the same ones. */
  randomSymbols(count: number, options: SeedOptions = {}): Complex[] {
    checkArity("Modem.randomSymbols", arguments, 2);
    const random = new Random(checkOptions(freshSeedField, options, "randomSymbols options").seed, 0);
    const length = checkValue(symbolCountRule, count, "number of symbols");
    return Array.from({ length }, () => ({ ...this.alphabet[random.integer(this.alphabet.length)] }));
  }

  /** The complex envelope of silence, the preamble, the symbols and silence. A symbol of power 1 has power 1. */
  modulate(symbols: readonly Complex[]): { re: number[]; im: number[] } {
    checkArity("Modem.modulate", arguments, 1);
    const stride = this.#stride;
    const silence = Array<Complex>(this.#padding).fill(complex(0));
    const encoded = this.#scheme.encode(checkValue(symbolsRule, symbols, "list of symbols"));
    const chips = [...silence, ...this.#preamble, ...encoded, ...silence];
    checkLimit(chips.length * stride, MAX_SAMPLES, "The number of samples in the frame");
    const impulses = Array.from({ length: chips.length * stride }, (_, at) =>
      at % stride === 0 ? chips[at / stride] : complex(0),
    );
    return split(
      this.#shaped(impulses).map((value, at) => multiply(value, polar(stride, this.#phaseAt(at)))),
    );
  }

  /**
   * The `symbolCount` symbols in a frame, from its real samples about their mean or from its complex envelope.
   * The preamble gives the delay, the gain, the phase and the channel.
   */
  demodulate(
    waveform: ArrayLike<number> | { readonly re: ArrayLike<number>; readonly im: ArrayLike<number> },
    symbolCount: number,
  ): Complex[] {
    checkArity("Modem.demodulate", arguments, 2);
    const given = checkValue(waveformRule, waveform, "waveform");
    const samples = Array.isArray(given)
      ? given.map((re) => complex(re))
      : given.re.map((re, at) => complex(re, given.im[at]));
    const symbols = Array<Complex>(checkValue(symbolCountRule, symbolCount, "number of symbols")).fill(
      complex(0),
    );
    const stride = this.#stride;
    const needed = (this.#preamble.length + this.#scheme.encode(symbols).length) * stride;
    if (samples.length < needed)
      refuse(
        `The preamble and ${symbolCount} symbols take ${needed} samples, and the waveform has ${samples.length}.`,
      );
    checkLimit(
      (samples.length - needed) * this.#preamble.length,
      MAX_SEARCH,
      "The spare samples times the preamble's length",
    );
    const peak = samples.reduce((largest, value) => Math.max(largest, modulus(value)), 0);
    if (peak === 0) refuse("The waveform is zero throughout.");
    const baseband = this.#shaped(
      samples.map(({ re, im }, at) => multiply(complex(re / peak, im / peak), polar(1, -this.#phaseAt(at)))),
    );
    const start = findPreamble(baseband, this.#preamble, stride, samples.length - needed);
    return this.#scheme.decode(
      (chip) => baseband[start + chip * stride] ?? complex(0),
      this.#preamble,
      symbolCount,
    );
  }

  #shaped(samples: readonly Complex[]): Complex[] {
    return filter(samples, (frequency) => rootRaisedCosine(frequency * this.#stride, this.#rollOff));
  }

  #phaseAt(sample: number): number {
    return (2 * Math.PI * this.intermediateFrequency * sample) / this.sampleRate;
  }
}

export function split(values: readonly Complex[]): { re: number[]; im: number[] } {
  return { re: values.map(({ re }) => re), im: values.map(({ im }) => im) };
}
