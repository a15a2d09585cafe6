import { readFileSync, writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { Writable } from "node:stream";
import { Command, CommanderError } from "commander";
import { RydkitError } from "../errors.js";
import { Context, type Streams } from "./context.js";
import { printable } from "./text.js";
import { flagsNamedIn } from "./usage.js";

/** What a file in commands/ exports: it adds its arguments, options and action to `command`. */
export interface CommandModule {
  define(command: Command, context: Context): void;
}

export interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  readonly load: () => Promise<CommandModule>;
}

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;
/** As shells report a program that a signal ended. */
const EXIT_BY_SIGNAL = { SIGINT: 130, SIGTERM: 143 } as const;

/** Runs the command line of this process, and sets its exit status. */
export async function runProcess(commands: readonly CommandEntry[]): Promise<void> {
  const controller = new AbortController();
  let signalStatus: number | undefined;
  for (const [name, status] of Object.entries(EXIT_BY_SIGNAL)) {
    process.on(name, () => {
      if (controller.signal.aborted) process.exit(status);
      signalStatus = status;
      controller.abort();
    });
  }
  const stdout = standardOutput();
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop early. Either way the work goes on, as it may have files to save.
    if (error.code === "EPIPE" || process.exitCode) return;
    process.stderr.write(`Error: Cannot write the output: ${error.message}\n`);
    process.exitCode = EXIT_FAILED;
  });
  process.stderr.on("error", () => undefined);
  const streams = {
    // Opened only for a command that reads it.
    get stdin() {
      return process.stdin;
    },
    stdout,
    stderr: process.stderr,
  };
  const status = await runCommandLine(commands, process.argv.slice(2), streams, controller.signal);
  if (status !== 0) process.exitCode = signalStatus ?? status;
}

/** Node writes to a file once and ignores how much went in, so a full disk would cut the output in silence. */
function standardOutput(): Writable {
  if ((process.stdout as Writable) instanceof Socket) return process.stdout;
  return new Writable({
    write(chunk, _encoding, done) {
      try {
        writeFileSync(process.stdout.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    },
  });
}

/** Runs one command line on the given streams, and returns its exit status. */
export async function runCommandLine(
  commands: readonly CommandEntry[],
  args: readonly string[],
  streams: Streams,
  signal: AbortSignal,
): Promise<number> {
  const context = new Context(streams, signal);
  const program = new Command("rydkit")
    .description("Compile and emulate analog quantum programs on Rydberg atom arrays.")
    .option("-V, --version", "print the version")
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError("Add --help to see the usage.")
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(printable(text)),
    });
  program.on("option:version", () => {
    context.print(version());
    throw new CommanderError(0, "commander.version", "");
  });
  const named = args[0] === "help" ? args[1] : args[0];
  try {
    for (const { name, summary, load } of commands) {
      const command = program.command(name).description(summary);
      if (name === named) (await load()).define(command, context);
    }
    await program.parseAsync(args, { from: "user" });
    return context.hasFailed ? EXIT_FAILED : 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
    const message = describe(error);
    const command = program.commands.find((candidate) => candidate.name() === named) ?? program;
    context.note([`Error: ${message}`, ...flagsNamedIn(message, command)].join("\n"));
    return EXIT_FAILED;
  }
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (process.env.RYDKIT_DEBUG) return error.stack ?? error.message;
  if (error instanceof RydkitError) return error.message;
  return `${error.message}\nThis was not expected. Set RYDKIT_DEBUG=1 to see where it happened.`;
}

function version(): string {
  return JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
}
