// Comparing and combining maps of density matrices.
import { refuse } from "../../input/refuse.js";
import { modulus } from "../../numerics/linear-algebra/complex.js";
import { qeye, tensor } from "./operators.js";
import { checkOperator, type Qobj, squareOperator } from "./qobj.js";
import { maximallyMixedDm } from "./states.js";
import { actedSizes, superoperator, toSuper } from "./superoperators.js";

const UNITARY_TOLERANCE = 1e-6;

const sizesOf = (map: Qobj): readonly number[] =>
  map?.isSuper ? actedSizes(map) : checkOperator(map, "A map that is not a superoperator").dims[0];

/**
 * How near a superoperator, or an operator K standing for ρ ↦ K ρ K†, is to a unitary `target`
 * (default: the identity). For an operator on d levels it is |Tr target† K|² / d².
 */
export function processFidelity(map: Qobj, target?: Qobj): number {
  const sizes = sizesOf(map);
  const identity = qeye(sizes);
  const undo = checkOperator(target ?? identity, "The target", sizes).dag();
  if (!undo.mul(undo.dag()).equals(identity, UNITARY_TOLERANCE)) refuse("The target is not unitary.");
  const trace = map.isSuper ? toSuper(undo).mul(map).tr().re : modulus(undo.mul(map).tr()) ** 2;
  return trace / identity.shape[0] ** 2;
}

/** The squared fidelity of the map's output to the `target`'s, averaged over all kets. Lost population counts as error. */
export function averageGateFidelity(map: Qobj, target?: Qobj): number {
  const mixed = maximallyMixedDm(sizesOf(map));
  const kept = (map.isSuper ? map.mul(mixed) : map.mul(mixed, map.dag())).tr().re;
  const [levels] = mixed.shape;
  return (levels * processFidelity(map, target) + kept) / (levels + 1);
}

/** The superoperator that applies each of these to its own subsystems, given one by one or as a list. */
export function superTensor(...factors: (Qobj | readonly Qobj[])[]): Qobj {
  const maps = factors.flat();
  const sizes = maps.map(actedSizes);
  // Each factor lists its subsystems twice; the product lists all of them, and then all again.
  const halves = sizes.flatMap((own) => [...own.map(() => 0), ...own.map(() => 1)]);
  const order = [...halves.keys()].sort((a, b) => halves[a] - halves[b]);
  const product = tensor(maps.map(({ sparse, dims }) => squareOperator(sparse, dims[0])));
  return superoperator(product.permute(order).sparse, sizes.flat());
}
