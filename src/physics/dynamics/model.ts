// From a user's Hamiltonian and jump operators to the linear system that a ket or a density matrix obeys.
import { refuse } from "../../input/refuse.js";
import { complex, type Scalar } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { addScaled, norm } from "../../numerics/linear-algebra/vectors.js";
import type { LinearSystem, MatrixSum } from "../../numerics/ode/flow-layout.js";
import { fitPiecewise, type PiecewiseFit } from "../../numerics/ode/piecewise-fit.js";
import { runStepsAsync } from "../../numerics/steps.js";
import {
  crossDissipator,
  liouvillianMatrix,
  requirePhysical,
  transposedIndices,
} from "../quantum/lindblad.js";
import { checkOperator, type Qobj, sameSizes } from "../quantum/qobj.js";
import { product } from "../quantum/subsystems.js";
import { actedSizes, checkOpenSize, conjugatedParts, toSuper } from "../quantum/superoperators.js";
import type { CheckedCoefficient } from "./coefficients.js";
import { DEFAULT_TOLERANCE, type IntegrationOptions } from "./options.js";
import {
  checkJump,
  checkTerm,
  type Hamiltonian,
  type JumpOperator,
  type MatrixTerm,
  overPairs,
  sumConstants,
  timesConjugate,
} from "./terms.js";

const PROBES = 2 ** 14;
const MINUS_I = complex(0, -1);

interface GeneratorTerm extends MatrixTerm {
  /** How much an error in the coefficient counts. Default: the matrix's norm. */
  readonly weight?: number;
}

export interface Equation {
  readonly system: LinearSystem;
  readonly drive: PiecewiseFit;
  readonly tolerance: number;
  /** For each measured operator C: C for a ket, and ρ ↦ C ρ + ρ C† for a density matrix. */
  readonly monitors: readonly MatrixSum[];
}

export class Model {
  readonly sizes: readonly number[];
  readonly levels: number;
  readonly #hamiltonian: readonly { readonly operator: Qobj; readonly coefficient?: CheckedCoefficient }[];
  /** The terms of each jump operator, the measured ones included. */
  readonly #jumps: readonly (readonly MatrixTerm[])[];
  readonly #measured: readonly (readonly MatrixTerm[])[];

