import { z } from "zod";
import { once } from "../../../input/once.js";
import { isObject } from "../../../input/rules.js";
import { isFinal, type JobStatus } from "../../connection.js";
import { lenient } from "../lenient.js";

const STATUSES = new Map<string, JobStatus>([
  ["PENDING", "pending"],
  ["PAUSED", "paused"],
  ["DONE", "done"],
  ["ERROR", "failed"],
  ["CANCELED", "cancelled"],
  ["TIMED_OUT", "timed-out"],
]);

/** Only a known final state ends the waiting, so one that is new to us counts as running. */
export function statusOf(status: string): JobStatus {
  return STATUSES.get(status) ?? "running";
}

/** The share of a batch's jobs that have ended, if its status tells. */
export function endedShare({ status = "", jobs_count_per_status: counts = {} }: Status): number | undefined {
  if (isFinal(statusOf(status))) return 1;
  let [ended, total] = [0, 0];
  for (const [name, count] of Object.entries(counts)) {
    total += count;
    if (isFinal(statusOf(name))) ended += count;
  }
  return total > 0 ? ended / total : undefined;
}

/** A provider's explanation as a text. FastAPI's is a list, with the place and the message of each fault. */
export function explanationText(said: unknown): string {
  if (Array.isArray(said)) return said.map(explanationText).filter(Boolean).join("; ");
  if (!isObject(said)) return String(said ?? "");
  if (typeof said.msg !== "string") return JSON.stringify(said);
  return Array.isArray(said.loc) ? `${said.loc.join(".")}: ${said.msg}` : said.msg;
}

/** The fields that we read. Others may come and go, and one that is odd counts as missing. */
export const shapes = once(() => {
  const parsed = z.looseObject({}).transform((document) => JSON.stringify(document));
  const document = lenient(z.union([z.string(), parsed]));
  return {
    batch: z.object({
      id: z.string().min(1),
      status: z.string(),
      device_type: z.string().catch("unknown"),
      created_at: z.string().catch(""),
      open: lenient(z.boolean()),
      jobs_count: lenient(z.number()),
      // Odd tags must not pass for none, or a key would find no job and buy it again.
      tags: z.array(z.string()).nullish().catch(undefined),
      sequence_builder: document,
    }),
    status: lenient(
      z.object({
        status: lenient(z.string()),
        jobs_count_per_status: lenient(z.record(z.string(), z.number())),
        emulated: lenient(z.boolean()),
      }),
    ),
    job: z.object({
      id: z.string().min(1),
      status: z.string(),
      errors: z.unknown().optional(),
      sequence: document,
      variables: lenient(z.record(z.string(), z.any())),
    }),
    link: z.object({ results_link: z.url({ protocol: /^https?$/ }).nullable() }),
    resultFile: z
      .object({
        counter: lenient(z.record(z.string(), z.number())),
        raw: lenient(z.array(z.any())),
        serialised_results: document,
        rydkit_results: lenient(z.looseObject({})),
        warnings: z.array(z.string()).catch([]),
      })
      .refine((file) => file.counter || file.raw || file.serialised_results || file.rydkit_results),
    specs: z.record(z.string(), z.unknown()),
    publicSpecs: z
      .object({
        data: z.array(lenient(z.object({ device_type: z.string(), specs: z.unknown().optional() }))),
      })
      .transform(({ data }) =>
        Object.fromEntries(data.flatMap((entry) => (entry ? [[entry.device_type, entry.specs]] : []))),
      ),
    projects: z.array(z.object({ id: z.string(), name: z.string().catch("") })),
  };
});

type Status = NonNullable<z.infer<ReturnType<typeof shapes>["status"]>>;
export type Batch = z.infer<ReturnType<typeof shapes>["batch"]>;
