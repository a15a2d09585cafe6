import { nodeModule } from "../platform.js";

/** Sends a thread into a kernel's `serve` loop, where it stays until its hiring is ended by `dismiss`. */
export interface Assignment {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly scratch: number;
  readonly hiring: number;
}

export interface Thread {
  postMessage(assignment: Assignment): void;
  terminate(): unknown;
}

// Source text, so that no bundler or package manager has a worker file to lose.
const SERVE = `({ module, memory, scratch, hiring }) => {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  exports.attach(scratch);
  try { exports.serve(hiring); } catch { exports.abandon(); }
}`;

const idle: Thread[] = [];
let lent = 0;
let scriptUrl: string | undefined;

/** Lends threads until `wanted` are out in all, so that jobs side by side do not crowd the cores. */
export function borrowThreads(wanted: number): Thread[] {
  const threads: Thread[] = [];
  while (lent < wanted) {
    const thread = idle.pop() ?? spawn();
    if (!thread) break;
    threads.push(thread);
    lent++;
  }
  return threads;
}

/** `end` stops them: an idle thread collects no garbage, so it would keep a large memory alive. */
export function returnThreads(threads: readonly Thread[], { end }: { end: boolean }): void {
  lent -= threads.length;
  for (const thread of threads) {
    if (end) thread.terminate();
    else idle.push(thread);
  }
}

/** A thread that cannot start takes no task, and the others do its share. */
function spawn(): Thread | undefined {
  try {
    if (!nodeModule) {
      scriptUrl ??= URL.createObjectURL(
        new Blob([`onmessage = ({ data }) => (${SERVE})(data);`], { type: "text/javascript" }),
      );
      return new Worker(scriptUrl);
    }
    const source = `process.getBuiltinModule("node:worker_threads").parentPort.on("message", ${SERVE});`;
    const worker = new (nodeModule("node:worker_threads").Worker)(source, {
      eval: true,
      execArgv: [],
      env: {},
    });
    worker.on("error", () => {});
    worker.unref();
    return worker;
  } catch {
    return undefined;
  }
}
