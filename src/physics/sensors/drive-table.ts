// Turns time dependences into polynomial pieces, which every thread can read and a Taylor series can use.
// A piece must match the functions at its Chebyshev nodes, which include both ends, and at every scanned time within it.
// So jumps and brief pulses are found, and the output times play no part.

import { RydkitError } from "../../errors.js";
import { PieceFitter } from "../../numerics/ode/piece-fitter.js";
import type { Steps } from "../../numerics/steps.js";
import type { Drives } from "./equations.js";

/** As in kernels/bloch/evolution.ts. */
const PIECE_TERMS = 16;
const MAX_PIECES = 2e6;
const FITS_BETWEEN_PAUSES = 64;

export interface DriveTable {
  readonly edges: Float64Array;
  /** By piece, then channel, then power of the time, which runs from −1 to 1 over the piece. */
  readonly polynomials: Float64Array;
  /** What each channel's polynomials must be multiplied by; 0 for a channel that stays at zero. */
  readonly scales: Float64Array;
}

/** It holds the scanned times after index `first` and before index `last`. */
interface Span {
  readonly start: number;
  readonly end: number;
  readonly first: number;
  readonly last: number;
}

interface Scanned {
  readonly times: Float64Array;
  /** By time, then channel. */
  readonly values: Float64Array;
  readonly allowedErrors: Float64Array;
}

/** `scan` rises from the start to the end. `tolerance` is relative to how far each channel varies. */
export function* tabulateDrives(drives: Drives, scan: Float64Array, tolerance: number): Steps<DriveTable> {
  const { channels } = drives;
  const fitter = new PieceFitter(
    (time, values) => drives.evaluate(time, values, 0),
    channels,
    PIECE_TERMS,
    scan[scan.length - 1],
  );
  const scanned = yield* scanChannels(drives, scan, tolerance);
  const edges = [scan[0]];
  let polynomials = new Float64Array(64 * PIECE_TERMS * channels);

  const spans: Span[] = [{ start: scan[0], end: scan[scan.length - 1], first: 0, last: scan.length - 1 }];
  for (let fits = 1, span = spans.pop(); span; span = spans.pop(), fits++) {
    const { start, end, first, last } = span;
    if (fits % FITS_BETWEEN_PAUSES === 0) yield;
    const terms = termsNeeded(fitter, scanned, span);
    if (!terms) {
      const index = (first + last + 1) >> 1;
      const [middle, split] = last - first > 1 ? [scan[index], index] : [(start + end) / 2, undefined];
      spans.push(
        { start: middle, end, first: split ?? first, last },
        { start, end: middle, first, last: split ?? last },
      );
      continue;
    }
    if (edges.length > MAX_PIECES) {
      const message = `The time dependence changes too often: ${MAX_PIECES} smooth pieces reach only t = ${start} µs. Solve a shorter time, use the rotating-wave approximation, or raise the tolerance above any noise in the function.`;
      throw new RydkitError("limit-exceeded", message, { maxPieces: MAX_PIECES, time: start });
    }
    const offset = (edges.length - 1) * PIECE_TERMS * channels;
    if (offset === polynomials.length) {
      const grown = new Float64Array(2 * offset);
      grown.set(polynomials);
      polynomials = grown;
    }
    terms.forEach((count, channel) => {
      for (let power = 0; power < count; power++)
        polynomials[offset + channel * PIECE_TERMS + power] = fitter.monomial(channel, count, power);
    });
    edges.push(end);
  }
  polynomials = polynomials.subarray(0, (edges.length - 1) * PIECE_TERMS * channels);
  return { edges: Float64Array.from(edges), polynomials, scales: normalise(polynomials, channels) };
}

function normalise(polynomials: Float64Array, channels: number): Float64Array {
  const scales = new Float64Array(channels);
  for (let at = 0; at < polynomials.length; at++) {
    const channel = Math.floor(at / PIECE_TERMS) % channels;
    scales[channel] = Math.max(scales[channel], Math.abs(polynomials[at]));
  }
  for (let at = 0; at < polynomials.length; at++) {
    polynomials[at] /= scales[Math.floor(at / PIECE_TERMS) % channels] || 1;
  }
  return scales;
}

function* scanChannels(drives: Drives, times: Float64Array, tolerance: number): Steps<Scanned> {
  const { channels } = drives;
  const values = new Float64Array(times.length * channels);
  const lowest = new Float64Array(channels).fill(Number.POSITIVE_INFINITY);
  const highest = new Float64Array(channels).fill(Number.NEGATIVE_INFINITY);
  for (let index = 0; index < times.length; index++) {
    if (index % 4096 === 4095) yield;
    drives.evaluate(times[index], values, index * channels);
    for (let channel = 0; channel < channels; channel++) {
      lowest[channel] = Math.min(lowest[channel], values[index * channels + channel]);
      highest[channel] = Math.max(highest[channel], values[index * channels + channel]);
    }
  }
  // The two parts of one function share a scale, so that rounding in the idle one is not chased.
  const allowedErrors = new Float64Array(channels);
  for (let real = 0; real < channels; real += 2) {
    const range = Math.max(highest[real] - lowest[real], highest[real + 1] - lowest[real + 1]);
    const size = Math.hypot(highest[real], highest[real + 1]);
    allowedErrors.fill((tolerance * range) / 2 + 64 * Number.EPSILON * size, real, real + 2);
  }
  return { times, values, allowedErrors };
}

/** Fits the span, and gives each channel's number of terms; nothing if the span must be split. */
function termsNeeded(
  fitter: PieceFitter,
  scanned: Scanned,
  { start, end, first, last }: Span,
): number[] | undefined {
  const { times, values, allowedErrors } = scanned;
  const channels = allowedErrors.length;
  const [centre, half] = [(start + end) / 2, (end - start) / 2];
  fitter.fit(start, end);
  // A jump is chased until its span is as thin as rounding allows.
  if (half < 16 * fitter.grain) return new Array(channels).fill(1);
  const terms: number[] = [];
  for (let channel = 0; channel < channels; channel++) {
    const series = fitter.series[channel];
    const swing = fitter.tail(channel, 1);
    // A function cannot be known better than the rounding of its argument allows.
    const noise = (swing * fitter.grain) / half + 16 * Number.EPSILON * (Math.abs(series[0]) + swing);
    const allowed = Math.max(allowedErrors[channel], noise);
    let dropped = fitter.tail(channel, PIECE_TERMS);
    if (dropped > allowed) return undefined;
    let count = PIECE_TERMS;
    while (count > 1 && dropped + Math.abs(series[count - 1]) <= allowed)
      dropped += Math.abs(series[--count]);
    const misses = (time: number, value: number): boolean =>
      Math.abs(fitter.valueAt(channel, count, (time - centre) / half) - value) > 4 * allowed;
    for (let index = first + 1; index < last; index++) {
      if (misses(times[index], values[index * channels + channel])) return undefined;
    }
    terms.push(count);
  }
  return terms;
}
