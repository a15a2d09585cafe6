// Modes with a limit on their total number of excitations. QuTiP calls such a space "enr".
import { checkLimit } from "../../input/limits.js";
import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { count, list, listOr, size, wholeSize } from "../../input/rules.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity, MAX_DIMENSION } from "./arguments.js";
import { diagonalOperator, qeye, subsystemSizes } from "./operators.js";
import { checkOperator, describe, Qobj } from "./qobj.js";
import { basis, stateNumberIndex } from "./states.js";
import { product } from "./subsystems.js";

/** The level of each mode in each state of the restricted space, in the order of its rows. */
export function enrStates(dims: readonly number[], excitations: number): number[][] {
  checkArity("enrStates", arguments, 2);
  checkValue(list(count, 1), dims, "sizes of the modes");
  checkValue(wholeSize, excitations, "number of excitations");
  const states: number[][] = [];
  const levels = dims.map(() => 0);
  for (let total = 0; ; total++) {
    checkLimit(
      states.push([...levels]) * dims.length,
      2 * MAX_DIMENSION,
      "The number of states times the number of modes",
    );
    let mode = dims.length - 1;
    for (; mode >= 0 && (total >= excitations || levels[mode] + 1 >= dims[mode]); mode--) {
      total -= levels[mode];
      levels[mode] = 0;
    }
    if (mode < 0) return states;
    levels[mode]++;
  }
}

/** The identity on the restricted space. */
export function enrIdentity(dims: readonly number[], excitations: number): Qobj {
  checkArity("enrIdentity", arguments, 2);
  return qeye(enrStates(dims, excitations).length);
}

/** The state with each mode in the given level. */
export function enrFock(dims: readonly number[], excitations: number, levels: readonly number[]): Qobj {
  checkArity("enrFock", arguments, 3);
  const states = enrStates(dims, excitations);
  const key = checkValue(list(wholeSize, dims.length, dims.length), levels, "levels of the modes").join();
  const row = states.findIndex((state) => state.join() === key);
  if (row < 0)
    refuse(
      `The levels [${levels.join(", ")}] are not among those of modes [${dims.join(", ")}] with up to ${excitations} excitations.`,
    );
  return basis(states.length, row);
}

/**
 * Each mode's lowering operator. Write products with the raising operators on the left: a† b is exact, while
 * b a† passes through states that are left out.
 */
export function enrDestroy(dims: readonly number[], excitations: number): Qobj[] {
  checkArity("enrDestroy", arguments, 2);
  const states = enrStates(dims, excitations);
  // Lowering a mode keeps the order of the states, and reaches each one that has room for it to be raised.
  const hasRoom = states.map((state) => state.reduce((sum, level) => sum + level) < excitations);
  return dims.map((levels, mode) => {
    const matrix = SparseMatrix.build(states.length, states.length, (add) => {
      let row = 0;
      states.forEach((state, column) => {
        if (state[mode] === 0) return;
        while (!hasRoom[row] || states[row][mode] + 1 >= levels) row++;
        add(row++, column, Math.sqrt(state[mode]), 0);
      });
    });
    return new Qobj(matrix);
  });
}

/** The thermal state, cut to the restricted space and normalised. `meanNumber` is that of each mode, or of all. */
export function enrThermalDm(
  dims: readonly number[],
  excitations: number,
  meanNumber: number | readonly number[],
): Qobj {
  checkArity("enrThermalDm", arguments, 3);
  const states = enrStates(dims, excitations);
  const given = checkValue(listOr(list(size, dims.length, dims.length), size), meanNumber, "mean number");
  const ratios = (typeof given === "number" ? dims.map(() => given) : given).map((mean) => mean / (1 + mean));
  const weights = diagonalOperator(states.length, 0, (row) =>
    product(states[row].map((level, mode) => ratios[mode] ** level)),
  );
  return weights.div(weights.tr());
}

/** A ket or an operator of the restricted space, in the whole one. Partial traces and tensor products need that. */
export function enrExpand(value: Qobj, dims: readonly number[], excitations: number): Qobj {
  checkArity("enrExpand", arguments, 3);
  const states = enrStates(dims, excitations);
  const isKet = value?.type === "ket";
  if (!isKet) checkOperator(value, "What is not a ket", [states.length]);
  if (value.shape[0] !== states.length)
    refuse(`The restricted space has ${states.length} states, got ${describe(value)}.`);
  const total = product(subsystemSizes(dims));
  const rows = states.map((state) => stateNumberIndex(dims, state));
  const matrix = SparseMatrix.build(total, isKet ? 1 : total, (add) => {
    value.sparse.forEach((row, column, re, im) => {
      add(rows[row], rows[column], re, im);
    });
  });
  return new Qobj(matrix, { dims: [dims, isKet ? [1] : dims] });
}
