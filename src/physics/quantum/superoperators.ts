import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { MAX_DIMENSION } from "./arguments.js";
import { liouvillianMatrix, stackColumns, unstackColumns } from "./lindblad.js";
import { qeye } from "./operators.js";
import { checkOperator, describe, Qobj, sameSizes, squareOperator } from "./qobj.js";
import { product } from "./subsystems.js";

/** The most levels of a density matrix that a superoperator acts on. */
const MAX_OPEN_LEVELS = 1024;
const ROUNDING = 1e-7;

export function superoperator(matrix: ComplexMatrix | SparseMatrix, sizes: readonly number[]): Qobj {
  const doubled = [...sizes, ...sizes];
  return new Qobj(matrix, { dims: [doubled, doubled], isSuper: true });
}

/** The subsystems of the operators that a superoperator acts on. */
export function actedSizes(map: Qobj): readonly number[] {
  if (map instanceof Qobj && map.type === "super" && sameSizes(...map.dims))
    return map.dims[0].slice(map.dims[0].length / 2);
  refuse(`Expected a square superoperator, got ${describe(map)}.`);
}

/** Refuses a Liouvillian that would be too large, before it is built. */
export function checkOpenSize(hamiltonian: SparseMatrix, jumps: readonly SparseMatrix[]): void {
  checkLimit(hamiltonian.rows, MAX_OPEN_LEVELS, "The number of levels of a density matrix");
  const entries = jumps.reduce(
    (sum, { entryCount }) => sum + entryCount ** 2,
    2 * hamiltonian.rows * hamiltonian.entryCount,
  );
  checkLimit(entries, 4 * MAX_DIMENSION, "The number of entries in the superoperator");
}

/** ρ ↦ A ρ B */
export function sprepost(a: Qobj, b: Qobj): Qobj {
  const sizes = checkOperator(a, "The left factor").dims[0];
  checkOperator(b, "The right factor", sizes);
  checkLimit(a.sparse.rows, MAX_OPEN_LEVELS, "The number of levels of a density matrix");
  checkLimit(
    a.sparse.entryCount * b.sparse.entryCount,
    4 * MAX_DIMENSION,
    "The number of entries in the superoperator",
  );
  return superoperator(b.sparse.transpose().kronecker(a.sparse), sizes);
}

/** ρ ↦ A ρ */
export function spre(a: Qobj): Qobj {
  return sprepost(a, qeye(checkOperator(a, "The left factor").dims[0]));
}

/** ρ ↦ ρ B */
export function spost(b: Qobj): Qobj {
  return sprepost(qeye(checkOperator(b, "The right factor").dims[0]), b);
}

/** ρ ↦ U ρ U† */
export function toSuper(unitary: Qobj): Qobj {
  return sprepost(unitary, checkOperator(unitary, "The unitary").dag());
}

/** ρ ↦ −i[H, ρ] + Σ (J ρ J† − ½{J†J, ρ}) */
export function liouvillian(hamiltonian: Qobj, cOps: readonly Qobj[] = []): Qobj {
  const sizes = checkOperator(hamiltonian, "The Hamiltonian").dims[0];
  const jumps = cOps.map((jump, k) => checkOperator(jump, `cOps[${k}]`, sizes).sparse);
  checkOpenSize(hamiltonian.sparse, jumps);
  return superoperator(liouvillianMatrix(hamiltonian.sparse, jumps), sizes);
}

/** ρ ↦ J ρ J† − ½{J†J, ρ} */
export function lindbladDissipator(jump: Qobj): Qobj {
  return liouvillian(checkOperator(jump, "The jump").with(SparseMatrix.zeros(jump.shape[0])), [jump]);
}

/** Stacks the columns. */
export function operatorToVector(operator: Qobj): Qobj {
  const data = stackColumns(checkOperator(operator, "The operator").dense());
  return new Qobj(new ComplexMatrix(data.length / 2, 1, data), {
    dims: [operator.dims.flat(), [1]],
    isSuper: true,
  });
}

/** The inverse of `operatorToVector`. */
export function vectorToOperator(vector: Qobj): Qobj {
  if (vector?.type !== "operator-ket") refuse(`Expected an operator-ket, got ${describe(vector)}.`);
  return squareOperator(unstackColumns(vector.dense().data), vector.dims[0].slice(vector.dims[0].length / 2));
}

/** Σ |i⟩⟨j| ⊗ map(|i⟩⟨j|), as an operator on the input's subsystems and then the output's. */
export function toChoi(map: Qobj): Qobj {
  const levels = product(actedSizes(map));
  const matrix = SparseMatrix.build(...map.shape, (add) => {
    map.sparse.forEach((output, input, re, im) => {
      const row = (input % levels) * levels + (output % levels);
      add(row, Math.floor(input / levels) * levels + Math.floor(output / levels), re, im);
    });
  });
  return squareOperator(matrix, map.dims[0]);
}

/** Operators K with map(ρ) = Σ K ρ K†, the largest first. */
export function toKraus(map: Qobj): Qobj[] {
  const choi = positiveChoi(map);
  if (!choi) refuse("Only a completely positive map has Kraus operators.");
  const { values, states } = choi.eigenstates();
  const rounding = 1e-14 * choi.tr().re;
  return states
    .flatMap((state, k) => (values[k].re > rounding ? [state.dense().scale(Math.sqrt(values[k].re))] : []))
    .map(({ data }) => squareOperator(unstackColumns(data), actedSizes(map)))
    .reverse();
}

/** Whether a map is completely positive and keeps the trace, to 1e-7. */
export function isCptp(map: Qobj): boolean {
  const sizes = actedSizes(map);
  return (
    positiveChoi(map)
      ?.ptrace([...sizes.keys()])
      .equals(qeye(sizes), ROUNDING) ?? false
  );
}

function positiveChoi(map: Qobj): Qobj | undefined {
  const choi = toChoi(map);
  const hermitian = choi.add(choi.dag()).mul(0.5);
  return hermitian.equals(choi, ROUNDING) && hermitian.eigenenergies()[0] > -ROUNDING ? hermitian : undefined;
}
