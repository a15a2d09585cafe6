// Trajectories are summed in batches whose bounds depend on their number alone. Any split of the
// batches over lanes or machines therefore gives the same results.

import { throwIfCancelled } from "../../errors.js";
import { Random } from "../../numerics/random.js";
import type { EngineSession } from "../engines/engine.js";
import { drawCandidateJumps } from "../noise/jumps.js";
import { addTally, type Tally, tallyOf } from "../observables/tally.js";
import type { Choice } from "./choose-engine.js";
import type { Emulation } from "./emulation.js";
import { type Scouts, scoutsFor } from "./scouts.js";
import { STREAMS } from "./streams.js";

const MAX_BATCHES = 64;

export interface Batch {
  /** One for each cell of the schedule. */
  readonly tallies: readonly Tally[];
  errorSum: number;
  /** Missing where it equals `errorSum`. */
  occupationErrorSum?: number;
  /** Set on the batch of scouts, which follows the last one and stays out of the mean. */
  readonly unseenEvents?: number;
  warnings: readonly string[];
  readonly details: Record<string, number>;
}

export function batchCount(trajectories: number): number {
  return Math.min(trajectories, MAX_BATCHES);
}

export function addBatch(total: Batch, part: Batch): void {
  for (let cell = 0; cell < total.tallies.length; cell++) addTally(total.tallies[cell], part.tallies[cell]);
  if ((total.occupationErrorSum ?? part.occupationErrorSum) !== undefined)
    total.occupationErrorSum =
      (total.occupationErrorSum ?? total.errorSum) + (part.occupationErrorSum ?? part.errorSum);
  total.errorSum += part.errorSum;
  // Trajectories word their warnings alike but for the numbers, so the first speaks for all.
  if (total.warnings.length === 0) total.warnings = part.warnings;
  for (const [name, value] of Object.entries(part.details))
    total.details[name] = Math.max(total.details[name] ?? value, value);
}

/** Runs batches `from` up to `to`, and hands them over in order. Returns the number of threads used. */
export async function runBatches(
  emulation: Emulation,
  choice: Choice,
  from: number,
  to: number,
  take: (batch: Batch) => void,
): Promise<number> {
  const { trajectories, signal } = choice.job;
  const batches = batchCount(trajectories);
  const scouts = from < to && to === batches ? scoutsOf(emulation, choice) : undefined;
  const startOf = (batch: number): number =>
    batch > batches ? trajectories + (scouts?.count ?? 0) : Math.floor((batch * trajectories) / batches);
  const [first, end] = [startOf(from), startOf(scouts ? to + 1 : to)];
  throwIfCancelled(signal);
  if (first === end) return 1;
  const session = await choice.open();
  const progress = progressOver(end - first, emulation.options.onProgress);
  const runOne = trajectoryRunner(emulation, choice, session, scouts);
  let next = first;
  let batchIndex = from;
  let batch: Batch | undefined;
  let folded = Promise.resolve();

  const fold = (index: number, part: Batch): void => {
    if (batch) addBatch(batch, part);
    else batch = part;
    if (index + 1 < startOf(batchIndex + 1)) return;
    take(batch);
    batch = undefined;
    batchIndex++;
  };
  const workLane = async (lane: number): Promise<void> => {
    try {
      while (next < end) {
        throwIfCancelled(signal);
        const index = next++;
        const [before, running] = [folded, runOne(index, lane, progress())];
        folded = running.then((part) => before.then(() => fold(index, part)));
        await folded;
      }
    } finally {
      next = end;
    }
  };
  // Every lane must be still before the session's memory is given back.
  const lanes = await Promise.allSettled(Array.from({ length: session.lanes }, (_, lane) => workLane(lane)));
  const { threads } = session;
  session.close();
  for (const lane of lanes) if (lane.status === "rejected") throw lane.reason;
  emulation.options.onProgress?.(1);
  return threads;
}

/** Makes a progress callback for each part. Together they report a fraction that never falls and stays under 1. */
function progressOver(
  parts: number,
  onProgress: ((fraction: number) => void) | undefined,
): () => (fraction: number) => void {
  let total = 0;
  return () => {
    let own = 0;
    return (fraction) => {
      if (fraction <= own) return;
      total += fraction - own;
      own = fraction;
      onProgress?.(Math.min(total / parts, 0.999));
    };
  };
}

function scoutsOf({ systems, noise }: Emulation, { engine, job }: Choice): Scouts | undefined {
  const followed = engine.averagesJumps ? { ...systems.steady, jumpOperators: [] } : systems.steady;
  return scoutsFor(followed, noise?.statePrepError ?? 0, job.trajectories);
}

/** Indices from the job's number of trajectories on are the scouts'. */
function trajectoryRunner(
  emulation: Emulation,
  { engine, job }: Choice,
  session: EngineSession,
  scouts: Scouts | undefined,
): (index: number, lane: number, onProgress: (fraction: number) => void) => Promise<Batch> {
  const { seed, systems } = emulation;
  const { outputTimesNs, cells } = emulation.scheduleOn(engine);
  const cellsAt = outputTimesNs.map((): (typeof cells)[number][] => []);
  for (const cell of cells) cellsAt[cell.output].push(cell);
  return async (index, lane, onProgress) => {
    const scout = index - job.trajectories;
    const event = scout >= 0 ? scouts?.eventOf(scout, new Random(seed, STREAMS.scouts, scout)) : undefined;
    const system = systems.isRandom
      ? systems.draw(new Random(seed, STREAMS.shotNoise, index), event?.absentAtom)
      : systems.steady;
    const jumps = system.jumpOperators.length > 0 && !engine.averagesJumps;
    const { observed, errorEstimate, occupationErrorEstimate, warnings, details } = await session.evolve<
      Tally[]
    >(
      {
        index,
        system,
        candidates:
          event?.candidates ??
          (jumps ? drawCandidateJumps(system, new Random(seed, STREAMS.jumps, index)) : []),
        onProgress,
        async observe(output, state) {
          const tallies: Tally[] = [];
          for (const { measurement } of cellsAt[output])
            tallies.push(tallyOf(await measurement.read(state, outputTimesNs[output], index)));
          return tallies;
        },
      },
      lane,
    );
    onProgress(1);
    return {
      tallies: observed.flat(),
      errorSum: errorEstimate,
      occupationErrorSum: occupationErrorEstimate,
      unseenEvents: event && scouts?.unseenEvents,
      warnings,
      details: { ...details },
    };
  };
}
