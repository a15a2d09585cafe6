import type { Device } from "../../../devices/device.js";
import { Results } from "../../../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../../../errors.js";
import { showValue } from "../../../input/check.js";
import { refuse } from "../../../input/refuse.js";
import type { AquilaLimits } from "../../../sequence/braket/limits.js";
import { type BraketLowering, toBraket } from "../../../sequence/braket/lower.js";
import type { Sequence } from "../../../sequence/sequence.js";
import {
  type CallOptions,
  isFinal,
  type JobProgress,
  type JobStatus,
  type JobSummary,
  overallStatus,
  type RemoteConnection,
  type Submission,
  type TaskState,
} from "../../connection.js";
import { ProxyError } from "../../https-proxy.js";
import { keyTime } from "../../keys.js";
import { eachTask } from "../../programs.js";
import { type Aws, awsFailure, loadAws, wasRefused } from "./aws.js";
import { type Capabilities, isExperimental, readCapabilities } from "./capabilities.js";
import { atomsOf, clientToken, jobIdOf, type Place, placeOf, taskArnsOf, writeTags } from "./labels.js";
import { type BraketConnectionOptions, type BraketSettings, checkBraketOptions } from "./options.js";
import { readBraketResults } from "./shots.js";

type TaskRequest = import("@aws-sdk/client-braket").CreateQuantumTaskRequest;

interface ListedTask extends TaskState {
  readonly place: Place | undefined;
  readonly createdAt: string;
}

const DEFAULT_LISTED_JOBS = 20;
const DAY_MS = 86_400_000;
const POLL = { firstMs: 1000, growth: 1.5, mostMs: 30_000 };
const STATUSES = new Map<string | undefined, JobStatus>([
  ["CREATED", "pending"],
  ["QUEUED", "pending"],
  ["COMPLETED", "done"],
  ["FAILED", "failed"],
  ["CANCELLED", "cancelled"],
]);

/** QuEra's Aquila on Amazon Braket. Each task of a job is one quantum task. */
export class BraketConnection implements RemoteConnection {
  readonly #settings: BraketSettings;
  readonly #deviceName: string;
  readonly #ended = new Map<string, TaskState>();
  #aws: Promise<Aws> | undefined;

  constructor(options: BraketConnectionOptions = {}) {
    this.#settings = checkBraketOptions(options);
    this.#deviceName = this.#settings.deviceArn.split("/").at(-1) as string;
  }

  /** What `submit` would send for a sequence under today's limits. It costs nothing. */
  async preview(sequence: Sequence, { signal }: CallOptions = {}): Promise<BraketLowering> {
    return this.#lower(sequence, (await this.#capabilities(signal)).limits);
  }

  async submit(submission: Submission, { signal }: CallOptions = {}): Promise<string> {
    const { key, tasks } = submission;
    const bucket = this.#checkSubmission(submission);
    // Amazon does not say how long it remembers a token, so the tags are searched too.
    const earlier = (await this.#search(signal, this.#earliestUse(key))).filter(
      ({ place }) => place?.key === key,
    );
    if (earlier.some(({ place }) => place?.count !== tasks.length)) {
      refuse(
        `The key ${key} belongs to a job of ${earlier[0].place?.count} tasks; this one has ${tasks.length}.`,
      );
    }
    const found = tasks.map((_, position) => earlier.find(({ place }) => place?.position === position)?.id);
    if (found.every((arn) => arn !== undefined)) return jobIdOf(found);
    const arns: string[] = [];
    for (const request of await this.#requests(submission, bucket, signal)) {
      try {
        throwIfCancelled(signal);
        arns.push(found[arns.length] ?? (await this.#create(request)));
      } catch (error) {
        throw interrupted(error, submission, arns);
      }
    }
    return jobIdOf(arns);
  }

  async tasks(jobId: string, { signal }: CallOptions = {}): Promise<TaskState[]> {
    const states: TaskState[] = [];
    for (const arn of taskArnsOf(jobId)) {
      const state = this.#ended.get(arn) ?? stateOf(arn, await this.#task(arn, signal));
      if (isFinal(state.status)) this.#ended.set(arn, state);
      states.push(state);
    }
    return states;
  }

  /** Each look costs a request for each task, so those at AWS itself are spaced out. */
  async progress(_jobId: string, polls: number): Promise<JobProgress> {
    return this.#settings.endpoints
      ? {}
      : { waitMs: Math.min(POLL.mostMs, POLL.firstMs * POLL.growth ** polls) };
  }

  async results(_jobId: string, taskId: string, { signal }: CallOptions = {}): Promise<Results> {
    const { outputS3Bucket: Bucket, outputS3Directory, tags } = await this.#task(taskId, signal);
    const Key = `${outputS3Directory}/results.json`;
    const text = await this.#call(`read s3://${Bucket}/${Key}`, signal, async ({ s3 }) => {
      const { Body } = await s3.getObject({ Bucket, Key }, { abortSignal: signal });
      return Body?.transformToString() ?? "";
    });
    try {
      return readBraketResults(text, { atoms: atomsOf(tags) });
    } catch {
      // Tags can be edited, and the shots matter more than the atoms' names.
      const results = readBraketResults(text);
      const warning = "The task's tags do not fit its shots, so the atoms are named by their sites.";
      return Results.fromJSON({ ...results.toJSON(), warnings: [warning, ...results.warnings] });
    }
  }

