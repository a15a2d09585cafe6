import {
  CompositeWaveform,
  ConstantWaveform,
  CustomWaveform,
  RampWaveform,
} from "../../sequence/waveforms/basic.js";
import { type Waveform as PlayedWaveform, range, sum } from "../../sequence/waveforms/waveform.js";
import { joined } from "../waveforms/join.js";
import type { Waveform } from "../waveforms/waveform.js";
import { converter, type LoweredDrive, mapRange, type Range } from "./lower.js";
import { meansOf } from "./means.js";
import type { DrivePlan } from "./plan.js";
import type { Averaging, Schedule } from "./schedule.js";

/** Fewer samples in a line are not worth a waveform of their own. */
const SHORTEST_LINE_NS = 16;
/** Samples this close to a line, as a share of the peak, are on it. */
const STRAIGHT = 1e-11;

/** The pass that plays in each ns the program's mean over it, which keeps every running integral. */
export function lowerMeans(
  plan: DrivePlan,
  timing: Schedule,
  energyUnit: number,
  { mayOvershoot }: Averaging,
): LoweredDrive {
  const { channel, pulses, tickNs, shortestNs } = plan;
  const starts = [0];
  for (const ns of timing.pulseNs) starts.push(starts[starts.length - 1] + ns);
  const slicesOf = (pieces: readonly (Waveform | undefined)[], lastEndNs = starts[pulses.length]) => {
    const { means } = meansOf(pieces, plan, timing);
    return pulses.map((_, k) => means.subarray(starts[k], k < pulses.length - 1 ? starts[k + 1] : lastEndNs));
  };
  const played = (means: Float64Array, allowed: Range, whole: Waveform): PlayedWaveform =>
    compact(means.map(converter(allowed, energyUnit, whole)));

  const ceiling = mayOvershoot ? Infinity : (channel.maxAmp ?? Infinity) / energyUnit;
  const amplitudes = slicesOf(pulses.map(({ amplitude }) => amplitude)).map((means, k) =>
    // A phase changes on a tick, so light beside it goes to the wrong pulse. Left so, those errors would add up.
    pulses.length > 1
      ? withSum(means, pulses[k].amplitude.integral() * timing.axis.nsPerUnit, ceiling)
      : means,
  );
  const detunings = slicesOf(pulses.map(({ detuning }) => detuning));
  const maps = plan.maps.map((map) => {
    const slices = slicesOf(map.pieces, timing.durationNs);
    const last = Math.max(
      slices.findLastIndex((means) => means.some(Boolean)),
      0,
    );
    const endNs = tickNs * Math.ceil((slices[last].findLastIndex(Boolean) + 1) / tickNs);
    const playing = [...slices.slice(0, last), slices[last].subarray(0, Math.max(endNs, shortestNs))];
    const whole = joined(map.pieces.filter((piece) => piece !== undefined));
    return playing.map((means) => played(means, mapRange(map), whole));
  });
  return {
    pulses: pulses.map(({ amplitude, detuning }, k) => ({
      amplitude: played(amplitudes[k], { limit: channel.maxAmp, sign: 1 }, amplitude),
      detuning: played(detunings[k], { limit: channel.maxAbsDetuning, sign: 0 }, detuning),
    })),
    maps,
  };
}

/** The samples scaled to a sum, as far as the ceiling allows. */
function withSum(samples: Float64Array, wanted: number, ceiling: number): Float64Array {
  const total = sum(samples);
  return total > 0 ? samples.map((value) => Math.min(value * (wanted / total), ceiling)) : samples;
}

/** The samples as constants and ramps where they lie on lines, and as lists between those. */
function compact(samples: Float64Array): PlayedWaveform {
  const { min, max } = range(samples);
  const slack = STRAIGHT * Math.max(max, -min);
  if (max - min <= slack) return new ConstantWaveform(samples.length, samples[0]);
  const parts: PlayedWaveform[] = [];
  let listed = 0;
  for (let start = 0, end = 0; start < samples.length; start = Math.max(start + 1, end - 1)) {
    const slope = samples[start + 1] - samples[start];
    for (end = start + 1; Math.abs(samples[end] - samples[start] - slope * (end - start)) <= slack; ) end++;
    const from = Math.max(start, listed);
    if (end - from < Math.max(SHORTEST_LINE_NS, samples.length / 10_000)) continue;
    if (listed < from) parts.push(new CustomWaveform(samples.subarray(listed, from)));
    const [first, last] = [samples[from], samples[end - 1]];
    const isLevel = Math.abs(last - first) <= slack;
    parts.push(isLevel ? new ConstantWaveform(end - from, first) : new RampWaveform(end - from, first, last));
    listed = end;
  }
  if (listed < samples.length) parts.push(new CustomWaveform(samples.subarray(listed)));
  return parts.length === 1 ? parts[0] : new CompositeWaveform(...parts);
}
