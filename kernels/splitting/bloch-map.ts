// The one-atom propagator of one qubit of a density matrix. With ρ = (t + x σx + y σy + z σz) / 2, it keeps t and is
// a real map of (x, y, z, t), which takes a third of the work of a complex 4 × 4 matrix.
//
// The map and the damping are the rows of x, y and z, of four doubles each.

import { SIGNS, swap } from "../shared/complex";
import { scratch } from "../shared/scheduler";

const ROW_BYTES: usize = 32;
// Places in the scratch memory.
const MAP: usize = 0;
const GENERATOR: usize = 3 * ROW_BYTES;

function mapEntry(row: usize, column: usize): f64 {
  return load<f64>(scratch + row * ROW_BYTES + column * 8, MAP);
}

function addToGenerator(row: usize, column: usize, value: f64): void {
  const at = scratch + GENERATOR + row * ROW_BYTES + column * 8;
  store<f64>(at, load<f64>(at) + value);
}

export function resetBlochMap(): void {
  for (let at: usize = 0; at < 3 * ROW_BYTES; at += 8)
    store<f64>(scratch + at, at % (ROW_BYTES + 8) === 0 ? 1 : 0, MAP);
}

/** Continues the map by the exponent −i (x σx + y σy + z σz) and `duration` ns of the damping. */
export function turnBlochMap(x: f64, y: f64, z: f64, damping: usize, duration: f64): void {
  for (let at: usize = 0; at < 3 * ROW_BYTES; at += 8)
    store<f64>(scratch + at, damping ? load<f64>(damping + at) * duration : 0, GENERATOR);
  addToGenerator(0, 1, -2 * z);
  addToGenerator(1, 0, 2 * z);
  addToGenerator(0, 2, 2 * y);
  addToGenerator(2, 0, -2 * y);
  addToGenerator(1, 2, -2 * x);
  addToGenerator(2, 1, 2 * x);
  let normSquared = 0.0;
  for (let at: usize = 0; at < 3 * ROW_BYTES; at += 8) {
    const entry = load<f64>(scratch + at, GENERATOR);
    normSquared += entry * entry;
  }
  const norm = Math.sqrt(normSquared);
  const parts = Math.ceil(norm);
  for (let part = 0.0; part < parts; part++) {
    advanceColumns(scratch + MAP, 0, norm, parts);
    advanceColumns(scratch + MAP + 16, 1, norm, parts);
  }
}

function rowTimes(row: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(
    f64x2.add(f64x2.mul(a, v128.load64_splat(row)), f64x2.mul(b, v128.load64_splat(row, 8))),
    f64x2.add(f64x2.mul(c, v128.load64_splat(row, 16)), f64x2.mul(d, v128.load64_splat(row, 24))),
  );
}

/** A Taylor series of one of the generator's `parts`, on two columns of the map. `trace` is the second one's t. */
function advanceColumns(at: usize, trace: f64, norm: f64, parts: f64): void {
  const generator = scratch + GENERATOR;
  let x = load<v128>(at);
  let y = load<v128>(at, ROW_BYTES);
  let z = load<v128>(at, 2 * ROW_BYTES);
  let t = f64x2.replace_lane(f64x2(0, 0), 1, trace);
  for (let order = 1.0, bound = 1.0; bound > 1e-16; order++) {
    const factor = 1 / (order * parts);
    const nextX = inline.always(rowTimes(generator, x, y, z, t));
    const nextY = inline.always(rowTimes(generator + ROW_BYTES, x, y, z, t));
    z = f64x2.mul(inline.always(rowTimes(generator + 2 * ROW_BYTES, x, y, z, t)), f64x2.splat(factor));
    x = f64x2.mul(nextX, f64x2.splat(factor));
    y = f64x2.mul(nextY, f64x2.splat(factor));
    t = f64x2(0, 0);
    store<v128>(at, f64x2.add(load<v128>(at), x));
    store<v128>(at, f64x2.add(load<v128>(at, ROW_BYTES), y), ROW_BYTES);
    store<v128>(at, f64x2.add(load<v128>(at, 2 * ROW_BYTES), z), 2 * ROW_BYTES);
    bound *= norm * factor;
  }
}

/** Its twelve entries, row by row. */
export function copyBlochMap(target: usize): void {
  for (let at: usize = 0; at < 3 * ROW_BYTES; at += 16)
    store<v128>(target + at, load<v128>(scratch + at, MAP));
}

/** One row's factors of ρ₀₀, ρ₁₁, ρ₀₁ + ρ₁₀ and ρ₀₁ − ρ₁₀ with its parts swapped, which is y but for a sign. */
function storeRow(target: usize, row: usize, weight: v128, trace: f64): void {
  const constant = mapEntry(row, 3) + trace;
  store<v128>(target, f64x2.mul(weight, f64x2.splat(constant + mapEntry(row, 2))));
  store<v128>(target, f64x2.mul(weight, f64x2.splat(constant - mapEntry(row, 2))), 16);
  store<v128>(target, f64x2.mul(weight, f64x2.splat(mapEntry(row, 0))), 32);
  store<v128>(target, f64x2.mul(f64x2.mul(weight, load<v128>(SIGNS)), f64x2.splat(mapEntry(row, 1))), 48);
}

/** Leaves the factors that give x/2, then i y/2 with its parts swapped, then ρ₁₁ = (t − z)/2. */
export function storeBlochMap(target: usize): void {
  storeRow(target, 0, f64x2(0.5, 0.5), 0);
  storeRow(target + 64, 1, f64x2(0.5, -0.5), 0);
  storeRow(target + 128, 2, f64x2(-0.5, -0.5), -1);
}

function weighted(factors: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(
    f64x2.add(f64x2.mul(a, load<v128>(factors)), f64x2.mul(b, load<v128>(factors, 16))),
    f64x2.add(f64x2.mul(c, load<v128>(factors, 32)), f64x2.mul(d, load<v128>(factors, 48))),
  );
}

/** Maps `count` columns, whose entries lie `stride` bytes apart. Either is a whole number of the other's runs. */
export function applyBlochMap(start: usize, stride: usize, count: i32, factors: usize): void {
  for (let left = count, at = start; left > 0; left--) {
    const ground = load<v128>(at);
    const upper = load<v128>(at + stride);
    const lower = load<v128>(at + 2 * stride);
    const excited = load<v128>(at + 3 * stride);
    const x = f64x2.add(upper, lower);
    const y = swap(f64x2.sub(upper, lower));
    const population = inline.always(weighted(factors + 128, ground, excited, x, y));
    store<v128>(at + 3 * stride, population);
    store<v128>(at, f64x2.sub(f64x2.add(ground, excited), population));
    const even = inline.always(weighted(factors, ground, excited, x, y));
    const odd = swap(inline.always(weighted(factors + 64, ground, excited, x, y)));
    store<v128>(at + stride, f64x2.sub(even, odd));
    store<v128>(at + 2 * stride, f64x2.add(even, odd));
    at += 16;
    if (((at - start) & (stride - 1)) === 0) at += 3 * stride;
  }
}
