import { energyLevels, gradient, minimumGap, type Objective } from "../../control/index.js";
import type { QuantumState } from "../../emulators/model/quantum-state.js";
import { readGraph } from "../../graphs/files/read.js";
import type { AsyncOptions } from "../../input/options.js";
import { Sequence } from "../../sequence/sequence.js";
import { readOperator, readState, writeArrayState } from "./job.js";

interface Request {
  /** Pulser's JSON. */
  readonly sequence: string;
  readonly options: object;
}

export async function findLevels(
  { sequence, options }: Request,
  { onProgress }: AsyncOptions,
): Promise<object> {
  const { observables, ...levels } = await energyLevels(Sequence.fromJSON(sequence), {
    ...options,
    onProgress,
  });
  const states = observables.get("state") as QuantumState[][] | undefined;
  return { ...levels, states: states?.map((row) => row.map(writeArrayState)) };
}

export function findMinimumGap(
  { sequence, options }: Request,
  { onProgress }: AsyncOptions,
): Promise<object> {
  return minimumGap(Sequence.fromJSON(sequence), { ...options, onProgress });
}

export function findGradient(
  request: Request & { readonly objective: { state?: object; operator?: object; problem?: unknown } },
  { onProgress }: AsyncOptions,
): Promise<object> {
  const sequence = Sequence.fromJSON(request.sequence);
  const { state, operator, problem } = request.objective;
  const objective = {
    ...request.objective,
    ...(state && { state: readState(state, sequence) }),
    ...(operator && { operator: readOperator(operator, sequence) }),
    ...(typeof problem === "string" && { problem: readGraph(problem, { format: "node-link" }).graph }),
  };
  return gradient(sequence, objective as Objective, { ...request.options, onProgress });
}
