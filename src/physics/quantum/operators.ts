import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf } from "../../input/rules.js";
import { chainExponential } from "../../numerics/linear-algebra/chain-exponential.js";
import {
  type Complex,
  complex,
  modulus,
  multiply,
  polar,
  type Scalar,
} from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import {
  checkArity,
  checkDenseSize,
  checkEntryCount,
  checkLevels,
  checkScalar,
  isCallback,
  MAX_DIMENSION,
} from "./arguments.js";
import { checkOperator, describe, Qobj, squareOperator } from "./qobj.js";
import { product } from "./subsystems.js";

/** A number of levels, or one for each subsystem. */
export type Levels = number | readonly number[];

export function subsystemSizes(levels: Levels): number[] {
  const sizes = (Array.isArray(levels) ? levels : [levels]).map(checkLevels);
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
  checkArity("qeye", arguments, 1);
  const sizes = subsystemSizes(levels);
  return squareOperator(SparseMatrix.identity(product(sizes)), sizes);
}

/** The operator that is zero. */
export function qzero(levels: Levels): Qobj {
  checkArity("qzero", arguments, 1);
  const sizes = subsystemSizes(levels);
  return squareOperator(SparseMatrix.zeros(product(sizes)), sizes);
}

/** The lowering operator a, with a|n⟩ = √n |n − 1⟩. */
export function destroy(levels: number): Qobj {
  checkArity("destroy", arguments, 1);
  return diagonalOperator(levels, 1, (row) => Math.sqrt(row + 1));
}

/** The raising operator a†. */
export function create(levels: number): Qobj {
  checkArity("create", arguments, 1);
  return destroy(levels).dag();
}

/** The number operator a†a. */
export function num(levels: number): Qobj {
  checkArity("num", arguments, 1);
  return diagonalOperator(levels, 0, (row) => row);
}

/** (a + a†)/√2 */
export function position(levels: number): Qobj {
  checkArity("position", arguments, 1);
  return destroy(levels).add(create(levels)).mul(Math.SQRT1_2);
}

/** i(a† − a)/√2 */
export function momentum(levels: number): Qobj {
  checkArity("momentum", arguments, 1);
  return create(levels).sub(destroy(levels)).mul(complex(0, Math.SQRT1_2));
}

/**
 * The first `columns` columns of exp(c a†ᵏ − c̄ aᵏ), for k = `step` and c ≠ 0. It joins every k-th level into a chain,
 * which takes far less work than a dense exponential.
 */
export function ladderExponential(
  levels: number,
  step: 1 | 2,
  { re, im }: Complex,
  columns: number,
): ComplexMatrix {
  checkDenseSize(checkLevels(levels), levels);
  const result = new ComplexMatrix(levels, columns);
  const strength = Math.hypot(re, im);
  const angle = Math.atan2(im, re);
  const phases = Array.from({ length: 2 * levels }, (_, k) =>
    im === 0 ? complex(re < 0 && (k - levels) % 2 ? -1 : 1) : polar(1, (k - levels) * angle),
  );
  for (let first = 0; first < Math.min(step, columns); first++) {
    const [length, width] = [levels, columns].map((count) => Math.ceil((count - first) / step));
    const couplings = Float64Array.from({ length: length - 1 }, (_, k) => {
      const level = first + step * k;
      return strength * Math.sqrt(step === 1 ? level + 1 : (level + 1) * (level + 2));
    });
    const chain = chainExponential(couplings, width);
    for (let i = 0; i < length; i++) {
      for (let j = 0; j < width; j++) {
        const [phase, size] = [phases[i - j + levels], chain[i * width + j]];
        result.addAt(first + step * i, first + step * j, size * phase.re, size * phase.im);
      }
    }
  }
  return result;
}

/** exp(α a† − ᾱ a) */
export function displace(levels: number, alpha: Scalar): Qobj {
  checkArity("displace", arguments, 2);
  const value = checkScalar(alpha, "The displacement");
  return modulus(value) === 0
    ? qeye(checkLevels(levels))
    : new Qobj(ladderExponential(levels, 1, value, levels));
}

/** exp((z̄ a² − z a†²)/2) */
export function squeeze(levels: number, z: Scalar): Qobj {
  checkArity("squeeze", arguments, 2);
  const value = multiply(checkScalar(z, "The squeezing"), complex(-0.5));
  return modulus(value) === 0
    ? qeye(checkLevels(levels))
    : new Qobj(ladderExponential(levels, 2, value, levels));
}

/** exp((z̄ a b − z b†a†)/2), for the lowering operators of two modes. */
export function squeezing(a: Qobj, b: Qobj, z: Scalar): Qobj {
  checkArity("squeezing", arguments, 3);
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
  checkArity("jmat", arguments, 2);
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
  checkArity("sigmax", arguments, 0);
  return jmat(0.5, "x").mul(2);
}

/** −i|0⟩⟨1| + i|1⟩⟨0| */
export function sigmay(): Qobj {
  checkArity("sigmay", arguments, 0);
  return jmat(0.5, "y").mul(2);
}

/** |0⟩⟨0| − |1⟩⟨1| */
export function sigmaz(): Qobj {
  checkArity("sigmaz", arguments, 0);
  return jmat(0.5, "z").mul(2);
}

/** |0⟩⟨1|, since level 0 is spin up. */
export function sigmap(): Qobj {
  checkArity("sigmap", arguments, 0);
  return jmat(0.5, "+");
}

/** |1⟩⟨0|, since level 0 is spin up. */
export function sigmam(): Qobj {
  checkArity("sigmam", arguments, 0);
  return jmat(0.5, "-");
}

/** ab − ba, or for the kind "anti", ab + ba. */
export function commutator(a: Qobj, b: Qobj, kind: "normal" | "anti"): Qobj;
/** ab − ba */
export function commutator(a: Qobj, b: Qobj): Qobj;
export function commutator(a: Qobj, b: Qobj, kind: "normal" | "anti" = "normal"): Qobj {
  checkArity("commutator", arguments, 3);
  const isAnti =
    !isCallback(arguments) && checkValue(oneOf("normal", "anti"), kind, "kind of commutator") === "anti";
  return a.mul(b).add(b.mul(a, isAnti ? 1 : -1));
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
  checkEntryCount(product(list.map(({ sparse }) => sparse.entryCount)));
  return new Qobj(
    list.map(({ sparse }) => sparse).reduceRight((b, a) => a.kronecker(b)),
    { dims: [rows, columns] },
  );
}
