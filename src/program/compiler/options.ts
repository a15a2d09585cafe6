import { Device } from "../../devices/device.js";
import { showValue } from "../../input/check.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import type { Checked } from "../../input/rules.js";
import { oneOf, optional, positiveShare, sizeOrInfinity, withDefault } from "../../input/rules.js";

/** "max-energy" picks the shortest sequence that the device allows; "working-point" applies the device's current units. */
export const CompilerProfile = {
  /** Rescales the program to the highest energy, and so the shortest time, that the device allows. */
  MAX_ENERGY: "max-energy",
  /** Applies the device's current units, and never rescales. */
  WORKING_POINT: "working-point",
} as const;
export type CompilerProfile = (typeof CompilerProfile)[keyof typeof CompilerProfile];

export interface CompileOptions {
  /** Default: "max-energy". */
  readonly profile?: CompilerProfile;
  /**
   * Stretches the drive to this share, above 0 and up to 1, of the device's longest sequence.
   * Energies stay as they are, so this changes the physics; it suits adiabatic sweeps.
   */
  readonly deviceMaxDurationRatio?: number;
  /**
   * How far rounding may move the running integrals of amplitude and detuning, in rad, before each sample becomes
   * the program's mean over its ns. 0 always takes the means; Infinity always rounds as QoolQit does. Default: 0.05.
   */
  readonly maxDriftRad?: number;
}

export const DEFAULT_MAX_DRIFT_RAD = 0.05;

const compileOptions = {
  profile: withDefault(oneOf(...Object.values(CompilerProfile)), CompilerProfile.MAX_ENERGY),
  deviceMaxDurationRatio: optional(positiveShare),
  maxDriftRad: withDefault(sizeOrInfinity, DEFAULT_MAX_DRIFT_RAD),
};

export function checkCompileOptions(device: Device, options: CompileOptions): Checked<typeof compileOptions> {
  if (!(device instanceof Device))
    refuse(`The compiler needs a device, such as new AnalogDevice(), got ${showValue(device)}.`);
  const checked = checkOptions(compileOptions, options, "compile options");
  if (checked.deviceMaxDurationRatio !== undefined && device.maxSequenceDuration === null) {
    refuse(
      `A duration ratio is a share of the device's longest sequence, but ${device.name} has no such limit. Leave it out.`,
    );
  }
  return checked;
}
