// The loops of preconditioned conjugate gradients on (A − θ) w = r, for the eigensolver.

import { imaginary, real } from "../shared/complex";

/** out = image − θ · vector. Returns its squared norm, or with `isCurvature` its product with `vector`. */
export function shift(
  out: usize,
  image: usize,
  vector: usize,
  theta: f64,
  isCurvature: bool,
  bytes: usize,
): f64 {
  const thetas = f64x2.splat(theta);
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const entry = load<v128>(vector + at);
    const shifted = f64x2.sub(load<v128>(image + at), f64x2.mul(thetas, entry));
    store<v128>(out + at, shifted);
    sum = f64x2.add(sum, f64x2.mul(shifted, isCurvature ? entry : shifted));
  }
  return real(sum) + imaginary(sum);
}

/**
 * Sets `scales` = 1/(max(diagonal − θ, 0) + floor) and `direction` = scales · residual, and returns
 * residual · direction. The floor is a share of ‖(A − diagonal) · vector‖, below which the diagonal says nothing.
 */
export function startCorrection(
  scales: usize,
  direction: usize,
  residual: usize,
  vector: usize,
  diagonal: usize,
  theta: f64,
  bytes: usize,
): f64 {
  const thetas = f64x2.splat(theta);
  const zero = f64x2.splat(0);
  let sum = zero;
  for (let at: usize = 0; at < bytes; at += 16) {
    const r = load<v128>(residual + at);
    const own = f64x2.mul(f64x2.sub(load<v128>(diagonal + at), thetas), load<v128>(vector + at));
    const rest = f64x2.sub(r, own);
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(rest, rest), f64x2.mul(r, r)));
  }
  const floor = f64x2.splat(0.1 * Math.sqrt(real(sum) + imaginary(sum)) + 1e-300);
  sum = zero;
  for (let at: usize = 0; at < bytes; at += 16) {
    const scale = f64x2.div(
      floor,
      f64x2.add(f64x2.pmax(f64x2.sub(load<v128>(diagonal + at), thetas), zero), floor),
    );
    const r = load<v128>(residual + at);
    store<v128>(scales + at, scale);
    store<v128>(direction + at, f64x2.mul(scale, r));
    sum = f64x2.add(sum, f64x2.mul(f64x2.mul(scale, r), r));
  }
  return real(sum) + imaginary(sum);
}

/** residual −= step · image. Returns residual · scales · residual. */
export function descend(residual: usize, image: usize, scales: usize, step: f64, bytes: usize): f64 {
  const steps = f64x2.splat(step);
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const r = f64x2.sub(load<v128>(residual + at), f64x2.mul(steps, load<v128>(image + at)));
    store<v128>(residual + at, r);
    sum = f64x2.add(sum, f64x2.mul(f64x2.mul(load<v128>(scales + at), r), r));
  }
  return real(sum) + imaginary(sum);
}

/** solution += step · direction, then direction = scales · residual + keep · direction. */
export function turn(
  solution: usize,
  direction: usize,
  residual: usize,
  scales: usize,
  step: f64,
  keep: f64,
  bytes: usize,
): void {
  const steps = f64x2.splat(step);
  const keeps = f64x2.splat(keep);
  for (let at: usize = 0; at < bytes; at += 16) {
    const old = load<v128>(direction + at);
    store<v128>(solution + at, f64x2.add(load<v128>(solution + at), f64x2.mul(steps, old)));
    const scaled = f64x2.mul(load<v128>(scales + at), load<v128>(residual + at));
    store<v128>(direction + at, f64x2.add(scaled, f64x2.mul(keeps, old)));
  }
}
