import { basename } from "node:path";
import { type Command, Option } from "commander";
import type { ReportOptions } from "../draw/report.js";
import type { EmulationOptions } from "../emulators/options.js";
import { writeFileAtomically } from "../node/files.js";
import type { BackendFlags } from "./backend-options.js";
import { checkOutput } from "./files.js";

export interface ReportFlags {
  readonly report?: string;
}

/** Adds `--report`, which `writeReport` obeys. The path is tried before the work starts. */
export function addReportOption(command: Command): Command {
  const option = new Option("--report <file>", "save a self-contained HTML page with pictures").conflicts([
    "estimate",
    "detach",
  ]);
  return command.addOption(option).hook("preAction", async () => {
    const { report } = command.opts<ReportFlags>();
    if (report === "-") command.error("error: --report needs a file's name");
    await checkOutput(command, "report");
  });
}

/** The drawing code is loaded only when a report is wanted. */
export async function writeReport(
  { report }: ReportFlags,
  render: (reports: typeof import("../draw/report.js")) => string,
): Promise<void> {
  if (report !== undefined) await writeFileAtomically(report, render(await import("../draw/report.js")));
}

/** A report is passed on, so it names a file without its folder. */
export function inputName(path: string): string {
  return path === "-" ? "standard input" : basename(path);
}

/** What a report says of a run that a command started. */
export function runConditions(
  path: string,
  { remote, qpu, emulator, key }: BackendFlags,
  { noise, modulation }: EmulationOptions,
): ReportOptions {
  const place = remote && ("url" in remote && remote.url ? new URL(remote.url).origin : remote.provider);
  const earlier = key && `under the key ${key}. If that was used before, these are the earlier job's results`;
  return {
    input: inputName(path),
    noise: noise ?? "none",
    modulation,
    isHardware: qpu !== undefined,
    remote: place && [place, qpu ?? emulator, earlier].filter(Boolean).join(", "),
  };
}
