import { throwIfCancelled } from "../../../errors.js";
import type { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";
import { runStepsAsync } from "../../../numerics/steps.js";
import type { EngineJob, EngineSession, Outcome, Trajectory } from "../engine.js";
import { openArena } from "./arena.js";
import { Chain } from "./chain.js";
import type { Snapshot, TrajectoryRecord } from "./checkpoint-format.js";
import { CrossCheck } from "./cross-check.js";
import { Evolution, type Progress, startingProgress } from "./evolution.js";
import { Expectations } from "./expectations.js";
import { NO_GAPS } from "./gaps.js";
import { Journal } from "./journal.js";
import type { MpsSizing } from "./sizing.js";
import { chainOf, chainView } from "./view.js";
import type { MpsExports } from "./window.js";

export class MpsSession implements EngineSession {
  readonly lanes = 1;
  readonly #job: EngineJob;
  readonly #sizing: MpsSizing;
  readonly #journal: Journal | undefined;
  readonly #arena: DenseArena<MpsExports>;

  private constructor(job: EngineJob, sizing: MpsSizing, journal: Journal | undefined) {
    this.#job = job;
    this.#sizing = { ...sizing, order: journal?.order ?? sizing.order };
    this.#journal = journal;
    this.#arena = openArena(sizing.kernel, job.threads, job.maxMemoryBytes);
    this.#arena.allowsSingle = sizing.numberType === "float32";
  }

  static async open(job: EngineJob, sizing: MpsSizing): Promise<MpsSession> {
    const { checkpoint } = job;
    return new MpsSession(
      job,
      sizing,
      checkpoint && new Journal(checkpoint, await checkpoint.load(), job, sizing),
    );
  }

  get threads(): number {
    return (this.#arena.native ?? this.#arena.workspace).threads;
  }

  async evolve<Observed>(trajectory: Trajectory<Observed>): Promise<Outcome<Observed>> {
    const { index, system, candidates, onProgress } = trajectory;
    const { outputTimesNs, signal, trajectories, readsCoherences } = this.#job;
    const [arena, sizing, journal] = [this.#arena, this.#sizing, this.#journal];
    const { key = "", record } = journal?.find(trajectory) ?? {};
    const restored = (sites: Snapshot): Chain =>
      new Chain(
        arena,
        system.levels.length,
        sites.map((site) => arena.store(site)),
      );
    const observed: Observed[] = [];
    const observe = async (chain: Chain): Promise<void> => {
      const expectations = new Expectations(chain);
      observed.push(
        await trajectory.observe(observed.length, chainView(chain, expectations, system, sizing, signal)),
      );
      expectations.release();
    };
    const stops = [...(record?.stops ?? [])];
    for (const sites of stops) {
      const past = restored(sites);
      await observe(past);
      past.release();
    }

    const evolution = new Evolution(arena, this.#job, sizing, system, candidates);
    const progress = this.#progressFrom(record);
    const chain = record
      ? restored(record.current ?? [])
      : await runStepsAsync(chainOf(arena, system, sizing.order, system.initialState), { signal });
    progress.largestBond = Math.max(progress.largestBond, chain.largestBond);
    const check = record?.check
      ? new CrossCheck(evolution, restored(record.check.current ?? []), record.check)
      : new CrossCheck(evolution, chain.clone(), { coarse: progress, gaps: NO_GAPS });
    const snapshot = (of: Chain): Snapshot => of.sites.map((site) => arena.load(site));
    const recordOf = (current?: Snapshot): TrajectoryRecord => ({
      index,
      key,
      progress: { ...progress },
      stops: [...stops],
      current,
      check: { ...check.progress, current: current && snapshot(check.chain) },
    });
    // A step works in place and can be cancelled halfway, so a stopped run saves the state before it.
    let latest: TrajectoryRecord | undefined;
    try {
      while (observed.length < outputTimesNs.length) {
        if (journal?.isOpen) latest = recordOf(snapshot(chain));
        if (latest && journal?.isDue) await journal.save(latest);
        throwIfCancelled(signal);
        if (progress.timeNs < outputTimesNs[observed.length]) {
          await evolution.advance(chain, progress);
          await check.follow(progress);
        } else {
          await check.compare(chain, signal);
          await observe(chain);
          if (journal?.isOpen) {
            stops.push(snapshot(chain));
            journal.note(recordOf(stops.at(-1)));
          }
        }
        onProgress(progress.timeNs / system.durationNs);
      }
    } catch (error) {
      if (latest && signal?.aborted) await journal?.save(latest);
      throw error;
    }
    chain.release();
    check.chain.release();
    journal?.note(recordOf());
    if (index + 1 === trajectories) await journal?.save();
    const estimates = check.estimates(progress, readsCoherences);
    const { discardedWeight, largestBond, steps } = progress;
    return {
      observed,
      ...estimates,
      warnings: [...this.#capWarnings(progress, estimates.errorEstimate), ...(journal?.warnings ?? [])],
      details: { discardedWeight, largestBond, steps },
    };
  }

  close(): void {
    this.#arena.workspace.close();
  }

  #progressFrom(record: TrajectoryRecord | undefined): Progress {
    const { order, maxBond } = this.#sizing;
    const progress = { ...startingProgress(order.length), ...record?.progress };
    if (!record || record.check) return progress;
    // Such a record holds only a bound, which missed what a full bond could hide.
    const { integrationError, projectionError, discardedNorm, largestBond } = progress;
    const inheritedError = largestBond < maxBond ? integrationError + projectionError + discardedNorm : 1;
    return { ...progress, inheritedError, integrationError: 0, projectionError: 0, discardedNorm: 0 };
  }

  /** The cap has spoiled the precision once it discards more than the precision does. */
  #capWarnings({ cappedWeight, discardedWeight }: Progress, error: number): string[] {
    if (cappedWeight <= discardedWeight / 2) return [];
    const { maxBond, precision } = this.#sizing;
    return [
      `The largest bond, ${maxBond}, is too small for a precision of ${precision}: a weight of ${discardedWeight.toPrecision(2)} was discarded, and the error may reach ${error.toPrecision(2)}. Raise it, and see whether the results change.`,
    ];
  }
}
