// A sweep over two-level atoms with a diagonal interaction.
//
// An atom's one-atom propagator is α · diag(1, q) · [[1, −t], [t, 1]] · diag(1, p). The phases p and q and the
// factor α join the interaction phases on either side, which leaves one diagonal and a real rotation of each atom.

import { cis, complex, conjugate, multiply, scale, squaredModulus } from "../shared/complex";
import { scratch } from "../shared/scheduler";
import {
  BLOCK_SITES,
  DEFERRED_TANGENTS,
  DITHER,
  groupOf,
  Job,
  PENDING_FACTORS,
  PROPAGATORS,
  SCALAR,
  SITE_FACTORS,
  Stage,
  TANGENTS,
} from "./job";
import { ALPHA, ANGLE, arrive, BETA, makePropagator } from "./one-atom";
import { blockSites, interactionTable, phaseBlock, roundTable, vectorSites } from "./qubit-phases";
import { rotateBlock, rotateSites } from "./rotations";
import { ditherAngle, roundTangent } from "./single-precision";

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
  const sites = vectorSites(job);
  return min(job.isParallel ? max(sites - 3, BLOCK_SITES) : sites, min(sites, CHUNK_SITES));
}

function rotationOf(job: Job, group: i32): Rotation {
  return changetype<Rotation>(changetype<usize>(job) + PROPAGATORS + group * 64);
}

/** Whether level 1 is stored times the tangent during a rotation; see `rotations`. */
function isScaled(job: Job): bool {
  return !job.isSingle && !job.isNative;
}

function storeTangent(job: Job, at: usize, tangent: f64): void {
  if (job.isNative) store<f64>(at, tangent);
  else if (job.isSingle) v128.store64_lane(at, f32x4.splat(<f32>tangent), 0);
  else store<f64>(at, tangent * tangent);
}

/** The host keeps a one-atom propagator's angle well under π, so its tangent is moderate. */
function factorPropagator(job: Job, rotation: Rotation): void {
  const alpha = load<v128>(scratch, ALPHA);
  const beta = load<v128>(scratch, BETA);
  const cosine = Math.sqrt(squaredModulus(alpha));
  const sine = Math.sqrt(squaredModulus(beta));
  const exact = sine / cosine;
  const tangent = job.isSingle ? roundTangent(exact, job.sweeps) : max(exact, MIN_TANGENT);
  const stored = isScaled(job) ? tangent : 1;
  const alphaPhase = scale(alpha, 1 / cosine);
  const betaPhase = sine > MIN_TANGENT ? scale(beta, 1 / sine) : complex(1, 0);
  rotation.alpha = scale(
    multiply(alphaPhase, cis(load<f64>(scratch, ANGLE))),
    1 / Math.sqrt(1 + tangent * tangent),
  );
  rotation.before = scale(conjugate(multiply(betaPhase, alphaPhase)), stored);
  rotation.after = scale(multiply(betaPhase, conjugate(alphaPhase)), 1 / stored);
  rotation.tangent = tangent;
}

/**
 * Sets up the sweep that applies the last stage's interaction phase and this stage's one-atom propagator. With `phasesOnly` it
 * leaves the one-atom propagator out, and the state is then the true one.
 */
export function prepareQubits(_index: i32, base: usize, stageAddress: usize, phasesOnly: usize): void {
  const job = changetype<Job>(base);
  const stage = changetype<Stage>(stageAddress);
  job.sweeps++;
  for (let group = 0; group < job.groupCount; group++) {
    const rotation = rotationOf(job, group);
    if (phasesOnly) {
      rotation.alpha = rotation.before = rotation.after = complex(1, 0);
      rotation.tangent = isScaled(job) ? 1 : 0;
    } else {
      makePropagator(job, group, stage);
      factorPropagator(job, rotation);
    }
  }
  arrive(job, stage);
  if (!job.isNative) job.table = interactionTable(job, job.pendingWeight);
  const survival = job.decay === 0 ? 1 : Math.exp(-job.decay * job.pendingWeight);
  let scalar = complex(1, 0);
  // Centres the stored amplitudes in the range of a double.
  let centring = 1.0;
  for (let site = 0; site < job.sites; site++) {
    const rotation = rotationOf(job, groupOf(job, site));
    const at = base + site * 16;
    store<v128>(
      at,
      scale(multiply(load<v128>(at, PENDING_FACTORS), rotation.before), survival),
      SITE_FACTORS,
    );
    store<v128>(at, rotation.after, PENDING_FACTORS);
    store<u64>(base + site * 8, load<u64>(base + site * 8, TANGENTS), DEFERRED_TANGENTS);
    storeTangent(job, base + TANGENTS + site * 8, rotation.tangent);
    scalar = multiply(scalar, rotation.alpha);
    if (isScaled(job)) centring /= Math.sqrt(rotation.tangent);
  }
  store<v128>(base, complex(1, 0), DITHER);
  if (job.isSingle) {
    const angle = phasesOnly ? 0 : ditherAngle(job.sweeps) / 3;
    scalar = multiply(scalar, cis(angle - job.pendingAngle));
    job.pendingAngle = angle;
    store<v128>(base, cis(ditherAngle(job.sweeps)), DITHER);
    if (!job.isNative) roundTable(job);
  }
  store<v128>(base, scale(scalar, centring / job.pendingScale), SCALAR);
  job.pendingScale = centring;
  job.pendingWeight = stage.weight;
}

