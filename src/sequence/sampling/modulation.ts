import { type Channel, riseTime } from "../../devices/channel.js";
import { fft, fftFrequencies, inverseFft } from "../../numerics/linear-algebra/fft.js";
import type { Waveform } from "../waveforms/waveform.js";

/** An output within this of zero, in rad/µs, has fallen. */
const SETTLED = 0.01;

/** What limits how fast an output follows its input. */
export type Modulator = Pick<Channel, "modBandwidth">;

/** The output for an input that is zero before and after. It lags by one rise time, and is two longer. */
export function modulate(input: Float64Array, modulator: Modulator): Float64Array {
  return lowPass(padded(input, riseTime(modulator), 0, 0), modulator);
}

/** Like `modulate`, for an input that holds its end values. `margin` ns on each side keep the ends apart. */
export function modulateHoldingEnds(input: Float64Array, modulator: Modulator, margin: number): Float64Array {
  const output = lowPass(
    padded(input, riseTime(modulator) + margin, input[0], input[input.length - 1]),
    modulator,
  );
  return output.subarray(margin, output.length - margin);
}

/** How long after the end of its input a pulse's output lasts, in ns. */
export function fallTime(waveforms: readonly Waveform[], modulator: Modulator): number {
  const rise = riseTime(modulator);
  if (rise === 0) return 0;
  const tails = waveforms.map(({ sharedSamples }) => {
    const output = modulate(endsOf(sharedSamples, Math.max(4 * rise, 256)), modulator);
    const settled = output.subarray(-rise).findIndex((value) => Math.abs(value) <= SETTLED);
    return settled < 0 ? rise : settled;
  });
  return rise + Math.max(...tails);
}

/** A Gaussian filter that leaves a quarter of the amplitude at the bandwidth. It wraps round, as Pulser's does. */
function lowPass(input: Float64Array, { modBandwidth }: Modulator): Float64Array {
  if (modBandwidth === null || input.every((value) => value === input[0])) return input;
  const signal = new Float64Array(2 * input.length).map((_, k) => (k % 2 ? 0 : input[k / 2]));
  const gains = fftFrequencies(input.length, 1e-3).map(
    (megahertz) => 4 ** -((megahertz / modBandwidth) ** 2),
  );
  const output = inverseFft(fft(signal).map((value, k) => value * gains[k >> 1]));
  return input.map((_, k) => output[2 * k]);
}

function padded(input: Float64Array, width: number, before: number, after: number): Float64Array {
  const output = new Float64Array(input.length + 2 * width).fill(before, 0, width).fill(after, width);
  output.set(input, width);
  return output;
}

/** Without its middle, which is too far away to shape the tail. */
function endsOf(samples: Float64Array, width: number): Float64Array {
  if (samples.length <= 2 * width) return samples;
  const ends = samples.slice(0, 2 * width);
  ends.set(samples.subarray(-width), width);
  return ends;
}
