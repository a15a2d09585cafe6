// The exact propagator of one atom between two stages, as a product over the samples between them.
//
// Against a smooth drive, the 1 ns staircase makes the state ripple, and interaction phases a whole number of ns
// apart would all meet that ripple at one phase. So inside a smooth piece a one-atom propagator ends where the
// state would be without it. The next one-atom propagator undoes the shift, and their product stays exact.

import {
  complex,
  conjugate,
  imaginary,
  multiply,
  multiplySplit,
  real,
  scale,
  splitImaginary,
  splitReal,
  squaredModulus,
} from "../shared/complex";
import { scratch } from "../shared/scheduler";
import { resetBlochMap, turnBlochMap } from "./bloch-map";
import { isQubitDensity, Job, MAX_MATRIX_ENTRIES, Stage, Term } from "./job";

const MATRIX_BYTES: usize = MAX_MATRIX_ENTRIES * 16;
/** Where in the scratch memory `makePropagator` leaves a qudit's propagator, row by row. */
export const PROPAGATOR: usize = 0;
const GENERATOR: usize = MATRIX_BYTES;
const POWER: usize = 2 * MATRIX_BYTES;
const PRODUCT: usize = 3 * MATRIX_BYTES;
const HAMILTONIAN: usize = 4 * MATRIX_BYTES;

/** A qubit's propagator is e^(i·angle) [[α, −β*], [β, α*]]; these are its places in the scratch memory. */
export const ALPHA: usize = 0;
export const BETA: usize = 16;
export const ANGLE: usize = 32;
/** And of a list of the terms that act on it: each one's share of (y, −x) and of (mean, −z), and its samples. */
const LISTED_TERMS: usize = 64;
const LISTED_BYTES: usize = 48;
const MAX_LISTED_TERMS = 1024;
/** Of cos r and of sin(r) / r side by side, in powers of r². Under r² = 0.01 they reach machine precision. */
// biome-ignore format: one line for each power
const SERIES = memory.data<f64>([
  1, 1,
  -1.0 / 2, -1.0 / 6,
  1.0 / 24, 1.0 / 120,
  -1.0 / 720, -1.0 / 5040,
  1.0 / 40320, 1.0 / 362880,
]);

export function makePropagator(job: Job, group: i32, stage: Stage): void {
  setIdentity(job);
  const first = <i32>stage.first;
  const last = <i32>stage.last;
  const wasSmooth = job.last > job.first;
  const isSmooth = last > first;
  let sample = <i32>job.time;
  const fraction = job.time - sample;
  const endSample = <i32>stage.time;
  let endFraction = stage.time - endSample;

  if (wasSmooth) {
    evolve(job, group, sample, -fraction, -ripple(fraction), job.first, job.last);
  } else if (endSample === sample && !isSmooth) {
    endFraction -= fraction;
  } else if (endSample > sample) {
    evolve(job, group, sample++, 1 - fraction, 0, 0, 0);
  } else if (fraction !== 0) {
    evolve(job, group, sample, -fraction, 0, 0, 0);
  }
  if (job.isQubits && job.termCount <= MAX_LISTED_TERMS && sample < endSample) {
    evolveQubitSamples(job, group, sample, endSample);
    sample = endSample;
  }
  while (sample < endSample) evolve(job, group, sample++, 1, 0, 0, 0);
  while (sample > endSample) evolve(job, group, --sample, -1, 0, 0, 0);
  if (isSmooth) evolve(job, group, sample, endFraction, ripple(endFraction), first, last);
  else if (endFraction !== 0) evolve(job, group, sample, endFraction, 0, 0, 0);
}

/** Call it when every group has been propagated to the stage. */
export function arrive(job: Job, stage: Stage): void {
  job.time = stage.time;
  job.first = <i32>stage.first;
  job.last = <i32>stage.last;
}

/** The integral of a unit slope less its staircase, shifted to have no mean. */
function ripple(fraction: f64): f64 {
  return (fraction * fraction - fraction) / 2 + 1.0 / 12;
}

function setIdentity(job: Job): void {
  if (job.isQubits) {
    store<v128>(scratch, complex(1, 0), ALPHA);
    store<v128>(scratch, complex(0, 0), BETA);
    store<f64>(scratch, 0, ANGLE);
    return;
  }
  if (isQubitDensity(job)) {
    resetBlochMap();
    return;
  }
  const width = job.width;
  memory.fill(scratch + PROPAGATOR, 0, width * width * 16);
  for (let row = 0; row < width; row++) store<f64>(scratch + row * (width + 1) * 16, 1, PROPAGATOR);
}

