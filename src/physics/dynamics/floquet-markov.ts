// The Floquet–Markov equation (Grifoni and Hänggi, Phys. Rep. 304, 229, section 9), with a partial secular
// approximation: entries of ρ that rotate alike, up to multiples of the drive's frequency, stay coupled.

import { refuse } from "../../input/refuse.js";
import { multiply, polar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { checkArity } from "../quantum/arguments.js";
import { stackColumns } from "../quantum/lindblad.js";
import { checkState } from "../quantum/measures.js";
import { type Qobj, squareOperator } from "../quantum/qobj.js";
import { ket2dm } from "../quantum/states.js";
import { superoperator } from "../quantum/superoperators.js";
import { type Bath, checkBath } from "./bloch-redfield.js";
import { evolve } from "./evolve.js";
import { Floquet, type FloquetOptions } from "./floquet.js";
import { FloquetRelaxation } from "./floquet-relaxation.js";
import { Model } from "./model.js";
import {
  checkSolverOptions,
  INTEGRATION_OPTIONS,
  type IntegrationOptions,
  OUTPUT_OPTIONS,
  type OutputOptions,
} from "./options.js";
import { Readout } from "./readout.js";
import type { Evolution } from "./result.js";
import { COMPARISON_WORK, largestDistance, secularBound, unresolvedFrequency } from "./secular.js";
import type { Hamiltonian, Term } from "./terms.js";

/** Over the period, a frequency that cannot be told from zero. */
const NEAR_ZERO = 1e-9;
/** The most entries that are computed of the secular tensor, and of the whole one. */
const MAX_ENTRIES = 2 ** 20;
/** The comparison with the whole tensor needs only a few digits. */
const COMPARISON_TOLERANCE = 1e-7;

export interface FmmesolveOptions extends FloquetOptions, OutputOptions {
  /** Each spectrum is the spectral density J(ω), read at positive ω. A transition has the rate 2π J |X|². */
  readonly aOps?: readonly Bath[];
  /** Of the baths, as an angular frequency. Default: 0. */
  readonly temperature?: number;
}

/** Solves the Floquet–Markov equation of a periodic Hamiltonian. States are in the original basis. */
export async function fmmesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  period: number,
  options: FmmesolveOptions = {},
): Promise<Evolution> {
  checkArity("fmmesolve", arguments, 5);
  checkSolverOptions("fmmesolve", options, [
    ...INTEGRATION_OPTIONS,
    ...OUTPUT_OPTIONS,
    "aOps",
    "temperature",
  ]);
  checkTimes(times);
  const { aOps = [], temperature = 0, tolerance, signal, onProgress } = options;
  const model = new Model(hamiltonian);
  const { sizes, levels } = model;
  const density = ket2dm(checkState(initial, "The initial state", sizes)).dense();
  const baths = aOps.map((bath, k) => checkBath(bath, k, sizes));
  const floquet = await Floquet.find(model, period, { ...options, onProgress: undefined });
  const relaxation = new FloquetRelaxation(floquet);
  for (const { operator, power } of baths)
    await relaxation.addBath(operator.dense(), thermalNoise(power, temperature, NEAR_ZERO / period), signal);

  const frames = await floquet.modesAt(times, { signal });
  const start = frames[0].adjoint().multiply(density).multiply(frames[0]);
  const solve = async (
    terms: readonly Term[],
    from: ComplexMatrix,
    control: IntegrationOptions,
  ): Promise<Evolution> => {
    const equation = await new Model(terms).densityEquation(
      times[0],
      times[times.length - 1],
      control,
      false,
    );
    return evolve(equation, stackColumns(from), times, new Readout({}, sizes, "density"), control);
  };
  const drive = (2 * Math.PI) / period;
  const { quasienergies } = floquet;
  const rotations = Array.from(
    { length: levels ** 2 },
    (_, k) => quasienergies[k % levels] - quasienergies[Math.floor(k / levels)],
  );
  const { clusters, separation } = clusterRotations(rotations, drive, relaxation.widths);

  // In a frame that turns each entry with its cluster, what is kept is constant and slow.
  const turning = new Float64Array(levels ** 2);
  const slow = SparseMatrix.build(levels ** 2, levels ** 2, (add) => {
    for (const members of clusters) {
      const centre = (members[0].rest + members[members.length - 1].rest) / 2;
      for (const { index, rest, turns } of members) {
        turning[index] = centre + turns * drive;
        add(index, index, 0, centre - rest);
        for (const other of members) {
          const { re, im } = relaxation.entry(index, other.index, other.turns - turns);
          add(index, other.index, re, im);
        }
      }
    }
  });
  const turned = (state: ComplexMatrix, time: number): ComplexMatrix =>
    ComplexMatrix.from(levels, levels, (i, j) =>
      multiply(state.get(i, j), polar(1, -turning[i + levels * j] * time)),
    );
  const run = await solve([superoperator(slow, sizes)], turned(start, -times[0]), {
    tolerance,
    signal,
    onProgress,
  });
  const states = run.states.map((state, k) => squareOperator(turned(state.dense(), times[k]), sizes));

  const duration = times[times.length - 1] - times[0];
  let secularError = secularBound(relaxation.strength, separation, duration);
  const whole = secularError > 0 && wholeEquation(relaxation, rotations, drive, duration, sizes);
  if (whole) {
    const exact = await solve(whole.terms, start, { tolerance: COMPARISON_TOLERANCE, signal });
    secularError = largestDistance(states, exact.states) + exact.errorEstimate + whole.error;
  }
  const restored = frames.map((frame, k) =>
    squareOperator(frame.multiply(states[k].dense()).multiply(frame.adjoint()), sizes),
  );
  return floquet.evolution(times, restored, options, run.errorEstimate + secularError);
}

