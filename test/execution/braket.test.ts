import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import {
  AQUILA_LIMITS,
  BraketConnection,
  fromBraket,
  readBraketResults,
  toBraket,
} from "../../src/braket/index.js";
import { emulate } from "../../src/emulators/emulate.js";
import { Job } from "../../src/execution/job.js";
import { QPU } from "../../src/execution/qpu.js";
import { Pulse, Register } from "../../src/sequence/index.js";
import {
  asymmetric,
  braketFile,
  MIXED_FILE,
  play,
  TRIANGLE,
  trapezoid,
} from "../sequence/braket/programs.js";
import { startBraketDouble } from "./braket-double.js";
import { connectionContract } from "./connection-contract.js";

vi.stubEnv("AWS_EC2_METADATA_DISABLED", "true");

let aws: Awaited<ReturnType<typeof startBraketDouble>>;
beforeEach(async () => {
  aws = await startBraketDouble();
});
afterEach(() => aws.close());

const connect = (options = {}) =>
  new BraketConnection({
    bucket: "amazon-braket-test",
    credentials: { accessKeyId: "dummy", secretAccessKey: "dummy-secret" },
    endpoints: { braket: aws.url, s3: aws.url },
    ...options,
  });
const qpu = (options = {}) => new QPU({ connection: connect(options), numShots: 20 });

const PAIR = new Register(
  new Map([
    ["10", [0, 0]],
    ["2 é", [30, 0]],
  ]),
);
/** A π pulse, from which a local detuning shields one atom. */
const flipAllBut = (atom) =>
  play(PAIR, [new Pulse(trapezoid(200, 600, Math.PI / 0.8), 0)])
    .configDetuningMap(PAIR.defineDetuningMap({ [atom]: 1 }))
    .addDmmDetuning(trapezoid(100, 800, -100), "dmm_0");
const FIRST = flipAllBut("2 é");
const SHORT = play(PAIR, [new Pulse(trapezoid(50, 100, 2), 0)]);

connectionContract("BraketConnection", () => ({
  connect,
  target: { kind: "qpu" },
  cases: () => [
    { sequence: FIRST, likeliest: "10" },
    { sequence: flipAllBut("10"), likeliest: "01" },
  ],
  unknownId: `arn:aws:braket:us-east-1:123456789012:quantum-task/${crypto.randomUUID()}`,
}));

