// A stand-in on loopback that answers as Pasqal might, and not as rydkit's service does.
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { proxyFor } from "../../src/execution/https-proxy.js";
import { AnalogDevice, Device, Job, PasqalCloud, QPU } from "../../src/index.js";
import { flop } from "./helpers.js";

const device = JSON.parse(JSON.stringify(new AnalogDevice()));
const document = JSON.parse(JSON.stringify(flop()));
const COUNTER = { "01": 2, "11": 1 };

let replies = {};
let seen = [];
const server = createServer((request, response) => {
  const path = request.url.split("?")[0].replace("/core-fast/api/", "");
  seen.push(path);
  const job = {
    id: "a",
    status: "DONE",
    sequence: JSON.stringify(document),
    variables: { area: 1 },
    ...replies.job,
  };
  const link = /^v1\/jobs\/(\w+)\/results_link/.exec(path);
  const usual = {
    "v2/jobs": { data: [job] },
    "v2/batches/b": { data: { id: "b", status: "DONE", device_type: "FRESNEL" } },
    "v1/batches": { data: request.method === "POST" ? { id: "b" } : [] },
  };
  const given = replies[path];
  const body =
    (typeof given === "function" ? given() : given) ??
    usual[path] ??
    (link
      ? { data: { results_link: `${url()}/${link[1]}` } }
      : path[0] === "/"
        ? { counter: COUNTER }
        : { data: job });
  response.writeHead(body.code ?? 200).end(JSON.stringify(body));
}).on("connect", (request, socket) => {
  seen.push([request.url, request.headers["proxy-authorization"]]);
  socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
});
const url = () => `http://127.0.0.1:${server.address().port}`;
const connect = (options = {}) =>
  new PasqalCloud({ url: url(), token: "dummy", projectId: "p", retries: 0, ...options });
const job = (options = {}) => new Job(connect(options), "b");

beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterEach(() => {
  [replies, seen] = [{}, []];
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});
afterAll(() => server.close().closeAllConnections());

const pulser = (fields, energy = "1") =>
  JSON.stringify({
    atom_order: ["b", "a"],
    total_duration: 1000,
    tagmap: { bitstrings: "1", energy: "2" },
    results: { 1: [COUNTER], 2: ["ENERGY"] },
    times: { 1: [1], 2: [1] },
    ...fields,
  }).replace('"ENERGY"', energy);

