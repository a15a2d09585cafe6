import { Delay, Ramp } from "./linear.js";
import { CompositeWaveform, isPlain, segmentsOf, type Waveform } from "./waveform.js";

/** Whether two durations differ only as sums of the same numbers do. */
export function isSameDuration(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-12 * Math.max(a, b);
}

/** The waveform, followed by zeros up to `duration` where it is shorter. */
export function padded(waveform: Waveform, duration: number): Waveform {
  if (waveform.duration > duration || isSameDuration(waveform.duration, duration)) return waveform;
  return waveform.concat(new Delay(duration - waveform.duration));
}

/** The waveforms in a row; a single one stays itself. */
export function joined(waveforms: readonly Waveform[]): Waveform {
  return waveforms.length === 1 ? waveforms[0] : new CompositeWaveform(waveforms);
}

/** The same function of time, with ramps that continue one another as one ramp. */
export function straightened(waveform: Waveform): Waveform {
  const given = segmentsOf(waveform);
  const segments: Waveform[] = [];
  for (const segment of given) {
    const last = segments.at(-1);
    const line = last && isPlain(last, Ramp) && isPlain(segment, Ramp) && lineThrough(last, segment);
    if (line) segments[segments.length - 1] = line;
    else segments.push(segment);
  }
  return segments.length < given.length ? joined(segments) : waveform;
}

function lineThrough(first: Ramp, second: Ramp): Ramp | undefined {
  const line = new Ramp(first.duration + second.duration, first.initialValue, second.finalValue);
  const slack = 1e-13 * Math.max(line.max(), -line.min());
  const isOnLine = (value: number): boolean => Math.abs(value - line.function(first.duration)) <= slack;
  return isOnLine(first.finalValue) && isOnLine(second.initialValue) ? line : undefined;
}
