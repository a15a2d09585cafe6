import { randomBytes, randomUUID } from "node:crypto";
import type { Database } from "./database.js";
import type {
  BatchInput,
  BatchRow,
  DocumentKind,
  Failure,
  JobInput,
  JobRow,
  NewBatch,
  NewJob,
  Status,
} from "./records.js";
import { type Filters, selection } from "./selection.js";

interface Tables {
  batches: BatchRow;
  jobs: JobRow;
}

export interface Page {
  readonly offset: number;
  readonly limit: number;
  readonly orderBy: "position" | "updated_at";
  readonly direction: "ASC" | "DESC";
}

const EVERYTHING: Page = { offset: 0, limit: -1, orderBy: "position", direction: "ASC" };
const UNFINISHED = "status IN ('PENDING', 'RUNNING')";

const now = (): string => new Date().toISOString();

/** Batches, jobs and results. It is the only record: queues and workers can be rebuilt from it at any time. */
export class Store {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** Why jobs cannot be stored now, if they cannot. */
  writeFault(): string | undefined {
    return this.#db.writeFault();
  }

  /** The key that signs result links. It is stored so that links outlive a restart. */
  linkKey(): string {
    this.#db.run("INSERT OR IGNORE INTO settings VALUES ('link_key', ?)", randomBytes(32).toString("hex"));
    return this.#db.value("SELECT value FROM settings WHERE name = 'link_key'") as string;
  }

  select<Table extends keyof Tables>(
    table: Table,
    owner: string,
    filters: Filters,
    page: Page = EVERYTHING,
  ): Tables[Table][] {
    const { where, values } = selection(owner, filters);
    const order = [...new Set([page.orderBy, "position"])].map((column) => `${column} ${page.direction}`);
    const sql = `SELECT * FROM ${table} WHERE ${where} ORDER BY ${order} LIMIT ? OFFSET ?`;
    return this.#db.all(sql, ...values, page.limit, page.offset);
  }

  count(table: keyof Tables, owner: string, filters: Filters): number {
    const { where, values } = selection(owner, filters);
    return this.#db.value(`SELECT count(*) FROM ${table} WHERE ${where}`, ...values) as number;
  }

  projects(owner: string): string[] {
    const rows = this.#db.all<BatchRow>("SELECT DISTINCT project_id FROM batches WHERE user_id = ?", owner);
    return rows.map((row) => row.project_id);
  }

