import { throwIfCancelled } from "../errors.js";
import type { AsyncOptions } from "../input/options.js";
import { yieldToEventLoop } from "./platform.js";

/**
 * A long computation that can be run to its end at once or in slices. It yields wherever it may
 * be paused: the fraction done so far, or nothing.
 */
export type Steps<Result> = Generator<number | undefined, Result, undefined>;

export type { AsyncOptions };

/** How long work may hold the event loop. */
export const SLICE_MS = 10;

/** Entries that a loop visits between two pauses. */
export const SLICE = 2 ** 14;

/** Runs `work` on each slice of the indices under `size`, with a pause after it. */
export function* inSlices(size: number, work: (from: number, to: number) => void): Steps<void> {
  for (let from = 0; from < size; from += SLICE) {
    work(from, Math.min(size, from + SLICE));
    yield;
  }
}

export function runSteps<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Gives what `runSteps` gives: the clock decides only where the pauses fall. */
export async function runStepsAsync<Result>(
  steps: Steps<Result>,
  { signal, onProgress }: AsyncOptions = {},
): Promise<Result> {
  let fraction = 0;
  let sliceEnd = performance.now() + SLICE_MS;
  for (;;) {
    throwIfCancelled(signal);
    const step = steps.next();
    if (step.done) {
      if (fraction < 1) onProgress?.(1);
      return step.value;
    }
    if (step.value !== undefined && Math.min(step.value, 1) > fraction) {
      fraction = Math.min(step.value, 1);
      onProgress?.(fraction);
    }
    if (performance.now() >= sliceEnd) {
      await yieldToEventLoop();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }
}
