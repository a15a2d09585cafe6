import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { writePulserConfig } from "../../src/emulators/pulser/write-config.js";
import { taskSeed } from "../../src/execution/programs.js";
import { NoiseModel } from "../../src/sequence/index.js";
import { batchBody, Client, gridSweep, heavySequence, sweepSequence, until } from "../server/client.js";
import { freePort, redisServer, rydkit } from "./processes.js";

const JOBS = 200;
const config = (options) => ({ backend_configuration: JSON.stringify(writePulserConfig(options)) });
// The jobs must be slow enough for the sweep to be caught in its middle.
const grid = gridSweep(12, 1000, JOBS);
const sweep = { ...grid.body, ...config({ seed: 11 }) };
const heavy = batchBody({ sequence_builder: JSON.stringify(heavySequence()), jobs: [{}] });
const expected = [];

beforeAll(async () => {
  for (const [k, { runs, variables }] of sweep.jobs.entries()) {
    const results = await emulate(grid.sequence.build(variables), {
      numShots: runs,
      seed: taskSeed(11, k),
      threads: 1,
    });
    expected.push(Object.fromEntries(results.finalBitstrings));
  }
});

/** A service with its own workers, or with Redis and two workers. */
async function deploy({ withRedis = false, serve = [], redisFlags = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "rydkit-cluster-"));
  const programs = [];
  onTestFinished(async () => {
    await Promise.all(programs.map((program) => program.stop()));
    rmSync(folder, { recursive: true, force: true });
  });
  const start = (program) => programs[programs.push(program) - 1].start();
  const redisPort = await freePort();
  const redis = withRedis && (await start(redisServer(redisPort, folder, ...redisFlags)));
  const port = await freePort();
  const shared = [
    "--threads",
    1,
    "--grace",
    0.2,
    ...(withRedis ? ["--redis", `redis://127.0.0.1:${redisPort}`] : []),
  ];
  const [server, ...workers] = await Promise.all([
    start(
      rydkit([
        "serve",
        "--port",
        port,
        "--data",
        folder,
        "--workers",
        withRedis ? 0 : 2,
        ...shared,
        ...serve,
      ]),
    ),
    ...Array.from({ length: withRedis ? 2 : 0 }, () => start(rydkit(["worker", "--workers", 1, ...shared]))),
  ]);
  const client = new Client(
    `http://127.0.0.1:${port}`,
    await until(() => /Token: (\S+)/.exec(server.output)?.[1]),
  );
  await until(async () => (await client.send("GET", "/health")).workers === 2);
  return { server, workers, redis, client };
}

/** Does each harm in the middle of one sweep, and then checks every job. */
async function sweepThrough({ client, server }, ...harms) {
  const batch = await client.submit(sweep);
  for (const [step, harm] of harms.entries()) {
    await until(() => server.events("job-done").length >= 20 * (step + 1));
    expect((await client.batch(batch.id)).status).toBe("RUNNING");
    await harm();
  }
  const jobs = await client.ended(batch.id);
  expect(jobs.map(({ id, status }) => [id, status])).toEqual(batch.jobs.map(({ id }) => [id, "DONE"]));
  const counts = [];
  for (const { id } of jobs) counts.push((await client.result(id)).counter);
  expect(counts).toEqual(expected);
  const stored = server.events("job-done").map(({ job }) => job);
  expect(new Set(stored).size).toBe(stored.length);
}

const restart = (program, signal?) => async () => {
  const status = await program.stop(signal);
  if (signal) expect(status).toBe(0);
  await program.start();
};

const isAlive = (pid) => {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
};

