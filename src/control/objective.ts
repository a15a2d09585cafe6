import type { Level } from "../emulators/model/levels.js";
import { LEVELS } from "../emulators/model/levels.js";
import { type AtomReference, atomPosition, Operator } from "../emulators/model/operator.js";
import { QuantumState } from "../emulators/model/quantum-state.js";
import { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import {
  expecting,
  isObject,
  list,
  object,
  oneOf,
  optional,
  positiveShare,
  type Rule,
  type Shape,
  textOrNumber,
} from "../input/rules.js";
import type { Scalar } from "../numerics/linear-algebra/complex.js";
import { stateProblem } from "../solvers/inputs.js";
import { type Bits, costOf } from "../solvers/problem.js";
import { PROBLEM_KINDS, valueAt } from "../solvers/statement.js";

/** An objective that bitstrings decide, so that shots can measure it. */
export type ShotObjective =
  /** Their summed probability. */
  | { readonly kind: "bitstrings"; readonly bitstrings: readonly string[] }
  /** Σ ⟨nᵢ⟩. Default: over all the atoms. */
  | { readonly kind: "occupation"; readonly atoms?: readonly AtomReference[] }
  | {
      /** The mean cost, with one atom for each variable: by id where the ids are the atoms', or else in order. */
      readonly kind: "cost";
      /** A QUBO's matrix, a graph, or the cost of each bitstring. */
      readonly problem: MatrixLike | DataGraph | ((bitstring: string) => number);
      /**
       * A set costs minus its weight, plus twice the largest weight for each edge inside it; a cut costs minus its
       * weight. Default: `qubo` for a matrix, and `mis` for a graph.
       */
      readonly as?: (typeof PROBLEM_KINDS)[number];
      /** Takes the mean over this share of the shots, those of the lowest cost (CVaR). Default: 1. */
      readonly quantile?: number;
    };

/** A number that the final state decides. */
export type Objective =
  | ShotObjective
  /** |⟨φ|ψ⟩|² */
  | { readonly kind: "fidelity"; readonly state: QuantumState }
  /** The real part of ⟨O⟩. */
  | { readonly kind: "expectation"; readonly operator: Operator }
  | {
      /** The average gate fidelity, after the best phase on each qubit's level 1. */
      readonly kind: "gate";
      /** `CZ` turns the sign of the state with every qubit at 1. A matrix has the first atom as its top bit. */
      readonly gate: "CZ" | readonly (readonly Scalar[])[];
      /** The levels that stand for 0 and 1. No beam need drive them. Default: h and g. */
      readonly levels?: readonly [Level, Level];
    };

const MAX_LISTED = 1_000_000;
const FIELDS: Readonly<Record<Objective["kind"], Shape>> = {
  bitstrings: {
    bitstrings: list(
      expecting("a text of 0s and 1s", (value) => typeof value === "string" && /^[01]+$/.test(value)),
      1,
      MAX_LISTED,
    ),
  },
  occupation: { atoms: optional(list(textOrNumber, 1, MAX_LISTED)) },
  cost: {
    problem: expecting(
      "a matrix, a graph or a function",
      (value) => typeof value === "function" || (typeof value === "object" && value !== null),
    ),
    as: optional(oneOf(...PROBLEM_KINDS)),
    quantile: optional(positiveShare),
  },
  fidelity: {
    state: expecting(
      "a pure QuantumState",
      (value: object) => value instanceof QuantumState && value.kind === "vector",
    ),
  },
  expectation: { operator: expecting("an Operator", (value: object) => value instanceof Operator) },
  gate: {
    gate: expecting('"CZ" or the rows of a matrix', (value) => value === "CZ" || Array.isArray(value)),
    levels: optional(list(oneOf(...LEVELS), 2, 2)),
  },
};
const KINDS = Object.keys(FIELDS) as Objective["kind"][];

export const objectiveRule: Rule<Objective> = (value, path, problems) => {
  const kind = isObject(value) ? KINDS.find((known) => known === value.kind) : undefined;
  return object({ kind: oneOf(...KINDS), ...(kind && FIELDS[kind]) })(value, path, problems) as Objective;
};

export function isShotObjective(objective: Objective): objective is ShotObjective {
  return objective.kind === "bitstrings" || objective.kind === "occupation" || objective.kind === "cost";
}

/** What one shot counts for. */
export function shotValue(objective: ShotObjective, atoms: readonly string[]): (bits: Bits) => number {
  if (objective.kind === "occupation") {
    const chosen = objective.atoms?.map((atom) => atomPosition(atom, atoms)) ?? [...atoms.keys()];
    return (bits) => {
      let sum = 0;
      for (const atom of chosen) sum += bits[atom];
      return sum;
    };
  }
  if (objective.kind === "bitstrings") {
    const stray = objective.bitstrings.find(({ length }) => length !== atoms.length);
    if (stray)
      refuse(
        `The bitstring ${showValue(stray)} has ${stray.length} bits, and the register ${atoms.length} atoms.`,
      );
    const wanted = new Set(objective.bitstrings);
    const excitations = new Set(
      objective.bitstrings.map((bitstring) => bitstring.replaceAll("0", "").length),
    );
    return (bits) => Number(excitations.has(bits.reduce((a, b) => a + b)) && wanted.has(bits.join("")));
  }
  const { problem, as } = objective;
  if (typeof problem === "function") {
    return (bits) => {
      const cost = problem(bits.join(""));
      return Number.isFinite(cost)
        ? cost
        : refuse(`A cost must be a finite number, but that of ${bits.join("")} is ${showValue(cost)}.`);
    };
  }
  const statement = stateProblem(
    as ?? (problem instanceof DataGraph ? "mis" : "qubo"),
    problem,
    undefined,
    "A cost",
  );
  const { ids, kind } = statement.terms;
  if (ids.length !== atoms.length)
    refuse(
      `The problem has ${ids.length} variables, and the register ${atoms.length} atoms. For an encoding, give the cost as a function.`,
    );
  const places = ids.every((id) => atoms.includes(id)) ? ids.map((id) => atoms.indexOf(id)) : [...ids.keys()];
  const penalised = { ...statement.problem, isConstrained: false };
  return (bits) => {
    const own = Uint8Array.from(places, (atom) => bits[atom]);
    return kind === "qubo" ? (valueAt(statement.terms, own) as number) : costOf(penalised, own);
  };
}

/** The mean over the lowest `quantile` of the weight, and its slope by each weight. The weights add up to 1. */
export function lowestMean(
  values: Float64Array,
  weights: Float64Array,
  quantile = 1,
): { mean: number; slopes: Float64Array } {
  let threshold = 0;
  if (quantile < 1) {
    const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
    let [at, reached] = [0, weights[order[0]]];
    while (reached < quantile && at + 1 < order.length) reached += weights[order[++at]];
    threshold = values[order[at]];
  }
  // CVaR = c + Σ p · min(0, value − c) / α, at the value c where the share α is reached.
  const slopes = quantile < 1 ? values.map((value) => Math.min(0, value - threshold) / quantile) : values;
  let mean = threshold;
  for (let at = 0; at < slopes.length; at++) mean += slopes[at] * weights[at];
  return { mean, slopes };
}
