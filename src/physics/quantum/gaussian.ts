// Second moments, which are all there is to a Gaussian state.

import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anyList, flag, list, number, numberList, withDefault } from "../../input/rules.js";
import { type Complex, complex } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { checkArity } from "./arguments.js";
import { checkState, expect } from "./measures.js";
import { checkOperator, type Qobj } from "./qobj.js";
import { matrixSquareRoot } from "./spectral.js";

/** What truncating a mode may leave of the uncertainty relation. */
const TRUNCATION = 1e-3;

/** ⟨aₘ aₙ⟩ for each pair of the operators. */
export function correlationMatrix(operators: readonly Qobj[], state: Qobj): Complex[][] {
  checkArity("correlationMatrix", arguments, 2);
  return checkOperators(operators, state).map((a) => operators.map((b) => expect(a.mul(b), state)));
}

/** ½⟨aₘ aₙ + aₙ aₘ⟩ − ⟨aₘ⟩⟨aₙ⟩, or with `symmetrized: false`, ⟨aₘ aₙ⟩ − ⟨aₘ⟩⟨aₙ⟩. */
export function covarianceMatrix(
  operators: readonly Qobj[],
  state: Qobj,
  options: { readonly symmetrized?: boolean } = {},
): Complex[][] {
  checkArity("covarianceMatrix", arguments, 3);
  const { symmetrized } = checkOptions(
    { symmetrized: withDefault(flag, true) },
    options,
    "covarianceMatrix options",
  );
  const centred = checkOperators(operators, state).map((operator) => operator.sub(expect(operator, state)));
  const moments = ComplexMatrix.fromRows(correlationMatrix(centred, state));
  const matrix = symmetrized ? moments.add(moments.transpose()).scale(0.5) : moments;
  return operators.map((_, m) => operators.map((_, n) => matrix.get(m, n)));
}

/** The covariances of x₁, p₁, x₂, p₂, …, from each mode's lowering operator a = (x + ip)/√2. The vacuum has ½. */
export function wignerCovarianceMatrix(modes: readonly Qobj[], state: Qobj): number[][] {
  checkArity("wignerCovarianceMatrix", arguments, 2);
  const quadratures = checkOperators(modes, state).flatMap((a) => [
    a.add(a.dag()).mul(Math.SQRT1_2),
    a.dag().sub(a).mul(complex(0, Math.SQRT1_2)),
  ]);
  return covarianceMatrix(quadratures, state).map((row) => row.map(({ re }) => re));
}

/** The entanglement of a Gaussian state of two modes, from its `wignerCovarianceMatrix`, with the natural logarithm. */
export function logarithmicNegativity(covariances: readonly ArrayLike<number>[]): number {
  checkArity("logarithmicNegativity", arguments, 1);
  const matrix = ComplexMatrix.fromRows(
    checkValue(list(numberList(number(), 4, 4), 4, 4), covariances, "covariance matrix of two modes"),
  );
  const root = matrixSquareRoot(matrix, true);
  // Transposing the second mode turns the sign of its commutator [x, p].
  const smallestSymplectic = (sign: number): number => {
    const form = ComplexMatrix.from(4, 4, (i, j) =>
      complex(0, j === (i ^ 1) ? (j - i) * (i < 2 ? 1 : sign) : 0),
    );
    return hermitianEigenvalues(root.multiply(form).multiply(root))[2];
  };
  const isSymmetric = matrix.add(matrix.transpose(), -1).frobeniusNorm() <= 1e-6 * matrix.frobeniusNorm();
  if (!isSymmetric || hermitianEigenvalues(matrix)[0] <= 0 || smallestSymplectic(1) < 0.5 - TRUNCATION)
    refuse(
      "No state has these covariances: they must be symmetric and obey the uncertainty relation, with ½ for the vacuum. If they come from a state, keep more of its levels.",
    );
  return Math.max(0, -Math.log(2 * smallestSymplectic(-1)));
}

function checkOperators(operators: readonly Qobj[], state: Qobj): Qobj[] {
  const [sizes] = checkState(state, "The state").dims;
  return checkValue(anyList, operators, "operators").map((operator, k) =>
    checkOperator(operator as Qobj, `Operator ${k}`, sizes),
  );
}
