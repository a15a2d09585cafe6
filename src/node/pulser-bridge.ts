import type { Device } from "../devices/device.js";
import { salvagePulserResults } from "../emulators/pulser/salvage.js";
import { Results } from "../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../errors.js";
import {
  type CallOptions,
  isFinal,
  type RemoteConnection,
  type Submission,
  type TaskState,
} from "../execution/connection.js";
import { findQpu, movedToQpu } from "../execution/connections/pasqal/hardware.js";
import { statusOf } from "../execution/connections/pasqal/replies.js";
import { readDeviceListing } from "../execution/device-listing.js";
import { SubmissionsByKey } from "../execution/keys.js";
import { eachTask } from "../execution/programs.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import {
  filledText,
  isObject,
  matching,
  optional,
  record,
  text,
  wholeUpTo,
  withDefault,
} from "../input/rules.js";
import { type BatchRequest, batchesOf, readBatchIds, writeBatchId } from "./pulser-bridge-batches.js";
import { Journal } from "./pulser-bridge-journal.js";
import { PythonProcess, type PythonSettings } from "./pulser-bridge-process.js";

export interface PulserBridgeOptions {
  /** `module:name` of a class or function that gives a Pulser `RemoteConnection`, or of one that exists. */
  readonly factory: string;
  /** Its keyword arguments. They travel on standard input, and no message shows their texts. */
  readonly arguments?: Readonly<Record<string, unknown>>;
  /** Default: `RYDKIT_PYTHON`, or else python3 (python on Windows). */
  readonly python?: string;
  /** Where Python starts and first looks for the module. Default: the current folder. */
  readonly cwd?: string;
  /** Added to the environment. */
  readonly env?: Readonly<Record<string, string>>;
  /** A folder in which sent keys are noted, so that they hold across processes. Default: this object's memory. */
  readonly journal?: string;
  /** For each call into Python. Default: 300,000. */
  readonly requestTimeoutMs?: number;
}

type ResultsReply = { serialised: string } | { atoms: string[]; counts: [string, number][] };

const SHORTEST_SECRET = 4;

/** A provider whose client is a Python package, such as myQLM, Azure or Scaleway. Python starts on first use. */
export class PulserBridge implements RemoteConnection {
  readonly #settings: PythonSettings;
  readonly #connect: { readonly factory: string; readonly options: object };
  readonly #journal: Journal;
  readonly #submissions = new SubmissionsByKey();
  #process: PythonProcess | undefined;
  #lastCall: Promise<unknown> = Promise.resolve();

  constructor(options: PulserBridgeOptions) {
    const { factory, arguments: given, journal, ...settings } = checkBridgeOptions(options);
    const secrets = textsIn([given, settings.env]).filter(({ length }) => length >= SHORTEST_SECRET);
    this.#settings = { ...settings, secrets: secrets.sort((a, b) => b.length - a.length) };
    this.#connect = { factory, options: given };
    this.#journal = new Journal(journal);
  }

  submit(submission: Submission, { signal }: CallOptions = {}): Promise<string> {
    return this.#submissions.join(submission.key, () => this.#submit(submission, signal));
  }

  async tasks(jobId: string, { signal }: CallOptions = {}): Promise<TaskState[]> {
    const tasks: TaskState[] = [];
    for (const { batch, jobs, durationNs } of readBatchIds(jobId)) {
      for (const [job, status] of await this.#call<[string, string][]>("statuses", { batch, jobs }, signal)) {
        tasks.push({
          id: writeBatchId({ batch, jobs: [job], durationNs }),
          status: statusOf(status),
        });
      }
    }
    return tasks;
  }

