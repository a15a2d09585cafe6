// A path jumps when its squared norm has fallen to a uniform draw.
import { real } from "../shared/complex";
import { Job, Matrix, matrixAt, Path } from "./records";
import { localPolynomial, Step } from "./series";
import { addProduct, applyMatrix, polynomialAt, scaleInto, squaredNorm, sumSeries } from "./vectors";

const PRECISION: f64 = 1e-11;
const MAX_ITERATIONS = 100;

function excess(job: Job, path: Path, step: Step, s: f64): f64 {
  sumSeries(path.series, step.order, job.vectorBytes, s, path.work);
  return Math.log(squaredNorm(path.work, job.vectorBytes) / path.threshold);
}

/** The s of the next jump, or −1 if it comes after `end`. False position, in its Illinois form. */
export function findJump(job: Job, path: Path, step: Step, end: f64): f64 {
  let latest = end;
  let atLatest = excess(job, path, step, end);
  if (!(atLatest < 0)) return -1;
  let other: f64 = 0;
  let atOther = Math.log(squaredNorm(path.series, job.vectorBytes) / path.threshold);
  if (atOther <= 0) return 0;
  for (let iteration = 0; iteration < MAX_ITERATIONS && abs(atLatest) > PRECISION; iteration++) {
    const s = latest - (atLatest * (latest - other)) / (atLatest - atOther);
    const atS = excess(job, path, step, s);
    if (atS * atLatest < 0) {
      other = latest;
      atOther = atLatest;
    } else {
      atOther /= 2;
    }
    latest = s;
    atLatest = atS;
  }
  return latest;
}

/** Leaves J y in the second work vector, and returns the channel's rate. */
function channelRate(job: Job, path: Path, s: f64, channel: i32): f64 {
  const matrix = matrixAt(job.jumps, channel);
  const image = path.work + job.vectorBytes;
  memory.fill(image, 0, job.vectorBytes);
  applyMatrix(matrix, path.series, image, 1, false);
  for (let next = matrix.next; next !== 0; next = changetype<Matrix>(next).next) {
    const part = changetype<Matrix>(next);
    addProduct(
      part,
      path.series,
      image,
      polynomialAt(localPolynomial(path, part.amplitudeTerm), s),
      path.work,
    );
  }
  const rate = matrix.rateTerm < 0 ? 1 : real(polynomialAt(localPolynomial(path, matrix.rateTerm), s));
  return max(rate, 0) * squaredNorm(image, job.vectorBytes);
}

/** Draws a channel in proportion to its rate, and applies it to the state. */
export function jump(job: Job, path: Path, s: f64): void {
  const bytes = job.vectorBytes;
  const record = path.draws + 16 * path.jumpsMade;
  let total: f64 = 0;
  for (let channel = 0; channel < job.jumpCount; channel++) total += channelRate(job, path, s, channel);
  let left = total * load<f64>(record, 8);
  let chosen = -1;
  for (let channel = 0; channel < job.jumpCount && chosen < 0; channel++) {
    left -= channelRate(job, path, s, channel);
    if (left < 0) chosen = channel;
  }
  // With no channel open, the norm was lost to rounding, and the state only regains it.
  const source = chosen < 0 ? path.series : path.work + bytes;
  scaleInto(source, bytes, 1 / sqrt(squaredNorm(source, bytes)), path.series);
  path.threshold = load<f64>(record);
  store<f64>(record, path.time);
  store<f64>(record, f64(chosen), 8);
  path.jumpsMade++;
}
