// The pair terms, for sites of any width. A density matrix's site is ket level × levels + bra level.

import {
  cis,
  complex,
  conjugate,
  multiply,
  multiplySplit,
  splitImaginary,
  splitReal,
  swap,
} from "../shared/complex";
import { scratch } from "../shared/scheduler";
import { isQubitDensity, Job, pairEntry, Stage } from "./job";

export const MAX_CHUNK_ENTRIES = 4096;
// Places in the scratch memory.
const KET_PHASES: usize = 0;
const BRA_PHASES: usize = KET_PHASES + MAX_CHUNK_ENTRIES * 16;
const ENERGIES: usize = BRA_PHASES + MAX_CHUNK_ENTRIES * 16;
const STIFF_ENERGIES: usize = ENERGIES + MAX_CHUNK_ENTRIES * 8;
const MASKS: usize = STIFF_ENERGIES + MAX_CHUNK_ENTRIES * 8;
export const INTERACTION_SCRATCH_BYTES: usize = MASKS + MAX_CHUNK_ENTRIES * 4;

export function power(width: i32, sites: i32): i32 {
  let entries = 1;
  for (let site = 0; site < sites; site++) entries *= width;
  return entries;
}

export function quditChunkSites(job: Job): i32 {
  let sites = 0;
  while (sites < job.sites && power(job.width, sites + 1) <= MAX_CHUNK_ENTRIES) sites++;
  return sites;
}

export function quditChunkCount(job: Job): i32 {
  return power(job.width, job.sites - quditChunkSites(job));
}

function ketIsExcited(job: Job, digit: i32): i32 {
  return <i32>((job.width === job.levels ? digit : digit / job.levels) === job.isingLevel);
}

function braIsExcited(job: Job, digit: i32): i32 {
  return <i32>(digit % job.levels === job.isingLevel);
}

function field(job: Job, matrix: usize, site: i32, excited: i32): f64 {
  let sum = 0.0;
  for (let rest = excited; rest !== 0; rest &= rest - 1) sum += pairEntry(job, matrix, site, ctz(rest));
  return sum;
}

/** target[mask] = the energy when the sites in `above` and the mask's low sites are excited. */
function fillEnergies(job: Job, matrix: usize, above: i32, sites: i32, target: usize): void {
  let energy = 0.0;
  for (let rest = above; rest !== 0; rest &= rest - 1)
    energy += field(job, matrix, ctz(rest), rest & (rest - 1));
  store<f64>(target, energy);
  for (let site = 0; site < sites; site++) {
    const half = target + (8 << site);
    store<f64>(half, field(job, matrix, site, above));
    for (let mask = 1; mask < 1 << site; mask++) {
      store<f64>(
        half + mask * 8,
        load<f64>(half + (mask & (mask - 1)) * 8) + pairEntry(job, matrix, site, ctz(mask)),
      );
    }
    for (let mask = 0; mask < 1 << site; mask++) {
      store<f64>(half + mask * 8, load<f64>(half + mask * 8) + load<f64>(target + mask * 8));
    }
  }
}

/**
 * Stiff pairs get the Cayley form of their phase. It tends to −1 instead of winding, so no step
 * resonates with them, and it keeps their second-order shifts. A weight of 0 drops their states.
 */
function stiffPhase(energy: f64, weight: f64): v128 {
  if (weight === 0) return complex(0, 0);
  const x = (energy * weight) / 2;
  return complex((1 - x * x) / (1 + x * x), (-2 * x) / (1 + x * x));
}

function fillPhases(job: Job, above: i32, sites: i32, weight: f64, target: usize): void {
  fillEnergies(job, job.ising, above, sites, scratch + ENERGIES);
  if (job.stiff) fillEnergies(job, job.stiff, above, sites, scratch + STIFF_ENERGIES);
  for (let mask = 0; mask < 1 << sites; mask++) {
    let phase = cis(-weight * load<f64>(scratch + mask * 8, ENERGIES));
    const stiffEnergy = job.stiff ? load<f64>(scratch + mask * 8, STIFF_ENERGIES) : 0;
    if (stiffEnergy !== 0) phase = multiply(phase, stiffPhase(stiffEnergy, weight));
    store<v128>(target + mask * 16, phase);
  }
}

/** For each entry of a chunk, its excited sites: the ket's in the low half of a word, the bra's in the high. */
function fillMasks(job: Job, sites: i32): void {
  store<u32>(scratch, 0, MASKS);
  for (let site = 0, size = 1; site < sites; site++, size *= job.width) {
    for (let digit = job.width - 1; digit >= 0; digit--) {
      const bits = (ketIsExcited(job, digit) | (braIsExcited(job, digit) << 16)) << site;
      for (let entry = 0; entry < size; entry++) {
        store<u32>(scratch + (digit * size + entry) * 4, load<u32>(scratch + entry * 4, MASKS) | bits, MASKS);
      }
    }
  }
}

