import type { Device } from "../devices/device.js";
import type { EmulationOptions } from "../emulators/options.js";
import type { Results } from "../emulators/results/results.js";
import type { Sequence } from "../sequence/sequence.js";

/** The last four are final. */
export type JobStatus = "pending" | "running" | "paused" | "done" | "failed" | "cancelled" | "timed-out";

/** One sequence to run. A job holds one task or many. */
export interface Task {
  /** It has no open variables. */
  readonly sequence: Sequence;
  readonly numShots: number;
  /** For emulators. It replaces the seed in the target's options. */
  readonly seed?: number;
}

/** Where a job runs. Without a `name`: the QPU that the sequences name, or the provider's default emulator. */
export type Target =
  | { readonly kind: "qpu"; readonly name?: string }
  | { readonly kind: "emulator"; readonly name?: string; readonly options: EmulationOptions };

/** What a connection's `submit` turns into one job: tasks for one QPU or emulator. */
export interface Submission {
  /** 1 to 64 letters, digits, `-` or `_`. One key never makes two jobs. */
  readonly key: string;
  readonly target: Target;
  readonly tasks: readonly Task[];
  /** Whether tasks can be added later. Set only for a connection that has `add` and `close`. */
  readonly open?: boolean;
}

/** How far one task of a job is, as a connection's `tasks` reports it. */
export interface TaskState {
  readonly id: string;
  readonly status: JobStatus;
  /** Why it failed, in the provider's words. */
  readonly error?: string;
}

/** One entry of a connection's `listJobs`, without the job's results. */
export interface JobSummary {
  readonly id: string;
  readonly status: JobStatus;
  /** The QPU or emulator. */
  readonly target: string;
  /** In ISO 8601. */
  readonly createdAt: string;
  readonly taskCount?: number;
}

/** What a connection's `progress` gives. */
export interface JobProgress {
  /** The share of the tasks that have ended. Without it, the tasks are listed. */
  readonly ended?: number;
  /** How long to leave the provider alone. Default: a tenth of the time waited so far, up to 5 s. */
  readonly waitMs?: number;
}

export interface CallOptions {
  readonly signal?: AbortSignal;
}

/** A way to reach a provider. An id that it does not know is a "not-found" error. */
export interface RemoteConnection {
  /**
   * Returns the job's id, which is all that another process needs to find it. When the connection cannot
   * tell whether the provider took the job, it throws "submission-unknown" and does not send it again.
   */
  submit(submission: Submission, options?: CallOptions): Promise<string>;
  /** Every task of the job, in the order of submission. */
  tasks(jobId: string, options?: CallOptions): Promise<TaskState[]>;
  /** A cheaper look than `tasks`, for a job that is being waited for and has been looked at `polls` times. */
  progress?(jobId: string, polls: number, options?: CallOptions): Promise<JobProgress>;
  /** Of a task that is done. Bits follow the register's order, and 1 is Rydberg. */
  results(jobId: string, taskId: string, options?: CallOptions): Promise<Results>;
  /** Stops the tasks that have not ended. On a job that has ended it does nothing. */
  cancel(jobId: string, options?: CallOptions): Promise<void>;
  fetchAvailableDevices(options?: CallOptions): Promise<ReadonlyMap<string, Device>>;
  /** Appends to an open job. */
  add?(jobId: string, tasks: readonly Task[], options?: CallOptions): Promise<void>;
  /** Tells the provider that an open job gets no more tasks. */
  close?(jobId: string, options?: CallOptions): Promise<void>;
  /** Newest first. */
  listJobs?(options?: CallOptions & { readonly limit?: number }): Promise<JobSummary[]>;
}

export function isFinal(status: JobStatus): boolean {
  return status === "done" || status === "failed" || status === "cancelled" || status === "timed-out";
}

/** A job has ended once all of its tasks have, and is done only if all of them are. */
export function overallStatus(tasks: readonly TaskState[]): JobStatus {
  const some = (status: JobStatus): boolean => tasks.some((task) => task.status === status);
  if (tasks.every(({ status }) => status === "pending")) return "pending";
  if (some("running")) return "running";
  if (some("paused")) return "paused";
  if (some("pending")) return "running";
  return (["failed", "timed-out", "cancelled"] as const).find(some) ?? "done";
}
