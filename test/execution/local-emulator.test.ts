import { expect, test } from "vitest";
import { AnalogDevice } from "../../src/devices/built-in.js";
import { LocalEmulator } from "../../src/execution/local-emulator.js";
import { Drive } from "../../src/program/drive.js";
import { QuantumProgram } from "../../src/program/program.js";
import { Register } from "../../src/program/register.js";
import { Constant } from "../../src/program/waveforms/linear.js";
import { Sequence } from "../../src/sequence/sequence.js";
import { flop, likeliest } from "./helpers.js";

test("a program runs once it is compiled", async () => {
  const program = new QuantumProgram(
    new Register({ q: [0, 0] }),
    new Drive({ amplitude: new Constant(Math.PI, 1) }),
  );
  const emulator = new LocalEmulator({ numShots: 50, seed: 1 });
  await expect(emulator.run(program)).rejects.toMatchObject({ code: "not-compiled" });
  program.compileTo(new AnalogDevice());
  expect((await emulator.run(program)).finalBitstrings).toEqual(new Map([["1", 50]]));
});

test("a list of variables gives a list of results that follow Rabi's formula", async () => {
  const areas = [0.5, 1.7, 3];
  const fractions = [];
  const all = await new LocalEmulator({ observables: ["occupation"] }).run(flop(), {
    variables: areas.map((area) => ({ area })),
    onProgress: (fraction) => fractions.push(fraction),
  });
  for (const [k, area] of areas.entries()) {
    expect(all[k].final("occupation")[0]).toBeCloseTo(Math.sin(area / 2) ** 2, 4);
  }
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
});

test("equal programs in a list get independent shots, each of which its seed repeats", async () => {
  const [first, second] = await new LocalEmulator({ seed: 5 }).run([flop(1.5), flop(1.5)]);
  expect(first.seed).toBe(5);
  expect(second.finalBitstrings).not.toEqual(first.finalBitstrings);
  const again = await new LocalEmulator({ seed: second.seed }).run(flop(1.5));
  expect(again.finalBitstrings).toEqual(second.finalBitstrings);
});

test("a local job reports a failed task and keeps the others", async () => {
  const empty = new Sequence(flop(1).register, new AnalogDevice()).declareChannel("global", "rydberg_global");
  const job = await new LocalEmulator().submit([flop(Math.PI), empty, flop(0.01)]);
  expect(await job.status()).toBe("pending");
  await expect(job.results()).rejects.toThrow(/failed at task 2, with 2 of 3 done: .*empty/);
  expect((await job.partialResults()).map((results) => results && likeliest(results))).toEqual([
    "11",
    undefined,
    "00",
  ]);
});

test("a list's error names its item and keeps what was done, or costs no other", async () => {
  const empty = new Sequence(flop(1).register, new AnalogDevice()).declareChannel("global", "rydberg_global");
  const emulator = new LocalEmulator({ seed: 2 });
  await expect(emulator.run([flop(1), empty, flop(2)])).rejects.toMatchObject({
    message: expect.stringMatching(/^Task 2 of 3: .*empty/),
    data: { position: 1, results: [{ shots: 1000 }] },
  });
  const variables = [{ area: 1 }, { area: 99 }, { area: 2 }];
  await expect(emulator.run(flop(), { variables })).rejects.toMatchObject({
    name: "DeviceViolationError",
    message: expect.stringMatching(/^Task 2 of 3/),
    violations: [{ code: "amplitude-too-high" }],
  });
  const [, failed, last] = await emulator.runSettled(flop(), { variables });
  expect(failed.reason.data.position).toBe(1);
  expect(last.value.finalBitstrings).toEqual(
    (await emulator.run([flop(1), flop(1), flop(2)]))[2].finalBitstrings,
  );
});

test("work is stopped by cancel, a signal or a timeout", async () => {
  const emulator = new LocalEmulator();
  const job = await emulator.submit(flop(1));
  await job.cancel();
  expect(await job.status()).toBe("cancelled");
  await expect(emulator.run(flop(1), { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: "cancelled",
  });
  const many = new Array(20_000).fill(flop(1));
  await expect(emulator.run(many, { timeoutMs: 10 })).rejects.toMatchObject({ code: "timed-out" });
});

test("wrong arguments are named", async () => {
  expect(() => new LocalEmulator({ shots: 5 })).toThrow(/"shots"/);
  const emulator = new LocalEmulator();
  await expect(emulator.run("file.json")).rejects.toThrow(/compiled QuantumProgram or a Sequence/);
  await expect(emulator.run(flop())).rejects.toThrow(/"area"/);
  await expect(emulator.run(flop(1), { variables: { area: 1 } })).rejects.toThrow(/no variable "area"/);
  await expect(emulator.run([flop()], { variables: [{}, {}] })).rejects.toThrow(/2 sets of variables/);
});
