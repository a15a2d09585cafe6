import { throwIfCancelled } from "../../../errors.js";
import { kernel } from "../../../numerics/generated/mps.js";
import { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";
import { Workspace } from "../../../numerics/wasm/workspace.js";
import type { EngineJob, EngineSession, Outcome, Trajectory } from "../engine.js";
import { Chain } from "./chain.js";
import type { Snapshot, TrajectoryRecord } from "./checkpoint-format.js";
import { Evolution, type Progress, startingProgress } from "./evolution.js";
import { Expectations } from "./expectations.js";
import { Journal } from "./journal.js";
import type { MpsSizing } from "./sizing.js";
import { chainOf, chainView } from "./view.js";
import type { MpsExports } from "./window-flow.js";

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
    this.#arena = new DenseArena(Workspace.open<MpsExports>(kernel), job.maxMemoryBytes);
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
    return this.#arena.workspace.threads;
  }

  async evolve<Observed>(trajectory: Trajectory<Observed>): Promise<Outcome<Observed>> {
    const { index, system, candidates, onProgress } = trajectory;
    const { outputTimesNs, signal, trajectories } = this.#job;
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
    const progress = { ...(record?.progress ?? startingProgress()) };
    const chain = record
      ? restored(record.current ?? [])
      : chainOf(arena, system, sizing.order, system.initialState);
    progress.largestBond = Math.max(progress.largestBond, chain.largestBond);
    const snapshot = (): Snapshot => chain.sites.map((site) => arena.load(site));
    const recordOf = (current?: Snapshot): TrajectoryRecord => ({
      index,
      key,
      progress: { ...progress },
      stops: [...stops],
      current,
    });
    // A step works in place and can be cancelled halfway, so a stopped run saves the state before it.
    let latest: TrajectoryRecord | undefined;
    try {
      while (observed.length < outputTimesNs.length) {
        if (journal?.isOpen) latest = recordOf(snapshot());
        if (latest && journal?.isDue) await journal.save(latest);
        throwIfCancelled(signal);
        if (progress.timeNs < outputTimesNs[observed.length]) await evolution.advance(chain, progress);
        else {
          await observe(chain);
          if (journal?.isOpen) {
            stops.push(snapshot());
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
    journal?.note(recordOf());
    if (index + 1 === trajectories) await journal?.save();
    const errorEstimate = evolution.errorOf(progress);
    const { discardedWeight, largestBond, steps } = progress;
    return {
      observed,
      errorEstimate,
      warnings: [...this.#capWarnings(progress, errorEstimate), ...(journal?.warnings ?? [])],
      details: { discardedWeight, largestBond, steps },
    };
  }

  close(): void {
    this.#arena.workspace.close();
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
