// A run's error. Adding up all that it discards gives a bound, but one some hundred times too large, since
// errors of different times mostly cancel. So a second, coarser run goes beside it, and their gap is
// measured. A source of error counts in full unless that run has clearly more of it.

import { runStepsAsync } from "../../../numerics/steps.js";
import type { Chain } from "./chain.js";
import type { Evolution, Progress } from "./evolution.js";
import { type Gaps, gapsBetween } from "./gaps.js";

/** The coarse run's step, as a multiple of the run's. */
const STEP_FACTOR = 1.5;
/** The gap is at least the run's error if the coarse run errs twice as much. It usually errs five times as much. */
const DISTRIBUTION_MARGIN = 1.1;
const OCCUPATION_MARGIN = 2;
/** Two occupations can meet by chance, so this share of the gap between the atom's two states counts too. */
const ATOM_SHARE = 0.5;
/** Between these ratios of the coarse run's loss to the run's, a loss goes from hidden to shown by the gap. */
const SHOWN_FROM = { stepping: [1.5, 2.5], discarded: [1.3, 2], unseen: [1.15, 1.5] } as const;
/** The two runs' errors of stepping can cancel against others, so this share of their bound always counts. */
const STEPPING_SHARE = 0.1;
/** Up to this bond, all that is lost may be one state, which a resonance fills in step after step. */
const COHERENT_BOND = 3;

/** With the coarse chain, all that a check needs to go on. */
export interface CheckProgress {
  readonly coarse: Progress;
  /** The largest at any output time so far. */
  readonly gaps: Gaps;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function hiddenPart(own: number, coarse: number, source: keyof typeof SHOWN_FROM): number {
  const [hidden, shown] = SHOWN_FROM[source];
  return Math.min(own, Math.max(0, (shown * own - coarse) / (shown - hidden)));
}

export class CrossCheck {
  readonly chain: Chain;
  readonly #evolution: Evolution;
  readonly #coarse: Progress;
  #gaps: Gaps;

  constructor(evolution: Evolution, chain: Chain, { coarse, gaps }: CheckProgress) {
    this.chain = chain;
    this.#evolution = evolution;
    this.#coarse = { ...coarse };
    this.#gaps = gaps;
  }

  get progress(): CheckProgress {
    return { coarse: { ...this.#coarse }, gaps: this.#gaps };
  }

  /** Takes the steps that end no later than the run's last. */
  async follow({ timeNs, stepNs }: Progress): Promise<void> {
    await this.#evolution.follow(this.chain, this.#coarse, timeNs, STEP_FACTOR * stepNs);
  }

  /** At an output time. */
  async compare(chain: Chain, signal: AbortSignal | undefined): Promise<void> {
    const [old, now] = [this.#gaps, await runStepsAsync(gapsBetween(chain, this.chain), { signal })];
    this.#gaps = {
      state: Math.max(old.state, now.state),
      distribution: Math.max(old.distribution, now.distribution),
      atom: Math.max(old.atom, now.atom),
      occupation: Math.max(old.occupation, now.occupation),
    };
  }

  /** With `readsCoherences`, the estimate also bounds the trace distance. */
  estimates(
    run: Progress,
    readsCoherences: boolean,
  ): { errorEstimate: number; occupationErrorEstimate: number } {
    const coarse = this.#coarse;
    const { state, distribution, atom, occupation } = this.#gaps;
    const shared = this.#evolution.sharedErrors(run);
    const stepping = run.integrationError + run.seriesError;
    const bound = shared.state + sum(run.unseen.flat()) + stepping + run.projectionError + run.discardedNorm;

    const hiddenStepping =
      STEPPING_SHARE * stepping +
      hiddenPart(run.integrationError, coarse.integrationError, "stepping") +
      Math.max(
        hiddenPart(run.seriesError, coarse.seriesError, "stepping"),
        this.#evolution.steadySeriesError(run),
      );
    const coherentShare = Math.min(1, (COHERENT_BOND / run.largestBond) ** 3);
    const hiddenByBond = run.discarded.map((norm, bond) => {
      const discarded = Math.max(coherentShare * norm, hiddenPart(norm, coarse.discarded[bond], "discarded"));
      const unseen = run.unseen[bond].map((own, term) =>
        Math.max(coherentShare * own, hiddenPart(own, coarse.unseen[bond][term] ?? 0, "unseen")),
      );
      // A coupling counts half of its part at each of its ends.
      return Math.hypot(discarded, Math.SQRT2 * Math.hypot(...unseen));
    });
    // Two distributions of few outcomes can meet by chance, which two states do not.
    const gap = Math.max(distribution, readsCoherences ? state : state / (run.discarded.length + 1));
    const measured = Math.hypot(DISTRIBUTION_MARGIN * gap, hiddenStepping, ...hiddenByBond);
    const errorEstimate = Math.min(1, bound, measured + run.cappedNorm + shared.state);

    const atomGap = Math.max(OCCUPATION_MARGIN * occupation, ATOM_SHARE * atom);
    const atomError = atomGap + hiddenStepping + Math.max(0, ...hiddenByBond) + shared.atom;
    return { errorEstimate, occupationErrorEstimate: Math.min(errorEstimate, atomError) };
  }
}
