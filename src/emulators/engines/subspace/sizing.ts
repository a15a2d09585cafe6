import { canShareMemory } from "../../../numerics/platform.js";
import { QUEUE_COUNT } from "../../../numerics/wasm/workspace.js";
import { type AtomSystem, atomHamiltonian, interactionsAt } from "../../model/system.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import { allSweeps, roundingError } from "../../stepping/rounding.js";
import { firstStepPhase } from "../../stepping/step-control.js";
import { planSteps } from "../../stepping/step-plan.js";
import { largestTerms } from "../../stepping/stiff-pairs.js";
import type { Cost, EngineJob } from "../engine.js";
import { type Budget, type Cut, chooseCut } from "./cut.js";
import { CutError } from "./cut-error.js";
import type { Edge } from "./diagram.js";
import { type SubspaceKernel, subspaceKernels } from "./kernel.js";
import { memoryBytes, PACE, QUEUES } from "./sizes.js";
import { splitOf } from "./split.js";

/** A larger state is always shared between the threads. */
export const MAX_UNSHARED_STATES = 2 ** 18;
/** Single precision is for jobs whose rounding is expected to take at most this much of the tolerance. */
const ROUNDING_SHARE = 0.4;
/** A first run loads the engine, and its code starts slow. */
const START_SECONDS = 0.1;
const SECONDS_PER_BREAKPOINT = 2e-4;
const SECONDS_PER_TRAJECTORY = 2e-3;
/** How much longer a run takes with the probe. */
const PROBED_SHARE = 1.4;
/** A pair is free if it interacts at less than this share of the Rabi frequency. */
const FREE_SHARE = 0.25;

export interface SubspaceSizing {
  readonly cost: Cost;
  readonly cut: Cut;
  readonly kernel: SubspaceKernel;
  /** The error that finer steps do not remove. */
  readonly floor: number;
  /** The time without the start. */
  readonly steppingSeconds: number;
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
  const stepPhase = firstStepPhase(PACE, tolerance);
  const roundingOf = ({ sweepRounding }: SubspaceKernel): number =>
    roundingError(plan, stepPhase, PACE, sweepRounding);
  const kernels = subspaceKernels(job, cut.diagram);
  const kernel =
    kernels.find((own) => roundingOf(own) <= ROUNDING_SHARE * tolerance) ?? kernels[kernels.length - 1];
  const sweeps = allSweeps(plan, stepPhase, PACE) + PACE.sweepsPerStep * breakpoints;
  const sweepSeconds = sweeps * kernel.stageSeconds * (isProbed ? PROBED_SHARE : 1);
  const steppingSeconds =
    trajectories * (sweepSeconds + breakpoints * SECONDS_PER_BREAKPOINT + SECONDS_PER_TRAJECTORY);
  return {
    cut,
    steppingSeconds,
    kernel,
    floor: plan.floor + roundingOf(kernel),
    lanes,
    isProbed,
    cutsFreePairs: cutsFreePairs(system, cut),
    favouredPair: favouredPair(system, cut),
    cost: {
      method: "extrapolation",
      kernel: kernel.name,
      numberType: kernel.numberType,
      memoryBytes: memoryBytes(cut.diagram, lanes),
      seconds: START_SECONDS + steppingSeconds,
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
