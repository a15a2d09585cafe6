import { emulate, emulateShare, mergeShares } from "../../emulators/emulate.js";
import { writePulserResults } from "../../emulators/pulser/results.js";
import type { Results } from "../../emulators/results/results.js";
import { isEmulatorType } from "../../execution/connections/pasqal/hardware.js";
import { checkServiceLimit } from "../limits.js";
import type { Task } from "./messages.js";
import { type Plan, Planner } from "./plan.js";

/** Gives a share or a result file, as JSON. */
export async function execute(task: Task & { readonly threads: number }): Promise<string> {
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
    document = resultFile(mergeShares(sequence, options, shares), plan, task);
  }
  const text = JSON.stringify(document);
  checkServiceLimit(Buffer.byteLength(text), task.limits.resultBytes, "The size of the result in bytes");
  return text;
}

function resultFile(
  results: Results,
  { observableIds, meanStdTags, warnings: notes }: Plan,
  { batch }: Task,
): object {
  const warnings = [...notes, ...results.warnings];
  const pulser = isEmulatorType(batch.deviceType)
    ? writePulserResults(results, { observableIds, meanStdTags })
    : undefined;
  return {
    counter: Object.fromEntries(results.finalBitstrings),
    serialised_results: pulser && JSON.stringify(pulser),
    rydkit_results: { ...results.toJSON(), warnings: warnings.length > 0 ? warnings : undefined },
  };
}
