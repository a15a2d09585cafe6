// A state of qubits in single precision: a vector holds the two amplitudes that differ in site 0.
//
// A factor that is rounded alike in every sweep would make the error grow with their number, and not
// with its square root. So each sweep turns its tables and the state by another phase, the dither,
// and rounds its tangents up or down at random.

import { SINGLE_TABLE, TANGENTS } from "./job";

const SIGNS = memory.data<f32>([-1, 1, -1, 1]);
const SITE_SIGNS = memory.data<f32>([-1, -1, 1, 1]);
const GOLDEN_ANGLE = 2.399963229728653;
/** The bits of a double that a float has no room for. */
const SPARE_BITS = 29;
/** A smaller rotation changes nothing that a float can tell, and would make denormal numbers, which are slow. */
const MIN_TANGENT = 1e-12;

export function ditherAngle(sweep: u32): f64 {
  return GOLDEN_ANGLE * (sweep & 0xffff);
}

/** To a float whose mean over the sweeps is the tangent. */
export function roundTangent(tangent: f64, sweep: u32): f64 {
  if (tangent < MIN_TANGENT) return 0;
  const noise = (sweep * 0x9e3779b1) >>> (32 - SPARE_BITS);
  return reinterpret<f64>(((reinterpret<u64>(tangent) + noise) >> SPARE_BITS) << SPARE_BITS);
}

/** Rounds two complex doubles to a factor of one vector: (re, re) and (−im, im) of each. */
export function storeSingles(at: usize, first: v128, second: v128): void {
  const both = v128.shuffle<f64>(f32x4.demote_f64x2_zero(first), f32x4.demote_f64x2_zero(second), 0, 2);
  store<v128>(at, v128.shuffle<f32>(both, both, 0, 0, 2, 2));
  store<v128>(at, f32x4.mul(v128.shuffle<f32>(both, both, 1, 1, 3, 3), load<v128>(SIGNS)), 16);
}

function multiply(z: v128, re: v128, im: v128): v128 {
  return f32x4.add(f32x4.mul(z, re), f32x4.mul(v128.shuffle<f32>(z, z, 1, 0, 3, 2), im));
}

function sweepVector(z: v128, table: usize, column: usize, re: v128, im: v128, tangent: v128): v128 {
  const paired = multiply(z, load<v128>(table), load<v128>(table, 16));
  const phased = multiply(multiply(paired, load<v128>(column), load<v128>(column, 16)), re, im);
  return f32x4.add(phased, f32x4.mul(v128.shuffle<f64>(phased, phased, 1, 0), tangent));
}

/** Multiplies each row of eight vectors by the table, by the columns' factors and by its own. Then rotates site 0. */
export function multiplySingleRows(
  start: usize,
  bytes: usize,
  job: usize,
  columns: usize,
  rows: usize,
): void {
  const tangent = f32x4.mul(v128.load64_splat(job, TANGENTS), load<v128>(SITE_SIGNS));
  const signs = load<v128>(SIGNS);
  for (let at = start, table = job + SINGLE_TABLE, row = rows; at !== start + bytes; row += 16) {
    const own = f32x4.demote_f64x2_zero(load<v128>(row));
    const re = v128.shuffle<f32>(own, own, 0, 0, 0, 0);
    const im = f32x4.mul(v128.shuffle<f32>(own, own, 1, 1, 1, 1), signs);
    for (let column = columns; column !== columns + 256; column += 64, table += 64, at += 32) {
      store<v128>(at, inline.always(sweepVector(load<v128>(at), table, column, re, im, tangent)));
      store<v128>(
        at,
        inline.always(sweepVector(load<v128>(at, 16), table + 32, column + 32, re, im, tangent)),
        16,
      );
    }
  }
}
