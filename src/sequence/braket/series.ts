import type { Series } from "./format.js";

/** The mean of a piecewise linear series over each nanosecond. Past its end it holds its last value. */
export function meanPerNs({ times, values }: Series, durationNs: number): Float64Array {
  const means = new Float64Array(durationNs);
  const last = times.length - 1;
  for (let k = 0; k <= last; k++) {
    const [start, end] = [times[k], Math.min(times[k + 1] ?? durationNs, durationNs)];
    const [from, to] = [values[k], values[Math.min(k + 1, last)]];
    const slope = k < last ? (to - from) / (times[k + 1] - start) : 0;
    for (let ns = Math.floor(start); ns < end; ns++) {
      const [left, right] = [Math.max(ns, start), Math.min(ns + 1, end)];
      means[ns] += (right - left) * (from + slope * ((left + right) / 2 - start));
    }
  }
  return means;
}

/** The value of a piecewise constant series in the middle of each nanosecond. */
export function heldPerNs({ times, values }: Series, durationNs: number): Float64Array {
  const held = new Float64Array(durationNs);
  for (let k = 0; k < times.length - 1; k++)
    held.fill(values[k], Math.round(times[k]), Math.round(times[k + 1]));
  return held;
}

/** The value of a piecewise linear series at a time from 0 on. */
export function valueAt({ times, values }: Series, time: number): number {
  let [low, high] = [0, times.length - 1];
  if (time >= times[high]) return values[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return values[low] + ((values[high] - values[low]) * (time - times[low])) / (times[high] - times[low]);
}