  tags(batchId: string): string[] {
    const rows = this.#db.all<{ tag: string }>(
      "SELECT tag FROM tags WHERE batch_id = ? ORDER BY rowid",
      batchId,
    );
    return rows.map(({ tag }) => tag);
  }

  jobCounts(batchId: string): { status: Status; count: number }[] {
    return this.#db.all(
      "SELECT status, count(*) AS count FROM jobs WHERE batch_id = ? GROUP BY status",
      batchId,
    );
  }

  unfinishedCount(owner: string): number {
    const sql = `SELECT count(*) FROM jobs INDEXED BY jobs_by_status WHERE ${UNFINISHED} AND user_id = ?`;
    return this.#db.value(sql, owner) as number;
  }

  document(subjectId: string, kind: DocumentKind): string | null {
    const sql = "SELECT text FROM documents WHERE subject_id = ? AND kind = ?";
    return this.#db.value<string>(sql, subjectId, kind) ?? null;
  }

  batchInput(batchId: string): BatchInput {
    return {
      deviceType: this.#db.value("SELECT device_type FROM batches WHERE id = ?", batchId) as string,
      sequence: this.document(batchId, "sequence"),
      backendConfiguration: this.document(batchId, "backend_configuration"),
      configuration: this.document(batchId, "configuration"),
    };
  }

  jobInput({ id, runs, variables }: JobRow): JobInput {
    return { runs, variables, sequence: this.document(id, "sequence") };
  }

  /** Gives the batch's id. */
  createBatch(owner: string, batch: NewBatch): string {
    const time = now();
    const row = { id: randomUUID(), user_id: owner, project_id: batch.projectId };
    this.#db.durably(() => {
      this.#db.insert("batches", {
        ...row,
        device_type: batch.deviceType,
        status: "PENDING",
        open: Number(batch.open),
        parent_id: batch.parentId ?? null,
        created_at: time,
        updated_at: time,
      });
      this.#putDocument(row.id, "sequence", batch.sequence);
      this.#putDocument(row.id, "backend_configuration", batch.backendConfiguration);
      this.#putDocument(row.id, "configuration", batch.configuration);
      this.#putTags(row.id, batch.tags);
      this.#putJobs(row, batch.jobs);
    });
    return row.id;
  }

  addJobs(batch: BatchRow, jobs: readonly NewJob[]): void {
    this.#changeBatch(batch.id, () => this.#putJobs(batch, jobs));
  }

  setTags(batchId: string, tags: readonly string[]): void {
    this.#changeBatch(batchId, () => this.#putTags(batchId, tags));
  }

  closeBatch(batchId: string): void {
    this.#changeBatch(batchId, () => this.#db.run("UPDATE batches SET open = 0 WHERE id = ?", batchId));
  }

  cancelBatch(batchId: string): void {
    this.#changeBatch(batchId, () => {
      this.#cancel("batch_id = ?", batchId);
      this.#db.run(
        `UPDATE batches SET open = 0, status = 'CANCELED', ended_at = ? WHERE id = ? AND ${UNFINISHED}`,
        now(),
        batchId,
      );
    });
  }

  cancelJobs(batchId: string, ids: readonly string[]): void {
    this.#changeBatch(batchId, () =>
      this.#cancel("id IN (SELECT value FROM json_each(?))", JSON.stringify(ids)),
    );
  }

  /** Puts back what was running when the last service stopped, and gives the owners who have work waiting. */
  requeue(): string[] {
    this.#db.run("UPDATE jobs SET status = 'PENDING', started_at = NULL WHERE status = 'RUNNING'");
    const rows = this.#db.all<JobRow>("SELECT DISTINCT user_id FROM jobs WHERE status = 'PENDING'");
    return rows.map((row) => row.user_id);
  }

  nextPending(owner: string, afterPosition: number): JobRow | undefined {
    const sql = `SELECT * FROM jobs INDEXED BY jobs_by_status
      WHERE status = 'PENDING' AND user_id = ? AND position > ? ORDER BY position LIMIT 1`;
    return this.#db.all<JobRow>(sql, owner, afterPosition)[0];
  }

  isUnfinished(jobId: string): boolean {
    return this.#db.value(`SELECT 1 FROM jobs WHERE id = ? AND ${UNFINISHED}`, jobId) !== undefined;
  }

  markRunning(job: JobRow): void {
    const start =
      "SET status = 'RUNNING', started_at = ?1, updated_at = ?1 WHERE id = ?2 AND status = 'PENDING'";
    this.#db.atomically(() => {
      if (this.#db.run(`UPDATE jobs ${start}`, now(), job.id))
        this.#db.run(`UPDATE batches ${start}`, now(), job.batch_id);
    });
  }

  /** Only a job's first ending counts, so it has one result however often it ran. */
  finishJob(job: JobRow, ending: string | Failure): boolean {
    const failure = typeof ending === "string" ? undefined : ending;
    const sql = `UPDATE jobs SET status = ?1, error_code = ?2, error = ?3, updated_at = ?4, ended_at = ?4,
      started_at = coalesce(started_at, ?4) WHERE id = ?5 AND ${UNFINISHED}`;
    return this.#db.atomically(() => {
      const status = failure ? "ERROR" : "DONE";
      if (!this.#db.run(sql, status, failure?.code ?? null, failure?.message ?? null, now(), job.id))
        return false;
      if (typeof ending === "string") this.#putDocument(job.id, "result", ending);
      this.#settle(job.batch_id);
      return true;
    });
  }

  #changeBatch(batchId: string, change: () => void): void {
    this.#db.durably(() => {
      change();
      this.#settle(batchId);
    });
  }

  #cancel(condition: string, value: string): void {
    const time = now();
    const sql = `UPDATE jobs SET status = 'CANCELED', updated_at = ?, ended_at = ? WHERE ${condition} AND +${UNFINISHED}`;
    this.#db.run(sql, time, time, value);
  }

  /** Ends a closed batch with its last job. */
  #settle(batchId: string): void {
    const has = (condition: string): string =>
      `EXISTS (SELECT 1 FROM jobs INDEXED BY jobs_by_batch WHERE batch_id = ?2 AND ${condition})`;
    this.#db.run("UPDATE batches SET updated_at = ? WHERE id = ?", now(), batchId);
    const sql = `UPDATE batches SET ended_at = ?1, status = CASE
        WHEN ${has("status = 'DONE'")} THEN 'DONE'
        WHEN ${has("status = 'ERROR'")} THEN 'ERROR'
        WHEN ${has("status = 'CANCELED'")} THEN 'CANCELED'
        ELSE 'DONE' END
      WHERE id = ?2 AND open = 0 AND ${UNFINISHED} AND NOT ${has(UNFINISHED)}`;
    this.#db.run(sql, now(), batchId);
  }

  #putJobs(batch: Pick<BatchRow, "id" | "user_id" | "project_id">, jobs: readonly NewJob[]): void {
    const time = now();
    for (const job of jobs) {
      const id = randomUUID();
      this.#db.insert("jobs", {
        id,
        batch_id: batch.id,
        user_id: batch.user_id,
        project_id: batch.project_id,
        status: "PENDING",
        runs: job.runs,
        seed: job.seed,
        max_shares: job.maxShares,
        parent_id: job.parentId ?? null,
        created_at: time,
        updated_at: time,
        variables: job.variables,
      });
      this.#putDocument(id, "sequence", job.sequence);
    }
  }

  #putTags(batchId: string, tags: readonly string[]): void {
    this.#db.run("DELETE FROM tags WHERE batch_id = ?", batchId);
    for (const tag of new Set(tags)) this.#db.insert("tags", { batch_id: batchId, tag });
  }

  #putDocument(subjectId: string, kind: DocumentKind, text: string | null): void {
    if (text !== null) this.#db.insert("documents", { subject_id: subjectId, kind, text });
  }
}
