import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { checkOptions, signalField } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { checkedLater, optional, text } from "../input/rules.js";
import type { BuildValues } from "../sequence/file/sequence-file.js";
import type { Sequence } from "../sequence/sequence.js";
import type { Backend, RunOptions, RunOutcome, SubmitOptions } from "./backend.js";
import type { RemoteConnection, Target, Task } from "./connection.js";
import { Job, waitFields } from "./job.js";
import { freshKey } from "./keys.js";
import { type OpenConnection, OpenJob, type TaskMaker } from "./open-job.js";
import { buildSequences, isSingle, type Runnable, type RunVariables } from "./programs.js";

const REQUIRED_METHODS = ["submit", "tasks", "results", "cancel", "fetchAvailableDevices"] as const;

/** What `QPU` and `RemoteEmulator` share: they differ in their target and their checks. */
export abstract class RemoteBackend implements Backend {
  readonly connection: RemoteConnection;
  /** @internal */
  readonly target: Target;

  /** @internal */
  protected constructor(connection: RemoteConnection, target: Target) {
    const missing = REQUIRED_METHODS.filter((method) => typeof connection?.[method] !== "function");
    if (missing.length > 0) {
      refuse(
        `The option connection needs a RemoteConnection, such as PasqalCloud; it lacks ${missing.join(", ")}.`,
      );
    }
    this.connection = connection;
    this.target = target;
  }

  /** @internal Checks all that can be checked offline. The position in its job decides a task's seed. */
  abstract taskFor(sequence: Sequence, position: number): Task;

  /** Submits and waits. If the waiting ends early the job goes on, and the error's `data.jobId` finds it. */
  async run<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options: RunOptions<Values> = {},
  ): Promise<RunOutcome<Programs, Values>> {
    const { variables, key, ...waiting } = checkOptions(
      { variables: optional(checkedLater<RunVariables>()), key: optional(text), ...waitFields },
      options,
      "run options",
    );
    const { signal, timeoutMs, onProgress } = waiting;
    const job = await this.submit(programs, { variables, key, signal });
    return job.results({ signal, timeoutMs, onProgress });
  }

  async submit<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options: SubmitOptions<Values> = {},
  ): Promise<Job<RunOutcome<Programs, Values>>> {
    const id = await this.#send(programs, options, false);
    return new Job(this.connection, id, { single: isSingle(programs, options.variables) });
  }

  /** Like `submit`, but the job takes more tasks until it is closed. */
  async open(programs: Runnable | readonly Runnable[], options: SubmitOptions = {}): Promise<OpenJob> {
    if (!(this.connection.add && this.connection.close)) {
      throw new RydkitError("unsupported", "This connection has no open jobs; use submit.");
    }
    const id = await this.#send(programs, options, true);
    return new OpenJob(this.connection as OpenConnection, id, this.#makeTasks);
  }

  async #send(
    programs: Runnable | readonly Runnable[],
    options: SubmitOptions,
    open: boolean,
  ): Promise<string> {
    const {
      variables,
      signal,
      key = freshKey(),
    } = checkOptions(
      { variables: optional(checkedLater<RunVariables>()), key: optional(text), ...signalField },
      options,
      "submit options",
    );
    if (typeof key !== "string" || !/^[\w-]{1,64}$/.test(key)) {
      refuse(`A key is 1 to 64 letters, digits, - or _, got ${showValue(key)}.`);
    }
    const tasks = this.#makeTasks(programs, variables, 0);
    return this.connection.submit({ key, target: this.target, tasks, ...(open && { open }) }, { signal });
  }

  readonly #makeTasks: TaskMaker = (programs, variables, firstPosition) => {
    const sequences = buildSequences(programs, variables);
    if (sequences.length === 0) refuse("There is no program to submit.");
    return sequences.map((sequence, k) => this.taskFor(sequence, firstPosition + k));
  };
}
