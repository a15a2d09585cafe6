import { afterAll, beforeAll, expect, test } from "vitest";
import { type Service, startService } from "../../src/server/index.js";
import { until } from "./client.js";

const [MINE, THEIRS] = ["first-secret-token", "second-secret-token"];
const FRAME = { zc_length: 19, symbol_count: 6 };
let service: Service;

async function send(route, body?, token = MINE, method = body ? "POST" : "GET") {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(service.url + route, { method, headers, body: body && JSON.stringify(body) });
  return { status: response.status, body: await response.json() };
}

beforeAll(async () => {
  service = await startService({
    port: 0,
    workers: 1,
    graceSeconds: 0,
    tokens: [MINE, THEIRS],
    limits: { queuedJobs: 1 },
    log() {},
  });
});
afterAll(() => service.close());

test("a frame is made, queued and received, for its owner alone", async () => {
  const { seed, tx_waveform, tx_symbols } = (await send("/api/generate_tx", FRAME)).body;
  const request = { ...FRAME, seed, engine: "cuda", gpu_index: 0, probe_fading: false, tolerance: 0.02 };
  const route = `/api/simulation_status/${(await send("/api/start_simulation", request)).body.job_id}`;
  expect((await send("/api/start_simulation", request)).status).toBe(429);
  expect((await send(route, undefined, THEIRS)).status).toBe(404);
  const { status, result, logs, next_offset } = await until(async () => {
    const { body } = await send(route);
    return ["completed", "failed"].includes(body.status) && body;
  });
  expect(status).toBe("completed");
  expect(result).toMatchObject({ tx_waveform, tx_symbols, symbol_errors: 0 });
  expect(result.mse_db).toBeLessThan(-12);
  expect(logs.join()).toMatch(/"cuda" is not here/);
  expect((await send(`${route}?offset=${next_offset - 1}`)).body.logs).toEqual(logs.slice(-1));
  expect((await send(`${route}?offset=-1`)).status).toBe(422);
});

test("a job is cancelled like any other", async () => {
  const { job_id } = (await send("/api/start_simulation", { zc_length: 139, symbol_count: 2000, seed: 1 }))
    .body;
  expect((await send(`/core-fast/api/v2/jobs/${job_id}/cancel`, undefined, MINE, "PATCH")).status).toBe(200);
  expect((await send(`/api/simulation_status/${job_id}`)).body).toMatchObject({
    status: "failed",
    result: null,
  });
});

test.each([
  ["generate_tx", FRAME, "wrong", 401, /token/],
  ["generate_tx", { ...FRAME, symbol_count: 1e6 }, MINE, 422, /symbol_count/],
  ["start_simulation", FRAME, MINE, 422, /seed/],
  ["start_simulation", { ...FRAME, seed: 1, engine: "fortran" }, MINE, 422, /engine/],
  ["start_simulation", { ...FRAME, seed: 1, transmit_power_dbm: 60, distance_m: 1 }, MINE, 422, /overloads/],
])("%s refuses %j", async (route, request, token, status, message) => {
  expect(await send(`/api/${route}`, request, token)).toMatchObject({
    status,
    body: { message: expect.stringMatching(message) },
  });
});
