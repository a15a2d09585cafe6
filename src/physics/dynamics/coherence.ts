// Glauber's normalised coherence functions.
import { refuse } from "../../input/refuse.js";
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { qeye } from "../quantum/operators.js";
import { checkOperator, type Qobj } from "../quantum/qobj.js";
import { type CorrelationOptions, correlation2op1t, correlation3op1t, startAtZero } from "./correlation.js";
import type { Hamiltonian } from "./model.js";

/** Below this, a mean number cannot be told from rounding. */
const DARK = 1e-12;

/** g¹(τ) = ⟨a†(τ) a(0)⟩ / √(⟨n(τ)⟩⟨n(0)⟩) for each delay τ, where n = a†a. */
export async function coherenceFunctionG1(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  options: CorrelationOptions = {},
): Promise<ComplexArray> {
  const products = await numberProducts(hamiltonian, delays, a, half(options, 0));
  const { re, im } = await correlation2op1t(hamiltonian, delays, a.dag(), a, half(options, 1));
  const normalise = (value: number, k: number): number => value / Math.sqrt(products[k]);
  return { re: re.map(normalise), im: im.map(normalise) };
}

/** g²(τ) = ⟨a†(0) n(τ) a(0)⟩ / (⟨n(τ)⟩⟨n(0)⟩) for each delay τ, where n = a†a. */
export async function coherenceFunctionG2(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  options: CorrelationOptions = {},
): Promise<Float64Array> {
  const products = await numberProducts(hamiltonian, delays, a, half(options, 0));
  const { re } = await correlation3op1t(hamiltonian, delays, a.dag(), a.dag().mul(a), a, half(options, 1));
  return re.map((value, k) => value / products[k]);
}

/** The options for the first or the second half of the work. */
function half(options: CorrelationOptions, which: 0 | 1): CorrelationOptions {
  const { onProgress } = options;
  return onProgress ? { ...options, onProgress: (fraction) => onProgress((which + fraction) / 2) } : options;
}

/** ⟨n(τ)⟩⟨n(0)⟩ */
async function numberProducts(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  options: CorrelationOptions,
): Promise<Float64Array> {
  const identity = qeye(checkOperator(a, "The field's operator").dims[0]);
  const times = startAtZero(delays, "delays");
  const { re } = await correlation2op1t(hamiltonian, times, a.dag().mul(a), identity, options);
  const dark = re.findIndex((number) => number < DARK);
  if (dark >= 0) refuse(`The field is empty at the delay ${times[dark]}, so it has no coherence there.`);
  return re.slice(1).map((number) => number * re[0]);
}
