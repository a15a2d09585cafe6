import type { RegisterLayout } from "../../devices/layout.js";
import { distance, type Point } from "../../graphs/geometry.js";
import { formatNumber, significant } from "../../input/number-text.js";
import type { CompilationUnits, Demand } from "./demand.js";
import type { LoweredDrive } from "./lower.js";
import type { CompilerProfile } from "./options.js";
import { type DriveError, errorBound } from "./rounding-error.js";
import type { Choice } from "./scale.js";
import type { Job } from "./trial.js";
import {
  type CompilationWarning,
  changeWarnings,
  driftWarnings,
  layoutWarnings,
  phaseWarnings,
  resolutionWarnings,
  weightWarnings,
  writingWarnings,
} from "./warnings.js";

const LIMIT_NAMES = {
  "amplitude-too-high": "max-amplitude",
  "detuning-too-large": "max-detuning",
  "dmm-detuning-too-low": "dmm-floor",
  "dmm-total-too-low": "dmm-total-floor",
  "atoms-too-close": "min-distance",
  "duration-too-short": "min-duration",
  "atom-too-far": "max-radius",
  "sequence-too-long": "max-duration",
  "duration-too-long": "max-duration",
  "average-amplitude-too-low": "min-average-amplitude",
  "dmm-average-too-small": "min-average-dmm",
} as const;

/** The limit that kept max-energy from another scale. */
export interface BindingLimit {
  readonly limit: (typeof LIMIT_NAMES)[keyof typeof LIMIT_NAMES];
  /** What in the program meets it, in words. */
  readonly culprit: string;
  /** The limit on the culprit, in `unit`. */
  readonly value: number;
  readonly unit: "ns" | "rad/µs" | "µm";
}

/** One pulse as compiled, beside what it would be without rounding. Areas are in rad. */
export interface PulseReport {
  readonly durationNs: number;
  readonly exactDurationNs: number;
  readonly area: number;
  readonly exactArea: number;
}

/** What the compiler chose and changed. It is plain data, fit for JSON. */
export interface CompilationReport {
  readonly device: string;
  readonly profile: CompilerProfile;
  /** What one unit of the program became, in ns, rad/µs and µm. */
  readonly units: CompilationUnits;
  /** Null under working-point, or when nothing in the program meets a limit. */
  readonly boundBy: BindingLimit | null;
  /** The factor by which the duration ratio lengthened the drive; 1 without one. */
  readonly timeStretch: number;
  /** What was added to every atom's coordinates, in the program's units. */
  readonly shift: readonly number[];
  readonly durationNs: number;
  readonly atoms: number;
  /** The size of the layout, where the device needs one. */
  readonly traps: number | null;
  readonly rounding: {
    readonly exactDurationNs: number;
    readonly pulses: readonly PulseReport[];
    readonly maxPositionChangeUm: number;
    /** "shapes": each segment keeps its shape in whole ns. "means": each sample is the program's mean over its ns. */
    readonly samples: "shapes" | "means";
    /** The darkness before the drive, where that fills the clock's ticks in place of a stretch. */
    readonly delayNs: number;
    /** The most by which a running integral, of the amplitude with its phase or of an atom's detuning, is off at a whole ns. */
    readonly driftRad: number;
    /** The outcomes of the program and of the sequence, from the ground state, differ by at most this total variation distance. */
    readonly errorBound: number;
  };
  readonly warnings: readonly CompilationWarning[];
}

/** What the passes made. */
export interface Outcome extends Choice {
  readonly error: DriveError;
  readonly profile: CompilerProfile;
  readonly lowered: LoweredDrive;
  readonly positions: readonly Point[];
  readonly layout: RegisterLayout | undefined;
}

