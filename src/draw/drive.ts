import { frame, type Markish, rectX, ruleX, ruleY } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import { list, number, openObject, optional, text, withDefault } from "../input/rules.js";
import { Drive } from "../program/drive.js";
import { QuantumProgram } from "../program/program.js";
import { CompositeWaveform, Waveform } from "../program/waveforms/waveform.js";
import { Waveform as WaveformNs } from "../sequence/waveforms/waveform.js";
import { checkCount, type DrawOptions, drawOptions, refuseKind } from "./arguments.js";
import { BLUE, FAULT, GREEN, ORANGE, PURPLE } from "./colors.js";
import { type Curve, heldSamples, type Track, thinned, trackPanel } from "./curves.js";
import { figure, type Panel, stack } from "./figure.js";
import { legend } from "./legend.js";
import { registerPanel } from "./register.js";

/** What a picture reads of a `CompilationViolation`. */
export interface DrawnViolation {
  readonly code: string;
  readonly limit: number;
  readonly atoms?: readonly string[];
}

export interface DrawDriveOptions extends DrawOptions {
  /** From a `CompilationError`. Each is marked on the signal or the atoms at fault. */
  readonly violations?: readonly DrawnViolation[];
}

const TIME_LABEL = "Time (dimensionless)";
const POINTS = 4000;

const driveOptions = {
  ...drawOptions,
  violations: withDefault(list(openObject({ code: text, limit: number(), atoms: optional(list(text)) })), []),
};

/** A waveform of a program, or one of a sequence in ns and rad/µs. */
export function drawWaveform(waveform: Waveform | WaveformNs, options: DrawOptions = {}): string {
  const checked = checkOptions(drawOptions, options, "drawWaveform options");
  const isSampled = waveform instanceof WaveformNs;
  if (!(isSampled || waveform instanceof Waveform)) refuseKind("drawWaveform", "a waveform", waveform);
  const track = isSampled
    ? { label: "Value (rad/µs)", curve: heldSamples(waveform.samples) }
    : { label: "Value (dimensionless)", curve: curveOf(waveform, waveform.duration) };
  return figure("A waveform", checked, [
    trackPanel(
      { ...track, color: BLUE, height: 170 },
      waveform.duration,
      checked.width,
      isSampled ? "Time (ns)" : TIME_LABEL,
    ),
  ]);
}

/** Amplitude, detuning, each weighted detuning, and the phase unless it is 0 throughout. */
export function drawDrive(drive: Drive, options: DrawDriveOptions = {}): string {
  const checked = checkOptions(driveOptions, options, "drawDrive options");
  if (!(drive instanceof Drive)) refuseKind("drawDrive", "a Drive", drive);
  return figure("A drive over time", checked, [drivePanel(drive, checked.violations, checked.width)]);
}

/** The register, with the blockade at the highest amplitude and the first detuning weights, above the drive. */
export function drawProgram(program: QuantumProgram, options: DrawDriveOptions = {}): string {
  const checked = checkOptions(driveOptions, options, "drawProgram options");
  if (!(program instanceof QuantumProgram)) refuseKind("drawProgram", "a QuantumProgram", program);
  const { width, violations } = checked;
  const { register, drive } = program;
  const peak = drive.amplitude.max();
  const blockadeRadius = peak > 0 ? peak ** (-1 / 6) : undefined;
  const weights = drive.weightedDetunings[0]?.weights;
  const maxHeight = Math.min(0.8 * width, 160 + 40 * Math.sqrt(register.nQubits));
  return figure("A program's atoms and drive", checked, [
    registerPanel(register, { width, maxHeight, blockadeRadius, weights, violations }),
    drivePanel(drive, violations, width),
  ]);
}

function drivePanel(drive: Drive, violations: readonly DrawnViolation[], width: number): Panel {
  const { duration, weightedDetunings, parts } = drive;
  checkCount(weightedDetunings.length, "panels");
  const faults = (pattern: RegExp) => violations.filter(({ code }) => pattern.test(code));
  const overtime = faults(/^sequence-too-long$/)
    .map(({ limit }) => limit)
    .filter((limit) => limit < duration);
  const late: Markish = [
    rectX(overtime, { x1: (limit) => limit, x2: duration, fill: FAULT, fillOpacity: 0.1 }),
    ruleX(overtime, { stroke: FAULT, strokeDasharray: "4,3", strokeWidth: 1.5 }),
  ];
  const signal = (name: string, waveform: Waveform, color: string, pattern: RegExp): Track => {
    const broken = faults(pattern);
    const levels = broken
      .filter(({ code }) => code === "amplitude-too-high" || code === "detuning-too-large")
      .flatMap(({ limit }) => [Math.abs(limit), -Math.abs(limit)])
      .filter((level) => (level > 0 ? waveform.max() > level : waveform.min() < level));
    const marks = [
      late,
      broken.length > 0 ? frame({ stroke: FAULT, strokeWidth: 1.5, ariaDescription: "at fault" }) : null,
      ruleY(levels, { stroke: FAULT, strokeDasharray: "4,3", strokeWidth: 1.5 }),
    ];
    return { label: `${name} (dimensionless)`, color, curve: curveOf(waveform, duration), marks };
  };
  const tracks = [
    signal("Amplitude Ω", drive.amplitude, BLUE, /amplitude|^duration/),
    signal("Detuning δ", drive.detuning, ORANGE, /^detuning/),
    ...weightedDetunings.map(({ waveform }, k) =>
      signal(`Weighted detuning Δ${weightedDetunings.length > 1 ? k + 1 : ""}`, waveform, PURPLE, /dmm/),
    ),
  ];
  if (parts.some(({ phase }) => phase !== 0)) {
    let time = 0;
    const curve = parts.flatMap(({ phase, duration: length }): Curve => {
      time += length;
      return [
        [time - length, phase],
        [time, phase],
      ];
    });
    tracks.push({ label: "Phase φ (rad)", color: GREEN, curve, height: 56 });
  }
  const isMarked = faults(/amplitude|detuning|dmm|duration|sequence/).length > 0;
  return stack([
    ...tracks.map((track, k) =>
      trackPanel(track, duration, width, k === tracks.length - 1 ? TIME_LABEL : undefined),
    ),
    legend([isMarked && { label: "limit that is broken", color: FAULT, shape: "dashed" }], width),
  ]);
}

/** Each segment is sampled to both its ends, so that corners and jumps are where they belong. */
function curveOf(waveform: Waveform, duration: number): Curve {
  const pieces = waveform instanceof CompositeWaveform ? waveform.waveforms : [waveform];
  const [times, values]: number[][] = [[], []];
  let start = 0;
  for (const piece of pieces) {
    const steps = Math.max(8, Math.ceil((POINTS * piece.duration) / duration));
    for (let step = 0; step <= steps; step++) {
      const time = piece.duration * (step / steps);
      times.push(start + time);
      values.push(piece.evaluate(time));
    }
    start += piece.duration;
  }
  const rest: Curve =
    start < duration * (1 - 1e-9)
      ? [
          [start, 0],
          [duration, 0],
        ]
      : [];
  return [...thinned(values, (at) => times[at]), ...rest];
}