  /** Each of `scOps` is measured once for each of `quadratures`, times that factor. */
  constructor(
    hamiltonian: Hamiltonian,
    cOps: readonly JumpOperator[] = [],
    scOps: readonly JumpOperator[] = [],
    quadratures: readonly Scalar[] = [1],
  ) {
    const terms = Array.isArray(hamiltonian) ? hamiltonian : [hamiltonian];
    if (terms.length === 0) refuse("The Hamiltonian needs at least one term; qzero() makes an empty one.");
    const name = (k: number): string => (terms.length > 1 ? `H[${k}]` : "H");
    this.#hamiltonian = terms
      .map((term, k) => checkTerm(term, name(k)))
      .map(({ operator, coefficient }) => ({
        operator: operator.superrep ? toSuper(operator) : operator,
        coefficient,
      }));
    const first = this.#hamiltonian[0].operator;
    this.sizes = first.isSuper ? actedSizes(first) : first.dims[0];
    this.levels = product(this.sizes);
    this.#hamiltonian.forEach(({ operator }, k) => {
      if (!operator.isSuper || !sameSizes(actedSizes(operator), this.sizes))
        checkOperator(operator, name(k), this.sizes);
    });
    const measured = scOps.map((jump, k) => checkJump(jump, `scOps[${k}]`, this.sizes));
    this.#jumps = [...cOps.map((jump, k) => checkJump(jump, `cOps[${k}]`, this.sizes)), ...measured];
    this.#measured = measured.flatMap((jump) =>
      quadratures.map((factor) => jump.map((term) => ({ ...term, matrix: term.matrix.scale(factor) }))),
    );
  }

  get isOpen(): boolean {
    return this.#jumps.length > 0 || this.#hamiltonian.some(({ operator }) => operator.isSuper);
  }

  get isConstant(): boolean {
    return [...this.#hamiltonian, ...this.#jumps.flat()].every(({ coefficient }) => !coefficient);
  }

  /** The coefficients of the Hamiltonian at a time. */
  coefficientsAt(time: number): Float64Array {
    return Float64Array.from(
      this.#hamiltonian.flatMap(({ coefficient }) =>
        coefficient ? Object.values(coefficient.at(time)) : [],
      ),
    );
  }

  /** dψ/dt = (−iH − ½ Σ J†J) ψ, with the jumps that restore the norm. */
  async ketEquation(
    start: number,
    end: number,
    options: IntegrationOptions & { allowNonHermitian?: boolean },
  ): Promise<Equation> {
    if (this.#hamiltonian.some(({ operator }) => operator.isSuper))
      refuse("A ket cannot evolve under a superoperator; use mesolve.");
    const drains = this.#jumps.map((jump) => overPairs(jump, (a, b) => b.adjoint().multiply(a).scale(-0.5)));
    const terms: GeneratorTerm[] = [
      ...this.#hamiltonian.map(({ operator, coefficient }) => ({
        matrix: operator.sparse.scale(MINUS_I),
        coefficient,
      })),
      ...drains.flat(),
    ];
    const monitors = this.#measured.map((jump) => asSum(jump, terms));
    // One term needs only its rate, which is smooth even where its phase turns fast.
    const jumps = (monitors.length > 0 ? [] : this.#jumps).map((jump, k) =>
      jump.length > 1
        ? asSum(jump, terms)
        : { matrix: jump[0].matrix, rateTerm: jump[0].coefficient && varying(terms).indexOf(drains[k][0]) },
    );
    const equation = await fitEquation(terms, start, end, options);
    if (!options.allowNonHermitian) this.#requireHermitian(equation.drive.edges);
    return { ...equation, monitors, system: { ...equation.system, jumps } };
  }

  /** dρ/dt = L ρ. If every initial ρ is Hermitian, half of each is computed. */
  async densityEquation(
    start: number,
    end: number,
    options: IntegrationOptions,
    isHermitian: boolean,
  ): Promise<Equation> {
    const terms = this.#liouvillianTerms();
    const identity = SparseMatrix.identity(this.levels);
    const monitors = this.#measured.map((jump) => {
      const sides = jump.flatMap(({ matrix, coefficient }) => [
        { matrix: identity.kronecker(matrix), coefficient },
        {
          matrix: matrix.conjugate().kronecker(identity),
          coefficient: timesConjugate(undefined, coefficient),
        },
      ]);
      return asSum(sides, terms);
    });
    const equation = { ...(await fitEquation(terms, start, end, options)), monitors };
    this.#requireHermitian(equation.drive.edges);
    const staysHermitian = isHermitian && this.#hamiltonian.every(({ operator }) => !operator.isSuper);
    if (monitors.length > 0 && !staysHermitian) {
      const time = start + 0.382 * (end - start);
      const parts = terms.map(({ matrix, coefficient }) => matrix.scale(coefficient?.at(time) ?? 1));
      requirePhysical(
        parts.reduce((sum, part) => sum.add(part)),
        "it gives no probabilities to measure",
      );
    }
    return staysHermitian || monitors.length > 0
      ? { ...equation, system: { ...equation.system, mirror: transposedIndices(this.levels) } }
      : equation;
  }

  /** `purpose` is as in "A steady state". */
  constantLiouvillian(purpose: string): SparseMatrix {
    if (!this.isConstant) refuse(`${purpose} needs operators that do not depend on time.`);
    this.#requireHermitian([0, 0]);
    return sumConstants(this.#liouvillianTerms()) as SparseMatrix;
  }

  #liouvillianTerms(): GeneratorTerm[] {
    const zero = SparseMatrix.zeros(this.levels);
    const build = (hamiltonian: SparseMatrix, jumps: SparseMatrix[]): SparseMatrix => {
      checkOpenSize(hamiltonian, jumps);
      return liouvillianMatrix(hamiltonian, jumps);
    };
    const plain = this.#hamiltonian.filter(({ operator, coefficient }) => !coefficient && !operator.isSuper);
    const steady = this.#jumps.filter((jump) => jump.every(({ coefficient }) => !coefficient));
    const constant = build(
      plain.reduce((sum, { operator }) => sum.add(operator.sparse), zero),
      steady.map(([{ matrix }]) => matrix),
    );
    return [
      { matrix: constant },
      ...this.#hamiltonian
        .filter((term) => !plain.includes(term))
        .flatMap(({ operator, coefficient }) => {
          if (!operator.isSuper) return { matrix: build(operator.sparse, []), coefficient };
          const right = coefficient && conjugatedParts.get(operator);
          if (!right) return { matrix: operator.sparse, coefficient };
          return [
            { matrix: operator.sparse.add(right, -1), coefficient },
            { matrix: right, coefficient: timesConjugate(undefined, coefficient) },
          ];
        }),
      ...this.#jumps
        .filter((jump) => !steady.includes(jump))
        .flatMap((jump) => {
          checkOpenSize(
            zero,
            jump.map(({ matrix }) => matrix),
          );
          return overPairs(jump, crossDissipator);
        }),
    ];
  }

  /** A forgotten conjugate term gives plausible numbers, so it is refused. Each smooth piece is tried once. */
  #requireHermitian(edges: ArrayLike<number>): void {
    const terms = this.#hamiltonian.filter(({ operator }) => !operator.isSuper);
    // H − H† is linear in the coefficients, so its action on one generic vector shows it.
    const probe = Float64Array.from({ length: 2 * this.levels }, (_, k) => Math.sin(k * k + 1));
    const images = terms.map(({ operator }) => [
      operator.sparse.apply(probe),
      operator.sparse.adjoint().apply(probe),
    ]);
    const sizes = images.map(([image]) => norm(image));
    const stride = Math.ceil((edges.length * this.levels) / 1e7);
    const misses: { time: number; miss: number }[] = [];
    let scale = 0;
    for (let piece = 1; piece < edges.length; piece += stride) {
      const time = edges[piece - 1] + 0.382 * (edges[piece] - edges[piece - 1]);
      const difference = new Float64Array(probe.length);
      terms.forEach(({ coefficient }, k) => {
        const { re, im } = coefficient?.at(time) ?? complex(1);
        addScaled(difference, 0, images[k][0], 0, this.levels, re, im);
        addScaled(difference, 0, images[k][1], 0, this.levels, -re, im);
        scale = Math.max(scale, Math.hypot(re, im) * sizes[k]);
      });
      misses.push({ time, miss: norm(difference) });
    }
    const fault = misses.find(({ miss }) => miss > 1e-10 * scale);
    if (!fault) return;
    const when = this.isConstant ? "" : ` at t = ${fault.time}`;
    refuse(`The Hamiltonian is not Hermitian${when}. Add each term's conjugate, and give losses as cOps.`);
  }
}

