// A sensor's Bloch equations, as real matrices with coefficients that are products of scanned parameters.
//
// The unknowns are the real coordinates of ⟨|i⟩⟨j|⟩, which is ρ transposed and is what rydiqule calls ρᵢⱼ.
// It follows the Lindblad equation of −Hᵀ.

import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { type Scalar, toComplex } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { liouvillianMatrix, realLiouvillian, transition } from "../quantum/lindblad.js";
import { energyStep, rotatingFrame } from "./frame.js";
import { type Axis, type Coupling, mapScannable, type Parameter, type SensorModel } from "./parameters.js";

export interface Factor {
  readonly axis: number;
  readonly values: Float64Array;
}

/** matrix · Π factors · the value of its channel, if it has one. */
export interface Term {
  readonly matrix: SparseMatrix;
  readonly factors: readonly Factor[];
  readonly channel?: number;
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

export function blochEquations(model: SensorModel, isDoppler: boolean): Equations {
  const { levels } = model;
  const terms: Term[] = [];
  const multiplier = (parameter: Parameter, map = (x: number): number => x): Multiplier => {
    const values = mapScannable(parameter.value, map);
    return typeof values === "number" ? values : { axis: model.axisOf.get(parameter) as number, values };
  };
  const addTerm = (matrix: SparseMatrix, multipliers: Multiplier[], channel?: number): void => {
    const scale = multipliers.filter((m) => typeof m === "number").reduce((a, b) => a * b, 1);
    const factors = multipliers.filter((m) => typeof m !== "number");
    if (scale !== 0 && matrix.entryCount > 0) terms.push({ matrix: matrix.scale(scale), factors, channel });
  };

  const paths = rotatingFrame(model, isDoppler);
  const steps = model.couplings.map((coupling) =>
    energies(levels, (level) => paths[level].get(coupling) ?? 0),
  );
  const driven = model.couplings.filter(({ timeDependence }) => timeDependence);
  model.couplings.forEach((coupling, index) => {
    const { sign, parameter } = energyStep(coupling);
    addTerm(steps[index], [sign, multiplier(parameter)]);
    const [inPhase, quadrature] = fieldMatrices(levels, coupling.levels);
    const amplitude = [coupling.detuning ? 0.5 : 1, multiplier(coupling.rabiFrequency)];
    const cosine = [...amplitude, multiplier(coupling.phase, Math.cos)];
    const sine = [...amplitude, multiplier(coupling.phase, Math.sin)];
    const channel = coupling.timeDependence && 2 * driven.indexOf(coupling);
    addTerm(inPhase, cosine, channel);
    addTerm(quadrature, sine, channel);
    if (channel === undefined) return;
    addTerm(inPhase, [-1, ...sine], channel + 1);
    addTerm(quadrature, cosine, channel + 1);
  });
  for (const { level, shift } of model.energyShifts) {
    addTerm(
      energies(levels, (other) => Number(other === level)),
      [multiplier(shift)],
    );
  }
  for (const { jumps, rate } of model.decoherences) {
    const operators = jumps.map(({ levels: [from, to], share }) =>
      transition(levels, to, from, Math.sqrt(share)),
    );
    addTerm(realLiouvillian(liouvillianMatrix(SparseMatrix.zeros(levels), operators)), [multiplier(rate)]);
  }

  const doppler = [0, 1, 2]
    .filter((direction) => isDoppler && model.couplings.some(({ kvec }) => Math.abs(kvec[direction]) > 1e-12))
    .map((direction) => {
      const shift = (level: number): number =>
        [...paths[level]].reduce((sum, [{ kvec }, sign]) => sum + sign * kvec[direction] * speedOf(model), 0);
      return { direction, matrix: energies(levels, shift) };
    });
  return { levels, size: levels ** 2, axes: model.axes, terms, drives: drivesOf(driven), doppler };
}

/** What H = a |upper⟩⟨lower| + h.c. adds, for a = 1 and for a = i. */
export function fieldMatrices(
  levels: number,
  [lower, upper]: readonly number[],
): [SparseMatrix, SparseMatrix] {
  const field = (re: number, im: number): SparseMatrix =>
    motion(
      SparseMatrix.build(levels, levels, (add) => {
        add(upper, lower, re, im);
        add(lower, upper, re, -im);
      }),
    );
  return [field(1, 0), field(0, 1)];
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
