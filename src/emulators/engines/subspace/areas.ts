// The integral of a drive's samples, in rad/µs × ns.

import type { Curve } from "../../stepping/propagator.js";

const sums = new WeakMap<Float64Array, Float64Array>();

function runningSums(values: Float64Array): Float64Array {
  let running = sums.get(values);
  if (!running) {
    running = new Float64Array(values.length + 1);
    for (let ns = 0; ns < values.length; ns++) running[ns + 1] = running[ns] + values[ns];
    sums.set(values, running);
  }
  return running;
}

/**
 * From time 0. Against a smooth drive, the 1 ns staircase makes the integral ripple, which steps of other
 * lengths would sample as noise. Given a `curve`, the ripple is taken out, and its mean kept.
 */
export function areaUntil(values: Float64Array, timeNs: number, curve?: Curve): number {
  const sample = Math.min(Math.floor(timeNs), curve?.[1] ?? values.length - 1);
  const area = runningSums(values)[sample] + values[sample] * (timeNs - sample);
  if (!curve || curve[0] === curve[1]) return area;
  const [first, last] = curve;
  const offset = timeNs - sample - 0.5;
  const ripple = offset ** 2 / 2 - 1 / 24;
  if (last - first === 1) return area + (values[last] - values[first]) * ripple;
  const middle = Math.min(Math.max(sample, first + 1), last - 1);
  const bend = values[middle + 1] - 2 * values[middle] + values[middle - 1];
  const slope = (values[middle + 1] - values[middle - 1]) / 2 + bend * (sample - middle);
  return area + slope * ripple + bend * (offset ** 3 / 6 + offset / 24);
}
