import { canShareMemory } from "../../../numerics/platform.js";
import { QUEUE_COUNT } from "../../../numerics/wasm/workspace.js";
import { type AtomSystem, atomHamiltonian, interactionsAt } from "../../model/system.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import { firstStepPhase } from "../../stepping/step-control.js";
import { planSteps, stepCount } from "../../stepping/step-plan.js";
import { largestTerms } from "../../stepping/stiff-pairs.js";
import type { Cost, EngineJob } from "../engine.js";
import { type Budget, type Cut, chooseCut } from "./cut.js";
import { CutError } from "./cut-error.js";
import type { Edge } from "./diagram.js";
import { memoryBytes, PACE, QUEUES, stageWork } from "./sizes.js";
import { splitOf } from "./split.js";

/** A larger state is always shared between the threads. */
export const MAX_UNSHARED_STATES = 2 ** 18;
const SECONDS_PER_WORK = 2e-9;
const SECONDS_PER_BREAKPOINT = 2e-4;
const SECONDS_PER_TRAJECTORY = 2e-3;
/** How much longer a run takes with the probe. */
const PROBED_SHARE = 1.4;
/** A pair is free if it interacts at less than this share of the Rabi frequency. */
const FREE_SHARE = 0.25;

export interface SubspaceSizing {
  readonly cost: Cost;
  readonly cut: Cut;
  readonly lanes: number;
  readonly isProbed: boolean;
  /** Whether it cuts a pair that does not blockade at all, so that even the likely bitstrings may be wrong. */
  readonly cutsFreePairs: boolean;
  /** Two atoms that are cut although the detuning outweighs their interaction, so that the drive aims to excite both. */
  readonly favouredPair: Edge | undefined;
}

export function sizeSubspace(job: EngineJob, budget: Budget): SubspaceSizing {
  const { system, outputTimesNs, tolerance, trajectories, threads, maxMemoryBytes } = job;
  const cut = chooseCut(job, budget);
  const isSpread = threads > 1 && cut.diagram.root.size <= MAX_UNSHARED_STATES && canShareMemory();
  let lanes = isSpread ? Math.min(threads + 1, trajectories, Math.floor(QUEUE_COUNT / QUEUES)) : 1;
  while (memoryBytes(cut.diagram, lanes) > maxMemoryBytes) lanes--;

  const error = new CutError(system, outputTimesNs, cut.edges);
  const isProbed = error.probedBeam(job) !== undefined;
  const breakpoints = outputTimesNs.length + expectedCandidateJumps(system);
  const plan = planSteps(splitOf(system, cut.edges), outputTimesNs, [], tolerance);
  const sweeps = PACE.sweepsPerStep * (breakpoints + stepCount(plan, firstStepPhase(PACE, tolerance)));
  const work = sweeps * stageWork(cut.diagram) * (isProbed ? PROBED_SHARE : 1);
  return {
    cut,
    lanes,
    isProbed,
    cutsFreePairs: cutsFreePairs(system, cut),
    favouredPair: favouredPair(system, cut),
    cost: {
      method: "extrapolation",
      memoryBytes: memoryBytes(cut.diagram, lanes),
      seconds:
        trajectories *
        (work * SECONDS_PER_WORK + breakpoints * SECONDS_PER_BREAKPOINT + SECONDS_PER_TRAJECTORY),
      cutError: error.bound,
    },
  };
}

function favouredPair(system: AtomSystem, { edges }: Cut): Edge | undefined {
  const { ising } = interactionsAt(system, system.durationNs);
  const count = system.atoms.length;
  const timeNs = lastDrivenNs(system);
  const gains = system.atoms.map((_, atom) => -atomHamiltonian(system, atom, timeNs).get(1, 1).re);
  return edges.find(
    ([first, second]) => ising[first * count + second] < Math.min(gains[first], gains[second]),
  );
}

/** A detuning that acts after the last pulse moves no atom. */
function lastDrivenNs({ terms }: AtomSystem): number {
  return Math.max(
    0,
    ...terms.map(({ row, column, values }) => (row === column ? 0 : values.findLastIndex(Boolean))),
  );
}

function cutsFreePairs(system: AtomSystem, { edges }: Cut): boolean {
  const { ising } = interactionsAt(system, system.durationNs);
  const least = FREE_SHARE * 2 * largestTerms(system, true);
  return edges.some(([first, second]) => Math.abs(ising[first * system.atoms.length + second]) < least);
}