describe("submission", () => {
  test("another process gets the atoms' ids back", async () => {
    const { id } = await qpu().submit(FIRST);
    const [results] = await new Job(connect({ bucket: undefined }), id).results();
    expect([results.atoms, results.durationNs]).toEqual([["10", "2 é"], 1000]);
    expect(aws.tasks[0].experimentalCapabilities).toEqual({ enabled: "ALL" });
    for (const value of Object.values(aws.tasks[0].tags)) expect(value).toMatch(/^[\w+=/-]{1,256}$/);
  });

  test("lost replies and server errors are retried under one token", async () => {
    aws.faults = ["drop", 500, "drop"];
    expect(await qpu().run([SHORT, SHORT])).toHaveLength(2);
    expect(aws.tasks).toHaveLength(2);
  });

  test.each(["remembersTokens", "listsTags"])(
    "a key resumes a broken submission without %s",
    async (guard) => {
      aws[guard] = false;
      aws.faults = [undefined, "drop"];
      const error = await qpu({ retries: 0 })
        .submit([SHORT, SHORT, SHORT], { key: "k" })
        .catch((thrown) => thrown);
      expect(error).toMatchObject({
        code: "submission-unknown",
        data: { key: "k", jobId: aws.tasks[0].quantumTaskArn },
      });
      const job = await qpu().submit([SHORT, SHORT, SHORT], { key: "k" });
      expect((await job.tasks()).map(({ id }) => id)).toEqual(
        aws.tasks.map(({ quantumTaskArn }) => quantumTaskArn),
      );
      expect(aws.tasks).toHaveLength(3);
    },
  );

  test("a key is found beyond the first page, and not reused for another job", async () => {
    await qpu().submit(new Array(6).fill(SHORT));
    aws.remembersTokens = false;
    const { id } = await qpu().submit(SHORT, { key: "late" });
    expect((await qpu().submit(SHORT, { key: "late" })).id).toBe(id);
    await expect(qpu().submit([SHORT, SHORT], { key: "late" })).rejects.toThrow(
      /belongs to a job of 1 tasks/,
    );
  });

  test("a submission searches only as far back as its key can be from", async () => {
    await qpu().submit([SHORT, SHORT], { key: "old" });
    for (const [k, days] of [10, 200].entries())
      aws.tasks[k].createdAt = new Date(Date.now() - days * 86_400_000).toISOString();
    await qpu().submit(SHORT);
    await qpu().submit(SHORT, { key: "mine" });
    await qpu({ keyDays: Infinity }).submit([SHORT, SHORT], { key: "old" });
    expect([aws.searches, aws.tasks.length]).toEqual([[0, 0, 2, 4], 4]);
  });

  test("tall and tight registers ask for experimental capabilities, and reserved time is named", async () => {
    const { lattice } = aws.capabilities.paradigm;
    lattice.area.height = 1.28e-4;
    lattice.geometry.spacingVerticalMin = 2e-6;
    const reservationArn = "arn:aws:braket:us-east-1:123456789012:reservation/a-1";
    const on = (atoms) => play(new Register(atoms), [new Pulse(trapezoid(50, 100, 2), 0)]);
    const tall = on({ a: [0, -45], b: [0, 45] });
    await qpu({ reservationArn }).submit([SHORT, tall, on({ a: [0, 0], b: [9, 2], c: [18, 0] })]);
    expect(aws.tasks.map((task) => task.experimentalCapabilities?.enabled)).toEqual([
      undefined,
      "ALL",
      "ALL",
    ]);
    expect(aws.tasks[0].associations).toEqual([{ arn: reservationArn, type: "RESERVATION_TIME_WINDOW_ARN" }]);
  });

  test("weights are scaled into the service's range, and the net detuning is bounded", async () => {
    const shielded = (depth, detuning) =>
      play(PAIR, [new Pulse(trapezoid(200, 600, 2), detuning)])
        .configDetuningMap(PAIR.defineDetuningMap({ 10: 1 }))
        .addDmmDetuning(trapezoid(200, 600, depth), "dmm_0");
    await expect(connect().preview(shielded(-110, -100))).rejects.toThrow(
      /net detuning of a site reaches 210/,
    );
    await connect().preview(shielded(-110, 100));
    aws.capabilities.paradigm.rydberg.rydbergLocal.siteCoefficientRange = [0, 0.2];
    const [{ magnitude }] = (await connect().preview(shielded(-20, 0))).program.hamiltonian.localDetuning;
    expect(magnitude.pattern).toEqual(["0.2", "0"]);
    expect(Math.min(...magnitude.time_series.values)).toBeCloseTo(-100e6, -5);
    await expect(qpu().submit([SHORT, FIRST])).rejects.toThrow(/^Task 2 of 2: .*local detuning reaches -500/);
  });

  test("a refusal is told from a doubt", async () => {
    aws.faults = [424, "drop", 424];
    await expect(qpu().submit(SHORT)).rejects.toMatchObject({ code: "remote-refused" });
    await expect(qpu().submit(SHORT)).rejects.toMatchObject({ code: "submission-unknown" });
  });

  test("nothing is sent unless every task passes today's limits", async () => {
    const square = play(PAIR, [Pulse.constantPulse(200, 15, 0)]);
    await expect(qpu().submit([SHORT, square])).rejects.toThrow(/maxWaveformChange allows 5%/);
    await expect(qpu({ bucket: undefined }).submit(SHORT)).rejects.toThrow(/bucket/);
    const emulator = {
      key: "k",
      target: { kind: "emulator", options: {} },
      tasks: [{ sequence: SHORT, numShots: 1 }],
    };
    await expect(connect().submit(emulator)).rejects.toMatchObject({ code: "unsupported" });
    aws.capabilities.paradigm.rydberg.rydbergLocal = null;
    await expect(qpu().submit([SHORT, FIRST])).rejects.toThrow(/grants it on request/);
    aws.capabilities.service.shotsRange = [1, 10];
    await expect(qpu().submit(SHORT)).rejects.toThrow(/1 to 10 shots/);
    aws.capabilities.paradigm.rydberg.c6Coefficient = 6e-24;
    await expect(qpu().submit(SHORT)).rejects.toThrow(/C₆ of 6000000/);
    expect(aws.tasks).toEqual([]);
  });

  test("a preview is on the service's grid, and is what is sent", async () => {
    const sequence = play(new Register({ a: [0, 0], b: [20.04, 0] }), [new Pulse(trapezoid(50, 100, 2), 0)]);
    const { program, report } = await connect().preview(sequence);
    const onReport = vi.fn();
    await qpu({ onReport }).submit(sequence);
    expect(program.setup.ahs_register.sites[1]).toEqual(["0.00002", "0"]);
    expect(JSON.parse(aws.tasks[0].action)).toEqual(program);
    expect(onReport).toHaveBeenCalledWith(report, 0);
  });

  test("a failed task gives Braket's reason", async () => {
    const job = await qpu().submit(SHORT);
    Object.assign(aws.tasks[0], { status: "FAILED", failureReason: "Lost the lock" });
    await expect(job.results()).rejects.toThrow(/failed: Lost the lock/);
  });

  test("options that could reach the wrong place, or show a secret, are refused", () => {
    expect(() => connect({ endpoints: { braket: aws.url } })).toThrow(/endpoints.s3/);
    expect(() => connect({ deviceArn: "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1" })).toThrow(
      /QuEra/,
    );
    expect(() => connect({ credentials: "hunter2" })).toThrow(/^((?!hunter2).)*$/);
  });
});

