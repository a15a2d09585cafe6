import { writePulserConfig } from "../emulators/pulser/write-config.js";
import { RydkitError } from "../errors.js";
import type { Submission } from "../execution/connection.js";
import { isEmulatorType } from "../execution/connections/pasqal/hardware.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";

/** What Pulser submits at once: one sequence, and a job for each entry of `runs`. */
export interface BatchRequest {
  readonly sequence: string;
  readonly durationNs: number;
  readonly runs: number[];
  readonly emulator?: string;
  /** Pulser's EmulationConfig JSON. */
  readonly config?: string;
}

/** Tasks in a row that share a sequence share a batch. */
export function batchesOf({ target, tasks }: Submission): BatchRequest[] {
  if (tasks.length === 0) refuse("There is no task to submit.");
  const emulator = target.kind === "emulator" ? (target.name ?? "EMU_FREE") : undefined;
  if (emulator !== undefined && !isEmulatorType(emulator)) {
    refuse(`An emulator's name starts with EMU_, got ${showValue(emulator)}. Only a QPU reaches hardware.`);
  }
  const batches: BatchRequest[] = [];
  for (const task of tasks) {
    const sequence = JSON.stringify(task.sequence);
    const { numShots, seed } = task;
    const options =
      target.kind === "emulator"
        ? { ...target.options, numShots, seed: seed ?? target.options.seed }
        : undefined;
    const config =
      options &&
      JSON.stringify(writePulserConfig(options, { extras: "refuse", sequence: task.sequence, emulator }));
    const last = batches.at(-1);
    if (last?.sequence === sequence && last.config === config) last.runs.push(numShots);
    else
      batches.push({ sequence, durationNs: task.sequence.getDuration(), runs: [numShots], emulator, config });
  }
  return batches;
}

/** What finds a batch again. Providers list its jobs in no promised order, and give counts without a duration. */
export interface BatchId {
  readonly batch: string;
  readonly jobs: readonly string[];
  readonly durationNs: number;
}

/** `batch:job:job@duration`. */
export function writeBatchId({ batch, jobs, durationNs }: BatchId): string {
  return `${[batch, ...jobs].map(encodeURIComponent).join(":")}@${durationNs}`;
}

/** A job's id is its batches' ids, with commas. A batch that names no jobs stands for all of its own. */
export function readBatchIds(jobId: string): BatchId[] {
  try {
    return jobId.split(",").map((id) => {
      const [names, duration] = id.split("@");
      const [batch, ...jobs] = names.split(":").map(decodeURIComponent);
      return { batch, jobs, durationNs: Number(duration) || 0 };
    });
  } catch {
    throw new RydkitError("not-found", `${showValue(jobId)} is not the id of a job.`);
  }
}