/** The bits of an offset alternate between the bra and the ket, so each is counted under its own mask. */
function interactQubitDensity(start: usize, sites: i32): void {
  const bras = scratch + ENERGIES;
  for (let mask = 0; mask < 1 << sites; mask++) {
    const phase = conjugate(load<v128>(scratch + mask * 16, BRA_PHASES));
    store<v128>(bras + mask * 32, splitReal(phase));
    store<v128>(bras + mask * 32, splitImaginary(phase), 16);
  }
  // The lowest site's four entries are done together.
  const braBits: usize = 0x55555540 & ((16 << (2 * sites)) - 1);
  const ketBits = braBits << 1;
  for (let pair = 0, ket: usize = 0; pair < 1 << (sites - 1); pair++, ket = (ket - ketBits) & ketBits) {
    const ground = load<v128>(scratch + pair * 32, KET_PHASES);
    const excited = load<v128>(scratch + pair * 32, KET_PHASES + 16);
    multiplyKetRow(
      start + ket,
      braBits,
      bras,
      splitReal(ground),
      splitImaginary(ground),
      splitReal(excited),
      splitImaginary(excited),
    );
  }
}

function multiplyKetRow(
  start: usize,
  braBits: usize,
  bras: usize,
  re0: v128,
  im0: v128,
  re1: v128,
  im1: v128,
): void {
  let offset: usize = 0;
  let bra = bras;
  do {
    const at = start + offset;
    let re = load<v128>(bra);
    let im = load<v128>(bra, 16);
    store<v128>(at, multiplySplit(multiplySplit(load<v128>(at), re, im), re0, im0));
    store<v128>(at, multiplySplit(multiplySplit(load<v128>(at, 32), re, im), re1, im1), 32);
    re = load<v128>(bra, 32);
    im = load<v128>(bra, 48);
    store<v128>(at, multiplySplit(multiplySplit(load<v128>(at, 16), re, im), re0, im0), 16);
    store<v128>(at, multiplySplit(multiplySplit(load<v128>(at, 48), re, im), re1, im1), 48);
    bra += 64;
    offset = (offset - braBits) & braBits;
  } while (offset !== 0);
}

export function interactChunk(chunk: i32, base: usize, stageAddress: usize, _unused: usize): void {
  const job = changetype<Job>(base);
  const weight = changetype<Stage>(stageAddress).weight;
  const sites = quditChunkSites(job);
  const isDensity = job.width !== job.levels;
  let ketAbove = 0;
  let braAbove = 0;
  for (let site = sites, rest = chunk; site < job.sites; site++, rest /= job.width) {
    ketAbove |= ketIsExcited(job, rest % job.width) << site;
    braAbove |= braIsExcited(job, rest % job.width) << site;
  }
  fillPhases(job, ketAbove, sites, weight, scratch + KET_PHASES);
  if (isDensity) fillPhases(job, braAbove, sites, weight, scratch + BRA_PHASES);
  const entries = power(job.width, sites);
  const start = job.state + <usize>chunk * entries * 16;
  if (isQubitDensity(job) && job.isingLevel === 1) {
    interactQubitDensity(start, sites);
    return;
  }
  fillMasks(job, sites);
  const tables = scratch;
  for (let entry = 0; entry < entries; entry++) {
    const masks = load<u32>(tables + entry * 4, MASKS);
    let z = multiply(load<v128>(start + entry * 16), load<v128>(tables + (masks & 0xffff) * 16, KET_PHASES));
    if (isDensity) z = multiply(z, conjugate(load<v128>(tables + (masks >>> 16) * 16, BRA_PHASES)));
    store<v128>(start + entry * 16, z);
  }
}

/** Which exchange gate a task applies. */
export function exchangeGate(low: i32, high: i32, isBra: bool, isLead: bool): usize {
  return low | (high << 8) | ((<i32>isBra) << 16) | ((<i32>isLead) << 17);
}

/** Swaps levels 0 and 1 between two sites in part, over one chunk's worth of the state. */
export function exchangeChunk(chunk: i32, base: usize, stageAddress: usize, gate: usize): void {
  const job = changetype<Job>(base);
  const stage = changetype<Stage>(stageAddress);
  const low = <i32>gate & 0xff;
  const high = (<i32>gate >> 8) & 0xff;
  const isBra = (gate >> 16) & 1;
  const weight = gate >> 17 ? stage.lead : stage.weight - stage.lead;
  const turn = cis((isBra ? weight : -weight) * pairEntry(job, job.exchange, low, high));
  const cosine = f64x2.splat(f64x2.extract_lane(turn, 0));
  const sine = complex(-f64x2.extract_lane(turn, 1), f64x2.extract_lane(turn, 1));

  const levels = job.levels;
  const digit = isBra ? 1 : job.width / levels;
  const lowStride = power(job.width, low) * digit;
  const highStride = power(job.width, high) * digit;
  const between = highStride / (lowStride * levels);
  const count = power(job.width, quditChunkSites(job)) / (levels * levels);
  let inner = (chunk * count) % lowStride;
  let middle = ((chunk * count) / lowStride) % between;
  const outer = (chunk * count) / lowStride / between;
  let at = job.state + <usize>(inner + (middle * lowStride + outer * highStride) * levels) * 16;
  for (let step = 0; step < count; step++) {
    const a = load<v128>(at + lowStride * 16);
    const b = load<v128>(at + highStride * 16);
    store<v128>(at + lowStride * 16, f64x2.add(f64x2.mul(a, cosine), f64x2.mul(swap(b), sine)));
    store<v128>(at + highStride * 16, f64x2.add(f64x2.mul(b, cosine), f64x2.mul(swap(a), sine)));
    at += 16;
    if (++inner < lowStride) continue;
    inner = 0;
    at += (levels - 1) * lowStride * 16;
    if (++middle < between) continue;
    middle = 0;
    at += (levels - 1) * highStride * 16;
  }
}
