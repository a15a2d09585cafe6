import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { type Complex, complex, modulus, polar, type Scalar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity, checkInteger, checkLevels, checkNumbers, checkScalar } from "./arguments.js";
import {
  diagonalOperator,
  type Levels,
  ladderExponential,
  qeye,
  spinLevels,
  subsystemSizes,
} from "./operators.js";
import { checkOperator, describe, Qobj, squareOperator } from "./qobj.js";
import { product } from "./subsystems.js";

/** The row of the state with each subsystem in the given level. The first subsystem is the top digit. */
export function stateNumberIndex(levels: Levels, level: number | readonly number[]): number {
  checkArity("stateNumberIndex", arguments, 2);
  const sizes = subsystemSizes(levels);
  const chosen = Array.isArray(level) ? level : [level];
  if (chosen.length !== sizes.length)
    refuse(`There are ${sizes.length} subsystems, but ${chosen.length} levels.`);
  return sizes.reduce(
    (index, size, k) => index * size + checkInteger(chosen[k], 0, size - 1, "The level"),
    0,
  );
}

/** Each subsystem's level in a row: the inverse of `stateNumberIndex`. */
export function stateIndexNumber(levels: Levels, row: number): number[] {
  checkArity("stateIndexNumber", arguments, 2);
  const sizes = subsystemSizes(levels);
  checkInteger(row, 0, product(sizes) - 1, "The row");
  return sizes.map((size, k) => Math.floor(row / product(sizes.slice(k + 1))) % size);
}

/** The state with each subsystem in the given level. Default: level 0. */
export function basis(levels: Levels, level?: number | readonly number[]): Qobj {
  checkArity("basis", arguments, 2);
  const sizes = subsystemSizes(levels);
  const row = level === undefined ? 0 : stateNumberIndex(sizes, level);
  return new Qobj(oneEntry(product(sizes), row, 1, 0), { dims: [sizes, [1]] });
}

/** The density matrix of `basis(levels, level)`. */
export function fockDm(levels: Levels, level?: number | readonly number[]): Qobj {
  checkArity("fockDm", arguments, 2);
  const sizes = subsystemSizes(levels);
  const row = level === undefined ? 0 : stateNumberIndex(sizes, level);
  return squareOperator(oneEntry(product(sizes), row, product(sizes), row), sizes);
}

function oneEntry(rows: number, row: number, columns: number, column: number): SparseMatrix {
  return new SparseMatrix(
    rows,
    columns,
    new Int32Array(rows + 1).fill(1, row + 1),
    Int32Array.of(column),
    Float64Array.of(1, 0),
  );
}

/** The vacuum, displaced within the levels that are kept, so it has unit length. */
export function coherent(levels: number, alpha: Scalar): Qobj {
  checkArity("coherent", arguments, 2);
  const value = checkScalar(alpha, "The displacement");
  const ket = new ComplexMatrix(checkLevels(levels), 1);
  const { end } = coherentAmplitudes(value, ket.data, 1e-300);
  const isClearOfTop =
    modulus(value) ** 2 < levels - 1 && (end < levels || modulus(ket.get(levels - 1, 0)) < 1e-15);
  return new Qobj(isClearOfTop || modulus(value) === 0 ? ket : ladderExponential(levels, 1, value, 1));
}

/**
 * Writes e^(−|α|²/2) αⁿ/√n! into `ket`, for the levels from `start` to before `end`. The others are below
 * `floor`. It works outwards from the largest, since the first may underflow.
 */
export function coherentAmplitudes(
  alpha: Complex,
  ket: Float64Array,
  floor: number,
): { start: number; end: number } {
  const { re, im } = alpha;
  const mean = re * re + im * im;
  const peak = Math.min(Math.floor(mean), ket.length / 2 - 1);
  const size = Math.exp(logPoisson(peak, mean) / 2);
  const phase = im === 0 ? complex(re < 0 && peak % 2 ? -1 : 1) : polar(1, peak * Math.atan2(im, re));
  ket[2 * peak] = size * phase.re;
  ket[2 * peak + 1] = size * phase.im;
  const isLarge = (level: number): boolean => Math.abs(ket[2 * level]) + Math.abs(ket[2 * level + 1]) > floor;
  const fill = (level: number, from: number, x: number, y: number): void => {
    ket[2 * level] = x * ket[2 * from] - y * ket[2 * from + 1];
    ket[2 * level + 1] = x * ket[2 * from + 1] + y * ket[2 * from];
  };
  let [start, end] = [peak, peak + 1];
  for (; 2 * end < ket.length && isLarge(end - 1); end++)
    fill(end, end - 1, re / Math.sqrt(end), im / Math.sqrt(end));
  for (; start > 0 && isLarge(start); start--)
    fill(start - 1, start, (re * Math.sqrt(start)) / mean, (-im * Math.sqrt(start)) / mean);
  return { start, end };
}

