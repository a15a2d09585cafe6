import { statSync } from "node:fs";
import { resolve } from "node:path";
import { addAbortSignal } from "node:stream";
import type { Command } from "commander";
import { RydkitError, throwIfCancelled } from "../errors.js";
import { refuse } from "../input/refuse.js";
import { checkWritable, readInputFile, readInputStream, writeFileAtomically } from "../node/files.js";
import type { Context } from "./context.js";
import { explained, type FileKind } from "./file-kind.js";
import { printableJson } from "./text.js";

export interface OutputFlags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly output?: string;
}

/** The options whose values may be files that a command reads. */
const INPUT_OPTIONS = ["device", "noise", "config", "drive", "register"];

/**
 * Reads a file, or standard input for "-", and parses it. An error of the parser gets the file's name.
 * `kinds` are the documents that it reads; if it fails on another, the error says what that one is for.
 */
export async function readInput<Value>(
  context: Context,
  path: string,
  kinds: readonly FileKind[],
  parse: (bytes: Uint8Array) => Value | Promise<Value>,
): Promise<Value> {
  return (await openInput(context, path, kinds))(parse);
}

/** Reads a file once, to be parsed as `readInput` does any number of times. */
export async function openInput(
  context: Context,
  path: string,
  kinds: readonly FileKind[],
): Promise<<Value>(parse: (bytes: Uint8Array) => Value | Promise<Value>) => Promise<Value>> {
  const { signal } = context;
  const bytes = path === "-" ? await readStandardInput(context) : await readInputFile(path, { signal });
  return async (parse) => {
    try {
      return await parse(bytes);
    } catch (cause) {
      if (!(cause instanceof RydkitError)) throw cause;
      const error = explained(cause, bytes, kinds);
      error.message = `${path === "-" ? "standard input" : path}: ${error.message}`;
      throw error;
    }
  };
}

async function readStandardInput(context: Context): Promise<Uint8Array> {
  const { stdin } = context.streams;
  if (stdin.readableEnded) refuse('Only one file can be standard input ("-").');
  if (stdin.isTTY) context.note("Reading standard input; end it with Ctrl-D.");
  try {
    return await readInputStream(addAbortSignal(context.signal, stdin), "standard input");
  } catch (error) {
    throwIfCancelled(context.signal);
    throw error;
  }
}

/** Adds `--json` and `-o`, which `writeResult` obeys. The path is tried before the work starts. */
export function addOutputOptions(command: Command, what: string): Command {
  const csv = ["results", "figures"].includes(what) ? ", or as CSV if the name ends in .csv" : "";
  return command
    .option("--json", `print the ${what} as one JSON document`)
    .option("-o, --output <file>", `save the ${what} as JSON${csv}`)
    .hook("preAction", () => checkOutput(command, "output"));
}

/** Refuses an option's path if it cannot be written, or is another file of the same command. */
export async function checkOutput(command: Command, option: "output" | "report"): Promise<void> {
  const path: string | undefined = command.getOptionValue(option);
  if (path === undefined || path === "-") return;
  const files = command.processedArgs.filter((_, k) =>
    ["file", "encoding"].includes(command.registeredArguments[k].name()),
  );
  const inputs = [...files, ...INPUT_OPTIONS.map((name) => command.getOptionValue(name))].flat();
  if (inputs.some((input) => input !== undefined && isSameFile(input, path))) {
    command.error(`error: option '--${option}' would overwrite the input ${path}`);
  }
  const { output } = command.opts<OutputFlags>();
  if (option === "report" && output !== undefined && resolve(output) === resolve(path)) {
    command.error("error: options '--output' and '--report' name the same file");
  }
  await checkWritable(path);
}

function isSameFile(...paths: [string, string]): boolean {
  try {
    const [a, b] = paths.map((path) => statSync(path, { bigint: true }));
    return a.isFile() && a.dev === b.dev && a.ino === b.ino;
  } catch {
    return false;
  }
}

/**
 * Prints the document or the text for people, and saves the document if asked to. `rows` are what a CSV file
 * holds in its place; `Results` have rows of their own.
 */
export async function writeResult(
  context: Context,
  { json, csv, output }: OutputFlags,
  document: unknown,
  text: () => string,
  rows?: () => readonly object[],
): Promise<void> {
  if (csv) context.print((await csvOf(document, rows)).trimEnd());
  else if (json || output === "-") context.printJson(document);
  else context.print(text());
  if (output === undefined || output === "-") return;
  if (/\.csv$/i.test(output)) {
    try {
      return await writeFileAtomically(output, await csvOf(document, rows));
    } catch (error) {
      if (!(error instanceof RydkitError) || error.code === "file-access") throw error;
      // The work is done, and may have been paid for.
      context.warn([`${error.message} So ${output} holds JSON.`]);
    }
  }
  await writeJson(context, output, document);
}

async function csvOf(document: unknown, rows?: () => readonly object[]): Promise<string> {
  const { tidyCsv } = await import("../analysis/tidy.js");
  const { Results } = await import("../emulators/results/results.js");
  if (rows) return tidyCsv(rows());
  return document instanceof Results ? tidyCsv(document) : refuse("This output has no form in CSV.");
}

/** Writes a document to a file, or to stdout for "-" or no path. */
export async function writeJson(
  context: Context,
  path: string | undefined,
  document: unknown,
): Promise<void> {
  if (path === undefined || path === "-") context.printJson(document);
  else await writeFileAtomically(path, `${printableJson(document)}\n`);
}
