// A stage as passes over the state. Each amplitude meets the same operations however they are shared out.

import { enqueue, Task } from "../shared/scheduler";
import { addressOf, amplitudeAt, Block, integerAt, Job, Link, Stage, stageBytes, Turn, turnOf } from "./job";
import { applyDiagonal, ROOTS, tabulateShape } from "./phases";
import { rotatePairs } from "./rotations";
import { applySingleDiagonal } from "./single-phases";

const DIAGONAL: usize = 1;
const INNER_SITES: usize = 2;

/** The first item of a list that is this task's. */
function share(job: Job, list: i32, task: i32): i32 {
  return <i32>((<i64>integerAt(job, list) * task) / job.tables.tasks);
}

function rotate(job: Job, lower: i32, upper: i32, pairs: i32, turn: Turn): void {
  if (turn.sine === 0) return;
  const list = addressOf(job, pairs);
  if (job.isSingle) rotatePairs<f32>(amplitudeAt(job, lower), amplitudeAt(job, upper), list, turn);
  else rotatePairs<f64>(amplitudeAt(job, lower), amplitudeAt(job, upper), list, turn);
}

function turnBlock(job: Job, block: Block, stage: usize): void {
  let turns = changetype<Stage>(stage).phase;
  let factor = 1.0;
  for (let index = integerAt(job, block.excited); index > 0; index--) {
    const turn = turnOf(stage, integerAt(job, block.excited + index));
    turns += turn.phase;
    factor *= turn.factor;
  }
  const phase = f64x2.splat(ROOTS * turns);
  const time = f64x2.splat(-ROOTS * changetype<Stage>(stage).diagonalNs);
  if (job.isSingle) applySingleDiagonal(job, block, phase, time);
  else applyDiagonal(job, block, phase, time, f64x2.splat(factor));
}

function passBlocks(task: i32, base: usize, stage: usize, parts: usize): void {
  const job = changetype<Job>(base);
  const tables = job.tables;
  const isForward = changetype<Stage>(stage).direction > 0;
  const innerSites = parts & INNER_SITES ? tables.sites - tables.outerSites : 0;
  const end = share(job, tables.blocks, task + 1);
  let tabulated = 0;
  for (let index = share(job, tables.blocks, task); index < end; index++) {
    const block = changetype<Block>(addressOf(job, tables.blocks + 1) + index * offsetof<Block>());
    if (parts & DIAGONAL) {
      if (block.tree !== tabulated) tabulateShape(job, block, stage);
      tabulated = block.tree;
      turnBlock(job, block, stage);
    }
    for (let step = 0; step < innerSites; step++) {
      const site = isForward ? step : innerSites - 1 - step;
      const turn = turnOf(stage, tables.outerSites + site);
      rotate(job, block.start, block.start, integerAt(job, block.pairs + site), turn);
    }
  }
}

function passLinks(task: i32, base: usize, stage: usize, site: usize): void {
  const job = changetype<Job>(base);
  const links = integerAt(job, job.tables.links + <i32>site);
  const end = share(job, links, task + 1);
  for (let index = share(job, links, task); index < end; index++) {
    const link = changetype<Link>(addressOf(job, links + 1) + index * offsetof<Link>());
    rotate(job, link.lower, link.upper, link.pairs, turnOf(stage, <i32>site));
  }
}

/** Adds a pass to a queue, or runs it at once for a negative `queue`. */
function submit(queue: i32, pass: Task, job: Job, stage: usize, argument: usize): void {
  if (queue >= 0) enqueue(queue, pass, job.tables.tasks, changetype<usize>(job), stage, argument);
  else
    for (let task = 0; task < job.tables.tasks; task++) pass(task, changetype<usize>(job), stage, argument);
}

function submitStages(queue: i32, job: Job, stages: usize, count: i32): void {
  for (let index = 0; index < count; index++) {
    const stage = stages + index * stageBytes(job);
    const direction = changetype<Stage>(stage).direction;
    submit(queue, passBlocks, job, stage, direction < 0 ? DIAGONAL | INNER_SITES : DIAGONAL);
    if (direction === 0) continue;
    for (let step = 0; step < job.tables.outerSites; step++)
      submit(queue, passLinks, job, stage, direction > 0 ? step : job.tables.outerSites - 1 - step);
    if (direction > 0) submit(queue, passBlocks, job, stage, INNER_SITES);
  }
}

function runStages(_task: i32, job: usize, stages: usize, count: usize): void {
  submitStages(-1, changetype<Job>(job), stages, <i32>count);
}

/** With `perTask` 0, the threads share each pass, and a stage takes `outerSites + 2` places in the queue. */
export function enqueueStages(queue: i32, job: usize, stages: usize, count: i32, perTask: i32): void {
  if (perTask === 0) {
    submitStages(queue, changetype<Job>(job), stages, count);
    return;
  }
  const bytes = stageBytes(changetype<Job>(job));
  for (let from = 0; from < count; from += perTask)
    enqueue(queue, runStages, 1, job, stages + from * bytes, min(perTask, count - from));
}