  async cancel(jobId: string, { signal }: CallOptions = {}): Promise<void> {
    const refusals: unknown[] = [];
    for (const { id, status } of await this.tasks(jobId, { signal })) {
      if (isFinal(status)) continue;
      await this.#call(`cancel ${id}`, signal, ({ braket }) =>
        braket.cancelQuantumTask({ quantumTaskArn: id }, { abortSignal: signal }),
      ).catch(async (error: unknown) => {
        // It may have ended meanwhile. If not, the tasks behind it must still be stopped.
        if (!isFinal(stateOf(id, await this.#task(id, signal)).status)) refusals.push(error);
      });
    }
    if (refusals.length > 0) throw refusals[0];
  }

  async fetchAvailableDevices({ signal }: CallOptions = {}): Promise<Map<string, Device>> {
    return new Map([[this.#deviceName, (await this.#capabilities(signal)).device]]);
  }

  /** A task that another tool made is a job of its own. */
  async listJobs({
    signal,
    limit = DEFAULT_LISTED_JOBS,
  }: CallOptions & { readonly limit?: number } = {}): Promise<JobSummary[]> {
    if (!(Number.isSafeInteger(limit) && limit > 0))
      refuse(`A limit is a whole number from 1, got ${showValue(limit)}.`);
    const jobs = new Map<string, ListedTask[]>();
    for (const task of await this.#search(signal)) {
      const name = task.place?.key ?? task.id;
      jobs.set(name, [...(jobs.get(name) ?? []), task]);
    }
    const summaries = Array.from(jobs.values(), (tasks) => {
      tasks.sort((a, b) => (a.place?.position ?? 0) - (b.place?.position ?? 0));
      const id = jobIdOf(tasks.map((task) => task.id));
      return {
        id,
        status: overallStatus(tasks),
        target: this.#deviceName,
        createdAt: tasks[0].createdAt,
        taskCount: tasks.length,
      };
    });
    return summaries.sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt)).slice(0, limit);
  }

  /** Returns the bucket. */
  #checkSubmission({ target, tasks, open }: Submission): string {
    if (target.kind !== "qpu" || open) {
      const message = open
        ? "Braket has no open jobs."
        : "Braket hosts no emulator for analog programs. Use LocalEmulator, or QPU for Aquila itself.";
      throw new RydkitError("unsupported", message);
    }
    if (target.name !== undefined && target.name.toLowerCase() !== this.#deviceName.toLowerCase()) {
      refuse(`This connection reaches only ${this.#deviceName}, got ${showValue(target.name)}.`);
    }
    if (tasks.length === 0) refuse("There is no task to submit.");
    return (
      this.#settings.bucket ?? refuse("Give BraketConnection the S3 bucket that is to hold the results.")
    );
  }

  /** Every task is checked before the first is sent. */
  async #requests({ key, tasks }: Submission, bucket: string, signal?: AbortSignal): Promise<TaskRequest[]> {
    const {
      limits,
      shotsRange: [least, most],
    } = await this.#capabilities(signal);
    const { reservationArn: arn } = this.#settings;
    return eachTask(tasks, ({ sequence, numShots }, position): TaskRequest => {
      if (!(numShots >= least && numShots <= most)) {
        const message = `${this.#deviceName} takes ${least} to ${most} shots a task, got ${numShots}.`;
        throw new RydkitError("limit-exceeded", message, { numShots, limit: most });
      }
      const { program, report } = this.#lower(sequence, limits);
      this.#settings.onReport?.(report, position);
      const place = { key, position, count: tasks.length };
      return {
        action: JSON.stringify(program),
        clientToken: clientToken(place),
        deviceArn: this.#settings.deviceArn,
        shots: numShots,
        outputS3Bucket: bucket,
        outputS3KeyPrefix: this.#settings.prefix,
        tags: writeTags(place, report.atoms),
        ...(isExperimental(program) && { experimentalCapabilities: { enabled: "ALL" } }),
        ...(arn && { associations: [{ arn, type: "RESERVATION_TIME_WINDOW_ARN" }] }),
      };
    });
  }

  #lower(sequence: Sequence, limits: AquilaLimits): BraketLowering {
    const { phaseConvention, maxInteractionChange, maxWaveformChange } = this.#settings;
    return toBraket(sequence, { limits, phaseConvention, maxInteractionChange, maxWaveformChange });
  }

