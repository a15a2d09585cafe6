import { Device } from "../devices/device.js";
import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import type { JsonSource } from "../input/json.js";

/** A provider's devices. Specs that cannot be read cost no other device, and `unreadable` says why, by name. */
export function readDeviceListing(
  specs: Iterable<readonly [string, unknown]>,
): Map<string, Device> & { readonly unreadable: ReadonlyMap<string, string> } {
  const [devices, unreadable] = [new Map<string, Device>(), new Map<string, string>()];
  for (const [name, json] of specs) {
    try {
      devices.set(name, Device.fromJSON(json as JsonSource));
    } catch (error) {
      if (!(error instanceof RydkitError)) throw error;
      unreadable.set(name, `The specs of ${showValue(name)} cannot be read. ${error.message}`);
    }
  }
  return Object.defineProperty(devices, "unreadable", { value: unreadable }) as ReturnType<
    typeof readDeviceListing
  >;
}

/** Why each device that a listing lacks could not be read. */
export function listingFaults(listing: object): string[] {
  return [...((listing as { unreadable?: ReadonlyMap<string, string> }).unreadable?.values() ?? [])];
}
