// Sequences, configs, states and operators as requests and replies hold them.

import { checkLevels, type Level } from "../../emulators/model/levels.js";
import type { Operator } from "../../emulators/model/operator.js";
import { QuantumState } from "../../emulators/model/quantum-state.js";
import { inOurTerms } from "../../emulators/pulser/dialect.js";
import { operatorRule, stateRule } from "../../emulators/pulser/quantum-objects.js";
import { checkRule } from "../../input/rules.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { Sequence } from "../../sequence/sequence.js";
import { DEFAULT_LIMITS } from "../limits.js";
import { type JobPlan, Planner } from "../work/plan.js";

/** Pulser's JSON texts. */
export interface Job {
  readonly sequence: string;
  readonly config: string;
}

/** A normalised state in full: its amplitudes or its matrix, as real and imaginary parts. */
export interface ArrayState {
  readonly eigenstates: readonly Level[];
  readonly atomCount: number;
  readonly data: Float64Array;
}

const NONE = Number.POSITIVE_INFINITY;
/** The machine is the caller's own, so only the emulator's limits hold. */
const LIMITS = { ...DEFAULT_LIMITS, atoms: NONE, durationNs: NONE, shots: NONE, trajectories: NONE };

export function planJob({ sequence, config }: Job): JobPlan {
  const batch = { deviceType: "EMU_SV", sequence, backendConfiguration: config, configuration: null };
  return new Planner(batch, LIMITS).plan({ runs: null, variables: null, sequence: null });
}

/** Takes an `ArrayState`, or Pulser's amplitudes. */
export function readState(given: object, sequence: Sequence): QuantumState {
  const { data, ...rest } = given as Partial<ArrayState>;
  const state = withLevelLetters(rest, sequence);
  if (!data) return checkRule(stateRule, state, "state", "invalid-argument");
  const { eigenstates, atomCount } = state as ArrayState;
  const levels = checkLevels(eigenstates);
  const size = levels.length ** atomCount;
  if (data.length === 2 * size) return new QuantumState("vector", levels, atomCount, data);
  const matrix = new ComplexMatrix(size, size, data);
  const rows = Array.from({ length: size }, (_, row) =>
    Array.from({ length: size }, (_, column) => matrix.get(row, column)),
  );
  return QuantumState.fromDensityMatrix(rows, { levels });
}

export function writeArrayState({ levels, atomCount, data }: QuantumState): ArrayState {
  return { eigenstates: levels, atomCount, data };
}

export function readOperator(operator: object, sequence: Sequence): Operator {
  return checkRule(operatorRule, withLevelLetters(operator, sequence), "operator", "invalid-argument");
}

/** Pulser may name the levels "0" and "1". */
function withLevelLetters(value: object, sequence: Sequence): unknown {
  return inOurTerms({ initial_state: value }, sequence, []).initial_state;
}
