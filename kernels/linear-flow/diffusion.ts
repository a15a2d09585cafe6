// Continuous measurement. Up to its norm, the state obeys dy = (A + Σ M (m − M/2)) y dt + Σ M y ∘ dW in
// Stratonovich's sense, where m is the mean signal of the monitor M. The drift is interrupted by kicks exp(M ΔW),
// two in each pair of steps, at its Gauss points. That is of second order in means, and of order 3/2 along a path
// if the monitors commute (the splitting of Foster, dos Reis and Strange, 2024).
import { complex, imaginary, real } from "../shared/complex";
import { outputTime, record } from "./path";
import { DIVERGED, Diffusion, FINISHED, Job, Matrix, matrixAt, Path, RUNNING } from "./records";
import { normOnPiece, piecePolynomial } from "./series";
import { addProduct, applyMatrix, fillMirrors, polynomialAt, scaleInto, squaredNorm } from "./vectors";

/** The products of a matrix and a vector in one step, roughly. */
const PRODUCTS_PER_STEP = 16;
/** Where the first kick falls in a pair of steps, in steps. */
const GAUSS_POINT: f64 = 0.42264973081037427;
const MAX_TERMS = 200;
/** A piece of a coefficient gets at least this many steps, or no comparison would show their error. */
const STEPS_PER_PIECE: f64 = 4;

// The vectors of a path's series, after the state.
const SLOPE = 1;
const STAGE = 2;
const SUM = 3;
const IMAGE = 4;
const SECOND_IMAGE = 5;

/** After the observed values, each output holds (∫ m dt, ΔW) of each monitor since the output before. */
export function diffuse(job: Job, path: Path): void {
  if (path.status !== RUNNING) return;
  const setup = changetype<Diffusion>(job.diffusion);
  const count = setup.monitorCount;
  if (path.nextOutput === 0) record(job, path, 0, 0);
  for (let products = 0; path.nextOutput < job.timeCount; products += PRODUCTS_PER_STEP) {
    if (products >= job.productsPerTask) return;
    const start = outputTime(job, path, path.nextOutput - 1);
    const end = outputTime(job, path, path.nextOutput);
    // A multiple of four, so that a path of stride 2 has whole pairs too.
    const steps = 4 * i32(Math.ceil((end - start) / (4 * setup.step) - 1e-9));
    const length = (end - start) / f64(max(steps, 1));
    const signals = path.values + 16 * (job.valueCount * (path.nextOutput + 1) - count);
    if (path.substep === 0) memory.fill(signals, 0, 16 * count);
    const isLast = path.substep >= steps;
    const isSecond = ((path.substep / path.stride) & 1) === 1;
    const place = f64(path.substep) + f64(path.stride) * (isSecond ? 1 - GAUSS_POINT : GAUSS_POINT);
    drift(job, path, isLast ? end : start + place * length, signals);
    for (let k = 0; k < count && !isLast; k++) {
      // Monitors that do not commute take turns to go first.
      const monitor = isSecond ? count - 1 - k : k;
      const increment = sqrt(length) * noise(path, monitor, count, isSecond);
      kick(job, path, matrixAt(setup.monitors, monitor), increment, job.errorRate * length);
      store<f64>(signals + 16 * monitor, load<f64>(signals + 16 * monitor, 8) + increment, 8);
    }
    const weight =
      setup.traceStride === 0 ? sqrt(squaredNorm(path.series, job.vectorBytes)) : trace(job, path.series);
    if (!(weight > 0 && weight < Infinity)) {
      path.status = DIVERGED;
      return;
    }
    scaleInto(path.series, job.vectorBytes, 1 / weight, path.series);
    path.substep = isLast ? 0 : path.substep + path.stride;
    if (isLast) record(job, path, 0, 0);
    else path.steps += path.stride;
  }
  path.status = FINISHED;
}

