import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import type { Command } from "commander";
import type { EmulationOptions } from "../../emulators/options.js";
import { writeOwnConfig } from "../../emulators/pulser/write-config.js";
import { Emulation } from "../../emulators/run/emulation.js";
import { RydkitError, throwIfCancelled } from "../../errors.js";
import { checkForHardware } from "../../execution/hardware-checks.js";
import { readInputFile, writeFileAtomically } from "../../node/files.js";
import type { Context } from "../context.js";
import { addEmulationOptions, type EmulationFlags, readEmulationOptions } from "../emulation-options.js";
import { checkOutput } from "../files.js";
import { withProgress } from "../progress.js";
import { addTargetOptions, qpuDevice, remoteBackend, type TargetFlags } from "../remote-options.js";
import { addSequenceOptions, openSequence, type SequenceFlags } from "../sequence-input.js";
import { sweepCsv } from "../sweep/csv.js";
import { type Axes, addAxis, gridOf } from "../sweep/grid.js";
import { Journal, type PointOutcome } from "../sweep/journal.js";
import { runLocally } from "../sweep/run-locally.js";
import { runRemotely } from "../sweep/run-remotely.js";
import { counted, printableJson } from "../text.js";

interface Flags extends SequenceFlags, EmulationFlags, TargetFlags {
  readonly vary: Axes;
  readonly json?: boolean;
  readonly output?: string;
}

const MAX_WARNINGS = 5;

export function define(command: Command, context: Context): void {
  addSequenceOptions(command).requiredOption(
    "--vary <name=values>",
    "NAME=A,B,C or NAME=START:STOP:COUNT; repeat for a grid",
    addAxis,
  );
  addTargetOptions(addEmulationOptions(command))
    .option("--json", "write JSON in place of CSV, as a name that ends in .json does")
    .option("-o, --output <file>", "save the table; the same command then resumes a sweep that was stopped")
    .action(async (path: string, flags: Flags) => {
      const twice = [...flags.vary.keys()].find((name) => flags.var?.has(name));
      if (twice !== undefined) command.error(`error: '${twice}' is in both '--var' and '--vary'`);
      if (path === "-" || flags.device === "-")
        command.error("error: a sweep reads files, not standard input");
      if (flags.qpu !== undefined && progressPath(flags) === undefined) {
        command.error("error: option '--qpu' needs '--output <file>', so that no paid shot is lost");
      }
      await checkOutput(command, "output");
      await sweep(context, path, flags);
    });
}

async function sweep(context: Context, path: string, flags: Flags): Promise<void> {
  const progressFile = progressPath(flags);
  const grid = gridOf(flags.vary);
  const { sequences, options } = await prepare(context, path, flags, grid);
  // A QPU's specs change with its calibration, which must not cut a sweep off from the jobs that it paid for.
  const work = flags.qpu === undefined ? sequences : [await readInputFile(path)];
  const journal = new Journal(progressFile, fingerprint(work, options, flags), options.seed);
  if (!journal.isWorthless) {
    context.note(`Resuming: ${journal.outcomes.size} of ${counted(grid.length, "point")} done.`);
  }
  try {
    const seeded = { ...options, seed: journal.seed };
    const backend = flags.remote === undefined ? undefined : await remoteBackend(context, flags, seeded);
    await withProgress(context, "Sweeping", (progress) =>
      backend
        ? runRemotely(backend, sequences, journal, progress)
        : runLocally(seeded, sequences, journal, {
            ...progress,
            onForecast: ({ message }) => context.note(message),
          }),
    );
  } catch (error) {
    if (journal.isWorthless) journal.remove();
    else if (progressFile) context.note(`The same command goes on from ${progressFile}.`);
    throw error;
  }
  const outcomes = grid.map((_, point) => journal.outcomes.get(point) as PointOutcome);
  await write(context, flags, grid, outcomes);
  warnOfSome(
    context,
    outcomes.flatMap(
      (outcome) => ("results" in outcome && (outcome.results as { warnings?: string[] }).warnings) || [],
    ),
  );
  const errors = outcomes.flatMap((outcome) => ("error" in outcome ? [outcome.error] : []));
  if (errors.length === 0) return journal.remove();
  context.hasFailed = true;
  const remedy = progressFile ? " The same command tries them again." : "";
  context.note(
    `Error: ${errors.length} of ${counted(grid.length, "point")} failed.${remedy} The first: ${errors[0]}`,
  );
}

