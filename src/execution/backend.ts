import type { Results } from "../emulators/results/results.js";
import { signalField } from "../input/options.js";
import type { Rule } from "../input/rules.js";
import { anyObject, list, listOr, optional, text } from "../input/rules.js";
import type { BuildValues } from "../sequence/file/sequence-file.js";
import type { CallOptions } from "./connection.js";
import { type Job, type WaitOptions, waitFields } from "./job.js";
import type { Runnable, RunVariables } from "./programs.js";

export interface SubmitOptions<Values extends RunVariables = RunVariables> extends CallOptions {
  /** Values for a sequence's variables. A list makes one task of each entry. */
  readonly variables?: Values;
  /** Names a remote submission: the same key finds the job that it made, and sends nothing. Default: a new one. */
  readonly key?: string;
}

export interface RunOptions<Values extends RunVariables = RunVariables> extends SubmitOptions<Values> {
  /** How long to wait for the results. Default: no limit. */
  readonly timeoutMs?: WaitOptions["timeoutMs"];
  /** Gets the share of the work that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

export const submitFields = {
  variables: optional(listOr(list(anyObject), anyObject) as Rule<RunVariables>),
  key: optional(text),
  ...signalField,
};
export const runFields = { ...submitFields, ...waitFields };

/** One `Results` for one program, and a list for a list of programs or of variables. */
export type RunOutcome<Programs, Values> = Programs extends readonly unknown[]
  ? Results[]
  : Values extends readonly unknown[]
    ? Results[]
    : Results;

/** What `LocalEmulator`, `RemoteEmulator` and `QPU` share. */
export interface Backend {
  /** Runs programs and waits for their results. */
  run<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options?: RunOptions<Values>,
  ): Promise<RunOutcome<Programs, Values>>;
  /** Starts programs, and returns as soon as they are accepted. */
  submit<Programs extends Runnable | readonly Runnable[], Values extends RunVariables = BuildValues>(
    programs: Programs,
    options?: SubmitOptions<Values>,
  ): Promise<Job<RunOutcome<Programs, Values>>>;
}