/** ln(e^(−mean) meanⁿ/n!), by Stirling's series for large n, in a form whose large terms do not cancel. */
function logPoisson(n: number, mean: number): number {
  if (n >= 30) {
    const series = 1 / (12 * n) - 1 / (360 * n ** 3) + 1 / (1260 * n ** 5) - 1 / (1680 * n ** 7);
    return n * Math.log1p((mean - n) / n) - (mean - n) - Math.log(2 * Math.PI * n) / 2 - series;
  }
  let sum = -mean;
  for (let k = 1; k <= n; k++) sum += Math.log(mean / k);
  return sum;
}

/** The density matrix of `coherent(levels, alpha)`. */
export function coherentDm(levels: number, alpha: Scalar): Qobj {
  checkArity("coherentDm", arguments, 2);
  return ket2dm(coherent(levels, alpha));
}

/** Of unit trace; its mean number is `meanNumber` if the levels reach far enough. */
export function thermalDm(levels: number, meanNumber: number): Qobj {
  checkArity("thermalDm", arguments, 2);
  if (!(Number.isFinite(meanNumber) && meanNumber >= 0))
    refuse(`The mean number must be zero or more, got ${showValue(meanNumber)}.`);
  const logRatio = -Math.log1p(1 / meanNumber);
  const first = Math.expm1(logRatio) / Math.expm1(levels * logRatio);
  return diagonalOperator(levels, 0, (level) => (level === 0 ? first : first * Math.exp(level * logRatio)));
}

/** The mean number of a mode, 1/(e^(ω/T) − 1), with the temperature as an angular frequency k_B T/ħ. */
export function nThermal(frequency: number, temperature: number): number {
  checkArity("nThermal", arguments, 2);
  checkNumbers([frequency, temperature], "The frequency and the temperature");
  if (frequency <= 0 || temperature < 0)
    refuse(`A mode needs a frequency above 0 and a temperature from 0, got ${frequency} and ${temperature}.`);
  return temperature === 0 ? 0 : 1 / Math.expm1(frequency / temperature);
}

/** The identity, with unit trace. */
export function maximallyMixedDm(levels: Levels): Qobj {
  checkArity("maximallyMixedDm", arguments, 1);
  const identity = qeye(levels);
  return identity.div(identity.shape[0]);
}

/** |j, m⟩ */
export function spinState(j: number, m: number): Qobj {
  checkArity("spinState", arguments, 2);
  return basis(spinLevels(j), checkInteger(j - m, 0, 2 * j, "j − m"));
}

/** Spin j pointing along the polar angle θ and the azimuth φ. */
export function spinCoherent(j: number, theta: number, phi: number): Qobj {
  checkArity("spinCoherent", arguments, 3);
  checkNumbers([theta, phi], "The angles");
  const ket = new ComplexMatrix(checkLevels(spinLevels(j)), 1);
  const [up, down] = [Math.cos(theta / 2), Math.sin(theta / 2)];
  const logPower = (base: number, power: number): number =>
    power === 0 ? 0 : power * Math.log(Math.abs(base));
  // √C(2j, k) up^(2j − k) (down e^(iφ))ᵏ
  for (let k = 0, logBinomial = 0; k <= 2 * j; k++, logBinomial += Math.log((2 * j - k + 1) / k)) {
    const sign = (up < 0 ? -1 : 1) ** (2 * j - k) * (down < 0 ? -1 : 1) ** k;
    ket.set(
      k,
      0,
      polar(sign * Math.exp(logBinomial / 2 + logPower(up, 2 * j - k) + logPower(down, k)), k * phi),
    );
  }
  return new Qobj(ket);
}

/** |ψ⟩⟨ψ| for a ket or a bra. A density matrix is returned as it is. */
export function ket2dm(state: Qobj): Qobj {
  checkArity("ket2dm", arguments, 1);
  if (!(state instanceof Qobj)) refuse(`A state must be a Qobj, got ${describe(state)}.`);
  return state.type === "ket" || state.type === "bra"
    ? state.proj()
    : checkOperator(state, "A state that is not a ket");
}
