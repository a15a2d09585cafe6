// The state vector and the density matrix, which differ only in the width of a site.

import { RydkitError } from "../../../errors.js";
import { kernel } from "../../../numerics/generated/splitting.js";
import { canShareMemory } from "../../../numerics/platform.js";
import { outOfMemory } from "../../../numerics/wasm/memory-limit.js";
import { QUEUE_COUNT, Workspace } from "../../../numerics/wasm/workspace.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import { COPIES, Extrapolation } from "../../stepping/extrapolation.js";
import type { Integrator } from "../../stepping/integrator.js";
import { pilot } from "../../stepping/pilot.js";
import {
  MIN_POPULATION_TOLERANCE,
  PopulationExtrapolation,
  populationBytes,
} from "../../stepping/population-extrapolation.js";
import type { StateSpace } from "../../stepping/propagator.js";
import { type Goal, goalOf, type Lane, openSession } from "../../stepping/session.js";
import { entriesOf, splitSystem, stageWork } from "../../stepping/split-system.js";
import { firstStepPhase } from "../../stepping/step-control.js";
import { planSteps, stepCount } from "../../stepping/step-plan.js";
import { TwoRuns } from "../../stepping/two-runs.js";
import type { Cost, Engine, EngineJob, EngineSession } from "../engine.js";
import { type SplittingExports, wasmStateSpace } from "./wasm-propagator.js";

/** Up to here, the extra copies that extrapolation needs take at most 48 MiB. */
const MAX_COPIED_ENTRIES = 2 ** 20;
/** From here on a state is worth sharing between threads, and above the next it always is. */
const MIN_SHARED_ENTRIES = 2 ** 13;
const MAX_UNSHARED_ENTRIES = 2 ** 16;
/** The kernel's tables and queues for one propagator, and for a workspace. */
const PROPAGATOR_BYTES = 2 ** 19;
const WORKSPACE_BYTES = 2 ** 22;
const SECONDS_PER_WORK = 0.5e-9;
const SECONDS_PER_BREAKPOINT = 1e-4;
const SECONDS_PER_TRAJECTORY = 1e-3;
/** Shorter jobs end before a pilot has paid for itself. */
const PILOTED_SECONDS = 0.06;

interface Method {
  readonly name: string;
  readonly laneBytes: number;
  /** The states of a lane that run side by side. */
  readonly propagators: number;
  /** For each step of a plan at the usual phase, roughly. */
  readonly sweeps: number;
  create(space: StateSpace): Integrator;
}

interface DenseSizing {
  readonly isDensity: boolean;
  readonly entries: number;
  readonly goal: Goal;
  readonly method: Method;
  readonly lanes: number;
  readonly cost: Cost;
}

export const stateVectorEngine = denseEngine("state-vector", false);
export const densityMatrixEngine = denseEngine("density-matrix", true);

function denseEngine<Name extends string>(name: Name, isDensity: boolean): Engine<Name> {
  return {
    name,
    averagesJumps: isDensity,
    offer(job) {
      const sizing = sizeDense(job, isDensity);
      return { cost: sizing.cost, open: () => openDense(job, sizing) };
    },
  };
}

/** The quickest that fits. */
function chooseMethod(job: EngineJob, isDensity: boolean, goal: Goal, propagatorBytes: number): Method {
  const { system, outputTimesNs, tolerance, maxMemoryBytes, signal } = job;
  const entries = entriesOf({ system, isDensity });
  const room = maxMemoryBytes - WORKSPACE_BYTES;
  const copied: Method = {
    name: "extrapolation",
    laneBytes: COPIES * propagatorBytes + 16 * entries,
    propagators: COPIES,
    sweeps: 9,
    create: (space) => new Extrapolation(space),
  };
  const summed: Method = {
    name: "population-extrapolation",
    laneBytes: propagatorBytes + populationBytes(entries),
    propagators: 1,
    sweeps: 9,
    create: (space) => new PopulationExtrapolation(space, entries, signal),
  };
  const needsOnlyFinalPopulations =
    !isDensity && goal.judgesPopulations && outputTimesNs.length === 1 && system.jumpOperators.length === 0;
  const maySum =
    needsOnlyFinalPopulations && tolerance >= MIN_POPULATION_TOLERANCE && summed.laneBytes <= room;
  // Copies gain only while each has a thread to itself.
  const mostCopied = maySum ? MAX_UNSHARED_ENTRIES : MAX_COPIED_ENTRIES;
  if (entries <= mostCopied && copied.laneBytes <= room) return copied;
  if (maySum) return summed;
  const create = (space: StateSpace): Integrator => new TwoRuns(space, signal);
  return { name: "two-runs", laneBytes: propagatorBytes, propagators: 1, sweeps: 20, create };
}

