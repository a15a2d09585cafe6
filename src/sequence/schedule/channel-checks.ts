import { type Channel, type Dmm, isDmm } from "../../devices/channel.js";
import { roundToDecimals } from "../../devices/coordinates.js";
import { type Violation, type ViolationCode, violation } from "../../devices/violations.js";
import { showValue } from "../../input/check.js";
import { range, sum, type Waveform } from "../waveforms/waveform.js";

/** A channel of the device under the name that a sequence gives it. */
export interface DeclaredChannel {
  readonly name: string;
  readonly channel: Channel;
  /** Set on a DMM: the weight of each spot of its map. */
  readonly weights?: readonly number[];
}

type Check = [isBroken: boolean, code: ViolationCode, value: number, limit: number | null, wording: Wording];

type Wording = (value: number, limit: number) => string;

/** The limits on values that a pulse breaks. Like Pulser, it judges a detuning at six decimals. */
export function pulseViolations(
  declared: DeclaredChannel,
  amplitude: Waveform,
  detuning: Waveform,
): Violation[] {
  const { channel } = declared;
  if (isDmm(channel)) return failed(declared, dmmChecks(channel, declared.weights ?? [], detuning));
  const { maxAmp, minAvgAmp, maxAbsDetuning } = channel;
  const peak = amplitude.max;
  const average = minAvgAmp > 0 ? sum(amplitude.sharedSamples) / amplitude.duration : 0;
  const { min, max } = detuning;
  const reach = roundToDecimals(Math.max(-min, max), 6);
  return failed(declared, [
    [
      peak > (maxAmp ?? Infinity),
      "amplitude-too-high",
      peak,
      maxAmp,
      (value, limit) => `is given an amplitude of ${value} rad/µs; lower it to at most ${limit} rad/µs`,
    ],
    [
      average > 0 && average < minAvgAmp,
      "average-amplitude-too-low",
      average,
      minAvgAmp,
      (value, limit) =>
        `is given a pulse whose amplitude averages ${value} rad/µs; raise that to at least ${limit} rad/µs`,
    ],
    [
      reach > (maxAbsDetuning ?? Infinity),
      "detuning-too-large",
      reach,
      maxAbsDetuning,
      (value, limit) => `is given a detuning of size ${value} rad/µs; keep it within ±${limit} rad/µs`,
    ],
  ]);
}

/** `what` is the thing that lasts, as in "a delay". */
export function durationViolations(declared: DeclaredChannel, duration: number, what: string): Violation[] {
  const { minDuration, maxDuration } = declared.channel;
  const given = `is given ${what} of ${duration} ns`;
  return failed(declared, [
    [
      duration < minDuration,
      "duration-too-short",
      duration,
      minDuration,
      () => `${given}; the shortest is ${minDuration} ns`,
    ],
    [
      duration > (maxDuration ?? Infinity),
      "duration-too-long",
      duration,
      maxDuration,
      () => `${given}; the longest is ${maxDuration} ns`,
    ],
  ]);
}

/** For a pulse that cannot be stretched. */
export function clockViolations(declared: DeclaredChannel, duration: number): Violation[] {
  const { clockPeriod } = declared.channel;
  const wording = () =>
    `is given a custom or composite waveform of ${duration} ns; make that a multiple of ${clockPeriod} ns`;
  return failed(declared, [
    [duration % clockPeriod !== 0, "duration-off-clock", duration, clockPeriod, wording],
  ]);
}

export function targetViolations(declared: DeclaredChannel, targets: number): Violation[] {
  const { maxTargets } = declared.channel;
  const wording = () => `is aimed at ${targets} atoms; it reaches at most ${maxTargets} at a time`;
  return failed(declared, [
    [targets > (maxTargets ?? Infinity), "too-many-targets", targets, maxTargets, wording],
  ]);
}

function dmmChecks(dmm: Dmm, weights: readonly number[], detuning: Waveform): Check[] {
  const { bottomDetuning, totalBottomDetuning, minAvgAbsDetuning } = dmm;
  const { min, max } = detuning;
  const lowest = roundToDecimals(min, 6);
  const onAtom = lowest * Math.max(0, range(weights).max);
  const total = lowest * sum(Float64Array.from(weights));
  const lightest = range(weights.filter((weight) => weight > 0)).min;
  const sizes = minAvgAbsDetuning > 0 ? detuning.sharedSamples : new Float64Array(1);
  const average = (lightest * sum(sizes.map((value) => Math.abs(roundToDecimals(value, 6))))) / sizes.length;
  return [
    [
      roundToDecimals(max, 6) > 0,
      "dmm-detuning-positive",
      max,
      0,
      (value) => `is given a detuning of ${value} rad/µs; a DMM's is never positive`,
    ],
    [
      onAtom < (bottomDetuning ?? -Infinity),
      "dmm-detuning-too-low",
      onAtom,
      bottomDetuning,
      (value, limit) => `detunes its heaviest spot by ${value} rad/µs; the floor is ${limit} rad/µs`,
    ],
    [
      total < (totalBottomDetuning ?? -Infinity),
      "dmm-total-too-low",
      total,
      totalBottomDetuning,
      (value, limit) =>
        `detunes its spots by ${value} rad/µs in all; the floor of that sum is ${limit} rad/µs`,
    ],
    [
      average > 0 && average < minAvgAbsDetuning,
      "dmm-average-too-small",
      average,
      minAvgAbsDetuning,
      (value, limit) =>
        `detunes its lightest spot by ${value} rad/µs on average; raise that to at least ${limit} rad/µs`,
    ],
  ];
}

function failed({ name }: DeclaredChannel, checks: readonly Check[]): Violation[] {
  return checks
    .filter(([isBroken]) => isBroken)
    .map(([, code, value, limit, wording]) => ({
      ...violation(code, `channel ${showValue(name)}`, value, limit as number, wording),
      channel: name,
    }));
}
