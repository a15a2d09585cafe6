// Workers say that they are there. BullMQ counts them by CLIENT LIST, which managed servers deny or lack.

import { randomUUID } from "node:crypto";
import { type Cluster, QUEUE } from "./redis.js";

/** The set of the keys that each hold one machine's number of workers, for as long as it renews them. */
const ROLL = `bull:${QUEUE}:roll`;
const RENEW_MS = 1000;
const LIFE_MS = 5000;

/** Gives the function that signs the workers off. */
export async function enrol({ redis, report }: Cluster, workers: number): Promise<() => void> {
  const key = `${ROLL}:${randomUUID()}`;
  // Commands are held back while Redis is down, and must not pile up.
  const renew = async (): Promise<unknown> =>
    redis.status === "ready" &&
    Promise.all([redis.set(key, workers, "PX", LIFE_MS), redis.sadd(ROLL, key)]).catch(report);
  await renew();
  const timer = setInterval(renew, RENEW_MS);
  return () => {
    clearInterval(timer);
    redis.del(key).catch(report);
  };
}

export async function countWorkers({ redis }: Cluster): Promise<number> {
  const keys = await redis.smembers(ROLL);
  const counts = keys.length > 0 ? await redis.mget(keys) : [];
  const gone = keys.filter((_, k) => counts[k] === null);
  if (gone.length > 0) await redis.srem(ROLL, gone);
  return counts.reduce((sum, count) => sum + Number(count), 0);
}