/** Runge and Kutta's classical steps, which end at each edge of the coefficients' pieces. */
function drift(job: Job, path: Path, until: f64, signals: usize): void {
  const setup = changetype<Diffusion>(job.diffusion);
  const bytes = job.vectorBytes;
  const state = path.series;
  const slope = state + SLOPE * bytes;
  const stage = state + STAGE * bytes;
  const sum = state + SUM * bytes;
  while (path.time < until) {
    while (load<f64>(path.edges + 8 * path.piece, 8) <= path.time) path.piece++;
    const edge = load<f64>(path.edges + 8 * path.piece, 8);
    const start = path.time;
    let end = min(until, edge);
    if (job.termCount > 0) {
      const width = edge - load<f64>(path.edges + 8 * path.piece);
      const longest =
        f64(path.stride) * min(width / STEPS_PER_PIECE, (2 * setup.reach) / normOnPiece(job, path));
      if (start + longest < end && start + longest > start) end = start + longest;
    }
    const h = end - start;
    slopeAt(job, path, start, state, h / 6, signals);
    advanceStage(state, slope, state, h / 6, h / 2, sum, stage, bytes);
    slopeAt(job, path, start + h / 2, stage, h / 3, signals);
    advanceStage(state, slope, sum, h / 3, h / 2, sum, stage, bytes);
    slopeAt(job, path, start + h / 2, stage, h / 3, signals);
    advanceStage(state, slope, sum, h / 3, h, sum, stage, bytes);
    slopeAt(job, path, end, stage, h / 6, signals);
    mix(state, 1, sum, h / 6, slope, bytes);
    path.time = end;
  }
}

/** sum = before + weight · slope, and stage = state + lead · slope. */
function advanceStage(
  state: usize,
  slope: usize,
  before: usize,
  weight: f64,
  lead: f64,
  sum: usize,
  stage: usize,
  bytes: usize,
): void {
  const weights = f64x2.splat(weight);
  const leads = f64x2.splat(lead);
  for (let at: usize = 0; at < bytes; at += 16) {
    const k = v128.load(slope + at);
    v128.store(sum + at, f64x2.add(v128.load(before + at), f64x2.mul(weights, k)));
    v128.store(stage + at, f64x2.add(v128.load(state + at), f64x2.mul(leads, k)));
  }
}

/** Leaves the drift of `state` in SLOPE, and adds `weight` times each mean signal to `signals`. */
function slopeAt(job: Job, path: Path, time: f64, state: usize, weight: f64, signals: usize): void {
  const setup = changetype<Diffusion>(job.diffusion);
  const bytes = job.vectorBytes;
  const slope = path.series + SLOPE * bytes;
  const image = path.series + IMAGE * bytes;
  applyMatrix(job.constant, state, slope, 1, false);
  for (let term = 0; term < job.termCount; term++)
    addProduct(matrixAt(job.terms, term), state, slope, coefficient(job, path, term, time), path.work);
  const size = setup.traceStride === 0 ? squaredNorm(state, bytes) / 2 : trace(job, state);
  for (let k = 0; k < setup.monitorCount; k++) {
    const monitor = matrixAt(setup.monitors, k);
    applyMonitor(job, path, monitor, time, state, image, 1, false);
    fillMirrors(job.mirrors, job.mirrorCount, image);
    const mean = (setup.traceStride === 0 ? realProduct(state, image, bytes) : trace(job, image)) / size;
    store<f64>(signals + 16 * k, load<f64>(signals + 16 * k) + weight * mean);
    mix(image, mean, state, -0.5, image, bytes);
    applyMonitor(job, path, monitor, time, image, slope, 1, true);
  }
  fillMirrors(job.mirrors, job.mirrorCount, slope);
}

/** y ← exp(increment · M) y, by its series. */
function kick(job: Job, path: Path, monitor: Matrix, increment: f64, allowed: f64): void {
  const bytes = job.vectorBytes;
  const negligible = allowed * allowed * squaredNorm(path.series, bytes);
  let term = path.series;
  for (let n = 1; n <= MAX_TERMS; n++) {
    const next = path.series + (n & 1 ? IMAGE : SECOND_IMAGE) * bytes;
    applyMonitor(job, path, monitor, path.time, term, next, increment / f64(n), false);
    fillMirrors(job.mirrors, job.mirrorCount, next);
    term = next;
    if (accumulate(path.series, term, bytes) <= negligible) return;
  }
}

