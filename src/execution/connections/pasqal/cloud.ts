import { z } from "zod";
import type { Device } from "../../../devices/device.js";
import type { Results } from "../../../emulators/results/results.js";
import { RydkitError, throwIfCancelled } from "../../../errors.js";
import { showValue } from "../../../input/check.js";
import { once } from "../../../input/once.js";
import { refuse } from "../../../input/refuse.js";
import { showNames } from "../../../sequence/refusals.js";
import type {
  CallOptions,
  JobProgress,
  JobSummary,
  RemoteConnection,
  Submission,
  Target,
  Task,
  TaskState,
} from "../../connection.js";
import { readDeviceListing } from "../../device-listing.js";
import { SubmissionsByKey } from "../../keys.js";
import { eachTask } from "../../programs.js";
import { Api } from "./api.js";
import { batchFields, DEFAULT_EMULATOR, jobFields, sequenceFields } from "./batch.js";
import { findQpu, isEmulatorType, movedToQpu } from "./hardware.js";
import { type Batch, endedShare, explanationText, shapes, statusOf } from "./replies.js";
import { readResultFile } from "./result-file.js";
import { type PasqalCloudOptions, resolveSettings, type Settings } from "./settings.js";

const DEFAULT_LISTED_JOBS = 20;
/** Pasqal's own client waits 2 s, four times the default first wait between retries, and then twice as long each time. */
const POLL = { retryDelays: 4, mostMs: 30_000 };

/** Pasqal Cloud, or a service with its routes such as `rydkit serve`. Its batches are jobs here, and its jobs tasks. */
export class PasqalCloud implements RemoteConnection {
  readonly #settings: Settings;
  readonly #api: Api;
  readonly #shapes = shapes();
  readonly #submissions = new SubmissionsByKey();
  #projectId: string | undefined;

  constructor(options: PasqalCloudOptions = {}) {
    this.#settings = resolveSettings(options);
    this.#api = new Api(this.#settings);
    this.#projectId = this.#settings.projectId;
  }

  /** @internal False for a service of one's own, which also takes rydkit's options. */
  get isPasqal(): boolean {
    return this.#settings.isPasqal;
  }

  submit(submission: Submission, { signal }: CallOptions = {}): Promise<string> {
    return this.#submissions.join(submission.key, () => this.#submit(submission, signal));
  }

  async tasks(jobId: string, { signal }: CallOptions = {}): Promise<TaskState[]> {
    const query = `batch_id=${checkedId(jobId)}&order_by=creation_order&order_by_direction=ASC`;
    const jobs = await this.#api.list(this.#url(`v2/jobs?${query}`), this.#shapes.job, signal);
    // The list of an unknown batch is merely empty.
    if (jobs.length === 0) await this.#batch(jobId, signal);
    return jobs.map(({ id, status, errors }) => ({
      id,
      status: statusOf(status),
      ...(explanationText(errors) && { error: explanationText(errors) }),
    }));
  }

