// Opens a stored sample of each format in docs/architecture.md. The results file and the database are opened
// in test/emulators/results.test.ts and test/server.
import { copyFileSync, cpSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readSession } from "../../playground/src/saving.js";
import { readShareLink } from "../../playground/src/share.js";
import { fromBraket, toBraket } from "../../src/braket/index.js";
import {
  Device,
  NoiseModel,
  programToDocument,
  Results,
  readGraph,
  readProgram,
  readPulserConfig,
  readPulserResults,
  Sequence,
} from "../../src/index.js";
import { readBatchIds } from "../../src/node/pulser-bridge-batches.js";
import { Journal } from "../../src/node/pulser-bridge-journal.js";
import { qload, qsave, sigmay } from "../../src/physics/index.js";
import { rydkit, scratchFiles } from "../cli/harness.js";
import { textsOf } from "../draw/svg.js";
import { GRAPH_FILES, graph, runMps, sample, samplePath, sweepArguments } from "./jobs.js";

const file = scratchFiles();
const json = (name) => JSON.parse(sample(name).toString());
const drawnTexts = async (name) => textsOf((await rydkit(["draw", samplePath(name)])).stdout);

test.each(["program-1.json", "program-1.yaml"])("%s opens whole", (name) => {
  const program = readProgram(sample(name));
  expect(programToDocument(program)).toEqual(json("program-1.json"));
  expect(program.register.qubitsIds).toEqual(["2", "été", "1"]);
  expect(program.drive.parts.map(({ phase }) => phase)).toEqual([0, 0.7]);
  expect(program.drive.amplitude.integral()).toBeCloseTo(1 + 0.1 + 0.4, 6);
});

test("a lattice keeps its ids and its places", () => {
  const { qubits } = readProgram(sample("program-lattice-1.yaml")).register;
  const [x0, y0] = qubits.get("0");
  const places = Array.from(qubits, ([id, [x, y]]) => `${id}: ${(x - x0).toFixed(2)} ${(y - y0).toFixed(2)}`);
  expect(places).toEqual(["0: 0.00 0.00", "1: 2.00 0.00", "2: 0.00 2.00", "3: 4.00 0.00", "5: 4.00 2.00"]);
});

test("an embedding gives its coordinates, and is drawn", async () => {
  const { coords } = readGraph(sample("embedding-1.json")).graph;
  expect([...coords]).toEqual(json("embedding-1.json").nodes.map(({ id, x, y }) => [id, [x, y]]));
  expect(await drawnTexts("embedding-1.json")).toEqual(expect.arrayContaining(["a", "b", "c"]));
});

test("an encoding is decoded, compiled and drawn", async () => {
  const { atoms, problem, sequence } = json("encoding-1.json");
  const shots = file("counts.json", { ["0".repeat(atoms.length)]: 1 });
  const solution = (await rydkit(["decode", samplePath("encoding-1.json"), shots, "--json"])).json();
  expect(solution).toMatchObject({ problem: "max-cut", ids: problem.ids, shots: 1 });
  expect((await rydkit(["compile", samplePath("encoding-1.json")])).json().register).toEqual(
    sequence.register,
  );
  expect((await drawnTexts("encoding-1.json")).join()).toContain("variables");
});

test("a solution gives its parts' results, and is drawn", async () => {
  const { results } = json("solution-1.json").parts[0];
  expect(Results.fromJSON(results).toJSON()).toEqual(results);
  expect(await drawnTexts("solution-1.json")).toContain("101");
});

test("an optimisation is drawn, and its sequence gives its value", async () => {
  expect(await drawnTexts("optimization-1.json")).toContain("Objective");
  const run = await rydkit([
    "run",
    samplePath("optimization-1.json"),
    "--observe",
    "probabilities",
    "--json",
  ]);
  expect(run.json().probabilities[0][0b101]).toBeCloseTo(json("optimization-1.json").value, 4);
});

test("energy levels are drawn", async () => {
  expect(await drawnTexts("levels-1.json")).toEqual(expect.arrayContaining(["level 1", "level 3"]));
});

