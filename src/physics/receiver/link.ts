import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { formatNumber } from "../../input/number-text.js";
import { refuse } from "../../input/refuse.js";
import { Interpolant } from "../../numerics/interpolation.js";
import { type Complex, complex, modulus, subtract } from "../../numerics/linear-algebra/complex.js";
import { Random } from "../../numerics/random.js";
import { checkArity } from "../quantum/arguments.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { type LinkOptions, type LinkWarning, planLink } from "./link-options.js";
import { split } from "./modem.js";
import { Receiver } from "./receiver.js";
import { filter } from "./schemes.js";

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
  readonly warnings: LinkWarning[];
}

/** The transmission below which the shot noise of what is left drowns an ordinary signal. */
const OPAQUE = 1e-3;
const NOISE_FREQUENCIES = 32;

/** Sends one frame of symbols through free space and the receiver's full nonlinear response, and demodulates it. */
export async function simulateLink(receiver: Receiver, options: LinkOptions = {}): Promise<LinkResult> {
  checkArity("simulateLink", arguments, 2);
  if (!(receiver instanceof Receiver)) refuse(`Expected a Receiver, got ${showValue(receiver)}.`);
  const { settings, modem, symbols, sent, fieldAmplitude, overload, warnings } = planLink(receiver, options);
  const { seed, tolerance, threads, memoryBudget, signal, onProgress } = settings;
  const { localOscillator, cellLength } = receiver.parameters;
  const { sampleRate } = modem;
  const run = { threads, memoryBudget, signal };
  const [transmission] = (await receiver.transferCurve([localOscillator], run)).transmission;
  if (transmission === 0)
    refuse("Nothing reaches the photodiode: the cell is opaque. Shorten it or cool it.");
  if (transmission < OPAQUE && settings.noise) {
    const message = `Only ${formatNumber(transmission, 2)} of the probe crosses the cell, so shot noise may drown the signal. A cellLength under ${cellLength} m that lets about a third through does best.`;
    warnings.push({ code: "opaque", message, data: { transmission, cellLength } });
  }
  for (const warning of warnings) (settings.onWarning ?? (({ message }) => console.warn(message)))(warning);

  const samples = sent.re.length;
  const field = { re: sent.re.map((value) => value + localOscillator), im: sent.im };
  const { photocurrent } = await receiver
    .transient(field, sampleRate, { ...run, tolerance, onProgress })
    .catch((error) => {
      const isOverloaded =
        overload && error instanceof RydkitError && ["not-converged", "limit-exceeded"].includes(error.code);
      throw isOverloaded
        ? new RydkitError(error.code, overload.message, overload.data, { cause: error })
        : error;
    });
  const noise = settings.noise
    ? await drawNoise(receiver, samples, sampleRate, run, new Random(seed, 1))
    : [];
  const mean = photocurrent.reduce((a, b) => a + b) / samples;
  const received = Array.from(photocurrent, (current, at) => current - mean + (noise[at] ?? 0));

  if (received.every((value) => value === 0))
    refuse("Nothing reaches the photodiode: the signal is below rounding.");
  const constellation = modem.demodulate(received, symbols.length);

  const alphabet = settings.symbols
    ? [...new Map(symbols.map((point) => [`${point.re} ${point.im}`, point])).values()]
    : modem.alphabet;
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
    warnings,
  };
}

/** Gaussian noise on the photocurrent, with the receiver's spectrum. */
async function drawNoise(
  receiver: Receiver,
  samples: number,
  sampleRate: number,
  run: SensorRunOptions,
  random: Random,
): Promise<number[]> {
  const shares = Array.from(
    { length: NOISE_FREQUENCIES + 1 },
    (_, index) => (index / NOISE_FREQUENCIES) ** 2 / 2,
  );
  const { total } = await receiver.noise(
    shares.map((share) => share * sampleRate),
    run,
  );
  const gain = new Interpolant(
    "pchip",
    shares,
    total.map((density) => Math.sqrt((density * sampleRate) / 2)),
  );
  const white = Array.from({ length: samples }, () => complex(random.normal()));
  return filter(white, (frequency) => gain.evaluate(Math.abs(frequency))).map(({ re }) => re);
}
