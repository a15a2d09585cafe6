// From a user's Hamiltonian and jump operators to the linear system that a ket or a density matrix obeys.
import { refuse } from "../../input/refuse.js";
import { complex } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { addScaled, norm } from "../../numerics/linear-algebra/vectors.js";
import type { LinearSystem } from "../../numerics/ode/flow-layout.js";
import { fitPiecewise, type PiecewiseFit } from "../../numerics/ode/piecewise-fit.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { drain, liouvillianMatrix, transposedIndices } from "../quantum/lindblad.js";
import { checkOperator, describe, Qobj, sameSizes } from "../quantum/qobj.js";
import { product } from "../quantum/subsystems.js";
import { actedSizes, checkOpenSize } from "../quantum/superoperators.js";
import { type CheckedCoefficient, type Coefficient, checkCoefficient } from "./coefficients.js";
import { DEFAULT_TOLERANCE, type IntegrationOptions } from "./options.js";

/** An operator, or an operator times a coefficient that depends on time. */
export type Term = Qobj | readonly [operator: Qobj, coefficient: Coefficient];

/** One operator, or a sum of terms. Where density matrices evolve, a superoperator is added to the Liouvillian as it is. */
export type Hamiltonian = Qobj | readonly Term[];

const PROBES = 2 ** 14;
const MINUS_I = complex(0, -1);

interface CheckedTerm {
  readonly operator: Qobj;
  readonly coefficient?: CheckedCoefficient;
}

interface GeneratorTerm {
  readonly matrix: SparseMatrix;
  readonly coefficient?: CheckedCoefficient;
}

export interface Equation {
  readonly system: LinearSystem;
  readonly drive: PiecewiseFit;
  readonly tolerance: number;
}

export class Model {
  readonly sizes: readonly number[];
  readonly levels: number;
  readonly #hamiltonian: readonly CheckedTerm[];
  /** Each coefficient is a rate: the squared modulus of the one given. */
  readonly #jumps: readonly CheckedTerm[];

