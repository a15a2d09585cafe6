import type { Channel, Dmm } from "../../devices/channel.js";
import { roundToDecimals } from "../../devices/coordinates.js";
import type { Device } from "../../devices/device.js";
import { MAX_DURATION_NS } from "../../sequence/limits.js";
import { byWeights, type Drive, type DrivePart, joinParts } from "../drive.js";
import { padded, straightened } from "../waveforms/join.js";
import type { Waveform } from "../waveforms/waveform.js";
import type { WeightedDetuning } from "../weighted-detuning.js";
import { CompilationError, type CompilationViolation } from "./errors.js";

/** The parts of a drive in a row that share a phase. */
export interface PlannedPulse {
  readonly amplitude: Waveform;
  readonly detuning: Waveform;
  readonly phase: number;
}

/** One set of weights, and the modulator that plays it. */
export interface PlannedMap {
  readonly dmm: Dmm;
  readonly weights: ReadonlyMap<string, number>;
  /** What it plays from the start of each pulse, up to the last pulse in which it plays. */
  readonly pieces: readonly (Waveform | undefined)[];
}

/** A drive as a device's channels will play it, still dimensionless. */
export interface DrivePlan {
  readonly channel: Channel;
  readonly pulses: readonly PlannedPulse[];
  readonly maps: readonly PlannedMap[];
  /** That of the pulses. */
  readonly pulsesDuration: number;
  /** That of the whole drive: a map may play on after the last pulse. */
  readonly duration: number;
  /** Every channel in use can start and stop on a multiple of it. */
  readonly tickNs: number;
  /** The shortest pulse that every channel in use plays, in whole ticks. */
  readonly shortestNs: number;
  /** The longest sequence that the clock, the device and the compiler allow. */
  readonly longestNs: number;
  /** A bound, in rad, on the phase by which rounding the weights turns any one atom. */
  readonly weightRounding: number;
  /** Channels that the device lacks. */
  readonly violations: readonly CompilationViolation[];
}

/** The pass that groups a drive into pulses and detuning maps, and gives each a channel. */
export function planDrive(drive: Drive, device: Device): DrivePlan {
  const channel = device.globalRydberg;
  if (!channel) {
    const message = "The drive needs a global Rydberg channel, and the device has none.";
    throw new CompilationError(device.name, [
      { code: "no-global-channel", culprit: "the drive", value: 1, limit: 0, message },
    ]);
  }
  // Darkness lowers the averages of the pulse that it joins.
  const mayJoinDarkness = channel.minAvgAmp === 0 && device.dmms.every((dmm) => dmm.minAvgAbsDetuning === 0);
  const blocks = runsOfOnePhase(mayJoinDarkness ? withPhaseOfLight(drive.parts) : drive.parts).map(joinParts);
  const wanted = new Map<string, { weights: PlannedMap["weights"]; pieces: (Waveform | undefined)[] }>();
  const pulses = blocks.map((block, k): PlannedPulse => {
    const felt = block.weightedDetunings
      .map(withRoundedWeights)
      .filter(({ weights }) => [...weights.values()].some(Boolean));
    for (const [key, { weights, waveform }] of byWeights(felt)) {
      const map = wanted.get(key) ?? { weights, pieces: [] };
      map.pieces[k] = straightened(waveform);
      wanted.set(key, map);
    }
    const mayEndEarly = k === blocks.length - 1 && felt.length === block.weightedDetunings.length;
    const filled = (waveform: Waveform): Waveform =>
      straightened(mayEndEarly ? waveform : padded(waveform, block.duration));
    return { amplitude: filled(block.amplitude), detuning: filled(block.detuning), phase: block.phase };
  });
  const maps = [...wanted.values()].flatMap(({ weights, pieces }, k) => {
    const dmm = device.dmms[k] ?? (device.reusableChannels ? device.dmms[0] : undefined);
    return dmm ? [{ dmm, weights, pieces: Array.from(pieces) }] : [];
  });
  const tickNs = maps.reduce(
    (tick, { dmm }) => leastCommonMultiple(tick, dmm.clockPeriod),
    channel.clockPeriod,
  );
  const minDuration = Math.max(channel.minDuration, ...maps.map(({ dmm }) => dmm.minDuration));
  return {
    channel,
    pulses,
    maps,
    pulsesDuration: pulses.reduce((sum, { amplitude }) => sum + amplitude.duration, 0),
    duration: blocks.reduce((sum, { duration }) => sum + duration, 0),
    tickNs,
    shortestNs: tickNs * Math.ceil(minDuration / tickNs),
    longestNs: ticksWithin(Math.min(device.maxSequenceDuration ?? Infinity, MAX_DURATION_NS), tickNs),
    weightRounding: blocks
      .flatMap((block) => block.weightedDetunings)
      .reduce((sum, map) => sum + lostPhase(map), 0),
    violations: maps.length < wanted.size ? [tooFewDmms(wanted.size, maps.length)] : [],
  };
}

/** The longest time within a limit that the clock allows. */
export function ticksWithin(limitNs: number, tickNs: number): number {
  return tickNs * Math.floor(limitNs / tickNs);
}

export function isSamePhase(a: number, b: number): boolean {
  return Math.abs(Math.sin((a - b) / 2)) < 1e-14;
}

/** Pulser keeps six decimals of a weight, and the floors must hold for those. */
function withRoundedWeights({ weights, waveform }: WeightedDetuning): WeightedDetuning {
  return {
    weights: new Map(Array.from(weights, ([atom, weight]) => [atom, roundToDecimals(weight, 6)])),
    waveform,
  };
}

function lostPhase({ weights, waveform }: WeightedDetuning): number {
  let change = 0;
  for (const weight of weights.values())
    change = Math.max(change, Math.abs(weight - roundToDecimals(weight, 6)));
  return -change * waveform.min() * waveform.duration;
}

/** A dark part has no phase to keep. With that of the light before it, it needs no pulse of its own. */
function withPhaseOfLight(parts: readonly DrivePart[]): DrivePart[] {
  const isLit = parts.map(({ amplitude }) => amplitude.max() > 0);
  let { phase } = parts[Math.max(isLit.indexOf(true), 0)];
  return parts.map((part, k) => {
    if (isLit[k]) phase = part.phase;
    return { ...part, phase };
  });
}

function runsOfOnePhase(parts: readonly DrivePart[]): DrivePart[][] {
  const runs: DrivePart[][] = [];
  for (const part of parts) {
    const run = runs.at(-1);
    if (run && isSamePhase(run[0].phase, part.phase)) run.push(part);
    else runs.push([part]);
  }
  return runs;
}

function tooFewDmms(value: number, limit: number): CompilationViolation {
  const message =
    limit === 0
      ? "The drive has weighted detunings, but the device has no detuning map modulator. Use one that has, such as AnalogDeviceWithDMM."
      : `The drive has ${value} sets of weights, but the device holds ${limit} for a whole sequence. Give the weighted detunings the same weights.`;
  return { code: "too-few-dmms", culprit: "the weighted detunings", value, limit, message };
}

function leastCommonMultiple(a: number, b: number): number {
  const divisor = (x: number, y: number): number => (y === 0 ? x : divisor(y, x % y));
  return (a * b) / divisor(a, b);
}
