// Symbols to a waveform and back. A chip is one slot at the symbol rate: a symbol, or one sample of an OFDM block.

import {
  add,
  type Complex,
  complex,
  conjugate,
  divide,
  modulus,
  multiply,
  polar,
} from "../../numerics/linear-algebra/complex.js";
import { fft, fftFrequencies, inverseFft } from "../../numerics/linear-algebra/fft.js";
import { complexLeastSquares } from "../../numerics/linear-algebra/least-squares.js";

const ZERO = complex(0);

/** How symbols ride on chips. */
export interface Scheme {
  /** The unknowns that it learns from the preamble. */
  readonly taps: number;
  encode(symbols: readonly Complex[]): Complex[];
  /** `chipAt(0)` is the first chip of the received preamble, which the encoded symbols follow. */
  decode(chipAt: (index: number) => Complex, preamble: readonly Complex[], symbolCount: number): Complex[];
}

/** Multiplies the spectrum by `gain`, a function of the frequency in cycles per sample. The signal wraps round. */
export function filter(signal: readonly Complex[], gain: (frequency: number) => number): Complex[] {
  const frequencies = fftFrequencies(signal.length, 1);
  return transform(signal, (values) =>
    inverseFft(fft(values).map((value, at) => value * gain(frequencies[at >> 1]))),
  );
}

function transform(
  signal: readonly Complex[],
  apply: (interleaved: Float64Array) => Float64Array,
  scale = 1,
): Complex[] {
  const values = apply(Float64Array.from(signal.flatMap(({ re, im }) => [scale * re, scale * im])));
  return signal.map((_, index) => complex(values[2 * index], values[2 * index + 1]));
}

/** The root raised cosine, at a frequency in units of the symbol rate. */
export function rootRaisedCosine(frequency: number, rollOff: number): number {
  const beyond = Math.abs(frequency) - 0.5;
  if (Math.abs(beyond) < 1e-12) return Math.SQRT1_2;
  return Math.cos((Math.PI / 2) * Math.min(1, Math.max(0, 0.5 + beyond / rollOff)));
}

/** The Zadoff–Chu sequence of root 1: a chirp of constant modulus with a flat spectrum. */
export function zadoffChu(length: number): Complex[] {
  return Array.from({ length }, (_, k) => polar(1, (-Math.PI * k * (k + (length % 2))) / length));
}

/** A square constellation of mean power 1. */
export function squareConstellation(side: number): Complex[] {
  const unit = Math.sqrt(1.5 / (side * side - 1));
  const level = (index: number): number => unit * (2 * index - side + 1);
  return Array.from({ length: side * side }, (_, point) =>
    complex(level(point % side), level(Math.floor(point / side))),
  );
}

/** The sample, up to `last`, at which the preamble most likely starts. */
export function findPreamble(
  samples: readonly Complex[],
  preamble: readonly Complex[],
  stride: number,
  last: number,
): number {
  const matches = Array.from({ length: last + 1 }, (_, lag) =>
    modulus(
      dot(
        preamble.map(conjugate),
        preamble.map((_, chip) => samples[lag + chip * stride] ?? ZERO),
      ),
    ),
  );
  return matches.indexOf(matches.reduce((a, b) => Math.max(a, b)));
}

/** One symbol a chip, undone by a linear equaliser. */
export function singleCarrier(taps: number): Scheme {
  return {
    taps,
    encode: (symbols) => [...symbols],
    decode(chipAt, preamble, symbolCount) {
      const weights = complexLeastSquares(
        preamble.map((_, chip) => window(chipAt, chip, taps)),
        preamble,
      );
      return Array.from({ length: symbolCount }, (_, index) =>
        dot(weights, window(chipAt, preamble.length + index, taps)),
      );
    },
  };
}

/** Blocks of subcarriers behind a cyclic prefix, each undone by the channel's gain at its frequency. */
export function ofdm(subcarriers: number, prefix: number): Scheme {
  const taps = prefix + 1;
  const blocksFor = (count: number): number[] => [...Array(Math.ceil(count / subcarriers)).keys()];
  const block = (entry: (index: number) => Complex | undefined): Complex[] =>
    Array.from({ length: subcarriers }, (_, index) => entry(index) ?? ZERO);
  return {
    taps,
    encode: (symbols) =>
      blocksFor(symbols.length).flatMap((index) => {
        const chips = transform(
          block((k) => symbols[index * subcarriers + k]),
          inverseFft,
          Math.sqrt(subcarriers),
        );
        return [...chips.slice(subcarriers - prefix), ...chips];
      }),
    decode(chipAt, preamble, symbolCount) {
      // The channel reaches this many chips ahead, so reading starts that much earlier.
      const lead = taps >> 1;
      const known = preamble.slice(0, preamble.length - lead);
      const channel = complexLeastSquares(
        known.map((_, chip) => window((index) => preamble[index] ?? ZERO, chip, taps)),
        known.map((_, chip) => chipAt(chip)),
      );
      const gains = transform(
        block((tap) => channel[tap]),
        fft,
        Math.sqrt(subcarriers),
      );
      return blocksFor(symbolCount)
        .flatMap((index) => {
          const start = preamble.length + index * (subcarriers + prefix) + prefix - lead;
          return transform(
            block((k) => chipAt(start + k)),
            fft,
          ).map((value, k) => divide(value, gains[k]));
        })
        .slice(0, symbolCount);
    },
  };
}

/** The chips round `centre`, latest first. */
function window(chipAt: (index: number) => Complex, centre: number, taps: number): Complex[] {
  return Array.from({ length: taps }, (_, tap) => chipAt(centre + (taps >> 1) - tap));
}

function dot(first: readonly Complex[], second: readonly Complex[]): Complex {
  return first.reduce((sum, value, index) => add(sum, multiply(value, second[index])), ZERO);
}