describe("results", () => {
  const shot = (preSequence, postSequence, shotStatus = "Success") => ({
    shotMetadata: { shotStatus },
    shotResult: { preSequence, postSequence },
  });
  const file = (...measurements) => ({ measurements, additionalMetadata: { action: MIXED_FILE } });

  test("a missing atom is Rydberg, an empty site is no atom, and bad shots are kept but not counted", () => {
    const good = shot([1, 0, 1, 1], [0, 0, 1, 1]);
    const bad = [
      shot([0, 0, 1, 1], [0, 0, 1, 1]),
      shot([1, 1, 1, 1], [1, 1, 1, 1]),
      shot(null, null, "Failure"),
    ];
    const results = readBraketResults(JSON.stringify(file(good, ...bad, good)));
    expect([results.atoms, [...results.finalBitstrings]]).toEqual([["0", "2", "3"], [["100", 2]]]);
    expect(results.warnings).toEqual([expect.stringMatching(/Of 5 shots, 1 failed and 2 began/)]);
    expect(results.orderedShots).toEqual([
      { bits: "100" },
      { bits: "-00" },
      { bits: "000", fault: "stray-atom" },
      { bits: "???", fault: "failed" },
      { bits: "100" },
    ]);
    expect(readBraketResults(file(...bad))).toMatchObject({ shots: 0, orderedShots: { length: 3 } });
    expect(() => readBraketResults(file(shot([1], [1])))).toThrow(/do not match/);
  });

  test("an odd part costs no other", () => {
    const good = shot([1, 0, 1, 1], [0, 0, 1, 1]);
    const odd = [null, shot([1, 0], [2, 0]), shot([1, 0, 0, 1], null, "Partial Success")];
    const action = { setup: MIXED_FILE.setup, hamiltonian: "new" };
    const results = readBraketResults({ measurements: [...odd, good], additionalMetadata: { action } });
    expect(results.orderedShots.map(({ bits }) => bits)).toEqual(["???", "???", "?-?", "100"]);
    expect(readBraketResults({ ...file(), measurements: null })).toMatchObject({
      atoms: ["0", "2", "3"],
      warnings: [expect.stringMatching(/no shots/)],
    });
    const unloaded = { measurements: [shot([1, 0], [0, 0])] };
    expect(readBraketResults(unloaded, { atoms: ["a", "b"] }).orderedShots).toEqual([{ bits: "1-" }]);
    expect(readBraketResults(unloaded).warnings).toEqual([expect.stringMatching(/never held an atom/)]);
  });
});

describe("physics", () => {
  const probabilities = async (sequence) =>
    (await emulate(sequence, { observables: ["probabilities"], tolerance: 1e-7, threads: 1 })).final(
      "probabilities",
    );

  test.each([
    ["aquila", 0.8401],
    ["simulator", 0.3688],
  ])("three phases on one atom give the known value under the %s sign", async (phaseConvention, excited) => {
    const steps = {
      times: [0, 100, 200, 300],
      amplitude: new Array(4).fill(15.8),
      detuning: new Array(4).fill(5),
    };
    const { sequence } = fromBraket(braketFile({ ...steps, phase: [0, 0.3, -1.3, -1.3] }), {
      phaseConvention,
    });
    expect((await probabilities(sequence))[1]).toBeCloseTo(excited, 4);
  });

  test("the report's bound holds", async () => {
    const limits = { ...AQUILA_LIMITS, positionResolutionUm: 0.1 };
    const moved = new Register({ a: [0, 0], b: [9.04, 0] });
    for (const sequence of [
      asymmetric(),
      play(TRIANGLE, [Pulse.constantPulse(300, 5, 4)]),
      play(moved, [new Pulse(trapezoid(100, 300, 8), 5)]),
    ]) {
      const { program, report } = toBraket(sequence, { limits });
      const [wanted, played] = [
        await probabilities(sequence),
        await probabilities(fromBraket(program).sequence),
      ];
      const distance = wanted.reduce((sum, value, k) => sum + Math.abs(value - played[k]) / 2, 0);
      expect(distance).toBeLessThan(report.errorBound);
      expect(report.errorBound).toBeLessThan(0.3);
    }
  });
});
