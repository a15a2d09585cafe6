import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { Random } from "../numerics/random.js";
import type { QuantumProgram } from "../program/program.js";
import type { BuildValues } from "../sequence/file/sequence-file.js";
import { Sequence } from "../sequence/sequence.js";

/** A compiled program, or a sequence. */
export type Runnable = QuantumProgram | Sequence;

/** The values of a parametrized sequence's variables. A list makes one task of each entry. */
export type RunVariables = BuildValues | readonly BuildValues[];

/** Whether a call gets one `Results` and not a list. */
export function isSingle(
  programs: Runnable | readonly Runnable[],
  variables: RunVariables | undefined,
): boolean {
  return !Array.isArray(programs) && !Array.isArray(variables);
}

/** One sequence for each task, with its variables filled in. */
export function buildSequences(
  programs: Runnable | readonly Runnable[],
  variables?: RunVariables,
): Sequence[] {
  const sequences = (Array.isArray(programs) ? programs : [programs]).map(sequenceOf);
  if (!Array.isArray(variables))
    return sequences.map((sequence) => built(sequence, variables as BuildValues));
  if (!Array.isArray(programs)) return variables.map((values) => built(sequences[0], values));
  if (variables.length === sequences.length)
    return sequences.map((sequence, k) => built(sequence, variables[k]));
  const message = `Got ${sequences.length} programs and ${variables.length} sets of variables; give one set, or one for each.`;
  refuse(message);
}

/** The first task has the seed itself. The others get their own, so that their shots are independent. */
export function taskSeed(seed: number, position: number): number {
  return position === 0 ? seed : new Random(seed, position).integer(2 ** 32);
}

function sequenceOf(program: Runnable): Sequence {
  if (program instanceof Sequence) return program;
  // Asking the object spares a run of sequences the import of the compiler.
  if (typeof program?.isCompiled === "boolean") return program.compiledSequence;
  const message = `Expected a compiled QuantumProgram or a Sequence, got ${showValue(program)}.`;
  refuse(message);
}

function built(sequence: Sequence, values: BuildValues | undefined): Sequence {
  const isOpen = sequence.isParametrized() || sequence.isRegisterMappable();
  return isOpen || Object.keys(values ?? {}).length > 0 ? sequence.build(values) : sequence;
}
