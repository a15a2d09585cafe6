// A stable real rational function through a frequency response, by vector fitting (Gustavsen and Semlyen, 1999).

import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { RydkitError } from "../../errors.js";
import {
  add,
  type Complex,
  complex,
  conjugate,
  divide,
  modulus,
  multiply,
  subtract,
} from "../../numerics/linear-algebra/complex.js";
import { leastSquares } from "../../numerics/linear-algebra/least-squares.js";
import type { Steps } from "../../numerics/steps.js";

const MAX_ORDER = 40;
const RELOCATIONS = 6;
/** A zero this many times beyond the band changes nothing within it. */
const FAR_AWAY = 1e12;

/** H(s) = dcGain · Π(1 − s/zero) / Π(1 − s/pole) */
export interface RationalModel {
  /** In rad/s. */
  readonly poles: Complex[];
  /** In rad/s. */
  readonly zeros: Complex[];
  /** In siemens. */
  readonly dcGain: number;
  /** The largest gap to the response within the band, as a share of the response's peak. */
  readonly errorEstimate: number;
}

export interface Sample {
  /** Angular, rising from 0 to about 1. */
  readonly frequency: number;
  readonly value: Complex;
}

/** The model of the lowest order that meets `tolerance`. Every other sample is kept out of the fit, to test it. */
export function* fitRational(samples: readonly Sample[], tolerance: number): Steps<RationalModel> {
  const peak = Math.max(...samples.map(({ value }) => modulus(value)));
  const fitted = samples
    .filter((_, index) => index % 2 === 0)
    .map(({ frequency, value }) => ({ frequency, value: divide(value, complex(peak)) }));
  let best = Number.POSITIVE_INFINITY;
  // One of each conjugate pair stands for both.
  let poles: Complex[] = [];
  for (let order = 1; order <= MAX_ORDER; order++) {
    poles.push(complex(-(0.9 ** order)));
    for (let round = 0; round < RELOCATIONS; round++) {
      poles = relocate(poles, fitted);
      yield;
    }
    const model = factorise(
      poles,
      fitCoefficients(fitted, ({ frequency }) => basis(poles, frequency)),
      peak,
    );
    const gaps = samples.map(({ frequency, value }) => modulus(subtract(evaluate(model, frequency), value)));
    const errorEstimate = Math.max(...gaps) / peak;
    if (errorEstimate <= tolerance) return { ...model, errorEstimate };
    if (errorEstimate < best) best = errorEstimate;
  }
  const message = `No model of up to ${MAX_ORDER} poles is within ${tolerance} of the response; the best is off by ${best.toPrecision(2)}. Raise the tolerance or narrow the band.`;
  throw new RydkitError("not-converged", message, { tolerance, error: best });
}

function evaluate(
  { poles, zeros, dcGain }: Omit<RationalModel, "errorEstimate">,
  frequency: number,
): Complex {
  const factor = (root: Complex): Complex => subtract(complex(1), divide(complex(0, frequency), root));
  return poles.map(factor).reduce(divide, zeros.map(factor).reduce(multiply, complex(dcGain)));
}

/** Partial fractions with real coefficients: one for a real pole, two for a pair. */
function basis(poles: readonly Complex[], frequency: number): Complex[] {
  const fraction = (pole: Complex): Complex => divide(complex(1), subtract(complex(0, frequency), pole));
  return poles.flatMap((pole) => {
    if (pole.im === 0) return [fraction(pole)];
    const [upper, lower] = [fraction(pole), fraction(conjugate(pole))];
    return [add(upper, lower), multiply(complex(0, 1), subtract(upper, lower))];
  });
}

/** A and b such that (s − A)⁻¹ b is `basis`. */
function stateSpace(poles: readonly Complex[]): { a: Matrix; b: Matrix } {
  const b = Matrix.columnVector(poles.flatMap(({ im }) => (im === 0 ? [1] : [2, 0])));
  const a = Matrix.zeros(b.rows, b.rows);
  let at = 0;
  for (const { re, im } of poles) {
    a.setSubMatrix(
      im === 0
        ? [[re]]
        : [
            [re, im],
            [-im, re],
          ],
      at,
      at,
    );
    at += im === 0 ? 1 : 2;
  }
  return { a, b };
}

function fitCoefficients(samples: readonly Sample[], rowOf: (sample: Sample) => Complex[]): number[] {
  const rows = samples.map(rowOf).flatMap((row) => [row.map(({ re }) => re), row.map(({ im }) => im)]);
  const right = samples.flatMap(({ value }) => [value.re, value.im]);
  // A slight ridge keeps the problem solvable when there are more poles than the response needs.
  return leastSquares(rows, right, 1e-13);
}

/** Fits σH and σ on the same poles. The zeros of σ are better poles, once mirrored into the stable half. */
function relocate(poles: readonly Complex[], samples: readonly Sample[]): Complex[] {
  const { a, b } = stateSpace(poles);
  const coefficients = fitCoefficients(samples, ({ frequency, value }) => {
    const fractions = basis(poles, frequency);
    return [...fractions, ...fractions.map((fraction) => multiply(fraction, complex(-value.re, -value.im)))];
  });
  return eigenvaluesOf(a.sub(b.mmul(Matrix.rowVector(coefficients.slice(b.rows)))))
    .filter(({ im }) => im >= 0)
    .map(({ re, im }) => complex(-Math.abs(re), im));
}

/** The zeros are found as reciprocals, which keeps those at infinity harmless. */
function factorise(
  poles: readonly Complex[],
  residues: number[],
  scale: number,
): Omit<RationalModel, "errorEstimate"> {
  const { a, b } = stateSpace(poles);
  const inverted = inverse(a);
  const row = Matrix.rowVector(residues).mmul(inverted);
  const dcGain = -row.mmul(b).get(0, 0);
  const bySize = (x: Complex, y: Complex): number => modulus(x) - modulus(y);
  const reciprocals = eigenvaluesOf(inverted.mmul(b).mmul(row).div(dcGain).add(inverted)).sort(bySize);
  // One is 0 but for rounding, which may have paired it with another.
  const least = Math.max(modulus(reciprocals[0]), 1 / FAR_AWAY);
  return {
    poles: poles.flatMap((pole) => (pole.im === 0 ? [pole] : [pole, conjugate(pole)])).sort(bySize),
    zeros: reciprocals
      .filter((reciprocal) => modulus(reciprocal) > least)
      .map((reciprocal) => divide(complex(1), reciprocal))
      .sort(bySize),
    dcGain: scale * dcGain,
  };
}

/** A real solver, whose complex values come in exact pairs. */
function eigenvaluesOf(matrix: Matrix): Complex[] {
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(matrix);
  return realEigenvalues.map((re, index) => complex(re, imaginaryEigenvalues[index]));
}
