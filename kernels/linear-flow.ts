// Solves dy/dt = (A₀ + Σ cₖ(t) Aₖ) y for many initial vectors, by Taylor series with a bound on the
// remainder. The host is src/numerics/ode/linear-flow.ts.
import { diffuse } from "./linear-flow/diffusion";
import { advance } from "./linear-flow/path";
import { Job, PATH_BYTES, Path } from "./linear-flow/records";
import { enqueue } from "./shared/scheduler";

export * from "./shared/host";

export const SCRATCH_BYTES = 64;

function advanceTask(index: i32, job: usize, paths: usize, _: usize): void {
  const path = changetype<Path>(paths + index * PATH_BYTES);
  if (changetype<Job>(job).diffusion === 0) advance(changetype<Job>(job), path);
  else diffuse(changetype<Job>(job), path);
}

/** Queues a few milliseconds of work on each of `count` paths. */
export function enqueuePaths(job: usize, paths: usize, count: i32): void {
  enqueue(0, advanceTask, count, job, paths);
}
