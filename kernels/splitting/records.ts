// The numbers of each sweep, for kernels/native/loops/sweep.c, which only runs over the state.

import { complex } from "../shared/complex";
import { enqueue } from "../shared/scheduler";
import { copyBlochMap } from "./bloch-map";
import { DITHER, groupOf, Job, SCALAR, SITE_FACTORS, Stage, TANGENTS } from "./job";
import { arrive, makePropagator } from "./one-atom";
import { prepareQubits } from "./qubit-sweep";

const HEAD_BYTES: usize = 48;
const QUBIT_BYTES: usize = 24;
const MAP_BYTES: usize = 96;

export function recordBytes(job: Job): usize {
  return HEAD_BYTES + job.sites * (job.isQubits ? QUBIT_BYTES : MAP_BYTES);
}

function writeHead(record: usize, weight: f64, turns: bool, scalar: v128, dither: v128): void {
  store<f64>(record, weight);
  store<f64>(record, turns ? 1 : 0, 8);
  store<v128>(record, scalar, 16);
  store<v128>(record, dither, 32);
}

function writeQubits(job: Job, stage: usize, phasesOnly: bool, record: usize): void {
  const base = changetype<usize>(job);
  const weight = job.pendingWeight;
  prepareQubits(0, base, stage, <usize>phasesOnly);
  writeHead(record, weight, !phasesOnly, load<v128>(base, SCALAR), load<v128>(base, DITHER));
  for (let site = 0, at = record + HEAD_BYTES; site < job.sites; site++, at += QUBIT_BYTES) {
    store<v128>(at, load<v128>(base + site * 16, SITE_FACTORS));
    store<f64>(at, load<f64>(base + site * 8, TANGENTS), 16);
  }
}

function writeDensity(job: Job, stage: Stage, record: usize): void {
  writeHead(record, job.pendingWeight, true, complex(1, 0), complex(1, 0));
  for (let group = 0; group < job.groupCount; group++) {
    makePropagator(job, group, stage);
    for (let site = 0; site < job.sites; site++)
      if (groupOf(job, site) === group) copyBlochMap(record + HEAD_BYTES + site * MAP_BYTES);
  }
  arrive(job, stage);
  job.pendingWeight = stage.weight;
}

function writeRecords(_index: i32, base: usize, stages: usize, count: usize): void {
  const job = changetype<Job>(base);
  for (let index: usize = 0, record = job.state; index < count; index++, record += recordBytes(job)) {
    const stage = stages + index * offsetof<Stage>();
    if (job.isQubits) writeQubits(job, stage, false, record);
    else writeDensity(job, changetype<Stage>(stage), record);
    if (job.isQubits && index === count - 1 && changetype<Stage>(stage).weight === 0)
      writeQubits(job, stage, true, record + recordBytes(job));
  }
}

/** A record for each stage, and for qubits one more for a last stage of no weight. They take the state's place. */
export function enqueueRecords(queue: i32, job: Job, stages: usize, count: usize, target: usize): void {
  job.state = target;
  enqueue(queue, writeRecords, 1, changetype<usize>(job), stages, count);
}
