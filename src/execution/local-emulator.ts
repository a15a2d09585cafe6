import { emulate } from "../emulators/emulate.js";
import { checkEmulationOptions, type EmulationOptions } from "../emulators/options.js";
import type { Results } from "../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../errors.js";
import { checkOptions, signalField } from "../input/options.js";
import { checkedLater, optional, text } from "../input/rules.js";
import type { BuildValues } from "../sequence/file/sequence-file.js";
import type { Sequence } from "../sequence/sequence.js";
import type { Backend, RunOptions, RunOutcome, SubmitOptions } from "./backend.js";
import { Job, waitFields } from "./job.js";
import { freshKey } from "./keys.js";
import { LocalJobHost } from "./local-job.js";
import { anySignal } from "./pause.js";
import { buildSequences, isSingle, type Runnable, type RunVariables, taskSeed } from "./programs.js";

/** Emulates programs in this process. */
export class LocalEmulator implements Backend {
  readonly options: EmulationOptions;

  constructor(options: EmulationOptions = {}) {
    checkEmulationOptions(options);
    this.options = { ...options };
  }

  /** `signal` and `timeoutMs` stop the work. */
  async run<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options: RunOptions<Values> = {},
  ): Promise<RunOutcome<Programs, Values>> {
    const {
      variables,
      key: _,
      ...waiting
    } = checkOptions(
      { variables: optional(checkedLater<RunVariables>()), key: optional(text), ...waitFields },
      options,
      "run options",
    );
    const { timeoutMs, onProgress = this.options.onProgress } = waiting;
    const deadline = timeoutMs === undefined ? undefined : AbortSignal.timeout(Math.ceil(timeoutMs));
    const signal = anySignal(waiting.signal, this.options.signal, deadline);
    const sequences = buildSequences(programs, variables);
    const results: Results[] = [];
    try {
      for (const position of sequences.keys()) {
        results.push(await this.#emulate(sequences, position, signal, onProgress));
      }
    } catch (cause) {
      if (!(deadline?.aborted && cause instanceof RydkitError && cause.code === "cancelled")) throw cause;
      throw new RydkitError("timed-out", `The emulation was stopped after ${timeoutMs} ms.`, { timeoutMs });
    }
    return (isSingle(programs, variables) ? results[0] : results) as RunOutcome<Programs, Values>;
  }

  /** The job lives in this process, and ends with it. */
  async submit<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options: SubmitOptions<Values> = {},
  ): Promise<Job<RunOutcome<Programs, Values>>> {
    const { variables, signal } = checkOptions(
      { variables: optional(checkedLater<RunVariables>()), key: optional(text), ...signalField },
      options,
      "submit options",
    );
    throwIfCancelled(signal);
    const sequences = buildSequences(programs, variables);
    const host = new LocalJobHost(
      sequences.length,
      (position, stop) => this.#emulate(sequences, position, stop, this.options.onProgress),
      this.options.signal,
    );
    return new Job(host, `local-${freshKey()}`, { single: isSingle(programs, variables) });
  }

  #emulate(
    sequences: readonly Sequence[],
    position: number,
    signal: AbortSignal | undefined,
    onProgress: EmulationOptions["onProgress"],
  ): Promise<Results> {
    const { seed } = this.options;
    throwIfCancelled(signal);
    return emulate(sequences[position], {
      ...this.options,
      seed: seed === undefined ? undefined : taskSeed(seed, position),
      signal,
      onProgress: onProgress && ((fraction) => onProgress((position + fraction) / sequences.length)),
    });
  }
}
