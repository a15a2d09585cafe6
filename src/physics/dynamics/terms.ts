// What users write for an operator that depends on time.
import { refuse } from "../../input/refuse.js";
import { complex, conjugate, multiply } from "../../numerics/linear-algebra/complex.js";
import type { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkOperator, describe, Qobj } from "../quantum/qobj.js";
import { type CheckedCoefficient, type Coefficient, checkCoefficient } from "./coefficients.js";

/** An operator, or an operator times a coefficient that depends on time. */
export type Term = Qobj | readonly [operator: Qobj, coefficient: Coefficient];

/** One operator, or a sum of terms. Where density matrices evolve, a superoperator is added to the Liouvillian as it is. */
export type Hamiltonian = Qobj | readonly Term[];

/** One term, or a sum of terms that jump as one. */
export type JumpOperator = Term | readonly Term[];

export interface MatrixTerm {
  readonly matrix: SparseMatrix;
  readonly coefficient?: CheckedCoefficient;
}

function isPair(term: unknown): term is readonly [Qobj, Coefficient] {
  return (
    Array.isArray(term) &&
    term.length === 2 &&
    term[0] instanceof Qobj &&
    !(term[1] instanceof Qobj || Array.isArray(term[1]))
  );
}

export function checkTerm(term: Term, what: string): { operator: Qobj; coefficient?: CheckedCoefficient } {
  if (term instanceof Qobj) return { operator: term };
  if (Array.isArray(term) && term.length === 2 && term[0] instanceof Qobj)
    return { operator: term[0], coefficient: checkCoefficient(term[1], what) };
  refuse(
    `${what} must be a Qobj or [Qobj, coefficient], got ${describe(term)}. A single such pair still goes in a list: [[Qobj, coefficient]].`,
  );
}

/** Its terms, with the constant ones summed and first. */
export function checkJump(jump: JumpOperator, what: string, sizes: readonly number[]): MatrixTerm[] {
  const isSum = Array.isArray(jump) && jump.length > 0 && !isPair(jump);
  const terms = ((isSum ? jump : [jump]) as readonly Term[]).map((term, k) => {
    const name = isSum ? `${what}[${k}]` : what;
    const { operator, coefficient } = checkTerm(term, name);
    return { matrix: checkOperator(operator, name, sizes).sparse, coefficient };
  });
  const constant = sumConstants(terms);
  return [...(constant ? [{ matrix: constant }] : []), ...terms.filter(({ coefficient }) => coefficient)];
}

export function sumConstants(terms: readonly MatrixTerm[]): SparseMatrix | undefined {
  const constants = terms.filter(({ coefficient }) => !coefficient).map(({ matrix }) => matrix);
  return constants.length > 0 ? constants.reduce((sum, matrix) => sum.add(matrix)) : undefined;
}

/** f(t) · conj(g(t)), where a missing one is 1. */
export function timesConjugate(
  f?: CheckedCoefficient,
  g?: CheckedCoefficient,
): CheckedCoefficient | undefined {
  if (!g) return f;
  const at = (time: number) => {
    const right = g.at(time);
    return multiply(f === g ? right : (f?.at(time) ?? complex(1)), conjugate(right));
  };
  return {
    at,
    breakpoints:
      f === g ? g.breakpoints : [...Array.from(f?.breakpoints ?? []), ...Array.from(g.breakpoints)],
  };
}

/** What is bilinear in a sum of terms and its conjugate, as a sum over the pairs. */
export function overPairs(
  terms: readonly MatrixTerm[],
  build: (matrix: SparseMatrix, conjugated: SparseMatrix) => SparseMatrix,
): MatrixTerm[] {
  return terms.flatMap((a) =>
    terms.map((b) => ({
      matrix: build(a.matrix, b.matrix),
      coefficient: timesConjugate(a.coefficient, b.coefficient),
    })),
  );
}
