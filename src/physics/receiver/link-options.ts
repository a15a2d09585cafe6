import type { SeedOptions } from "../../input/options.js";
import { checkOptions, seedField } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import type { Checked } from "../../input/rules.js";
import {
  between,
  flag,
  list,
  number,
  object,
  oneOf,
  optional,
  positive,
  share,
  wholeBetween,
  wholeUpTo,
  withDefault,
} from "../../input/rules.js";
import type { Complex } from "../../numerics/linear-algebra/complex.js";
import { type TransientOptions, transientFields } from "./receiver.js";

export interface LinkOptions extends TransientOptions, SeedOptions {
  /** Default: "single-carrier". */
  readonly scheme?: "single-carrier" | "ofdm";
  /** Default: "16qam". */
  readonly modulation?: "qpsk" | "16qam" | "64qam";
  /** How many random symbols to send. Default: 100. */
  readonly symbolCount?: number;
  /** Symbols of your own, of mean power about 1, in place of `modulation` and `symbolCount`. */
  readonly symbols?: readonly Complex[];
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
  /** Default: 10. */
  readonly transmitPowerDbm?: number;
  /** Default: 2.15, a half-wave dipole. */
  readonly antennaGainDbi?: number;
  /** Through free space, in m. Default: 120. */
  readonly distance?: number;
  /** Adds blackbody and shot noise. Default: true. */
  readonly noise?: boolean;
}

const MAX_SYMBOLS = 1e5;
/** Samples in a period of the signal's highest frequency, below which interpolation distorts it. */
const MIN_SAMPLES_PER_PERIOD = 8;
const count = wholeUpTo(MAX_SYMBOLS);
const linkFields = {
  ...transientFields,
  scheme: withDefault(oneOf("single-carrier", "ofdm"), "single-carrier"),
  modulation: withDefault(oneOf("qpsk", "16qam", "64qam"), "16qam"),
  symbolCount: withDefault(count, 100),
  symbols: optional(list(object({ re: number(), im: number() }), 1, MAX_SYMBOLS)),
  symbolRate: withDefault(positive, 1e5),
  sampleRate: optional(positive),
  intermediateFrequency: optional(positive),
  rollOff: withDefault(share, 0.2),
  preambleLength: withDefault(wholeUpTo(4096), 139),
  paddingZeros: withDefault(wholeBetween(2, MAX_SYMBOLS), 10),
  equalizerTaps: withDefault(wholeUpTo(128), 9),
  subcarriers: withDefault(wholeBetween(2, 4096), 64),
  cyclicPrefix: withDefault(wholeBetween(0, 127), 8),
  transmitPowerDbm: withDefault(between(-300, 300), 10),
  antennaGainDbi: withDefault(between(-300, 300), 2.15),
  distance: withDefault(positive, 120),
  noise: withDefault(flag, true),
  ...seedField,
};

export type LinkSettings = Checked<typeof linkFields> & {
  sampleRate: number;
  intermediateFrequency: number;
};

export function linkSettings(options: LinkOptions): LinkSettings {
  const given = checkOptions(linkFields, options, "link options");
  const { symbolRate, subcarriers, cyclicPrefix } = given;
  const halfWidth = (symbolRate * (1 + given.rollOff)) / 2;
  const { sampleRate = 20 * symbolRate, intermediateFrequency = halfWidth } = given;
  if (Math.abs(sampleRate / symbolRate - Math.round(sampleRate / symbolRate)) > 1e-9) {
    refuse(
      `The sampleRate (${sampleRate} Hz) must be a whole multiple of the symbolRate (${symbolRate} Hz).`,
    );
  }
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
  if (given.scheme === "ofdm" && cyclicPrefix >= subcarriers) {
    refuse(`The cyclicPrefix (${cyclicPrefix}) must be shorter than a block of ${subcarriers} subcarriers.`);
  }
  return { ...given, sampleRate, intermediateFrequency };
}
