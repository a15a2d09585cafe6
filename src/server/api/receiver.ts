import { Hono } from "hono";
import { showValue } from "../../input/check.js";
import { freshSeed } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { split } from "../../physics/receiver/modem.js";
import type { JobRow, Status } from "../store/records.js";
import { frameSchema, planRequest, RECEIVER_DEVICE, simulationSchema } from "../work/receiver.js";
import { type Api, ownBatch, ownJob, type Parts } from "./context.js";
import { ApiError } from "./envelope.js";
import { readSmallJson } from "./read-body.js";
import { checkQueueRoom } from "./submissions.js";

const STATUS_WORDS: Record<Status, string> = {
  PENDING: "queued",
  RUNNING: "running",
  DONE: "completed",
  ERROR: "failed",
  CANCELED: "failed",
};

/** The three routes of Zhu and Dai's receiver simulator. Their answers have no envelope, but refusals do. */
export function receiverRoutes(parts: Parts): Hono<Api> {
  const { store, dispatcher } = parts;
  return new Hono<Api>()
    .post("/generate_tx", async (context) => {
      const request = await readSmallJson(context, frameSchema());
      const seed = request.seed ?? freshSeed();
      const { modem, symbols, sent } = planRequest({ ...request, seed });
      const times = sent.re.map((_, at) => at / modem.sampleRate);
      return context.json({ seed, time_s: times, tx_waveform: sent, tx_symbols: split(symbols) });
    })
    .post("/start_simulation", async (context) => {
      const { owner } = context.var;
      const request = await readSmallJson(context, simulationSchema());
      planRequest(request);
      checkQueueRoom(parts, owner, 1);
      const batch = store.createBatch(owner, {
        deviceType: RECEIVER_DEVICE,
        configuration: JSON.stringify(request),
        sequence: null,
        backendConfiguration: null,
        projectId: "default",
        open: false,
        tags: [],
        jobs: [{ runs: null, variables: null, sequence: null, seed: request.seed, maxShares: 1 }],
      });
      dispatcher.wake(owner);
      const [{ id }] = store.select("jobs", owner, { batch_id: [batch] });
      return context.json({ job_id: id, status: STATUS_WORDS.PENDING });
    })
    .get("/simulation_status/:id", (context) => {
      const job = ownJob(context, store);
      if (ownBatch(context, store, job.batch_id).device_type !== RECEIVER_DEVICE)
        throw new ApiError(404, "not-found", `The job ${job.id} is not a receiver's.`);
      const offset = context.req.query("offset") ?? "0";
      if (!/^\d{1,9}$/.test(offset))
        refuse(`The offset must be a whole number from 0, got ${showValue(offset)}.`);
      const logs = logOf(job, JSON.parse(store.batchInput(job.batch_id).configuration as string).engine);
      const status = STATUS_WORDS[job.status];
      const head = JSON.stringify({
        job_id: job.id,
        status,
        logs: logs.slice(Number(offset)),
        next_offset: logs.length,
        error: status === "failed" ? (job.error ?? "The job was cancelled.") : undefined,
      });
      // The result is megabytes of JSON already.
      const body = `${head.slice(0, -1)},"result":${store.document(job.id, "result")}}`;
      return context.body(body, 200, { "Content-Type": "application/json" });
    });
}

function logOf(job: JobRow, engine: string | undefined): string[] {
  return [
    `${job.created_at} Queued.`,
    engine &&
      `${job.created_at} The engine "${engine}" is not here; rydkit's own solver runs on the processor.`,
    job.started_at && `${job.started_at} Started.`,
    job.ended_at && `${job.ended_at} Ended: ${STATUS_WORDS[job.status]}.`,
  ].filter((line): line is string => Boolean(line));
}
