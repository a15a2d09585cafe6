import { RydkitError } from "../../../errors.js";
import { kernel } from "../../../numerics/generated/splitting.js";
import { canShareMemory } from "../../../numerics/platform.js";
import { outOfMemory } from "../../../numerics/wasm/memory-limit.js";
import { QUEUE_COUNT, Workspace } from "../../../numerics/wasm/workspace.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import { COPIES, Extrapolation } from "../../stepping/extrapolation.js";
import type { Integrator } from "../../stepping/integrator.js";
import { withMeanField } from "../../stepping/mean-field.js";
import { pilot, type Tuning } from "../../stepping/pilot.js";
import {
  MIN_POPULATION_TOLERANCE,
  PopulationExtrapolation,
  populationBytes,
} from "../../stepping/population-extrapolation.js";
import { entriesOf, splitSystem, stageWork } from "../../stepping/split-system.js";
import { firstStepPhase, integrate } from "../../stepping/step-control.js";
import { planSteps, stepCount } from "../../stepping/step-plan.js";
import { TwoRuns } from "../../stepping/two-runs.js";
import {
  type Cost,
  type Engine,
  type EngineJob,
  type EngineSession,
  type Outcome,
  oncePerJob,
  type Trajectory,
} from "../engine.js";
import { denseView } from "./view.js";
import type { SplittingExports } from "./wasm-propagator.js";

/** Up to here, the extra copies that extrapolation needs take at most 48 MiB. */
const MAX_COPIED_ENTRIES = 2 ** 20;
/** From here on a state is worth sharing between threads, and above the next it always is. */
const MIN_SHARED_ENTRIES = 2 ** 13;
const MAX_UNSHARED_ENTRIES = 2 ** 16;
/** In a smaller state, the populations are too few to show the error reliably. */
const MIN_JUDGED_POPULATIONS = 2 ** 8;
/** The kernel's tables and queues for one copy of the state, and for a workspace. */
const TRACK_BYTES = 2 ** 19;
const WORKSPACE_BYTES = 2 ** 22;
const SECONDS_PER_WORK = 0.5e-9;
const SECONDS_PER_BREAKPOINT = 1e-4;
const SECONDS_PER_TRAJECTORY = 1e-3;
/** Shorter jobs end before a thread has started, or a pilot has paid for itself. */
const THREADED_SECONDS = 0.03;
const PILOTED_SECONDS = 0.06;

interface Layout extends Cost {
  readonly entries: number;
  readonly Method: typeof Extrapolation | typeof PopulationExtrapolation | typeof TwoRuns;
  readonly lanes: number;
}

/** The state vector and the density matrix differ only in the width of a site. */
export function splittingEngine(name: "state-vector" | "density-matrix"): Engine {
  const isDensity = name === "density-matrix";
  const cost = oncePerJob((job) => layOut(job, isDensity));
  return {
    name,
    averagesJumps: isDensity,
    cost(job) {
      const { memoryBytes, seconds, cutError } = cost(job);
      return { memoryBytes, seconds, cutError };
    },
    open: (job) => Session.open(job, isDensity, cost(job)),
  };
}

function judgesPopulations({ readsCoherences, system }: EngineJob): boolean {
  return !readsCoherences && system.levels.length ** system.atoms.length >= MIN_JUDGED_POPULATIONS;
}

/** The quickest method that fits, and the memory of one lane of it. */
function methodFor(job: EngineJob, isDensity: boolean, trackBytes: number): [Layout["Method"], number] {
  const { system, outputTimesNs, tolerance, maxMemoryBytes } = job;
  const entries = entriesOf({ system, isDensity });
  const room = maxMemoryBytes - WORKSPACE_BYTES;
  const copiedBytes = COPIES * trackBytes + 16 * entries;
  const summedBytes = trackBytes + populationBytes(entries);
  const needsOnlyFinalPopulations =
    !isDensity && judgesPopulations(job) && outputTimesNs.length === 1 && system.jumpOperators.length === 0;
  const maySum = needsOnlyFinalPopulations && tolerance >= MIN_POPULATION_TOLERANCE && summedBytes <= room;
  // Copies gain only while each has a thread to itself.
  const mostCopied = maySum ? MAX_UNSHARED_ENTRIES : MAX_COPIED_ENTRIES;
  if (entries <= mostCopied && copiedBytes <= room) return [Extrapolation, copiedBytes];
  return maySum ? [PopulationExtrapolation, summedBytes] : [TwoRuns, trackBytes];
}

