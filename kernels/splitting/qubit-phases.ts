// The diagonal part of a qubit sweep, without a table of the state's size.
//
// With the qubits above a block fixed, a basis state's phase is a table entry for the pairs inside
// the block, times one factor for each excited qubit in it, times a constant.

import {
  cis,
  complex,
  conjugate,
  multiply,
  multiplySplit,
  SIGNS,
  splitImaginary,
  splitReal,
} from "../shared/complex";
import { scratch } from "../shared/scheduler";
import {
  BLOCK_SITES,
  DITHER,
  Job,
  MAX_SITES,
  PAIR_PHASE_BYTES,
  pairEntry,
  SCALAR,
  SINGLE_TABLE,
  SITE_FACTORS,
  TABLE_BYTES,
  TABLE_SLOTS,
  TABLE_WEIGHTS,
  TABLES,
} from "./job";
import { multiplySingleRows, storeSingles } from "./single-precision";

// Places in the scratch memory.
const FACTORS: usize = 0;
const COLUMNS: usize = 256;
const ROW_PRODUCTS: usize = 512;

/** The bits of a vector's index. A state of under eight vectors is padded with qubits that stay in level 0. */
export function vectorSites(job: Job): i32 {
  return max(job.sites - <i32>job.isSingle, 3);
}

export function blockSites(job: Job): i32 {
  return min(vectorSites(job), BLOCK_SITES);
}

function blockQubits(job: Job): i32 {
  return blockSites(job) + <i32>job.isSingle;
}

function pairPhase(table: usize, high: i32, low: i32): usize {
  return table + (high * MAX_SITES + low) * 16;
}

/** target[mask] = seed × the factors of the mask's bits. */
function fillProducts(target: usize, seed: v128, factors: usize, bits: i32): void {
  store<v128>(target, seed);
  for (let bit = 0; bit < bits; bit++) {
    const factor = load<v128>(factors + bit * 16);
    const re = splitReal(factor);
    const im = splitImaginary(factor);
    const half: usize = 16 << bit;
    for (let at = target; at < target + half; at += 16)
      store<v128>(at + half, multiplySplit(load<v128>(at), re, im));
  }
}

function storeSplit(at: usize, z: v128): void {
  store<v128>(at, splitReal(z));
  store<v128>(at, splitImaginary(z), 16);
}

function multiplyBySplitAt(z: v128, at: usize): v128 {
  return multiplySplit(z, load<v128>(at), load<v128>(at, 16));
}

/** The pair phases of an interaction phase, followed by their products inside a block. Schemes repeat their weights. */
export function interactionTable(job: Job, weight: f64): usize {
  const base = changetype<usize>(job);
  for (let slot = 0; slot < min(job.tablesMade, TABLE_SLOTS); slot++) {
    if (load<f64>(base + slot * 8, TABLE_WEIGHTS) === weight) return base + TABLES + slot * TABLE_BYTES;
  }
  const slot = job.tablesMade++ % TABLE_SLOTS;
  store<f64>(base + slot * 8, weight, TABLE_WEIGHTS);
  const table = base + TABLES + slot * TABLE_BYTES;
  for (let high = 0; high < vectorSites(job) + <i32>job.isSingle; high++) {
    for (let low = 0; low < high; low++) {
      const energy = job.ising && high < job.sites ? pairEntry(job, job.ising, high, low) : 0;
      store<v128>(pairPhase(table, high, low), cis(-weight * energy));
    }
  }
  const block = table + PAIR_PHASE_BYTES;
  storeSplit(block, complex(1, 0));
  for (let site = 0; site < blockQubits(job); site++) {
    fillProducts(scratch, complex(1, 0), pairPhase(table, site, 0), site);
    for (let mask = 0; mask < 1 << site; mask++) {
      const phase = multiplyBySplitAt(load<v128>(scratch + mask * 16), block + mask * 32);
      storeSplit(block + (mask + (1 << site)) * 32, phase);
    }
  }
  return table;
}

/** The block's table in single precision, times the dither. */
export function roundTable(job: Job): void {
  const base = changetype<usize>(job);
  const dither = load<v128>(base, DITHER);
  const block = job.table + PAIR_PHASE_BYTES;
  for (let at: usize = 0; at < 32 << blockSites(job); at += 32) {
    const first = multiplyBySplitAt(dither, block + 2 * at);
    storeSingles(base + SINGLE_TABLE + at, first, multiplyBySplitAt(dither, block + 2 * at + 32));
  }
}

