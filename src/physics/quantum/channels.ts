// Comparing and combining maps of density matrices.

import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anyList, list } from "../../input/rules.js";
import { modulus } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { inverse } from "../../numerics/linear-algebra/lu.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity } from "./arguments.js";
import { stackColumns } from "./lindblad.js";
import { qeye, sigmax, sigmay, sigmaz, tensor } from "./operators.js";
import { checkOperator, Qobj, squareOperator } from "./qobj.js";
import { singularValues } from "./spectral.js";
import { maximallyMixedDm } from "./states.js";
import { actedSizes, sizesOfMap, superoperator, toChoi, toSuper } from "./superoperators.js";

const UNITARY_TOLERANCE = 1e-6;

/**
 * How near a superoperator, a Choi matrix, or an operator K standing for ρ ↦ K ρ K†, is to a unitary `target`
 * (default: the identity). For an operator on d levels it is |Tr target† K|² / d².
 */
export function processFidelity(map: Qobj, target?: Qobj): number {
  checkArity("processFidelity", arguments, 2);
  const sizes = sizesOfMap(map);
  const identity = qeye(sizes);
  const undo = checkOperator(target ?? identity, "The target", sizes).dag();
  if (!undo.mul(undo.dag()).equals(identity, UNITARY_TOLERANCE)) refuse("The target is not unitary.");
  const trace = map.superrep ? toSuper(undo).mul(toSuper(map)).tr().re : modulus(undo.mul(map).tr()) ** 2;
  return trace / identity.shape[0] ** 2;
}

/** The squared fidelity of the map's output to the `target`'s, averaged over all kets. Lost population counts as error. */
export function averageGateFidelity(map: Qobj, target?: Qobj): number {
  checkArity("averageGateFidelity", arguments, 2);
  const mixed = maximallyMixedDm(sizesOfMap(map));
  const kept = (map.superrep ? toSuper(map).mul(mixed) : map.mul(mixed, map.dag())).tr().re;
  const [levels] = mixed.shape;
  return (levels * processFidelity(map, target) + kept) / (levels + 1);
}

/**
 * Process tomography: χ with map(ρ) = Σ χₘₙ Eₘ ρ Eₙ†. `bases` lists the operators of each subsystem, and the E
 * are their tensor products. Default, for qubits: the identity, σx, σy and σz.
 */
export function qpt(map: Qobj, bases?: readonly (readonly Qobj[])[]): Qobj {
  checkArity("qpt", arguments, 2);
  const sizes = sizesOfMap(map);
  if (!bases && sizes.some((size) => size !== 2))
    refuse(`Only qubits have a default basis; give one for each of the subsystems [${sizes.join(", ")}].`);
  const lists = bases ?? sizes.map(() => [qeye(2), sigmax(), sigmay(), sigmaz()]);
  checkValue(list(anyList, sizes.length, sizes.length), lists, "bases of the subsystems");
  // Row m of each takes an operator's stacked columns to its share of Eₘ.
  const duals = lists.map((operators, k) => {
    const size = sizes[k] ** 2;
    if (operators.length !== size)
      refuse(`Subsystem ${k} needs ${size} basis operators, got ${operators.length}.`);
    const columns = operators.flatMap((operator) => [
      ...stackColumns(checkOperator(operator, `Each operator of basis ${k}`, [sizes[k]]).dense()),
    ]);
    const matrix = new ComplexMatrix(size, size, Float64Array.from(columns)).transpose();
    const values = singularValues(matrix);
    if (!(values[size - 1] > 1e-8 * values[0])) refuse(`The operators of basis ${k} are not independent.`);
    return SparseMatrix.fromDense(inverse(matrix));
  });
  const dual = duals.reduce((a, b) => a.kronecker(b));
  const paired = toChoi(map).permute(sizes.flatMap((_, k) => [k, k + sizes.length])).sparse;
  const counts = sizes.map((size) => size ** 2);
  return new Qobj(dual.multiply(paired).multiply(dual.adjoint()), {
    dims: [counts, counts],
    superrep: "chi",
  });
}

/** The superoperator that applies each of these maps to its own subsystems, given one by one or as a list. */
export function superTensor(...factors: (Qobj | readonly Qobj[])[]): Qobj {
  const maps = factors.flat().map((map) => toSuper(map));
  const sizes = maps.map(actedSizes);
  // Each factor lists its subsystems twice; the product lists all of them, and then all again.
  const halves = sizes.flatMap((own) => [...own.map(() => 0), ...own.map(() => 1)]);
  const order = [...halves.keys()].sort((a, b) => halves[a] - halves[b]);
  const product = tensor(maps.map(({ sparse, dims }) => squareOperator(sparse, dims[0])));
  return superoperator(product.permute(order).sparse, sizes.flat());
}
