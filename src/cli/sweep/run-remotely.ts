import { RydkitError } from "../../errors.js";
import { Job } from "../../execution/job.js";
import { freshKey } from "../../execution/keys.js";
import type { RemoteBackend } from "../../execution/remote-backend.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { Sequence } from "../../sequence/sequence.js";
import type { Journal, Parcel } from "./journal.js";

/** One page of the provider's list of tasks. */
const PARCEL_SIZE = 100;

/** Sends the points that have no outcome and no job yet, and then collects them all. */
export async function runRemotely(
  backend: RemoteBackend,
  sequences: readonly string[],
  journal: Journal,
  { signal, onProgress }: AsyncOptions,
): Promise<void> {
  const { connection, target } = backend;
  const taskOf = (point: number) => backend.taskFor(Sequence.fromJSON(sequences[point]), point);
  const unsent = [...sequences.keys()].filter(
    (point) => !journal.outcomes.has(point) && !journal.awaited.has(point),
  );
  const jobs = new Map<Parcel, string>();
  const send = async (parcel: Parcel): Promise<void> => {
    const tasks = parcel.points.map(taskOf);
    jobs.set(parcel, await connection.submit({ key: parcel.key, target, tasks }, { signal }));
  };
  for (const parcel of new Set(journal.awaited.values())) await send(parcel);
  for (let start = 0; start < unsent.length; start += PARCEL_SIZE) {
    const parcel = { key: freshKey(), points: unsent.slice(start, start + PARCEL_SIZE) };
    journal.record(parcel);
    await send(parcel).catch((error) => {
      // Where a provider took some of the tasks, the same key sends only the rest.
      const wasNotTaken =
        error instanceof RydkitError && error.code !== "submission-unknown" && error.data.jobId === undefined;
      if (wasNotTaken) for (const point of parcel.points) journal.record({ point, error: error.message });
      throw error;
    });
  }
  const unread: Error[] = [];
  for (const [parcel, id] of jobs) {
    const job = new Job(connection, id);
    const before = journal.outcomes.size;
    await job.wait({
      signal,
      onProgress: (share) =>
        onProgress?.(Math.min(1, (before + share * parcel.points.length) / sequences.length)),
    });
    const tasks = await job.tasks({ signal });
    const results = await job.partialResults({ signal, onError: (error) => unread.push(error) });
    for (const [k, point] of parcel.points.entries()) {
      if (journal.awaited.get(point) !== parcel) continue;
      const found = results[k]?.toJSON();
      // Recorded as failed, it would be bought again.
      if (!found && tasks[k].status === "done") continue;
      const error = tasks[k].error ?? `Its task in job ${id} ended as ${tasks[k].status}.`;
      journal.record(found ? { point, results: found } : { point, error });
    }
  }
  if (unread.length > 0) throw unread[0];
}
