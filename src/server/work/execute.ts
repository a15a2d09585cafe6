import { emulate, emulateShare, mergeShares, withOwnKernel } from "../../emulators/emulate.js";
import { writePulserResults } from "../../emulators/pulser/results.js";
import { Results } from "../../emulators/results/results.js";
import type { Series } from "../../emulators/results/series.js";
import { DEFAULT_TOLERANCE } from "../../emulators/run/emulation.js";
import { RydkitError } from "../../errors.js";
import { isEmulatorType } from "../../execution/connections/pasqal/hardware.js";
import { formatNumber } from "../../input/number-text.js";
import { checkServiceLimit, type ServiceLimits } from "../limits.js";
import type { Task } from "./messages.js";
import { type JobPlan, Planner } from "./plan.js";
import { executeLink, RECEIVER_DEVICE } from "./receiver.js";

/** Gives a share or a result file, as JSON. */
export async function execute(task: Task & { readonly threads: number }): Promise<string> {
  if (task.batch.deviceType === RECEIVER_DEVICE) return executeLink(task);
  const plan = new Planner(task.batch, task.limits).plan(task.job);
  const { sequence } = plan;
  const options = {
    ...plan.options,
    seed: task.seed,
    threads: Math.min(task.threads, plan.options.threads ?? task.threads),
  };
  let document: unknown;
  if (task.kind === "share")
    document = await emulateShare(sequence, options, { index: task.index, count: task.count });
  else if (task.kind === "whole") document = resultFile(await emulate(sequence, options), plan, task);
  else {
    const shares = task.shares.map((share) => JSON.parse(share));
    document = resultFile(
      mergeShares(sequence, options, await withOwnKernel(sequence, options, shares)),
      plan,
      task,
    );
  }
  const text = JSON.stringify(document);
  checkServiceLimit(Buffer.byteLength(text), task.limits.resultBytes, "The size of the result in bytes");
  return text;
}

function resultFile(results: Results, plan: JobPlan, { batch, limits }: Task): object {
  checkPromise(results, plan, limits);
  const { observableIds, meanStdTags } = plan;
  const warnings = [...plan.warnings, ...results.warnings];
  const pulser = isEmulatorType(batch.deviceType)
    ? writePulserResults(withMissedTolerance(results, plan), { observableIds, meanStdTags })
    : undefined;
  return {
    counter: Object.fromEntries(results.finalBitstrings),
    serialised_results: pulser && JSON.stringify(pulser),
    rydkit_results: { ...results.toJSON(), warnings: warnings.length > 0 ? warnings : undefined },
  };
}

/** Pasqal's Python client shows no warning, so it would take such a result for an answer. */
function checkPromise({ engine }: Results, { options }: JobPlan, limits: ServiceLimits): void {
  const { name, errorEstimate = 0 } = engine;
  const isAskedFor = (options.engine ?? "auto") !== "auto" || options.blockadeRadiusUm !== undefined;
  if (isAskedFor || !(errorEstimate > limits.errorEstimate)) return;
  const message =
    `The result promises nothing: its error estimate on the ${name} engine is ${formatNumber(errorEstimate, 2)}, and ` +
    `this service's limit is ${limits.errorEstimate}. Use fewer atoms or a gentler drive, or to get it all the ` +
    `same, name the engine in the configuration: engine="${name}".`;
  throw new RydkitError("not-converged", message, { errorEstimate, limit: limits.errorEstimate });
}

/** Pulser's results have no place for an estimate, so one that misses the tolerance becomes an observable. */
function withMissedTolerance(results: Results, { options }: JobPlan): Results {
  const { errorEstimate = 0 } = results.engine;
  if (errorEstimate <= (options.tolerance ?? DEFAULT_TOLERANCE)) return results;
  const { atoms, durationNs, engine, finalBitstrings: counts } = results;
  const estimate: Series = { kind: "callback", times: [1], values: [[errorEstimate]] };
  const observables = new Map(results.observables).set("error_estimate", estimate);
  return new Results({ atoms, durationNs, engine, counts, observables });
}
