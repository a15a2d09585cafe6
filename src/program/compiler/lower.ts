import { roundToDecimals } from "../../devices/coordinates.js";
import { refuse } from "../../input/refuse.js";
import {
  CompositeWaveform,
  ConstantWaveform,
  CustomWaveform,
  InterpolatedWaveform,
  RampWaveform,
} from "../../sequence/waveforms/basic.js";
import type { Waveform as PlayedWaveform } from "../../sequence/waveforms/waveform.js";
import { BlackmanWaveform } from "../../sequence/waveforms/windows.js";
import { Blackman } from "../waveforms/blackman.js";
import { Interpolated } from "../waveforms/interpolated.js";
import { Constant, Delay, Ramp } from "../waveforms/linear.js";
import { isPlain, segmentsOf, type Waveform } from "../waveforms/waveform.js";
import { LIMIT_TOLERANCE } from "./demand.js";
import type { DrivePlan, PlannedMap } from "./plan.js";
import { shareOut } from "./round-to-sum.js";
import type { Schedule, TimedWaveform } from "./schedule.js";

/** A drive in ns and rad/µs. */
export interface LoweredDrive {
  readonly pulses: readonly { readonly amplitude: PlayedWaveform; readonly detuning: PlayedWaveform }[];
  /** For each map, what it plays back to back from time 0. */
  readonly maps: readonly (readonly PlayedWaveform[])[];
}

/** The values that a channel takes: up to `limit` in size, and of one sign unless `sign` is 0. */
export interface Range {
  readonly limit: number | null;
  readonly sign: -1 | 0 | 1;
}

/** Values stay this share inside a limit, so that no other tool's arithmetic lifts them over it. */
const MARGIN = 1e-13;

/** The largest size of sample that surely passes. Pulser judges a detuning after rounding it to six decimals. */
export function safeLimit(limit: number, isAmplitude: boolean): number {
  const inside = limit * (1 - MARGIN);
  return isAmplitude || roundToDecimals(inside, 6) <= inside ? inside : Math.floor(inside * 1e6) / 1e6;
}

/** The pass that turns each waveform into the device's own kinds, in whole ns. */
export function lower(plan: DrivePlan, timing: Schedule, energyUnit: number): LoweredDrive {
  const { maxAmp, maxAbsDetuning } = plan.channel;
  const pulses = plan.pulses.map(({ amplitude, detuning }, k) => {
    const ns = timing.pulseNs[k];
    return {
      amplitude: lowerWaveform({ waveform: amplitude, ns }, energyUnit, { limit: maxAmp, sign: 1 }),
      detuning: lowerWaveform({ waveform: detuning, ns }, energyUnit, { limit: maxAbsDetuning, sign: 0 }),
    };
  });
  const maps = (timing.maps ?? []).map((pieces, k) =>
    pieces.map((piece) => lowerWaveform(piece, energyUnit, mapRange(plan.maps[k]))),
  );
  return { pulses, maps };
}

export function mapRange(map: PlannedMap): Range {
  const { perAtom, total } = mapFloors(map);
  return { limit: Math.min(perAtom ?? Infinity, total ?? Infinity), sign: -1 };
}

/** How far below zero a map's waveform may go, in rad/µs, before one atom or all together reach the floor. */
export function mapFloors({ dmm, weights }: PlannedMap): { perAtom: number | null; total: number | null } {
  const values = [...weights.values()];
  const depth = (floor: number | null, weight: number): number | null =>
    floor === null ? null : Math.abs(floor) / weight;
  return {
    perAtom: depth(
      dmm.bottomDetuning,
      values.reduce((max, weight) => Math.max(max, weight), 0),
    ),
    total: depth(
      dmm.totalBottomDetuning,
      values.reduce((sum, weight) => sum + weight, 0),
    ),
  };
}

/** A waveform's segments, each with its share of the time. Some may get none. */
export function timedSegments({ waveform, ns }: TimedWaveform): TimedWaveform[] {
  const segments = segmentsOf(waveform);
  const shares = shareOut(
    ns,
    segments.map(({ duration }) => duration),
    waveform.duration,
  );
  return segments.map((segment, k) => ({ waveform: segment, ns: shares[k] }));
}

/** Whether the device has no kind for it, so that it becomes a list of samples. */
export function isSampled(waveform: Waveform): boolean {
  if (isPlain(waveform, Interpolated)) return waveform.interpolator === "linear";
  return ![Delay, Constant, Ramp, Blackman].some((kind) => isPlain<Waveform>(waveform, kind));
}

/** From a waveform's values to rad/µs. A wrong sign passes as 0 where it is mere rounding beside the peak. */
export function converter(
  { limit, sign }: Range,
  energyUnit: number,
  waveform: Waveform,
): (value: number) => number {
  const ceiling = limit ?? Infinity;
  const highest = safeLimit(ceiling, sign > 0);
  let slack: number | undefined;
  return (value) => {
    if (sign * value < 0) {
      slack ??= LIMIT_TOLERANCE * Math.max(waveform.max(), -waveform.min());
      if (Math.abs(value) <= slack) return 0;
      const fault = `reaches ${value}, but cannot be ${sign > 0 ? "negative" : "positive"}`;
      refuse(`The waveform ${waveform} ${fault}.`, { value });
    }
    const size = Math.abs(value) * energyUnit;
    // More than a hair over the limit is left as it is, for the checks to find.
    const isWithin = size <= ceiling * (1 + 2 * LIMIT_TOLERANCE);
    return Math.sign(value) * (isWithin ? Math.min(size, highest) : size) + 0;
  };
}

function lowerWaveform(timed: TimedWaveform, energyUnit: number, allowed: Range): PlayedWaveform {
  const convert = converter(allowed, energyUnit, timed.waveform);
  const segments = timedSegments(timed)
    .filter(({ ns }) => ns > 0)
    .map((segment) => lowerSegment(segment, convert, energyUnit));
  return segments.length === 1 ? segments[0] : new CompositeWaveform(...segments);
}

function lowerSegment(
  { waveform, ns }: TimedWaveform,
  convert: (value: number) => number,
  energyUnit: number,
): PlayedWaveform {
  if (isPlain(waveform, Constant)) return new ConstantWaveform(ns, convert(waveform.value));
  // One sample has no shape, and two of a Blackman window would both be zero.
  if (ns <= (isPlain(waveform, Blackman) ? 2 : 1) || waveform.function === Delay.prototype.function) {
    return new ConstantWaveform(ns, convert(waveform.integral() / waveform.duration));
  }
  if (isPlain(waveform, Ramp)) {
    return new RampWaveform(ns, convert(waveform.initialValue), convert(waveform.finalValue));
  }
  if (isPlain(waveform, Blackman)) {
    return new BlackmanWaveform(ns, ((waveform.area / waveform.duration) * energyUnit * ns) / 1000);
  }
  if (isPlain(waveform, Interpolated) && !isSampled(waveform)) {
    return new InterpolatedWaveform(ns, waveform.values.map(convert), { times: waveform.times });
  }
  // As in a ramp, the first sample is the start value and the last one the end value.
  const sample = (k: number): number => convert(waveform.evaluate(waveform.duration * (k / (ns - 1))));
  return new CustomWaveform(Float64Array.from({ length: ns }, (_, k) => sample(k)));
}
