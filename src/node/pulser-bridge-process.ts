import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { type ErrorCode, RydkitError } from "../errors.js";
import { SOURCE } from "./pulser-bridge-source.js";

export interface PythonSettings {
  readonly python: string;
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly requestTimeoutMs: number;
  /** Texts that no message may show. */
  readonly secrets: readonly string[];
}

type Reply = { readonly value: unknown } | { readonly code: ErrorCode; readonly message: string };

/** Marks a reply, since a launcher or a site hook may print before the script takes over. */
const MARK = "rydkit:";
const KEPT_STDERR = 16_000;
const SHOWN_CHARACTERS = 1000;
/** How long a dead process's last words may take to arrive. Its own children can hold the pipes open. */
const DRAIN_MS = 200;

/** The bridge's script in the user's Python. It takes one request at a time, and while idle lets Node exit. */
export class PythonProcess {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #settings: PythonSettings;
  #stderr = "";
  #death: RydkitError | undefined;
  #settle: ((outcome: Reply | RydkitError) => void) | undefined;

  constructor(settings: PythonSettings) {
    const { python, cwd, env } = settings;
    const isBundled = !/\/pulser-bridge-process\.[jt]s$/.test(import.meta.url);
    const script = isBundled ? ["-c", SOURCE] : [fileURLToPath(new URL("pulser-bridge.py", import.meta.url))];
    const child = spawn(python, script, { cwd, env: { ...process.env, ...env }, windowsHide: true });
    this.#settings = settings;
    this.#child = child;
    child.on("error", (cause: NodeJS.ErrnoException) => {
      const message = `Could not start ${python}${cwd ? ` in ${cwd}` : ""} (${cause.code}). Name a Python with the option python or RYDKIT_PYTHON.`;
      this.end(new RydkitError("invalid-argument", message, { python }));
    });
    const reportDeath = (): void => {
      const how = child.signalCode
        ? `was killed by ${child.signalCode}`
        : `exited with status ${child.exitCode}`;
      const words = this.#hide(this.#stderr).trim().slice(-SHOWN_CHARACTERS);
      this.end(
        new RydkitError(
          "remote-unavailable",
          `The bridge's Python ${how}.${words && ` It last wrote:\n${words}`}`,
        ),
      );
    };
    child.on("close", reportDeath).on("exit", () => setTimeout(reportDeath, DRAIN_MS).unref());
    // A broken pipe is reported as the death that caused it.
    child.stdin.on("error", () => undefined);
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.#stderr = (this.#stderr + text).slice(-KEPT_STDERR);
    });
    createInterface({ input: child.stdout }).on("line", (line) => {
      if (line.startsWith(`${MARK}{`) && line.endsWith("}"))
        this.#settle?.(JSON.parse(line.slice(MARK.length)));
    });
    for (const handle of [child, child.stdin, child.stdout, child.stderr]) (handle as Socket).unref();
  }

  get isAlive(): boolean {
    return this.#death === undefined;
  }

  async request<Value>(method: string, args: object): Promise<Value> {
    if (this.#death) throw this.#death;
    const { requestTimeoutMs } = this.#settings;
    const message = `The bridge's Python gave no answer within ${requestTimeoutMs} ms, and was stopped.`;
    const line = `${JSON.stringify({ method, arguments: args })}\n`;
    // This timer is also what keeps Node alive until the answer comes.
    const timer = setTimeout(
      () => this.end(new RydkitError("remote-unavailable", message)),
      requestTimeoutMs,
    );
    const outcome = await new Promise<Reply | RydkitError>((resolve) => {
      this.#settle = resolve;
      this.#child.stdin.write(line);
    });
    clearTimeout(timer);
    if (outcome instanceof RydkitError) throw outcome;
    if ("value" in outcome) return outcome.value as Value;
    throw new RydkitError(outcome.code, this.#hide(outcome.message).slice(0, SHOWN_CHARACTERS));
  }

  /** Stops the process. A request that is under way fails with `reason`. */
  end(reason: RydkitError = new RydkitError("cancelled", "The bridge was stopped.")): void {
    this.#death ??= reason;
    this.#child.kill("SIGKILL");
    this.#settle?.(this.#death);
  }

  #hide(text: string): string {
    return this.#settings.secrets.reduce((shown, secret) => shown.replaceAll(secret, "***"), text);
  }
}
