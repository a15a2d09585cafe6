// One step. With s the fraction of the step, the equation is dy/ds = Σ Bⱼ sʲ y, so the series of y
// follows from (n + 1) yₙ₊₁ = Σ Bⱼ yₙ₋ⱼ. What the cut series fails to satisfy is its defect, whose
// integral bounds the error wherever the flow does not stretch vectors.
import { scale, squaredModulus } from "../shared/complex";
import { Job, MAX_ORDER, matrixAt, Path, POLYNOMIAL_LENGTH } from "./records";
import { applyMatrix, combineForMatrix, fillMirrors, squaredNorm } from "./vectors";

/** The largest step times ‖A‖. Beyond it, large terms of the series cancel and lose digits. */
const REACH: f64 = 11;
/** No step need be more exact than this, or than this share of the error allowed in the whole path. */
const SMALLEST_ERROR: f64 = 1e-16;
const SMALLEST_SHARE: f64 = 0.01;
const POLYNOMIAL_BYTES = 16 * POLYNOMIAL_LENGTH;

/** Sits at the start of a path's notes, before the tables below. */
@unmanaged
export class Step {
  /** The series is valid for s from 0 to `share`, where s = 1 is `length` after its start. */
  length: f64;
  share: f64;
  order: i32;
  degree: i32;
}

const TERM_NORMS = 32;
const STRENGTHS = TERM_NORMS + 8 * (MAX_ORDER + 2);
export const POWERS = STRENGTHS + 8 * POLYNOMIAL_LENGTH;
const LOCAL_POLYNOMIALS = POWERS + 16 * (MAX_ORDER + 1);

/** The coefficient of a term as a polynomial in s. */
export function localPolynomial(path: Path, term: i32): usize {
  return path.notes + LOCAL_POLYNOMIALS + term * POLYNOMIAL_BYTES;
}

export function piecePolynomial(job: Job, path: Path, term: i32): usize {
  return path.polynomials + (path.piece * job.termCount + term) * POLYNOMIAL_BYTES;
}

/** Expands the state at the path's time, over at most `room`. */
export function expand(job: Job, path: Path, room: f64): Step {
  const step = changetype<Step>(path.notes);
  const bytes = job.vectorBytes;
  const norm = normOnPiece(job, path);
  step.length = norm * room > REACH ? REACH / norm : room;
  const duration = load<f64>(job.times + 8 * (job.timeCount - 1)) - load<f64>(job.times);
  const allowed = max(
    job.errorRate * step.length,
    min(SMALLEST_ERROR, SMALLEST_SHARE * job.errorRate * duration),
  );
  localize(job, path, step, 0.01 * allowed);

  const size = sqrt(squaredNorm(path.series, bytes));
  store<f64>(path.notes, size, TERM_NORMS);
  let order = 0;
  let defect: f64;
  do {
    const newest = path.series + bytes * order;
    const next = newest + bytes;
    const factor = step.length / f64(order + 1);
    applyMatrix(job.constant, newest, next, factor, false);
    for (let term = 0; term < job.termCount; term++) {
      const matrix = matrixAt(job.terms, term);
      const count = min(order, step.degree) + 1;
      combineForMatrix(matrix, newest, -isize(bytes), localPolynomial(path, term), count, path.work);
      applyMatrix(matrix, path.work, next, factor, true);
    }
    fillMirrors(job.mirrors, job.mirrorCount, next);
    order++;
    store<f64>(path.notes + 8 * order, sqrt(squaredNorm(next, bytes)), TERM_NORMS);
    defect = defectBound(path, order, step.degree, order < MAX_ORDER ? allowed * size : Infinity);
  } while (order < MAX_ORDER && defect > allowed * size);

  step.order = order;
  // Every power of s in the bound is above the order, so this share meets the tolerance.
  step.share = defect <= allowed * size ? 1 : ((allowed * size) / defect) ** (1 / f64(order));
  if (size > 0) path.error += min(defect / size, allowed * step.share);
  return step;
}

/** Stops adding once the sum is above `enough`. */
function defectBound(path: Path, order: i32, degree: i32, enough: f64): f64 {
  let sum: f64 = 0;
  for (let j = 0; j <= degree && sum <= enough; j++) {
    const strength = load<f64>(path.notes + 8 * j, STRENGTHS);
    for (let n = max(0, order - j); n <= order; n++) {
      sum += (strength * load<f64>(path.notes + 8 * n, TERM_NORMS)) / f64(n + j + 1);
    }
  }
  return sum;
}

export function normOnPiece(job: Job, path: Path): f64 {
  let norm = job.constant.norm;
  for (let term = 0; term < job.termCount; term++) {
    const polynomial = piecePolynomial(job, path, term);
    for (let j = 0; j < POLYNOMIAL_LENGTH; j++) {
      norm += matrixAt(job.terms, term).norm * sqrt(squaredModulus(v128.load(polynomial + 16 * j)));
    }
  }
  return norm;
}

/** Rewrites each polynomial in s, notes each ‖Bⱼ‖, and drops the powers that are negligible. */
function localize(job: Job, path: Path, step: Step, negligible: f64): void {
  const start = load<f64>(path.edges + 8 * path.piece);
  const halfWidth = (load<f64>(path.edges + 8 * path.piece, 8) - start) / 2;
  const origin = (path.time - start) / halfWidth - 1;
  const strengths = path.notes + STRENGTHS;
  memory.fill(strengths, 0, 8 * POLYNOMIAL_LENGTH);
  store<f64>(strengths, step.length * job.constant.norm);
  for (let term = 0; term < job.termCount; term++) {
    const local = localPolynomial(path, term);
    memory.copy(local, piecePolynomial(job, path, term), POLYNOMIAL_BYTES);
    const weight = step.length * matrixAt(job.terms, term).norm;
    let power: f64 = 1;
    for (let j = 0; j < POLYNOMIAL_LENGTH; j++, power *= step.length / halfWidth) {
      for (let at = local + POLYNOMIAL_BYTES - 32; at >= local + 16 * j; at -= 16) {
        v128.store(at, f64x2.add(v128.load(at), scale(v128.load(at, 16), origin)));
      }
      const coefficient = scale(v128.load(local + 16 * j), power);
      v128.store(local + 16 * j, coefficient);
      store<f64>(
        strengths + 8 * j,
        load<f64>(strengths + 8 * j) + weight * sqrt(squaredModulus(coefficient)),
      );
    }
  }
  let degree = POLYNOMIAL_LENGTH - 1;
  for (; degree > 0 && load<f64>(strengths + 8 * degree) <= negligible; degree--) {
    path.error += load<f64>(strengths + 8 * degree) / f64(degree + 1);
  }
  step.degree = degree;
}