function sizeDense(job: EngineJob, isDensity: boolean): DenseSizing {
  const { system, outputTimesNs, tolerance, trajectories, threads, maxMemoryBytes } = job;
  if (!isDensity && system.initialState?.kind === "density-matrix") {
    throw new RydkitError("unsupported", "A mixed initial state needs the density-matrix engine.");
  }
  const entries = entriesOf({ system, isDensity });
  const propagatorBytes = 16 * entries + PROPAGATOR_BYTES + 8 * system.durationNs * system.terms.length;
  const room = maxMemoryBytes - WORKSPACE_BYTES;
  if (propagatorBytes > room) {
    const what = `A ${isDensity ? "density matrix" : "state vector"} of ${system.atoms.length} atoms with ${system.levels.length} levels`;
    const remedy = isDensity
      ? "The state-vector engine runs the same noise as trajectories."
      : "The subspace and mps engines reach further.";
    throw outOfMemory(what, propagatorBytes + WORKSPACE_BYTES, maxMemoryBytes, remedy);
  }
  const goal = goalOf(job, system.levels.length ** system.atoms.length);
  const method = chooseMethod(job, isDensity, goal, propagatorBytes);
  const isSpread = threads > 1 && entries <= MAX_UNSHARED_ENTRIES && canShareMemory();
  const mostLanes = Math.floor(Math.min(QUEUE_COUNT / COPIES, room / method.laneBytes));
  const lanes = isSpread ? Math.min(threads + 1, trajectories, mostLanes) : 1;

  const split = splitSystem(system, isDensity, tolerance, outputTimesNs.length);
  const breakpoints = outputTimesNs.length + (isDensity ? 0 : expectedCandidateJumps(system));
  const stepPhase = firstStepPhase({ usualStepPhase: 2.5, order: 4 }, tolerance);
  const steps = breakpoints + stepCount(planSteps(split, outputTimesNs, [], tolerance), stepPhase);
  const work = steps * method.sweeps * stageWork(split);
  const cost = {
    method: method.name,
    memoryBytes: WORKSPACE_BYTES + lanes * method.laneBytes,
    seconds:
      trajectories *
      (work * SECONDS_PER_WORK + breakpoints * SECONDS_PER_BREAKPOINT + SECONDS_PER_TRAJECTORY),
    cutError: split.stiffPairs?.error ?? 0,
  };
  return { isDensity, entries, goal, method, lanes, cost };
}

function openDense(job: EngineJob, sizing: DenseSizing): Promise<EngineSession> {
  const { system, tolerance, trajectories, threads, signal } = job;
  const { isDensity, entries, goal, method, cost } = sizing;
  const workspace = Workspace.open<SplittingExports>(kernel);
  const hasIdleThreads = threads > sizing.lanes * method.propagators;
  const isParallel = entries > MAX_UNSHARED_ENTRIES || (entries >= MIN_SHARED_ENTRIES && hasIdleThreads);
  const openLane = (index: number): Lane => ({
    integrator: method.create(wasmStateSpace(workspace, { entries, isParallel, signal }, index * COPIES)),
    split: (own, breakpoints) => splitSystem(own, isDensity, tolerance, breakpoints),
  });
  return openSession(workspace, { threads, seconds: cost.seconds }, async () => {
    const lanes = Array.from({ length: sizing.lanes }, (_, index) => openLane(index));
    const isPiloted = cost.seconds >= PILOTED_SECONDS && entries * trajectories >= MIN_SHARED_ENTRIES;
    // A cluster's states fit in the memory of the whole register's.
    const tuning = isPiloted
      ? await pilot({ ...goal, system, isDensity, allowsMeanField: !isDensity }, async () => lanes[0])
      : {};
    return { goal, tuning, lanes };
  });
}
