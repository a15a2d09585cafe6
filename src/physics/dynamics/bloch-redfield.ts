import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import {
  addKronecker,
  type EntryVisitor,
  SparseMatrix,
} from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { checkArity } from "../quantum/arguments.js";
import { checkState } from "../quantum/measures.js";
import { diagonalOperator } from "../quantum/operators.js";
import { checkOperator, type Qobj, squareOperator } from "../quantum/qobj.js";
import { liouvillian, superoperator } from "../quantum/superoperators.js";
import { mesolve } from "./evolve.js";
import {
  checkSolverOptions,
  type IntegrationOptions,
  OUTPUT_OPTIONS,
  type OutputOptions,
} from "./options.js";
import type { Evolution } from "./result.js";
import {
  COMPARISON_ENTRIES,
  COMPARISON_WORK,
  largestDistance,
  secularBound,
  unresolvedFrequency,
} from "./secular.js";

const MAX_LEVELS = 128;
const MAX_ENTRIES = 2 ** 25;

/** A Hermitian operator through which a bath acts, and the bath's spectrum at an angular frequency. */
export type Bath = readonly [operator: Qobj, spectrum: (frequency: number) => number];

export interface RedfieldOptions {
  /** Each spectrum is the noise power S(ω); at positive ω the bath takes energy. */
  readonly aOps?: readonly Bath[];
  /** Jump operators, added in Lindblad form. */
  readonly cOps?: readonly Qobj[];
  /**
   * Couplings that rotate faster than this times the smallest gap of H are dropped. `Infinity` keeps all.
   * Default: 0.1, or more where levels are closer than the rates can resolve.
   */
  readonly secCutoff?: number;
}

export interface BrmesolveOptions
  extends RedfieldOptions,
    OutputOptions,
    Omit<IntegrationOptions, "breakpoints"> {}

/** R with dρ/dt = R ρ, for ρ written in the eigenstates of a constant H. */
export function blochRedfieldTensor(
  hamiltonian: Qobj,
  options: RedfieldOptions = {},
): { tensor: Qobj; eigenstates: Qobj[] } {
  checkArity("blochRedfieldTensor", arguments, 2);
  checkSolverOptions("blochRedfieldTensor", options, ["aOps", "cOps", "secCutoff"]);
  const { tensor, eigenstates } = redfieldEquation(hamiltonian, options);
  return { tensor, eigenstates };
}

interface RedfieldEquation {
  readonly tensor: Qobj;
  readonly eigenstates: Qobj[];
  /** The number of dropped terms, and the slowest rotation among them. */
  readonly dropped: { count: number; frequency: number };
  /** A bound on the norm of the baths' part, with nothing dropped. */
  readonly strength: number;
}

function redfieldEquation(
  hamiltonian: Qobj,
  { aOps = [], cOps = [], secCutoff }: RedfieldOptions,
): RedfieldEquation {
  const sizes = checkOperator(hamiltonian, "The Hamiltonian, which must not depend on time,").dims[0];
  const levels = hamiltonian.shape[0];
  checkLimit(levels, MAX_LEVELS, "The number of levels of a Bloch–Redfield equation");
  if (!hamiltonian.isHermitian) refuse("The Hamiltonian is not Hermitian.");
  const { values, states: eigenstates } = hamiltonian.eigenstates();
  const rounding = 1e-12 * Math.max(...values.map(({ re }) => Math.abs(re)));
  // Levels that differ only by rounding must see the spectrum at exactly zero.
  const energies = values.map(({ re }) => re);
  for (let k = 1; k < levels; k++)
    if (energies[k] - energies[k - 1] <= rounding) energies[k] = energies[k - 1];
  const widths = new Float64Array(levels);
  const baths = aOps.map((bath, k) => {
    const { operator, power } = checkBath(bath, k, sizes);
    const turned = operator.transform(eigenstates);
    const coupling = turned.tidyup(1e-14 * turned.norm("max")).sparse;
    const weights = coupling.toDense();
    const filtered = ComplexMatrix.from(levels, levels, (to, from) => {
      const { re, im } = weights.get(to, from);
      const half = power(energies[from] - energies[to]) / 2;
      widths[from] += 2 * half * (re * re + im * im);
      return { re: half * re, im: half * im };
    });
    return { coupling, filtered: SparseMatrix.fromDense(filtered) };
  });
  const gaps = energies.map((energy, k) => energy - energies[k - 1]).filter((gap) => gap > 0);
  const smallestGap = Math.min(...gaps);
  const unresolved = secCutoff === undefined ? unresolvedFrequency(widths, Math.max(0, ...gaps)) : 0;
  // Where the smallest gap is too small to resolve, it says nothing about what may be dropped.
  const cutoff = Math.max(
    smallestGap <= unresolved ? unresolved : (secCutoff ?? 0.1) * smallestGap || 0,
    2 * rounding,
  );
  const rotation = Float64Array.from(
    { length: levels ** 2 },
    (_, k) => energies[k % levels] - energies[Math.floor(k / levels)],
  );

  const dropped = { count: 0, frequency: Infinity };
  const relaxation = SparseMatrix.build(levels ** 2, levels ** 2, (add) => {
    let entries = 0;
    const addSecular: EntryVisitor = (row, column, re, im) => {
      const frequency = Math.abs(rotation[row] - rotation[column]);
      if (frequency > cutoff) {
        dropped.count++;
        dropped.frequency = Math.min(dropped.frequency, frequency);
        return;
      }
      checkLimit(++entries, MAX_ENTRIES, "The number of terms in the Bloch–Redfield tensor");
      add(row, column, re, im);
    };
    for (const { coupling, filtered } of baths) addBath(addSecular, coupling, filtered);
  });
  const jumps = cOps.map((jump, k) => checkOperator(jump, `cOps[${k}]`, sizes).transform(eigenstates));
  const diagonal = squareOperator(diagonalOperator(levels, 0, (k) => energies[k]).sparse, sizes);
  return {
    tensor: liouvillian(diagonal, jumps).add(superoperator(relaxation, sizes)),
    eigenstates,
    dropped,
    strength: baths.reduce(
      (sum, { coupling, filtered }) => sum + 4 * coupling.normBound() * filtered.normBound(),
      0,
    ),
  };
}

