// A sensor's Bloch equations, as real matrices with coefficients that are products of scanned parameters.
//
// The unknowns are the real coordinates of ⟨|i⟩⟨j|⟩, which is ρ transposed and is what rydiqule calls ρᵢⱼ.
// It follows the Lindblad equation of −Hᵀ.

import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { complex, multiply, type Scalar, toComplex } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { liouvillianMatrix, realLiouvillian } from "../quantum/lindblad.js";
import { energyStep, rotatingFrame, waveVectorAlong } from "./frame.js";
import {
  type Axis,
  type Coupling,
  mapScannable,
  type Parameter,
  type SensorModel,
  type Transition,
} from "./parameters.js";

export interface Factor {
  readonly axis: number;
  readonly values: Float64Array;
}

/** matrix · Π factors · the value of its channel, if it has one. */
export interface Term {
  readonly matrix: SparseMatrix;
  readonly factors: readonly Factor[];
  readonly channel?: number;
  /** The coupling to whose field it is proportional. */
  readonly field?: Coupling;
}

/** The real and imaginary parts of each time dependence, in turn. */
export interface Drives {
  readonly channels: number;
  readonly breakpoints: readonly number[];
  evaluate(time: number, values: Float64Array, offset: number): void;
}

export interface Equations {
  readonly levels: number;
  /** levels², or a multiple of it where traceless matrices follow the state. */
  readonly size: number;
  readonly axes: readonly Axis[];
  readonly terms: readonly Term[];
  readonly drives: Drives;
  /** What a velocity of `vP` adds, along each direction (0 to 2) in which a wave vector points. */
  readonly doppler: readonly { readonly direction: number; readonly matrix: SparseMatrix }[];
}

type Multiplier = number | Factor;

/** With `mayTurn`, the directions of motion are not x, y and z where fewer others span the wave vectors. */
export function blochEquations(model: SensorModel, isDoppler: boolean, mayTurn = false): Equations {
  const { levels } = model;
  const terms: Term[] = [];
  const multiplier = (parameter: Parameter, map = (x: number): number => x): Multiplier => {
    const values = mapScannable(parameter.value, map);
    return typeof values === "number" ? values : { axis: model.axisOf.get(parameter) as number, values };
  };
  const addTerm = (
    matrix: SparseMatrix,
    multipliers: Multiplier[],
    channel?: number,
    field?: Coupling,
  ): void => {
    const scale = multipliers.filter((m) => typeof m === "number").reduce((a, b) => a * b, 1);
    const factors = multipliers.filter((m) => typeof m !== "number");
    if (scale !== 0 && matrix.entryCount > 0)
      terms.push({ matrix: matrix.scale(scale), factors, channel, field });
  };

  const paths = rotatingFrame(model, isDoppler);
  const steps = model.couplings.map((coupling) =>
    energies(levels, (level) => paths[level].get(coupling) ?? 0),
  );
  const driven = model.couplings.filter(({ timeDependence }) => timeDependence);
  model.couplings.forEach((coupling, index) => {
    const { sign, parameter } = energyStep(coupling);
    addTerm(steps[index], [sign, multiplier(parameter)]);
    addTerm(steps[index], [coupling.offset]);
    const [inPhase, quadrature] = fieldMatrices(levels, coupling.transitions);
    const amplitude = [coupling.detuning ? 0.5 : 1, multiplier(coupling.rabiFrequency)];
    const cosine = [...amplitude, multiplier(coupling.phase, Math.cos)];
    const sine = [...amplitude, multiplier(coupling.phase, Math.sin)];
    const channel = coupling.timeDependence && 2 * driven.indexOf(coupling);
    addTerm(inPhase, cosine, channel, coupling);
    addTerm(quadrature, sine, channel, coupling);
    if (channel === undefined) return;
    addTerm(inPhase, [-1, ...sine], channel + 1, coupling);
    addTerm(quadrature, cosine, channel + 1, coupling);
  });
  for (const { level, shift } of model.energyShifts) {
    addTerm(
      energies(levels, (other) => Number(other === level)),
      [multiplier(shift)],
    );
  }
  for (const { entries, parameter } of model.hamiltonians ?? [])
    addTerm(motion(hermitian(levels, entries)), parameter ? [multiplier(parameter)] : []);
  const dissipator = (operators: SparseMatrix[]): SparseMatrix =>
    realLiouvillian(liouvillianMatrix(SparseMatrix.zeros(levels), operators));
  const constantJumps: SparseMatrix[] = [];
  for (const { jumps, rate } of model.decoherences) {
    const scale = typeof rate.value === "number" ? Math.sqrt(rate.value) : 1;
    const operators = jumps.map((parts) =>
      SparseMatrix.build(levels, levels, (add) => {
        for (const {
          levels: [from, to],
          amplitude,
        } of parts)
          add(to, from, scale * amplitude, 0);
      }),
    );
    if (typeof rate.value === "number") constantJumps.push(...operators);
    else addTerm(dissipator(operators), [multiplier(rate)]);
  }
  addTerm(dissipator(constantJumps), []);

  const waveVectors = paths.map(waveVectorAlong);
  const doppler = (isDoppler ? directionsOfMotion(model.couplings, mayTurn) : []).map(
    ({ direction, unit }) => ({
      direction,
      matrix: energies(levels, (level) => dot(waveVectors[level], unit) * speedOf(model)),
    }),
  );
  return { levels, size: levels ** 2, axes: model.axes, terms, drives: drivesOf(driven), doppler };
}

