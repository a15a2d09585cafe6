import type { Results } from "../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../errors.js";
import { asyncFields, checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { between, callable, flag, optional, withDefault } from "../input/rules.js";
import {
  type CallOptions,
  isFinal,
  type JobStatus,
  overallStatus,
  type RemoteConnection,
  type TaskState,
} from "./connection.js";
import { anySignal, pause } from "./pause.js";
import { namingTask } from "./programs.js";

export interface WaitOptions extends CallOptions {
  /** Default: no limit. Like `signal`, it ends the waiting and leaves the job running. */
  readonly timeoutMs?: number;
  /** Gets the share of the tasks that have ended, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** What a job needs of the place where it runs. */
export type JobHost = Pick<RemoteConnection, "tasks" | "results" | "cancel" | "progress">;

const POLL_MS = { least: 10, most: 5000 };
/** Polls grow rarer, so that they add at most this share to the time waited. */
const POLL_SHARE = 0.1;
const PARALLEL_DOWNLOADS = 4;
const MAX_TIMER_MS = 2 ** 31 - 1;

export const waitFields = { ...asyncFields, timeoutMs: optional(between(0, MAX_TIMER_MS)) };

/** The options of waiting pass too, so that one bag can serve all of a job's calls. */
function checkCall(options: CallOptions): CallOptions {
  checkOptions(waitFields, options, "job options");
  return options;
}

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
  async tasks(options: CallOptions = {}): Promise<TaskState[]> {
    return this.#host.tasks(this.id, checkCall(options));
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
      const results = (await this.#download(tasks, signal)).map((outcome) => {
        if (outcome.status === "rejected") throw outcome.reason;
        return outcome.value;
      });
      return (this.#isSingle ? results[0] : results) as Outcome;
    });
  }

  /** Waits like `results`, and gives each task's results or its error, as `Promise.allSettled` does. */
  settledResults(options: WaitOptions = {}): Promise<PromiseSettledResult<Results>[]> {
    return this.#within(options, async (signal) =>
      this.#download(await this.#ended(signal, options.onProgress), signal),
    );
  }

  /**
   * One entry for each task, without waiting: undefined where the task is not done, or its results cannot be
   * fetched. `onError` gets the errors of that second kind. Without it, one is thrown if it leaves no results.
   */
  async partialResults(
    options: CallOptions & { readonly onError?: (error: Error, position: number) => void } = {},
  ): Promise<(Results | undefined)[]> {
    checkOptions({ ...waitFields, onError: optional(callable()) }, options, "partialResults options");
    const { signal, onError } = options;
    const tasks = await this.tasks({ signal });
    const outcomes = await this.#download(tasks, signal);
    const hasAny = outcomes.some(({ status }) => status === "fulfilled");
    return outcomes.map((outcome, position) => {
      if (outcome.status === "fulfilled") return outcome.value;
      if (tasks[position].status !== "done") return undefined;
      if (!(onError || hasAny)) throw outcome.reason;
      onError?.(outcome.reason, position);
      return undefined;
    });
  }

  /** Stops the tasks that have not ended. */
  async cancel(options: CallOptions = {}): Promise<void> {
    return this.#host.cancel(this.id, checkCall(options));
  }

  async #ended(signal: AbortSignal | undefined, onProgress: WaitOptions["onProgress"]): Promise<TaskState[]> {
    const start = performance.now();
    for (let polls = 0, reported = 0; ; polls++) {
      let { ended: share, waitMs } = (await this.#host.progress?.(this.id, polls, { signal })) ?? {};
      if (share === undefined || share === 1) {
        const tasks = await this.tasks({ signal });
        const ended = tasks.filter(({ status }) => isFinal(status)).length;
        if (ended === tasks.length) {
          onProgress?.(1);
          return tasks;
        }
        share = ended / tasks.length;
      }
      reported = Math.max(reported, share);
      onProgress?.(reported);
      waitMs ??= Math.min(POLL_MS.most, Math.max(POLL_MS.least, POLL_SHARE * (performance.now() - start)));
      await pause(waitMs, signal);
    }
  }

  /** No task's fault keeps another's results from being fetched. */
  async #download(
    tasks: readonly TaskState[],
    signal?: AbortSignal,
  ): Promise<PromiseSettledResult<Results>[]> {
    const missing = tasks.filter(({ id, status }) => status === "done" && !this.#fetched.has(id)).values();
    const faults = new Map<string, unknown>();
    const drain = async (): Promise<void> => {
      for (const { id } of missing) {
        try {
          this.#fetched.set(id, await this.#host.results(this.id, id, { signal }));
        } catch (error) {
          throwIfCancelled(signal);
          faults.set(id, error);
        }
      }
    };
    await Promise.all(Array.from({ length: PARALLEL_DOWNLOADS }, drain));
    return tasks.map(({ id, status, error }, position) => {
      const value = this.#fetched.get(id);
      if (value) return { status: "fulfilled", value };
      const message = `It ended as ${status}${error ? `: ${error}` : "."}`;
      const fault = faults.get(id) ?? new RydkitError("job-failed", message, { jobId: this.id, status });
      return { status: "rejected", reason: namingTask(fault, position, tasks.length) };
    });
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
    return new RydkitError("job-failed", message, { jobId: this.id, status, tasks, position: first });
  }
}
