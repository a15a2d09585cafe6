import { kernel } from "../../../numerics/generated/subspace.js";
import { runStepsAsync } from "../../../numerics/steps.js";
import { Workspace } from "../../../numerics/wasm/workspace.js";
import { firstStepPhase, integrate } from "../../stepping/step-control.js";
import { planSteps } from "../../stepping/step-plan.js";
import type { EngineJob, EngineSession, Outcome, Trajectory } from "../engine.js";
import { type Cut, DEFAULT_CUT_ERROR } from "./cut.js";
import { CutError } from "./cut-error.js";
import { SubspaceIntegrator } from "./integrator.js";
import { runPilot } from "./pilot.js";
import { type Hops, listHops, Shifts } from "./probe.js";
import { openSpace, type Space, type SubspaceExports } from "./propagator.js";
import { PACE, QUEUES } from "./sizes.js";
import { type Layout, MAX_UNSHARED_STATES } from "./sizing.js";
import { splitOf } from "./split.js";
import { subspaceView } from "./view.js";

/** From here on a state is worth sharing between threads that would be idle. */
const MIN_SHARED_STATES = 2 ** 15;
/** In a smaller state, the populations are too few to show the error reliably. */
const MIN_JUDGED_STATES = 2 ** 8;
/** Shorter jobs end before a thread has started, or a pilot has paid for itself. */
const THREADED_SECONDS = 0.03;
const PILOTED_SECONDS = 0.5;

/** What the trajectories of a session share. */
interface Setting {
  readonly space: Space;
  readonly hops: readonly Hops[] | undefined;
  readonly judgesPopulations: boolean;
  readonly stepPhase: number;
}

async function prepare(
  job: EngineJob,
  { cut, seconds, cutError, isProbed }: Layout,
  workspace: Workspace<SubspaceExports>,
): Promise<Setting> {
  const { system, tolerance, threads, readsCoherences, signal } = job;
  if (seconds >= THREADED_SECONDS) workspace.hire(threads);
  const space = await runStepsAsync(openSpace(workspace, cut, signal), { signal });
  const judgesPopulations = !readsCoherences && space.basis.size >= MIN_JUDGED_STATES;
  // The clusters start with no atom excited, so they say little about a run that does not.
  const { stepPhase, cutError: clusterError } =
    seconds >= PILOTED_SECONDS && !system.initialState
      ? await runPilot(workspace, { ...job, judgesPopulations, radiusUm: cut.radiusUm, isProbed })
      : { stepPhase: firstStepPhase(PACE, tolerance), cutError: 0 };
  // The whole costs no less than a cluster, and a probe that cannot halve the bound is not worth its time.
  const hops =
    isProbed && clusterError < cutError / 2
      ? await runStepsAsync(listHops(workspace, space.basis, cut.edges), { signal })
      : undefined;
  return { space, hops, judgesPopulations, stepPhase };
}

export class Session implements EngineSession {
  readonly lanes: number;
  readonly #job: EngineJob;
  readonly #cut: Cut;
  readonly #setting: Setting;
  readonly #integrators: readonly SubspaceIntegrator[];
  /** Empty if no probe runs. */
  readonly #shifts: readonly Shifts[];

  private constructor(job: EngineJob, { cut, lanes }: Layout, setting: Setting) {
    this.lanes = lanes;
    this.#job = job;
    this.#cut = cut;
    this.#setting = setting;
    const { space, hops } = setting;
    this.#integrators = Array.from(
      { length: lanes },
      (_, lane) => new SubspaceIntegrator(space, lane * QUEUES, hops !== undefined),
    );
    this.#shifts = hops ? this.#integrators.map(() => new Shifts(space.workspace, space.basis, hops)) : [];
  }

  static async open(job: EngineJob, layout: Layout): Promise<Session> {
    const workspace = Workspace.open<SubspaceExports>(kernel);
    try {
      return new Session(job, layout, await prepare(job, layout, workspace));
    } catch (error) {
      workspace.close();
      throw error;
    }
  }

  get threads(): number {
    return this.#setting.space.workspace.threads;
  }

  async evolve<Observed>(
    { system, candidates, observe, onProgress }: Trajectory<Observed>,
    lane: number,
  ): Promise<Outcome<Observed>> {
    const { outputTimesNs, tolerance, trajectories, threads, signal } = this.#job;
    const { edges, radiusUm } = this.#cut;
    const { space, judgesPopulations, stepPhase } = this.#setting;
    const { basis } = space;
    const integrator = this.#integrators[lane];
    const split = splitOf(system, edges);
    const error = new CutError(system, outputTimesNs, edges);
    const beam = error.probedBeam(tolerance);
    const shifts =
      beam && this.#shifts[lane] && (await runStepsAsync(this.#shifts[lane].load(system, beam), { signal }));
    const hasIdleThreads = basis.size >= MIN_SHARED_STATES && threads > this.lanes * QUEUES;
    integrator.load(split, basis.size > MAX_UNSHARED_STATES || hasIdleThreads, shifts);
    const observed: Observed[] = [];
    const { errorEstimate: integrationError, sweeps } = await integrate(
      integrator,
      {
        plan: planSteps(split, outputTimesNs, candidates, tolerance),
        stepPhase,
        judgesPopulations,
        onProgress,
        async observe(output, { data }) {
          observed[output] = await observe(output, subspaceView({ basis, data }, edges, signal));
        },
      },
      tolerance,
    );
    const cutError = error.measured(integrator.responses);
    const warning =
      `Atoms within ${Number(radiusUm.toPrecision(4))} µm were never both excited, which may move the ` +
      `distribution${trajectories > 1 ? " of one trajectory" : ""} by up to ${cutError.toPrecision(2)}. ` +
      "A smaller blockade radius costs less, but keeps more states.";
    return {
      observed,
      errorEstimate: Math.min(1, integrationError + cutError),
      warnings: cutError >= DEFAULT_CUT_ERROR ? [warning] : [],
      details: { sweeps, dimension: basis.size, blockadeRadiusUm: radiusUm, cutError, integrationError },
    };
  }

  close(): void {
    this.#setting.space.workspace.close();
  }
}
