import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater, count, list, listOr, optional, text } from "../../input/rules.js";
import {
  type Complex,
  conjugate,
  multiply,
  type Scalar,
  toComplex,
} from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { markInterleaved } from "../../numerics/linear-algebra/interleaved.js";
import { checkArrayBytes } from "../limits.js";
import { checkLevels, type Level, levelIndex } from "./levels.js";

/** An atom's id, or its position in the register. */
export type AtomReference = string | number;

/**
 * The Pauli matrices on the first two levels (so Z is +1 on bit 0), the identity, `n` for the projector
 * on the second level, or entries by their levels: `{ gr: 1 }` is |g⟩⟨r|.
 */
export type AtomOperator = "I" | "X" | "Y" | "Z" | "n" | Readonly<Record<string, Scalar>>;

/** Each operator acts on every atom listed beside it, and the identity on the rest. */
export type OperatorFactors = readonly (readonly [operator: AtomOperator, atoms: readonly AtomReference[]])[];

/** The atoms that an operator acts on, in the register's order, and the levels of each. */
export interface OperatorSpace {
  /** The ids, or how many there are. */
  readonly atoms: readonly string[] | number;
  /** Default: g and r. */
  readonly levels?: readonly Level[];
}

/** @internal */
export interface ProductTerm {
  readonly coefficient: Complex;
  /** By the atom's position. */
  readonly factors: ReadonlyMap<number, ComplexMatrix>;
}

const MAX_TERMS = 1_000_000;
const NAMED: Readonly<Record<string, Readonly<Record<string, Scalar>>>> = {
  X: { "01": 1, "10": 1 },
  Y: { "01": { re: 0, im: -1 }, "10": { re: 0, im: 1 } },
  Z: { "00": 1, "11": -1 },
  n: { "11": 1 },
};

/** A sum of products of one-atom operators. */
export class Operator {
  readonly levels: readonly Level[];
  readonly atomCount: number;
  /** @internal */
  readonly terms: readonly ProductTerm[];

  /** @internal */
  constructor(levels: readonly Level[], atomCount: number, terms: readonly ProductTerm[]) {
    this.levels = levels;
    this.atomCount = atomCount;
    this.terms = terms;
  }

  static fromTerms(
    terms: readonly (readonly [coefficient: Scalar, factors: OperatorFactors])[],
    space: OperatorSpace,
  ): Operator {
    const { atoms, levels = ["g", "r"] } = checkOptions(
      { atoms: listOr(list(text, 1), count), levels: optional(checkedLater<readonly Level[]>()) },
      space,
      "Operator.fromTerms options",
    );
    const checked = checkLevels(levels);
    const atomCount = typeof atoms === "number" ? atoms : atoms.length;
    const products = terms.map(([coefficient, parts]): ProductTerm => {
      const factors = new Map<number, ComplexMatrix>();
      const named = new Set<number>();
      for (const [operator, targets] of parts) {
        const matrix = atomMatrix(operator, checked);
        for (const target of targets) {
          const position = atomPosition(target, atoms);
          if (named.has(position)) refuse(`A product names the atom ${showValue(target)} twice.`);
          named.add(position);
          // Left out, the identity covers the levels that noise may add too.
          if (operator !== "I") factors.set(position, matrix);
        }
      }
      return { coefficient: finiteScalar(coefficient), factors };
    });
    return new Operator(checked, atomCount, products);
  }

  add(other: Operator): Operator {
    return this.#with([...this.terms, ...this.#aligned(other).terms]);
  }

