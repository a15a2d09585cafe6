import type { Command } from "commander";
import type { Results } from "../../emulators/results/results.js";
import { RydkitError } from "../../errors.js";
import { overallStatus } from "../../execution/connection.js";
import { Job } from "../../execution/job.js";
import { addConnectionOptions, type ConnectionFlags, connect } from "../connection-options.js";
import type { Context } from "../context.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { withProgress } from "../progress.js";
import { formatResults } from "../results-text.js";
import { formatTable } from "../table.js";
import { counted } from "../text.js";
import { numberWhere, wholeNumber } from "../values.js";

type Flags = ConnectionFlags & OutputFlags;
type ResultsFlags = Flags & {
  readonly partial?: boolean;
  readonly timeout?: number;
  readonly maxEmptySites?: number;
};

const MAX_TIMEOUT_SECONDS = 2_000_000;

export function define(command: Command, context: Context): void {
  const action = (usage: string, summary: string, what: string): Command =>
    addOutputOptions(addConnectionOptions(command.command(usage).description(summary), "required"), what);
  const find = async (id: string, flags: Flags): Promise<Job> => new Job(await connect(context, flags), id);

  action("list", "list the newest jobs", "jobs")
    .option("--limit <count>", "how many (default: 20)", wholeNumber(1))
    .action((flags: Flags & { limit?: number }) => list(context, flags));
  action("status <id>", "show how far a job is", "status").action(async (id: string, flags: Flags) =>
    showStatus(context, await find(id, flags), flags),
  );
  action("results <id>", "wait for a job, and show its results", "results")
    .option("--partial", "show what is done, without waiting")
    .option(
      "--max-empty-sites <count>",
      "count shots that began with up to this many empty sites, read as 0 (default: 0)",
      wholeNumber(0),
    )
    .option(
      "--timeout <seconds>",
      "stop waiting after this long; the job goes on",
      numberWhere(
        `a number above 0, up to ${MAX_TIMEOUT_SECONDS}`,
        (value) => value > 0 && value <= MAX_TIMEOUT_SECONDS,
      ),
    )
    .action(async (id: string, flags: ResultsFlags) => showResults(context, await find(id, flags), flags));
  action("cancel <id>", "stop a job's tasks that have not ended", "status").action(
    async (id: string, flags: Flags) => {
      const job = await find(id, flags);
      await job.cancel({ signal: context.signal });
      await showStatus(context, job, flags);
    },
  );
}

async function list(context: Context, flags: Flags & { limit?: number }): Promise<void> {
  const jobs = await (await connect(context, flags)).listJobs({ limit: flags.limit, signal: context.signal });
  const rows = jobs.map((job) => [job.id, job.status, job.target, job.taskCount ?? "-", job.createdAt]);
  await writeResult(context, flags, { format: "rydkit/jobs", version: 1, jobs }, () =>
    jobs.length === 0
      ? "There are no jobs."
      : formatTable(["job", "status", "target", "tasks", "created"], rows),
  );
}

async function showStatus(context: Context, job: Job, flags: Flags): Promise<void> {
  const tasks = await job.tasks({ signal: context.signal });
  const status = overallStatus(tasks);
  const done = tasks.filter((task) => task.status === "done").length;
  const faults = tasks.flatMap(({ error }, k) => (error ? [[`task ${k + 1}`, error]] : []));
  await writeResult(context, flags, { format: "rydkit/job", version: 1, id: job.id, status, tasks }, () =>
    [`${status}: ${done} of ${counted(tasks.length, "task")} done`, formatTable([], faults)]
      .join("\n")
      .trim(),
  );
}

async function showResults(context: Context, job: Job, flags: ResultsFlags): Promise<void> {
  const timeoutMs = flags.timeout && Math.ceil(1000 * flags.timeout);
  const unread = new Map<number, string>();
  const onError = (error: Error, position: number) => unread.set(position, error.message);
  const fetched: (Results | undefined)[] = flags.partial
    ? await job.partialResults({ signal: context.signal, onError })
    : await withProgress(context, "Waiting", ({ signal, onProgress }) =>
        job.results({ signal, timeoutMs, onProgress }),
      ).catch((error) => {
        const isOneOfMany =
          error instanceof RydkitError &&
          (error.code === "job-failed"
            ? (error.data.tasks as unknown[]).length > 1
            : "position" in error.data);
        if (isOneOfMany) error.message += " Add --partial to see the tasks that are done.";
        throw error;
      });
  const { maxEmptySites } = flags;
  const results = fetched.map((entry) =>
    entry?.orderedShots && maxEmptySites !== undefined ? entry.postSelect({ maxEmptySites }) : entry,
  );
  context.warn([...unread.values(), ...new Set(results.flatMap((entry) => entry?.warnings ?? []))]);
  const [first] = results;
  if (results.length === 1 && first) return writeResult(context, flags, first, () => formatResults(first));
  await writeResult(context, flags, { format: "rydkit/job-results", version: 1, id: job.id, results }, () =>
    results
      .map(
        (entry, k) =>
          `Task ${k + 1}: ${entry ? formatResults(entry) : unread.has(k) ? "done, but not read" : "not done"}`,
      )
      .join("\n\n"),
  );
}
