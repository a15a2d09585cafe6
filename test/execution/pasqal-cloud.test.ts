import { inspect } from "node:util";
import { gunzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { AnalogDevice } from "../../src/devices/built-in.js";
import { NoiseModel } from "../../src/devices/noise-model.js";
import { Job } from "../../src/execution/job.js";
import { LocalEmulator } from "../../src/execution/local-emulator.js";
import { QPU } from "../../src/execution/qpu.js";
import { RemoteEmulator } from "../../src/execution/remote-emulator.js";
import { Random } from "../../src/numerics/random.js";
import { Register } from "../../src/sequence/registers/register.js";
import { connectionContract } from "./connection-contract.js";
import { FAULTS } from "./fault-proxy.js";
import { blip, flop, likeliest, serviceBehindProxy, TOKEN } from "./helpers.js";

const TIMEOUT_MS = 1000;
const setup = serviceBehindProxy(1.2 * TIMEOUT_MS);
const { connect, posts } = setup;
const emulator = (options = {}) => new RemoteEmulator({ connection: connect(options), numShots: 10 });
const bodyOf = (request) => JSON.parse(gunzipSync(request.body).toString());
const withoutTiming = (results) => ({ ...results.toJSON(), engine: results.engine.name });
/** Spoils the first requests that match, one for each fault. */
const spoil = (pattern, ...faults) => {
  setup.proxy.choose = ({ method, path }) => (pattern.test(`${method} ${path}`) ? faults.shift() : undefined);
};

connectionContract("PasqalCloud", () => ({
  connect,
  target: { kind: "emulator", options: {} },
  cases: () => [
    { sequence: flop(Math.PI), likeliest: "11" },
    { sequence: flop(0.1), likeliest: "00" },
  ],
  unknownId: crypto.randomUUID(),
}));

describe("emulators", () => {
  test("a seed gives the local results, with noise and observables", async () => {
    const noise = new NoiseModel({ ampSigma: 0.1, pFalsePos: 0.02 });
    const options = {
      seed: 3,
      tolerance: 1e-6,
      noise,
      trajectories: 4,
      observables: ["occupation"],
      times: [0.5, 1],
    };
    const variables = [{ area: 1 }, { area: 2 }];
    const remote = await new RemoteEmulator({ connection: connect(), ...options }).run(flop(), { variables });
    const local = await new LocalEmulator(options).run(flop(), { variables });
    expect(remote.map(withoutTiming)).toEqual(local.map(withoutTiming));
    expect(bodyOf(posts()[0]).device_type).toBe("EMU_FREE");
  });

  test("an open job keeps the order and seeds of a list, through a lost reply", async () => {
    const job = await new RemoteEmulator({ connection: connect(), seed: 8 }).open(flop(1));
    spoil(/POST/, "dropped-reply");
    await Promise.all([job.add(flop(2)), job.add(flop(3)), job.close()]);
    const local = await new LocalEmulator({ seed: 8 }).run([flop(1), flop(2), flop(3)]);
    expect((await job.results()).map(withoutTiming)).toEqual(local.map(withoutTiming));
  });

  test("a task that is refused here costs no other, and the batch has a sequence for Python", async () => {
    const variables = [{ area: 1 }, { area: 99 }, { area: 2 }];
    const [remote, local] = [
      await new RemoteEmulator({ connection: connect(), seed: 4 }).runSettled(flop(), { variables }),
      await new LocalEmulator({ seed: 4 }).runSettled(flop(), { variables }),
    ].map((all) => all.map(({ value, reason }) => value?.finalBitstrings ?? reason.message));
    expect(remote).toEqual(local);
    const { sequence_builder, jobs } = bodyOf(posts()[0]);
    expect([sequence_builder, jobs.length]).toEqual([jobs[0].sequence, 2]);
  });

  test.each(["serialised_results", "counter"])("a result file with only %s is read", async (field) => {
    const job = await emulator().submit(flop(Math.PI));
    await job.wait();
    await job.results();
    const { path, headers } = setup.proxy.seen.find((request) => request.path.startsWith("/results/"));
    expect(headers.authorization).toBeUndefined();
    const file = await (await fetch(setup.service.url + path)).json();
    spoil(/GET \/results/, "cut-reply", { status: 200, body: { [field]: file[field] } });
    const [results] = await new Job(connect(), job.id).results();
    expect(results).toMatchObject({ atoms: ["b", "a"], durationNs: 1000, engine: { name: "EMU_FREE" } });
    expect(results.finalBitstrings).toEqual(new Map([["11", 10]]));
  });
});

describe("hardware", () => {
  test("only a QPU targets it, by name", async () => {
    const results = await new QPU({ connection: connect() }).run(flop(Math.PI));
    expect([likeliest(results), results.shots]).toEqual(["11", 100]);
    expect(bodyOf(posts()[0])).toMatchObject({ device_type: "AnalogDevice", jobs: [{ runs: 100 }] });
    const disguised = new RemoteEmulator({ connection: connect(), name: "FRESNEL" });
    await expect(disguised.run(flop(1))).rejects.toThrow(/Only a QPU reaches hardware/);
    expect(posts()).toHaveLength(1);
  });

  test("what it would refuse, or play differently, is never sent", async () => {
    const submit = (sequence, options = {}) =>
      new QPU({ connection: connect(), ...options }).submit(sequence);
    await expect(submit(flop(1), { numShots: 2001 })).rejects.toThrow(/at most 2000 shots/);
    await expect(submit(flop(1).withNewRegister(new Register({ q: [0, 0] })))).rejects.toThrow(/no layout/);
    expect(setup.proxy.seen).toEqual([]);
    const changed = (changes) => new AnalogDevice().with(changes);
    await expect(submit(flop(1, changed({ rydbergLevel: 61 })))).rejects.toThrow(/play differently/);
    const stronger = changed({ channels: { rydberg_global: { maxAmp: 20 } } });
    await expect(submit(flop(15, stronger))).rejects.toMatchObject({ code: "device-violation" });
    await expect(submit(flop(1), { name: "FRESNEL" })).rejects.toThrow(/"AnalogDevice"/);
    expect(posts()).toEqual([]);
    await submit(flop(1, stronger));
    expect(JSON.parse(bodyOf(posts()[0]).sequence_builder).device).toEqual(new AnalogDevice().toJSON());
  });
});

describe("waiting", () => {
  const listing = (status) => ({
    status: 200,
    body: { data: [{ id: "t", status }], pagination: { total: 1 } },
  });

  test("it goes on until a known final state", async () => {
    spoil(/v2\/jobs/, ...["PENDING", "RUNNING", "PAUSED", "NEW_STATE", "TIMED_OUT"].map(listing));
    await expect(new Job(connect(), "j").results()).rejects.toMatchObject({
      code: "job-failed",
      data: { status: "timed-out" },
    });
  });

  test("a timeout leaves the job running, and names it", async () => {
    setup.proxy.choose = ({ path }) => (path.includes("v2/jobs?") ? listing("RUNNING") : undefined);
    const error = await emulator()
      .run(flop(Math.PI), { timeoutMs: 30 })
      .catch((thrown) => thrown);
    expect(error.code).toBe("timed-out");
    expect((await new Job(setup.direct(), error.data.jobId).results()).map(likeliest)).toEqual(["11"]);
  });

  test("Retry-After is honoured, unless it is too long to sit out", async () => {
    spoil(/GET/, { status: 429, headers: { "retry-after": "0.2" } });
    await connect().listJobs();
    expect(setup.proxy.seen[1].at - setup.proxy.seen[0].at).toBeGreaterThanOrEqual(195);
    spoil(/GET/, { status: 503, headers: { "retry-after": new Date(Date.now() + 3_600_000).toUTCString() } });
    await expect(connect().listJobs()).rejects.toThrow(/asks to wait 3\d\d\d s/);
  });
});

describe("credentials", () => {
  const login = (password = TOKEN) =>
    connect({
      token: undefined,
      username: "user",
      password,
      login: { tokenUrl: `${setup.proxy.url}/oauth/token` },
    });
  const logins = () => setup.proxy.seen.filter(({ path }) => path === "/oauth/token").length;

  test("one login serves until a minute before its end, or a 401", async () => {
    const connection = login();
    await Promise.all([connection.listJobs(), connection.listJobs()]);
    expect(logins()).toBe(1);
    spoil(/GET/, "401");
    await connection.listJobs();
    expect(logins()).toBe(2);
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 3_550_000);
    await connection.listJobs().finally(() => clock.mockRestore());
    expect(logins()).toBe(3);
  });

  test("a provider is told when to renew, once", async () => {
    expect(
      await connect({ token: ({ renew }) => (renew ? TOKEN : "stale") }).listJobs({ limit: 1 }),
    ).toHaveLength(1);
    await expect(connect({ token: "wrong" }).listJobs()).rejects.toMatchObject({ code: "unauthorized" });
    expect(setup.proxy.seen).toHaveLength(4);
  });

  test("no error or printout shows a secret, and none follows a redirect", async () => {
    const failure = async (connection) =>
      inspect(await connection.listJobs().then(expect.unreachable, (error) => [error, connection]), {
        depth: 9,
        showHidden: true,
      });
    spoil(/GET/, { status: 400, body: { message: `Bad header Bearer ${TOKEN}` } });
    expect(await failure(connect())).toMatch(/Bad header Bearer \[secret\]/);
    spoil(/POST/, { status: 403, body: { error_description: "Not s3cret!, nor s3cret%21" } });
    expect(await failure(login("s3cret!"))).not.toMatch(/s3cret/);
    expect(await failure(connect({ token: "s3cret\nx" }))).not.toMatch(/s3cret/);
    spoil(/POST/, { status: 307, headers: { location: `${setup.proxy.url}/elsewhere` } });
    expect(await failure(login())).toMatch(/redirects/);
    expect(setup.proxy.seen.map(({ path }) => path)).not.toContain("/elsewhere");
  });
});

