import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { polar, type Scalar } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkInteger, checkNumbers } from "./arguments.js";
import {
  diagonalOperator,
  displace,
  jmat,
  type Levels,
  qeye,
  spinLevels,
  subsystemSizes,
} from "./operators.js";
import { checkOperator, describe, Qobj } from "./qobj.js";
import { product } from "./subsystems.js";

/** The row of the state with each subsystem in the given level. The first subsystem is the top digit. */
export function stateNumberIndex(levels: Levels, level: number | readonly number[]): number {
  const sizes = subsystemSizes(levels);
  const chosen = [level].flat();
  if (chosen.length !== sizes.length)
    refuse(`There are ${sizes.length} subsystems, but ${chosen.length} levels.`);
  return sizes.reduce(
    (index, size, k) => index * size + checkInteger(chosen[k], 0, size - 1, "The level"),
    0,
  );
}

/** Each subsystem's level in a row: the inverse of `stateNumberIndex`. */
export function stateIndexNumber(levels: Levels, row: number): number[] {
  const sizes = subsystemSizes(levels);
  checkInteger(row, 0, product(sizes) - 1, "The row");
  return sizes.map((size, k) => Math.floor(row / product(sizes.slice(k + 1))) % size);
}

/** The state with each subsystem in the given level. Default: level 0. */
export function basis(levels: Levels, level?: number | readonly number[]): Qobj {
  const sizes = subsystemSizes(levels);
  const row = level === undefined ? 0 : stateNumberIndex(sizes, level);
  return new Qobj(
    SparseMatrix.build(product(sizes), 1, (add) => add(row, 0, 1, 0)),
    { dims: [sizes, [1]] },
  );
}

/** The density matrix of `basis(levels, level)`. */
export function fockDm(levels: Levels, level?: number | readonly number[]): Qobj {
  return ket2dm(basis(levels, level));
}

/** The vacuum, displaced within the levels that are kept, so it has unit length. */
export function coherent(levels: number, alpha: Scalar): Qobj {
  return displace(levels, alpha).mul(basis(levels));
}

/** The density matrix of `coherent(levels, alpha)`. */
export function coherentDm(levels: number, alpha: Scalar): Qobj {
  return ket2dm(coherent(levels, alpha));
}

/** Of unit trace; its mean number is `meanNumber` if the levels reach far enough. */
export function thermalDm(levels: number, meanNumber: number): Qobj {
  if (!(Number.isFinite(meanNumber) && meanNumber >= 0))
    refuse(`The mean number must be zero or more, got ${showValue(meanNumber)}.`);
  const weights = diagonalOperator(levels, 0, (level) => (meanNumber / (1 + meanNumber)) ** level);
  return weights.div(weights.tr());
}

/** The mean number of a mode, 1/(e^(ω/T) − 1), with the temperature as an angular frequency k_B T/ħ. */
export function nThermal(frequency: number, temperature: number): number {
  checkNumbers([frequency, temperature], "The frequency and the temperature");
  if (frequency <= 0 || temperature < 0)
    refuse(`A mode needs a frequency above 0 and a temperature from 0, got ${frequency} and ${temperature}.`);
  return temperature === 0 ? 0 : 1 / Math.expm1(frequency / temperature);
}

/** The identity, with unit trace. */
export function maximallyMixedDm(levels: Levels): Qobj {
  const identity = qeye(levels);
  return identity.div(identity.tr());
}

/** |j, m⟩ */
export function spinState(j: number, m: number): Qobj {
  return basis(spinLevels(j), checkInteger(j - m, 0, 2 * j, "j − m"));
}

/** Spin j pointing along the polar angle θ and the azimuth φ. */
export function spinCoherent(j: number, theta: number, phi: number): Qobj {
  checkNumbers([theta, phi], "The angles");
  const lowering = jmat(j, "-").mul(polar(theta / 2, phi));
  return lowering.sub(lowering.dag()).expm().mul(spinState(j, j));
}

/** |ψ⟩⟨ψ| for a ket or a bra. A density matrix is returned as it is. */
export function ket2dm(state: Qobj): Qobj {
  if (!(state instanceof Qobj)) refuse(`A state must be a Qobj, got ${describe(state)}.`);
  return state.type === "ket" || state.type === "bra"
    ? state.proj()
    : checkOperator(state, "A state that is not a ket");
}
