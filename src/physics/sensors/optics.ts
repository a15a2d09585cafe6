// From a cell's states to what happens to its probe.

import { refuse } from "../../input/refuse.js";
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { stackedIndex } from "../quantum/lindblad.js";
import { linearShare } from "./fading.js";
import {
  type Axis,
  countPoints,
  largestSize,
  type Optics,
  type Parameter,
  type SensorModel,
  strides,
} from "./parameters.js";

/** States over axes, of which the first `classAxisCount` are velocity classes. */
export interface StateGrid {
  readonly model: SensorModel;
  readonly axes: readonly Axis[];
  readonly classAxisCount: number;
  /** The real coordinates of the state at each point. */
  readonly data: Float64Array;
}

/** ⟨|i⟩⟨j|⟩ at each point. */
export function entryOf({ model: { levels }, axes, data }: StateGrid, i: number, j: number): ComplexArray {
  const realPart = stackedIndex(Math.max(i, j), Math.min(i, j), levels);
  const imaginaryPart = stackedIndex(Math.min(i, j), Math.max(i, j), levels);
  const re = new Float64Array(countPoints(axes));
  const im = new Float64Array(re.length);
  for (let point = 0, at = 0; point < re.length; point++, at += levels * levels) {
    re[point] = data[at + realPart];
    if (i !== j) im[point] = i > j ? data[at + imaginaryPart] : -data[at + imaginaryPart];
  }
  return { re, im };
}

export function valuesOf(grid: StateGrid, parameter: Parameter): (point: number) => number {
  const { value } = parameter;
  if (typeof value === "number") return () => value;
  const stride = strides(grid.axes)[grid.classAxisCount + (grid.model.axisOf.get(parameter) as number)];
  return (point) => value[Math.floor(point / stride) % value.length];
}

/**
 * χ = Σ_q |E_q|² χ_q / Σ_q |E_q|², where χ_q sums over the transitions of one polarisation. `spread` is the
 * largest rms gap between χ_q and χ, which changes the polarisation. `power` is Σ_q (Ω/d)² at each point.
 */
export function probeSusceptibility(
  grid: StateGrid,
  { transitions, strength }: Optics,
): ComplexArray & { spread: number; power: Float64Array } {
  const zeros = (): Float64Array => new Float64Array(countPoints(grid.axes));
  const parts = [...new Set(transitions.map(({ q }) => q))].map((own) => {
    const members = transitions.filter(({ q }) => q === own);
    const part = { re: zeros(), im: zeros(), power: zeros() };
    for (const { coupling, levels, amplitude, dipole } of members) {
      const { re, im } = entryOf(grid, levels[1], levels[0]);
      const [rabiAt, phaseAt] = [valuesOf(grid, coupling.rabiFrequency), valuesOf(grid, coupling.phase)];
      const [size, turn] = [Math.hypot(amplitude.re, amplitude.im), Math.atan2(amplitude.im, amplitude.re)];
      for (let point = 0; point < re.length; point++) {
        const rabi = size * rabiAt(point);
        if (rabi === 0) continue;
        const scale = (2 * strength * dipole ** 2) / rabi;
        const [cosine, sine] = [Math.cos(phaseAt(point) + turn), Math.sin(phaseAt(point) + turn)];
        part.re[point] += scale * (re[point] * cosine - im[point] * sine);
        part.im[point] += scale * (re[point] * sine + im[point] * cosine);
        part.power[point] += (rabi / dipole) ** 2 / members.length;
      }
    }
    return part;
  });
  const power = zeros().map((_, point) => parts.reduce((sum, part) => sum + part.power[point], 0));
  if (power.includes(0)) refuse("A probe whose Rabi frequency is 0 has no susceptibility.");
  const mean = (value: (part: (typeof parts)[number], point: number) => number): Float64Array =>
    power.map(
      (total, point) => parts.reduce((sum, part) => sum + part.power[point] * value(part, point), 0) / total,
    );
  const [re, im] = [mean((part, point) => part.re[point]), mean((part, point) => part.im[point])];
  const variance = mean(
    (part, point) => (part.re[point] - re[point]) ** 2 + (part.im[point] - im[point]) ** 2,
  );
  return { re, im, spread: Math.sqrt(largestSize(variance)), power };
}

/** The share of the probe's power below which the atoms respond to it linearly. */
export function linearProbeShare({ levels, decoherences }: SensorModel, { transitions }: Optics): number {
  const widths = new Float64Array(levels);
  for (const { jumps, rate } of decoherences) {
    const value = largestSize(rate.value);
    for (const { levels: pair, amplitude } of jumps.flat()) widths[pair[0]] += value * amplitude ** 2;
  }
  const strongest = Math.max(...transitions.map(({ coupling }) => largestSize(coupling.rabiFrequency.value)));
  return linearShare([...widths], strongest);
}
