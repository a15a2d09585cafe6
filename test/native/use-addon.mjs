// Calls the addon at the path given, as loops.test.ts does under the sanitizers.
import assert from "node:assert/strict";
import { once } from "node:events";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

const module = { exports: {} };
process.dlopen(module, workerData ?? process.argv[2]);
const { instructionSets, prepareBuffer } = module.exports;
const [{ sweep }] = Object.values(instructionSets);

/** Sweeps that each multiply the state by i. */
function argumentsFor(bits, sweeps) {
  const buffer = new ArrayBuffer(8 * 2 ** bits + 64);
  const state = new Float32Array(buffer, prepareBuffer(buffer), 2 * 2 ** bits);
  state[0] = 1;
  const record = [0, 1, 0, 1, 1, 0, ...Array.from({ length: 3 * bits }, (_, at) => Number(at % 3 === 0))];
  const records = Float64Array.from(Array(sweeps).fill(record).flat());
  return [state, bits, 0, new Float64Array(bits * bits), records, 0, 1];
}

if (isMainThread) {
  const calls = [1, 2, 3].map((sweeps) => argumentsFor(18, sweeps));
  await Promise.all(calls.map((args) => sweep(2, true, ...args)));
  assert.deepEqual(
    calls.map(([state]) => Math.round(state[0] + 2 * state[1])),
    [2, -1, -2],
  );

  const good = argumentsFor(8, 1);
  for (const [at, wrong] of [
    [0, good[0].subarray(1)],
    [0, [1]],
    [1, 9],
    [1, Number.NaN],
    [3, new Float32Array(64)],
    [4, new Float64Array(5)],
  ]) {
    assert.throws(() => sweep(1, false, ...good.with(at, wrong)), RangeError);
    await assert.rejects(async () => sweep(1, true, ...good.with(at, wrong)), RangeError);
  }
  assert.throws(() => sweep(0, false, ...good), RangeError);
  assert.throws(() => sweep(1, false), RangeError);

  const worker = new Worker(new URL(import.meta.url), { workerData: process.argv[2] });
  await once(worker, "message");
  await worker.terminate();
  await sweep(2, true, ...good);
  console.log("done");
} else {
  sweep(2, true, ...argumentsFor(20, 40));
  parentPort.postMessage("started");
}
