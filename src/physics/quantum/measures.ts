import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { number, withDefault } from "../../input/rules.js";
import { type Complex, modulus } from "../../numerics/linear-algebra/complex.js";
import { hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { eigenvalueBelow } from "../../numerics/linear-algebra/positivity.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity } from "./arguments.js";
import { sigmay, tensor } from "./operators.js";
import { checkOperator, describe, Qobj, sameSizes } from "./qobj.js";
import { matrixSquareRoot, singularValues, traceNorm } from "./spectral.js";
import { ket2dm } from "./states.js";
import { checkSubsystems, product } from "./subsystems.js";

/** What rounding and a solver's default tolerance may leave of a state's defining properties. */
const STATE_TOLERANCE = 1e-6;
/** Bloch–Redfield states may dip a little below zero. */
const LOWEST_WEIGHT = -0.01;

/** A Qobj never changes, and a large one takes long to check. */
const positive = new WeakSet<Qobj>();

/** Refuses anything but a ket of unit length or a density matrix. */
export function checkState(state: Qobj, what: string, sizes?: readonly number[]): Qobj {
  const isKet = state instanceof Qobj && state.type === "ket";
  if (!isKet) checkOperator(state, `${what}, if not a ket,`);
  if (sizes && !sameSizes(state.dims[0], sizes))
    refuse(`${what} must have subsystems of sizes [${sizes.join(", ")}], got ${describe(state)}.`);
  if (!isKet && !state.equals(state.dag(), STATE_TOLERANCE)) refuse(`${what} is not Hermitian.`);
  const size = isKet ? state.norm() : state.tr().re;
  if (!(Math.abs(size - 1) <= STATE_TOLERANCE)) {
    refuse(`${what} has a ${isKet ? "length" : "trace"} of ${size}, not 1. Normalise it with unit().`, {
      size,
    });
  }
  if (!isKet && !positive.has(state)) {
    const negative = eigenvalueBelow(state.sparse, LOWEST_WEIGHT);
    if (negative !== undefined) {
      const probability =
        negative === LOWEST_WEIGHT ? `a probability below ${negative}` : `the probability ${negative}`;
      refuse(`${what} is no density matrix: it gives a state ${probability}.`);
    }
    positive.add(state);
  }
  return state;
}

/** ⟨ψ|A|ψ⟩ or Tr(A ρ). Its imaginary part is zero, to rounding, if A is Hermitian. */
export function expect(operator: Qobj, state: Qobj): Complex {
  checkArity("expect", arguments, 2);
  if (state instanceof Qobj && state.type === "ket") {
    return checkOperator(operator, "The observable", state.dims[0]).matrixElement(state, state);
  }
  const density = ket2dm(state);
  return checkOperator(operator, "The observable", density.dims[0]).dag().overlap(density);
}

/** ⟨A²⟩ − ⟨A⟩², for a Hermitian A. */
export function variance(operator: Qobj, state: Qobj): number {
  checkArity("variance", arguments, 2);
  if (!checkOperator(operator, "The observable").isHermitian)
    refuse("A variance needs a Hermitian observable.");
  return expect(operator.sub(expect(operator, state).re).pow(2), state).re;
}

/** Tr √(√a b √a), which is |⟨a|b⟩| for kets. It is not squared. */
export function fidelity(a: Qobj, b: Qobj): number {
  checkArity("fidelity", arguments, 2);
  checkState(b, "The second state", checkState(a, "The first state").dims[0]);
  if (a.type === "ket" && b.type === "ket") return modulus(a.overlap(b));
  if (a.type === "ket") return Math.sqrt(Math.max(0, expect(b, a).re));
  if (b.type === "ket") return fidelity(b, a);
  const [rootA, rootB] = [a, b].map((state) => matrixSquareRoot(state.dense(), true));
  return traceNorm(rootA.multiply(rootB), false);
}

/** ½ Tr |a − b| */
export function tracedist(a: Qobj, b: Qobj): number {
  checkArity("tracedist", arguments, 2);
  checkState(b, "The second state", checkState(a, "The first state").dims[0]);
  return traceNorm(ket2dm(a).sub(ket2dm(b)).dense(), true) / 2;
}

/** Tr (a − b)², which is the square of the Hilbert–Schmidt norm. */
export function hilbertDist(a: Qobj, b: Qobj): number {
  checkArity("hilbertDist", arguments, 2);
  checkState(b, "The second state", checkState(a, "The first state").dims[0]);
  const difference = ket2dm(a).sub(ket2dm(b));
  return difference.overlap(difference).re;
}

/** √(2 − 2F), with F the `fidelity`. */
export function buresDist(a: Qobj, b: Qobj): number {
  checkArity("buresDist", arguments, 2);
  return Math.sqrt(2 * Math.max(0, 1 - fidelity(a, b)));
}

/** arccos F in rad, with F the `fidelity`. */
export function buresAngle(a: Qobj, b: Qobj): number {
  checkArity("buresAngle", arguments, 2);
  return Math.acos(Math.min(1, fidelity(a, b)));
}

/** Tr ρ² */
export function purity(state: Qobj): number {
  checkArity("purity", arguments, 1);
  return checkState(state, "The state").type === "ket" ? 1 : state.overlap(state).re;
}

/** 1 − Tr ρ² */
export function entropyLinear(state: Qobj): number {
  checkArity("entropyLinear", arguments, 1);
  return 1 - purity(state);
}

export interface EntropyOptions {
  /** Of the logarithm. Default: e. */
  readonly base?: number;
}

const entropyFields = {
  base: withDefault(
    number("a number over 1", (base) => base > 1),
    Math.E,
  ),
};

/** −Tr ρ log ρ */
export function entropyVn(state: Qobj, options: EntropyOptions = {}): number {
  checkArity("entropyVn", arguments, 2);
  const { base } = checkOptions(entropyFields, options, "entropy options");
  if (checkState(state, "The state").type === "ket") return 0;
  const weights = hermitianEigenvalues(state.dense());
  if (weights[0] < -STATE_TOLERANCE) refuse(`The state has a negative eigenvalue, ${weights[0]}.`);
  return (
    weights.reduce((sum, weight) => (weight > 0 ? sum - weight * Math.log(weight) : sum), 0) / Math.log(base)
  );
}

/** S(A) + S(B) − S(AB), for two groups of subsystems. */
export function entropyMutual(
  state: Qobj,
  a: number | readonly number[],
  b: number | readonly number[],
  options: EntropyOptions = {},
): number {
  checkArity("entropyMutual", arguments, 4);
  const both = [a, b].flat();
  checkSubsystems(both, checkState(state, "The state").dims[0].length);
  const [first, second, joint] = [a, b, both].map((group) => entropyVn(state.ptrace(group), options));
  return first + second - joint;
}

/** S(AB) − S(B), where B is the given subsystems and A the rest. */
export function entropyConditional(
  state: Qobj,
  given: number | readonly number[],
  options: EntropyOptions = {},
): number {
  checkArity("entropyConditional", arguments, 3);
  return entropyVn(state, options) - entropyVn(state.ptrace(given), options);
}

/** The density matrix, transposed on each subsystem whose entry in `mask` is 1. A negative eigenvalue shows entanglement. */
export function partialTranspose(state: Qobj, mask: readonly number[]): Qobj {
  checkArity("partialTranspose", arguments, 2);
  const { sparse, dims } = checkOperator(ket2dm(state), "The state");
  const [sizes] = dims;
  if (!Array.isArray(mask) || mask.length !== sizes.length || mask.some((bit) => bit !== 0 && bit !== 1))
    refuse(`The mask needs a 0 or a 1 for each of the ${sizes.length} subsystems.`);
  const strides = sizes.map((_, k) => product(sizes.slice(k + 1)));
  const masked = (index: number): number =>
    strides.reduce((sum, stride, k) => sum + mask[k] * stride * (Math.floor(index / stride) % sizes[k]), 0);
  const matrix = SparseMatrix.build(sparse.rows, sparse.columns, (add) =>
    sparse.forEach((row, column, re, im) => {
      const shift = masked(column) - masked(row);
      add(row + shift, column - shift, re, im);
    }),
  );
  return new Qobj(matrix, { dims });
}

/** Wootters's measure of the entanglement of two qubits. */
export function concurrence(state: Qobj): number {
  checkArity("concurrence", arguments, 1);
  const root = matrixSquareRoot(ket2dm(checkState(state, "The state", [2, 2])).dense(), true);
  const flip = tensor(sigmay(), sigmay()).dense();
  const [largest, ...others] = singularValues(root.multiply(flip).multiply(root.conjugate()));
  return Math.max(
    0,
    others.reduce((rest, value) => rest - value, largest),
  );
}
