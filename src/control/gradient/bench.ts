// The states of a gradient, on the same propagators as a run: the whole space's or a subspace's.

import { denseKernels, openKernel } from "../../emulators/engines/dense/kernel.js";
import type { EngineJob } from "../../emulators/engines/engine.js";
import { chooseCut, DEFAULT_CUT_ERROR } from "../../emulators/engines/subspace/cut.js";
import { CutError } from "../../emulators/engines/subspace/cut-error.js";
import type { SubspaceExports } from "../../emulators/engines/subspace/propagator.js";
import { PACE } from "../../emulators/engines/subspace/sizes.js";
import { MAX_UNSHARED_STATES } from "../../emulators/engines/subspace/sizing.js";
import { buildSubspace, stateSpaceIn } from "../../emulators/engines/subspace/space.js";
import { splitOf } from "../../emulators/engines/subspace/split.js";
import type { AtomSystem } from "../../emulators/model/system.js";
import { EXTRAPOLATION_PACE } from "../../emulators/stepping/extrapolation.js";
import type { Pace } from "../../emulators/stepping/integrator.js";
import type { Copies } from "../../emulators/stepping/propagator.js";
import { allSweeps, roundingError } from "../../emulators/stepping/rounding.js";
import { BLANES_MOAN, type Scheme, SUZUKI } from "../../emulators/stepping/schemes.js";
import type { Host } from "../../emulators/stepping/session.js";
import { entriesOf, type SplitSystem, splitSystem } from "../../emulators/stepping/split-system.js";
import { firstStepPhase } from "../../emulators/stepping/step-control.js";
import { planSteps } from "../../emulators/stepping/step-plan.js";
import { kernel as subspaceKernel } from "../../numerics/generated/subspace.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { outOfMemory } from "../../numerics/wasm/memory-limit.js";
import { Workspace } from "../../numerics/wasm/workspace.js";
import { type StateBasis, subspaceBasis, wholeBasis } from "./state-basis.js";

export interface Bench {
  readonly engine: "state-vector" | "subspace";
  readonly host: Host;
  readonly copies: Copies;
  readonly basis: StateBasis;
  readonly pace: Pace;
  /** Of fourth order, for the way back. */
  readonly scheme: Scheme;
  readonly sweepRounding?: number;
  /** Whether trials on clusters, which fit in the same copies, should guess the step forwards. */
  readonly isPiloted?: boolean;
  /** A bound on what the cut does to the distribution, from the drive alone. */
  readonly cutError: number;
  split(system: AtomSystem): SplitSystem;
}

/** Three copies and their sum, and the final state and its costate. */
const STATES = 6;
const MAX_UNSHARED_BYTES = 2 ** 20;
/** Less than a run allows, since the way back rounds too. */
const ROUNDING_SHARE = 0.3;
const MIN_PILOTED_ENTRIES = 2 ** 14;
const THREADED_SECONDS = 0.01;

export function openBench(job: EngineJob): Promise<Bench> {
  return job.blockadeRadiusUm === undefined ? wholeBench(job) : subspaceBench(job);
}

async function wholeBench(job: EngineJob): Promise<Bench> {
  const { system, outputTimesNs, tolerance, threads, signal } = job;
  // Dropping the states of a stiff pair cannot be run backwards.
  const split = (own: AtomSystem): SplitSystem =>
    splitSystem({ ...own, needsBlockadedStates: true }, false, tolerance, 1);
  const steady = split(system);
  const pace = EXTRAPOLATION_PACE;
  const [plan, stepPhase] = [
    planSteps(steady, outputTimesNs, [], tolerance),
    firstStepPhase(pace, tolerance),
  ];
  const kernels = denseKernels(job, steady);
  const kernel =
    kernels.find(
      ({ sweepRounding }) =>
        roundingError(plan, stepPhase, pace, sweepRounding) <= ROUNDING_SHARE * tolerance,
    ) ?? kernels[kernels.length - 1];
  const { stateBytes, maxMemoryBytes, stageSeconds, sweepRounding } = kernel;
  if (STATES * stateBytes > maxMemoryBytes) {
    const what = `A gradient of ${system.atoms.length} atoms with ${system.levels.length} levels`;
    throw outOfMemory(what, STATES * stateBytes, maxMemoryBytes, "A blockade radius reaches further.");
  }
  const shape = { entries: entriesOf(steady), isParallel: stateBytes > MAX_UNSHARED_BYTES, signal };
  const { host, spaceOf } = openKernel(kernel, shape, threads);
  if (allSweeps(plan, stepPhase, pace) * stageSeconds > THREADED_SECONDS) host.hire(threads);
  const basis = wholeBasis(system, kernel.name, threads);
  return {
    engine: "state-vector",
    host,
    copies: spaceOf(0).createCopies(),
    basis,
    pace,
    scheme: BLANES_MOAN,
    isPiloted: shape.entries >= MIN_PILOTED_ENTRIES,
    sweepRounding,
    cutError: 0,
    split,
  };
}

async function subspaceBench(job: EngineJob): Promise<Bench> {
  const { system, outputTimesNs, threads, signal } = job;
  const cut = chooseCut(job, { aim: DEFAULT_CUT_ERROR });
  const host = Workspace.open<SubspaceExports>(subspaceKernel);
  // A gradient writes its own first states.
  const subspace = await runStepsAsync(buildSubspace(host, { ...cut, initial: undefined }, signal));
  const { basis } = subspace;
  if (basis.size > 2 ** 10) host.hire(threads);
  return {
    engine: "subspace",
    host,
    copies: stateSpaceIn(subspace, 0, basis.size > MAX_UNSHARED_STATES).createCopies(),
    basis: subspaceBasis(basis, cut.edges.join()),
    pace: PACE,
    scheme: SUZUKI,
    cutError: new CutError(system, outputTimesNs, cut.edges).bound,
    split: (own) => splitOf(own, cut.edges),
  };
}
