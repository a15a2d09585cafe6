import { complex } from "../shared/complex";

export const MAX_SITES = 32;
/** The largest site is a density matrix of four levels. */
export const MAX_MATRIX_ENTRIES = 16 * 16;
/** Bits of a vector's index in a block, whose amplitudes and phase table fit the first-level cache together. */
export const BLOCK_SITES = 9;
/** A scheme has at most this many different interaction phase weights. */
export const TABLE_SLOTS = 8;
export const PAIR_PHASE_BYTES = MAX_SITES * MAX_SITES * 16;
export const TABLE_BYTES = PAIR_PHASE_BYTES + (64 << BLOCK_SITES);

/** Adds weight · values[k] · (1 or i) to entry (row, column) of an atom's Hamiltonian, and its mirror. */
@unmanaged
export class Term {
  values: usize;
  row: i32;
  column: i32;
  isImaginary: i32;
}

/** The one-atom propagators act up to `time`, then the interactions for `weight` ns. */
@unmanaged
export class Stage {
  time: f64;
  weight: f64;
  /** The part of the weight that the exchange pairs take in forward order; the rest goes in reverse. */
  lead: f64;
  /** The samples first … last lie on one smooth curve, which the interaction phase follows. Equal for none. */
  first: f64;
  last: f64;
}

@unmanaged
export class Job {
  state: usize;
  sites: i32;
  levels: i32;
  /** Entries of one site: `levels`, or its square for a density matrix. */
  width: i32;
  /** Whether the qubit sweep applies. */
  isQubits: bool;
  isParallel: bool;
  /** Whether a vector holds two amplitudes in single precision, which differ in site 0. Only for qubits. */
  isSingle: bool;
  /** Whether the state lies elsewhere, and its sweeps are only worked out here; see `records`. */
  isNative: bool;

  terms: usize;
  termCount: i32;
  /** Atoms with the same weights form a group and share a one-atom propagator. */
  groupCount: i32;
  groupWeights: usize;
  groupOfSite: usize;
  /** A constant width × width generator that is added to each site's, or 0. For a qubit's density matrix, see bloch-map. */
  damping: usize;
  /** For qubits: the rate at which the amplitude of level 1 shrinks. */
  decay: f64;

  /** The level through which the `ising` and `stiff` matrices act. A matrix may be 0. */
  isingLevel: i32;
  ising: usize;
  stiff: usize;
  exchange: usize;

  /** The stage that the one-atom propagator has reached. */
  time: f64;
  first: i32;
  last: i32;
  /** The qubit sweep applies an interaction phase together with the next one-atom propagator. */
  pendingWeight: f64;
  /** And takes the last rotation's scale out of the state. */
  pendingScale: f64;
  /** Or in single precision its global phase. */
  pendingAngle: f64;
  table: usize;
  tablesMade: i32;
  /** Which rotations the last stage that was enqueued leaves to the next; see `schedule`. */
  deferred: i32;
  /** Since time 0. It seeds the rounding of single precision. */
  sweeps: u32;
}

// Arrays that follow the fields above, as offsets from the job.
export const SCALAR: usize = 256;
export const DITHER: usize = SCALAR + 16;
export const TABLE_WEIGHTS: usize = DITHER + 16;
/** As `rotations` takes them. */
export const TANGENTS: usize = TABLE_WEIGHTS + TABLE_SLOTS * 8;
export const DEFERRED_TANGENTS: usize = TANGENTS + MAX_SITES * 8;
export const SITE_FACTORS: usize = DEFERRED_TANGENTS + MAX_SITES * 8;
export const PENDING_FACTORS: usize = SITE_FACTORS + MAX_SITES * 16;
export const PROPAGATORS: usize = 2048;
export const PROPAGATOR_BYTES: usize = MAX_MATRIX_ENTRIES * 32;
/** A job uses either the one-atom propagators of qudits or the tables of qubits, so they overlap. */
export const SINGLE_TABLE: usize = PROPAGATORS + MAX_SITES * 64;
export const TABLES: usize = SINGLE_TABLE + (32 << BLOCK_SITES);
export const JOB_BYTES: usize = TABLES + max(TABLE_SLOTS * TABLE_BYTES, MAX_SITES * <i32>PROPAGATOR_BYTES);

export function setState(
  job: Job,
  state: usize,
  sites: i32,
  levels: i32,
  width: i32,
  isQubits: bool,
  isParallel: bool,
): void {
  job.state = state;
  job.sites = sites;
  job.levels = levels;
  job.width = width;
  job.isQubits = isQubits;
  job.isParallel = isParallel;
}

export function setNumbers(job: Job, isSingle: bool, isNative: bool): void {
  job.isSingle = isSingle;
  job.isNative = isNative;
}

export function setDrive(
  job: Job,
  terms: usize,
  termCount: i32,
  groupCount: i32,
  groupWeights: usize,
  groupOfSite: usize,
  damping: usize,
  decay: f64,
): void {
  job.terms = terms;
  job.termCount = termCount;
  job.groupCount = groupCount;
  job.groupWeights = groupWeights;
  job.groupOfSite = groupOfSite;
  job.damping = damping;
  job.decay = decay;
}

export function setPairs(job: Job, isingLevel: i32, ising: usize, stiff: usize, exchange: usize): void {
  job.isingLevel = isingLevel;
  job.ising = ising;
  job.stiff = stiff;
  job.exchange = exchange;
  job.tablesMade = 0;
}

/** Returns to time 0. The host sets the state. */
export function restart(job: Job): void {
  job.time = 0;
  job.first = 0;
  job.last = 0;
  job.pendingWeight = 0;
  job.pendingScale = 1;
  job.pendingAngle = 0;
  job.deferred = 0;
  job.sweeps = 0;
  for (let site = 0; site < MAX_SITES; site++) {
    store<v128>(changetype<usize>(job) + site * 16, complex(1, 0), PENDING_FACTORS);
    store<f64>(changetype<usize>(job) + site * 8, 0, TANGENTS);
  }
}

export function pairEntry(job: Job, matrix: usize, a: i32, b: i32): f64 {
  return load<f64>(matrix + (a * job.sites + b) * 8);
}

export function groupOf(job: Job, site: i32): i32 {
  return load<i32>(job.groupOfSite + site * 4);
}

export function isQubitDensity(job: Job): bool {
  return job.levels === 2 && job.width === 4;
}
