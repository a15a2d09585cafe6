// A matrix on several atoms as a sum of products. It is cut into blocks by the first atom's levels, blocks that
// are multiples of each other share one factor, and each is cut in turn. Products and local sums stay short.
import type { ProductTerm } from "../../emulators/model/operator.js";
import { checkLimit } from "../../input/limits.js";
import { type Complex, complex, divide } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { innerProduct } from "../../numerics/linear-algebra/vectors.js";

const MAX_TERMS = 2 ** 16;
/** Relative to the largest entry. */
const ROUNDING = 1e-14;

export function productTerms(whole: SparseMatrix, levels: number): ProductTerm[] {
  const rounding = ROUNDING * whole.largestPart();
  const identity = ComplexMatrix.identity(levels);
  const terms: ProductTerm[] = [];
  const cut = (matrix: SparseMatrix, atom: number, factors: readonly [number, ComplexMatrix][]): void => {
    if (matrix.rows === 1) {
      checkLimit(
        terms.push({ coefficient: matrix.get(0, 0), factors: new Map(factors) }),
        MAX_TERMS,
        "The number of products in the operator",
      );
      return;
    }
    const groups: { factor: ComplexMatrix; block: SparseMatrix }[] = [];
    const first = blockOf(matrix, levels, 0, 0, rounding);
    for (let a = 0; a < levels; a++) {
      for (let b = 0; b < levels; b++) {
        // The first block goes with the identity, so the others on the diagonal hold only their difference from it.
        const own = a + b === 0 ? first : blockOf(matrix, levels, a, b, rounding);
        const block = a === b && a > 0 ? blockOf(own.add(first, -1), 1, 0, 0, rounding) : own;
        if (block.entryCount === 0) continue;
        const factor =
          a + b === 0 ? identity : ComplexMatrix.from(levels, levels, (i, j) => Number(i === a && j === b));
        const ratios = groups.map((group) => ratioOf(block, group.block, rounding));
        const alike = ratios.findIndex(Boolean);
        if (alike < 0) groups.push({ factor, block });
        else groups[alike].factor = groups[alike].factor.add(factor, ratios[alike]);
      }
    }
    for (const { factor, block } of groups)
      cut(block, atom + 1, factor === identity ? factors : [...factors, [atom, factor]]);
  };
  cut(whole, 0, []);
  return terms;
}

/** Block (a, b) of `count` × `count`, without what is only rounding. */
function blockOf(matrix: SparseMatrix, count: number, a: number, b: number, rounding: number): SparseMatrix {
  const size = matrix.rows / count;
  return SparseMatrix.build(size, size, (add) => {
    matrix.forEach((row, column, re, im) => {
      const isInside = Math.floor(row / size) === a && Math.floor(column / size) === b;
      if (isInside && Math.abs(re) + Math.abs(im) > rounding) add(row % size, column % size, re, im);
    });
  });
}

/** The number with block = ratio · other, if there is one. */
function ratioOf(block: SparseMatrix, other: SparseMatrix, rounding: number): Complex | undefined {
  if (block.entryCount !== other.entryCount) return undefined;
  const ratio = divide(innerProduct(other.values, block.values), innerProduct(other.values, other.values));
  return block.add(other, complex(-ratio.re, -ratio.im)).largestPart() <= rounding ? ratio : undefined;
}
