import type { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";
import type { AtomSystem } from "../../model/system.js";
import { type CandidateJump, drift } from "../../noise/jumps.js";
import type { EngineJob } from "../engine.js";
import type { Chain } from "./chain.js";
import { compressCouplings } from "./couplings.js";
import { DRIVE_SHARE, driveError, driveOver, planStretches, type Stretch } from "./drive-steps.js";
import { Expectations } from "./expectations.js";
import { siteEnergies } from "./site-order.js";
import type { MpsSizing } from "./sizing.js";
import { type Loss, noLoss, Tdvp, type TdvpStep } from "./tdvp.js";
import { type MpsExports, WindowFlow } from "./window-flow.js";

const SINGLE_ROUNDING = 1e-7;
/** Small, since an exponential's error moves observables in first order, and a truncation's mostly in second. */
const SLACK_SHARE = 0.005;
const MAX_STEPS_BETWEEN_PROBES = 16;
/** What rounding leaves in a fidelity, for each site. */
const FIDELITY_NOISE = 1e-14;

/** With the chain, all that a run needs to go on. */
export interface Progress extends Loss {
  timeNs: number;
  steps: number;
  /** How many candidate jumps have passed. Checkpoints store it under this name. */
  chances: number;
  integrationError: number;
  /** What TDVP's projection on the kept states has cost, and what it cost in the last probed step. */
  projectionError: number;
  probedError: number;
  probedStepNs: number;
  /** The longest step that the probes allow. */
  limitNs: number;
  sinceProbe: number;
  probeInterval: number;
}

export function startingProgress(): Progress {
  return {
    ...noLoss(),
    ...{ timeNs: 0, steps: 0, chances: 0, integrationError: 0, projectionError: 0 },
    ...{ probedError: 0, probedStepNs: 0, limitNs: Number.MAX_SAFE_INTEGER, sinceProbe: 0, probeInterval: 1 },
  };
}

/** Steps one trajectory. */
export class Evolution {
  readonly #job: EngineJob;
  readonly #sizing: MpsSizing;
  readonly #system: AtomSystem;
  readonly #candidates: readonly CandidateJump[];
  readonly #stretches: readonly Stretch[];
  readonly #tdvp: Tdvp;
  readonly #droppedCoupling: number;
  readonly #isSingle: boolean;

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
    this.#stretches = planStretches(system, job.outputTimesNs, job.tolerance);
    this.#isSingle = sizing.numberType === "float32";
    arena.allowsSingle = this.#isSingle;
    const { isingLevel, jumpOperators } = system;
    const { threads, signal } = job;
    const flow = new WindowFlow(arena, {
      isingLevel,
      isHermitian: jumpOperators.length === 0,

      slack: SLACK_SHARE * sizing.precision,
      threads,
      signal,
    });
    const couplings = compressCouplings(arena, siteEnergies(system, sizing.order), sizing.couplingFloor);
    this.#droppedCoupling = couplings.dropped;
    this.#tdvp = new Tdvp(
      flow,
      couplings,
      { weight: sizing.precision ** 2, maxRank: sizing.maxBond },
      isingLevel,
    );
  }

  /** Errors in the norm of the state add at worst, and bound the total variation distance. */
  errorOf({ timeNs, steps, integrationError, projectionError, discardedNorm }: Progress): number {
    const rounding = this.#isSingle ? SINGLE_ROUNDING * Math.sqrt(steps * this.#sizing.order.length) : 0;
    const dropped = (this.#droppedCoupling * timeNs) / 1000;
    return Math.min(1, integrationError + rounding + projectionError + discardedNorm + dropped);
  }

  /** Takes one step, which ends no later than the next output time, and the jumps at its end. */
  async advance(chain: Chain, progress: Progress): Promise<void> {
    const { timeNs } = progress;
    const stretch = this.#stretches.find(({ endNs }) => endNs > timeNs) as Stretch;
    const breakpointNs = Math.min(stretch.endNs, this.#candidates[progress.chances]?.timeNs ?? Infinity);
    // Whole and equal steps: the errors of the drive cancel between steps of one length.
    const restNs = breakpointNs - Math.floor(timeNs);
    const stepNs = Math.ceil(restNs / Math.ceil(restNs / Math.min(stretch.maxStepNs, progress.limitNs)));
    const endNs = Math.min(breakpointNs, Math.floor(timeNs) + stepNs);
    if (endNs > timeNs) {
      if (!(await this.#tryStep(chain, progress, endNs))) return;
      const share = (endNs - timeNs) / (stretch.endNs - stretch.startNs);
      progress.integrationError += share * driveError(stretch, stepNs);
    }
    for (; this.#candidates[progress.chances]?.timeNs <= endNs; progress.chances++)
      this.#offerJump(chain, progress, this.#candidates[progress.chances]);
  }

  async #tryStep(chain: Chain, progress: Progress, endNs: number): Promise<boolean> {
    const system = this.#system;
    const stepNs = endNs - progress.timeNs;
    const { hamiltonians, rotations } = driveOver(system, this.#sizing.order, progress.timeNs, endNs);
    const decay = system.jumpOperators.length > 0 ? drift(system) : undefined;
    const step: TdvpStep = {
      hamiltonians: decay ? hamiltonians.map((matrix) => matrix.add(decay, { re: 0, im: 1 })) : hamiltonians,
      timeUs: stepNs / 1000,
      allowed: ((1 - DRIVE_SHARE) * this.#job.tolerance * stepNs) / system.durationNs,
    };
    const rotateBack = (): void =>
      rotations?.forEach((rotation, site) => void chain.apply(rotation.adjoint(), site));
    rotations?.forEach((rotation, site) => void chain.apply(rotation, site));
    const isDue = progress.sinceProbe >= progress.probeInterval || stepNs > 1.3 * progress.probedStepNs;
    if (isDue && chain.sites.length > 2) {
      if (!(await this.#probedStep(chain, progress, step))) {
        rotateBack();
        return false;
      }
    } else {
      await this.#tdvp.step(chain, step, progress);
      progress.projectionError += progress.probedError;
      progress.sinceProbe++;
    }
    rotateBack();
    progress.integrationError += step.allowed;
    progress.timeNs = endNs;
    progress.steps++;
    return true;
  }

  /**
   * A sweep is exact only as far as the kept states are complete. Taking a step both whole and in halves
   * shows what that costs; a step that loses much more this way than by truncation is refused.
   */
  async #probedStep(chain: Chain, progress: Progress, step: TdvpStep): Promise<boolean> {
    const stepNs = 1000 * step.timeUs;
    const [whole, halves] = [chain.clone(), chain.clone()];
    const wholeLoss = noLoss();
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
      probeInterval: Math.min(MAX_STEPS_BETWEEN_PROBES, 2 * kept.probeInterval),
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
