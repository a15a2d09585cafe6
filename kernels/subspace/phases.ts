// The diagonal. Each state has an energy of its own, so its phase comes from a table of roots of unity
// and a short series for the rest of the angle, two states at a time.

import { multiplySplit, SIGNS } from "../shared/complex";
import { scratch } from "../shared/scheduler";
import { addressOf, amplitudeAt, Block, integerAt, Job, turnOf } from "./job";

export const ROOTS = 256;
export const STEP: f64 = (2 * Math.PI) / ROOTS;
const MAX_BLOCK = 2048;
export const PHASES: usize = 0;
const FACTORS: usize = 8 * (MAX_BLOCK + 8);
export const REAL_PARTS: usize = 2 * FACTORS;
export const IMAGINARY_PARTS: usize = 3 * FACTORS;
export const SCRATCH_BYTES: usize = 4 * FACTORS;

/** Adding this rounds to a whole number and leaves it in the low bits. */
export const ROUNDER: f64 = 6755399441055744;
// Loaded, since V8 builds a vector constant anew at every use.
// biome-ignore format: one constant a line
const CONSTANTS = memory.data<f64>([
  ROUNDER, ROUNDER,
  1, 1,
  -(STEP * STEP) / 2, -(STEP * STEP) / 2,
  (STEP * STEP * STEP * STEP) / 24, (STEP * STEP * STEP * STEP) / 24,
  -(STEP * STEP * STEP * STEP * STEP * STEP) / 720, -(STEP * STEP * STEP * STEP * STEP * STEP) / 720,
  STEP, STEP,
  -(STEP * STEP * STEP) / 6, -(STEP * STEP * STEP) / 6,
  (STEP * STEP * STEP * STEP * STEP) / 120, (STEP * STEP * STEP * STEP * STEP) / 120,
], 16);

function constant(index: i32): v128 {
  return load<v128>(CONSTANTS + 16 * index);
}

function series(square: v128, first: i32): v128 {
  const inner = f64x2.add(constant(first + 1), f64x2.mul(square, constant(first + 2)));
  return f64x2.add(constant(first), f64x2.mul(square, inner));
}

/** Leaves in the scratch memory what the inner sites add to each state of blocks of this shape. */
export function tabulateShape(job: Job, block: Block, stage: usize): void {
  const tree = addressOf(job, block.tree + 1);
  store<f64>(scratch, 0, PHASES);
  store<f64>(scratch, 1, FACTORS);
  for (let index = 1, size = integerAt(job, block.tree); index < size; index++) {
    const parent = scratch + 8 * load<u16>(tree + 4 * index);
    const turn = turnOf(stage, load<u16>(tree + 4 * index, 2));
    store<f64>(scratch + 8 * index, load<f64>(parent, PHASES) + ROOTS * turn.phase, PHASES);
    store<f64>(scratch + 8 * index, load<f64>(parent, FACTORS) * turn.factor, FACTORS);
  }
}

/** Angles are in steps between the roots: `phase` for the whole block, and `time` for a unit of energy. */
export function applyDiagonal(job: Job, block: Block, phase: v128, time: v128, factor: v128): void {
  const states = integerAt(job, block.tree);
  const roots = job.roots;
  let energies = job.energies + 8 * <usize>block.start;
  let table = scratch;
  for (let left = states; left > 0; left -= 2, energies += 16, table += 16) {
    const angle = f64x2.add(
      f64x2.add(phase, load<v128>(table, PHASES)),
      f64x2.mul(time, load<v128>(energies)),
    );
    const rounded = f64x2.add(angle, constant(0));
    const rest = f64x2.sub(angle, f64x2.sub(rounded, constant(0)));
    const square = f64x2.mul(rest, rest);
    const size = f64x2.mul(factor, load<v128>(table, FACTORS));
    const cosine = f64x2.mul(
      size,
      f64x2.add(constant(1), f64x2.mul(square, inline.always(series(square, 2)))),
    );
    const sine = f64x2.mul(f64x2.mul(size, rest), inline.always(series(square, 5)));
    const first = load<v128>(roots + ((i32x4.extract_lane(rounded, 0) & (ROOTS - 1)) << 4));
    const second = load<v128>(roots + ((i32x4.extract_lane(rounded, 2) & (ROOTS - 1)) << 4));
    const rootRe = v128.shuffle<f64>(first, second, 0, 2);
    const rootIm = v128.shuffle<f64>(first, second, 1, 3);
    store<v128>(table, f64x2.sub(f64x2.mul(rootRe, cosine), f64x2.mul(rootIm, sine)), REAL_PARTS);
    store<v128>(table, f64x2.add(f64x2.mul(rootRe, sine), f64x2.mul(rootIm, cosine)), IMAGINARY_PARTS);
  }
  // A loop of its own: two short chains of dependent instructions overlap better than a long one.
  const signs = load<v128>(SIGNS);
  const start = amplitudeAt(job, block.start);
  table = scratch;
  for (let at = start, end = start + 16 * states; at < end; at += 16, table += 8) {
    const im = f64x2.mul(v128.load64_splat(table, IMAGINARY_PARTS), signs);
    store<v128>(at, inline.always(multiplySplit(load<v128>(at), v128.load64_splat(table, REAL_PARTS), im)));
  }
}
