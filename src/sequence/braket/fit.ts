import { range } from "../waveforms/waveform.js";
import type { Signal } from "./edges.js";
import type { Series } from "./format.js";
import { type SeriesLimits, stepsAtLeast, stepsAtMost } from "./limits.js";

/** What a further point must save in squared error, in units of peak² · ns. */
const POINT_COST = 1e-6;

/** The piecewise linear series, within the signal's limits, that lies nearest to its samples. */
export function fitSeries(signal: Signal): Series {
  const times = chooseTimes(signal);
  return { times, values: ontoGrid(times, fitValues(times, signal), signal) };
}

/** The cuts for which a straight line on each piece leaves the least squared error, by dynamic programming. */
function chooseTimes({ samples, limits, hasZeroEnds }: Signal): number[] {
  const count = samples.length;
  const { min, max } = range(samples);
  const peak = Math.max(max, -min);
  if (peak === 0 || (min === max && !hasZeroEnds)) return [0, count];
  const [sums, moments, squares, costs] = [0, 1, 2, 3].map(() => new Float64Array(count + 1));
  samples.forEach((sample, ns) => {
    const value = sample / peak;
    sums[ns + 1] = sums[ns] + value;
    moments[ns + 1] = moments[ns] + value * (ns + 0.5);
    squares[ns + 1] = squares[ns] + value * value;
  });
  const { timeResolutionNs: tick, minStepNs } = limits;
  const previous = new Int32Array(count + 1);
  costs.fill(Infinity, 1);
  for (let end = tick; end <= count; end += tick) {
    // A ramp's last sample lies on the next piece too, so two cuts tie. The round one is the one that was meant.
    const pointCost = POINT_COST * (end % 10 === 0 ? 0.9 : 1);
    for (let start = hasZeroEnds && end === count ? tick : 0; start <= end - minStepNs; start += tick) {
      const length = end - start;
      const total = sums[end] - sums[start];
      const tilt = moments[end] - moments[start] - (total * (start + end)) / 2;
      const explained = (total * total + (12 * tilt * tilt) / Math.max(length * length - 1, 1)) / length;
      const cost = costs[start] + squares[end] - squares[start] - explained + pointCost;
      if (cost < costs[end]) {
        costs[end] = cost;
        previous[end] = start;
      }
    }
  }
  const times = [count];
  while (times[0] > 0) times.unshift(previous[times[0]]);
  return times;
}

/** Least squares, whose equations are tridiagonal. Zero ends and level pieces keep their exact values. */
function fitValues(times: readonly number[], { samples, hasZeroEnds }: Signal): Float64Array {
  const last = times.length - 1;
  const [below, diagonal, above, right] = [0, 1, 2, 3].map(() => new Float64Array(last + 1));
  const pinned = new Map<number, number>();
  for (let k = 0; k < last; k++) {
    const piece = samples.subarray(times[k], times[k + 1]);
    piece.forEach((sample, ns) => {
      const share = (ns + 0.5) / piece.length;
      diagonal[k] += (1 - share) ** 2;
      diagonal[k + 1] += share ** 2;
      above[k] += share * (1 - share);
      right[k] += (1 - share) * sample;
      right[k + 1] += share * sample;
    });
    below[k + 1] = above[k];
    if (piece.every((sample) => Math.abs(sample - piece[0]) < 1e-10))
      pinned.set(k, piece[0]).set(k + 1, piece[0]);
  }
  if (hasZeroEnds) pinned.set(0, 0).set(last, 0);
  for (const [k, value] of pinned) [below[k], diagonal[k], above[k], right[k]] = [0, 1, 0, value];
  for (let k = 1; k <= last; k++) {
    const factor = below[k] / diagonal[k - 1];
    diagonal[k] -= factor * above[k - 1];
    right[k] -= factor * right[k - 1];
  }
  for (let k = last; k >= 0; k--) right[k] = (right[k] - above[k] * (right[k + 1] ?? 0)) / diagonal[k];
  return right;
}

/** In whole steps of the resolution, so that range and slew rate hold exactly. */
function ontoGrid(times: readonly number[], values: Float64Array, { limits, hasZeroEnds }: Signal): number[] {
  const { resolution } = limits;
  const [lowest, highest] = [stepsAtLeast(limits.min, resolution), stepsAtMost(limits.max, resolution)];
  const steps = Array.from(values, (value) =>
    Math.max(lowest, Math.min(Math.round(value / resolution), highest)),
  );
  const follow = (k: number, from: number): void => {
    const reach = largestRise(Math.abs(times[k] - times[from]), limits);
    steps[k] = Math.max(steps[from] - reach, Math.min(steps[k], steps[from] + reach));
  };
  const last = steps.length - 1;
  for (let k = 1; k <= last; k++) follow(k, k - 1);
  if (hasZeroEnds) steps[last] = 0;
  for (let k = last - 1; k > 0; k--) follow(k, k + 1);
  return steps.map((count) => count * resolution + 0);
}

function largestRise(ns: number, { slewRate, resolution }: SeriesLimits): number {
  return stepsAtMost((slewRate * ns) / 1000, resolution);
}