function directionsOfMotion(
  couplings: readonly Coupling[],
  mayTurn: boolean,
): { direction: number; unit: number[] }[] {
  const cartesian = [0, 1, 2]
    .filter((direction) => couplings.some(({ kvec }) => Math.abs(kvec[direction]) > 1e-12))
    .map((direction) => ({ direction, unit: [0, 1, 2].map((axis) => Number(axis === direction)) }));
  const spanning: typeof cartesian = [];
  for (const { kvec } of couplings) {
    const rest = spanning.reduce(
      (vector, { unit }) => vector.map((part, axis) => part - dot(vector, unit) * unit[axis]),
      kvec,
    );
    const length = Math.hypot(...rest);
    if (length > 1e-10)
      spanning.push({ direction: spanning.length, unit: rest.map((part) => part / length) });
  }
  return mayTurn && spanning.length < cartesian.length ? spanning : cartesian;
}

function dot(first: readonly number[], second: readonly number[]): number {
  return first.reduce((sum, part, axis) => sum + part * second[axis], 0);
}

/** What H = a Σ amplitude |upper⟩⟨lower| + h.c. adds, for a = 1 and for a = i. */
export function fieldMatrices(levels: number, transitions: readonly Transition[]): SparseMatrix[] {
  return [complex(1), complex(0, 1)].map((factor) => {
    const entries = transitions.map((entry) => ({ ...entry, amplitude: multiply(factor, entry.amplitude) }));
    return motion(hermitian(levels, entries));
  });
}

function hermitian(levels: number, entries: readonly Transition[]): SparseMatrix {
  return SparseMatrix.build(levels, levels, (add) => {
    for (const {
      levels: [from, to],
      amplitude,
    } of entries) {
      add(to, from, amplitude.re, amplitude.im);
      if (from !== to) add(from, to, amplitude.re, -amplitude.im);
    }
  });
}

/** The equations with the fields of `couplings` at a `share` of their power. */
export function weakened(equations: Equations, couplings: readonly Coupling[], share: number): Equations {
  const terms = equations.terms.map((term) =>
    term.field && couplings.includes(term.field)
      ? { ...term, matrix: term.matrix.scale(Math.sqrt(share)) }
      : term,
  );
  return { ...equations, terms };
}

/** The terms with every time dependence held at its value at t = 0. */
export function termsAtStart({ terms, drives }: Equations): Term[] {
  const values = new Float64Array(drives.channels);
  drives.evaluate(0, values, 0);
  return terms.map(({ matrix, factors, channel }) => ({
    matrix: channel === undefined ? matrix : matrix.scale(values[channel]),
    factors,
  }));
}

function motion(hamiltonian: SparseMatrix): SparseMatrix {
  return realLiouvillian(liouvillianMatrix(hamiltonian.transpose().scale(-1)));
}

function energies(levels: number, energy: (level: number) => number): SparseMatrix {
  return motion(
    SparseMatrix.build(levels, levels, (add) => {
      for (let level = 0; level < levels; level++) add(level, level, energy(level), 0);
    }),
  );
}

function speedOf({ vP }: SensorModel): number {
  if (vP !== undefined) return vP;
  const message = "A Doppler average needs the most probable speed in m/s, as in new Sensor(3, { vP: 240 }).";
  refuse(message);
}

function drivesOf(couplings: readonly Coupling[]): Drives {
  return {
    channels: 2 * couplings.length,
    breakpoints: couplings.flatMap(({ breakpoints }) => breakpoints),
    evaluate(time, values, offset) {
      for (let index = 0; index < couplings.length; index++) {
        const { timeDependence, levels } = couplings[index];
        const value = timeDependence?.(time) as Scalar;
        const { re, im } = toComplex(value ?? Number.NaN);
        if (!Number.isFinite(re) || !Number.isFinite(im)) {
          const message = `The timeDependence of coupling (${levels}) must give a finite number or { re, im }, but at t = ${time} it gave ${showValue(value)}.`;
          refuse(message, { levels, time });
        }
        values[offset + 2 * index] = re;
        values[offset + 2 * index + 1] = im;
      }
    },
  };
}