export function buildReport({ device, plan, durationRatio }: Job, outcome: Outcome): CompilationReport {
  const { trial, boundBy, error, profile, lowered, positions, layout } = outcome;
  const { units, timing, placement } = trial;
  const time = durationRatio === undefined ? units.time : 1000 / units.energy;
  const timeStretch = units.time / time;
  const pulses = plan.pulses.map(({ amplitude }, k) => ({
    durationNs: timing.pulseNs[k],
    exactDurationNs: amplitude.duration * units.time,
    area: lowered.pulses[k].amplitude.integral,
    exactArea: amplitude.integral() * timeStretch,
  }));
  const roundingWarnings = pulses.flatMap(({ durationNs, exactDurationNs, area, exactArea }, k) => {
    const name = pulses.length > 1 ? `pulse ${k + 1}` : "the pulse";
    return [
      ...changeWarnings(`the duration of ${name}`, exactDurationNs, durationNs, "ns"),
      ...changeWarnings(`the area of ${name}`, exactArea, area, "rad"),
    ];
  });
  const timed = plan.pulses.flatMap(({ amplitude, detuning }, k) =>
    [amplitude, detuning].map((waveform) => ({ waveform, ns: timing.pulseNs[k] })),
  );
  // Means keep every area, and drop no segment.
  const shapeWarnings = timing.maps
    ? [...roundingWarnings, ...resolutionWarnings([...timed, ...timing.maps.flat()])]
    : [];
  const moves = placement.points.map((point, atom) =>
    distance(
      positions[atom],
      point.map((value) => value * units.distance),
    ),
  );
  const maxPositionChangeUm = moves.reduce((max, move) => Math.max(max, move), 0);
  return {
    device: device.name,
    profile,
    units: { ...units, time },
    boundBy: boundBy ? bindingLimit(boundBy) : null,
    timeStretch,
    shift: placement.shift,
    durationNs: timing.durationNs,
    atoms: positions.length,
    traps: layout?.numberOfTraps ?? null,
    rounding: {
      exactDurationNs: plan.duration * units.time,
      pulses,
      maxPositionChangeUm,
      samples: timing.maps ? "shapes" : "means",
      delayNs: timing.axis.delayNs,
      driftRad: error.drift + plan.weightRounding,
      errorBound: errorBound(plan, trial, error, maxPositionChangeUm),
    },
    warnings: [
      ...phaseWarnings(plan, lowered),
      ...shapeWarnings,
      ...driftWarnings(error),
      ...weightWarnings(plan),
      ...layoutWarnings(device, layout),
      ...writingWarnings(plan, positions[0].length),
    ],
  };
}

/** The report as lines of text, with no final line break. */
export function formatCompilationReport(report: CompilationReport): string {
  const { units, boundBy, timeStretch, shift, atoms, traps, rounding } = report;
  const total = (name: "area" | "exactArea"): number =>
    significant(rounding.pulses.reduce((sum, pulse) => sum + pulse[name], 0));
  const moved = rounding.maxPositionChangeUm;
  const rows: [string, string | false][] = [
    [
      "Units",
      `time ${significant(units.time)} ns, energy ${significant(units.energy)} rad/µs, distance ${significant(units.distance)} µm`,
    ],
    [
      "Bound by",
      !!boundBy &&
        `${boundBy.limit}: ${boundBy.culprit} is held to ${significant(boundBy.value)} ${boundBy.unit}`,
    ],
    ["Duration", `${report.durationNs} ns (${significant(rounding.exactDurationNs)} before rounding)`],
    [
      "Stretch",
      timeStretch !== 1 && `the duration ratio multiplied every time by ${significant(timeStretch)}`,
    ],
    ["Area", `${total("area")} rad (${total("exactArea")} before rounding)`],
    ["Delay", rounding.delayNs > 0 && `the drive starts after ${significant(rounding.delayNs, 3)} ns`],
    [
      "Rounding",
      `integrals off by up to ${formatNumber(rounding.driftRad, 2)} rad, probabilities by at most ${formatNumber(rounding.errorBound, 2)}`,
    ],
    ["Register", `${atoms} ${atoms === 1 ? "atom" : "atoms"}${traps === null ? "" : ` in ${traps} traps`}`],
    [
      "Shift",
      shift.some(Boolean) &&
        `every atom moved by (${shift.map((part) => significant(part)).join(", ")}) to fit the field`,
    ],
    ["Positions", moved > 0 && `rounded by at most ${moved.toPrecision(2)} µm`],
  ];
  return [
    `Compiled for ${report.device} with the ${report.profile} profile.`,
    ...rows.filter(([, text]) => text).map(([label, text]) => `  ${label.padEnd(10)}${text}`),
    ...report.warnings.map(({ message }) => `Warning: ${message}`),
  ].join("\n");
}

function bindingLimit({ code, culprit, deviceLimit, isNegative, quantity }: Demand): BindingLimit {
  return {
    limit: LIMIT_NAMES[code as keyof typeof LIMIT_NAMES],
    culprit,
    value: isNegative ? -deviceLimit : deviceLimit,
    unit: ({ time: "ns", energy: "rad/µs", distance: "µm" } as const)[quantity],
  };
}