describe("by itself", () => {
  test("a sweep outlives a killed server, killed workers and a shutdown", async () => {
    const site = await deploy();
    const { server } = site;
    const killServer = async () => {
      const children = server.children();
      await restart(server)();
      await until(() => !children.some(isAlive));
    };
    const killWorkers = () => server.children().map((pid) => process.kill(pid, "SIGKILL"));
    await sweepThrough(site, killServer, killWorkers, restart(server, "SIGTERM"));
  });

  test("a job that runs too long is stopped, and the next one runs", async () => {
    const { client } = await deploy({ serve: ["--limit", "run-seconds=3"] });
    const [job] = await client.ended((await client.submit(heavy)).id);
    expect(job).toMatchObject({ status: "ERROR", errors: [expect.stringMatching(/ran for 3 s/)] });
    expect(await client.run(batchBody())).toHaveLength(1);
  });

  test("a submission that takes too long to check is refused", async () => {
    const { client } = await deploy({ serve: ["--limit", "check-seconds=0.01"] });
    expect(await client.send("POST", "v1/batches", sweep)).toMatchObject({
      status: 422,
      message: expect.stringMatching(/took over/),
    });
    expect(await client.data("GET", "v1/batches")).toEqual([]);
  });
});

describe("with Redis", () => {
  test("a sweep outlives a killed server, a killed worker, and a Redis that loses everything", async () => {
    const site = await deploy({ withRedis: true });
    const killWorkers = () => Promise.all(site.workers.map((worker) => restart(worker)()));
    await sweepThrough(site, restart(site.server), killWorkers, restart(site.redis));
    for (const worker of site.workers) expect(worker.events("task-ended").length).toBeGreaterThan(0);
  });

  test.each([
    ["denies", ["--user", "default", "on", "nopass", "~*", "&*", "+@all", "-@dangerous", "-client"]],
    ["lacks", ["--rename-command", "CLIENT", ""]],
  ])("a Redis that %s CLIENT LIST counts its workers, and gets lost jobs again", async (_, redisFlags) => {
    const { client, workers, redis } = await deploy({ withRedis: true, redisFlags });
    await Promise.all(workers.map((worker) => worker.stop()));
    await until(async () => (await client.send("GET", "/health")).workers === 0);
    const { id } = await client.submit(batchBody());
    await restart(redis)();
    await workers[0].start();
    expect(await client.ended(id)).toMatchObject([{ status: "DONE" }]);
  });

  test("a sweep outlives a Redis that comes back with its data", async () => {
    const site = await deploy({ withRedis: true, redisFlags: ["--appendonly", "yes"] });
    await sweepThrough(site, restart(site.redis));
  });

  test("jobs are accepted while Redis is down, and everything can stop without it", async () => {
    const { client, server, workers, redis } = await deploy({ withRedis: true });
    await redis.stop();
    const { id } = await client.submit(batchBody());
    await redis.start();
    expect(await client.ended(id)).toMatchObject([{ status: "DONE" }]);
    await redis.stop();
    expect(await Promise.all([server, ...workers].map((program) => program.stop("SIGTERM")))).toEqual([
      0, 0, 0,
    ]);
    await expect(workers[0].start()).rejects.toThrow(
      /Exit status 1: Error: Cannot use Redis at 127\.0\.0\.1/,
    );
  });

  test("trajectories spread over the workers, and give the result of one machine", async () => {
    const { client, server, workers } = await deploy({ withRedis: true });
    const noise = new NoiseModel({ temperature: 50, ampSigma: 0.05, statePrepError: 0.05, pFalsePos: 0.02 });
    const options = { seed: 3, noise, trajectories: 101, observables: ["occupation", "energy"] };
    const [file] = await client.run(batchBody(config(options)));
    const local = await emulate(sweepSequence().build({ omega: 2 }), { ...options, numShots: 100 });
    const { engine: _remote, ...values } = file.rydkit_results;
    expect(JSON.parse(JSON.stringify(local))).toMatchObject(values);
    expect(server.events("job-done")).toMatchObject([{ shares: 2 }]);
    for (const worker of workers) expect(worker.events("task-ended").length).toBeGreaterThan(0);
  });

  test("a stopping worker hands its job on, and a cancelled job frees its worker", async () => {
    const { client, workers } = await deploy({ withRedis: true });
    const { id } = await client.submit(heavy);
    const busy = await until(() => workers.find((worker) => worker.children().length > 0));
    const other = workers.find((worker) => worker !== busy);
    expect(await busy.stop("SIGTERM")).toBe(0);
    await until(() => other.children().length > 0, 6);
    await client.data("PATCH", `v2/batches/${id}/cancel`);
    expect(await client.run(batchBody())).toHaveLength(1);
    expect(other.events("task-ended")[0].code).toBe("cancelled");
  });
});