function varying(terms: readonly GeneratorTerm[]): GeneratorTerm[] {
  return terms.filter(({ coefficient }) => coefficient);
}

/** Appends each coefficient of `parts` to `terms` with an empty matrix, so that it is fitted with the others. */
function asSum(parts: readonly MatrixTerm[], terms: GeneratorTerm[]): MatrixSum {
  const zero = SparseMatrix.zeros(parts[0].matrix.rows);
  return {
    matrix: sumConstants(parts) ?? zero,
    varying: varying(parts).map(({ matrix, coefficient }) => {
      terms.push({ matrix: zero, coefficient, weight: matrix.normBound() ** 2 });
      return { matrix, term: varying(terms).length - 1 };
    }),
  };
}

async function fitEquation(
  terms: readonly GeneratorTerm[],
  start: number,
  end: number,
  { tolerance = DEFAULT_TOLERANCE, breakpoints = [], signal }: IntegrationOptions,
): Promise<Omit<Equation, "monitors">> {
  const matrices = varying(terms).map(({ matrix }) => matrix);
  const coefficients = terms.flatMap(({ coefficient }) => coefficient ?? []);
  const fitting = fitPiecewise({
    evaluate(time, values) {
      for (let k = 0; k < coefficients.length; k++) {
        const { re, im } = coefficients[k].at(time);
        values[2 * k] = re;
        values[2 * k + 1] = im;
      }
    },
    weights: varying(terms).map(({ matrix, weight }) => weight ?? matrix.normBound()),
    start,
    end,
    breakpoints: [breakpoints, ...coefficients.map((coefficient) => coefficient.breakpoints)].flatMap(
      (list) => Array.from(list),
    ),
    tolerance: tolerance / 10,
    probes: PROBES,
  });
  const drive = await runStepsAsync(fitting, { signal });
  const constant = sumConstants(terms) ?? SparseMatrix.zeros(terms[0].matrix.rows);
  return { system: { constant, terms: matrices }, drive, tolerance: 0.8 * tolerance };
}
