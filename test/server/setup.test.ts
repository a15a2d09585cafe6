import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "libsql";
import { expect, onTestFinished, test, vi } from "vitest";
import { readPulserResults } from "../../src/emulators/pulser/results.js";
import { Results } from "../../src/emulators/results/results.js";
import { RateLimit } from "../../src/server/api/rate-limit.js";
import { startService } from "../../src/server/index.js";
import { DEFAULT_LIMITS } from "../../src/server/limits.js";
import { DATABASE_FILE, Database } from "../../src/server/store/database.js";
import { MIGRATIONS } from "../../src/server/store/schema.js";
import { parseTokens, Tokens } from "../../src/server/tokens.js";
import { execute } from "../../src/server/work/execute.js";
import { Client, sweepSequence } from "./client.js";

function folder() {
  const path = mkdtempSync(join(tmpdir(), "rydkit-service-"));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

async function start(options) {
  const service = await startService({ port: 0, workers: 0, ...options });
  onTestFinished(() => service.close());
  return service;
}

test("a database of schema version 1 opens whole, and its waiting jobs run", async () => {
  const data = folder();
  const sqlite = new Sqlite(join(data, DATABASE_FILE));
  sqlite.exec(readFileSync(new URL("fixtures/database-1.sql", import.meta.url), "utf8"));
  sqlite.close();
  const { url } = await start({ data, tokens: ["sample-token"], workers: 1, threads: 1 });
  const client = new Client(url, "sample-token");
  const [waiting, cancelled, failed, done] = await client.data("GET", "v1/batches");
  expect([cancelled, failed, done]).toMatchObject([
    { status: "CANCELED", parent_id: done.id },
    { status: "ERROR" },
    { status: "DONE", tags: ["sweep", "été"], project_id: "lab", jobs_count: 2 },
  ]);
  expect((await client.jobs(failed.id))[0].errors[0]).toMatch(/900 ns/);
  const stored = await client.result((await client.jobs(done.id))[0].id);
  expect(Object.fromEntries(Results.fromJSON(stored.rydkit_results).finalBitstrings)).toEqual(stored.counter);
  // The waiting job repeats the first one.
  await client.data("PATCH", `v2/batches/${waiting.id}/complete`);
  const fresh = await client.result((await client.ended(waiting.id))[0].id);
  expect(fresh.rydkit_results.seed).toBe(stored.rydkit_results.seed);
  expect(fresh.rydkit_results.occupation[0]).toEqual(
    stored.rydkit_results.occupation[0].map((value) => expect.closeTo(value, 3)),
  );
});

test("a migration applies whole or not at all, and a newer database is refused", () => {
  const data = folder();
  new Database(data).close();
  expect(() => new Database(data, [...MIGRATIONS, "CREATE TABLE added (x); NOT SQL"])).toThrow(/syntax/);
  new Database(data, [...MIGRATIONS, "CREATE TABLE added (x)"]).close();
  expect(() => new Database(data)).toThrow(/schema version 2.*Upgrade rydkit/);
});

test("a folder serves one service at a time, and keeps its token to itself", async () => {
  const data = join(folder(), "new");
  const first = await start({ data });
  await expect(start({ data })).rejects.toThrow(/another service is using it/);
  await expect(start({ port: Number(new URL(first.url).port) })).rejects.toThrow(/port is in use/);
  await first.close();
  expect((await start({ data })).token).toBe(first.token);
  for (const name of ["token", DATABASE_FILE]) {
    if (process.platform !== "win32") expect(statSync(join(data, name)).mode & 0o077).toBe(0);
  }
});

test("bad settings are named, and secrets are not", async () => {
  const data = folder();
  writeFileSync(join(data, DATABASE_FILE), "Not a database, but somebody's notes.");
  await expect(start({ data })).rejects.toThrow(/not a database/);
  await expect(start({ limits: { atom: 3 } })).rejects.toThrow(/"atom"/);
  await expect(start({ tokens: ["my secret"] })).rejects.toThrow(/^Token 1 is refused: a token is [^"]*$/);
  await expect(start({ redis: "localhost:secret" })).rejects.toThrow(/^A Redis URL looks like(?!.*secret)/);
  expect(() => new Tokens(["short"], true)).toThrow(/at least 16/);
});

test("a token file reads however it was saved", () => {
  const text = "\ufeff# Lab\r\none#1  # optics\r\n\r\n\ttwo \r\n";
  for (const encoding of ["utf8", "utf16le"] as const)
    expect(parseTokens(Buffer.from(text, encoding))).toEqual(["one#1", "two"]);
  expect(() => parseTokens("one\nname token")).toThrow(/Line 2/);
  expect(() => parseTokens("# none\n")).toThrow(/no token/);
});

test("each caller has a rate of its own", async () => {
  const rate = new RateLimit(2);
  for (let k = 0; k < 20; k++) rate.take("a", 0);
  expect(() => rate.take("a", 499)).toThrow(/limit is 2 a second/);
  rate.take("a", 500);

  const { url } = await start({ tokens: ["a", "b"], limits: { requestsPerSecond: 0.1 } });
  const replies = [];
  for (const token of ["x", "y", "a", "a", "b"])
    replies.push(await new Client(url, token).send("GET", "v2/jobs"));
  expect(replies.map(({ status }) => status)).toEqual([401, 429, 200, 429, 200]);
  expect(Number(replies[3].headers.get("retry-after"))).toBeGreaterThan(0);
});

test("a database that could not write says so until there is room again, and syncs in full", () => {
  const database = new Database(folder());
  onTestFinished(() => database.close());
  expect([database.value("PRAGMA fullfsync"), database.writeFault()]).toEqual([1, undefined]);
  database.value(`PRAGMA max_page_count = ${database.value("PRAGMA page_count")}`);
  const write = () => database.insert("settings", { name: "large", value: "x".repeat(100_000) });
  expect(() => database.durably(write)).toThrow(/full/);
  expect(database.writeFault()).toMatch(/full/);
  database.value("PRAGMA max_page_count = 100000");
  const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 2000);
  onTestFinished(() => clock.mockRestore());
  expect(database.writeFault()).toBeUndefined();
});

test("a result over the limit on error estimates fails, unless its engine was named", async () => {
  const run = async (config) => {
    const batch = { deviceType: "EMU_SV", sequence: null, backendConfiguration: config, configuration: null };
    const job = { runs: 10, variables: '{"omega":5}', sequence: JSON.stringify(sweepSequence()) };
    const limits = { ...DEFAULT_LIMITS, errorEstimate: 1e-15 };
    return JSON.parse(await execute({ kind: "whole", id: "", batch, job, seed: 1, limits, threads: 1 }));
  };
  await expect(run(null)).rejects.toMatchObject({
    code: "not-converged",
    message: expect.stringMatching(/engine="state-vector"/),
  });
  const file = await run('{"observables":[],"engine":"subspace","blockade_radius_um":11}');
  expect(readPulserResults(file.serialised_results).final("error_estimate")).toEqual([
    file.rydkit_results.engine.errorEstimate,
  ]);
});
