import type { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";
import type { AtomSystem } from "../../model/system.js";
import { type CandidateJump, drift } from "../../noise/jumps.js";
import type { EngineJob } from "../engine.js";
import type { Chain } from "./chain.js";
import { type Couplings, compressCouplings } from "./couplings.js";
import { DRIVE_SHARE, driveError, driveOver, planStretches, type Stretch } from "./drive-steps.js";
import { Expectations } from "./expectations.js";
import { FIDELITY_NOISE } from "./gaps.js";
import { siteEnergies } from "./site-order.js";
import { coarseBond, type MpsSizing } from "./sizing.js";
import { type Loss, noLoss, Tdvp, type TdvpStep } from "./tdvp.js";
import type { MpsExports } from "./window.js";
import { WindowFlow } from "./window-flow.js";

const SINGLE_ROUNDING = 1e-7;
/** Small, since an exponential's error moves observables in first order, and a truncation's mostly in second. */
const SLACK_SHARE = 0.03;
const MAX_STEPS_BETWEEN_PROBES = 32;
/** How much more a truncation and an exponential of the coarse run may err. */
const COARSENESS = 6;

/** With the chain, all that a run needs to go on. */
export interface Progress extends Loss {
  timeNs: number;
  steps: number;
  /** The planned length of the last step. */
  stepNs: number;
  /** How many candidate jumps have passed. Checkpoints store it under this name. */
  chances: number;
  /** Of taking a drive's mean over each step. */
  integrationError: number;
  /** What a run had gathered before it was saved with no coarse run beside it. */
  inheritedError: number;
  /** What TDVP's projection on the kept states has cost, and what it cost in the last probed step. */
  projectionError: number;
  probedError: number;
  probedStepNs: number;
  /** The longest step that the probes allow. */
  limitNs: number;
  sinceProbe: number;
  probeInterval: number;
}

interface StepPlan {
  readonly stretch: Stretch;
  /** The length of this step and of those after it. A breakpoint within a nanosecond may cut one short. */
  readonly stepNs: number;
  readonly endNs: number;
}

export function startingProgress(siteCount: number): Progress {
  return {
    ...noLoss(siteCount),
    ...{
      timeNs: 0,
      steps: 0,
      stepNs: 0,
      chances: 0,
      integrationError: 0,
      inheritedError: 0,
      projectionError: 0,
    },
    ...{ probedError: 0, probedStepNs: 0, limitNs: Number.MAX_SAFE_INTEGER, sinceProbe: 0, probeInterval: 1 },
  };
}

/** Steps one trajectory, and the coarse run that checks it. */
export class Evolution {
  readonly #job: EngineJob;
  readonly #sizing: MpsSizing;
  readonly #system: AtomSystem;
  readonly #candidates: readonly CandidateJump[];
  readonly #stretches: readonly Stretch[];
  readonly #tdvp: Tdvp;
  readonly #coarseTdvp: Tdvp;
  readonly #couplings: Couplings;

  constructor(
    arena: DenseArena<MpsExports>,
    job: EngineJob,
    sizing: MpsSizing,
    system: AtomSystem,
    candidates: readonly CandidateJump[],
  ) {
    this.#job = job;
    this.#sizing = sizing;
    this.#system = system;
    this.#candidates = candidates;
    this.#stretches = planStretches(system, job.outputTimesNs, sizing.driveTolerance);
    this.#couplings = compressCouplings(arena, siteEnergies(system, sizing.order), sizing.couplingFloor);
    const { threads, signal } = job;
    const isHermitian = system.jumpOperators.length === 0;
    const tdvpOf = (precision: number, maxRank: number): Tdvp =>
      new Tdvp(new WindowFlow(arena, { isHermitian, slack: SLACK_SHARE * precision, threads, signal }), {
        weight: precision ** 2,
        maxRank,
      });
    this.#tdvp = tdvpOf(sizing.precision, sizing.maxBond);
    this.#coarseTdvp = tdvpOf(COARSENESS * sizing.precision, coarseBond(sizing.maxBond));
  }

  /** The errors of the state, and of one atom, that the coarse run has just as much of. */
  sharedErrors({ timeNs, steps, inheritedError }: Progress): { state: number; atom: number } {
    const { dropped } = this.#couplings;
    const rounding = this.#sizing.numberType === "float32" ? SINGLE_ROUNDING * Math.sqrt(steps) : 0;
    return {
      state:
        inheritedError + rounding * Math.sqrt(this.#sizing.order.length) + (dropped.state * timeNs) / 1000,
      atom: inheritedError + rounding + (dropped.atom * timeNs) / 1000,
    };
  }

  /** Small windows err alike in each step, and by nearly their bound. Their part is at most their share of the tolerance. */
  steadySeriesError({ seriesError }: Progress): number {
    return Math.min(seriesError, (1 - DRIVE_SHARE) * this.#job.tolerance);
  }

  /** Takes one step, which ends no later than the next output time, and the jumps at its end. */
  async advance(chain: Chain, progress: Progress): Promise<void> {
    const plan = this.#plan(progress, (restNs, { maxStepNs }) =>
      Math.ceil(restNs / Math.min(maxStepNs, progress.limitNs)),
    );
    await this.#take(chain, progress, plan, async (step) => {
      const stepNs = plan.endNs - progress.timeNs;
      const isDue = progress.sinceProbe >= progress.probeInterval || stepNs > 1.3 * progress.probedStepNs;
      if (isDue && chain.sites.length > 2) return this.#probedStep(chain, progress, step);
      await this.#tdvp.step(chain, step, progress);
      progress.projectionError += progress.probedError;
      progress.sinceProbe++;
      return true;
    });
  }

  /** Takes those steps of the coarse run, each of about `stepNs`, that end by `untilNs`. */
  async follow(chain: Chain, progress: Progress, untilNs: number, stepNs: number): Promise<void> {
    while (progress.timeNs < untilNs) {
      const plan = this.#plan(progress, (restNs) => Math.max(1, Math.round(restNs / stepNs)));
      if (plan.endNs > untilNs) return;
      await this.#take(chain, progress, plan, async (step) => {
        // The run takes its first step in halves, and that one errs most, since its bonds are still empty.
        const parts = progress.steps === 0 ? 2 : 1;
        const part = { ...step, timeUs: step.timeUs / parts, allowed: (COARSENESS * step.allowed) / parts };
        for (let done = 0; done < parts; done++) await this.#coarseTdvp.step(chain, part, progress);
        return true;
      });
    }
  }

  /** Whole and equal steps to the next breakpoint: the errors of the drive cancel between steps of one length. */
  #plan({ timeNs, chances }: Progress, countSteps: (restNs: number, stretch: Stretch) => number): StepPlan {
    const stretch = this.#stretches.find(({ endNs }) => endNs > timeNs) as Stretch;
    const breakpointNs = Math.min(stretch.endNs, this.#candidates[chances]?.timeNs ?? Infinity);
    const restNs = breakpointNs - Math.floor(timeNs);
    const stepNs = restNs > 0 ? Math.ceil(restNs / countSteps(restNs, stretch)) : 0;
    return { stretch, stepNs, endNs: Math.min(breakpointNs, Math.floor(timeNs) + stepNs) };
  }

  /** `evolve` returns false if it refuses the step, and leaves the chain as it was. */
  async #take(
    chain: Chain,
    progress: Progress,
    { stretch, stepNs, endNs }: StepPlan,
    evolve: (step: TdvpStep) => Promise<boolean>,
  ): Promise<void> {
    const system = this.#system;
    const lengthNs = endNs - progress.timeNs;
    if (lengthNs > 0) {
      const { hamiltonians, rotations } = driveOver(system, this.#sizing.order, progress.timeNs, endNs);
      const decay = system.jumpOperators.length > 0 ? drift(system) : undefined;
      rotations?.forEach((rotation, site) => void chain.apply(rotation, site));
      const isTaken = await evolve({
        hamiltonians: decay
          ? hamiltonians.map((matrix) => matrix.add(decay, { re: 0, im: 1 }))
          : hamiltonians,
        couplings: this.#couplings,
        isingLevel: system.isingLevel,
        timeUs: lengthNs / 1000,
        allowed: ((1 - DRIVE_SHARE) * this.#job.tolerance * lengthNs) / system.durationNs,
      });
      rotations?.forEach((rotation, site) => void chain.apply(rotation.adjoint(), site));
      if (!isTaken) return;
      progress.integrationError +=
        (lengthNs / (stretch.endNs - stretch.startNs)) * driveError(stretch, stepNs);
      Object.assign(progress, { timeNs: endNs, stepNs, steps: progress.steps + 1 });
    }
    for (; this.#candidates[progress.chances]?.timeNs <= endNs; progress.chances++)
      this.#offerJump(chain, progress, this.#candidates[progress.chances]);
  }

  /**
   * A sweep is exact only as far as the kept states are complete. Taking a step both whole and in halves
   * shows what that costs; a step that loses much more this way than by truncation is refused.
   */
  async #probedStep(chain: Chain, progress: Progress, step: TdvpStep): Promise<boolean> {
    const stepNs = 1000 * step.timeUs;
    const [whole, halves] = [chain.clone(), chain.clone()];
    const wholeLoss = noLoss(chain.sites.length);
    const kept = { ...progress };
    await this.#tdvp.step(whole, step, wholeLoss);
    const half = { ...step, timeUs: step.timeUs / 2, allowed: step.allowed / 2 };
    await this.#tdvp.step(halves, half, kept);
    await this.#tdvp.step(halves, half, kept);
    const distance = Math.sqrt(Math.max(0, 1 - halves.fidelity(whole) - FIDELITY_NOISE * chain.sites.length));
    whole.release();
    const truncated = Math.max(
      wholeLoss.discardedNorm,
      2 * this.#sizing.precision * Math.sqrt(chain.sites.length),
    );
    const allowed = 2 * truncated + 2 * step.allowed;
    const ratio = Math.min(2, Math.max(0.25, 0.9 * Math.cbrt(allowed / distance)));
    if (distance > 1.5 * allowed && stepNs > 1) {
      halves.release();
      Object.assign(progress, {
        limitNs: Math.max(1, Math.floor(ratio * stepNs)),
        probeInterval: 1,
        probedStepNs: 0,
      });
      return false;
    }
    chain.release();
    chain.sites = halves.sites;
    // A step of second order errs by 4/3 of the distance. The steps since the last probe may have, too.
    const probedError = (4 / 3) * distance;
    const limitNs =
      distance > allowed
        ? Math.floor(ratio * stepNs)
        : Math.max(progress.limitNs, Math.round(ratio * stepNs));
    Object.assign(progress, kept, {
      projectionError:
        kept.projectionError +
        probedError / 4 +
        kept.sinceProbe * Math.max(0, probedError - kept.probedError),
      probedError,
      probedStepNs: stepNs,
      limitNs: Math.max(1, limitNs),
      sinceProbe: 0,
      probeInterval: Math.min(MAX_STEPS_BETWEEN_PROBES, 3 * kept.probeInterval),
    });
    return true;
  }

  #offerJump(chain: Chain, progress: Progress, { atom, operator, threshold }: CandidateJump): void {
    const site = this.#sizing.order.indexOf(atom);
    const expectations = new Expectations(chain);
    const rate = expectations.product(new Map([[site, operator.adjoint().multiply(operator)]])).re;
    expectations.release();
    if (rate <= threshold) return;
    chain.apply(operator, site);
    chain.restore(site);
    progress.probeInterval = Math.min(progress.probeInterval, 4);
  }
}
