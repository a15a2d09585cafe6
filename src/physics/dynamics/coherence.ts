// Glauber's normalised coherence functions.

import { RydkitError } from "../../errors.js";
import { refuse } from "../../input/refuse.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import { checkArity } from "../quantum/arguments.js";
import { checkOperator, type Qobj } from "../quantum/qobj.js";
import {
  type Correlation,
  type CorrelationOptions,
  FAINTEST,
  Regression,
  ROUNDING,
  summedModuli,
} from "./correlation.js";
import type { Hamiltonian } from "./terms.js";

/** A result whose relative error may be larger than this is refused. */
const WORST_ERROR = 0.05;

/** g¹(τ) = ⟨a†(τ) a(0)⟩ / √(⟨n(τ)⟩⟨n(0)⟩) for each delay τ, where n = a†a. */
export async function coherenceFunctionG1(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  options: CorrelationOptions = {},
): Promise<Correlation> {
  checkArity("coherenceFunctionG1", arguments, 4);
  return coherence(1, hamiltonian, delays, a, options);
}

/** g²(τ) = ⟨a†(0) n(τ) a(0)⟩ / (⟨n(τ)⟩⟨n(0)⟩) for each delay τ, where n = a†a. `errorEstimate` is the largest error. */
export async function coherenceFunctionG2(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  options: CorrelationOptions = {},
): Promise<Float64Array & { readonly errorEstimate: number }> {
  checkArity("coherenceFunctionG2", arguments, 4);
  const { re, errorEstimate } = await coherence(2, hamiltonian, delays, a, options);
  // Not enumerable, so that the array's keys and its JSON hold only the values.
  return Object.defineProperty(re, "errorEstimate", { value: errorEstimate }) as Float64Array & {
    errorEstimate: number;
  };
}

async function coherence(
  order: 1 | 2,
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  options: CorrelationOptions,
): Promise<Correlation> {
  const number = checkOperator(a, "The field's operator").dag().mul(a);
  const regression = await Regression.of(hamiltonian, [a], options);
  const [start] = (await regression.evolution([0])).states;
  const run = await regression.evolution(delays, { eOps: [number] });
  const means = run.expect[0].re;
  const dark = means.findIndex((mean) => mean < FAINTEST);
  if (dark >= 0)
    refuse(`The field is empty at the delay ${dark && delays[dark - 1]}, so it has no coherence there.`);
  const least = means.reduce((low, mean) => Math.min(low, mean));
  const size = norm(number.sparse.values);
  const [source, measured] = order === 1 ? [a.mul(start), a.dag()] : [a.mul(start, a.dag()), number];
  const [raw] = await regression.correlate(
    [0],
    delays,
    [source],
    measured,
    (least / size) ** (order / 2),
    options.onProgress,
  );

  const scales = means.subarray(1).map((mean) => (mean * means[0]) ** (order / 2));
  const [re, im] = [raw.re, raw.im].map((part) => part.map((value, k) => value / scales[k]));
  const largest = re.reduce((most, value, k) => Math.max(most, Math.hypot(value, im[k])), 1);
  // Where a small mean is the difference of large entries, as in a rotated basis, their rounding is what is left.
  const cancelling = Math.max(
    summedModuli(number, start) / means[0],
    summedModuli(number, run.finalState) / means[means.length - 1],
  );
  const relative = (order * run.errorEstimate * size) / least + ROUNDING * cancelling ** order;
  const errorEstimate = raw.errorEstimate / (least * means[0]) ** (order / 2) + relative * largest;
  if (!(errorEstimate <= WORST_ERROR * largest)) {
    const message = `The field is too weak to divide by: with a mean number of ${least.toPrecision(2)}, the error may be ${errorEstimate.toPrecision(2)}. Drive it harder, or write the state in the field's number basis.`;
    throw new RydkitError("not-converged", message, { meanNumber: least, errorEstimate });
  }
  return { re, im, errorEstimate };
}