export function phaseBlock(job: Job, block: i32): void {
  const base = changetype<usize>(job);
  const table = job.table;
  const sites = blockQubits(job);
  const factors = scratch + FACTORS;
  for (let site = 0; site < sites; site++)
    store<v128>(factors + site * 16, load<v128>(base + site * 16, SITE_FACTORS));
  let constant = load<v128>(base, SCALAR);
  for (let rest = block; rest !== 0; rest &= rest - 1) {
    const high = sites + ctz(rest);
    let factor = load<v128>(base + high * 16, SITE_FACTORS);
    for (let above = rest & (rest - 1); above !== 0; above &= above - 1) {
      factor = multiply(factor, load<v128>(pairPhase(table, sites + ctz(above), high)));
    }
    constant = multiply(constant, factor);
    for (let site = 0; site < sites; site++) {
      const at = factors + site * 16;
      store<v128>(at, multiply(load<v128>(at), load<v128>(pairPhase(table, high, site))));
    }
  }
  const bytes: usize = 16 << blockSites(job);
  const start = job.state + <usize>block * bytes;
  if (job.isSingle) {
    const dither = load<v128>(base, DITHER);
    fillProducts(scratch + ROW_PRODUCTS, dither, factors, 4);
    for (let at = scratch; at < scratch + 256; at += 32)
      storeSingles(at + COLUMNS, load<v128>(at, ROW_PRODUCTS), load<v128>(at, ROW_PRODUCTS + 16));
    const undone = conjugate(multiply(dither, dither));
    fillProducts(scratch + ROW_PRODUCTS, multiply(constant, undone), factors + 4 * 16, sites - 4);
    multiplySingleRows(start, bytes, base, scratch + COLUMNS, scratch + ROW_PRODUCTS);
    return;
  }
  storeSplit(scratch + COLUMNS, load<v128>(factors));
  storeSplit(scratch + COLUMNS + 32, load<v128>(factors, 16));
  storeSplit(scratch + COLUMNS + 64, multiply(load<v128>(factors), load<v128>(factors, 16)));
  fillProducts(scratch + ROW_PRODUCTS, constant, factors + 2 * 16, sites - 2);
  multiplyRows(start, bytes, table + PAIR_PHASE_BYTES);
}

/** Multiplies each row of four amplitudes by the table, by the row's factor, and by those of its two qubits. */
function multiplyRows(start: usize, bytes: usize, blockTable: usize): void {
  // Loaded, not computed here: the compiler would move a computation into the loop.
  const firstRe = load<v128>(scratch, COLUMNS);
  const firstIm = load<v128>(scratch, COLUMNS + 16);
  const secondRe = load<v128>(scratch, COLUMNS + 32);
  const secondIm = load<v128>(scratch, COLUMNS + 48);
  const bothRe = load<v128>(scratch, COLUMNS + 64);
  const bothIm = load<v128>(scratch, COLUMNS + 80);
  const signs = load<v128>(SIGNS);
  let row = scratch + ROW_PRODUCTS;
  let table = blockTable;
  // A store after each amplitude stops the compiler from loading all four first and running out of registers.
  for (let at = start; at !== start + bytes; at += 64, table += 128, row += 16) {
    const re = v128.load64_splat(row);
    const im = f64x2.mul(v128.load64_splat(row, 8), signs);
    let z = multiplySplit(load<v128>(at), load<v128>(table), load<v128>(table, 16));
    store<v128>(at, multiplySplit(z, re, im));
    z = multiplySplit(load<v128>(at, 16), load<v128>(table, 32), load<v128>(table, 48));
    store<v128>(at, multiplySplit(multiplySplit(z, re, im), firstRe, firstIm), 16);
    z = multiplySplit(load<v128>(at, 32), load<v128>(table, 64), load<v128>(table, 80));
    store<v128>(at, multiplySplit(multiplySplit(z, re, im), secondRe, secondIm), 32);
    z = multiplySplit(load<v128>(at, 48), load<v128>(table, 96), load<v128>(table, 112));
    store<v128>(at, multiplySplit(multiplySplit(z, re, im), bothRe, bothIm), 48);
  }
}
