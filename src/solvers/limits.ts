import type { Device } from "../devices/device.js";

/** Where a device sets no limit, the solvers keep to AnalogDevice's, in µm, ns and rad/µs. */
const DEFAULT_DISTANCE = 5;
const DEFAULT_DURATION = 6000;
const DEFAULT_AMPLITUDE = 4 * Math.PI;
const DEFAULT_DETUNING = 40 * Math.PI;

/** The limits of the global drive, in rad/µs. */
export function driveLimits({
  globalRydberg: channel,
}: Device): Record<"maxAmp" | "maxAbsDetuning" | "minAvgAmp", number> {
  return {
    maxAmp: channel?.maxAmp ?? DEFAULT_AMPLITUDE,
    maxAbsDetuning: channel?.maxAbsDetuning ?? DEFAULT_DETUNING,
    minAvgAmp: channel?.minAvgAmp ?? 0,
  };
}

export function leastDistanceUm(device: Device): number {
  return device.minAtomDistance || DEFAULT_DISTANCE;
}

/** The interaction in rad/µs of two atoms as close as they can be. */
export function strongestInteraction(device: Device): number {
  return device.rabiFromBlockade(leastDistanceUm(device));
}

export function longestSweepNs(device: Device): number {
  return Math.min(device.maxSequenceDuration ?? Infinity, DEFAULT_DURATION);
}

/** An energy as a share of the strongest interaction, if it turns a phase by `radians` during the sweep. */
export function shareForPhase(device: Device, radians: number): number {
  return (1000 * radians) / longestSweepNs(device) / strongestInteraction(device);
}
