import { checkLimit } from "../../input/limits.js";
import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anyList } from "../../input/rules.js";
import { complex } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity, MAX_DIMENSION } from "./arguments.js";
import { liouvillianMatrix, stackColumns, unstackColumns } from "./lindblad.js";
import { qeye } from "./operators.js";
import { checkOperator, describe, Qobj, sameSizes, squareOperator } from "./qobj.js";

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
  checkArity("sprepost", arguments, 2);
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
  checkArity("spre", arguments, 1);
  return sprepost(a, qeye(checkOperator(a, "The left factor").dims[0]));
}

/** ρ ↦ ρ B */
export function spost(b: Qobj): Qobj {
  checkArity("spost", arguments, 1);
  return sprepost(qeye(checkOperator(b, "The right factor").dims[0]), b);
}

/** A map as a superoperator: ρ ↦ Σ K ρ K† for one operator or a list of them, or the map of a Choi matrix. */
export function toSuper(map: Qobj | readonly Qobj[]): Qobj {
  checkArity("toSuper", arguments, 1);
  if (!(map instanceof Qobj)) {
    if (!Array.isArray(map) || map.length === 0)
      refuse(`A map is a Qobj or a list of Kraus operators, got ${describe(map)}.`);
    return map
      .map((kraus) => sprepost(kraus, checkOperator(kraus, "A Kraus operator").dag()))
      .reduce((sum, term) => sum.add(term));
  }
  if (map.superrep === "chi")
    refuse("A χ matrix does not hold its basis, so it is no map. Use the map that it came from.");
  if (map.superrep === "choi") return superoperator(reshuffled(map.sparse), sizesOfMap(map));
  return map.superrep ? map : toSuper([map]);
}

/** The subsystems that a map acts on, in any representation. */
export function sizesOfMap(map: Qobj): readonly number[] {
  if (map?.superrep === "choi") return map.dims[0].slice(map.dims[0].length / 2);
  return map?.superrep
    ? actedSizes(toSuper(map))
    : checkOperator(map, "A map that is not a superoperator").dims[0];
}

/** The right factor i H† of each Liouvillian whose H is not Hermitian: a coefficient reaches it conjugated. */
export const conjugatedParts = new WeakMap<Qobj, SparseMatrix>();

/** ρ ↦ −i(H ρ − ρ H†) + Σ (J ρ J† − ½{J†J, ρ}). An H that is not Hermitian changes the trace. */
export function liouvillian(hamiltonian: Qobj, cOps: readonly Qobj[] = []): Qobj {
  checkArity("liouvillian", arguments, 2);
  const sizes = checkOperator(hamiltonian, "The Hamiltonian").dims[0];
  const jumps = checkValue(anyList, cOps, "cOps").map(
    (jump, k) => checkOperator(jump as Qobj, `cOps[${k}]`, sizes).sparse,
  );
  checkOpenSize(hamiltonian.sparse, jumps);
  const map = superoperator(
    liouvillianMatrix(hamiltonian.sparse, jumps, hamiltonian.sparse.adjoint()),
    sizes,
  );
  if (!hamiltonian.isHermitian)
    conjugatedParts.set(map, spost(hamiltonian.dag()).sparse.scale(complex(0, 1)));
  return map;
}

/** ρ ↦ A ρ B† − ½{A†B, ρ}, as in QuTiP. */
export function lindbladDissipator(a: Qobj, b: Qobj): Qobj;
/** ρ ↦ J ρ J† − ½{J†J, ρ} */
export function lindbladDissipator(jump: Qobj): Qobj;
export function lindbladDissipator(a: Qobj, other?: Qobj): Qobj {
  const b = other === undefined || typeof other === "number" ? a : other;
  checkArity("lindbladDissipator", arguments, b === other ? 2 : 1);
  const loss = checkOperator(a, "The jump")
    .dag()
    .mul(checkOperator(b, "The second operator", a.dims[0]), -0.5);
  return sprepost(a, b.dag()).add(spre(loss), spost(loss));
}

/** Stacks the columns. */
export function operatorToVector(operator: Qobj): Qobj {
  checkArity("operatorToVector", arguments, 1);
  const data = stackColumns(checkOperator(operator, "The operator").dense());
  return new Qobj(new ComplexMatrix(data.length / 2, 1, data), {
    dims: [operator.dims.flat(), [1]],
    isSuper: true,
  });
}

/** The inverse of `operatorToVector`. */
export function vectorToOperator(vector: Qobj): Qobj {
  checkArity("vectorToOperator", arguments, 1);
  if (vector?.type !== "operator-ket") refuse(`Expected an operator-ket, got ${describe(vector)}.`);
  return squareOperator(unstackColumns(vector.dense().data), vector.dims[0].slice(vector.dims[0].length / 2));
}

/** Σ |i⟩⟨j| ⊗ map(|i⟩⟨j|), as an operator on the input's subsystems and then the output's, with `superrep` "choi". */
export function toChoi(map: Qobj | readonly Qobj[]): Qobj {
  checkArity("toChoi", arguments, 1);
  const liouville = toSuper(map);
  actedSizes(liouville);
  return new Qobj(reshuffled(liouville.sparse), { dims: liouville.dims, superrep: "choi" });
}

/** From a superoperator to its Choi matrix, and back. */
function reshuffled(matrix: SparseMatrix): SparseMatrix {
  const levels = Math.sqrt(matrix.rows);
  return SparseMatrix.build(matrix.rows, matrix.columns, (add) => {
    matrix.forEach((output, input, re, im) => {
      const row = (input % levels) * levels + (output % levels);
      add(row, Math.floor(input / levels) * levels + Math.floor(output / levels), re, im);
    });
  });
}

/** Operators K with map(ρ) = Σ K ρ K†, the largest first. */
export function toKraus(map: Qobj): Qobj[] {
  checkArity("toKraus", arguments, 1);
  const choi = positiveChoi(map);
  if (!choi) refuse("Only a completely positive map has Kraus operators.");
  const { values, states } = choi.eigenstates();
  const rounding = 1e-14 * choi.tr().re;
  return states
    .flatMap((state, k) => (values[k].re > rounding ? [state.dense().scale(Math.sqrt(values[k].re))] : []))
    .map(({ data }) => squareOperator(unstackColumns(data), sizesOfMap(map)))
    .reverse();
}

/** Whether a map is completely positive and keeps the trace, to 1e-7. */
export function isCptp(map: Qobj): boolean {
  checkArity("isCptp", arguments, 1);
  const sizes = sizesOfMap(map);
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
