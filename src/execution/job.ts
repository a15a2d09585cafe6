import type { Results } from "../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../errors.js";
import { asyncFields, checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { between, flag, optional, withDefault } from "../input/rules.js";
import {
  type CallOptions,
  isFinal,
  type JobStatus,
  overallStatus,
  type RemoteConnection,
  type TaskState,
} from "./connection.js";
import { anySignal, pause } from "./pause.js";

export interface WaitOptions extends CallOptions {
  /** Default: no limit. Like `signal`, it ends the waiting and leaves the job running. */
  readonly timeoutMs?: number;
  /** Gets the share of the tasks that have ended, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** What a job needs of the place where it runs. */
export type JobHost = Pick<RemoteConnection, "tasks" | "results" | "cancel">;

const POLL_MS = { least: 10, most: 5000 };
/** Polls grow rarer, so that they add at most this share to the time waited. */
const POLL_SHARE = 0.1;
const PARALLEL_DOWNLOADS = 4;
const MAX_TIMER_MS = 2 ** 31 - 1;

export const waitFields = { ...asyncFields, timeoutMs: optional(between(0, MAX_TIMER_MS)) };

/** Submitted work. `new Job(connection, id)` finds it again, from any process. */
export class Job<Outcome extends Results | Results[] = Results[]> {
  readonly id: string;
  readonly #host: JobHost;
  readonly #isSingle: boolean;
  readonly #fetched = new Map<string, Results>();

  /** With `single`, the job has one task and `results` gives its `Results` in place of a list. */
  constructor(connection: JobHost, id: string, options: { readonly single?: boolean } = {}) {
    if (typeof connection?.tasks !== "function" || typeof id !== "string" || id === "")
      refuse("A Job takes a connection and then the job's id.");
    this.id = id;
    this.#host = connection;
    this.#isSingle = checkOptions({ single: withDefault(flag, false) }, options, "Job options").single;
  }

  async status(options: CallOptions = {}): Promise<JobStatus> {
    return overallStatus(await this.tasks(options));
  }

  /** In the order of submission. */
  tasks(options: CallOptions = {}): Promise<TaskState[]> {
    return this.#host.tasks(this.id, options);
  }

  /** Waits until every task so far has ended, well or not. */
  async wait(options: WaitOptions = {}): Promise<JobStatus> {
    return overallStatus(await this.#within(options, (signal) => this.#ended(signal, options.onProgress)));
  }

  /** Waits for the results. If a task ends without any, it throws, and `partialResults` has the others'. */
  results(options: WaitOptions = {}): Promise<Outcome> {
    return this.#within(options, async (signal) => {
      const tasks = await this.#ended(signal, options.onProgress);
      if (tasks.some(({ status }) => status !== "done")) throw this.#failure(tasks);
      const results = await this.#download(tasks, signal);
      return (this.#isSingle ? results[0] : results) as Outcome;
    });
  }

  /** One entry for each task, without waiting: undefined where the task is not done. */
  async partialResults(options: CallOptions = {}): Promise<(Results | undefined)[]> {
    return this.#download(await this.tasks(options), options.signal);
  }

  /** Stops the tasks that have not ended. */
  cancel(options: CallOptions = {}): Promise<void> {
    return this.#host.cancel(this.id, options);
  }

  async #ended(signal: AbortSignal | undefined, onProgress: WaitOptions["onProgress"]): Promise<TaskState[]> {
    const start = performance.now();
    for (;;) {
      const tasks = await this.tasks({ signal });
      const ended = tasks.filter(({ status }) => isFinal(status)).length;
      onProgress?.(ended === tasks.length ? 1 : ended / tasks.length);
      if (ended === tasks.length) return tasks;
      const wait = POLL_SHARE * (performance.now() - start);
      await pause(Math.min(POLL_MS.most, Math.max(POLL_MS.least, wait)), signal);
    }
  }

  async #download(tasks: readonly TaskState[], signal?: AbortSignal): Promise<(Results | undefined)[]> {
    const missing = tasks.filter(({ id, status }) => status === "done" && !this.#fetched.has(id)).values();
    const drain = async (): Promise<void> => {
      for (const { id } of missing) this.#fetched.set(id, await this.#host.results(this.id, id, { signal }));
    };
    await Promise.all(Array.from({ length: PARALLEL_DOWNLOADS }, drain));
    return tasks.map(({ id }) => this.#fetched.get(id));
  }

  /** Whatever ends the waiting, the error holds the id that finds the job again. */
  async #within<T>(options: WaitOptions, action: (signal?: AbortSignal) => Promise<T>): Promise<T> {
    const { signal, timeoutMs } = checkOptions(waitFields, options, "wait options");
    const deadline = timeoutMs === undefined ? undefined : AbortSignal.timeout(Math.ceil(timeoutMs));
    try {
      throwIfCancelled(signal);
      return await action(anySignal(signal, deadline));
    } catch (cause) {
      if (!(cause instanceof RydkitError) || "jobId" in cause.data) throw cause;
      const data = { ...cause.data, jobId: this.id };
      if (cause.code !== "cancelled")
        throw new RydkitError(cause.code, `Job ${this.id}: ${cause.message}`, data, { cause });
      const rest = `for job ${this.id}. The job goes on: wait for it again, or cancel it.`;
      if (deadline?.aborted) throw new RydkitError("timed-out", `Waited ${timeoutMs} ms ${rest}`, data);
      throw new RydkitError("cancelled", `Stopped waiting ${rest}`, data, { cause });
    }
  }

  #failure(tasks: readonly TaskState[]): RydkitError {
    const status = overallStatus(tasks);
    const first = tasks.findIndex((task) => task.status === status);
    const done = tasks.filter((task) => task.status === "done").length;
    const verb = status === "failed" ? "failed" : status === "cancelled" ? "was cancelled" : "timed out";
    const place = tasks.length > 1 ? ` at task ${first + 1}, with ${done} of ${tasks.length} done` : "";
    const { error } = tasks[first];
    const message = `Job ${this.id} ${verb}${place}${error ? `: ${error}` : "."}`;
    return new RydkitError("job-failed", message, { jobId: this.id, status, tasks });
  }
}