// What a pass does, in this order: the rotations that the last stage left, the phases, and its own rotations.
export const FINISH: usize = 1;
export const PHASES: usize = 2;
export const ROTATE: usize = 4;

/** `tangents` is a place in the job. */
function rotate(job: Job, start: usize, from: i32, to: i32, run: usize, tangents: usize): void {
  if (job.isSingle) rotateSites<f32>(start, from, to, run, changetype<usize>(job) + tangents + 8);
  else rotateSites<f64>(start, from, to, run, changetype<usize>(job) + tangents);
}

/** The phases of `count` blocks from `start` on, and with ROTATE the qubits inside each. */
function sweepBlocks(job: Job, start: usize, count: i32, parts: usize): void {
  const inner = blockSites(job);
  const first = <i32>((start - job.state) >> (inner + 4));
  for (let block = first; block < first + count; block++) {
    phaseBlock(job, block);
    if (!(parts & ROTATE)) continue;
    const at = job.state + ((<usize>block) << (inner + 4));
    if (job.isSingle) rotateBlock<f32>(at, inner, changetype<usize>(job) + TANGENTS + 8);
    else rotateBlock<f64>(at, inner, changetype<usize>(job) + TANGENTS);
  }
}

/** A pass over one chunk, for the qubits inside it. */
export function sweepChunk(chunk: i32, base: usize, parts: usize, _unused: usize): void {
  const job = changetype<Job>(base);
  const inner = blockSites(job);
  const outer = chunkSites(job);
  const start = job.state + ((<usize>chunk) << (outer + 4));
  if (parts & FINISH) rotate(job, start, inner, outer, 16 << inner, DEFERRED_TANGENTS);
  sweepBlocks(job, start, 1 << (outer - inner), parts);
  if (parts & ROTATE) rotate(job, start, inner, outer, 16 << inner, TANGENTS);
}

/** A pass for the qubits from site `from` on, over one chunk's worth of the columns that they connect. */
export function sweepAcross(task: i32, base: usize, parts: usize, from: usize): void {
  const job = changetype<Job>(base);
  const low = <i32>from;
  const high = min(low + CROSS_SITES, vectorSites(job));
  const columnBits = chunkSites(job) - (high - low);
  const tasksInRow = 1 << (low - columnBits);
  const start =
    job.state +
    ((<usize>(task / tasksInRow)) << (high + 4)) +
    ((<usize>(task % tasksInRow)) << (columnBits + 4));
  const bytes: usize = 16 << columnBits;
  if (parts & FINISH) rotateColumns(job, start, bytes, low, high, DEFERRED_TANGENTS);
  for (let row: usize = 0; parts & PHASES && row < 1 << (high - low); row++)
    sweepBlocks(job, start + (row << (low + 4)), 1 << (columnBits - BLOCK_SITES), parts);
  if (parts & ROTATE) rotateColumns(job, start, bytes, low, high, TANGENTS);
}

function rotateColumns(job: Job, start: usize, bytes: usize, low: i32, high: i32, tangents: usize): void {
  const run = high - low > 3 ? min(bytes, TILE_ROW_BYTES) : bytes;
  for (let offset: usize = 0; offset < bytes; offset += run)
    rotate(job, start + offset, low, high, run, tangents);
}
