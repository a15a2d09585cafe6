// Turns stages into phases of tasks: on a queue for all threads, or one after another on this one.

import { enqueue, QUEUE_CAPACITY, Task } from "../shared/scheduler";
import { Job, pairEntry, Stage } from "./job";
import { vectorSites } from "./qubit-phases";
import {
  CROSS_SITES,
  chunkSites,
  FINISH,
  PHASES,
  prepareQubits,
  ROTATE,
  sweepAcross,
  sweepChunk,
} from "./qubit-sweep";
import {
  exchangeChunk,
  exchangeGate,
  interactChunk,
  quditChunkCount,
  quditChunkSites,
} from "./qudit-interactions";
import { prepareQudits, propagateChunk, propagateSite } from "./qudit-sweep";

const AT_ONCE = -1;

function phase(queue: i32, task: Task, count: i32, job: Job, a: usize, b: usize): void {
  if (queue !== AT_ONCE) enqueue(queue, task, count, changetype<usize>(job), a, b);
  else for (let index = 0; index < count; index++) task(index, changetype<usize>(job), a, b);
}

/** A smaller state is cut by the number of threads, which must not change the order of its rotations. */
const MIN_DEFERRING_SITES = 17;
// The rotations that a stage can leave to the next: those of a chunk's upper sites, or of the sites just above.
const NONE = 0;
const IN_CHUNK = 1;
const ACROSS = 2;

/**
 * A stage's rotations commute. So a large state's stage leaves one pass undone, and the next stage begins
 * with it, while that part of the state is in the cache. This saves a pass over memory and a barrier.
 */
function qubitStage(queue: i32, job: Job, stage: usize, phasesOnly: bool): void {
  const lowest = chunkSites(job);
  const chunks = 1 << (vectorSites(job) - lowest);
  const parts = PHASES | (job.deferred === NONE ? 0 : FINISH) | (phasesOnly ? 0 : ROTATE);
  const isAcross = job.deferred === ACROSS;
  phase(queue, prepareQubits, 1, job, stage, <usize>phasesOnly);
  if (isAcross) phase(queue, sweepAcross, chunks, job, parts, lowest);
  else phase(queue, sweepChunk, chunks, job, parts, 0);
  const defers = !phasesOnly && vectorSites(job) >= MIN_DEFERRING_SITES;
  job.deferred = defers ? (isAcross ? IN_CHUNK : ACROSS) : NONE;
  if (phasesOnly) return;
  for (let site = lowest + (defers ? CROSS_SITES : 0); site < vectorSites(job); site += CROSS_SITES)
    phase(queue, sweepAcross, chunks, job, ROTATE, site);
}

/** Every pair in turn, or in reverse. The two orders together make a symmetric step. */
function exchangePairs(queue: i32, job: Job, stage: usize, isLead: bool): void {
  const cells = job.sites * job.sites;
  const chunks = quditChunkCount(job);
  for (let step = 0; step < cells; step++) {
    const cell = isLead ? step : cells - 1 - step;
    const high = cell / job.sites;
    const low = cell % job.sites;
    if (low >= high || pairEntry(job, job.exchange, low, high) === 0) continue;
    phase(queue, exchangeChunk, chunks, job, stage, exchangeGate(low, high, false, isLead));
    if (job.width !== job.levels)
      phase(queue, exchangeChunk, chunks, job, stage, exchangeGate(low, high, true, isLead));
  }
}

function quditStage(queue: i32, job: Job, stage: usize): void {
  const chunks = quditChunkCount(job);
  phase(queue, prepareQudits, 1, job, stage, 0);
  phase(queue, propagateChunk, chunks, job, 0, 0);
  for (let site = quditChunkSites(job); site < job.sites; site++)
    phase(queue, propagateSite, chunks, job, site, 0);
  const interacts = changetype<Stage>(stage).weight !== 0;
  if (interacts && job.exchange) exchangePairs(queue, job, stage, true);
  if (job.ising && (interacts || job.stiff)) phase(queue, interactChunk, chunks, job, stage, 0);
  if (interacts && job.exchange) exchangePairs(queue, job, stage, false);
}

function scheduleStages(queue: i32, job: Job, stages: usize, count: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const stage = stages + index * offsetof<Stage>();
    if (!job.isQubits) {
      quditStage(queue, job, stage);
      continue;
    }
    qubitStage(queue, job, stage, false);
    if (changetype<Stage>(stage).weight === 0) qubitStage(queue, job, stage, true);
  }
}

function runStages(_index: i32, job: usize, stages: usize, count: usize): void {
  scheduleStages(AT_ONCE, changetype<Job>(job), stages, count);
}

/** The most stages that a parallel job may enqueue at once. Only the last may have no interaction phase. */
export function stageCapacity(job: Job): i32 {
  const exchanges = job.exchange ? job.sites * (job.sites - 1) * (job.width === job.levels ? 1 : 2) : 0;
  return (QUEUE_CAPACITY - 2) / (job.isQubits ? 5 : job.sites + 3 + exchanges);
}

/** After a stage with no interaction phase, the host may read or change the state. `perTask` is for a job that is not parallel. */
export function enqueueStages(queue: i32, job: Job, stages: usize, count: usize, perTask: usize): void {
  if (job.isParallel) {
    scheduleStages(queue, job, stages, count);
    return;
  }
  for (let done: usize = 0; done < count; done += perTask) {
    enqueue(
      queue,
      runStages,
      1,
      changetype<usize>(job),
      stages + done * offsetof<Stage>(),
      min(perTask, count - done),
    );
  }
}
