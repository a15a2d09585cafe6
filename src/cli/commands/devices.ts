import type { Command } from "commander";
import { availableDefaultDevices, DEVICE_NAMES } from "../../devices/built-in.js";
import { isDmm } from "../../devices/channel.js";
import { Device } from "../../devices/device.js";
import { listingFaults } from "../../execution/device-listing.js";
import { formatNumber } from "../../input/number-text.js";
import { addConnectionOptions, type ConnectionFlags, connect } from "../connection-options.js";
import type { Context } from "../context.js";
import { DEVICE_CHOICES, readDevice } from "../device-option.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { type Cell, formatTable } from "../table.js";
import { printableLine } from "../text.js";

const LIMITS: Readonly<Record<string, (device: Device) => number | null | undefined>> = {
  level: (device) => device.rydbergLevel,
  atoms: (device) => device.maxAtomNum,
  "gap (µm)": (device) => device.minAtomDistance,
  "radius (µm)": (device) => device.maxRadialDistance,
  "duration (ns)": (device) => device.maxSequenceDuration,
  "Ω (rad/µs)": (device) => device.globalRydberg?.maxAmp,
  "|δ| (rad/µs)": (device) => device.globalRydberg?.maxAbsDetuning,
  DMMs: (device) => device.dmms.length,
};

export function define(command: Command, context: Context): void {
  addOutputOptions(addConnectionOptions(command.argument("[device]", DEVICE_CHOICES)), "devices").action(
    async (name: string | undefined, flags: OutputFlags & ConnectionFlags) => {
      const connection = flags.remote && (await connect(context, flags));
      const remote = connection && {
        fetchAvailableDevices: () => connection.fetchAvailableDevices({ signal: context.signal }),
      };
      if (name !== undefined) {
        const device = await (remote ? Device.fromConnection(remote, name) : readDevice(context, name));
        return writeResult(context, flags, device, () => describe(device));
      }
      const listing = await remote?.fetchAvailableDevices();
      context.warn(listing ? listingFaults(listing) : []);
      const devices = listing
        ? Array.from(listing, ([name, device]) => ({
            name,
            device,
          }))
        : availableDefaultDevices().map((device, k) => ({ name: DEVICE_NAMES[k], device }));
      const rows = devices.map(({ name, device }) => [name, ...limitsOf(device)]);
      const document = { format: "rydkit/devices", version: 1, devices };
      return writeResult(context, flags, document, () =>
        formatTable(["device", ...Object.keys(LIMITS)], rows),
      );
    },
  );
}

function limitsOf(device: Device): Cell[] {
  return Object.values(LIMITS).map((limit) => limit(device) ?? "-");
}

function describe(device: Device): string {
  const { time, energy, distance } = device.converter;
  const channels = [...device.channels, ...device.dmms].map((channel) => [
    channel.id,
    channel.basis,
    channel.addressing.toLowerCase(),
    channel.maxAmp ?? "-",
    (isDmm(channel) ? channel.bottomDetuning : channel.maxAbsDetuning) ?? "-",
    channel.clockPeriod,
    channel.modBandwidth ?? "-",
  ]);
  return [
    printableLine([device.name, device.shortDescription].filter(Boolean).join(": ")),
    formatTable(Object.keys(LIMITS), [limitsOf(device)]),
    formatTable(
      ["channel", "basis", "addressing", "Ω (rad/µs)", "δ (rad/µs)", "clock (ns)", "bandwidth (MHz)"],
      channels,
    ),
    `At the working point, a program's units are ${formatNumber(time, 4)} ns, ${formatNumber(energy, 4)} rad/µs and ${formatNumber(distance, 4)} µm, and its limits are:`,
    formatTable(
      [],
      Object.entries(device.specs).map(([name, limit]) => [name, limit ?? "-"]),
    ),
  ].join("\n\n");
}