  constructor(hamiltonian: Hamiltonian, cOps: readonly Term[] = []) {
    const terms = Array.isArray(hamiltonian) ? hamiltonian : [hamiltonian];
    if (terms.length === 0) refuse("The Hamiltonian needs at least one term; qzero() makes an empty one.");
    const name = (k: number): string => (terms.length > 1 ? `H[${k}]` : "H");
    this.#hamiltonian = terms.map((term, k) => checkTerm(term, name(k)));
    const first = this.#hamiltonian[0].operator;
    this.sizes = first.isSuper ? actedSizes(first) : first.dims[0];
    this.levels = product(this.sizes);
    this.#hamiltonian.forEach(({ operator }, k) => {
      if (!operator.isSuper || !sameSizes(actedSizes(operator), this.sizes))
        checkOperator(operator, name(k), this.sizes);
    });
    this.#jumps = cOps.map((term, k) => {
      const { operator, coefficient } = checkTerm(term, `cOps[${k}]`);
      return {
        operator: checkOperator(operator, `cOps[${k}]`, this.sizes),
        coefficient: coefficient && squared(coefficient),
      };
    });
  }

  get isOpen(): boolean {
    return this.#jumps.length > 0 || this.#hamiltonian.some(({ operator }) => operator.isSuper);
  }

  get isConstant(): boolean {
    return [...this.#hamiltonian, ...this.#jumps].every(({ coefficient }) => !coefficient);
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
    const terms = [
      ...this.#hamiltonian.map(({ operator, coefficient }) => ({
        matrix: operator.sparse.scale(MINUS_I),
        coefficient,
      })),
      ...this.#jumps.map(({ operator, coefficient }) => ({
        matrix: drain(this.levels, [operator.sparse]),
        coefficient,
      })),
    ];
    const equation = await fitEquation(terms, start, end, options);
    if (!options.allowNonHermitian) this.#requireHermitian(equation.drive.edges);
    const varying = terms.flatMap(({ coefficient }) => coefficient ?? []);
    const jumps = this.#jumps.map(({ operator, coefficient }) => ({
      matrix: operator.sparse,
      rateTerm: coefficient && varying.indexOf(coefficient),
    }));
    return { ...equation, system: { ...equation.system, jumps } };
  }

  /** dρ/dt = L ρ. If every initial ρ is Hermitian, half of each is computed. */
  async densityEquation(
    start: number,
    end: number,
    options: IntegrationOptions,
    isHermitian: boolean,
  ): Promise<Equation> {
    const equation = await fitEquation(this.#liouvillianTerms(), start, end, options);
    this.#requireHermitian(equation.drive.edges);
    const staysHermitian = isHermitian && this.#hamiltonian.every(({ operator }) => !operator.isSuper);
    return staysHermitian
      ? { ...equation, system: { ...equation.system, mirror: transposedIndices(this.levels) } }
      : equation;
  }

  /** `purpose` is as in "A steady state". */
  constantLiouvillian(purpose: string): SparseMatrix {
    if (!this.isConstant) refuse(`${purpose} needs operators that do not depend on time.`);
    this.#requireHermitian([0, 0]);
    return sumConstants(this.#liouvillianTerms());
  }

  #liouvillianTerms(): GeneratorTerm[] {
    const zero = SparseMatrix.zeros(this.levels);
    const build = (hamiltonian: SparseMatrix, jumps: SparseMatrix[]): SparseMatrix => {
      checkOpenSize(hamiltonian, jumps);
      return liouvillianMatrix(hamiltonian, jumps);
    };
    const isPlain = ({ operator, coefficient }: CheckedTerm): boolean => !coefficient && !operator.isSuper;
    const plain = (terms: readonly CheckedTerm[]): SparseMatrix[] =>
      terms.filter(isPlain).map(({ operator }) => operator.sparse);
    return [
      {
        matrix: build(
          plain(this.#hamiltonian).reduce((sum, term) => sum.add(term), zero),
          plain(this.#jumps),
        ),
      },
      ...this.#hamiltonian
        .filter((term) => !isPlain(term))
        .map(({ operator, coefficient }) => ({
          matrix: operator.isSuper ? operator.sparse : build(operator.sparse, []),
          coefficient,
        })),
      ...this.#jumps
        .filter((term) => !isPlain(term))
        .map(({ operator, coefficient }) => ({ matrix: build(zero, [operator.sparse]), coefficient })),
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

function checkTerm(term: Term, what: string): CheckedTerm {
  if (term instanceof Qobj) return { operator: term };
  if (Array.isArray(term) && term.length === 2 && term[0] instanceof Qobj) {
    return { operator: term[0], coefficient: checkCoefficient(term[1], what) };
  }
  refuse(
    `${what} must be a Qobj or [Qobj, coefficient], got ${describe(term)}. A single such pair still goes in a list: [[Qobj, coefficient]].`,
  );
}

function squared({ at, breakpoints }: CheckedCoefficient): CheckedCoefficient {
  const rate = (time: number) => {
    const { re, im } = at(time);
    return complex(re * re + im * im);
  };
  return { at: rate, breakpoints };
}

function sumConstants(terms: readonly GeneratorTerm[]): SparseMatrix {
  const constants = terms.filter(({ coefficient }) => !coefficient).map(({ matrix }) => matrix);
  return constants.length > 0
    ? constants.reduce((sum, matrix) => sum.add(matrix))
    : SparseMatrix.zeros(terms[0].matrix.rows);
}

async function fitEquation(
  terms: readonly GeneratorTerm[],
  start: number,
  end: number,
  { tolerance = DEFAULT_TOLERANCE, breakpoints = [], signal }: IntegrationOptions,
): Promise<Equation> {
  const matrices = terms.filter(({ coefficient }) => coefficient).map(({ matrix }) => matrix);
  const coefficients = terms.flatMap(({ coefficient }) => coefficient ?? []);
  const fitting = fitPiecewise({
    evaluate(time, values) {
      for (let k = 0; k < coefficients.length; k++) {
        const { re, im } = coefficients[k].at(time);
        values[2 * k] = re;
        values[2 * k + 1] = im;
      }
    },
    weights: matrices.map((matrix) => matrix.normBound()),
    start,
    end,
    breakpoints: [breakpoints, ...coefficients.map((coefficient) => coefficient.breakpoints)].flatMap(
      (list) => Array.from(list),
    ),
    tolerance: tolerance / 10,
    probes: PROBES,
  });
  const drive = await runStepsAsync(fitting, { signal });
  return { system: { constant: sumConstants(terms), terms: matrices }, drive, tolerance: 0.8 * tolerance };
}