function layOut(job: EngineJob, isDensity: boolean): Layout {
  const { system, outputTimesNs, tolerance, trajectories, threads, maxMemoryBytes } = job;
  if (!isDensity && system.initialState?.kind === "density-matrix") {
    throw new RydkitError("unsupported", "A mixed initial state needs the density-matrix engine.");
  }
  const entries = entriesOf({ system, isDensity });
  const trackBytes = 16 * entries + TRACK_BYTES + 8 * system.durationNs * system.terms.length;
  const room = maxMemoryBytes - WORKSPACE_BYTES;
  if (trackBytes > room) {
    const what = `A ${isDensity ? "density matrix" : "state vector"} of ${system.atoms.length} atoms with ${system.levels.length} levels`;
    const remedy = isDensity
      ? "The state-vector engine runs the same noise as trajectories."
      : "The subspace and mps engines reach further.";
    throw outOfMemory(what, trackBytes + WORKSPACE_BYTES, maxMemoryBytes, remedy);
  }
  const [Method, laneBytes] = methodFor(job, isDensity, trackBytes);
  const isSpread = threads > 1 && entries <= MAX_UNSHARED_ENTRIES && canShareMemory();
  const lanes = isSpread
    ? Math.min(threads + 1, trajectories, Math.floor(QUEUE_COUNT / COPIES), Math.floor(room / laneBytes))
    : 1;

  const split = splitSystem(system, isDensity, tolerance, outputTimesNs.length);
  const breakpoints = outputTimesNs.length + (isDensity ? 0 : expectedCandidateJumps(system));
  const steps =
    breakpoints +
    stepCount(
      planSteps(split, outputTimesNs, [], tolerance),
      firstStepPhase({ usualStepPhase: 2.5, order: 4 }, tolerance),
    );
  const work = steps * (Method === TwoRuns ? 20 : 9) * stageWork(split);
  const seconds =
    trajectories * (work * SECONDS_PER_WORK + breakpoints * SECONDS_PER_BREAKPOINT + SECONDS_PER_TRAJECTORY);
  return {
    entries,
    Method,
    lanes,
    memoryBytes: WORKSPACE_BYTES + lanes * laneBytes,
    seconds,
    cutError: split.stiffPairs?.error ?? 0,
  };
}

class Session implements EngineSession {
  readonly lanes: number;
  readonly #job: EngineJob;
  readonly #isDensity: boolean;
  readonly #workspace: Workspace<SplittingExports>;
  readonly #integrators: Integrator[] = [];
  readonly #isParallel: boolean;
  readonly #judgesPopulations: boolean;
  #tuning: Tuning | undefined;

  private constructor(job: EngineJob, isDensity: boolean, { lanes, entries, Method }: Layout) {
    this.lanes = lanes;
    this.#job = job;
    this.#isDensity = isDensity;
    this.#workspace = Workspace.open(kernel);
    const sideBySide = lanes * (Method === Extrapolation ? COPIES : 1);
    this.#isParallel =
      entries > MAX_UNSHARED_ENTRIES || (entries >= MIN_SHARED_ENTRIES && job.threads > sideBySide);
    this.#judgesPopulations = judgesPopulations(job);
  }

  static async open(job: EngineJob, isDensity: boolean, layout: Layout): Promise<Session> {
    const session = new Session(job, isDensity, layout);
    try {
      await session.#prepare(layout);
    } catch (error) {
      session.close();
      throw error;
    }
    return session;
  }

  get threads(): number {
    return this.#workspace.threads;
  }

  async #prepare({ entries, Method, seconds }: Layout): Promise<void> {
    const { threads, signal } = this.#job;
    if (seconds >= THREADED_SECONDS) this.#workspace.hire(threads);
    for (let lane = 0; lane < this.lanes; lane++) {
      const shape = { entries, queue: lane * COPIES, signal };
      this.#integrators.push(new Method(this.#workspace, shape));
    }
    if (seconds < PILOTED_SECONDS || entries * this.#job.trajectories < MIN_SHARED_ENTRIES) return;
    this.#tuning = await pilot(this.#integrators[0], {
      ...this.#job,
      allowsMeanField: !this.#isDensity,
      isDensity: this.#isDensity,
      judgesPopulations: this.#judgesPopulations,
    });
  }

  async evolve<Observed>(
    { system, candidates, observe, onProgress }: Trajectory<Observed>,
    lane: number,
  ): Promise<Outcome<Observed>> {
    const { outputTimesNs, tolerance, signal } = this.#job;
    const integrator = this.#integrators[lane];
    const split = splitSystem(system, this.#isDensity, tolerance, outputTimesNs.length + candidates.length);
    integrator.load(this.#tuning?.usesMeanField ? withMeanField(split) : split, this.#isParallel);
    const observed: Observed[] = [];
    const { errorEstimate, sweeps } = await integrate(
      integrator,
      {
        plan: planSteps(split, outputTimesNs, candidates, tolerance),
        stepPhase: this.#tuning?.stepPhase ?? firstStepPhase(integrator, tolerance),
        judgesPopulations: this.#judgesPopulations,
        onProgress,
        async observe(output, state) {
          observed[output] = await observe(output, denseView(state, system.levels, signal));
        },
      },
      tolerance,
    );
    return {
      observed,
      errorEstimate,
      warnings: split.stiffPairs ? [split.stiffPairs.warning] : [],
      details: { sweeps },
    };
  }

  close(): void {
    this.#workspace.close();
  }
}