  async results(_jobId: string, taskId: string, { signal }: CallOptions = {}): Promise<Results> {
    const [{ batch, jobs, durationNs }] = readBatchIds(taskId);
    const reply = await this.#call<ResultsReply>("results", { batch, job: jobs[0] }, signal);
    const engine = { name: this.#connect.factory };
    if ("serialised" in reply) return salvagePulserResults(reply.serialised, { engine });
    return Results.fromCounts(new Map(reply.counts), { atoms: reply.atoms, durationNs, engine });
  }

  async cancel(jobId: string, { signal }: CallOptions = {}): Promise<void> {
    for (const id of readBatchIds(jobId)) {
      const hasEnded = async (): Promise<boolean> =>
        (await this.tasks(writeBatchId(id), { signal })).every(({ status }) => isFinal(status));
      if (await hasEnded()) continue;
      await this.#call("cancel", { batch: id.batch }, signal).catch(async (error: unknown) => {
        if (!(await hasEnded())) throw error;
      });
    }
  }

  async fetchAvailableDevices({ signal }: CallOptions = {}): Promise<Map<string, Device>> {
    return readDeviceListing(await this.#call<[string, string][]>("devices", {}, signal));
  }

  /** Ends Python once the calls so far are answered. Jobs go on, and the next call starts it again. */
  async stop(): Promise<void> {
    await Promise.allSettled([...this.#submissions.running, this.#lastCall]);
    this.#process?.end();
  }

  async #submit(submission: Submission, signal?: AbortSignal): Promise<string> {
    const { key } = submission;
    const batches = batchesOf(await this.#aimed(submission, signal));
    for (const { durationNs: _, ...request } of batches) await this.#call("check", request, signal);
    const ids: string[] = [];
    for (const [position, batch] of batches.entries()) {
      try {
        throwIfCancelled(signal);
        ids.push(await this.#send(`${key}/${position}`, batch));
      } catch (error) {
        if (!(error instanceof RydkitError)) throw error;
        const jobId = ids.join(",");
        const message = jobId ? `${error.message} The tasks before it go on as job ${jobId}.` : error.message;
        throw new RydkitError(error.code, message, { key, ...(jobId && { jobId }) });
      }
    }
    return ids.join(",");
  }

  /** The submission with its tasks as the QPU takes them today. */
  async #aimed(submission: Submission, signal?: AbortSignal): Promise<Submission> {
    const { target, tasks, open } = submission;
    if (open) throw new RydkitError("unsupported", "The bridge has no open jobs.");
    if (target.kind !== "qpu") return submission;
    const devices = await this.fetchAvailableDevices({ signal }).catch(async (error: RydkitError) => {
      // A connection need not list its devices.
      if (target.name !== undefined || !error.message.startsWith("NotImplementedError")) throw error;
    });
    if (!devices) return submission;
    const moved = eachTask(tasks, (task) =>
      movedToQpu(task, findQpu(devices, target.name ?? task.sequence.device.name)[1]),
    );
    return { ...submission, tasks: moved };
  }

  /** It takes no signal, as the reply holds the only handle on the work. */
  async #send(name: string, { durationNs, ...request }: BatchRequest): Promise<string> {
    const doubt = (cause: string): RydkitError =>
      new RydkitError(
        "submission-unknown",
        `${cause.replace(/\.?$/, ".")} The provider may have taken the task, so it is not sent again. Look there, and if it did not, use a new key.`,
      );
    const known = await this.#journal.claim(name);
    if (known) return known;
    if (known === "") throw doubt("An earlier submission with this key got no answer");
    const [batch, ...jobs] = await this.#call<string[]>("submit", request).catch((error: Error) =>
      Promise.reject(doubt(error.message)),
    );
    const id = writeBatchId({ batch, jobs, durationNs });
    await this.#journal.record(name, id);
    return id;
  }

  /** Calls take turns. A signal ends Python only while it is busy with that call. */
  #call<Value>(method: string, args: object, signal?: AbortSignal): Promise<Value> {
    const call = this.#lastCall.then(async () => {
      throwIfCancelled(signal);
      const interrupt = (): void => this.#process?.end();
      signal?.addEventListener("abort", interrupt);
      try {
        return await (await this.#started()).request<Value>(method, args);
      } finally {
        signal?.removeEventListener("abort", interrupt);
      }
    });
    this.#lastCall = call.catch(() => undefined);
    return call;
  }

  async #started(): Promise<PythonProcess> {
    if (this.#process?.isAlive) return this.#process;
    const python = new PythonProcess(this.#settings);
    this.#process = python;
    await python.request("connect", this.#connect).catch((error: RydkitError) => {
      python.end();
      throw new RydkitError(
        error.code,
        `Could not connect through ${this.#connect.factory}: ${error.message}`,
        error.data,
      );
    });
    return python;
  }
}

function checkBridgeOptions(options: PulserBridgeOptions) {
  const python = process.env.RYDKIT_PYTHON || (process.platform === "win32" ? "python" : "python3");
  const fields = {
    factory: matching(/^[\p{L}\d_.]+:[\p{L}\d_.]+$/u, "module:name, as in pulser_myqlm:PulserQLMConnection"),
    python: withDefault(filledText, python),
    cwd: optional(text),
    env: optional(record(text)),
    journal: optional(filledText),
    requestTimeoutMs: withDefault(wholeUpTo(2 ** 31 - 1), 300_000),
  };
  // Checked apart, since the rules' messages show the value.
  const { arguments: given = {}, ...others } = { ...options };
  if (!isObject(given) || !Object.values(given).every((value) => value === undefined || isJson(value))) {
    refuse("The option arguments takes an object of JSON values.");
  }
  return { ...checkOptions(fields, others, "PulserBridge options"), arguments: given };
}

function isJson(value: unknown): boolean {
  if (typeof value !== "object")
    return ["string", "boolean"].includes(typeof value) || Number.isFinite(value);
  if (value === null) return true;
  const isPlain = Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain && Object.values(value).every(isJson);
}

function textsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}
