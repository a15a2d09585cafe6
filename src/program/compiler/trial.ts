import type { Device } from "../../devices/device.js";
import { type CompilationUnits, type Demand, isMet } from "./demand.js";
import { averageDemands, durationDemands, type PeakDemand, sampledPeaks } from "./drive-demands.js";
import { type LoweredDrive, lower } from "./lower.js";
import { lowerMeans } from "./lower-means.js";
import type { Placement } from "./place.js";
import type { DrivePlan } from "./plan.js";
import { type Averaging, type Schedule, schedule, scheduleMeans } from "./schedule.js";

/** What stays the same from one scale to the next. */
export interface Job {
  readonly device: Device;
  readonly plan: DrivePlan;
  readonly peaks: readonly PeakDemand[];
  readonly durationRatio?: number;
  /** Without it, each segment keeps its shape in whole ns. */
  readonly averaging?: Averaging;
}

/** A program at one scale. */
export interface Trial {
  /** Under a duration ratio, `time` holds the stretch too. */
  readonly units: CompilationUnits;
  readonly placement: Placement;
  readonly timing: Schedule;
  /** Left out when the durations do not fit. */
  readonly lowered?: LoweredDrive;
  /** The limits that it breaks. */
  readonly broken: readonly Demand[];
}

/** Lowers the program with these units, and holds the result against every limit that a scale can move. */
export function tryUnits(job: Job, placement: Placement, factors: CompilationUnits): Trial {
  const { plan, peaks, durationRatio, averaging } = job;
  const time =
    durationRatio === undefined || plan.duration === 0 ? factors.time : stretchedTime(job, durationRatio);
  const units = { time, energy: factors.energy, distance: factors.distance };
  const unmet = (demands: readonly (Demand | undefined)[]): Demand[] =>
    demands.filter((demand): demand is Demand => demand !== undefined && !isMet(demand, units));
  const timing = averaging ? scheduleMeans(plan, time) : schedule(plan, time);
  const advice =
    durationRatio === undefined
      ? undefined
      : "The duration ratio fixes the total, so you may change that instead.";
  const durations = unmet(durationDemands(plan, timing)).map((demand) => ({ ...demand, advice }));
  const geometry = unmet([placement.gap, placement.radius]);
  const canLower = timing.pulseNs.every((ns) => ns > 0) && timing.durationNs <= affordableNs(job);
  let lowered: LoweredDrive | undefined;
  if (canLower)
    lowered = averaging
      ? lowerMeans(plan, timing, units.energy, averaging)
      : lower(plan, timing, units.energy);
  // A peak must fit both as drawn and as sampled.
  const fitting = peaks.filter((peak) => isMet(peak, units));
  const sampled = lowered
    ? [...sampledPeaks(fitting, lowered), ...averageDemands(plan, lowered, units.energy)]
    : [];
  return {
    units,
    placement,
    timing,
    lowered,
    broken: [...unmet([...peaks, ...sampled]), ...durations, ...geometry],
  };
}

/** The ratio sets the pulses' length. A map that outlasts them must still end in time. */
function stretchedTime({ device, plan }: Job, ratio: number): number {
  return Math.min(
    (ratio * (device.maxSequenceDuration as number)) / plan.pulsesDuration,
    plan.longestNs / plan.duration,
  );
}

/** A drive that is too long is still sampled, to list its other faults, while that is quick. */
function affordableNs({ plan }: Job): number {
  return Math.max(plan.longestNs, 100_000);
}
