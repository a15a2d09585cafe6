// The state vector and the density matrix, which differ only in the width of a site.

import { RydkitError } from "../../../errors.js";
import { canShareMemory } from "../../../numerics/platform.js";
import { outOfMemory } from "../../../numerics/wasm/memory-limit.js";
import { QUEUE_COUNT } from "../../../numerics/wasm/workspace.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import { COPIES, EXTRAPOLATION_PACE, Extrapolation } from "../../stepping/extrapolation.js";
import type { Integrator, Pace } from "../../stepping/integrator.js";
import { pilot } from "../../stepping/pilot.js";
import {
  MIN_POPULATION_TOLERANCE,
  PopulationExtrapolation,
  populationBytes,
} from "../../stepping/population-extrapolation.js";
import type { StateSpace } from "../../stepping/propagator.js";
import { allSweeps, roundingError } from "../../stepping/rounding.js";
import { type Goal, goalOf, type Lane, openSession } from "../../stepping/session.js";
import { entriesOf, type SplitSystem, splitSystem } from "../../stepping/split-system.js";
import { firstStepPhase } from "../../stepping/step-control.js";
import { planSteps } from "../../stepping/step-plan.js";
import { TwoRuns } from "../../stepping/two-runs.js";
import type { Cost, Engine, EngineJob, EngineSession } from "../engine.js";
import { type DenseKernel, denseKernels, openKernel } from "./kernel.js";

/** Beyond this, copies gain too little over summed populations to be worth their memory. */
const MAX_NEEDLESSLY_COPIED_BYTES = 2 ** 24;
/** A state of this size gets no copies or sums beside it. */
const LONE_STATE_BYTES = 2 ** 32;
/** From here on a state is worth sharing between threads, and above the next it always is. */
const MIN_SHARED_BYTES = 2 ** 17;
const MAX_UNSHARED_BYTES = 2 ** 20;
/** The kernel's tables and queues for one propagator, and for a workspace. */
const PROPAGATOR_BYTES = 2 ** 20;
const WORKSPACE_BYTES = 2 ** 22;
const SECONDS_PER_BREAKPOINT = 1e-4;
const SECONDS_PER_TRAJECTORY = 1e-3;
/** Shorter jobs end before a pilot has paid for itself. */
const PILOTED_SECONDS = 0.01;
const MIN_PILOTED_ENTRIES = 2 ** 13;
/** Single precision is for jobs whose rounding is expected to take at most this much of the tolerance. */
const ROUNDING_SHARE = 0.4;
/** A job this short in double precision keeps it. */
const BRIEF_SECONDS = 0.006;

interface Method {
  readonly name: string;
  readonly laneBytes: number;
  /** The states of a lane that run side by side. */
  readonly propagators: number;
  /** For each step of a plan at the usual phase, roughly. */
  readonly pace: Pick<Pace, "sweepsPerStep" | "roundingGain">;
  create(space: StateSpace): Integrator;
}