/** The integral of one term: its sample for `duration`, plus `slopeShare` of its slope. */
function termArea(term: Term, sample: i32, duration: f64, slopeShare: f64, first: i32, last: i32): f64 {
  const area = load<f64>(term.values + sample * 8) * duration;
  if (slopeShare === 0) return area;
  const before = max(sample - 1, first);
  const after = min(sample + 1, last);
  const rise = load<f64>(term.values + after * 8) - load<f64>(term.values + before * 8);
  return area + (slopeShare * rise) / (after - before);
}

function termAt(job: Job, index: i32): Term {
  return changetype<Term>(job.terms + index * offsetof<Term>());
}

function weightOf(job: Job, group: i32, term: i32): f64 {
  return load<f64>(job.groupWeights + (group * job.termCount + term) * 8);
}

function evolve(
  job: Job,
  group: i32,
  sample: i32,
  duration: f64,
  slopeShare: f64,
  first: i32,
  last: i32,
): void {
  if (job.isQubits || isQubitDensity(job)) evolveQubit(job, group, sample, duration, slopeShare, first, last);
  else evolveQudit(job, group, sample, duration, slopeShare, first, last);
}

function evolveQubit(
  job: Job,
  group: i32,
  sample: i32,
  duration: f64,
  slopeShare: f64,
  first: i32,
  last: i32,
): void {
  // The exponent is −i (mean + x σx + y σy + z σz).
  let x = 0.0;
  let y = 0.0;
  let z = 0.0;
  let mean = 0.0;
  for (let index = 0; index < job.termCount; index++) {
    const term = termAt(job, index);
    const area =
      weightOf(job, group, index) * inline.always(termArea(term, sample, duration, slopeShare, first, last));
    if (term.row === term.column) {
      mean += area / 2;
      z += term.row === 0 ? area / 2 : -area / 2;
    } else if (term.isImaginary) {
      y += term.row === 0 ? -area : area;
    } else {
      x += area;
    }
  }
  if (!job.isQubits) {
    turnBlochMap(x, y, z, job.damping, duration);
    return;
  }
  turnQubit(complex(y, -x), complex(mean, -z));
}

/** Whole samples, which are most of the work for a small register whose atoms each have a drive of their own. */
function evolveQubitSamples(job: Job, group: i32, from: i32, to: i32): void {
  const list = scratch + LISTED_TERMS;
  let end = list;
  for (let index = 0; index < job.termCount; index++) {
    const term = termAt(job, index);
    const weight = weightOf(job, group, index);
    if (weight === 0) continue;
    const sign = term.row === 0 ? -1.0 : 1.0;
    const coupling = term.isImaginary ? complex(sign * weight, 0) : complex(0, -weight);
    const isLevel = term.row === term.column;
    store<v128>(end, isLevel ? complex(0, 0) : coupling);
    store<v128>(end, isLevel ? complex(weight / 2, (sign * weight) / 2) : complex(0, 0), 16);
    store<usize>(end, term.values, 32);
    end += LISTED_BYTES;
  }
  for (let offset = <usize>from * 8; offset < <usize>to * 8; offset += 8) {
    let coupling = f64x2(0, 0);
    let levels = f64x2(0, 0);
    for (let at = list; at < end; at += LISTED_BYTES) {
      const value = v128.load64_splat(load<usize>(at, 32) + offset);
      coupling = f64x2.add(coupling, f64x2.mul(value, load<v128>(at)));
      levels = f64x2.add(levels, f64x2.mul(value, load<v128>(at, 16)));
    }
    inline.always(turnQubit(coupling, levels));
  }
}

/** Continues a qubit's propagator by the exponent with (y, −x) and (mean, −z). */
function turnQubit(coupling: v128, levels: v128): void {
  const square = squaredModulus(coupling) + imaginary(levels) * imaginary(levels);
  let cosineAndSinc: v128;
  if (square < 0.01) {
    const r2 = f64x2.splat(square);
    const r4 = f64x2.mul(r2, r2);
    const low = f64x2.add(load<v128>(SERIES), f64x2.mul(r2, load<v128>(SERIES, 16)));
    const middle = f64x2.add(load<v128>(SERIES, 32), f64x2.mul(r2, load<v128>(SERIES, 48)));
    cosineAndSinc = f64x2.add(low, f64x2.mul(r4, f64x2.add(middle, f64x2.mul(r4, load<v128>(SERIES, 64)))));
  } else {
    const angle = Math.sqrt(square);
    cosineAndSinc = complex(Math.cos(angle), Math.sin(angle) / angle);
  }
  const a = f64x2.mul(f64x2.replace_lane(levels, 0, 1), cosineAndSinc);
  const b = f64x2.mul(coupling, v128.shuffle<f64>(cosineAndSinc, cosineAndSinc, 1, 1));
  const aRe = splitReal(a);
  const aIm = splitImaginary(a);
  const bRe = splitReal(b);
  const bIm = splitImaginary(b);
  const alpha = load<v128>(scratch, ALPHA);
  const beta = load<v128>(scratch, BETA);
  store<v128>(
    scratch,
    f64x2.sub(multiplySplit(alpha, aRe, aIm), multiplySplit(beta, bRe, f64x2.neg(bIm))),
    ALPHA,
  );
  store<v128>(
    scratch,
    f64x2.add(multiplySplit(alpha, bRe, bIm), multiplySplit(beta, aRe, f64x2.neg(aIm))),
    BETA,
  );
  store<f64>(scratch, load<f64>(scratch, ANGLE) - real(levels), ANGLE);
}

