import { emulate } from "../emulators/emulate.js";
import { checkEmulationOptions, type EmulationOptions } from "../emulators/options.js";
import type { Results } from "../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../errors.js";
import { checkOptions } from "../input/options.js";
import { yieldToEventLoop } from "../numerics/platform.js";
import type { BuildValues } from "../sequence/file/sequence-file.js";
import type { Sequence } from "../sequence/sequence.js";
import {
  type Backend,
  type RunOptions,
  type RunOutcome,
  runFields,
  type SubmitOptions,
  submitFields,
} from "./backend.js";
import { Job } from "./job.js";
import { freshKey } from "./keys.js";
import { LocalJobHost } from "./local-job.js";
import { anySignal } from "./pause.js";
import {
  eachTask,
  isSingle,
  namingTask,
  type Runnable,
  type RunVariables,
  sequenceBuilders,
  taskSeed,
} from "./programs.js";

/** Emulates programs in this process. */
export class LocalEmulator implements Backend {
  readonly options: EmulationOptions;

  constructor(options: EmulationOptions = {}) {
    checkEmulationOptions(options);
    this.options = { ...options };
  }

  /** `signal` and `timeoutMs` stop the work. If a list ends early, the error's `data.results` has what was done. */
  async run<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options: RunOptions<Values> = {},
  ): Promise<RunOutcome<Programs, Values>> {
    const results = (await this.#runAll(programs, options, false)) as Results[];
    return (isSingle(programs, options.variables) ? results[0] : results) as RunOutcome<Programs, Values>;
  }

  /** Like `run`, but a task that fails costs no other: each gives its results or its error. */
  async runSettled(
    programs: Runnable | readonly Runnable[],
    options: RunOptions = {},
  ): Promise<PromiseSettledResult<Results>[]> {
    return (await this.#runAll(programs, options, true)).map((outcome) =>
      outcome instanceof Error
        ? { status: "rejected", reason: outcome }
        : { status: "fulfilled", value: outcome },
    );
  }

  async #runAll(
    programs: Runnable | readonly Runnable[],
    options: RunOptions,
    goesOn: boolean,
  ): Promise<(Results | RydkitError)[]> {
    const { variables, key: _, ...waiting } = checkOptions(runFields, options, "run options");
    const { timeoutMs, onProgress = this.options.onProgress } = waiting;
    const deadline = timeoutMs === undefined ? undefined : AbortSignal.timeout(Math.ceil(timeoutMs));
    const signal = anySignal(waiting.signal, this.options.signal, deadline);
    const builders = sequenceBuilders(programs, variables);
    // Unless the rest is to go on, a wrong item is refused before any work is done.
    const sequences = goesOn ? [] : eachTask(builders, (build) => build());
    const outcomes: (Results | RydkitError)[] = [];
    for (const [position, build] of builders.entries()) {
      try {
        // A tiny run never pauses, and a long list of them must still let a timer in.
        if (position > 0) await yieldToEventLoop();
        const sequence = sequences[position] ?? build();
        outcomes.push(await this.#emulate(sequence, position, builders.length, signal, onProgress));
      } catch (cause) {
        if (!(cause instanceof RydkitError)) throw cause;
        const isStopped = cause.code === "cancelled";
        const fault =
          isStopped && deadline?.aborted
            ? new RydkitError("timed-out", `The emulation was stopped after ${timeoutMs} ms.`, { timeoutMs })
            : cause;
        const error = namingTask(fault, position, builders.length) as RydkitError;
        if (goesOn && !isStopped) outcomes.push(error);
        else {
          const results = outcomes.map((outcome) => (outcome instanceof Error ? undefined : outcome));
          if (builders.length > 1) Object.assign(error.data, { results });
          throw error;
        }
      }
    }
    return outcomes;
  }

  /** The job lives in this process, and ends with it. */
  async submit<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options: SubmitOptions<Values> = {},
  ): Promise<Job<RunOutcome<Programs, Values>>> {
    const { variables, signal } = checkOptions(submitFields, options, "submit options");
    throwIfCancelled(signal);
    const sequences = eachTask(sequenceBuilders(programs, variables), (build) => build());
    const host = new LocalJobHost(
      sequences.length,
      (position, stop) =>
        this.#emulate(sequences[position], position, sequences.length, stop, this.options.onProgress),
      this.options.signal,
    );
    return new Job(host, `local-${freshKey()}`, { single: isSingle(programs, variables) });
  }

  #emulate(
    sequence: Sequence,
    position: number,
    count: number,
    signal: AbortSignal | undefined,
    onProgress: EmulationOptions["onProgress"],
  ): Promise<Results> {
    const { seed } = this.options;
    throwIfCancelled(signal);
    return emulate(sequence, {
      ...this.options,
      seed: seed === undefined ? undefined : taskSeed(seed, position),
      signal,
      onProgress: onProgress && ((fraction) => onProgress((position + fraction) / count)),
    });
  }
}
