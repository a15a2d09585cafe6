// The program of a pool's process: it answers one request at a time, and ends with its parent.
import { checkRequest } from "./check.js";
import { execute } from "./execute.js";
import { failureOf, type Outcome, type Request } from "./messages.js";

async function answer(request: Request): Promise<Outcome<unknown>> {
  try {
    return { value: "threads" in request ? await execute(request) : checkRequest(request) };
  } catch (error) {
    return failureOf(error);
  }
}

const send = (message: unknown): void => void process.send?.(message, undefined, {}, () => {});

process.on("message", async (request: Request) => send(await answer(request)));
// Threads in the middle of a kernel would hold up an ordinary exit.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// A terminal signals the whole group, but it is the parent that decides when a job is given up.
process.on("SIGINT", () => {}).on("SIGTERM", () => {});
send("ready");
