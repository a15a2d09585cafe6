import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { Job } from "bullmq";
import { checkOptions, threadsField } from "../../input/options.js";
import { between, callable, optional, text, wholeBetween, withDefault } from "../../input/rules.js";
import { type LogSink, logTo } from "../log.js";
import { waitAtMost } from "../waiting.js";
import { LocalRunner, threadsEach } from "../work/local-runner.js";
import type { Outcome, Task } from "../work/messages.js";
import { CANCEL_CHANNEL, connect, QUEUE } from "./redis.js";
import { enrol } from "./roll.js";

/** Emulation runs in other processes, so a worker that misses its lock's renewals is truly gone. */
const LOCK_MS = 8000;
const STALL_CHECK_MS = 2000;
const MAX_LOST_WORKERS = 10;
const RETRY_MS = 500;
const REPORT_SECONDS = 2;

/** The options that a service and a worker have in common. */
export interface WorkOptions {
  /** How many jobs run at once on this machine. Default: one a core, or none in a service with `redis`. */
  readonly workers?: number;
  /** Threads for each job. Default: the cores, shared among the jobs. */
  readonly threads?: number;
  /** How long `close` lets running jobs go on. Those that are cut short run again. Default: 10. */
  readonly graceSeconds?: number;
  /** Receives each event. Default: no log. */
  readonly log?: LogSink;
}

export interface ClusterWorkerOptions extends WorkOptions {
  /** The URL that the service was given, as in `redis://HOST:6379`. */
  readonly redis: string;
}

/** What `startWorker` gives. It takes jobs from Redis until it is closed. */
export interface ClusterWorker {
  /** Takes no more jobs, and ends when the running ones have ended or been handed back. */
  close(): Promise<void>;
}

export function workOptionsShape(leastWorkers: number) {
  return {
    workers: optional(wholeBetween(leastWorkers, 1024)),
    ...threadsField,
    graceSeconds: withDefault(between(0, 86_400), 10),
    log: optional(callable<LogSink>()),
  };
}

/** Runs the jobs of every service that uses this Redis. It needs no token and no database. */
export async function startWorker(options: ClusterWorkerOptions): Promise<ClusterWorker> {
  const fields = { redis: text, ...workOptionsShape(1) };
  const settings = checkOptions(fields, options, "worker options");
  const { workers = availableParallelism(), threads = threadsEach(workers) } = settings;
  const log = logTo(settings.log);
  const cluster = await connect(settings.redis, log);
  const { bullmq, redis, report } = cluster;
  const runner = new LocalRunner(workers, threads);
  const running = new Map<AbortController, string>();

  const subscriber = redis.duplicate().on("error", report);
  subscriber.on("message", (_channel, cancelledId) => {
    for (const [stop, id] of running) if (id === cancelledId) stop.abort();
  });
  await subscriber.subscribe(CANCEL_CHANNEL);

  const work = async (job: Job<Task>, lock?: string): Promise<Outcome<string>> => {
    const start = performance.now();
    const stop = new AbortController();
    running.set(stop, job.data.id);
    const outcome = await runner.run(job.data, { signal: stop.signal });
    running.delete(stop);
    const code = "failure" in outcome ? outcome.failure.code : undefined;
    log("info", "task-ended", { task: job.id, code, ms: Math.round(performance.now() - start) });
    if (code !== "cancelled" || stop.signal.aborted) return outcome;
    // This worker is stopping, and the task is still wanted.
    await job.moveToWait(lock);
    throw new bullmq.WaitingError();
  };
  const unfinished = new Set<Promise<unknown>>();
  const tracked: typeof work = (job, lock) => {
    const task = work(job, lock).finally(() => unfinished.delete(task));
    unfinished.add(task);
    return task;
  };
  const consumers = Array.from({ length: workers }, () =>
    new bullmq.Worker(QUEUE, tracked, {
      ...cluster.options,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      maxStalledCount: MAX_LOST_WORKERS,
      runRetryDelay: RETRY_MS,
    }).on("error", report),
  );
  await Promise.all(consumers.map((consumer) => consumer.waitUntilReady()));
  const signOff = await enrol(cluster, workers);
  log("info", "worker-started", { workers, threads });

  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    signOff();
    // BullMQ's own graceful close never ends while Redis is down.
    await Promise.all(consumers.map((consumer) => consumer.pause(true)));
    await waitAtMost(settings.graceSeconds, Promise.allSettled(unfinished));
    await runner.close();
    // Redis answers in order, so the reply to a ping says that it has the last outcomes.
    const reported = Promise.allSettled(unfinished)
      .then(() => setImmediate())
      .then(() => redis.ping());
    await waitAtMost(REPORT_SECONDS, reported.catch(report));
    subscriber.disconnect();
    await cluster.close(Promise.allSettled(consumers.map((consumer) => consumer.close(true))));
    log("info", "worker-stopped");
  };
  return { close: () => (closing ??= close()) };
}