test.each([
  ["a spare variable", { job: { variables: { area: 1, spare: 2 } } }, /no variables "spare"/],
  ["no variables", { job: { variables: "?", errors: { new: 1 } } }, /gives the duration/],
  [
    "a new field in the device",
    { job: { sequence: JSON.stringify({ ...document, device: { ...device, novel: 1 } }) } },
    /"novel"/,
  ],
  ["a new field in Pulser's results", { "/a": { serialised_results: pulser({ novel: 1 }) } }, /"novel"/],
  ["NaN in an observable", { "/a": { serialised_results: pulser({}, "NaN") } }, /"energy" left out/],
  [
    "garbled results beside counts",
    { "/a": { counter: COUNTER, serialised_results: "{" } },
    /Pulser's results/,
  ],
  [
    "results of a later rydkit",
    { "/a": { counter: COUNTER, rydkit_results: { version: 9 } } },
    /rydkit_results/,
  ],
  ["odd single shots", { "/a": { counter: COUNTER, raw: [[0, 1]] } }, /single shots/],
  ["too few single shots", { "/a": { counter: COUNTER, raw: ["01"] } }, /do not add up/],
  ["a batch that is gone", { "v2/batches/b": { code: 404 } }, /job's device/],
])("counts are read despite %s", async (_, changes, warning) => {
  replies = changes;
  const [results] = await job().results();
  expect([results.atoms, Object.fromEntries(results.finalBitstrings)]).toEqual([["b", "a"], COUNTER]);
  expect(results.warnings.join(" ")).toMatch(warning);
});

test("a whole-number variable loses its fraction, as in Pulser", async () => {
  const whole = { ...document, variables: { area: { ...document.variables.area, type: "int" } } };
  replies = { job: { sequence: JSON.stringify(whole), variables: { area: 2.5 } } };
  const [{ durationNs, warnings }] = await job().results();
  expect([durationNs, warnings]).toEqual([1000, [expect.stringMatching(/"area" lost their fractions/)]]);
});

test.each([{ counter: COUNTER }, {}])("single shots keep their order", async (rest) => {
  replies = { "/a": { ...rest, raw: ["01", "11", "01"] } };
  const [{ orderedShots, shots, warnings }] = await job().results();
  expect([orderedShots.map(({ bits }) => bits), shots, warnings]).toEqual([["01", "11", "01"], 3, []]);
});

test("a task that cannot be read is no failed job, and hides no other", async () => {
  const tasks = ["a", "x", "c"].map((id) => ({ id, status: "DONE" }));
  replies = { "v2/jobs": { data: tasks }, "/x": { counter: { "0?": 1 } } };
  await expect(job().results()).rejects.toMatchObject({
    code: "malformed-input",
    data: { position: 1, jobId: "b" },
  });
  expect((await job().partialResults()).map((results) => results?.shots)).toEqual([3, undefined, 3]);
  Object.assign(tasks[2], { status: "ERROR", errors: [{ msg: "No atoms" }] });
  expect(
    (await job().settledResults()).map(({ value, reason }) => value?.shots ?? [reason.code, reason.message]),
  ).toEqual([
    3,
    ["malformed-input", expect.stringMatching(/^Task 2 of 3: The task is done/)],
    ["job-failed", expect.stringMatching(/No atoms/)],
  ]);
});

test("specs that cannot be read cost only their own device", async () => {
  const specs = {
    FRESNEL: JSON.stringify(device),
    OTHER: JSON.stringify({ ...device, novel: 1 }),
    ODD: null,
  };
  replies = { "v1/devices/specs": { data: specs } };
  expect((await new QPU({ connection: connect(), name: "FRESNEL" }).submit(flop(1))).id).toBe("b");
  await expect(new QPU({ connection: connect(), name: "OTHER" }).submit(flop(1))).rejects.toThrow(/"novel"/);
  await expect(Device.fromConnection(connect(), "OTHER")).rejects.toThrow(/"novel"/);
});

test("a refusal's list of faults is shown", async () => {
  const description = [{ loc: ["body", "jobs", 0, "runs"], msg: "too many", type: "x" }, "and more"];
  replies = { "v1/batches": { code: 422, message: "Unprocessable", data: { description } } };
  await expect(connect().listJobs()).rejects.toThrow("422: body.jobs.0.runs: too many; and more.");
});

test("waiting backs off from 2 to 30 s on the status route, and lists the tasks once", async () => {
  let polls = 0;
  replies = {
    "v1/batches/b/status": () => ({
      data: { jobs_count_per_status: { DONE: 1, RUNNING: Number(polls++ < 3) } },
    }),
  };
  const shares = [];
  await job({ retryDelayMs: 1 }).wait({ onProgress: (share) => shares.push(share) });
  expect([seen, shares]).toEqual([
    [...new Array(4).fill("v1/batches/b/status"), "v2/jobs"],
    [0.5, 0.5, 0.5, 1],
  ]);
  const waits = await Promise.all(
    [0, 1, 3, 4, 5000].map(async (count) => (await connect().progress("b", count)).waitMs),
  );
  expect(waits).toEqual([2000, 4000, 16_000, 30_000, 30_000]);
});

test("https goes through HTTPS_PROXY, whose password no message shows", async () => {
  for (const name of ["https_proxy", "no_proxy", "NO_PROXY"]) vi.stubEnv(name, "");
  vi.stubEnv("HTTPS_PROXY", url().replace("//", "//me:s3cret%21@"));
  const address = url().replace("http:", "https:");
  const error = await connect({ url: address })
    .listJobs()
    .catch((thrown) => thrown);
  expect(error.message).toMatch(/^The proxy 127.0.0.1:\d+ gave no way to 127.0.0.1:\d+ \(status 407\).$/);
  expect(seen).toEqual([[new URL(address).host, `Basic ${btoa("me:s3cret!")}`]]);
  expect(proxyFor(url())).toBeUndefined();
  vi.stubEnv("NO_PROXY", ".lab.test, other.test:8443");
  const hosts = ["lab.test", "a.lab.test", "slab.test", "other.test", "other.test:8443"];
  expect(hosts.filter((host) => proxyFor(`https://${host}`))).toEqual(["slab.test", "other.test"]);
});
