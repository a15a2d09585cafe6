import { closeSync, existsSync, mkdirSync, openSync, statfsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type Sqlite from "libsql";
import { RydkitError } from "../../errors.js";
import { missingPackage } from "../../input/optional-package.js";
import { messageOf } from "../log.js";
import { MIGRATIONS } from "./schema.js";

export const DATABASE_FILE = "service.db";
const LOCK_FILE = "service.lock";
const BUSY_MS = 2000;
/** With less room than this, the database counts as full. */
const ROOM_BYTES = 2 ** 20;
const PROBE_MS = 1000;

export type SqlValue = string | number | null;

/** One SQLite file at the current schema, locked against other services. Without a folder it lives in memory. */
export class Database {
  readonly #sqlite: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();
  readonly #lock: Sqlite.Database | undefined;
  readonly #folder: string | undefined;
  /** Why a write failed, until there is room again. */
  #fault: string | undefined;
  #probedAt = Number.NEGATIVE_INFINITY;

  constructor(folder: string | undefined, migrations: readonly string[] = MIGRATIONS) {
    const path = folder === undefined ? ":memory:" : join(folder, DATABASE_FILE);
    const Connection = loadSqlite();
    this.#folder = folder;
    try {
      if (folder !== undefined) {
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        this.#lock = lock(new Connection(join(folder, LOCK_FILE), { timeout: 0 }));
        if (!existsSync(path)) closeSync(openSync(path, "a", 0o600));
      }
      this.#sqlite = new Connection(path, { timeout: BUSY_MS });
      const version = this.value<number>("PRAGMA user_version") ?? 0;
      if (version > migrations.length) {
        const message = `${path} has schema version ${version}, and this rydkit knows up to ${migrations.length}. Upgrade rydkit.`;
        throw new RydkitError("unsupported", message, { path, version });
      }
      this.#sqlite.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON");
      // On macOS, a plain fsync leaves the data in the drive's cache.
      this.#sqlite.exec("PRAGMA fullfsync = ON");
      for (let step = version; step < migrations.length; step++) {
        this.durably(() => this.#sqlite.exec(`${migrations[step]}; PRAGMA user_version = ${step + 1}`));
      }
    } catch (cause) {
      this.#lock?.close();
      if (cause instanceof RydkitError) throw cause;
      const reason = /locked/.test(messageOf(cause)) ? "another service is using it" : messageOf(cause);
      throw new RydkitError(
        "file-access",
        `Cannot open the database ${path}: ${reason}.`,
        { path },
        { cause },
      );
    }
  }

  all<Row>(sql: string, ...values: SqlValue[]): Row[] {
    return this.#statement(sql).all(values) as Row[];
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...values: SqlValue[]): Value | undefined {
    const [row] = this.all<Record<string, Value>>(sql, ...values);
    return row && Object.values(row)[0];
  }

  /** Gives the number of changed rows. */
  run(sql: string, ...values: SqlValue[]): number {
    return this.#statement(sql).run(values).changes;
  }

  insert(table: string, row: Record<string, SqlValue>): void {
    const columns = Object.keys(row);
    this.run(`INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => "?")})`, ...Object.values(row));
  }

  /** A transaction that outlives the process. A power cut may undo it whole. */
  atomically<Result>(work: () => Result): Result {
    this.#sqlite.exec("BEGIN");
    try {
      const result = work();
      this.#sqlite.exec("COMMIT");
      return result;
    } catch (error) {
      if (/^SQLITE_(FULL|IOERR|READONLY)/.test((error as { code?: string }).code ?? ""))
        this.#fault = messageOf(error);
      if (this.#sqlite.inTransaction) this.#sqlite.exec("ROLLBACK");
      throw error;
    }
  }

  /** A transaction that waits for the disk, for what a user has asked and the service could not redo. */
  durably<Result>(work: () => Result): Result {
    this.#sqlite.exec("PRAGMA synchronous = FULL");
    try {
      return this.atomically(work);
    } finally {
      this.#sqlite.exec("PRAGMA synchronous = NORMAL");
    }
  }

  /** Why jobs cannot be stored now, if they cannot. */
  writeFault(): string | undefined {
    if (this.#folder === undefined) return undefined;
    const { bavail, bsize, blocks } = statfsSync(this.#folder);
    // Some network file systems report no size at all.
    if (blocks > 0 && bavail * bsize < ROOM_BYTES) return "the disk is full";
    if (this.#fault !== undefined && performance.now() - this.#probedAt > PROBE_MS) {
      // A quota does not show in the free space, and a small write could fit where a job does not.
      this.#probedAt = performance.now();
      try {
        this.atomically(() =>
          this.run("REPLACE INTO settings VALUES ('probe', hex(randomblob(?)))", ROOM_BYTES / 2),
        );
        this.atomically(() => this.run("DELETE FROM settings WHERE name = 'probe'"));
        this.#fault = undefined;
      } catch {}
    }
    return this.#fault;
  }

  close(): void {
    // libsql keeps the file open until its statements are collected, so it would not fold the journal in by itself.
    this.#sqlite.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    this.#statements.clear();
    this.#sqlite.close();
    this.#lock?.close();
  }

  #statement(sql: string): Sqlite.Statement {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}

/** libsql is native and optional, so it is looked for only now, and out of a bundler's sight. */
function loadSqlite(): typeof Sqlite {
  try {
    // A CommonJS bundle has no import.meta.
    return createRequire(import.meta.url ?? __filename)("libsql");
  } catch (cause) {
    const need = `The service needs a native package that may have no build for ${process.platform}-${process.arch}:`;
    throw missingPackage(need, "libsql", cause);
  }
}

/** The system lifts this lock when its process dies. It is on a file of its own, so that backups can read the database. */
function lock(holder: Sqlite.Database): Sqlite.Database {
  holder.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
  return holder;
}
