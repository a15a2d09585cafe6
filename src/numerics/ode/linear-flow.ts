import { RydkitError, throwIfCancelled } from "../../errors.js";
import { kernel } from "../generated/linear-flow.js";
import { defaultThreadCount } from "../platform.js";
import type { AsyncOptions } from "../steps.js";
import { outOfMemory, workspaceLimitBytes } from "../wasm/memory-limit.js";
import { Workspace } from "../wasm/workspace.js";
import { type LinearSystem, type Observed, storeJob, valueCount } from "./flow-layout.js";
import { DriveStore, PATH_BYTES, type Path, type PathResult, Slot, slotBytes } from "./flow-slot.js";
import type { PiecewiseFit } from "./piecewise-fit.js";

const SLOTS_PER_THREAD = 16;
const BATCH_BYTES = 2 ** 26;
/** The most that ∫ ‖A‖ dt may be. A step covers about ten of it. */
const MAX_PHASE = 1e9;
/** Work shorter than this is done before a thread could start. */
const HIRE_AFTER_MS = 15;

interface Exports {
  enqueuePaths(job: number, paths: number, count: number): void;
}

export interface LinearFlow {
  readonly system: LinearSystem;
  /** The coefficients of the system's terms, over all times that any path covers. */
  readonly drive: PiecewiseFit;
  readonly times: ArrayLike<number>;
  readonly observed: Observed;
  readonly keepsStates: boolean;
  /** The error allowed in each path as a whole, relative to its norm. */
  readonly tolerance: number;
  readonly pathCount: number;
  path(index: number): Path;
  /** Called in the order of the paths. */
  onPath(index: number, result: PathResult): void;
}

export interface FlowOptions extends AsyncOptions {
  /** Default: one for each core. The result does not depend on it. */
  readonly threads?: number;
}

/** Follows a linear system from many initial vectors, each on one thread. */
export async function runLinearFlow(flow: LinearFlow, options: FlowOptions = {}): Promise<void> {
  const { system, times, observed, pathCount } = flow;
  const { signal, onProgress } = options;
  const duration = times[times.length - 1] - times[0];
  const vector = 2 * system.constant.rows;
  const sizes = {
    vector,
    values: 2 * valueCount(observed, system.diffusion) * times.length,
    states: flow.keepsStates ? vector * times.length : 0,
    terms: system.terms.length,
  };
  const bytes = slotBytes(sizes);
  if (bytes > workspaceLimitBytes()) {
    throw outOfMemory(
      "The evolution",
      bytes,
      workspaceLimitBytes(),
      "Keep fewer states, or use fewer levels.",
    );
  }
  checkPhase(system.constant.normBound() * duration + flow.drive.area);
  const fitting = Math.max(1, Math.floor(workspaceLimitBytes() / 2 / bytes));
  const threads = Math.min(options.threads ?? defaultThreadCount(), pathCount, fitting);
  const slotCount = Math.min(
    pathCount,
    Math.max(threads, Math.min(SLOTS_PER_THREAD * threads, Math.floor(BATCH_BYTES / bytes))),
  );

  const workspace = Workspace.open<Exports>(kernel);
  try {
    const job = storeJob(workspace, system, observed, times, flow.tolerance / duration);
    const sharedDrive = new DriveStore(workspace).store(flow.drive);
    const records = workspace.allocate(PATH_BYTES * slotCount);
    const slots = Array.from(
      { length: slotCount },
      (_, k) => new Slot(workspace, records + PATH_BYTES * k, sizes),
    );
    const hireAt = performance.now() + HIRE_AFTER_MS;
    for (let first = 0; first < pathCount; first += slotCount) {
      const batch = slots.slice(0, pathCount - first);
      batch.forEach((slot, k) => {
        const path = flow.path(first + k);
        if (path.drive) checkPhase(path.drive.area);
        slot.begin(path, times[0], path.drive ? slot.drives.store(path.drive) : sharedDrive);
      });
      for (let running = batch; running.length > 0; ) {
        throwIfCancelled(signal);
        if (threads > 1 && performance.now() > hireAt) workspace.hire(threads);
        workspace.exports.enqueuePaths(job, records, batch.length);
        await workspace.run();
        running = running.filter((slot) => !slot.collect());
        const left = running.reduce((sum, slot) => sum + 1 - (slot.time - times[0]) / duration, 0);
        onProgress?.((first + batch.length - left) / pathCount);
      }
      for (const [k, slot] of batch.entries()) flow.onPath(first + k, slot.result());
    }
  } finally {
    workspace.close();
  }
}

function checkPhase(phase: number): void {
  if (phase <= MAX_PHASE) return;
  const message = `The fastest rate times the duration is ${phase.toExponential(1)}; the limit is ${MAX_PHASE.toExponential()}. Check the units, or move to a rotating frame.`;
  throw new RydkitError("limit-exceeded", message, { phase, limit: MAX_PHASE });
}
