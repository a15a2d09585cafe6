import { formatNumber } from "../../../input/number-text.js";
import { kernel as subspaceKernel } from "../../../numerics/generated/subspace.js";
import { runStepsAsync } from "../../../numerics/steps.js";
import { Workspace } from "../../../numerics/wasm/workspace.js";
import type { AtomSystem } from "../../model/system.js";
import { Extrapolation } from "../../stepping/extrapolation.js";
import { pilot } from "../../stepping/pilot.js";
import {
  type CutWatch,
  type Goal,
  goalOf,
  type Host,
  type Lane,
  openSession,
  planAttempt,
  type Tuning,
} from "../../stepping/session.js";
import type { EngineJob, EngineSession } from "../engine.js";
import { DEFAULT_CUT_ERROR, edgesWithin } from "./cut.js";
import { CutError, type Response } from "./cut-error.js";
import { buildDiagram, type Diagram } from "./diagram.js";
import { openSweeper, type Sweeper } from "./kernel.js";
import { type Hops, listHops, responseOf, Shifts } from "./probe.js";
import type { Subspace, SubspaceExports } from "./propagator.js";
import { PACE, QUEUES } from "./sizes.js";
import { MAX_UNSHARED_STATES, type SubspaceSizing } from "./sizing.js";
import { buildSubspace, stateSpaceIn } from "./space.js";
import { splitOf } from "./split.js";

/** From here on a state is worth sharing between threads that would be idle. */
const MIN_SHARED_STATES = 2 ** 15;
/** Shorter jobs end before a pilot has paid for itself. */
const PILOTED_SECONDS = 0.2;
/** Of the tolerance, kept back from the pilot: after a quench its guess is rough, and a second attempt is dear. */
const PILOT_RESERVE = 0.15;
/** About a chain's. A cluster has more of its atoms on its rim than the whole, and so more states for each. */
const MIN_QUBITS_PER_ATOM = 0.7;

type SubspaceLane = Lane & Required<Pick<Lane, "watchCut">>;

interface LanePlan {
  readonly index: number;
  readonly isParallel: boolean;
  readonly hops: readonly Hops[] | undefined;
  readonly sweeper: Sweeper;
}

export function openSubspace(job: EngineJob, sizing: SubspaceSizing): Promise<EngineSession> {
  const { system, threads, signal } = job;
  const { cut, cost, kernel, floor, lanes, isProbed, steppingSeconds } = sizing;
  const workspace = Workspace.open<SubspaceExports>(subspaceKernel);
  const sweeper = openSweeper(kernel, threads);
  // The native loop has threads of its own.
  const host: Host = sweeper.team
    ? { threads: sweeper.team.threads, hire() {}, close: () => workspace.close() }
    : workspace;
  return openSession(host, { threads, seconds: steppingSeconds }, async () => {
    const subspace = await runStepsAsync(buildSubspace(workspace, cut, signal), { signal });
    const { size } = subspace.basis;
    const goal = goalOf(job, size);
    // The clusters start with no atom excited, so they say little about a run that does not.
    const { tuning, clusterError } =
      steppingSeconds >= PILOTED_SECONDS && !system.initialState
        ? await pilotOnClusters(
            job,
            { ...goal, floor: floor + PILOT_RESERVE * goal.tolerance },
            subspace,
            sweeper,
            isProbed && !job.readsOccupations,
          )
        : { tuning: {}, clusterError: 0 };
    // The whole costs no less than a cluster, and a probe that cannot halve the bound is not worth its time.
    const hops =
      isProbed && (job.readsOccupations || clusterError < cost.cutError / 2)
        ? await hopsIn(subspace)
        : undefined;
    const isParallel = size > MAX_UNSHARED_STATES || (size >= MIN_SHARED_STATES && threads > lanes * QUEUES);
    return {
      goal,
      tuning,
      lanes: Array.from({ length: lanes }, (_, index) => ({
        ...openLane(job, subspace, { index, isParallel, hops, sweeper }),
        sweepRounding: kernel.sweepRounding,
      })),
    };
  });
}

function hopsIn({ workspace, basis, edges, signal }: Subspace): Promise<Hops[] | undefined> {
  return runStepsAsync(listHops(workspace, basis, edges), { signal });
}

function openLane(
  job: EngineJob,
  subspace: Subspace,
  { index, isParallel, hops, sweeper }: LanePlan,
): SubspaceLane {
  const { outputTimesNs, trajectories, signal } = job;
  const { workspace, basis, edges, radiusUm } = subspace;
  const space = stateSpaceIn(subspace, index * QUEUES, isParallel, sweeper);
  const shifts = hops && new Shifts(workspace, basis, hops);
  // The probe's run is the longest, so it is made first.
  const propagator = shifts && space.createPropagator(shifts);
  return {
    integrator: new Extrapolation(space, PACE),
    split: (system) => splitOf(system, edges),
    async watchCut(system): Promise<CutWatch> {
      const error = new CutError(system, outputTimesNs, edges);
      const beam = error.probedBeam(job);
      const responses: Response[] = [];
      if (beam && shifts) await runStepsAsync(shifts.load(system, beam), { signal });
      return {
        probe: beam &&
          propagator && {
            propagator,
            async compare(output, plain, probed) {
              responses[output] = await runStepsAsync(responseOf(basis, plain.data, probed.data), { signal });
            },
          },
        conclude(integrationError) {
          const { distribution: cutError, occupation } = error.measured(responses);
          const warning =
            `Atoms within ${formatNumber(radiusUm, 4)} µm were never both excited, which may move the ` +
            `distribution${trajectories > 1 ? " of one trajectory" : ""} by up to ${cutError.toPrecision(2)}. ` +
            "A smaller blockade radius costs less, but keeps more states.";
          return {
            errorEstimate: Math.min(1, integrationError + cutError),
            occupationErrorEstimate: integrationError + occupation,
            warnings: cutError >= DEFAULT_CUT_ERROR ? [warning] : [],
            details: { dimension: basis.size, blockadeRadiusUm: radiusUm, cutError, integrationError },
          };
        },
      };
    },
  };
}

/** Each cluster has a subspace of its own. `clusterError` is what a probe makes of the largest one's cut, or 0. */
async function pilotOnClusters(
  job: EngineJob,
  goal: Goal & { readonly floor: number },
  { workspace, basis, radiusUm, signal }: Subspace,
  sweeper: Sweeper,
  isProbed: boolean,
): Promise<{ tuning: Tuning; clusterError: number }> {
  let largest!: { system: AtomSystem; lane: SubspaceLane };
  const qubitsPerAtom = Math.max(MIN_QUBITS_PER_ATOM, Math.log2(basis.size) / basis.order.length);
  const tuning = await pilot({ ...goal, qubitsPerAtom, system: job.system }, async (system) => {
    const edges = edgesWithin(system, radiusUm);
    const diagram = buildDiagram(system.atoms.length, edges, Number.POSITIVE_INFINITY) as Diagram;
    const cluster = await runStepsAsync(buildSubspace(workspace, { diagram, edges, radiusUm }, signal));
    const hops = isProbed ? await hopsIn(cluster) : undefined;
    largest = { system, lane: openLane(job, cluster, { index: 0, isParallel: false, hops, sweeper }) };
    return largest.lane;
  });
  const { system, lane } = largest;
  const { probe, conclude } = await lane.watchCut(system);
  if (!probe) return { tuning, clusterError: 0 };
  await lane.integrator.attempt({ ...planAttempt(lane, { system, candidates: [] }, goal, tuning), probe });
  return { tuning, clusterError: conclude(0).errorEstimate };
}