  async progress(jobId: string, polls: number, { signal }: CallOptions = {}): Promise<JobProgress> {
    const status = await this.#api
      .get(this.#url(`v1/batches/${checkedId(jobId)}/status`), this.#shapes.status, signal)
      .catch((error) => {
        // Without this route, the list of tasks tells.
        if (!(error instanceof RydkitError && /not-found|remote-refused/.test(error.code))) throw error;
      });
    const waitMs = Math.min(
      POLL.mostMs,
      POLL.retryDelays * this.#settings.patience.retryDelayMs * 2 ** polls,
    );
    // Only rydkit's service says `emulated`, and it may be asked often.
    return { ended: status ? endedShare(status) : undefined, waitMs: status?.emulated ? undefined : waitMs };
  }

  async results(jobId: string, taskId: string, { signal }: CallOptions = {}): Promise<Results> {
    const linkUrl = this.#url(`v1/jobs/${checkedId(taskId)}/results_link`);
    const { results_link: link } = await this.#api.get(linkUrl, this.#shapes.link, signal);
    if (!link) throw new RydkitError("remote-unavailable", `Task ${taskId} has no results yet.`);
    if (!link.startsWith("https:") && this.#settings.core.startsWith("https:")) {
      throw new RydkitError("remote-unavailable", "The link to the results is not over https.");
    }
    const file = await this.#api.download(link, this.#shapes.resultFile, signal);
    const batch = once(() => this.#batch(jobId, signal));
    return readResultFile(file, {
      deviceType: async () => (await batch()).device_type,
      job: async () => {
        const job = await this.#api.get(this.#url(`v2/jobs/${taskId}`), this.#shapes.job, signal);
        return {
          sequence: job.sequence ?? (await batch()).sequence_builder ?? "",
          variables: job.variables ?? {},
        };
      },
    });
  }

  async cancel(jobId: string, { signal }: CallOptions = {}): Promise<void> {
    const hasEnded = ({ status }: Batch): boolean => !/^(PENDING|RUNNING|PAUSED)$/.test(status);
    await this.#change(jobId, "cancel", hasEnded, signal);
  }

  async close(jobId: string, { signal }: CallOptions = {}): Promise<void> {
    await this.#change(jobId, "complete", ({ open }) => open === false, signal);
  }

  async add(jobId: string, tasks: readonly Task[], { signal }: CallOptions = {}): Promise<void> {
    const { device_type: type } = await this.#batch(jobId, signal);
    const target: Target = isEmulatorType(type)
      ? { kind: "emulator", name: type, options: {} }
      : { kind: "qpu", name: type };
    const [, checked] = await this.#aim(target, tasks, signal);
    const count = async (): Promise<number> => (await this.tasks(jobId, { signal })).length;
    const expected = (await count()) + tasks.length;
    await this.#api.create({
      url: this.#url(`v2/batches/${jobId}/jobs`),
      body: checked.map((task) => jobFields(task, this.isPasqal)),
      data: z.object({ id: z.string() }),
      lookUp: async () => ((await count()) === expected ? { id: jobId } : undefined),
      doubt: { remedy: `If it did, job ${jobId} will have ${expected} tasks.`, data: { jobId, expected } },
      signal,
    });
  }

  async listJobs({
    signal,
    limit = DEFAULT_LISTED_JOBS,
  }: CallOptions & { readonly limit?: number } = {}): Promise<JobSummary[]> {
    if (!(Number.isSafeInteger(limit) && limit > 0))
      refuse(`A limit is a whole number from 1, got ${showValue(limit)}.`);
    const batches = await this.#batches({}, signal, limit);
    return batches.map((batch) => ({
      id: batch.id,
      status: statusOf(batch.status),
      target: batch.device_type,
      createdAt: batch.created_at,
      taskCount: batch.jobs_count ?? undefined,
    }));
  }

  /** By device type. Without credentials, the public list. One whose specs cannot be read is left out. */
  async fetchAvailableDevices({ signal }: CallOptions = {}): Promise<Map<string, Device>> {
    const specs = this.#api.hasCredentials
      ? await this.#api.get(this.#url("v1/devices/specs"), this.#shapes.specs, signal)
      : await this.#api.download(this.#url("v1/devices/public-specs"), this.#shapes.publicSpecs, signal);
    return readDeviceListing(Object.entries(specs));
  }

