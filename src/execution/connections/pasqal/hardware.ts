import type { Device } from "../../../devices/device.js";
import { showValue } from "../../../input/check.js";
import { refuse } from "../../../input/refuse.js";
import { showNames } from "../../../sequence/refusals.js";
import type { Sequence } from "../../../sequence/sequence.js";
import type { Task } from "../../connection.js";
import { listingFaults } from "../../device-listing.js";
import { checkForHardware } from "../../hardware-checks.js";

/** Every other device type is hardware. */
export function isEmulatorType(deviceType: string): boolean {
  return /^EMU_[A-Z0-9_]+$/.test(deviceType);
}

/** The device type and specs of the QPU that has this type or this name. */
export function findQpu(devices: ReadonlyMap<string, Device>, name: string): [string, Device] {
  const qpus = [...devices].filter(([type]) => !isEmulatorType(type));
  const byType = qpus.filter(([type]) => type === name);
  const matches = byType.length > 0 ? byType : qpus.filter(([, device]) => device.name === name);
  if (matches.length === 1) return matches[0];
  const available = qpus.map(([type]) => type);
  const message =
    `${showValue(name)} is not exactly one of the provider's QPUs, which are: ${showNames(available)}. ` +
    ["Compile for a device from Device.fromConnection, or name the QPU.", ...listingFaults(devices)].join(
      " ",
    );
  refuse(message, { name, available });
}

/** The task on the QPU's specs of today, provided that the atoms feel exactly the same. */
export function movedToQpu(task: Task, qpu: Device): Task {
  const { sequence } = task;
  const isSame = JSON.stringify(sequence.device) === JSON.stringify(qpu);
  const moved = { ...task, sequence: isSame ? sequence : sequence.withNewDevice(qpu) };
  if (!isSame && physicsOf(sequence) !== physicsOf(moved.sequence)) {
    const message =
      `The sequence was made for ${sequence.device.name}, and would play differently on ${qpu.name} as it is ` +
      "today. Compile it for the device from Device.fromConnection.";
    refuse(message, { device: qpu.name });
  }
  checkForHardware(moved);
  return moved;
}

function physicsOf(sequence: Sequence): string {
  const channels = sequence.schedule.map(({ channel, slots, eomBlocks }) => [
    channel.modBandwidth,
    slots.map(({ startNs, endNs }) => [startNs, endNs]),
    eomBlocks,
    eomBlocks.length > 0 && channel.eomConfig,
  ]);
  const { interactionCoeff, interactionCoeffXY } = sequence.device;
  return JSON.stringify([interactionCoeff, sequence.magneticField && interactionCoeffXY, channels]);
}
