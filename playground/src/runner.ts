import { byId, say } from "./dom.js";
import type { Reply, Tasks } from "./tasks.js";
import { messageOf } from "./wording.js";

type Output<Task extends keyof Tasks> = Awaited<ReturnType<Tasks[Task]>>;

/** Runs one task at a time in a worker, and shows it in the elements NAME-progress, NAME-status and NAME-cancel. */
export class Runner {
  readonly status: HTMLElement;
  readonly #progress: HTMLProgressElement;
  readonly #cancel: HTMLButtonElement;
  #worker: Worker | undefined;
  #abandon: (() => void) | undefined;

  constructor(name: string) {
    this.status = byId(`${name}-status`);
    this.#progress = byId(`${name}-progress`);
    this.#cancel = byId(`${name}-cancel`);
    this.#cancel.addEventListener("click", () => {
      this.cancel();
      byId(name).focus();
    });
  }

  /** Gives nothing when cancelled. A task that is still running is cancelled first. */
  run<Task extends keyof Tasks>(
    task: Task,
    input: Parameters<Tasks[Task]>[0],
  ): Promise<Output<Task> | undefined> {
    this.cancel();
    this.#worker ??= new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    const worker = this.#worker;
    this.#progress.removeAttribute("value");
    this.#cancel.disabled = false;
    say(this.status, "Working…");
    return new Promise((resolve, reject) => {
      this.#abandon = () => resolve(undefined);
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if ("progress" in data) {
          this.#progress.value = data.progress;
          return;
        }
        if ("note" in data) {
          say(this.status, `Working… ${data.note}`);
          return;
        }
        this.#finish("value" in data ? 1 : 0, "");
        if ("value" in data) resolve(data.value as Output<Task>);
        else reject(new Error(data.error));
      };
      worker.onerror = ({ message }) => {
        reject(new Error(`The worker stopped: ${message || "it could not be loaded"}.`));
        this.cancel();
      };
      worker.postMessage({ task, input });
    });
  }

  /** Ending the worker ends its threads too, and frees its memory at once. */
  cancel(): void {
    if (!this.#abandon) return;
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#abandon();
    this.#finish(0, "Cancelled.");
  }

  /** Drops the last task's word, once that is out of date. A running task goes on. */
  clear(): void {
    if (!this.#abandon) this.#finish(0, "");
  }

  fail(error: unknown): void {
    say(this.status, messageOf(error), { isProblem: true });
  }

  #finish(progress: number, status: string): void {
    this.#abandon = undefined;
    this.#progress.value = progress;
    this.#cancel.disabled = true;
    say(this.status, status);
  }
}