  async #submit(submission: Submission, signal?: AbortSignal): Promise<string> {
    const { key, target, tasks, open = false } = submission;
    if (tasks.length === 0) refuse("There is no task to submit.");
    throwIfCancelled(signal);
    if (target.kind === "emulator" && !isEmulatorType(target.name ?? DEFAULT_EMULATOR)) {
      refuse(
        `An emulator's name starts with EMU_, got ${showValue(target.name)}. Only a QPU reaches hardware.`,
      );
    }
    const fields = batchFields(target, tasks, this.isPasqal);
    const projectId = await this.#project(signal);
    // The API has no idempotency key, so a tag stands in for one.
    const tag = `rydkit-${key}`;
    const lookUp = async (): Promise<Batch | undefined> => {
      const batches = await this.#batches({ tag }, signal);
      const match = batches.find(({ tags }) => tags?.includes(tag));
      if (match || batches.every(({ tags }) => tags !== undefined)) return match;
      const message = `The provider lists batches without their tags, so the key ${key} cannot be looked up.`;
      throw new RydkitError("remote-unavailable", message, { key });
    };
    const earlier = await lookUp();
    if (earlier) return earlier.id;
    const [deviceType, checked] = await this.#aim(target, tasks, signal);
    const { id } = await this.#api.create({
      url: this.#url("v1/batches"),
      body: {
        ...fields,
        project_id: projectId,
        // Always named: without a type, the sequence's device is the target, and that may be hardware.
        device_type: deviceType,
        ...sequenceFields(submission, checked, this.isPasqal),
        open,
        webhook: null,
        tags: [tag],
      },
      data: z.object({ id: z.string().min(1) }),
      lookUp,
      doubt: { remedy: `Submit again with the key ${key}: that finds the job if it exists.`, data: { key } },
      signal,
    });
    return id;
  }

  /** The device type, and the tasks as that device takes them. */
  async #aim(
    target: Target,
    tasks: readonly Task[],
    signal?: AbortSignal,
  ): Promise<[string, readonly Task[]]> {
    if (tasks.length === 0) refuse("There is no task to submit.");
    if (target.kind === "emulator") return [target.name ?? DEFAULT_EMULATOR, tasks];
    const devices = await this.fetchAvailableDevices({ signal });
    const names = new Set(tasks.map(({ sequence }) => target.name ?? sequence.device.name));
    if (names.size > 1) refuse(`One job runs on one QPU, but its programs are for ${showNames(names)}.`);
    const [type, qpu] = findQpu(devices, [...names][0]);
    return [type, eachTask(tasks, (task) => movedToQpu(task, qpu))];
  }

  async #project(signal?: AbortSignal): Promise<string> {
    if (this.#projectId !== undefined) return this.#projectId;
    const { account } = this.#settings;
    if (account === undefined) refuse("Give a projectId, or endpoints.account to look it up.");
    const url = `${account}/api/v1/projects?project_status=ACTIVE`;
    const projects = await this.#api.get(url, this.#shapes.projects, signal);
    // rydkit's service lists every project that was ever named, and always this one.
    const usual = this.isPasqal ? undefined : projects.find(({ id }) => id === "default");
    if (!usual && projects.length !== 1) {
      const listed = projects.map(({ id, name }) => `${id} (${name})`).join(", ") || "none";
      refuse(`Choose a project (projectId, or --project). The active ones are: ${listed}.`);
    }
    this.#projectId = (usual ?? projects[0]).id;
    return this.#projectId;
  }

  /** A change that is refused because it has already happened, as after a lost reply, is no fault. */
  async #change(
    jobId: string,
    action: string,
    isMade: (batch: Batch) => boolean,
    signal?: AbortSignal,
  ): Promise<void> {
    try {
      await this.#api.patch(this.#url(`v2/batches/${checkedId(jobId)}/${action}`), signal);
    } catch (error) {
      const isRefused = error instanceof RydkitError && error.code === "remote-refused";
      if (!(isRefused && isMade(await this.#batch(jobId, signal)))) throw error;
    }
  }

  #batch(jobId: string, signal?: AbortSignal): Promise<Batch> {
    return this.#api.get(this.#url(`v2/batches/${checkedId(jobId)}`), this.#shapes.batch, signal);
  }

  #batches(filters: Record<string, string>, signal?: AbortSignal, most?: number): Promise<Batch[]> {
    const { projectId } = this.#settings;
    const query = new URLSearchParams({ ...filters, ...(projectId && { project_id: projectId }) });
    return this.#api.list(this.#url(`v1/batches?${query}`), this.#shapes.batch, signal, most);
  }

  #url(route: string): string {
    return `${this.#settings.core}/api/${route}`;
  }
}

/** An id becomes a part of a path. */
function checkedId(id: string): string {
  if (typeof id === "string" && /^[\w-]{1,128}$/.test(id)) return id;
  throw new RydkitError("not-found", `${showValue(id)} is not the id of a job.`);
}
