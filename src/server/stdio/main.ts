// The process behind the Python package. It reads { operation, ...arguments } from stdin, one request at a
// time, and writes any number of { progress } and { warning } and then { value } or { failure } to stdout.
import { Worker } from "node:worker_threads";
import { RydkitError } from "../../errors.js";
import { failureOf } from "../work/messages.js";
import { frameReader, GREETING, writeFrame } from "./frames.js";
import { perform } from "./operations.js";

const PROGRESS_MS = 100;

function send(message: unknown): void {
  for (const chunk of writeFrame(message)) process.stdout.write(chunk);
}

async function answer(request: unknown): Promise<void> {
  let progress = 0;
  const onProgress = (fraction: number): void => {
    progress = fraction;
  };
  const timer = setInterval(() => send({ progress }), PROGRESS_MS);
  try {
    send({ value: await perform(request, { onProgress }, (warning) => send({ warning })) });
  } catch (error) {
    send({ failure: { ...failureOf(error).failure, data: error instanceof RydkitError ? error.data : {} } });
  } finally {
    clearInterval(timer);
  }
}

// Threads in the middle of a kernel would hold up an ordinary exit.
const end = (): void => void process.kill(process.pid, "SIGKILL");
process.stdin.on("data", frameReader(answer)).on("close", end);
process.stdout.on("error", end).write(GREETING);
// A terminal signals the whole group, but it is the client that decides when a job is given up.
process.on("SIGINT", () => {});
// A busy event loop would not see stdin close, and a fork of the client may hold it open.
const watch = `setInterval(() => process.ppid === ${process.ppid} || process.kill(process.pid, "SIGKILL"), 500)`;
new Worker(watch, { eval: true, execArgv: [] }).unref();
