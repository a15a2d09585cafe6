import { RydkitError } from "../../errors.js";
import type { Body } from "../body.js";
import type { ServiceLimits } from "../limits.js";
import type { BatchInput, Failure, JobInput, NewBatch, NewJob } from "../store/records.js";

export type CheckRequest = { readonly limits: ServiceLimits } & (
  | { readonly kind: "check-batch"; readonly body: Body }
  | { readonly kind: "check-jobs"; readonly batch: BatchInput; readonly body: Body }
  | { readonly kind: "check-copies"; readonly batch: BatchInput; readonly jobs: readonly JobInput[] }
);

export interface CheckedJob extends Omit<NewJob, "seed"> {
  /** The job's own, if it has one. */
  readonly seed?: number;
  /** That of the batch's configuration. */
  readonly batchSeed?: number;
}

export interface CheckedBatch extends Omit<NewBatch, "jobs"> {
  readonly jobs: readonly CheckedJob[];
}

/** What a task does with its job. `whole` and `merge` give the result file, and `share` a part as JSON. */
export type Step =
  | { readonly kind: "whole" }
  | { readonly kind: "share"; readonly index: number; readonly count: number }
  | { readonly kind: "merge"; readonly shares: readonly string[] };

/** All that a worker needs. It travels through Redis as JSON, so a change needs a new queue name. */
export type Task = Step & {
  /** The same for the same work, even after a restart. */
  readonly id: string;
  readonly batch: BatchInput;
  readonly job: JobInput;
  readonly seed: number;
  readonly limits: ServiceLimits;
};

export type Request = CheckRequest | (Task & { readonly threads: number });

export type Outcome<Value> =
  | { readonly value: Value }
  | { readonly failure: Failure & { readonly name?: string; readonly stack?: string } };

export function failureOf(error: unknown): Extract<Outcome<never>, { failure: unknown }> {
  if (error instanceof RydkitError)
    return { failure: { name: error.name, code: error.code, message: error.message } };
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  return { failure: { code: "internal", message: `rydkit failed unexpectedly: ${message}`, stack } };
}

export const CANCELLED: Outcome<never> = {
  failure: { code: "cancelled", message: "The job was cancelled." },
};

export interface RunOptions {
  /** Ends the work at once, with the outcome `CANCELLED`. */
  readonly signal: AbortSignal;
  /** Called when a worker takes it up. */
  readonly onStart?: () => void;
}

/** Where tasks run: on this machine, or behind Redis. */
export interface Runner {
  /** How many tasks can run at once. */
  readonly workers: number;
  /** How many tasks to hand over, so that no worker waits for its next one. */
  readonly window: number;
  /** Never rejects. */
  run(task: Task, options: RunOptions): Promise<Outcome<string>>;
  close(): Promise<void>;
}
