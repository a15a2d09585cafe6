import { type Command, Option } from "commander";
import { estimateEngines } from "../../emulators/emulate.js";
import type { EngineEstimate } from "../../emulators/run/choose-engine.js";
import { formatNumber } from "../../input/number-text.js";
import { fileCheckpoint } from "../../node/checkpoint.js";
import { addBackendOptions, type BackendFlags, keyNote, openBackend } from "../backend-options.js";
import type { Context } from "../context.js";
import { checkFitsJson, readEmulationOptions } from "../emulation-options.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { withProgress } from "../progress.js";
import { qpuDevice, remoteBackend } from "../remote-options.js";
import { addReportOption, type ReportFlags, runConditions, writeReport } from "../report-option.js";
import { formatResults } from "../results-text.js";
import { addSequenceOptions, readSequence, type SequenceFlags } from "../sequence-input.js";
import { formatTable } from "../table.js";

interface Flags extends SequenceFlags, BackendFlags, OutputFlags, ReportFlags {
  readonly estimate?: boolean;
  readonly detach?: boolean;
  readonly checkpoint?: string;
}

export function define(command: Command, context: Context): void {
  addBackendOptions(addSequenceOptions(command)).option(
    "--estimate",
    "print each local engine's memory and rough time, and run nothing",
  );
  command.addOption(
    new Option("--checkpoint <file>", "for mps: save progress there, and go on from it").conflicts("remote"),
  );
  command.option("--detach", "with --remote: print the job's id, and do not wait");
  addOutputOptions(addReportOption(command), "results").action(async (path: string, flags: Flags) => {
    const { sequence, report, warnings } = await readSequence(
      context,
      path,
      flags,
      await qpuDevice(context, flags),
    );
    context.warn([...(report?.warnings ?? []), ...warnings]);
    const options = {
      ...(await readEmulationOptions(context, flags, sequence)),
      ...(flags.checkpoint === undefined ? {} : { checkpoint: fileCheckpoint(flags.checkpoint) }),
    };
    if (flags.estimate) {
      const engines = estimateEngines(sequence, options);
      const document = { format: "rydkit/estimate", version: 1, engines };
      return writeResult(context, flags, document, () => formatEstimates(engines));
    }
    if (flags.detach) {
      const remote = await remoteBackend(context, flags, options);
      const { id } = await remote.submit(sequence, { key: flags.key, signal: context.signal });
      if (flags.key !== undefined) context.note(keyNote(flags.key, id));
      return writeResult(context, flags, { format: "rydkit/job", version: 1, id }, () => id);
    }
    if (flags.json || flags.output !== undefined) checkFitsJson(sequence, flags);
    const backend = await openBackend(context, flags, options);
    const results = await withProgress(context, "Running", (progress) => backend.run(sequence, progress));
    context.warn(results.warnings);
    await writeResult(context, flags, results, () => formatResults(results));
    await writeReport(flags, ({ resultsReport }) =>
      resultsReport(results, { sequence, ...runConditions(path, flags, options) }),
    );
  });
}

function formatEstimates(estimates: readonly EngineEstimate[]): string {
  const rows = estimates.flatMap((estimate) => {
    if ("refusal" in estimate) return [];
    const {
      engine,
      kernel = "",
      numberType = "",
      memoryBytes,
      seconds,
      cutError,
      trajectories,
      isChosen,
    } = estimate;
    const figures = [memoryBytes / 2 ** 20, seconds, cutError].map((figure) => formatNumber(figure, 2));
    return [[engine, kernel, numberType, ...figures, trajectories, isChosen ? "chosen" : ""]];
  });
  const header = [
    "engine",
    "kernel",
    "numbers",
    "memory (MiB)",
    "rough time (s)",
    "error of the cut",
    "trajectories",
    "",
  ];
  const refusals = estimates.flatMap((estimate) =>
    "refusal" in estimate ? [`${estimate.engine}: ${estimate.refusal}`] : [],
  );
  return [...(rows.length > 0 ? [formatTable(header, rows)] : []), ...refusals].join("\n\n");
}
