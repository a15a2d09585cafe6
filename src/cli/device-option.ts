import { existsSync } from "node:fs";
import { DEVICE_NAMES, findDevice } from "../devices/built-in.js";
import { Device } from "../devices/device.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import type { Context } from "./context.js";
import { readInput } from "./files.js";

export const DEVICE_CHOICES = `${DEVICE_NAMES.join(", ")}, or a Pulser device file`;

/** A built-in device by name, or the one in a Pulser device file. */
export async function readDevice(context: Context, nameOrPath: string): Promise<Device> {
  const builtIn = findDevice(nameOrPath);
  if (builtIn) return builtIn;
  if (nameOrPath === "-" || /[./\\]/.test(nameOrPath) || existsSync(nameOrPath)) {
    return readInput(context, nameOrPath, ["device"], (bytes) => Device.fromJSON(bytes));
  }
  const message = `There is no device ${showValue(nameOrPath)}. Choose from: ${DEVICE_CHOICES}.`;
  refuse(message);
}