/** Builds and checks every point before any is run. They are kept as JSON, which takes the least memory. */
async function prepare(
  context: Context,
  path: string,
  flags: Flags,
  grid: readonly (readonly number[])[],
): Promise<{ sequences: string[]; options: EmulationOptions }> {
  const device = await qpuDevice(context, flags);
  const build = await openSequence(context, path, flags, device);
  const names = [...flags.vary.keys()];
  const sequences: string[] = [];
  const warnings = new Set<string>();
  let options: EmulationOptions | undefined;
  for (const point of grid) {
    throwIfCancelled(context.signal);
    const values = point.map((value, k) => [names[k], String(value)] as const);
    try {
      const { sequence, report, ...read } = await build(new Map([...(flags.var ?? []), ...values]));
      for (const warning of [...read.warnings, ...(report?.warnings ?? []).map(({ message }) => message)])
        warnings.add(warning);
      options ??= await readEmulationOptions(context, flags, sequence);
      if (device) checkForHardware({ sequence, numShots: options.numShots ?? 1 });
      else if (sequences.length === 0) new Emulation(sequence, options);
      sequences.push(JSON.stringify(sequence));
    } catch (error) {
      const isOfPoint =
        error instanceof RydkitError && error.code !== "cancelled" && error.code !== "file-access";
      if (isOfPoint)
        error.message = `At ${values.map((pair) => pair.join("=")).join(", ")}: ${error.message}`;
      throw error;
    }
  }
  warnOfSome(context, warnings);
  return { sequences, options: options as EmulationOptions };
}

async function write(
  context: Context,
  { vary, json, output = "-" }: Flags,
  grid: readonly (readonly number[])[],
  outcomes: readonly PointOutcome[],
): Promise<void> {
  const variables = [...vary.keys()];
  // The first point has the sweep's own seed, where the shots come from one.
  const seed = (outcomes[0] as { results?: { seed?: number } }).results?.seed;
  const points = outcomes.map((outcome, point) => ({ values: grid[point], ...outcome }));
  const text =
    json || /\.json$/i.test(output)
      ? printableJson({ format: "rydkit/sweep", version: 1, seed, variables, points })
      : sweepCsv(variables, grid, outcomes);
  if (output === "-") return context.print(text);
  await writeFileAtomically(output, `${text}\n`);
  if (json) context.print(text);
  context.note(`Saved ${counted(grid.length, "point")} to ${output}.`);
}

/** A pipe or a device has no place beside it. */
function progressPath({ output = "-" }: Flags): string | undefined {
  const isSpecial =
    output === "-" || (existsSync(output) && !statSync(output).isFile() && !statSync(output).isDirectory());
  return isSpecial ? undefined : `${output}.progress`;
}

function fingerprint(
  work: readonly (string | Uint8Array)[],
  options: EmulationOptions,
  flags: Flags,
): string {
  const { seed: _seed, threads: _threads, ...deciding } = options;
  const config = JSON.stringify(writeOwnConfig(deciding));
  const hash = createHash("sha256").update(config);
  hash.update(JSON.stringify([[...flags.vary], flags.remote, flags.project, flags.qpu, flags.emulator]));
  hash.update(
    JSON.stringify([
      [...(flags.var ?? [])],
      flags.device,
      flags.profile,
      flags.durationRatio,
      flags.phaseConvention,
      // Only when given, so that a sweep begun without it goes on.
      ...(flags.maxDrift === undefined ? [] : [flags.maxDrift]),
    ]),
  );
  for (const part of work) hash.update(part);
  return hash.digest("hex");
}

function warnOfSome(context: Context, warnings: Iterable<string>): void {
  const distinct = [...new Set(warnings)];
  const more = distinct.length - MAX_WARNINGS;
  context.warn([...distinct.slice(0, MAX_WARNINGS), ...(more > 0 ? [`And ${more} more.`] : [])]);
}
