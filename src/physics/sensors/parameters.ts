// What a sensor is made of, and how its scanned parameters become axes.

import { refuse } from "../../input/refuse.js";
import type { Rule } from "../../input/rules.js";
import { converted, listOr, number, numberList } from "../../input/rules.js";
import type { Scalar } from "../../numerics/linear-algebra/complex.js";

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

export interface Coupling {
  /** The lower level, then the upper one. */
  readonly levels: LevelPair;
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
  /** Each jump goes from its first level to its second, at its share of the rate. */
  readonly jumps: readonly { readonly levels: LevelPair; readonly share: number }[];
  readonly rate: Parameter;
}

/** What turns the probe's coherence into absorption. */
export interface Optics {
  readonly probe: Coupling;
  /** Nμ²/(ε₀ħ), in rad/µs. */
  readonly strength: number;
  /** The probe's wavenumber times the cell's length. */
  readonly opticalLength: number;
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