  scale(factor: Scalar): Operator {
    const value = finiteScalar(factor);
    return this.#with(
      this.terms.map((term) => ({ ...term, coefficient: multiply(term.coefficient, value) })),
    );
  }

  /** This operator times another, which acts first. */
  multiply(other: Operator): Operator {
    const { terms } = this.#aligned(other);
    checkLimit(this.terms.length * terms.length, MAX_TERMS, "The number of terms in the product");
    return this.#with(
      this.terms.flatMap((left) =>
        terms.map((right) => {
          const factors = new Map(right.factors);
          for (const [atom, matrix] of left.factors) {
            const first = right.factors.get(atom);
            factors.set(atom, first ? matrix.multiply(first) : matrix);
          }
          return { coefficient: multiply(left.coefficient, right.coefficient), factors };
        }),
      ),
    );
  }

  adjoint(): Operator {
    return this.#with(
      this.terms.map(({ coefficient, factors }) => ({
        coefficient: conjugate(coefficient),
        factors: new Map(Array.from(factors, ([atom, matrix]) => [atom, matrix.adjoint()])),
      })),
    );
  }

  /** Row by row, each entry as its real and its imaginary part, indexed like a `QuantumState`. */
  toMatrix(): Float64Array {
    const size = this.levels.length ** this.atomCount;
    checkArrayBytes(`The matrix of an operator on ${this.atomCount} atoms`, 16 * size * size);
    const matrix = new ComplexMatrix(size, size);
    this.forEachEntry((row, column, re, im) => matrix.addAt(row, column, re, im));
    const sizes = Array<number>(this.atomCount).fill(this.levels.length);
    return markInterleaved(matrix.data, [sizes, sizes]);
  }

  /** @internal Visits the non-zero entries of each term in turn. */
  forEachEntry(visit: (row: number, column: number, re: number, im: number) => void): void {
    const size = this.levels.length;
    for (const { coefficient, factors } of this.terms) {
      const descend = (atom: number, row: number, column: number, re: number, im: number): void => {
        if (atom === this.atomCount) {
          visit(row, column, re, im);
          return;
        }
        const data = factors.get(atom)?.data;
        for (let a = 0; a < size; a++) {
          if (!data) descend(atom + 1, row * size + a, column * size + a, re, im);
          for (let b = 0; data && b < size; b++) {
            const x = data[2 * (a * size + b)];
            const y = data[2 * (a * size + b) + 1];
            if (x !== 0 || y !== 0)
              descend(atom + 1, row * size + a, column * size + b, re * x - im * y, re * y + im * x);
          }
        }
      };
      descend(0, 0, 0, coefficient.re, coefficient.im);
    }
  }

  /** @internal The same operator among more levels, or in another order. Its factors are zero on new levels. */
  inSpace(levels: readonly Level[], atomCount: number): Operator {
    if (atomCount !== this.atomCount)
      refuse(`The operator is for ${this.atomCount} atoms, but there are ${atomCount}.`);
    if (levels.join() === this.levels.join()) return this;
    for (const level of this.levels) levelIndex(levels, level);
    const old = levels.map((level) => this.levels.indexOf(level));
    const moved = (matrix: ComplexMatrix): ComplexMatrix =>
      ComplexMatrix.from(old.length, old.length, (a, b) =>
        old[a] < 0 || old[b] < 0 ? 0 : matrix.get(old[a], old[b]),
      );
    const terms = this.terms.map(({ coefficient, factors }) => ({
      coefficient,
      factors: new Map(Array.from(factors, ([atom, matrix]) => [atom, moved(matrix)])),
    }));
    return new Operator(levels, atomCount, terms);
  }

  #aligned(other: Operator): Operator {
    return other.inSpace(this.levels, this.atomCount);
  }

  #with(terms: readonly ProductTerm[]): Operator {
    return new Operator(this.levels, this.atomCount, terms);
  }
}

export function atomPosition(atom: AtomReference, atoms: readonly string[] | number): number {
  const [ids, count] = typeof atoms === "number" ? [[], atoms] : [atoms, atoms.length];
  const position = typeof atom === "number" ? atom : ids.indexOf(atom);
  if (Number.isInteger(position) && position >= 0 && position < count) return position;
  return refuse(
    `There is no atom ${showValue(atom)}: give an id as text, or a position from 0 to ${count - 1}.`,
  );
}

export function finiteScalar(value: Scalar): Complex {
  const scalar = toComplex(value);
  if (Number.isFinite(scalar?.re) && Number.isFinite(scalar.im)) return scalar;
  return refuse(`Expected a finite number or { re, im }, got ${showValue(value)}.`);
}

function atomMatrix(operator: AtomOperator, levels: readonly Level[]): ComplexMatrix {
  if (operator === "I") return ComplexMatrix.identity(levels.length);
  if (typeof operator === "string" && !Object.hasOwn(NAMED, operator)) {
    refuse(`There is no operator ${showValue(operator)}: use I, X, Y, Z, n, or entries such as { gr: 1 }.`);
  }
  const matrix = new ComplexMatrix(levels.length, levels.length);
  for (const [key, value] of Object.entries(typeof operator === "string" ? NAMED[operator] : operator)) {
    if (key.length !== 2)
      refuse(`An operator's entry is named by two levels, as in "gr"; got ${showValue(key)}.`);
    const { re, im } = finiteScalar(value);
    matrix.addAt(levelIndex(levels, key[0]), levelIndex(levels, key[1]), re, im);
  }
  return matrix;
}