test("a sweep goes on from its progress file", async () => {
  copyFileSync(samplePath("sweep-progress-1.jsonl"), file("scan.json.progress"));
  const [header, ...done] = sample("sweep-progress-1.jsonl")
    .toString()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect((await rydkit(sweepArguments(file("scan.json")))).stderr).toContain("Resuming: 2 of 3");
  const { seed, points } = JSON.parse(readFileSync(file("scan.json"), "utf8"));
  expect(seed).toBe(header.seed);
  expect(points.map(({ results }) => results)).toEqual([
    ...done.map(({ results }) => results),
    expect.objectContaining({ shots: 20 }),
  ]);
});

test("a sweep's points give their results", () => {
  const { points } = json("sweep-1.json");
  expect(points.map(({ results }) => Results.fromJSON(results).shots)).toEqual([20, 20, 20]);
});

test("a playground link gives its program and settings", async () => {
  const { source, settings } = await readShareLink(new URL(sample("playground-link-1.txt").toString()).hash);
  expect(source).toEqual({ kind: "program", document: json("program-1.json") });
  expect(settings).toMatchObject({ device: "MockDevice", noise: "decay", shots: 70 });
});

test("the playground's saved work opens whole, with its history", () => {
  expect(readSession(sample("playground-session-1.json").toString())).toEqual(
    json("playground-session-1.json"),
  );
});

test("the bridge's journal still knows what it sent", async () => {
  cpSync(samplePath("bridge-journal-1"), file("journal"), { recursive: true });
  const [batch] = readBatchIds(await new Journal(file("journal")).claim("scan-7/0"));
  expect(batch).toEqual({ batch: "b:1", jobs: ["j1", "j2"], durationNs: 400 });
});

test.each([
  ["pulser-sequence-1.json", Sequence],
  ["pulser-device-1.json", Device],
  ["pulser-noise-1.json", NoiseModel],
])("%s opens whole", (name, Class) => {
  expect(JSON.parse(JSON.stringify(Class.fromJSON(sample(name))))).toEqual(json(name));
});

test("Pulser's config keeps our extra options, and its results their values", () => {
  const { options, warnings } = readPulserConfig(sample("pulser-config-1.json"));
  expect(options).toMatchObject({ times: [0.5, 1], numShots: 20, seed: 1, tolerance: 1e-6 });
  expect(warnings).toEqual([]);
  const { results, tagmap } = json("pulser-results-1.json");
  const read = readPulserResults(sample("pulser-results-1.json"));
  expect(read.get("occupation").values).toEqual(results[tagmap.occupation]);
  expect(read.shots).toBe(20);
});

test("results from hardware keep each shot", () => {
  const results = Results.fromJSON(sample("results-shots-1.json"));
  expect(results.toJSON()).toEqual(json("results-shots-1.json"));
  expect(results.orderedShots.map(({ bits }) => bits)).toEqual(["01", "-1", "??", "01"]);
});

test("a Braket program keeps its sites and its time, within Aquila's rules", () => {
  const stored = json("braket-program-1.json");
  const { sequence, violations } = fromBraket(sample("braket-program-1.json"));
  expect(violations).toEqual([]);
  expect(toBraket(sequence).program.setup).toEqual(stored.setup);
  const end = stored.hamiltonian.drivingFields[0].amplitude.time_series.times.at(-1);
  expect(sequence.getDuration()).toBe(Math.round(1e9 * end));
});

test.each(Object.values(GRAPH_FILES))("$name holds its graph", ({ name, keeps }) => {
  const read = readGraph(sample(name)).graph;
  // Some formats number the nodes anew.
  for (const part of keeps) expect([...read[part].values()]).toEqual([...graph()[part].values()]);
});

test.each(["qobj", "evolution", "trajectories"])("a saved %s opens whole", (kind) => {
  const value = qload(sample(`${kind}-1.json`), kind);
  expect(JSON.parse(qsave(value))).toEqual(json(`${kind}-1.json`));
  if (kind === "qobj") expect(value.equals(sigmay())).toBe(true);
  else expect(value.expect[0].re[2]).toBeCloseTo(value.states[2].get(1, 1).re, 7);
});

test("a run of the mps engine goes on from its checkpoint", async () => {
  const [fresh, resumed] = [await runMps(), await runMps(sample("mps-checkpoint-1.bin"))];
  expect(resumed.saved.length).toBeLessThan(0.75 * fresh.saved.length);
  expect(resumed.results.get("occupation").values.flat()).toEqual(
    fresh.results
      .get("occupation")
      .values.flat()
      .map((value) => expect.closeTo(value, 4)),
  );
});
