import { refuse } from "../../input/refuse.js";
import { type ComplexArray, complex } from "../../numerics/linear-algebra/complex.js";
import { fft, fftFrequencies } from "../../numerics/linear-algebra/fft.js";
import { withSparseLu } from "../../numerics/linear-algebra/sparse-lu.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { type AsyncOptions, runStepsAsync, type Steps } from "../../numerics/steps.js";
import { checkArity, checkNumbers } from "../quantum/arguments.js";
import { stackColumns } from "../quantum/lindblad.js";
import { expect } from "../quantum/measures.js";
import { checkOperator, type Qobj } from "../quantum/qobj.js";
import { Model } from "./model.js";
import { checkSolverOptions } from "./options.js";
import { traceFunctionals } from "./readout.js";
import { findSteadyState, SMALLEST_RATE } from "./steady-state.js";
import type { Hamiltonian } from "./terms.js";

export interface SpectrumOptions extends AsyncOptions {
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly Qobj[];
}

/**
 * S(ω) = 2 Re ∫₀^∞ (⟨A(τ) B(0)⟩ − ⟨A⟩⟨B⟩) e^(−iωτ) dτ in the steady state, at angular frequencies.
 * The means would add a spike of weight 2π ⟨A⟩⟨B⟩ at ω = 0.
 */
export async function spectrum(
  hamiltonian: Hamiltonian,
  frequencies: ArrayLike<number>,
  a: Qobj,
  b: Qobj,
  options: SpectrumOptions = {},
): Promise<Float64Array> {
  checkArity("spectrum", arguments, 5);
  checkSolverOptions("spectrum", options, ["cOps"]);
  const model = new Model(hamiltonian, options.cOps);
  checkOperator(a, "A", model.sizes);
  checkOperator(b, "B", model.sizes);
  return runStepsAsync(resolveSpectrum(model, checkNumbers(frequencies, "The frequencies"), a, b), options);
}

function* resolveSpectrum(model: Model, frequencies: Float64Array, a: Qobj, b: Qobj): Steps<Float64Array> {
  const liouvillian = model.constantLiouvillian("A spectrum");
  const steady = yield* findSteadyState(liouvillian, model.sizes);
  // Both operators lose their means, so the pole at ω = 0 is neither excited nor seen.
  const [left, right] = [a, b].map((operator) => operator.sub(expect(operator, steady)));
  const source = stackColumns(right.mul(steady).dense());
  const { functionals } = traceFunctionals([left.sparse], model.levels);
  const identity = SparseMatrix.identity(liouvillian.rows);
  const shift = SMALLEST_RATE * liouvillian.normBound();
  const result = new Float64Array(frequencies.length);
  for (const [k, frequency] of frequencies.entries()) {
    const matrix = identity.scale(complex(shift, frequency)).add(liouvillian, -1);
    yield* withSparseLu(onInterleavedParts(matrix), function* (solve) {
      const response = solve(source);
      const image = matrix.apply(response);
      const correction = solve(source.map((value, at) => value - image[at]));
      result[k] = 2 * (functionals.apply(response)[0] + functionals.apply(correction)[0]);
      yield (k + 1) / frequencies.length;
    });
  }
  return result;
}

/** The real matrix that does to interleaved parts what a complex one does to a complex vector. */
function onInterleavedParts(matrix: SparseMatrix): SparseMatrix {
  return SparseMatrix.build(2 * matrix.rows, 2 * matrix.columns, (add) => {
    matrix.forEach((row, column, re, im) => {
      add(2 * row, 2 * column, re, 0);
      add(2 * row, 2 * column + 1, -im, 0);
      add(2 * row + 1, 2 * column, im, 0);
      add(2 * row + 1, 2 * column + 1, re, 0);
    });
  });
}

/**
 * The spectrum of a correlation sampled at even delays from 0, by the trapezoid rule, at ascending
 * angular frequencies. The correlation should have died out by the last delay.
 */
export function spectrumCorrelationFft(
  delays: ArrayLike<number>,
  correlation: ComplexArray,
): { frequencies: Float64Array; spectrum: Float64Array } {
  checkArity("spectrumCorrelationFft", arguments, 2);
  const times = checkNumbers(delays, "The delays");
  const [re, im] = [correlation?.re, correlation?.im].map((part) =>
    checkNumbers(part, "Each part of the correlation"),
  );
  const count = times.length;
  const spacing = times[count - 1] / (count - 1);
  if (!(spacing > 0) || times.some((time, k) => Math.abs(time - k * spacing) > 1e-6 * spacing))
    refuse("The delays must be two or more, evenly spaced from 0.");
  if (re.length !== count || im.length !== count)
    refuse(`There are ${count} delays for ${re.length} values.`);
  const transform = fft(
    Float64Array.from({ length: 2 * count }, (_, k) => (k % 2 ? im : re)[k >> 1] * (k < 2 ? 0.5 : 1)),
  );
  const cycles = fftFrequencies(count, spacing);
  const ascending = (k: number): number => (k + Math.ceil(count / 2)) % count;
  return {
    frequencies: cycles.map((_, k) => 2 * Math.PI * cycles[ascending(k)]),
    spectrum: cycles.map((_, k) => 2 * spacing * transform[2 * ascending(k)]),
  };
}
