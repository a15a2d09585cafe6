import { refuse } from "../../../input/refuse.js";
import { formatBytes } from "../../../numerics/wasm/memory-limit.js";
import type { CheckpointStore, EngineJob, Trajectory } from "../engine.js";
import { keyOf, readCheckpoint, type TrajectoryRecord, writeCheckpoint } from "./checkpoint-format.js";
import type { MpsSizing } from "./sizing.js";

const DEFAULT_INTERVAL_SECONDS = 60;
const MAX_CHECKPOINT_BYTES = 2 ** 30;

/** Keeps the trajectories of one job in its checkpoint. It never overwrites what another job saved. */
export class Journal {
  /** A resumed job keeps the order of sites that it started with. */
  readonly order: readonly number[];
  readonly warnings: string[] = [];
  readonly #store: CheckpointStore;
  readonly #key: string;
  readonly #records: Map<number, TrajectoryRecord>;
  #savedAt = performance.now();

  constructor(store: CheckpointStore, saved: Uint8Array | undefined, job: EngineJob, sizing: MpsSizing) {
    const { initialState, ...system } = job.system;
    const start = initialState && (initialState.matrixProduct ?? [...initialState.amplitudes()]);
    this.#store = store;
    this.#key = keyOf([system, start, job.outputTimesNs, job.tolerance, sizing.precision, sizing.maxBond]);
    const checkpoint = saved?.length ? readCheckpoint(saved) : undefined;
    if (checkpoint && checkpoint.key !== this.#key)
      refuseCheckpoint("its sequence, noise, times, tolerance, precision or largest bond differ");
    this.order = checkpoint?.order ?? sizing.order;
    this.#records = new Map(checkpoint?.trajectories.map((record) => [record.index, record]));
  }

  /** Whether states are still being kept. */
  get isOpen(): boolean {
    return this.warnings.length === 0;
  }

  get isDue(): boolean {
    return (
      this.isOpen &&
      performance.now() - this.#savedAt >= 1000 * (this.#store.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS)
    );
  }

  /** A trajectory's key, and what was saved of it. */
  find({ index, system, candidates }: Trajectory<unknown>): { key: string; record?: TrajectoryRecord } {
    const key = keyOf([system.terms, system.interactions, candidates]);
    const record = this.#records.get(index);
    if (record && record.key !== key)
      refuseCheckpoint("its noise was drawn from another seed, and a noisy run resumes only under its first");
    return { key, record };
  }

  note(record: TrajectoryRecord): void {
    if (!this.isOpen) return;
    let bytes = 0;
    for (const { stops, current, check } of new Map(this.#records).set(record.index, record).values())
      for (const sites of [...stops, current ?? [], check?.current ?? []])
        for (const { data } of sites) bytes += data.byteLength;
    if (bytes <= MAX_CHECKPOINT_BYTES) this.#records.set(record.index, record);
    else
      this.warnings.push(
        `The checkpoint stopped growing at its limit of ${formatBytes(MAX_CHECKPOINT_BYTES)}. It holds the state at every observed time, so ask for fewer.`,
      );
  }

  async save(latest?: TrajectoryRecord): Promise<void> {
    if (latest) this.note(latest);
    await this.#store.save(
      writeCheckpoint({ key: this.#key, order: this.order, trajectories: [...this.#records.values()] }),
    );
    this.#savedAt = performance.now();
  }
}

function refuseCheckpoint(reason: string): never {
  refuse(`The checkpoint belongs to another job: ${reason}. Remove it, or choose another place.`);
}
