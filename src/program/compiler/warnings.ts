import { phaseJumpTime } from "../../devices/channel.js";
import type { Device } from "../../devices/device.js";
import { hardwareViolations } from "../../devices/geometry-checks.js";
import type { RegisterLayout } from "../../devices/layout.js";
import { significant } from "../../input/number-text.js";
import { peakOf } from "./drive-demands.js";
import { isSampled, type LoweredDrive, timedSegments } from "./lower.js";
import { DEFAULT_MAX_DRIFT_RAD } from "./options.js";
import { type DrivePlan, isSamePhase } from "./plan.js";
import type { DriveError } from "./rounding-error.js";
import type { TimedWaveform } from "./schedule.js";

/** The sequence is valid, but may not do what the program meant. */
export interface CompilationWarning {
  readonly code:
    | "phase-jump"
    | "rounding"
    | "segment-dropped"
    | "undersampled"
    | "layout-not-calibrated"
    | "not-writable";
  readonly message: string;
}

/** Rounding that changes a duration or an area by more than this share is worth a warning. */
const NOTABLE_CHANGE = 0.02;

/** Pulses follow one another with no gap, but the light needs some darkness to change its phase. */
export function phaseWarnings({ channel, pulses }: DrivePlan, lowered: LoweredDrive): CompilationWarning[] {
  const needed = phaseJumpTime(channel);
  const warnings: CompilationWarning[] = [];
  let lit: { phase: number; endNs: number } | undefined;
  let startNs = 0;
  lowered.pulses.forEach(({ amplitude: { sharedSamples: samples } }, k) => {
    const { phase } = pulses[k];
    const first = samples.findIndex(Boolean);
    if (first >= 0) {
      const gap = lit && !isSamePhase(lit.phase, phase) ? startNs + first - lit.endNs : Infinity;
      if (gap < needed) {
        const message =
          `The phase changes at ${startNs} ns within ${gap} ns of darkness, but the channel needs ${needed} ns. ` +
          "Hardware will blur the change; put a Delay between the parts.";
        warnings.push({ code: "phase-jump", message });
      }
      lit = { phase, endNs: startNs + samples.findLastIndex(Boolean) + 1 };
    }
    startNs += samples.length;
  });
  return warnings;
}

export function changeWarnings(
  what: string,
  exact: number,
  rounded: number,
  unit: string,
): CompilationWarning[] {
  if (Math.abs(rounded - exact) <= NOTABLE_CHANGE * exact) return [];
  const message = `Rounding changed ${what} from ${significant(exact)} to ${significant(rounded)} ${unit}. Compile with maxDriftRad: 0 (--max-drift 0) to keep it.`;
  return [{ code: "rounding", message }];
}

/** What is left once the compiler has done its best, or was told not to. */
export function driftWarnings({ drift, fromDetail }: DriveError): CompilationWarning[] {
  const warnings: CompilationWarning[] = [];
  const remedy = "A slower scale would follow the program more closely.";
  if (drift > DEFAULT_MAX_DRIFT_RAD * (1 + 1e-6)) {
    const message = `Rounding to the device's clock moves the integral of the amplitude or the detuning by up to ${significant(drift, 2)} rad. ${remedy}`;
    warnings.push({ code: "rounding", message });
  }
  if (fromDetail > NOTABLE_CHANGE) {
    const message = `The drive changes within single ns, which may change an atom's state by up to ${significant(Math.min(fromDetail, 1), 2)}. ${remedy}`;
    warnings.push({ code: "undersampled", message });
  }
  return warnings;
}

/** Detail that is too fine for one sample a ns. */
export function resolutionWarnings(waveforms: readonly TimedWaveform[]): CompilationWarning[] {
  const segments = waveforms.flatMap(timedSegments);
  const lost = segments.filter(({ waveform, ns }) => ns === 0 && peakOf([waveform]) > 0);
  const warn = (
    code: CompilationWarning["code"],
    found: readonly TimedWaveform[],
    fault: string,
  ): CompilationWarning[] => {
    if (found.length === 0) return [];
    const others = found.length > 1 ? ` The same goes for ${found.length - 1} more.` : "";
    return [{ code, message: `The segment ${found[0].waveform} ${fault}.${others}` }];
  };
  return [
    ...warn("segment-dropped", lost, "lasts under 1 ns and was dropped"),
    ...warn(
      "undersampled",
      segments.filter(isUndersampled),
      "changes faster than samples 1 ns apart can follow",
    ),
  ];
}

export function weightWarnings({ weightRounding }: DrivePlan): CompilationWarning[] {
  if (weightRounding <= NOTABLE_CHANGE) return [];
  const message =
    `Rounding the weights to Pulser's six decimals changes an atom's phase by up to ${significant(weightRounding)} rad. ` +
    "Raise the weights, and weaken their waveform by the same factor.";
  return [{ code: "rounding", message }];
}

export function layoutWarnings(device: Device, layout: RegisterLayout | undefined): CompilationWarning[] {
  const refusals = layout ? hardwareViolations(device, layout) : [];
  return refusals.map(({ message }) => ({ code: "layout-not-calibrated", message }));
}

export function writingWarnings({ maps }: DrivePlan, dimensions: number): CompilationWarning[] {
  if (maps.length === 0 || dimensions < 3) return [];
  const message =
    "Pulser's format has no 3D detuning map, so this sequence can be emulated here but not saved or sent.";
  return [{ code: "not-writable", message }];
}

/** Compares the curve between samples with the straight line that joins them. */
function isUndersampled({ waveform, ns }: TimedWaveform): boolean {
  if (ns < 2 || !isSampled(waveform)) return false;
  const at = (k: number): number => waveform.evaluate(waveform.duration * (k / (ns - 1)));
  // An irrational offset meets no period in step.
  const offset = Math.SQRT2 - 1;
  let [missed, total] = [0, 0];
  for (let k = 0; k < ns - 1; k += Math.ceil(ns / 10_000)) {
    const between = at(k + offset);
    missed += Math.abs(between - (1 - offset) * at(k) - offset * at(k + 1));
    total += Math.abs(between);
  }
  return missed > NOTABLE_CHANGE * total;
}
