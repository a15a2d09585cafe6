import { type ChildProcess, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { SOURCE } from "./child-source.js";
import { CANCELLED, type Outcome, type Request, type RunOptions } from "./messages.js";

/** A process may be killed from outside, but one that dies this often is dying of its job. */
const MAX_ATTEMPTS = 3;

interface PoolRunOptions extends RunOptions {
  /** Counted from when the process has started and is given the request. */
  readonly seconds?: number;
}

/** A place for one process, which is started when first needed and replaced when it ends. */
interface Slot {
  child?: ChildProcess;
  ready?: Promise<unknown>;
  hasStarted?: boolean;
}

/** Child processes that take one request at a time. A process can always be stopped, and its crash is its own. */
export class ProcessPool {
  readonly #slots: Slot[];
  readonly #idle: Slot[];
  readonly #waiting = new Set<(slot: Slot) => void>();
  #isClosed = false;

  constructor(size: number) {
    this.#slots = Array.from({ length: size }, () => ({}));
    this.#idle = [...this.#slots];
  }

  /** Never rejects. */
  async run<Value>(request: Request, options: PoolRunOptions): Promise<Outcome<Value>> {
    const slot = this.#idle.pop() ?? (await this.#wait(options.signal));
    if (!slot) return CANCELLED;
    try {
      for (let attempt = 1; !options.signal.aborted && !this.#isClosed; attempt++) {
        if (attempt === 1) options.onStart?.();
        const outcome = await exchange<Value>(slot, request, options);
        if (typeof outcome !== "string") return outcome;
        if (attempt < MAX_ATTEMPTS) continue;
        const message = slot.hasStarted
          ? `The process that ran it died ${MAX_ATTEMPTS} times (${outcome}). It may have run out of memory; the log of its machine says more.`
          : `The process that was to run it could not start (${outcome}); the log of its machine says more.`;
        return { failure: { code: "worker-died", message } };
      }
      return CANCELLED;
    } finally {
      const [next] = this.#waiting;
      if (next) next(slot);
      else this.#idle.push(slot);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#slots.map(stop));
  }

  #wait(signal: AbortSignal): Promise<Slot | undefined> {
    return new Promise((resolve) => {
      const take = (slot?: Slot): void => {
        this.#waiting.delete(take);
        signal.removeEventListener("abort", giveUp);
        resolve(slot);
      };
      const giveUp = (): void => take();
      this.#waiting.add(take);
      if (signal.aborted) giveUp();
      else signal.addEventListener("abort", giveUp);
    });
  }
}

/** Gives the process's answer, or as a string how it died. */
function exchange<Value>(
  slot: Slot,
  request: Request,
  { signal, seconds }: PoolRunOptions,
): Promise<Outcome<Value> | string> {
  const child = slot.child ?? start(slot);
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    const end = (outcome: Outcome<Value> | string): void => {
      isOver = true;
      clearTimeout(timer);
      signal.removeEventListener("abort", cancel);
      child.off("message", end).off("exit", died).off("error", failed);
      resolve(outcome);
    };
    const kill = (outcome: Outcome<Value> | string): void => {
      void stop(slot);
      end(outcome);
    };
    const cancel = (): void => kill(CANCELLED);
    const died = (status: number | null, cause: string | null): void => end(cause ?? `exit status ${status}`);
    const failed = (error: Error): void => kill(error.message);
    signal.addEventListener("abort", cancel);
    child.on("exit", died).on("error", failed);
    void slot.ready?.then(() => {
      if (isOver) return;
      slot.hasStarted = true;
      child.on("message", end).send(request);
      if (seconds === undefined) return;
      const message = `The job ran for ${seconds} s, which is this service's limit.`;
      timer = setTimeout(() => kill({ failure: { code: "limit-exceeded", message } }), seconds * 1000);
    });
  });
}

function start(slot: Slot): ChildProcess {
  // In a bundle this module has another name, or none.
  const language = /\/work\/process-pool\.([jt]s)$/.exec(import.meta.url)?.[1];
  const script = language
    ? [
        ...(language === "ts" ? ["--import", "tsx"] : []),
        fileURLToPath(new URL(`child.${language}`, import.meta.url)),
      ]
    : ["--input-type=module", "-"];
  const { RYDKIT_TOKEN: _token, RYDKIT_REDIS_URL: _redis, ...env } = process.env;
  const child = spawn(process.execPath, script, {
    // Electron's program runs scripts only when told.
    env: { ...env, ELECTRON_RUN_AS_NODE: "1" },
    serialization: "advanced",
    stdio: [language ? "ignore" : "pipe", "ignore", "inherit", "ipc"],
  });
  child.stdin?.on("error", () => {}).end(SOURCE);
  slot.hasStarted = false;
  const forget = (): void => {
    if (slot.child === child) slot.child = undefined;
  };
  slot.child = child.on("exit", forget).on("error", () => child.kill("SIGKILL"));
  slot.ready = new Promise((resolve) => child.once("message", resolve));
  return child;
}

async function stop(slot: Slot): Promise<void> {
  const { child } = slot;
  slot.child = undefined;
  if (child?.kill("SIGKILL")) await new Promise((resolve) => child.once("exit", resolve));
}
