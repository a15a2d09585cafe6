import { RydkitError } from "../errors.js";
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

/** For each task, what gives its sequence with the variables filled in. */
export function sequenceBuilders(
  programs: Runnable | readonly Runnable[],
  variables?: RunVariables,
): (() => Sequence)[] {
  const list: readonly Runnable[] = Array.isArray(programs) ? programs : [programs];
  const builder = (program: Runnable, values: BuildValues | undefined) => () =>
    built(sequenceOf(program), values);
  if (!Array.isArray(variables)) return list.map((program) => builder(program, variables as BuildValues));
  if (!Array.isArray(programs)) return variables.map((values) => builder(list[0], values));
  if (variables.length === list.length) return list.map((program, k) => builder(program, variables[k]));
  const message = `Got ${list.length} programs and ${variables.length} sets of variables; give one set, or one for each.`;
  refuse(message);
}

/** Says in an error which of several tasks it is about: in its message from 1, and in `data.position` from 0. */
export function namingTask(error: unknown, position: number, count: number): unknown {
  if (!(error instanceof RydkitError) || count === 1 || "position" in error.data) return error;
  // A copy keeps the error's class, and leaves alone an error that several tasks share.
  const message = `Task ${position + 1} of ${count}: ${error.message}`;
  const named = new RydkitError(error.code, message, { ...error.data, position }, { cause: error });
  return Object.assign(Object.setPrototypeOf(named, Object.getPrototypeOf(error)), error, {
    data: named.data,
  });
}

/** Maps the tasks of a job, and names the one that fails. */
export function eachTask<Item, Value>(
  items: readonly Item[],
  make: (item: Item, position: number) => Value,
): Value[] {
  return items.map((item, position) => {
    try {
      return make(item, position);
    } catch (error) {
      throw namingTask(error, position, items.length);
    }
  });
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