/** ρ ↦ Λ ρ A + A ρ Λ† − A Λ ρ − ρ Λ† A, where Λ is A weighted by half the spectrum at each transition. */
function addBath(add: EntryVisitor, coupling: SparseMatrix, filtered: SparseMatrix): void {
  const identity = SparseMatrix.identity(coupling.rows);
  const loss = coupling.multiply(filtered).scale(-1);
  addKronecker(add, coupling.transpose(), filtered);
  addKronecker(add, filtered.conjugate(), coupling);
  addKronecker(add, identity, loss);
  addKronecker(add, loss.conjugate(), identity);
}

export function checkBath(
  [operator, spectrum]: Bath,
  index: number,
  sizes: readonly number[],
): { operator: Qobj; power: (frequency: number) => number } {
  if (!checkOperator(operator, `The operator of aOps[${index}]`, sizes).isHermitian)
    refuse(`The operator of aOps[${index}] is not Hermitian.`);
  const power = (frequency: number): number => {
    const value = spectrum(frequency);
    if (Number.isFinite(value) && value >= 0) return value;
    refuse(
      `The spectrum of aOps[${index}] must be a number of zero or more, got ${showValue(value)} at ω = ${frequency}.`,
    );
  };
  return { operator, power };
}

/** Solves the Bloch–Redfield equation of a constant Hamiltonian. States are in the original basis. */
export async function brmesolve(
  hamiltonian: Qobj,
  initial: Qobj,
  times: ArrayLike<number>,
  options: BrmesolveOptions = {},
): Promise<Evolution> {
  checkArity("brmesolve", arguments, 4);
  checkSolverOptions("brmesolve", options, [...OUTPUT_OPTIONS, "tolerance", "aOps", "cOps", "secCutoff"]);
  checkTimes(times);
  const { aOps, cOps, secCutoff, eOps = [], storeStates = eOps.length === 0, ...rest } = options;
  const { tensor, eigenstates, dropped, strength } = redfieldEquation(hamiltonian, { aOps, cOps, secCutoff });
  const sizes = hamiltonian.dims[0];
  const start = checkState(initial, "The initial state", sizes).transform(eigenstates);
  const restore = (state: Qobj): Qobj => state.transform(eigenstates, { inverse: true });
  const duration = times[times.length - 1] - times[0];
  const entries = Math.min(tensor.sparse.entryCount + dropped.count, tensor.shape[0] ** 2);
  // A unit of phase takes about four products.
  const work = entries * (300 + 4 * tensor.sparse.normBound() * duration);
  const isCheap =
    work <= COMPARISON_WORK || dropped.count <= Math.min(3 * tensor.sparse.entryCount, MAX_ENTRIES / 8);
  const compares = dropped.count > 0 && isCheap && times.length * tensor.shape[0] <= COMPARISON_ENTRIES;
  const result = await mesolve(tensor, start, times, {
    ...rest,
    storeStates: storeStates || compares,
    eOps: eOps.map((operator, k) =>
      typeof operator === "function"
        ? (time, state) => operator(time, restore(state))
        : checkOperator(operator, `eOps[${k}]`, sizes).transform(eigenstates),
    ),
  });
  let secularError = secularBound(strength, dropped.frequency, duration);
  if (compares) {
    const whole = redfieldEquation(hamiltonian, { aOps, cOps, secCutoff: Infinity }).tensor;
    const { states, errorEstimate } = await mesolve(whole, start, times, { ...rest, onProgress: undefined });
    secularError = largestDistance(result.states, states) + errorEstimate;
  }
  return {
    ...result,
    states: storeStates ? result.states.map(restore) : [],
    finalState: restore(result.finalState),
    errorEstimate: result.errorEstimate + secularError,
  };
}
