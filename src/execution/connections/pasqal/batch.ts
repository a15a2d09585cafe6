import { writeOwnConfig, writePulserConfig } from "../../../emulators/pulser/write-config.js";
import { RydkitError } from "../../../errors.js";
import type { Sequence } from "../../../sequence/sequence.js";
import type { Submission, Target, Task } from "../../connection.js";

export const DEFAULT_EMULATOR = "EMU_FREE";

interface JobFields {
  readonly sequence: string;
  readonly runs: number;
  readonly seed?: number;
}

/** With `pulserOnly`, what only rydkit's service understands is refused, as Pulser would ignore it. */
export function batchFields(
  target: Target,
  tasks: readonly Task[],
  pulserOnly: boolean,
): { backend_configuration?: string } {
  if (target.kind === "qpu") return {};
  const configOf = ({ sequence, numShots }: Task): string => {
    const options = { ...target.options, numShots };
    const emulator = target.name ?? DEFAULT_EMULATOR;
    return JSON.stringify(
      pulserOnly
        ? writePulserConfig(options, { extras: "refuse", sequence, emulator })
        : writeOwnConfig(options),
    );
  };
  const config = configOf(tasks[0]);
  if (pulserOnly && tasks.slice(1).some((task) => configOf(task) !== config)) {
    const message = "On this provider's emulators, all tasks of a job have the same shots, noise and levels.";
    throw new RydkitError("unsupported", message);
  }
  return { backend_configuration: config };
}

/**
 * Pasqal's Python connection cannot read a batch that has no sequence of its own. It names the atoms of bare
 * counts after that sequence, so hardware jobs on different atoms get none.
 */
export function sequenceFields(
  { target, open }: Submission,
  tasks: readonly Task[],
  pulserOnly: boolean,
): { sequence_builder: string | null; jobs: Partial<JobFields>[] } {
  const jobs = tasks.map((task) => jobFields(task, pulserOnly));
  const [{ sequence: first }] = jobs;
  if (!open && jobs.every(({ sequence }) => sequence === first))
    return { sequence_builder: first, jobs: jobs.map(({ sequence: _, ...job }) => job) };
  const registers = new Set(tasks.map(({ sequence }) => JSON.stringify(sequence.register.qubitIds)));
  return { sequence_builder: target.kind === "qpu" && registers.size > 1 ? null : first, jobs };
}

export function jobFields({ sequence, numShots, seed }: Task, pulserOnly: boolean): JobFields {
  if (pulserOnly && seed !== undefined) {
    throw new RydkitError("unsupported", "Only rydkit's emulators take a seed.");
  }
  return {
    sequence: JSON.stringify(measured(sequence)),
    runs: numShots,
    ...(seed !== undefined && { seed }),
  };
}

/** Pasqal wants the measurement spelt out. */
function measured(sequence: Sequence): Sequence {
  const bases = sequence.getAddressedBases();
  if (sequence.isMeasured() || bases.length !== 1) return sequence;
  return sequence.withNewRegister(sequence.register).measure(bases[0]);
}
