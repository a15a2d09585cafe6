// The one-atom propagator, for sites of any width: each is multiplied by a small dense matrix.

import { multiplySplit, splitImaginary, splitReal } from "../shared/complex";
import { scratch } from "../shared/scheduler";
import { applyBlochMap, storeBlochMap } from "./bloch-map";
import { groupOf, isQubitDensity, Job, PROPAGATOR_BYTES, PROPAGATORS, Stage } from "./job";
import { arrive, makePropagator, PROPAGATOR } from "./one-atom";
import { INTERACTION_SCRATCH_BYTES, power, quditChunkSites } from "./qudit-interactions";

/** The interaction phase needs the most. */
export const SCRATCH_BYTES: usize = INTERACTION_SCRATCH_BYTES;

function propagatorOf(job: Job, group: i32): usize {
  return changetype<usize>(job) + PROPAGATORS + group * PROPAGATOR_BYTES;
}

export function prepareQudits(_index: i32, base: usize, stageAddress: usize, _unused: usize): void {
  const job = changetype<Job>(base);
  const stage = changetype<Stage>(stageAddress);
  for (let group = 0; group < job.groupCount; group++) {
    makePropagator(job, group, stage);
    if (isQubitDensity(job)) {
      storeBlochMap(propagatorOf(job, group));
      continue;
    }
    for (let entry = 0; entry < job.width * job.width; entry++) {
      const z = load<v128>(scratch + entry * 16, PROPAGATOR);
      store<v128>(propagatorOf(job, group) + entry * 32, splitReal(z));
      store<v128>(propagatorOf(job, group) + entry * 32, splitImaginary(z), 16);
    }
  }
  arrive(job, stage);
}

function rowOfTwo(row: usize, a: v128, b: v128): v128 {
  return f64x2.add(
    multiplySplit(a, load<v128>(row), load<v128>(row, 16)),
    multiplySplit(b, load<v128>(row, 32), load<v128>(row, 48)),
  );
}

function rowOfFour(row: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(inline.always(rowOfTwo(row, a, b)), inline.always(rowOfTwo(row + 64, c, d)));
}

/** Multiplies one column, whose entries lie `stride` bytes apart. */
function multiplyColumn(at: usize, stride: usize, matrix: usize, width: i32): void {
  if (width === 4) {
    const a = load<v128>(at);
    const b = load<v128>(at + stride);
    const c = load<v128>(at + 2 * stride);
    const d = load<v128>(at + 3 * stride);
    store<v128>(at, inline.always(rowOfFour(matrix, a, b, c, d)));
    store<v128>(at + stride, inline.always(rowOfFour(matrix + 128, a, b, c, d)));
    store<v128>(at + 2 * stride, inline.always(rowOfFour(matrix + 256, a, b, c, d)));
    store<v128>(at + 3 * stride, inline.always(rowOfFour(matrix + 384, a, b, c, d)));
  } else if (width === 2) {
    const a = load<v128>(at);
    const b = load<v128>(at + stride);
    store<v128>(at, inline.always(rowOfTwo(matrix, a, b)));
    store<v128>(at + stride, inline.always(rowOfTwo(matrix + 64, a, b)));
  } else {
    const copy = scratch;
    for (let row = 0; row < width; row++) store<v128>(copy + row * 16, load<v128>(at + row * stride));
    for (let row = 0, entry = matrix; row < width; row++) {
      let sum = f64x2(0, 0);
      for (let column = 0; column < width; column++, entry += 32) {
        sum = f64x2.add(
          sum,
          multiplySplit(load<v128>(copy + column * 16), load<v128>(entry), load<v128>(entry, 16)),
        );
      }
      store<v128>(at + row * stride, sum);
    }
  }
}

/** Applies one site's one-atom propagator to one chunk's worth of its columns. */
export function propagateSite(chunk: i32, base: usize, site: usize, _unused: usize): void {
  const job = changetype<Job>(base);
  const width = job.width;
  const matrix = propagatorOf(job, groupOf(job, <i32>site));
  const run = power(width, <i32>site);
  const stride = <usize>run * 16;
  const count = power(width, quditChunkSites(job) - 1);
  let inner = (chunk * count) % run;
  let at = job.state + <usize>inner * 16 + <usize>((chunk * count) / run) * width * stride;
  if (isQubitDensity(job)) {
    applyBlochMap(at, stride, count, matrix);
    return;
  }
  for (let step = 0; step < count; step++) {
    inline.always(multiplyColumn(at, stride, matrix, width));
    at += 16;
    if (++inner < run) continue;
    inner = 0;
    at += (width - 1) * stride;
  }
}

/** Applies the one-atom propagators of the sites inside one chunk. */
export function propagateChunk(chunk: i32, base: usize, _a: usize, _b: usize): void {
  for (let site = 0; site < quditChunkSites(changetype<Job>(base)); site++)
    propagateSite(chunk, base, site, 0);
}