interface DenseSizing {
  readonly split: SplitSystem;
  readonly kernel: DenseKernel;
  readonly goal: Goal;
  readonly method: Method;
  readonly lanes: number;
  /** The error that finer steps do not remove. */
  readonly floor: number;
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

/** The quickest that fits, or else the smallest. */
function chooseMethod(job: EngineJob, split: SplitSystem, goal: Goal, kernel: DenseKernel): Method {
  const { system, outputTimesNs, tolerance, signal } = job;
  const { stateBytes } = kernel;
  const entries = entriesOf(split);
  const propagatorBytes = stateBytes + PROPAGATOR_BYTES + 8 * system.durationNs * system.terms.length;
  const room = stateBytes < LONE_STATE_BYTES ? kernel.maxMemoryBytes - WORKSPACE_BYTES : 0;
  const copied: Method = {
    name: "extrapolation",
    laneBytes: COPIES * propagatorBytes + stateBytes,
    propagators: COPIES,
    pace: EXTRAPOLATION_PACE,
    create: (space) => new Extrapolation(space),
  };
  const summed: Method = {
    name: "population-extrapolation",
    laneBytes: propagatorBytes + populationBytes(entries),
    propagators: 1,
    pace: EXTRAPOLATION_PACE,
    create: (space) => new PopulationExtrapolation(space, entries, signal),
  };
  const needsOnlyFinalPopulations =
    !split.isDensity &&
    goal.judgesPopulations &&
    outputTimesNs.length === 1 &&
    system.jumpOperators.length === 0;
  const maySum =
    needsOnlyFinalPopulations && tolerance >= MIN_POPULATION_TOLERANCE && summed.laneBytes <= room;
  if (copied.laneBytes <= room && (!maySum || stateBytes <= MAX_NEEDLESSLY_COPIED_BYTES)) return copied;
  if (maySum) return summed;
  const create = (space: StateSpace): Integrator => new TwoRuns(space, signal);
  return {
    name: "two-runs",
    laneBytes: propagatorBytes,
    propagators: 1,
    pace: { sweepsPerStep: 20 },
    create,
  };
}

function sizeDense(job: EngineJob, isDensity: boolean): DenseSizing {
  const { system, outputTimesNs, tolerance, trajectories, threads } = job;
  if (!isDensity && system.initialState?.kind === "density-matrix") {
    throw new RydkitError("unsupported", "A mixed initial state needs the density-matrix engine.");
  }
  const split = splitSystem(system, isDensity, tolerance, outputTimesNs.length);
  const goal = goalOf(job, system.levels.length ** system.atoms.length);
  const plan = planSteps(split, outputTimesNs, [], tolerance);
  const candidates = isDensity ? 0 : expectedCandidateJumps(system);
  const stepPhase = firstStepPhase(EXTRAPOLATION_PACE, tolerance);
  const options = denseKernels(job, split).map((kernel) => {
    const method = chooseMethod(job, split, goal, kernel);
    const jumpSweeps = 2 * candidates * method.pace.sweepsPerStep;
    const rounding = roundingError(plan, stepPhase, method.pace, kernel.sweepRounding, jumpSweeps);
    return { kernel, method, sweeps: allSweeps(plan, stepPhase, method.pace) + jumpSweeps, rounding };
  });
  const fallback = options[options.length - 1];
  const isBrief = trajectories * fallback.sweeps * fallback.kernel.stageSeconds < BRIEF_SECONDS;
  const { kernel, method, sweeps, rounding } =
    options.find(({ rounding }) => !isBrief && rounding <= ROUNDING_SHARE * tolerance) ?? fallback;
  const room = kernel.maxMemoryBytes - WORKSPACE_BYTES;
  if (method.laneBytes > room) {
    const what = `A ${isDensity ? "density matrix" : "state vector"} of ${system.atoms.length} atoms with ${system.levels.length} levels`;
    const remedy = isDensity
      ? "The state-vector engine runs the same noise as trajectories."
      : "The subspace and mps engines reach further.";
    throw outOfMemory(what, method.laneBytes + WORKSPACE_BYTES, kernel.maxMemoryBytes, remedy);
  }
  const isSpread = threads > 1 && kernel.stateBytes <= MAX_UNSHARED_BYTES && canShareMemory();
  const mostLanes = Math.floor(Math.min(QUEUE_COUNT / COPIES, room / method.laneBytes));
  const lanes = isSpread ? Math.min(threads + 1, trajectories, mostLanes) : 1;
  const breakpoints = outputTimesNs.length + candidates;
  const cost = {
    method: method.name,
    kernel: kernel.name,
    numberType: kernel.numberType,
    memoryBytes: WORKSPACE_BYTES + lanes * method.laneBytes,
    seconds:
      trajectories *
      (sweeps * kernel.stageSeconds + breakpoints * SECONDS_PER_BREAKPOINT + SECONDS_PER_TRAJECTORY),
    cutError: split.stiffPairs?.error ?? 0,
  };
  return { split, kernel, goal, method, lanes, floor: plan.floor + rounding, cost };
}

function openDense(job: EngineJob, sizing: DenseSizing): Promise<EngineSession> {
  const { system, tolerance, trajectories, threads, signal } = job;
  const { split, kernel, goal, method, floor, cost } = sizing;
  const { isDensity } = split;
  const { stateBytes, sweepRounding } = kernel;
  const entries = entriesOf(split);
  const hasIdleThreads = threads > sizing.lanes * method.propagators;
  const isParallel = stateBytes > MAX_UNSHARED_BYTES || (stateBytes >= MIN_SHARED_BYTES && hasIdleThreads);
  const { host, spaceOf } = openKernel(kernel, { entries, isParallel, signal }, threads);
  const openLane = (index: number): Lane => ({
    integrator: method.create(spaceOf(index)),
    sweepRounding,
    split: (own, breakpoints) => splitSystem(own, isDensity, tolerance, breakpoints),
  });
  return openSession(host, { threads, seconds: cost.seconds }, async () => {
    const lanes = Array.from({ length: sizing.lanes }, (_, index) => openLane(index));
    const isPiloted = cost.seconds >= PILOTED_SECONDS && entries * trajectories >= MIN_PILOTED_ENTRIES;
    // A cluster's states fit in the memory of the whole register's.
    const tuning = isPiloted ? await pilot({ ...goal, system, isDensity, floor }, async () => lanes[0]) : {};
    return { goal, tuning, lanes };
  });
}
