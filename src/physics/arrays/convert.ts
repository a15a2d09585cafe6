// Between the array emulator's states and operators, which name their levels, and Qobjs, which number them.
import { checkLevels, LEVELS, type Level } from "../../emulators/model/levels.js";
import { Operator } from "../../emulators/model/operator.js";
import { QuantumState } from "../../emulators/model/quantum-state.js";
import { showValue } from "../../input/check.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater } from "../../input/rules.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity, checkEntryCount } from "../quantum/arguments.js";
import { checkState } from "../quantum/measures.js";
import { subsystemSizes } from "../quantum/operators.js";
import { checkOperator, describe, Qobj, squareOperator } from "../quantum/qobj.js";
import { productTerms } from "./product-terms.js";

export interface LevelOrder {
  /**
   * The atoms' levels, in the order of the Qobj's rows. Default: the emulator's, so level 0 is g and level 1 is r.
   * Pulser's order in QuTiP is `["r", "g"]`.
   */
  readonly levels?: readonly Level[];
}

function orderOf(options: LevelOrder, name: string): readonly Level[] | undefined {
  const { levels } = checkOptions(
    { levels: checkedLater<LevelOrder["levels"]>() },
    options,
    `${name} options`,
  );
  return levels === undefined ? undefined : checkLevels(levels);
}

/** The emulator's state or operator as a Qobj, with a subsystem for each atom in the register's order. */
export function toQobj(value: QuantumState | Operator, options: LevelOrder = {}): Qobj {
  checkArity("toQobj", arguments, 2);
  if (!(value instanceof QuantumState || value instanceof Operator))
    refuse(`toQobj takes a QuantumState or an Operator, got ${showValue(value)}.`);
  const levels = orderOf(options, "toQobj") ?? value.levels;
  const sizes = subsystemSizes(Array<number>(value.atomCount).fill(levels.length));
  if (value instanceof QuantumState) return new Qobj(value.inLevels(levels).data);
  const operator = value.inSpace(levels, value.atomCount);
  const size = levels.length ** value.atomCount;
  // The diagonal is summed first: a Hamiltonian has a term on it for each pair of atoms.
  const diagonal = new Float64Array(2 * size);
  const matrix = SparseMatrix.build(size, size, (add) => {
    let count = 0;
    operator.forEachEntry((row, column, re, im) => {
      if (row === column) {
        diagonal[2 * row] += re;
        diagonal[2 * row + 1] += im;
        return;
      }
      checkEntryCount(++count);
      add(row, column, re, im);
    });
    for (let row = 0; row < size; row++) add(row, row, diagonal[2 * row], diagonal[2 * row + 1]);
  });
  return squareOperator(matrix, sizes);
}

/** A ket or a density matrix as the emulator's state: an `initialState`, or the target of a fidelity. */
export function toQuantumState(state: Qobj, options: LevelOrder = {}): QuantumState {
  checkArity("toQuantumState", arguments, 2);
  const { levels, atomCount } = spaceOf(checkState(state, "The state"), orderOf(options, "toQuantumState"));
  const own = LEVELS.filter((level) => levels.includes(level));
  if (state.type !== "ket") return QuantumState.fromDensityMatrix(state.full(), { levels }).inLevels(own);
  return new QuantumState("vector", levels, atomCount, state.unit().dense().data).inLevels(own);
}

/** An operator as the emulator's, for an observable. It becomes a sum of products of one-atom operators. */
export function toOperator(operator: Qobj, options: LevelOrder = {}): Operator {
  checkArity("toOperator", arguments, 2);
  const { levels, atomCount } = spaceOf(
    checkOperator(operator, "The operator"),
    orderOf(options, "toOperator"),
  );
  const own = LEVELS.filter((level) => levels.includes(level));
  return new Operator(levels, atomCount, productTerms(operator.sparse, levels.length)).inSpace(
    own,
    atomCount,
  );
}

function spaceOf(
  value: Qobj,
  levels: readonly Level[] = ["g", "r"],
): { levels: readonly Level[]; atomCount: number } {
  const [sizes] = value.dims;
  const atomCount = Math.round(Math.log(value.shape[0]) / Math.log(levels.length));
  const fits =
    sizes.length === 1
      ? atomCount > 0 && levels.length ** atomCount === sizes[0]
      : sizes.every((size) => size === levels.length);
  if (!fits)
    refuse(
      `Atoms with the levels ${levels.join(", ")} are subsystems of size ${levels.length}, got ${describe(value)}. Name the levels, in the order of the rows, as { levels }.`,
    );
  return { levels, atomCount };
}