/** The noise power at a frequency that the bath takes, from its spectral density. */
function thermalNoise(
  density: (frequency: number) => number,
  temperature: number,
  nearZero: number,
): (frequency: number) => number {
  if (temperature > 0 && density(nearZero) > 0.51 * density(2 * nearZero))
    refuse(
      "Above zero temperature, a spectral density must vanish at least as fast as ω, or the dephasing is infinite.",
    );
  return (frequency) => {
    // At zero frequency, an ohmic bath still dephases: J vanishes as the number of quanta grows.
    const size = Math.max(Math.abs(frequency), nearZero);
    const quanta = 1 / Math.expm1(size / temperature);
    return 2 * Math.PI * density(size) * (frequency > nearZero ? 1 + quanta : quanta);
  };
}

/** An entry of ρ, which rotates at `rest` + `turns` times the drive's frequency. */
interface Rotation {
  readonly index: number;
  readonly rest: number;
  readonly turns: number;
}

/** Groups the entries whose rotations the rates cannot resolve. No two groups are closer than `separation`. */
function clusterRotations(
  rotations: readonly number[],
  drive: number,
  widths: Float64Array,
): { clusters: Rotation[][]; separation: number } {
  const circle = rotations
    .map((rotation, index) => ({
      index,
      rest: rotation - Math.round(rotation / drive) * drive,
      turns: Math.round(rotation / drive),
    }))
    .sort((a, b) => a.rest - b.rest);
  const gaps = circle.map(
    ({ rest }, k) => rest - (circle[k - 1]?.rest ?? circle[circle.length - 1].rest - drive),
  );
  const widest = gaps.reduce((most, gap) => Math.max(most, gap));
  // The circle is opened where it is cut anyway.
  const first = gaps.indexOf(widest);
  const line = [
    ...circle.slice(first),
    ...circle
      .slice(0, first)
      .map(({ index, rest, turns }) => ({ index, rest: rest + drive, turns: turns - 1 })),
  ];
  const rounding = (NEAR_ZERO * drive) / (2 * Math.PI);
  for (let cutoff = Math.max(unresolvedFrequency(widths, widest), rounding); ; cutoff /= 2) {
    const clusters: Rotation[][] = [];
    let separation = widest;
    line.forEach((entry, k) => {
      const gap = k === 0 ? Infinity : entry.rest - line[k - 1].rest;
      if (gap > cutoff) {
        clusters.push([]);
        separation = Math.min(separation, gap);
      }
      clusters[clusters.length - 1].push(entry);
    });
    const entries = clusters.reduce((sum, { length }) => sum + length ** 2, 0);
    if (entries <= MAX_ENTRIES || cutoff <= rounding) return { clusters, separation };
  }
}

/** The equation with no secular approximation, if it is small enough to solve, and what its weakest harmonics add. */
function wholeEquation(
  relaxation: FloquetRelaxation,
  rotations: readonly number[],
  drive: number,
  duration: number,
  sizes: readonly number[],
): { terms: Term[]; error: number } | undefined {
  const size = rotations.length;
  const reach = relaxation.highestHarmonic;
  if (size ** 2 * (2 * reach + 1) > MAX_ENTRIES) return undefined;
  const free = SparseMatrix.build(size, size, (add) => {
    for (const [k, rotation] of rotations.entries()) add(k, k, 0, -rotation);
  });
  const terms: Term[] = [superoperator(free, sizes)];
  let [error, entries, highest] = [0, size, 1];
  for (let m = -reach; m <= reach; m++) {
    const matrix = SparseMatrix.fromDense(
      ComplexMatrix.from(size, size, (row, column) => relaxation.entry(row, column, m)),
    );
    const effect = matrix.normBound() * duration;
    if (effect < COMPARISON_TOLERANCE) {
      error += effect;
      continue;
    }
    const map = superoperator(matrix, sizes);
    terms.push(m === 0 ? map : [map, (time) => polar(1, m * drive * time)]);
    entries += matrix.entryCount + 14 * size + 100;
    highest = Math.max(highest, Math.abs(m));
  }
  // A unit of phase takes about ten products.
  return 10 * entries * highest * drive * duration <= COMPARISON_WORK ? { terms, error } : undefined;
}
