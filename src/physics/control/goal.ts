// What a pulse should do: the columns that evolve, and how far their end is from the target.
import { refuse } from "../../input/refuse.js";
import { complex, direction, modulus } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { innerProduct } from "../../numerics/linear-algebra/vectors.js";
import { toDensity, toKet } from "../dynamics/readout.js";
import { stackColumns } from "../quantum/lindblad.js";
import { checkState } from "../quantum/measures.js";
import { qeye } from "../quantum/operators.js";
import { checkOperator, Qobj, sameSizes, squareOperator } from "../quantum/qobj.js";
import { ket2dm } from "../quantum/states.js";
import { sizesOfMap, superoperator, toSuper } from "../quantum/superoperators.js";

/** A state, a list of states, a unitary or a superoperator. */
export type PulseEnd = Qobj | readonly Qobj[];

export interface Goal {
  /** Whether the columns are density matrices, which evolve under Liouvillians. */
  readonly isLiouville: boolean;
  readonly initial: ComplexMatrix;
  /** The error, and its gradient along the entries. */
  cost(final: ComplexMatrix): { value: number; costate: ComplexMatrix };
  /** In the form of the target. */
  read(final: ComplexMatrix): Qobj | Qobj[];
}

export function goalOf(
  initial: PulseEnd,
  target: PulseEnd,
  sizes: readonly number[],
  isOpen: boolean,
  phaseOption?: "PSU" | "SU",
): Goal {
  const [starts, ends] = [[initial].flat(), [target].flat()];
  if (starts.length !== ends.length || starts.length === 0)
    refuse(`Each initial state needs one target, got ${starts.length} and ${ends.length}.`);
  const isMap = initial instanceof Qobj && (initial.superrep !== undefined || isUnitary(initial));
  for (const [k, value] of [...starts, ...ends].entries()) {
    const what = k < starts.length ? "The initial" : "The target";
    if (!isMap)
      checkState(
        value,
        `${what} state${k < starts.length && value?.type === "oper" ? ", which is not a unitary," : ""}`,
        sizes,
      );
    else if (
      value?.superrep
        ? !sameSizes(sizesOfMap(value), sizes)
        : !isUnitary(checkOperator(value, `${what} gate`, sizes))
    )
      refuse(
        `${what} gate must be a unitary or a superoperator on subsystems of sizes [${sizes.join(", ")}].`,
      );
  }
  const isLiouville =
    isOpen || [...starts, ...ends].some((value) => (isMap ? value.superrep : value.type !== "ket"));
  if (isLiouville && phaseOption)
    refuse("Density matrices have no global phase, so phaseOption has no meaning here.");

  const toColumns = (values: readonly Qobj[]): ComplexMatrix => {
    if (isMap) return (isLiouville ? toSuper(values[0]) : values[0]).dense();
    const columns = values.map((state) =>
      isLiouville ? stackColumns(ket2dm(state).dense()) : state.unit().dense().data,
    );
    return ComplexMatrix.from(columns[0].length / 2, columns.length, (row, k) =>
      complex(columns[k][2 * row], columns[k][2 * row + 1]),
    );
  };
  const wanted = toColumns(ends);
  const count = wanted.columns;
  return {
    isLiouville,
    initial: toColumns(starts),
    cost(final) {
      if (isLiouville) {
        const miss = final.add(wanted, -1);
        return { value: miss.frobeniusNorm() ** 2 / (2 * count), costate: miss.scale(1 / count) };
      }
      const overlap = innerProduct(wanted.data, final.data);
      const [size, phase] =
        phaseOption === "SU" ? [overlap.re, complex(1)] : [modulus(overlap), direction(overlap)];
      return {
        value: Math.max(0, 1 - size / count),
        costate: wanted.scale(complex(-phase.re / count, -phase.im / count)),
      };
    },
    read(final) {
      if (isMap) return (isLiouville ? superoperator : squareOperator)(final, sizes);
      const states = ends.map((_, k) => (isLiouville ? toDensity : toKet)(final.column(k), sizes));
      return target instanceof Qobj ? states[0] : states;
    },
  };
}

function isUnitary(operator: Qobj): boolean {
  return operator.type === "oper" && operator.mul(operator.dag()).equals(qeye(operator.dims[0]), 1e-6);
}
