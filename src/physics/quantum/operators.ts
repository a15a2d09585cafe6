import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { complex, type Scalar } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkLevels, checkScalar, MAX_DIMENSION } from "./arguments.js";
import { checkOperator, describe, Qobj, squareOperator } from "./qobj.js";
import { product } from "./subsystems.js";

/** A number of levels, or one for each subsystem. */
export type Levels = number | readonly number[];

export function subsystemSizes(levels: Levels): number[] {
  const sizes = [levels].flat().map(checkLevels);
  checkLimit(product(sizes), MAX_DIMENSION, "The number of levels");
  return sizes;
}

/** An operator with one diagonal, `offset` places above the main one. */
export function diagonalOperator(levels: number, offset: number, entry: (row: number) => number): Qobj {
  return new Qobj(
    SparseMatrix.build(checkLevels(levels), levels, (add) => {
      for (let row = 0; row + offset < levels; row++) add(row, row + offset, entry(row), 0);
    }),
  );
}

/** The identity. */
export function qeye(levels: Levels): Qobj {
  const sizes = subsystemSizes(levels);
  return squareOperator(SparseMatrix.identity(product(sizes)), sizes);
}

/** The operator that is zero. */
export function qzero(levels: Levels): Qobj {
  const sizes = subsystemSizes(levels);
  return squareOperator(SparseMatrix.zeros(product(sizes)), sizes);
}

/** The lowering operator a, with a|n⟩ = √n |n − 1⟩. */
export function destroy(levels: number): Qobj {
  return diagonalOperator(levels, 1, (row) => Math.sqrt(row + 1));
}

/** The raising operator a†. */
export function create(levels: number): Qobj {
  return destroy(levels).dag();
}

/** The number operator a†a. */
export function num(levels: number): Qobj {
  return diagonalOperator(levels, 0, (row) => row);
}

/** (a + a†)/√2 */
export function position(levels: number): Qobj {
  return destroy(levels).add(create(levels)).mul(Math.SQRT1_2);
}

/** i(a† − a)/√2 */
export function momentum(levels: number): Qobj {
  return create(levels).sub(destroy(levels)).mul(complex(0, Math.SQRT1_2));
}

/** exp(α a† − ᾱ a) */
export function displace(levels: number, alpha: Scalar): Qobj {
  const raising = create(levels).mul(checkScalar(alpha, "The displacement"));
  return raising.sub(raising.dag()).expm();
}

/** exp((z̄ a² − z a†²)/2) */
export function squeeze(levels: number, z: Scalar): Qobj {
  return squeezing(destroy(levels), destroy(levels), z);
}

/** exp((z̄ a b − z b†a†)/2), for the lowering operators of two modes. */
export function squeezing(a: Qobj, b: Qobj, z: Scalar): Qobj {
  const lowering = checkOperator(a, "The first mode").mul(checkOperator(b, "The second mode"));
  const raising = lowering.dag().mul(checkScalar(z, "The squeezing"), 0.5);
  return raising.dag().sub(raising).expm();
}

export function spinLevels(j: number): number {
  if (typeof j === "number" && j >= 0 && Number.isInteger(2 * j)) return 2 * j + 1;
  refuse(`A spin must be one of 0, 0.5, 1, 1.5, …, got ${showValue(j)}.`, { j });
}

/** A component of spin j. Level 0 has m = j. */
export function jmat(j: number, component: "x" | "y" | "z" | "+" | "-"): Qobj {
  const levels = spinLevels(j);
  const raising = diagonalOperator(levels, 1, (row) => Math.sqrt((row + 1) * (2 * j - row)));
  switch (component) {
    case "+":
      return raising;
    case "-":
      return raising.dag();
    case "x":
      return raising.add(raising.dag()).mul(0.5);
    case "y":
      return raising.sub(raising.dag()).mul(complex(0, -0.5));
    case "z":
      return diagonalOperator(levels, 0, (row) => j - row);
    default:
      refuse(`A spin component is "x", "y", "z", "+" or "-", got ${showValue(component)}.`);
  }
}

/** |0⟩⟨1| + |1⟩⟨0| */
export function sigmax(): Qobj {
  return jmat(0.5, "x").mul(2);
}

/** −i|0⟩⟨1| + i|1⟩⟨0| */
export function sigmay(): Qobj {
  return jmat(0.5, "y").mul(2);
}

/** |0⟩⟨0| − |1⟩⟨1| */
export function sigmaz(): Qobj {
  return jmat(0.5, "z").mul(2);
}

/** |0⟩⟨1|, since level 0 is spin up. */
export function sigmap(): Qobj {
  return jmat(0.5, "+");
}

/** |1⟩⟨0|, since level 0 is spin up. */
export function sigmam(): Qobj {
  return jmat(0.5, "-");
}

/** ab − ba */
export function commutator(a: Qobj, b: Qobj): Qobj {
  return a.mul(b).sub(b.mul(a));
}

/** The tensor product of kets, of bras or of operators, given one by one or as a list. */
export function tensor(...factors: (Qobj | readonly Qobj[])[]): Qobj {
  const list = factors.flat();
  if (list.length === 0) refuse("A tensor product needs at least one factor.");
  for (const factor of list) {
    if (!(factor instanceof Qobj) || factor.isSuper || factor.type !== list[0].type) {
      refuse(
        `A tensor product takes only kets, only bras or only operators, got ${list.map(describe).join(" and ")}.`,
      );
    }
  }
  const [rows, columns] = [0, 1].map((side) => subsystemSizes(list.flatMap(({ dims }) => dims[side])));
  checkLimit(
    product(list.map(({ sparse }) => sparse.entryCount)),
    4 * MAX_DIMENSION,
    "The number of entries in the product",
  );
  return new Qobj(
    list.map(({ sparse }) => sparse).reduce((a, b) => a.kronecker(b)),
    { dims: [rows, columns] },
  );
}
