// What a sensor is made of, and how its scanned parameters become axes.

import { refuse } from "../../input/refuse.js";
import type { Rule } from "../../input/rules.js";
import { converted, listOr, number, numberList } from "../../input/rules.js";
import type { Complex, Scalar } from "../../numerics/linear-algebra/complex.js";

/** One value, or a list that becomes an axis of the solution. */
export type Scannable = number | ArrayLike<number>;
/** Two levels of a sensor, numbered from 0. */
export type LevelPair = readonly [number, number];

/** One dimension of a solution: a scanned parameter, velocity classes or time. */
export interface Axis {
  readonly label: string;
  readonly values: Float64Array;
}

/** A checked `Scannable`, under the label that its axis would have. */
export interface Parameter {
  readonly label: string;
  readonly value: number | Float64Array;
}

/** A sign that a solution may not mean what was intended. */
export interface SensorWarning {
  readonly code:
    | "optically-thick"
    | "doppler-unused"
    | "mesh-incomplete"
    | "mesh-coarse"
    | "option-unused"
    | "probe-ambiguous"
    | "polarization-changes"
    | "zeeman-mixing";
  readonly message: string;
}

/** amplitude · |second⟩⟨first|, and its adjoint where the two differ. */
export interface Transition {
  readonly levels: LevelPair;
  readonly amplitude: Complex;
}

export interface Coupling {
  readonly label: string;
  /** The lower level, then the upper one, by which its axes are sorted. */
  readonly levels: LevelPair;
  /** What it drives, in units of its Rabi frequency. */
  readonly transitions: readonly Transition[];
  /** Added to the upper levels' energy in the rotating frame, in rad/µs. */
  readonly offset: number;
  readonly rabiFrequency: Parameter;
  readonly phase: Parameter;
  /** Exactly one of `detuning` and `transitionFrequency` is set. */
  readonly detuning?: Parameter;
  readonly transitionFrequency?: Parameter;
  readonly kvec: readonly number[];
  readonly timeDependence?: (time: number) => Scalar;
  readonly breakpoints: readonly number[];
}

export interface Decoherence {
  /** Each is the operator √rate · Σ amplitude |second⟩⟨first|. */
  readonly jumps: readonly (readonly { readonly levels: LevelPair; readonly amplitude: number }[])[];
  readonly rate: Parameter;
}

/** What turns the probe's coherence into absorption. */
export interface Optics {
  /** All that the probe drives, each with its polarisation and its dipole in e·a₀. */
  readonly transitions: readonly (Transition & { coupling: Coupling; q: number; dipole: number })[];
  /** Nμ²/(ε₀ħ) for a dipole of 1 e·a₀, in rad/µs. */
  readonly strength: number;
  /** The probe's wavenumber times the cell's length. */
  readonly opticalLength: number;
  /** The photons that enter in a second, where a dipole of 1 e·a₀ has a Rabi frequency of 1 rad/µs. */
  readonly photonRate: number;
  readonly isFading: boolean;
  /** Given once the optics are used. */
  readonly warnings: readonly SensorWarning[];
}

/** A sensor as it stood when a solve began. */
export interface SensorModel {
  readonly levels: number;
  readonly couplings: readonly Coupling[];
  readonly decoherences: readonly Decoherence[];
  readonly energyShifts: readonly { readonly level: number; readonly shift: Parameter }[];
  readonly axes: readonly Axis[];
  /** The axis along which each scanned parameter runs. */
  readonly axisOf: ReadonlyMap<Parameter, number>;
  readonly vP?: number;
  readonly optics?: Optics;
  /** Constant terms of H, each times its parameter if it has one. */
  readonly hamiltonians?: readonly {
    readonly entries: readonly Transition[];
    readonly parameter?: Parameter;
  }[];
  /** Pairs that must turn together in the rotating frame. */
  readonly sharedFrames?: readonly LevelPair[];
  /** For each level, those whose frame it takes if no coupling sets it, by preference. */
  readonly siblings?: readonly (readonly number[])[];
  readonly warnings?: readonly SensorWarning[];
}

export function scannable(item = number()): Rule<number | Float64Array> {
  return listOr(
    converted(numberList(item, 1), (values) => Float64Array.from(values)),
    item,
  );
}

export function mapScannable(
  value: number | Float64Array,
  map: (x: number) => number,
): number | Float64Array {
  return typeof value === "number" ? map(value) : value.map(map);
}

export function largestSize(value: number | Float64Array): number {
  return typeof value === "number"
    ? Math.abs(value)
    : value.reduce((most, part) => Math.max(most, Math.abs(part)), 0);
}

export function countPoints(axes: readonly Axis[]): number {
  return axes.reduce((count, axis) => count * axis.values.length, 1);
}

/** How far apart, in row-major order, the neighbours along each axis lie. */
export function strides(axes: readonly Axis[]): number[] {
  return axes.map((_, index) => countPoints(axes.slice(index + 1)));
}

/** As in " at (0,1)_detuning = 5", or nothing where there is no axis. */
export function describePoint(axes: readonly Axis[], point: number): string {
  const places = strides(axes).map((stride, index) => {
    const { label, values } = axes[index];
    return `${label} = ${values[Math.floor(point / stride) % values.length]}`;
  });
  return places.length > 0 ? ` at ${places.join(", ")}` : "";
}

/** Zipped axes come first, by label; the other `parameters` keep their order. */
export function arrangeAxes(
  parameters: readonly Parameter[],
  zips: ReadonlyMap<string, readonly string[]>,
): Pick<SensorModel, "axes" | "axisOf"> {
  const scanned = parameters.filter(({ value }) => typeof value !== "number");
  const groups = [...zips.keys()].sort().map((label) => ({
    label,
    members: (zips.get(label) ?? []).map((name) => findScanned(scanned, name)),
  }));
  const zipped = groups.flatMap(({ members }) => members);
  const twice = zipped.find((parameter, index) => zipped.indexOf(parameter) !== index);
  if (twice) refuse(`${twice.label} is zipped more than once.`);
  for (const parameter of scanned) {
    if (!zipped.includes(parameter)) groups.push({ label: parameter.label, members: [parameter] });
  }
  const axes = groups.map(({ label, members }, index) => {
    const lists = members.map(({ value }) => value as Float64Array);
    if (lists.some((list) => list.length !== lists[0].length)) {
      const lengths = members.map((member, at) => `${member.label} has ${lists[at].length}`).join(", ");
      refuse(`Zipped lists must be equally long, but ${lengths}.`);
    }
    if (groups.findIndex((group) => group.label === label) !== index)
      refuse(`Two axes are called ${label}; give one another label.`);
    return { label, values: lists[0].slice() };
  });
  const axisOf = new Map(
    groups.flatMap(({ members }, axis) => members.map((member) => [member, axis] as const)),
  );
  return { axes, axisOf };
}

function findScanned(scanned: readonly Parameter[], label: string): Parameter {
  const parameter = scanned.find((candidate) => candidate.label === label);
  if (parameter) return parameter;
  const known = scanned.map((candidate) => candidate.label).join(", ") || "none";
  const message = `${label} is zipped, but it is not a scanned parameter. The scanned ones are: ${known}.`;
  refuse(message, { label });
}
