import type { Queue, QueueEvents } from "bullmq";

import { CANCELLED, type Outcome, type Runner, type RunOptions, type Task } from "../work/messages.js";
import { CANCEL_CHANNEL, type Cluster, QUEUE } from "./redis.js";
import { countWorkers } from "./roll.js";

const RECONCILE_MS = 1000;
/** How long Redis keeps an outcome that no service has collected. */
const UNCOLLECTED_SECONDS = 86_400;
/** Events hold whole results, and a missed one costs only a wait for `reconcile`. */
const KEPT_EVENTS = 200;
/** While Redis is down, a wait for events keeps the process alive for this long after closing. */
const EVENT_WAIT_MS = 2000;

interface Pending {
  readonly task: Task;
  readonly onStart: RunOptions["onStart"];
  readonly end: (outcome: Outcome<string>) => void;
}

/**
 * Runs tasks on `rydkit worker` processes, through BullMQ. Redis is trusted with nothing: events only
 * make things quick, and `reconcile` finds whatever it lost or never reported.
 */
export class RedisRunner implements Runner {
  workers = 0;
  readonly #cluster: Cluster;
  readonly #queue: Queue<Task, Outcome<string>>;
  readonly #events: QueueEvents;
  readonly #pending = new Map<string, Pending>();
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  static async start(cluster: Cluster): Promise<RedisRunner> {
    const runner = new RedisRunner(cluster);
    await runner.#events.waitUntilReady();
    await runner.#reconcile();
    return runner;
  }

  private constructor(cluster: Cluster) {
    const { bullmq, options, report } = cluster;
    const kept = { age: UNCOLLECTED_SECONDS };
    this.#cluster = cluster;
    this.#queue = new bullmq.Queue(QUEUE, {
      ...options,
      streams: { events: { maxLen: KEPT_EVENTS } },
      defaultJobOptions: { removeOnComplete: kept, removeOnFail: kept },
    });
    this.#queue.on("error", report);
    this.#events = new bullmq.QueueEvents(QUEUE, { ...options, blockingTimeout: EVENT_WAIT_MS })
      .on("error", report)
      .on("active", ({ jobId }) => this.#pending.get(jobId)?.onStart?.())
      .on("completed", ({ jobId, returnvalue }) =>
        this.#collect(jobId, returnvalue as unknown as Outcome<string>),
      );
  }

  get window(): number {
    return 2 * Math.max(this.workers, 1);
  }

  run(task: Task, { signal, onStart }: RunOptions): Promise<Outcome<string>> {
    if (signal.aborted || this.#isClosed) return Promise.resolve(CANCELLED);
    const { redis, report } = this.#cluster;
    return new Promise((resolve) => {
      const cancel = (): void => {
        end(CANCELLED);
        this.#queue.remove(task.id).catch(report);
        redis.publish(CANCEL_CHANNEL, task.id).catch(report);
      };
      const end = (outcome: Outcome<string>): void => {
        this.#pending.delete(task.id);
        signal.removeEventListener("abort", cancel);
        resolve(outcome);
      };
      this.#pending.set(task.id, { task, onStart, end });
      signal.addEventListener("abort", cancel);
      this.#add(task).catch(report);
    });
  }

  /** Tasks stay in Redis, where the next service collects their outcomes. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    for (const { end } of this.#pending.values()) end(CANCELLED);
    await this.#cluster.close(Promise.allSettled([this.#events.close(), this.#queue.close()]));
  }

  /** BullMQ ignores a task whose id it already holds. */
  #add(task: Task): Promise<unknown> {
    // A merge goes first, since its job is all but done.
    return this.#queue.add(task.kind, task, { jobId: task.id, lifo: task.kind === "merge" });
  }

  #collect(id: string, outcome: Outcome<string>): void {
    const pending = this.#pending.get(id);
    if (!pending) return;
    // An earlier service called this task off, but it is wanted now. Once it is gone, it is added anew.
    if (!("failure" in outcome && outcome.failure.code === "cancelled")) pending.end(outcome);
    this.#queue.remove(id).catch(this.#cluster.report);
  }

  async #reconcile(): Promise<void> {
    const { redis, report } = this.#cluster;
    // A step that Redis refuses must not keep the others from being taken.
    const steps = [
      // A restarted Redis has forgotten the bound on its events.
      redis.hset(this.#queue.toKey("meta"), "opts.maxLenEvents", KEPT_EVENTS),
      countWorkers(this.#cluster).then((workers) => {
        this.workers = workers;
      }),
      ...Array.from(this.#pending.keys(), (id) => this.#inspect(id)),
    ];
    await Promise.all(steps.map((step) => step.catch((error) => this.#isClosed || report(error))));
    if (!this.#isClosed) this.#timer = setTimeout(() => this.#reconcile(), RECONCILE_MS);
  }

  async #inspect(id: string): Promise<void> {
    const state = await this.#queue.getJobState(id);
    const pending = this.#pending.get(id);
    if (!pending) return;
    if (state === "unknown") await this.#add(pending.task);
    else if (state === "active") pending.onStart?.();
    else if (state === "completed" || state === "failed") {
      const job = await this.#queue.getJob(id);
      const message = `No worker could finish it: ${job?.failedReason}.`;
      if (job)
        this.#collect(
          id,
          state === "completed" ? job.returnvalue : { failure: { code: "worker-died", message } },
        );
    }
  }
}
