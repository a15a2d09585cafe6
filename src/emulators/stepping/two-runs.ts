// For a state too large to copy: one run with coarse steps and one with fine steps, in the same memory.
// The distance between their fingerprints is nearly the coarse run's error, so it bounds the fine run's.

import { runStepsAsync } from "../../numerics/steps.js";
import type { Workspace } from "../../numerics/wasm/workspace.js";
import { type SplittingExports, Track, type TrackShape } from "../engines/dense/wasm-propagator.js";
import { distanceBetween, type Fingerprint, normalise } from "./fingerprint.js";
import { type Attempt, type Integrator, takeChance } from "./integrator.js";
import { BLANES_MOAN, runLeg, STRANG } from "./schemes.js";
import type { SplitSystem } from "./split-system.js";

/** The coarse run's error is at least this many times the fine run's. */
const ERROR_RATIO = 3;

export class TwoRuns implements Integrator {
  readonly #track: Track;
  readonly #signal: AbortSignal | undefined;
  /** Stiff pairs are handled to second order only. */
  #isStiff = false;

  constructor(workspace: Workspace<SplittingExports>, shape: TrackShape) {
    this.#track = new Track(workspace, shape);
    this.#signal = shape.signal;
  }

  get order(): number {
    return this.#isStiff ? 2 : 4;
  }

  get usualStepPhase(): number {
    return this.#isStiff ? 0.15 : 1.6;
  }

  get sweepsPerStep(): number {
    return (this.#isStiff ? STRANG : BLANES_MOAN).times.length * (1 + this.#refinement);
  }

  get #refinement(): number {
    return ERROR_RATIO ** (1 / this.order);
  }

  load(split: SplitSystem, isParallel: boolean): void {
    this.#isStiff = split.stiffPairs !== undefined;
    this.#track.load(split, isParallel);
  }

  async attempt(attempt: Attempt): Promise<number> {
    const coarse: Fingerprint[] = [];
    let worst = 0;
    const share = 1 / (1 + this.#refinement);
    await this.#run(
      attempt,
      1,
      (fraction) => attempt.onProgress(share * fraction),
      async (_, fingerprint) => {
        coarse.push(fingerprint);
      },
    );
    await this.#run(
      attempt,
      this.#refinement,
      (fraction) => attempt.onProgress(share + (1 - share) * fraction),
      (output, fingerprint) => {
        worst = Math.max(worst, distanceBetween(fingerprint, coarse[output]));
        return attempt.observe(output, this.#track.state);
      },
    );
    return worst;
  }

  async #run(
    { plan, stepPhase }: Attempt,
    refinement: number,
    onProgress: (fraction: number) => void,
    atOutput: (output: number, fingerprint: Fingerprint) => Promise<void>,
  ): Promise<void> {
    const [track, signal] = [this.#track, this.#signal];
    let doneNs = 0;
    const stepper = {
      scheme: this.#isStiff ? STRANG : BLANES_MOAN,
      stepPhase,
      refine: (steps: number): number => Math.ceil(refinement * steps),
      onAdvance(lengthNs: number): void {
        doneNs += lengthNs;
        onProgress(doneNs / plan.segments[plan.segments.length - 1].endNs);
      },
    };
    const normalised = (): Promise<Fingerprint> =>
      runStepsAsync(normalise(track.state, plan.segments.length), { signal });
    track.restart();
    for (const segment of plan.segments) {
      await runLeg(track, segment, stepper);
      for (const candidate of segment.candidates) {
        await normalised();
        await takeChance(candidate, track.state, [track.state], signal);
      }
      if (segment.output !== undefined) await atOutput(segment.output, await normalised());
    }
  }
}
