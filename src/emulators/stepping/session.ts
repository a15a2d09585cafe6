// The session of every engine that steps a `Propagator`.

import type { Cost, EngineJob, EngineSession, Outcome } from "../engines/engine.js";
import type { AtomSystem } from "../model/system.js";
import type { CandidateJump } from "../noise/jumps.js";
import type { Attempt, Integrator, Probe } from "./integrator.js";
import type { SplitSystem } from "./split-system.js";
import { firstStepPhase, integrate } from "./step-control.js";
import { planSteps } from "./step-plan.js";

/** Shorter jobs end before a thread has started. */
const THREADED_SECONDS = 0.03;
/** In a smaller state, the populations are too few to show the error reliably. */
const MIN_JUDGED_POPULATIONS = 2 ** 8;

/** Measures what leaving states out costs one trajectory. */
export interface CutWatch {
  readonly probe?: Probe;
  conclude(integrationError: number): Omit<Outcome<never>, "observed">;
}

/** Room for one trajectory at a time. */
export interface Lane {
  readonly integrator: Integrator;
  readonly sweepRounding?: Attempt["sweepRounding"];
  /** `breakpoints` counts the output times and the candidate jumps. */
  split(system: AtomSystem, breakpoints: number): SplitSystem;
  watchCut?(system: AtomSystem): Promise<CutWatch>;
}

export interface Tuning {
  /** Default: the integrator's first guess. */
  readonly stepPhase?: number;
}

/** What a job asks of each attempt. */
export interface Goal extends Pick<EngineJob, "outputTimesNs" | "tolerance"> {
  readonly judgesPopulations: boolean;
}

/** A kernel's memory and threads. */
export interface Host {
  readonly threads: number;
  hire(threads: number): void;
  close(): void;
}

export interface Setup {
  readonly goal: Goal;
  readonly tuning: Tuning;
  readonly lanes: readonly Lane[];
}

export function goalOf({ outputTimesNs, tolerance, readsCoherences }: EngineJob, basisSize: number): Goal {
  return {
    outputTimesNs,
    tolerance,
    judgesPopulations: !readsCoherences && basisSize >= MIN_JUDGED_POPULATIONS,
  };
}

/** An attempt at one trajectory that observes nothing. */
export function planAttempt(
  lane: Lane,
  { system, candidates }: { readonly system: AtomSystem; readonly candidates: readonly CandidateJump[] },
  { outputTimesNs, tolerance, judgesPopulations }: Goal,
  { stepPhase }: Tuning,
): Attempt {
  const split = lane.split(system, outputTimesNs.length + candidates.length);
  return {
    split,
    plan: planSteps(split, outputTimesNs, candidates, tolerance),
    stepPhase: stepPhase ?? firstStepPhase(lane.integrator.paceOn(split), tolerance),
    judgesPopulations,
    sweepRounding: lane.sweepRounding,
    async observe() {},
    onProgress() {},
  };
}

/** Owns `host` from here on, also when `setUp` fails. */
export async function openSession(
  host: Host,
  { threads, seconds }: Pick<EngineJob, "threads"> & Pick<Cost, "seconds">,
  setUp: () => Promise<Setup>,
): Promise<EngineSession> {
  try {
    if (seconds >= THREADED_SECONDS) host.hire(threads);
    return sessionOf(host, await setUp());
  } catch (error) {
    host.close();
    throw error;
  }
}

function sessionOf(host: Host, { goal, tuning, lanes }: Setup): EngineSession {
  return {
    lanes: lanes.length,
    get threads() {
      return host.threads;
    },
    async evolve(trajectory, laneIndex) {
      const lane = lanes[laneIndex];
      const cut = await lane.watchCut?.(trajectory.system);
      const observed: Awaited<ReturnType<typeof trajectory.observe>>[] = [];
      const attempt: Attempt = {
        ...planAttempt(lane, trajectory, goal, tuning),
        probe: cut?.probe,
        onProgress: trajectory.onProgress,
        async observe(output, state) {
          observed[output] = await trajectory.observe(output, state);
        },
      };
      const { errorEstimate, sweeps } = await integrate(lane.integrator, attempt, goal.tolerance);
      const { stiffPairs } = attempt.split;
      const report = cut?.conclude(errorEstimate);
      return {
        observed,
        errorEstimate: report?.errorEstimate ?? errorEstimate,
        occupationErrorEstimate: report?.occupationErrorEstimate,
        warnings: report?.warnings ?? (stiffPairs ? [stiffPairs.warning] : []),
        details: { sweeps, ...report?.details },
      };
    },
    close: () => host.close(),
  };
}
