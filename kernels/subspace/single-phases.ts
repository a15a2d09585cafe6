// The diagonal in single precision, four states at a time, for a system that does not decay. An angle is
// reduced to within a quarter turn in double precision, and Taylor's series does the rest.

import { scratch } from "../shared/scheduler";
import { amplitudeAt, Block, integerAt, Job } from "./job";
import { IMAGINARY_PARTS, PHASES, REAL_PARTS, ROOTS, ROUNDER, STEP } from "./phases";

/** Adding this rounds to half turns, and leaves their parity in the lowest bit. */
const HALF_TURNS = memory.data<f64>([(ROUNDER * ROOTS) / 2, (ROUNDER * ROOTS) / 2], 16);
// biome-ignore format: a power and the next on each line
const TAYLOR = memory.data<f32>([
  1, 1, 1, 1, 1, 1, 1, 1,
  -1.0 / 2, -1.0 / 2, -1.0 / 2, -1.0 / 2, -1.0 / 6, -1.0 / 6, -1.0 / 6, -1.0 / 6,
  1.0 / 24, 1.0 / 24, 1.0 / 24, 1.0 / 24, 1.0 / 120, 1.0 / 120, 1.0 / 120, 1.0 / 120,
  -1.0 / 720, -1.0 / 720, -1.0 / 720, -1.0 / 720, -1.0 / 5040, -1.0 / 5040, -1.0 / 5040, -1.0 / 5040,
  1.0 / 40320, 1.0 / 40320, 1.0 / 40320, 1.0 / 40320, 1.0 / 362880, 1.0 / 362880, 1.0 / 362880, 1.0 / 362880,
  // Near −1/10! and −1/11!, but fitted by least squares to stand in for the higher terms too.
  -2.709e-7, -2.709e-7, -2.709e-7, -2.709e-7, -2.469e-8, -2.469e-8, -2.469e-8, -2.469e-8,
], 16);

function horner(sum: v128, square: v128, term: usize): v128 {
  return f32x4.add(load<v128>(term), f32x4.mul(square, sum));
}

function series(square: v128, terms: usize): v128 {
  let sum = inline.always(horner(load<v128>(terms + 160), square, terms + 128));
  sum = inline.always(horner(sum, square, terms + 96));
  sum = inline.always(horner(sum, square, terms + 64));
  sum = inline.always(horner(sum, square, terms + 32));
  return inline.always(horner(sum, square, terms));
}

/** Turns four amplitudes by the angles and signs at `table`. */
function turnFour(at: usize, table: usize): void {
  const angle = load<v128>(table, REAL_PARTS);
  const sign = load<v128>(table, IMAGINARY_PARTS);
  const square = f32x4.mul(angle, angle);
  const cosine = v128.xor(sign, inline.always(series(square, TAYLOR)));
  const sine = f32x4.mul(v128.xor(sign, angle), inline.always(series(square, TAYLOR + 16)));
  const first = load<v128>(at);
  const second = load<v128>(at, 16);
  const x = v128.shuffle<f32>(first, second, 0, 2, 4, 6);
  const y = v128.shuffle<f32>(first, second, 1, 3, 5, 7);
  const re = f32x4.sub(f32x4.mul(x, cosine), f32x4.mul(y, sine));
  const im = f32x4.add(f32x4.mul(x, sine), f32x4.mul(y, cosine));
  store<v128>(at, v128.shuffle<f32>(re, im, 0, 4, 1, 5));
  store<v128>(at, v128.shuffle<f32>(re, im, 2, 6, 3, 7), 16);
}

/** `phase` and `time` are as in `applyDiagonal`. */
export function applySingleDiagonal(job: Job, block: Block, phase: v128, time: v128): void {
  const size = integerAt(job, block.tree);
  const step = f32x4.splat(<f32>STEP);
  let energies = job.energies + 8 * <usize>block.start;
  for (let table = scratch, end = table + 8 * size; table < end; table += 32, energies += 32) {
    const rounder = load<v128>(HALF_TURNS);
    const low = f64x2.add(f64x2.add(phase, load<v128>(table, PHASES)), f64x2.mul(time, load<v128>(energies)));
    const high = f64x2.add(
      f64x2.add(phase, load<v128>(table, PHASES + 16)),
      f64x2.mul(time, load<v128>(energies, 16)),
    );
    const lowRounded = f64x2.add(low, rounder);
    const highRounded = f64x2.add(high, rounder);
    const rest = v128.shuffle<f64>(
      f32x4.demote_f64x2_zero(f64x2.sub(low, f64x2.sub(lowRounded, rounder))),
      f32x4.demote_f64x2_zero(f64x2.sub(high, f64x2.sub(highRounded, rounder))),
      0,
      2,
    );
    const sign = i32x4.shl(v128.shuffle<f32>(lowRounded, highRounded, 0, 2, 4, 6), 31);
    const angle = f32x4.mul(rest, step);
    store<v128>(table, angle, REAL_PARTS);
    store<v128>(table, sign, IMAGINARY_PARTS);
  }
  // A loop of its own: two short chains of dependent instructions overlap better than a long one.
  let at = amplitudeAt(job, block.start);
  let table = scratch;
  for (const end = at + 8 * (size & ~3); at < end; at += 32, table += 32) inline.always(turnFour(at, table));
  // The states after these may be another thread's.
  const spare = table + REAL_PARTS + 16;
  memory.copy(spare, at, 8 * (size & 3));
  turnFour(spare, table);
  memory.copy(at, spare, 8 * (size & 3));
}