function evolveQudit(
  job: Job,
  group: i32,
  sample: i32,
  duration: f64,
  slopeShare: f64,
  first: i32,
  last: i32,
): void {
  const levels = job.levels;
  const hamiltonian = scratch + HAMILTONIAN;
  for (let entry = 0; entry < levels * levels; entry++) store<v128>(hamiltonian + entry * 16, complex(0, 0));
  for (let index = 0; index < job.termCount; index++) {
    const term = termAt(job, index);
    const area = weightOf(job, group, index) * termArea(term, sample, duration, slopeShare, first, last);
    const value = term.isImaginary ? complex(0, area) : complex(area, 0);
    addTo(hamiltonian, term.row * levels + term.column, value);
    if (term.row !== term.column) addTo(hamiltonian, term.column * levels + term.row, conjugate(value));
  }
  buildGenerator(job, hamiltonian, duration);
  applyExponential(job.width);
}

function addTo(matrix: usize, entry: i32, value: v128): void {
  store<v128>(matrix + entry * 16, f64x2.add(load<v128>(matrix + entry * 16), value));
}

/** −iH for a vector, −i[H, ·] for a density matrix, and the damping. */
function buildGenerator(job: Job, hamiltonian: usize, duration: f64): void {
  const levels = job.levels;
  const width = job.width;
  const generator = scratch + GENERATOR;
  for (let entry = 0; entry < width * width; entry++) {
    const damping = job.damping ? scale(load<v128>(job.damping + entry * 16), duration) : complex(0, 0);
    store<v128>(generator + entry * 16, damping);
  }
  for (let row = 0; row < levels; row++) {
    for (let column = 0; column < levels; column++) {
      const entry = load<v128>(hamiltonian + (row * levels + column) * 16);
      const value = complex(imaginary(entry), -real(entry));
      if (width === levels) {
        addTo(generator, row * width + column, value);
        continue;
      }
      for (let other = 0; other < levels; other++) {
        addTo(generator, (row * levels + other) * width + column * levels + other, value);
        addTo(generator, (other * levels + row) * width + other * levels + column, conjugate(value));
      }
    }
  }
}

/** Multiplies the propagator by the generator's exponential: a Taylor series, in parts of norm under 1. */
function applyExponential(width: i32): void {
  const entries = width * width;
  const generator = scratch + GENERATOR;
  const propagator = scratch + PROPAGATOR;
  let normSquared = 0.0;
  for (let entry = 0; entry < entries; entry++)
    normSquared += squaredModulus(load<v128>(generator + entry * 16));
  const norm = Math.sqrt(normSquared);
  const parts = Math.ceil(norm);
  for (let part = 0.0; part < parts; part++) {
    let power = propagator;
    let product = scratch + PRODUCT;
    let bound = 1.0;
    for (let order = 1; bound > 1e-16; order++) {
      multiplyMatrices(product, generator, power, width, 1 / (order * parts));
      for (let entry = 0; entry < entries; entry++)
        addTo(propagator, entry, load<v128>(product + entry * 16));
      power = product;
      product = scratch + (order & 1 ? POWER : PRODUCT);
      bound *= norm / (order * parts);
    }
  }
}

/** target = factor · left · right, where `left` is mostly zeros. */
function multiplyMatrices(target: usize, left: usize, right: usize, width: i32, factor: f64): void {
  for (let row = 0; row < width; row++) {
    for (let column = 0; column < width; column++)
      store<v128>(target + (row * width + column) * 16, complex(0, 0));
    for (let inner = 0; inner < width; inner++) {
      const entry = load<v128>(left + (row * width + inner) * 16);
      if (!v128.any_true(f64x2.ne(entry, complex(0, 0)))) continue;
      const scaled = scale(entry, factor);
      for (let column = 0; column < width; column++) {
        addTo(
          target,
          row * width + column,
          multiply(load<v128>(right + (inner * width + column) * 16), scaled),
        );
      }
    }
  }
}
