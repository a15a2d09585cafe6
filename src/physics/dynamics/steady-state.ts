// For a small shift σ, σ (σ − L)⁻¹ keeps a steady state and shrinks a mode of rate λ by σ/|σ − λ|.
// Repeating it takes any state to its long-time average, so two starts that end apart show that
// the steady state is not unique.

import { RydkitError } from "../../errors.js";
import { type SparseSolver, withSparseLu } from "../../numerics/linear-algebra/sparse-lu.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import { Random } from "../../numerics/random.js";
import { type AsyncOptions, runStepsAsync, type Steps } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import {
  fromRealCoordinates,
  realLiouvillian,
  requirePhysical,
  toRealCoordinates,
  unstackColumns,
} from "../quantum/lindblad.js";
import { type Qobj, squareOperator } from "../quantum/qobj.js";
import { initialDensity } from "./evolve.js";
import { Model } from "./model.js";
import { checkSolverOptions } from "./options.js";
import type { Hamiltonian } from "./terms.js";

/** Relative to ‖L‖. Slower relaxation than this cannot be told from none. */
export const SMALLEST_RATE = 1e-13;
/** Rounding moves a state among several steady ones by 1e-16 over the shift, so a larger one is used there. */
const PROJECTION_SHIFT = 1e-8;
const MAX_ITERATIONS = 60;
const POLISHES = 2;
const PRECISION = 1e-11;
const WORST_PRECISION = 1e-7;

export interface SteadyStateOptions extends AsyncOptions {
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly Qobj[];
  /** Where there are several steady states, picks the long-time average of this state. */
  readonly initialState?: Qobj;
}

/** The density matrix that does not change. If there are several, it needs an `initialState`. */
export async function steadyState(hamiltonian: Hamiltonian, options: SteadyStateOptions = {}): Promise<Qobj> {
  checkArity("steadyState", arguments, 2);
  checkSolverOptions("steadyState", options, ["cOps", "initialState"]);
  const model = new Model(hamiltonian, options.cOps);
  const liouvillian = model.constantLiouvillian("A steady state");
  return runStepsAsync(findSteadyState(liouvillian, model.sizes, options.initialState), options);
}

export function* findSteadyState(
  liouvillian: SparseMatrix,
  sizes: readonly number[],
  initialState?: Qobj,
): Steps<Qobj> {
  const given = initialState && toRealCoordinates(unstackColumns(initialDensity(initialState, sizes)));
  const levels = Math.sqrt(liouvillian.rows);
  const scale = liouvillian.normBound() || 1;
  requirePhysical(liouvillian, "it has no steady state");
  const matrix = realLiouvillian(liouvillian);
  const random = new Random(0);
  // Populations near 1/levels, and coherences in every direction.
  const start = (): Float64Array =>
    new Float64Array(matrix.rows).map(
      (_, k) => (k % (levels + 1) === 0 ? random.uniform(0.5, 1.5) : random.uniform(-1, 1)) / levels,
    );

  const shifted = (shift: number): SparseMatrix =>
    SparseMatrix.identity(matrix.rows)
      .scale(shift * scale)
      .add(matrix, -1);

  let steady = yield* withSparseLu(shifted(SMALLEST_RATE), function* (solve) {
    const first = yield* relax(matrix, solve, start());
    const second = first && (yield* relax(matrix, solve, start(), first));
    return first && second && distance(first, second) <= 10 * WORST_PRECISION ? first : undefined;
  });
  if (!steady) {
    if (!given) {
      const message =
        "The steady state is not unique: some states, or the phase between them, never decay into each other (or do so 1e13 times slower than the fastest rate). Add the missing cOps, or give an initialState to get its long-time average.";
      throw new RydkitError("no-unique-steady-state", message);
    }
    steady = yield* withSparseLu(shifted(PROJECTION_SHIFT), (solve) => relax(matrix, solve, given));
  }
  if (!steady) {
    const message =
      "The long-time average was not found: the state still relaxes at about 1e-8 of the fastest rate.";
    throw new RydkitError("not-converged", message);
  }
  return squareOperator(fromRealCoordinates(steady), sizes);
}

/** x ← x + (σ − L)⁻¹ L x, a form that also corrects the errors of the factors. Ends early at `goal`; undefined if it never settles. */
function* relax(
  matrix: SparseMatrix,
  solve: SparseSolver,
  start: Float64Array,
  goal?: Float64Array,
): Steps<Float64Array | undefined> {
  let state = withUnitTrace(start);
  let polishes = goal ? 0 : POLISHES;
  let previous = Number.POSITIVE_INFINITY;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const correction = solve(matrix.applyReal(state));
    const next = withUnitTrace(state.map((value, k) => value + correction[k]));
    const change = distance(next, state);
    state = next;
    // Tiny populations, as under a weak drive, get their own digits in the steps after the rest has settled.
    if (change < PRECISION && polishes-- > 0) continue;
    if (change < PRECISION || (change < WORST_PRECISION && change > previous / 2)) return state;
    if (goal && distance(state, goal) < WORST_PRECISION) return state;
    previous = change;
    yield;
  }
  return undefined;
}

function withUnitTrace(coordinates: Float64Array): Float64Array {
  let trace = 0;
  for (let k = 0, stride = Math.sqrt(coordinates.length) + 1; k < coordinates.length; k += stride)
    trace += coordinates[k];
  return coordinates.map((value) => value / trace);
}

function distance(a: Float64Array, b: Float64Array): number {
  return norm(a.map((value, k) => value - b[k]));
}
