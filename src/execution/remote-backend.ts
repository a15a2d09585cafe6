import type { Results } from "../emulators/results/results.js";
import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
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
import type { RemoteConnection, Target, Task } from "./connection.js";
import { Job } from "./job.js";
import { freshKey } from "./keys.js";
import { type OpenConnection, OpenJob, type TaskMaker } from "./open-job.js";
import {
  eachTask,
  isSingle,
  namingTask,
  type Runnable,
  type RunVariables,
  sequenceBuilders,
} from "./programs.js";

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
    const { variables, key, ...waiting } = checkOptions(runFields, options, "run options");
    const job = await this.submit(programs, { variables, key, signal: waiting.signal });
    return job.results(waiting) as Promise<RunOutcome<Programs, Values>>;
  }

  /** Like `run`, but each task gives its results or its error. One that fails the checks here is not sent. */
  async runSettled(
    programs: Runnable | readonly Runnable[],
    options: RunOptions = {},
  ): Promise<PromiseSettledResult<Results>[]> {
    const { variables, key, ...waiting } = checkOptions(runFields, options, "run options");
    const builders = sequenceBuilders(programs, variables);
    const made = await Promise.allSettled(
      builders.map(async (build, position) => this.taskFor(build(), position)),
    );
    const tasks = made.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
    const id = tasks.length > 0 && (await this.#submit(key, tasks, false, waiting.signal));
    const outcomes = (id ? await new Job(this.connection, id).settledResults(waiting) : []).values();
    return made.map((entry, position) => {
      const outcome = entry.status === "rejected" ? entry : outcomes.next().value;
      if (!outcome) refuse(`The key ${key} belongs to job ${id}, which has fewer tasks.`, { jobId: id });
      if (outcome.status === "fulfilled") return outcome;
      // The job numbers only the tasks that were sent.
      const { reason } = outcome;
      const fault =
        entry.status === "fulfilled" && reason.data?.position !== undefined ? reason.cause : reason;
      return { status: "rejected", reason: namingTask(fault, position, made.length) };
    });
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
    const { variables, signal, key } = checkOptions(submitFields, options, "submit options");
    return this.#submit(key, this.#makeTasks(programs, variables, 0), open, signal);
  }

  #submit(given: string | undefined, tasks: Task[], open: boolean, signal?: AbortSignal): Promise<string> {
    const key = given ?? freshKey();
    if (!/^[\w-]{1,64}$/.test(key)) {
      refuse(`A key is 1 to 64 letters, digits, - or _, got ${showValue(key)}.`);
    }
    return this.connection.submit({ key, target: this.target, tasks, ...(open && { open }) }, { signal });
  }

  readonly #makeTasks: TaskMaker = (programs, variables, firstPosition) => {
    const builders = sequenceBuilders(programs, variables);
    if (builders.length === 0) refuse("There is no program to submit.");
    return eachTask(builders, (build, k) => this.taskFor(build(), firstPosition + k));
  };
}