function applyMonitor(
  job: Job,
  path: Path,
  monitor: Matrix,
  time: f64,
  source: usize,
  target: usize,
  factor: f64,
  accumulates: bool,
): void {
  applyMatrix(monitor, source, target, factor, accumulates);
  for (let next = monitor.next; next !== 0; next = changetype<Matrix>(next).next) {
    const part = changetype<Matrix>(next);
    const amplitude = f64x2.mul(coefficient(job, path, part.amplitudeTerm, time), complex(factor, factor));
    addProduct(part, source, target, amplitude, path.work);
  }
}

function coefficient(job: Job, path: Path, term: i32, time: f64): v128 {
  const start = load<f64>(path.edges + 8 * path.piece);
  const width = load<f64>(path.edges + 8 * path.piece, 8) - start;
  return polynomialAt(piecePolynomial(job, path, term), (2 * (time - start)) / width - 1);
}

/** target = a · x + b · y */
function mix(target: usize, a: f64, x: usize, b: f64, y: usize, bytes: usize): void {
  const first = f64x2.splat(a);
  const second = f64x2.splat(b);
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(
      target + at,
      f64x2.add(f64x2.mul(first, v128.load(x + at)), f64x2.mul(second, v128.load(y + at))),
    );
}

/** sum += term. Returns the squared norm of the term. */
function accumulate(sum: usize, term: usize, bytes: usize): f64 {
  let squares = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const z = v128.load(term + at);
    v128.store(sum + at, f64x2.add(v128.load(sum + at), z));
    squares = f64x2.add(squares, f64x2.mul(z, z));
  }
  return real(squares) + imaginary(squares);
}

/** Re ⟨x|y⟩ */
function realProduct(x: usize, y: usize, bytes: usize): f64 {
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16)
    sum = f64x2.add(sum, f64x2.mul(v128.load(x + at), v128.load(y + at)));
  return real(sum) + imaginary(sum);
}

function trace(job: Job, density: usize): f64 {
  const stride = changetype<Diffusion>(job.diffusion).traceStride;
  let sum: f64 = 0;
  for (let at: usize = 0; at < job.vectorBytes; at += stride) sum += load<f64>(density + at);
  return sum;
}

/** A kick's ΔW over the root of the step. A pair of stride 2 has the same ∫ dW and ∫ W dt as the two that it replaces. */
function noise(path: Path, monitor: i32, count: i32, isSecond: bool): f64 {
  if (path.stride === 1) return normal(path, u64(path.steps) * u64(count) + u64(monitor));
  let sum: f64 = 0;
  for (let k = 0, first = path.steps - (isSecond ? 2 : 0); k < 4; k++) {
    const lead = (k & 1 ? -0.25 : 0.25) + (k & 2 ? -0.25 : 0.25) * Math.sqrt(3);
    sum += (isSecond ? 0.5 - lead : 0.5 + lead) * normal(path, u64(first + k) * u64(count) + u64(monitor));
  }
  return sum;
}

/** The path's normal number at an index, by Box and Muller from SplitMix64. */
function normal(path: Path, index: u64): f64 {
  const seed = scramble(reinterpret<u64>(path.threshold));
  return sqrt(-2 * Math.log(uniform(seed, 2 * index))) * Math.cos(2 * Math.PI * uniform(seed, 2 * index + 1));
}

/** In (0, 1]. */
function uniform(seed: u64, index: u64): f64 {
  return f64((scramble(seed + index * wide(0x9e3779b9, 0x7f4a7c15)) >> 11) + 1) / 9007199254740992.0;
}

function scramble(word: u64): u64 {
  word = (word ^ (word >> 30)) * wide(0xbf58476d, 0x1ce4e5b9);
  word = (word ^ (word >> 27)) * wide(0x94d049bb, 0x133111eb);
  return word ^ (word >> 31);
}

function wide(high: u32, low: u32): u64 {
  return (u64(high) << 32) | u64(low);
}
