import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { SPEED_OF_LIGHT, VACUUM_PERMITTIVITY } from "../../numerics/constants.js";
import { Interpolant } from "../../numerics/interpolation.js";
import {
  type Complex,
  complex,
  modulus,
  multiply,
  polar,
  subtract,
} from "../../numerics/linear-algebra/complex.js";
import { freshSeed, Random } from "../../numerics/random.js";
import { type LinkOptions, type LinkSettings, linkSettings } from "./link-options.js";
import {
  filter,
  findPreamble,
  ofdm,
  rootRaisedCosine,
  singleCarrier,
  squareConstellation,
  zadoffChu,
} from "./modem.js";
import { Receiver } from "./receiver.js";

/** Plain arrays and numbers throughout, ready to plot or to send as JSON. */
export interface LinkResult {
  /** Of the samples of both waveforms, in s. */
  readonly times: number[];
  /** The signal's envelope at the cell, without the local oscillator, in V/m. */
  readonly sentWaveform: { readonly re: number[]; readonly im: number[] };
  /** The photocurrent about its mean, in A. */
  readonly receivedWaveform: number[];
  readonly sentSymbols: { readonly re: number[]; readonly im: number[] };
  /** The received symbols, in the same order. */
  readonly constellation: { readonly re: number[]; readonly im: number[] };
  /** The mean squared distance between received and sent symbols, in dB. */
  readonly errorDb: number;
  /** How many received symbols lie nearer to another point of the alphabet than to their own. */
  readonly symbolErrors: number;
  /** At the cell, for a symbol of power 1, in V/m. */
  readonly fieldAmplitude: number;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

const SIDES = { qpsk: 2, "16qam": 4, "64qam": 8 };
const MAX_LINK_SAMPLES = 1e6;
const NOISE_FREQUENCIES = 32;

/** Sends one frame of symbols through free space and the receiver's full nonlinear response, and demodulates it. */
export async function simulateLink(receiver: Receiver, options: LinkOptions = {}): Promise<LinkResult> {
  if (!(receiver instanceof Receiver)) refuse(`Expected a Receiver, got ${showValue(receiver)}.`);
  const settings = linkSettings(options);
  const {
    sampleRate,
    paddingZeros,
    seed = freshSeed(),
    tolerance,
    threads,
    memoryBudget,
    signal,
    onProgress,
  } = settings;
  const stride = Math.round(sampleRate / settings.symbolRate);
  const scheme =
    settings.scheme === "ofdm"
      ? ofdm(settings.subcarriers, settings.cyclicPrefix)
      : singleCarrier(settings.equalizerTaps);
  if (settings.preambleLength < 2 * scheme.taps) {
    const message = `A preambleLength of ${settings.preambleLength} cannot train ${scheme.taps} taps; make it at least ${2 * scheme.taps}, or lower equalizerTaps or cyclicPrefix.`;
    refuse(message);
  }
  const { alphabet, symbols } = chooseSymbols(settings, new Random(seed, 0));
  const preamble = zadoffChu(settings.preambleLength);
  const silence = Array<Complex>(paddingZeros).fill(complex(0));
  const chips = [...silence, ...preamble, ...scheme.encode(symbols), ...silence];
  const samples = chips.length * stride;
  if (samples > MAX_LINK_SAMPLES) {
    const message = `The frame has ${samples} samples, and the limit is ${MAX_LINK_SAMPLES}. Send fewer symbols.`;
    throw new RydkitError("limit-exceeded", message, { samples });
  }

  const pulse = (frequency: number): number => rootRaisedCosine(frequency * stride, settings.rollOff);
  const turn = (2 * Math.PI * settings.intermediateFrequency) / sampleRate;
  const fieldAmplitude = freeSpaceField(settings);
  const impulses = Array.from({ length: samples }, (_, at) =>
    at % stride === 0 ? chips[at / stride] : complex(0),
  );
  const sent = split(
    filter(impulses, pulse).map((value, at) => multiply(value, polar(stride * fieldAmplitude, turn * at))),
  );

  const field = { re: sent.re.map((value) => value + receiver.parameters.localOscillator), im: sent.im };
  const { photocurrent } = await receiver.transient(field, sampleRate, {
    tolerance,
    threads,
    memoryBudget,
    signal,
    onProgress,
  });
  const noise = settings.noise ? await drawNoise(receiver, samples, settings, new Random(seed, 1)) : [];
  const mean = photocurrent.reduce((a, b) => a + b) / samples;
  const received = Array.from(photocurrent, (current, at) => current - mean + (noise[at] ?? 0));

  const peak = received.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  if (peak === 0)
    refuse("Nothing reaches the photodiode: the cell is opaque, or the signal is below rounding.");
  const baseband = filter(
    received.map((value, at) => polar(value / peak, -turn * at)),
    pulse,
  );
  const start = findPreamble(
    baseband,
    preamble,
    stride,
    (paddingZeros - 1) * stride,
    2 * paddingZeros * stride,
  );
  const constellation = scheme.decode(
    (chip) => baseband[start + chip * stride] ?? complex(0),
    preamble,
    symbols.length,
  );

  const gap = (a: Complex, b: Complex): number => modulus(subtract(a, b));
  const misses = constellation.map((point, index) => gap(point, symbols[index]));
  return {
    times: received.map((_, at) => at / sampleRate),
    sentWaveform: sent,
    receivedWaveform: received,
    sentSymbols: split(symbols),
    constellation: split(constellation),
    errorDb: 10 * Math.log10(misses.reduce((sum, miss) => sum + miss ** 2, 0) / misses.length),
    symbolErrors: constellation.filter((point, index) =>
      alphabet.some((other) => gap(point, other) < misses[index]),
    ).length,
    fieldAmplitude,
    seed,
  };
}

function chooseSymbols(settings: LinkSettings, random: Random): { alphabet: Complex[]; symbols: Complex[] } {
  const { symbols, modulation, symbolCount } = settings;
  if (symbols)
    return {
      symbols,
      alphabet: [...new Map(symbols.map((point) => [`${point.re} ${point.im}`, point])).values()],
    };
  const alphabet = squareConstellation(SIDES[modulation]);
  return {
    alphabet,
    symbols: Array.from({ length: symbolCount }, () => alphabet[random.integer(alphabet.length)]),
  };
}

function freeSpaceField({ transmitPowerDbm, antennaGainDbi, distance }: LinkSettings): number {
  const intensity = (1e-3 * 10 ** ((transmitPowerDbm + antennaGainDbi) / 10)) / (4 * Math.PI * distance ** 2);
  return Math.sqrt((2 * intensity) / (VACUUM_PERMITTIVITY * SPEED_OF_LIGHT));
}

/** Gaussian noise on the photocurrent, with the receiver's spectrum. */
async function drawNoise(
  receiver: Receiver,
  samples: number,
  { sampleRate, threads, signal }: LinkSettings,
  random: Random,
): Promise<number[]> {
  const shares = Array.from(
    { length: NOISE_FREQUENCIES + 1 },
    (_, index) => (index / NOISE_FREQUENCIES) ** 2 / 2,
  );
  const { total } = await receiver.noise(
    shares.map((share) => share * sampleRate),
    { threads, signal },
  );
  const gain = new Interpolant(
    "pchip",
    shares,
    total.map((density) => Math.sqrt((density * sampleRate) / 2)),
  );
  const white = Array.from({ length: samples }, () => complex(random.normal()));
  return filter(white, (frequency) => gain.evaluate(Math.abs(frequency))).map(({ re }) => re);
}

function split(values: readonly Complex[]): { re: number[]; im: number[] } {
  return { re: values.map(({ re }) => re), im: values.map(({ im }) => im) };
}
