import { roundToDecimals } from "../../devices/coordinates.js";
import { type Waveform as PlayedWaveform, range, sum } from "../../sequence/waveforms/waveform.js";
import type { Waveform } from "../waveforms/waveform.js";
import type { Demand } from "./demand.js";
import { type LoweredDrive, mapFloors, safeLimit } from "./lower.js";
import { type DrivePlan, ticksWithin } from "./plan.js";
import type { Schedule } from "./schedule.js";

/** The limit on one waveform's peak, and where its samples will be. */
export interface PeakDemand extends Demand {
  readonly waveformsIn: (lowered: LoweredDrive) => readonly PlayedWaveform[];
}

/** The limits on the amplitude, the detuning and each map, at the waveforms' own extrema. */
export function peakDemands({ channel, pulses, maps }: DrivePlan): PeakDemand[] {
  const demands: PeakDemand[] = [];
  const add = (
    limit: number | null,
    demand: Omit<PeakDemand, "quantity" | "bound" | "deviceLimit">,
  ): void => {
    if (limit === null || demand.size === 0) return;
    demands.push({ ...demand, quantity: "energy", bound: "max", deviceLimit: limit });
  };
  add(channel.maxAmp, {
    code: "amplitude-too-high",
    culprit: "the highest amplitude",
    size: peakOf(pulses.map(({ amplitude }) => amplitude)),
    waveformsIn: (lowered) => lowered.pulses.map(({ amplitude }) => amplitude),
  });
  add(channel.maxAbsDetuning, {
    code: "detuning-too-large",
    culprit: "the largest absolute detuning",
    size: peakOf(pulses.map(({ detuning }) => detuning)),
    waveformsIn: (lowered) => lowered.pulses.map(({ detuning }) => detuning),
  });
  maps.forEach((map, k) => {
    const { perAtom, total } = mapFloors(map);
    const shared = {
      size: peakOf(map.pieces.filter((piece) => piece !== undefined)),
      isNegative: true,
      waveformsIn: (lowered: LoweredDrive) => lowered.maps[k],
    };
    const lowest = `the lowest value of ${mapName(k, maps.length)}`;
    add(perAtom, { ...shared, code: "dmm-detuning-too-low", culprit: `${lowest}, for its largest weight,` });
    add(total, { ...shared, code: "dmm-total-too-low", culprit: `${lowest}, for the sum of its weights,` });
  });
  return demands;
}

/** The limits on the length of the whole and of each pulse, as they fall on the clock. */
export function durationDemands(plan: DrivePlan, timing: Schedule): Demand[] {
  const { channel, pulses, maps, tickNs } = plan;
  const channels = [channel, ...maps.map(({ dmm }) => dmm)];
  const longest = ticksWithin(
    Math.min(...channels.map(({ maxDuration }) => maxDuration ?? Infinity)),
    tickNs,
  );
  const whole: Demand = {
    code: "sequence-too-long",
    culprit: "the drive's duration",
    quantity: "time",
    bound: "max",
    size: plan.duration,
    deviceLimit: plan.longestNs,
    played: timing.durationNs,
  };
  const ofPulses = pulses.flatMap(({ amplitude }, k): Demand[] => {
    const culprit = pulses.length > 1 ? `the duration of pulse ${k + 1}` : whole.culprit;
    const pulse = { ...whole, culprit, size: amplitude.duration, played: timing.pulseNs[k] };
    const floor: Demand = {
      ...pulse,
      code: "duration-too-short",
      bound: "min",
      deviceLimit: plan.shortestNs,
    };
    if (longest >= whole.deviceLimit) return [floor];
    return [floor, { ...pulse, code: "duration-too-long", deviceLimit: longest }];
  });
  return [whole, ...ofPulses];
}

/** The peaks as sampled. A Blackman window's samples rise a little above its curve. */
export function sampledPeaks(peaks: readonly PeakDemand[], lowered: LoweredDrive): Demand[] {
  return peaks.map((demand) => {
    const ranges = demand.waveformsIn(lowered).map(({ sharedSamples }) => range(sharedSamples));
    const played = ranges.reduce((peak, { min, max }) => Math.max(peak, -min, max), 0);
    return {
      ...demand,
      played,
      deviceLimit: safeLimit(demand.deviceLimit, demand.code === "amplitude-too-high"),
    };
  });
}

/** The floors under each pulse's average, which spare a pulse that is all zero. */
export function averageDemands(
  { channel, maps }: DrivePlan,
  lowered: LoweredDrive,
  energyUnit: number,
): Demand[] {
  const count = lowered.pulses.length;
  const average = (code: Demand["code"], name: string, deviceLimit: number) => {
    return ({ sharedSamples }: PlayedWaveform, k: number): Demand[] => {
      if (deviceLimit === 0) return [];
      const judged =
        name === "amplitude" ? sharedSamples : sharedSamples.map((value) => roundToDecimals(value, 6));
      const played = Math.abs(sum(judged)) / judged.length;
      const culprit = `the average ${name}${count > 1 ? ` in pulse ${k + 1}` : ""}`;
      const size = played / energyUnit;
      return played === 0
        ? []
        : [{ code, culprit, quantity: "energy", bound: "min", size, deviceLimit, played }];
    };
  };
  const ofMaps = maps.flatMap(({ dmm, weights }, k) => {
    const least = [...weights.values()].reduce(
      (min, weight) => (weight > 0 ? Math.min(min, weight) : min),
      1,
    );
    const name = `size of ${mapName(k, maps.length)}`;
    return lowered.maps[k].flatMap(average("dmm-average-too-small", name, dmm.minAvgAbsDetuning / least));
  });
  const amplitudes = lowered.pulses.map(({ amplitude }) => amplitude);
  return [
    ...amplitudes.flatMap(average("average-amplitude-too-low", "amplitude", channel.minAvgAmp)),
    ...ofMaps,
  ];
}

export function peakOf(waveforms: readonly Waveform[]): number {
  return waveforms.reduce((peak, waveform) => Math.max(peak, waveform.max(), -waveform.min()), 0);
}

function mapName(position: number, count: number): string {
  return count > 1 ? `weighted detuning ${position + 1}` : "the weighted detuning";
}
