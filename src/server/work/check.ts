import { z } from "zod";
import { shareLimit } from "../../emulators/emulate.js";
import { RydkitError } from "../../errors.js";
import { checkDocument } from "../../input/check.js";
import { once } from "../../input/once.js";
import { refuse } from "../../input/refuse.js";
import { parseBody } from "../body.js";
import { labelSchema, tagsSchema } from "../labels.js";
import { checkServiceLimit, type ServiceLimits } from "../limits.js";
import type { BatchInput, JobInput } from "../store/records.js";
import type { CheckedBatch, CheckedJob, CheckRequest } from "./messages.js";
import { type JobPlan, Planner } from "./plan.js";

type UncheckedJob = JobInput & { readonly seed?: number };

/** Finding how far a job can be split takes time, and a wrong guess is harmless, so later jobs follow the earlier. */
const SIZED_JOBS = 16;

const schemas = once(() => {
  const jsonObject = z.custom<object>(
    (value) => typeof value === "object" && !Array.isArray(value),
    "expected an object",
  );
  const asText = jsonObject.nullish().transform((value) => (value ? JSON.stringify(value) : null));
  const text = z.string().nullable().default(null);
  const job = z.strictObject({
    runs: z.int().positive().nullable().default(null),
    variables: asText,
    sequence: text,
    seed: z.int().optional(),
  });
  const batch = z.strictObject({
    project_id: labelSchema(),
    sequence_builder: text,
    jobs: z.array(job).default([]),
    open: z.boolean().nullish(),
    complete: z.boolean().nullish(),
    device_type: labelSchema().nullish(),
    webhook: z.null("expected null, since this service calls no other host").optional(),
    tags: tagsSchema().nullish(),
    backend_configuration: text,
    configuration: asText,
  });
  return { batch, jobs: z.array(job).min(1) };
});

/** Refuses all that can be refused without running it. */
export function checkRequest(request: CheckRequest): CheckedBatch | CheckedJob[] {
  const { limits } = request;
  if (request.kind === "check-copies") return checkJobs(new Planner(request.batch, limits), request.jobs);
  const body = parseBody(request.body, limits.bodyBytes);
  const jobs = request.kind === "check-jobs" ? body : (body as { jobs?: unknown } | null)?.jobs;
  if (Array.isArray(jobs)) checkServiceLimit(jobs.length, limits.queuedJobs, "The number of jobs");
  if (request.kind === "check-batch") return checkBatch(body, limits);
  return checkJobs(new Planner(request.batch, limits), checkDocument(schemas().jobs, body, "list of jobs"));
}

function checkBatch(body: unknown, limits: ServiceLimits): CheckedBatch {
  const given = checkDocument(schemas().batch, body, "batch");
  const open = given.open ?? given.complete === false;
  if (open === given.complete) refuse("A batch is either open or complete.");
  if (!open && given.jobs.length === 0) refuse("A batch that is not open needs a job.");
  const batch: BatchInput = {
    // Pulser's QPU backend names no type.
    deviceType: given.device_type ?? "QPU",
    sequence: given.sequence_builder,
    backendConfiguration: given.backend_configuration,
    configuration: given.configuration,
  };
  const planner = new Planner(batch, limits);
  const shared = within("sequence_builder", () => planner.sharedSequence);
  planner.config(shared);
  return {
    ...batch,
    projectId: given.project_id,
    open,
    tags: given.tags ?? [],
    jobs: checkJobs(planner, given.jobs),
  };
}

function checkJobs(planner: Planner, jobs: readonly UncheckedJob[]): CheckedJob[] {
  let maxShares = 1;
  return jobs.map((job, index) => {
    const plan = within(`jobs[${index}]`, () => planner.plan(job));
    if (index < SIZED_JOBS) maxShares = maxSharesOf(plan);
    return { ...job, batchSeed: plan.options.seed, maxShares };
  });
}

function maxSharesOf({ sequence, options }: JobPlan): number {
  try {
    return options.noise ? shareLimit(sequence, options) : 1;
  } catch {
    // A worker may have more memory than this machine. If not, the job ends with the same error there.
    return 1;
  }
}

function within<Value>(place: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (error instanceof RydkitError) error.message = `${place}: ${error.message}`;
    throw error;
  }
}
