import { z } from "zod";
import { Device } from "../../devices/device.js";
import { checkArgument, showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";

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
}

const compileOptions = z.strictObject({
  profile: z.enum(CompilerProfile).default(CompilerProfile.MAX_ENERGY),
  deviceMaxDurationRatio: z.number().positive().max(1).optional(),
});

export function checkOptions(device: Device, options: CompileOptions): z.output<typeof compileOptions> {
  if (!(device instanceof Device))
    refuse(`The compiler needs a device, such as new AnalogDevice(), got ${showValue(device)}.`);
  const checked = checkArgument(compileOptions, options, "compile options");
  if (checked.deviceMaxDurationRatio !== undefined && device.maxSequenceDuration === null) {
    refuse(
      `A duration ratio is a share of the device's longest sequence, but ${device.name} has no such limit. Leave it out.`,
    );
  }
  return checked;
}