describe("faults", () => {
  test("a submission in doubt is not sent again, and its key settles it", async () => {
    spoil(/POST/, "503");
    const error = await emulator()
      .submit(flop(1))
      .catch((thrown) => thrown);
    expect([error.code, posts().length]).toEqual(["submission-unknown", 1]);
    const backend = emulator();
    const jobs = await Promise.all([0, 1].map(() => backend.submit(flop(1), { key: error.data.key })));
    expect([jobs[0].id, posts().length]).toEqual([jobs[1].id, 2]);
  });

  test("nothing is sent while a key cannot be looked up", async () => {
    const untagged = { id: "b", status: "DONE", device_type: "EMU_FREE", created_at: "" };
    spoil(/GET .*tag=/, { status: 200, body: { data: [untagged] } });
    await expect(emulator().submit(flop(1))).rejects.toThrow(/cannot be looked up/);
    expect(posts()).toEqual([]);
  });

  test("200 submissions through every fault make 200 batches, each with its own result", async () => {
    const before = new Set((await setup.direct().listJobs({ limit: 1000 })).map(({ id }) => id));
    const random = new Random(1);
    let writes = 0;
    setup.proxy.choose = ({ method }) => {
      // Two writes in three meet a fault, each kind in turn; so does one read in ten.
      if (method === "POST")
        return writes++ % 3 === 0 ? undefined : FAULTS[Math.floor(writes / 3) % FAULTS.length];
      const fault = FAULTS[random.integer(10 * FAULTS.length)];
      return fault === "late-request" || fault === "slow-reply" ? undefined : fault;
    };
    const connection = connect({ requestTimeoutMs: TIMEOUT_MS, retries: 3 });
    const sequence = blip(1);
    const persist = async (action) => {
      for (let tries = 1; ; tries++) {
        try {
          return await action();
        } catch (error) {
          if (tries > 20 || !/submission-unknown|unauthorized|remote-unavailable/.test(error.code))
            throw error;
          // A user tries again later, when nothing is on its way any more.
          await setup.proxy.settled();
        }
      }
    };
    const jobs = [];
    const numbers = Array.from({ length: 200 }, (_, k) => k).values();
    const submitter = async () => {
      for (const k of numbers) {
        const backend = new RemoteEmulator({ connection, numShots: k + 1 });
        const job = await persist(() => backend.submit(sequence, { key: `point-${k}` }));
        jobs[k] = job;
      }
    };
    await Promise.all(Array.from({ length: 16 }, submitter));
    await setup.proxy.settled();
    for (const [k, job] of jobs.entries()) expect((await persist(() => job.results())).shots).toBe(k + 1);
    const made = (await setup.direct().listJobs({ limit: 1000 })).filter(({ id }) => !before.has(id));
    expect(made.map(({ id }) => id).sort()).toEqual(jobs.map(({ id }) => id).sort());
    expect(made).toHaveLength(200);
    expect(new Set(posts().map(({ fault }) => fault))).toEqual(new Set([undefined, ...FAULTS]));
  });
});
