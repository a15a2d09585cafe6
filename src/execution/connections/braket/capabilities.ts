import { z } from "zod";
import { AquilaDevice } from "../../../devices/built-in.js";
import type { Device } from "../../../devices/device.js";
import { RydkitError } from "../../../errors.js";
import { checkDocument } from "../../../input/check.js";
import { parseJson } from "../../../input/json.js";
import { checkRule } from "../../../input/rules.js";
import { siteViolations } from "../../../sequence/braket/checks.js";
import { type BraketProgram, SI, siNumber } from "../../../sequence/braket/format.js";
import { AQUILA_LIMITS, type AquilaLimits } from "../../../sequence/braket/limits.js";

/** What the service says of Aquila today. */
export interface Capabilities {
  readonly limits: AquilaLimits;
  readonly device: Device;
  readonly shotsRange: readonly [number, number];
}

const WHAT = "description of Aquila";
/** Amazon gives C₆ to three digits. */
const C6_TOLERANCE = 1e-3;
/** The power of ten from rad/µs · µm⁶ to rad/s · m⁶. */
const C6_TO_SI = -30;

export function readCapabilities(json: string): Capabilities {
  const { service, paradigm } = checkDocument(capabilitiesSchema(), parseJson(json, WHAT), WHAT);
  const { area, geometry } = paradigm.lattice;
  const { c6Coefficient, rydbergGlobal: global, rydbergLocal: local } = paradigm.rydberg;
  const series = (
    [min, max]: [number, number],
    resolution: number,
    slewRate: number,
    clock = global as Clock,
  ) => ({
    min,
    max,
    resolution,
    slewRate,
    timeResolutionNs: Math.ceil(clock.timeResolution),
    minStepNs: Math.ceil(clock.timeDeltaMin),
  });
  const limits: AquilaLimits = {
    maxSites: geometry.numberSitesMax,
    widthUm: area.width,
    heightUm: area.height,
    minDistanceUm: geometry.spacingRadialMin,
    minRowDistanceUm: geometry.spacingVerticalMin,
    positionResolutionUm: geometry.positionResolution,
    maxDurationNs: Math.floor(global.timeMax),
    amplitude: series(
      global.rabiFrequencyRange,
      global.rabiFrequencyResolution,
      global.rabiFrequencySlewRateMax,
    ),
    detuning: series(global.detuningRange, global.detuningResolution, global.detuningSlewRateMax),
    phase: series(global.phaseRange, global.phaseResolution, Infinity),
    localDetuning: local
      ? {
          ...series(local.detuningRange, global.detuningResolution, local.detuningSlewRateMax, local),
          maxSites: local.numberLocalDetuningSitesMax,
          minDistanceUm: local.spacingRadialMin,
          weightRange: local.siteCoefficientRange,
        }
      : null,
  };
  const device = deviceWith(limits, service.shotsRange[1]);
  if (Math.abs(c6Coefficient / device.interactionCoeff - 1) > C6_TOLERANCE) {
    const message = `Aquila now has a C₆ of ${c6Coefficient} rad/µs · µm⁶, but programs are compiled for ${device.interactionCoeff}.`;
    throw new RydkitError("unsupported", message, { c6Coefficient });
  }
  return { limits, device, shotsRange: service.shotsRange };
}

/** Whether a program needs what Amazon grants on request: local detuning, a taller field or tighter rows. */
export function isExperimental({ setup, hamiltonian }: BraketProgram): boolean {
  const sites = setup.ahs_register.sites.map((site) =>
    site.map((value) => checkRule(siNumber(SI.um), value, WHAT)),
  );
  const beyond = siteViolations(sites, AQUILA_LIMITS).filter(({ code }) => code !== "off-grid");
  return hamiltonian.localDetuning.length > 0 || beyond.length > 0;
}

interface Clock {
  readonly timeResolution: number;
  readonly timeDeltaMin: number;
}

function deviceWith(limits: AquilaLimits, maxRuns: number): Device {
  const { amplitude, detuning, localDetuning: local, maxDurationNs: maxDuration } = limits;
  const clock = { clockPeriod: amplitude.timeResolutionNs, minDuration: amplitude.minStepNs, maxDuration };
  const maxAbsDetuning = Math.min(-detuning.min, detuning.max);
  const floors = local && local.min < 0 ? [local.min * (local.weightRange?.[1] ?? 1)] : [];
  return new AquilaDevice().with({
    minAtomDistance: limits.minDistanceUm,
    maxAtomNum: limits.maxSites,
    maxRadialDistance: Math.ceil(Math.hypot(limits.widthUm, limits.heightUm) / 2),
    maxSequenceDuration: maxDuration,
    maxRuns,
    channels: { rydberg_global: { ...clock, maxAmp: amplitude.max, maxAbsDetuning } },
    dmms: floors.map((floor) => ({
      ...clock,
      bottomDetuning: floor,
      totalBottomDetuning: floor * limits.maxSites,
    })),
  });
}

function capabilitiesSchema() {
  const decimal = (power: number) =>
    z.union([z.number(), z.string()]).transform((value) => checkRule(siNumber(power), value, WHAT));
  const positive = (power: number) => decimal(power).pipe(z.number().positive());
  const [length, time, frequency, slew, plain] = [SI.um, SI.ns, SI.radPerUs, SI.radPerUs2, SI.plain].map(
    positive,
  );
  const range = (power: number) => z.tuple([decimal(power), decimal(power)]);
  const shared = {
    detuningRange: range(SI.radPerUs),
    detuningSlewRateMax: slew,
    timeResolution: time,
    timeDeltaMin: time,
  };
  const geometry = z.object({
    spacingRadialMin: length,
    spacingVerticalMin: length,
    positionResolution: length,
    numberSitesMax: plain,
  });
  const rydberg = z.object({
    c6Coefficient: positive(C6_TO_SI),
    rydbergGlobal: z.object({
      ...shared,
      rabiFrequencyRange: range(SI.radPerUs),
      rabiFrequencyResolution: frequency,
      rabiFrequencySlewRateMax: slew,
      detuningResolution: frequency,
      phaseRange: range(SI.plain),
      phaseResolution: plain,
      timeMax: time,
    }),
    rydbergLocal: z
      .object({
        ...shared,
        numberLocalDetuningSitesMax: plain,
        spacingRadialMin: length,
        siteCoefficientRange: range(SI.plain).optional(),
      })
      .nullish(),
  });
  const lattice = z.object({ area: z.object({ width: length, height: length }), geometry });
  return z.object({
    service: z.object({ shotsRange: range(SI.plain) }),
    paradigm: z.object({ lattice, rydberg }),
  });
}
