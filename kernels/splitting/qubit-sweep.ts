// A sweep over two-level atoms with a diagonal interaction.
//
// An atom's one-atom propagator is α · diag(1, q) · [[1, −t], [t, 1]] · diag(1, p). The phases p and q and the
// factor α join the interaction phases on either side, which leaves one diagonal and a real rotation of each atom.

import { cis, complex, conjugate, multiply, scale, squaredModulus } from "../shared/complex";
import { scratch } from "../shared/scheduler";
import {
  BLOCK_SITES,
  DEFERRED_TANGENTS,
  groupOf,
  Job,
  PENDING_FACTORS,
  PROPAGATORS,
  SCALAR,
  SITE_FACTORS,
  SQUARED_TANGENTS,
  Stage,
} from "./job";
import { ALPHA, ANGLE, arrive, BETA, makePropagator } from "./one-atom";
import { blockSites, interactionTable, pairPhase, phaseBlock, qubitCount } from "./qubit-phases";
import { rotateBlock, rotateSites } from "./rotations";

/** Qubits in a chunk, which fits the second-level cache. */
const CHUNK_SITES = 15;
/** Qubits that one pass over main memory rotates. */
export const CROSS_SITES = 6;
/** Too small to matter, and large enough that 27 of them multiply within the range of a double. */
const MIN_TANGENT = 1e-17;
const TILE_ROW_BYTES: usize = 4096;

@unmanaged
class Rotation {
  alpha: v128;
  before: v128;
  after: v128;
  tangent: f64;
}

/** Small states are still cut into eight chunks when threads share them. */
export function chunkSites(job: Job): i32 {
  const sites = qubitCount(job);
  return min(job.isParallel ? max(sites - 3, BLOCK_SITES) : sites, min(sites, CHUNK_SITES));
}

function rotationOf(job: Job, group: i32): Rotation {
  return changetype<Rotation>(changetype<usize>(job) + PROPAGATORS + group * 64);
}

/** The host keeps a one-atom propagator's angle well under π, so its tangent is moderate. */
function factorPropagator(rotation: Rotation): void {
  const alpha = load<v128>(scratch, ALPHA);
  const beta = load<v128>(scratch, BETA);
  const cosine = Math.sqrt(squaredModulus(alpha));
  const sine = Math.sqrt(squaredModulus(beta));
  const tangent = max(sine / cosine, MIN_TANGENT);
  const alphaPhase = scale(alpha, 1 / cosine);
  const betaPhase = sine > MIN_TANGENT ? scale(beta, 1 / sine) : complex(1, 0);
  rotation.alpha = scale(
    multiply(alphaPhase, cis(load<f64>(scratch, ANGLE))),
    1 / Math.sqrt(1 + tangent * tangent),
  );
  rotation.before = scale(conjugate(multiply(betaPhase, alphaPhase)), tangent);
  rotation.after = scale(multiply(betaPhase, conjugate(alphaPhase)), 1 / tangent);
  rotation.tangent = tangent;
}

/**
 * Sets up the sweep that applies the last stage's interaction phase and this stage's one-atom propagator. With `phasesOnly` it
 * leaves the one-atom propagator out, and the state is then the true one.
 */
