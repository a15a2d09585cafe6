import { Hono } from "hono";
import { taskSeed } from "../../execution/programs.js";
import { freshSeed } from "../../numerics/random.js";
import { BodyTooLargeError } from "../body.js";
import { checkServiceLimit } from "../limits.js";
import type { BatchRow, NewJob } from "../store/records.js";
import type { CheckedBatch, CheckedJob, CheckRequest } from "../work/messages.js";
import { type Api, type ApiContext, ownBatch, type Parts } from "./context.js";
import { ApiError, success } from "./envelope.js";
import { readQuery } from "./query.js";
import { readBody } from "./read-body.js";
import { batchDetails, jobSummary } from "./views.js";

const QUEUE_RETRY_SECONDS = 5;

/**
 * The routes that add work. Clients resend after a 429 or 5xx, so every refusal comes before
 * the one transaction that stores the jobs.
 */
export function submissionRoutes({ store, dispatcher, checkers, limits, log }: Parts): Hono<Api> {
  const checkRoom = (owner: string, jobs: number): void => checkQueueRoom({ store, limits }, owner, jobs);

  const check = async <Checked>(context: ApiContext, request: CheckRequest): Promise<Checked> => {
    const deadline = AbortSignal.timeout(Math.ceil(limits.checkSeconds * 1000));
    const outcome = await checkers.run<Checked>(request, { signal: deadline });
    // A client that has hung up may already have looked for its batch, and decided to send it again.
    if (context.env.incoming.socket.destroyed) throw new ApiError(400, "cancelled", "The client hung up.");
    if ("value" in outcome) return outcome.value;
    const { code, message, name, stack } = outcome.failure;
    if (stack) log("error", "check-failed", { error: stack });
    if (deadline.aborted) {
      const advice = "Nothing was added. Send fewer jobs at once, in an open batch.";
      throw new ApiError(
        422,
        "limit-exceeded",
        `Checking the jobs took over ${limits.checkSeconds} s. ${advice}`,
      );
    }
    if (code === "cancelled") throw new ApiError(503, code, "The service is stopping. Nothing was added.", 1);
    throw new ApiError(name === BodyTooLargeError.name ? 413 : 422, code, message);
  };

  const create = (context: ApiContext, batch: CheckedBatch): Response => {
    const { owner } = context.var;
    checkRoom(owner, batch.jobs.length);
    const id = store.createBatch(owner, { ...batch, jobs: seeded(batch.jobs, 0) });
    dispatcher.wake(owner);
    const jobs = store.select("jobs", owner, { batch_id: [id] }).map(jobSummary);
    return success(context, { ...batchDetails(store, ownBatch(context, store, id)), jobs });
  };

  const openBatch = (context: ApiContext): BatchRow => {
    const batch = ownBatch(context, store);
    if (!batch.open)
      throw new ApiError(409, "batch-closed", `The batch ${batch.id} is closed, so it takes no more jobs.`);
    return batch;
  };

  return new Hono<Api>()
    .post("/v1/batches", async (context) => {
      const body = await readBody(context, limits.bodyBytes);
      return create(context, await check<CheckedBatch>(context, { kind: "check-batch", body, limits }));
    })
    .post("/v2/batches/:id/jobs", async (context) => {
      const batch = store.batchInput(openBatch(context).id);
      const body = await readBody(context, limits.bodyBytes);
      const jobs = await check<CheckedJob[]>(context, { kind: "check-jobs", batch, body, limits });
      checkRoom(context.var.owner, jobs.length);
      // The batch may have been closed during the check.
      const row = openBatch(context);
      store.addJobs(row, seeded(jobs, store.count("jobs", row.user_id, { batch_id: [row.id] })));
      dispatcher.wake(context.var.owner);
      return success(context, batchDetails(store, ownBatch(context, store)));
    })
    .post("/v1/batches/:id/rebatch", async (context) => {
      const parent = ownBatch(context, store);
      const rows = store.select("jobs", context.var.owner, {
        ...readQuery(context, "rebatch"),
        batch_id: [parent.id],
      });
      if (rows.length === 0)
        throw new ApiError(422, "invalid-argument", "No job of the batch passes the filters.");
      checkRoom(context.var.owner, rows.length);
      const batch = store.batchInput(parent.id);
      let characters = 0;
      const copies = rows.map((row) => {
        const job = store.jobInput(row);
        characters += (job.sequence?.length ?? 0) + (job.variables?.length ?? 0);
        checkServiceLimit(characters, limits.bodyBytes, "The size in bytes of the jobs to copy");
        return { ...job, parentId: row.id };
      });
      const jobs = await check<CheckedJob[]>(context, { kind: "check-copies", batch, jobs: copies, limits });
      return create(context, {
        ...batch,
        projectId: parent.project_id,
        open: false,
        tags: [],
        jobs,
        parentId: parent.id,
      });
    });
}

/** A batch's seed gives its jobs the seeds that a local run of the same list would have. */
function seeded(jobs: readonly CheckedJob[], firstPosition: number): NewJob[] {
  return jobs.map(({ seed, batchSeed, ...job }, k) => ({
    ...job,
    seed: seed ?? (batchSeed === undefined ? freshSeed() : taskSeed(batchSeed, firstPosition + k)),
  }));
}

export function checkQueueRoom(
  { store, limits }: Pick<Parts, "store" | "limits">,
  owner: string,
  jobs: number,
): void {
  checkServiceLimit(jobs, limits.queuedJobs, "The number of jobs");
  const queued = store.unfinishedCount(owner);
  if (queued + jobs <= limits.queuedJobs) return;
  const message = `You have ${queued} unfinished jobs, and this service's limit is ${limits.queuedJobs}. Nothing was added.`;
  throw new ApiError(429, "queue-full", message, QUEUE_RETRY_SECONDS);
}
