// The step for a large register is found on small clusters of its most tightly coupled atoms.
// It is only a guess: the real run estimates its own error.

import { Random } from "../../numerics/random.js";
import type { AtomSystem } from "../model/system.js";
import { type CandidateJump, drawCandidateJumps } from "../noise/jumps.js";
import type { Pace } from "./integrator.js";
import { type Goal, type Lane, planAttempt, type Tuning } from "./session.js";
import { firstStepPhase, MAX_STEP_PHASE } from "./step-control.js";

/** The sizes of the two clusters. The second costs at most a twentieth of the real run. */
const SMALL_QUBITS = 8;
const MEDIUM_QUBITS = 14;
const MEDIUM_MARGIN_QUBITS = 4;
/** The error grows as a power of the number of atoms, between these. */
const MIN_GROWTH = 0.75;
const MAX_GROWTH = 2.5;
/** Beyond the steps that were tried there may be a resonance. */
const MAX_STRETCH = 1.05;
/** In rad. Damping lets a cluster pass with steps that resonate in the whole register. */
const MAX_DAMPED_STEP_PHASE = 4;
const CLOSE_ENOUGH = 1.05;
const TRIALS = 4;
/** The share of the tolerance that the whole register should reach. */
const AIM = 0.8;
/** The errors of trajectories scatter with their jumps. */
const AIM_WITH_JUMPS = 0.7;
/** Beyond this size the guess gets rougher and a second attempt dearer, so the aim falls. */
const NEAR_QUBITS = 17;

function clusterOf(system: AtomSystem, size: number): AtomSystem {
  const count = system.atoms.length;
  const { ising, exchange } = system.interactions[system.interactions.length - 1];
  const coupling = (atom: number, others: readonly number[]): number =>
    others.reduce(
      (sum, other) =>
        sum + Math.abs(ising[atom * count + other]) + Math.abs(exchange?.[atom * count + other] ?? 0),
      0,
    );
  const rest = Array.from(system.atoms.keys());
  const chosen: number[] = [];
  while (chosen.length < size) {
    const pulls = rest.map((atom) => coupling(atom, chosen.length > 0 ? chosen : rest));
    chosen.push(...rest.splice(pulls.indexOf(Math.max(...pulls)), 1));
  }
  const among = (matrix: Float64Array): Float64Array =>
    Float64Array.from(chosen.flatMap((i) => chosen.map((j) => matrix[i * count + j])));
  return {
    ...system,
    atoms: chosen.map((atom) => system.atoms[atom]),
    positionsUm: chosen.map((atom) => system.positionsUm[atom]),
    terms: system.terms.map((term) => ({
      ...term,
      weights: Float64Array.from(chosen, (atom) => term.weights[atom]),
    })),
    interactions: system.interactions.map((epoch) => ({
      ...epoch,
      ising: among(epoch.ising),
      exchange: epoch.exchange && among(epoch.exchange),
    })),
    initialState: undefined,
  };
}

export interface PilotJob extends Goal {
  readonly system: AtomSystem;
  readonly isDensity?: boolean;
  /** How many times an atom doubles the state, where that is less than its levels say. */
  readonly qubitsPerAtom?: number;
  /** The error that the whole register is expected to have at any step. */
  readonly floor?: number;
}

/** `laneFor` gives room for a cluster's states, and is called for the smaller cluster first. */
export async function pilot(job: PilotJob, laneFor: (cluster: AtomSystem) => Promise<Lane>): Promise<Tuning> {
  const { system, tolerance, isDensity, floor = 0 } = job;
  const count = system.atoms.length;
  const { qubitsPerAtom = Math.log2(system.levels.length) } = job;
  const atomsIn = (qubits: number): number => Math.floor(qubits / qubitsPerAtom / (isDensity ? 2 : 1));
  const small = Math.min(count, atomsIn(SMALL_QUBITS));
  const medium = Math.min(count - atomsIn(MEDIUM_MARGIN_QUBITS), atomsIn(MEDIUM_QUBITS));
  const growthFrom = (size: number, power: number): number => (count / size) ** power;
  // Jumps shake the state, which makes the same steps several times less accurate.
  const candidates = isDensity ? [] : drawCandidateJumps(system, new Random(0));
  const caution = Math.max(0.5, Math.min(1, atomsIn(NEAR_QUBITS) / count) ** 2);
  const target =
    (candidates.length > 0 ? AIM_WITH_JUMPS : AIM) * caution * Math.max(tolerance - floor, tolerance / 4);
  const longest = isDensity ? MAX_DAMPED_STEP_PHASE : MAX_STEP_PHASE;

  const { errorAt: onSmall, pace } = await trialOn(small, job, candidates, laneFor);
  const first = Math.min(longest, firstStepPhase(pace, tolerance));
  const found = await searchStepPhase(onSmall, first, target / growthFrom(small, 1), pace.order, longest);
  if (medium < small + 2) return { stepPhase: found.stepPhase };

  // How fast the error grows with the register depends on the problem, so a second size measures it.
  const { errorAt: onMedium } = await trialOn(medium, job, candidates, laneFor);
  const error = await onMedium(found.stepPhase);
  const measured = Math.log(error / found.error) / Math.log(medium / small) || 0;
  const power = Math.min(MAX_GROWTH, Math.max(MIN_GROWTH, measured));
  const change = (target / (error * growthFrom(medium, power))) ** (1 / pace.order);
  const stepPhase = Math.min(longest, found.stepPhase * Math.min(MAX_STRETCH, Math.max(0.3, change)));
  return { stepPhase };
}

async function trialOn(
  size: number,
  job: PilotJob,
  candidates: readonly CandidateJump[],
  laneFor: (cluster: AtomSystem) => Promise<Lane>,
): Promise<{ pace: Pace; errorAt(stepPhase: number): Promise<number> }> {
  const system = clusterOf(job.system, size);
  const lane = await laneFor(system);
  const inCluster = candidates.map((candidate) => ({ ...candidate, atom: candidate.atom % size }));
  const attempt = planAttempt(lane, { system, candidates: inCluster }, job, {});
  return {
    pace: lane.integrator.paceOn(attempt.split),
    errorAt: (stepPhase) => lane.integrator.attempt({ ...attempt, stepPhase }),
  };
}

interface Trial {
  readonly stepPhase: number;
  readonly error: number;
}

/** The longest step tried that meets the target, or else the shortest. */
async function searchStepPhase(
  errorAt: (stepPhase: number) => Promise<number>,
  first: number,
  target: number,
  order: number,
  longest: number,
): Promise<Trial> {
  let best = { stepPhase: first, error: await errorAt(first) };
  let { stepPhase, error } = best;
  let [passing, failing] = [0, longest * CLOSE_ENOUGH];
  for (let count = 1; ; count++) {
    if (error <= target || passing === 0) best = { stepPhase, error };
    if (error <= target) passing = stepPhase;
    else failing = stepPhase;
    const aimed = stepPhase * Math.min(2, Math.max(0.3, 0.97 * (target / error) ** (1 / order)));
    const isBracketed = passing > 0 && (aimed >= failing || error > target);
    stepPhase = Math.min(longest, isBracketed ? Math.sqrt(passing * failing) : aimed);
    if (count === TRIALS || !(stepPhase >= CLOSE_ENOUGH * passing)) return best;
    error = await errorAt(stepPhase);
  }
}