export function prepareQubits(_index: i32, base: usize, stageAddress: usize, phasesOnly: usize): void {
  const job = changetype<Job>(base);
  const stage = changetype<Stage>(stageAddress);
  for (let group = 0; group < job.groupCount; group++) {
    const rotation = rotationOf(job, group);
    if (phasesOnly) {
      rotation.alpha = rotation.before = rotation.after = complex(1, 0);
      rotation.tangent = 1;
    } else {
      makePropagator(job, group, stage);
      factorPropagator(rotation);
    }
  }
  arrive(job, stage);
  job.table = interactionTable(job, job.pendingWeight);
  const survival = job.decay === 0 ? 1 : Math.exp(-job.decay * job.pendingWeight);
  let scalar = complex(1, 0);
  // Centres the stored amplitudes in the range of a double.
  let centring = 1.0;
  for (let site = 0; site < job.sites; site++) {
    const rotation = rotationOf(job, groupOf(job, site));
    const at = base + site * 16;
    const interaction = scale(load<v128>(pairPhase(job.table, site, site)), survival);
    store<v128>(
      at,
      multiply(multiply(load<v128>(at, PENDING_FACTORS), rotation.before), interaction),
      SITE_FACTORS,
    );
    store<v128>(at, rotation.after, PENDING_FACTORS);
    store<f64>(base + site * 8, load<f64>(base + site * 8, SQUARED_TANGENTS), DEFERRED_TANGENTS);
    store<f64>(base + site * 8, rotation.tangent * rotation.tangent, SQUARED_TANGENTS);
    scalar = multiply(scalar, rotation.alpha);
    centring /= Math.sqrt(rotation.tangent);
  }
  store<v128>(base, scale(scalar, centring / job.pendingScale), SCALAR);
  job.pendingScale = centring;
  job.pendingWeight = stage.weight;
}

// What a pass does, in this order: the rotations that the last stage left, the phases, and its own rotations.
export const FINISH: usize = 1;
export const PHASES: usize = 2;
export const ROTATE: usize = 4;

/** The phases of `count` blocks from `start` on, and with ROTATE the qubits inside each. */
function sweepBlocks(job: Job, start: usize, count: i32, parts: usize): void {
  const inner = blockSites(job);
  const first = <i32>((start - job.state) >> (inner + 4));
  for (let block = first; block < first + count; block++) {
    phaseBlock(job, block);
    if (parts & ROTATE)
      rotateBlock(
        job.state + ((<usize>block) << (inner + 4)),
        inner,
        changetype<usize>(job) + SQUARED_TANGENTS,
      );
  }
}

/** A pass over one chunk, for the qubits inside it. */
export function sweepChunk(chunk: i32, base: usize, parts: usize, _unused: usize): void {
  const job = changetype<Job>(base);
  const inner = blockSites(job);
  const outer = chunkSites(job);
  const start = job.state + ((<usize>chunk) << (outer + 4));
  if (parts & FINISH) rotateSites(start, inner, outer, 16 << inner, base + DEFERRED_TANGENTS);
  sweepBlocks(job, start, 1 << (outer - inner), parts);
  if (parts & ROTATE) rotateSites(start, inner, outer, 16 << inner, base + SQUARED_TANGENTS);
}

/** A pass for the qubits from site `from` on, over one chunk's worth of the columns that they connect. */
export function sweepAcross(task: i32, base: usize, parts: usize, from: usize): void {
  const job = changetype<Job>(base);
  const low = <i32>from;
  const high = min(low + CROSS_SITES, job.sites);
  const columnBits = chunkSites(job) - (high - low);
  const tasksInRow = 1 << (low - columnBits);
  const start =
    job.state +
    ((<usize>(task / tasksInRow)) << (high + 4)) +
    ((<usize>(task % tasksInRow)) << (columnBits + 4));
  const bytes: usize = 16 << columnBits;
  if (parts & FINISH) rotateColumns(start, bytes, low, high, base + DEFERRED_TANGENTS);
  for (let row: usize = 0; parts & PHASES && row < 1 << (high - low); row++)
    sweepBlocks(job, start + (row << (low + 4)), 1 << (columnBits - BLOCK_SITES), parts);
  if (parts & ROTATE) rotateColumns(start, bytes, low, high, base + SQUARED_TANGENTS);
}

function rotateColumns(start: usize, bytes: usize, low: i32, high: i32, squares: usize): void {
  const run = high - low > 3 ? min(bytes, TILE_ROW_BYTES) : bytes;
  for (let offset: usize = 0; offset < bytes; offset += run)
    rotateSites(start + offset, low, high, run, squares);
}
