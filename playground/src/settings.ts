import { availableDefaultDevices, SimConfig } from "rydkit";
import type { ReportOptions } from "rydkit/draw";
import { z } from "zod";

export const NOISE = {
  none: { label: "None", config: undefined },
  readout: { label: "Preparation and readout", config: () => new SimConfig({ noise: ["SPAM"] }) },
  decay: {
    label: "Decay and dephasing",
    config: () => new SimConfig({ noise: ["relaxation", "dephasing"] }),
  },
  laser: { label: "Doppler and amplitude", config: () => new SimConfig({ noise: ["doppler", "amplitude"] }) },
  all: {
    label: "All of these",
    config: () => new SimConfig({ noise: ["SPAM", "relaxation", "dephasing", "doppler", "amplitude"] }),
  },
};

export const DEVICE_NAMES = availableDefaultDevices().map(({ name }) => name);

export const settingsSchema = z.object({
  device: z.enum(DEVICE_NAMES).default("AnalogDevice"),
  profile: z.enum(["max-energy", "working-point"]).default("max-energy"),
  noise: z.enum(Object.keys(NOISE) as (keyof typeof NOISE)[]).default("none"),
  shots: z.int().min(1).max(1e6).default(1000),
  seed: z.int().min(0).max(1e9).default(1),
  modulation: z.boolean().default(false),
});

export type Settings = z.output<typeof settingsSchema>;

export function reportOptions({ name, settings }: { name: string; settings: Settings }): ReportOptions {
  const { noise, modulation } = settings;
  return { title: "rydkit playground", input: name, noise: NOISE[noise].config?.() ?? "none", modulation };
}

export const linkSchema = z.object({
  scheme: z.enum(["single-carrier", "ofdm"]).default("single-carrier"),
  modulation: z.enum(["qpsk", "16qam", "64qam"]).default("16qam"),
  symbolCount: z.int().default(32),
  distance: z.number().default(120),
  transmitPowerDbm: z.number().default(10),
  seed: z.int().default(1),
  noise: z.boolean().default(true),
});
