import { InvalidArgumentError } from "commander";
import type { Objective } from "../control/objective.js";
import type { Tunable, Variables } from "../control/tunable.js";
import { deviceByName } from "../devices/built-in.js";
import type { Device } from "../devices/device.js";
import { LEVELS } from "../emulators/model/levels.js";
import { QuantumState } from "../emulators/model/quantum-state.js";
import { showValue } from "../input/check.js";
import { parseDocument } from "../input/document.js";
import { refuse } from "../input/refuse.js";
import { programFromDocument } from "../program/program-file.js";
import { Sequence } from "../sequence/sequence.js";
import { PROBLEM_KINDS } from "../solvers/statement.js";
import type { Context } from "./context.js";
import { readDevice } from "./device-option.js";
import { readInput } from "./files.js";
import { asGraph, readProblemFile } from "./problem-input.js";
import {
  compileOptionsOf,
  movedTo,
  refuseCompileFlags,
  runnableKind,
  type SequenceFlags,
  sequenceValue,
} from "./sequence-input.js";
import { asNumber } from "./values.js";

export const OBJECTIVE_FORMS =
  "bitstrings:0101,1010, occupation[:a,b], fidelity:grg,rgr, gate:cz, or mis:FILE, qubo:FILE or max-cut:FILE";

/** A program's variables that are formulas follow the others, unless `--var` gives them a number. */
export async function readTunable(
  context: Context,
  path: string,
  flags: SequenceFlags,
  programDevice: Device = deviceByName("analog"),
): Promise<{ tunable: Tunable; variables: Variables }> {
  const device = flags.device === undefined ? undefined : await readDevice(context, flags.device);
  const given = [...(flags.var ?? [])];
  return readInput(context, path, ["program", "Pulser sequence"], (bytes) => {
    const document = parseDocument(bytes, "file");
    const kind = runnableKind(document);
    if (kind === "Braket program") refuse("A Braket program has no variables to tune.");
    if (kind === "Pulser sequence") {
      refuseCompileFlags(kind, flags);
      const sequence = Sequence.fromJSON(document as object);
      const variables = Object.fromEntries(
        given.map(([name, text]) => [name, sequenceValue(name, text)]),
      ) as Variables;
      return { tunable: device ? movedTo(device, sequence) : sequence, variables };
    }
    const all = {
      ...(document as { variables?: object }).variables,
      ...Object.fromEntries(given.map(([name, text]) => [name, asNumber(text) ?? text])),
    };
    const tunable = (values: Variables) => {
      const program = programFromDocument(document, {
        variables: { ...all, ...(values as Record<string, number>) },
      });
      program.compileTo(device ?? programDevice, compileOptionsOf(flags));
      return program;
    };
    // A fault of the file is reported with its name.
    tunable({});
    return {
      tunable,
      variables: Object.fromEntries(
        Object.entries(all).filter(([, value]) => typeof value === "number"),
      ) as Variables,
    };
  });
}

export async function readObjective(
  context: Context,
  text: string,
  quantile: number | undefined,
): Promise<Objective> {
  const [, head, tail = ""] = /^\s*([^:]*?)\s*(?::(.*))?$/s.exec(text) as RegExpExecArray;
  const name = head.toLowerCase();
  const items = tail
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);
  const problemKind = PROBLEM_KINDS.find((kind) => kind === name);
  if (problemKind && tail) {
    const file = await readProblemFile(context, tail, {}, problemKind === "qubo" ? "qubo" : "graph");
    const problem = problemKind === "qubo" && file.kind === "matrix" ? file.matrix : asGraph(file);
    return { kind: "cost", problem, as: problemKind, quantile };
  }
  if (quantile !== undefined)
    refuse("--quantile is for the cost of a problem: mis:FILE, qubo:FILE or max-cut:FILE.");
  if (name === "bitstrings" && items.length > 0) return { kind: name, bitstrings: items };
  if (name === "occupation") return { kind: name, atoms: items.length > 0 ? items : undefined };
  if (name === "gate" && tail.trim().toLowerCase() === "cz") return { kind: name, gate: "CZ" };
  if (name === "fidelity" && items.length > 0) {
    const named = [...new Set(items)];
    const levels = LEVELS.filter((level) => "gr".includes(level) || tail.includes(level));
    return {
      kind: name,
      state: QuantumState.fromAmplitudes(new Map(named.map((item) => [item, named.length ** -0.5])), {
        levels,
      }),
    };
  }
  return refuse(`Cannot read the objective ${showValue(text)}. Write ${OBJECTIVE_FORMS}.`);
}

export function addBound(
  text: string,
  previous: Readonly<Record<string, [number, number]>> = {},
): Record<string, [number, number]> {
  const [, name, ...sides] = /^\s*([^=]*[^=\s])\s*=([^:]*):([^:]*)$/s.exec(text) ?? [];
  const [low, high] = sides.map((side, at) =>
    side.trim() === "" ? [-Infinity, Infinity][at] : asNumber(side),
  );
  if (name === undefined || low === undefined || high === undefined)
    throw new InvalidArgumentError("Expected NAME=LOW:HIGH; either side may be empty.");
  if (Object.hasOwn(previous, name)) throw new InvalidArgumentError("That variable is bounded twice.");
  return { ...previous, [name]: [low, high] };
}