  /** It takes no signal, as the reply holds the only handle on the task. The SDK's retries repeat the token. */
  async #create(request: TaskRequest): Promise<string> {
    const { quantumTaskArn } = await (await this.#load()).braket.createQuantumTask(request);
    if (quantumTaskArn) return quantumTaskArn;
    throw new Error("The reply has no ARN");
  }

  #task(quantumTaskArn: string, abortSignal?: AbortSignal) {
    return this.#call(`read ${quantumTaskArn}`, abortSignal, ({ braket }) =>
      braket.getQuantumTask({ quantumTaskArn }, { abortSignal }),
    );
  }

  #capabilities(abortSignal?: AbortSignal): Promise<Capabilities> {
    return this.#call(`read the limits of ${this.#deviceName}`, abortSignal, async ({ braket }) => {
      const { deviceCapabilities } = await braket.getDevice(
        { deviceArn: this.#settings.deviceArn },
        { abortSignal },
      );
      return readCapabilities(String(deviceCapabilities));
    });
  }

  /** No task with this key is looked for before then. A day allows for a wrong clock. */
  #earliestUse(key: string): number {
    const made = keyTime(key);
    return made === undefined
      ? Date.now() - this.#settings.keyDays * DAY_MS
      : Math.min(made, Date.now()) - DAY_MS;
  }

  /** The account's tasks on the device, from `since` in ms since 1970. */
  #search(abortSignal?: AbortSignal, since = 0): Promise<ListedTask[]> {
    return this.#call("list the tasks", abortSignal, async ({ braket }) => {
      const filters = [
        { name: "deviceArn", operator: "EQUAL" as const, values: [this.#settings.deviceArn] },
        ...(since > 0
          ? [{ name: "createdAt", operator: "GT" as const, values: [new Date(since).toISOString()] }]
          : []),
      ];
      const listed = new Map<string, ListedTask>();
      const visited = new Set<string | undefined>();
      for (let nextToken: string | undefined; !visited.has(nextToken); ) {
        visited.add(nextToken);
        const page = await braket.searchQuantumTasks(
          { filters, maxResults: 100, nextToken },
          { abortSignal },
        );
        for (const { quantumTaskArn: arn = "", tags, createdAt = new Date(0), status } of page.quantumTasks ??
          []) {
          listed.set(arn, {
            ...stateOf(arn, { status }),
            place: placeOf(tags),
            createdAt: createdAt.toISOString(),
          });
        }
        nextToken = page.nextToken || undefined;
      }
      return [...listed.values()];
    });
  }

  async #call<T>(action: string, signal: AbortSignal | undefined, use: (aws: Aws) => Promise<T>): Promise<T> {
    throwIfCancelled(signal);
    try {
      return await use(await this.#load());
    } catch (error) {
      throwIfCancelled(signal);
      throw awsFailure(error, action);
    }
  }

  #load(): Promise<Aws> {
    this.#aws ??= loadAws(this.#settings);
    return this.#aws;
  }
}

/** A status that is new to us counts as running, so that the waiting goes on. */
function stateOf(id: string, task: { readonly status?: string; readonly failureReason?: string }): TaskState {
  return {
    id,
    status: STATUSES.get(task.status) ?? "running",
    ...(task.failureReason && { error: task.failureReason }),
  };
}

/** The error for a submission that stopped part way. It names the tasks that exist. */
function interrupted(error: unknown, { key, tasks }: Submission, arns: readonly string[]): RydkitError {
  const failure = awsFailure(error, `submit task ${arns.length + 1} of ${tasks.length}`);
  // A proxy's refusal may follow a try that did get through.
  const isUnknown = error instanceof ProxyError || !(error instanceof RydkitError || wasRefused(error));
  const jobId = arns.length > 0 ? jobIdOf(arns) : undefined;
  const sentences = [
    failure.message.replace(/\.?$/, "."),
    isUnknown && "Braket may have taken it.",
    jobId && `The tasks before it go on as job ${jobId}.`,
    (isUnknown || jobId) && `Submit again with the key ${key}: that sends only what is missing.`,
  ];
  const data = { ...failure.data, key, ...(jobId && { jobId }) };
  return new RydkitError(
    isUnknown ? "submission-unknown" : failure.code,
    sentences.filter(Boolean).join(" "),
    data,
  );
}
