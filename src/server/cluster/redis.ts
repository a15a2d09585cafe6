import type { Redis } from "ioredis";
import { RydkitError } from "../../errors.js";
import { importAtRunTime, missingPackage } from "../../input/optional-package.js";
import { refuse } from "../../input/refuse.js";
import { type Log, messageOf } from "../log.js";
import { waitAtMost } from "../waiting.js";

/** The number is the version of `Task`: a worker never takes a task that it could misread. */
export const QUEUE = "rydkit-tasks-1";
/** Carries the ids of tasks that are no longer wanted. */
export const CANCEL_CHANNEL = "rydkit-cancel";

const MAX_RECONNECT_MS = 1000;
const QUIET_MS = 10_000;
/** Finds a Redis whose machine vanished without closing the connection. */
const KEEP_ALIVE_MS = 10_000;
const CLOSE_SECONDS = 2;

export interface Cluster {
  readonly bullmq: typeof import("bullmq");
  /** Reconnects for ever, and holds commands back meanwhile. */
  readonly redis: Redis;
  /** For each of BullMQ's objects. */
  readonly options: { readonly connection: Redis; readonly skipVersionCheck: boolean };
  /** Logs a failure of Redis, but not each repetition. */
  readonly report: (error: unknown) => void;
  /** Stops reconnecting, and closes the connection once `drained` has settled or a short time has passed. */
  readonly close: (drained: Promise<unknown>) => Promise<void>;
}

/** Fails if Redis cannot be reached now, since that is most often a wrong URL. */
export async function connect(url: string, log: Log): Promise<Cluster> {
  const address = URL.canParse(url) ? new URL(url) : undefined;
  if (!address || !/^rediss?:$/.test(address.protocol) || !address.hostname) {
    refuse("A Redis URL looks like redis://HOST:6379 or rediss://:PASSWORD@HOST:6379.");
  }
  const [bullmq, { Redis }] = await Promise.all([
    importAtRunTime<Cluster["bullmq"]>("bullmq"),
    importAtRunTime<typeof import("ioredis")>("ioredis"),
  ]).catch((cause) => Promise.reject(missingPackage("Redis needs", "bullmq ioredis@5", cause)));
  let isClosing = false;
  const redis = new Redis(url, {
    keepAlive: KEEP_ALIVE_MS,
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => (isClosing ? null : Math.min(attempt * 100, MAX_RECONNECT_MS)),
  });
  try {
    await new Promise((resolve, reject) => redis.once("error", reject).connect().then(resolve, reject));
  } catch (error) {
    redis.on("error", () => {}).disconnect();
    // The cause is left out: it can hold the password.
    throw new RydkitError("remote-unavailable", `Cannot use Redis at ${address.host}: ${messageOf(error)}.`);
  }
  let quietUntil = 0;
  const report = (error: unknown): void => {
    if (isClosing || performance.now() < quietUntil) return;
    quietUntil = performance.now() + QUIET_MS;
    log("warn", "redis-failed", { host: address.host, error: messageOf(error) });
  };
  // Each of BullMQ's workers listens on the shared connection.
  redis.setMaxListeners(0).on("error", report);
  const close = async (drained: Promise<unknown>): Promise<void> => {
    // Only a connection that gives up by itself fails the commands that it holds, which BullMQ's closing waits for.
    isClosing = true;
    await waitAtMost(CLOSE_SECONDS, drained);
    if (redis.status === "ready") redis.disconnect();
  };
  // Managed servers may deny INFO, and BullMQ would then wait for its answer for ever.
  const skipVersionCheck = await redis.info("server").then(
    () => false,
    () => true,
  );
  return { bullmq, redis, options: { connection: redis, skipVersionCheck }, report, close };
}
