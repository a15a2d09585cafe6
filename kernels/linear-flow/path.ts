import { complex } from "../shared/complex";
import { findJump, jump } from "./jumps";
import { DIVERGED, FINISHED, Job, JUMP_CAPACITY, matrixAt, Path, RUNNING } from "./records";
import { expand, POWERS } from "./series";
import { applyMatrix, combineForMatrix, quadraticForm, scaleInto, squaredNorm, sumSeries } from "./vectors";

/** Takes steps until the path ends, the task is long enough or the draws run out. Pausing changes no result. */
export function advance(job: Job, path: Path): void {
  if (path.status !== RUNNING) return;
  const bytes = job.vectorBytes;
  const lastTime = outputTime(job, path, job.timeCount - 1);
  while (isDue(job, path, path.time)) record(job, path, 0, 0);

  for (let products = 0; path.time < lastTime; path.steps++) {
    if (products >= job.productsPerTask || path.jumpsMade === JUMP_CAPACITY) return;
    while (load<f64>(path.edges + 8 * path.piece, 8) <= path.time) path.piece++;
    const start = path.time;
    const limit = min(load<f64>(path.edges + 8 * path.piece, 8), lastTime);
    const step = expand(job, path, limit - start);
    products += step.order;
    const reached = step.share * step.length;
    let end = reached >= limit - start ? limit : min(start + reached, limit);
    if (!(end > start && path.error < Infinity)) {
      path.status = DIVERGED;
      return;
    }
    let s = (end - start) / step.length;
    const jumpAt = job.jumpCount > 0 ? findJump(job, path, step, s) : -1;
    if (jumpAt >= 0) {
      s = jumpAt;
      end = min(start + s * step.length, end);
    }
    while (isDue(job, path, end)) {
      record(job, path, step.order, (outputTime(job, path, path.nextOutput) - start) / step.length);
    }
    sumSeries(path.series, step.order, bytes, s, path.work);
    memory.copy(path.series, path.work, bytes);
    path.time = end;
    if (jumpAt >= 0) jump(job, path, s);
  }
  path.status = FINISHED;
}

export function outputTime(job: Job, path: Path, index: i32): f64 {
  return path.offset + load<f64>(job.times + 8 * index);
}

function isDue(job: Job, path: Path, until: f64): bool {
  return path.nextOutput < job.timeCount && outputTime(job, path, path.nextOutput) <= until;
}

export function record(job: Job, path: Path, order: i32, s: f64): void {
  const bytes = job.vectorBytes;
  const values = path.values + 16 * job.valueCount * path.nextOutput;
  if (path.states !== 0 || job.formCount > 0) {
    sumSeries(path.series, order, bytes, s, path.work);
    if (job.jumpCount > 0) scaleInto(path.work, bytes, 1 / sqrt(squaredNorm(path.work, bytes)), path.work);
    if (path.states !== 0) memory.copy(path.states + bytes * path.nextOutput, path.work, bytes);
  } else {
    // Functionals read few entries, so only those are summed.
    const powers = path.notes + POWERS;
    let power: f64 = 1;
    for (let n = 0; n <= order; n++, power *= s) v128.store(powers + 16 * n, complex(power, 0));
    combineForMatrix(job.functionals, path.series, isize(bytes), powers, order + 1, path.work);
  }
  applyMatrix(job.functionals, path.work, values, 1, false);
  for (let form = 0; form < job.formCount; form++) {
    v128.store(values + 16 * form, quadraticForm(matrixAt(job.forms, form), path.work, path.work + bytes));
  }
  path.nextOutput++;
}
