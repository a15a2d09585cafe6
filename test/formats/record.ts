// Writes the samples that fixtures/ lacks: npx tsx --tsconfig playground/tsconfig.json test/formats/record.ts
// A released sample stands for what users have stored, so it is never written again. A new version gets a new name.
import { execFileSync } from "node:child_process";
import { existsSync, linkSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { settingsSchema } from "../../playground/src/settings.js";
import { shareLink } from "../../playground/src/share.js";
import { programSource } from "../../playground/src/source.js";
import { firstStep } from "../../playground/src/state.js";
import { toBraket } from "../../src/braket/index.js";
import * as kit from "../../src/index.js";
import { writeBatchId } from "../../src/node/pulser-bridge-batches.js";
import { Journal } from "../../src/node/pulser-bridge-journal.js";
import { basis, destroy, mcsolve, mesolve, num, qsave, sigmay } from "../../src/physics/index.js";
import { GRAPH_FILES, graph, runMps, sample, samplePath, sweepArguments } from "./jobs.js";

const folder = mkdtempSync(join(tmpdir(), "rydkit-formats-"));
const rydkit = (...args) => execFileSync(process.execPath, ["--import", "tsx", "src/cli/main.ts", ...args]);

/** Every kind of waveform, two parts, and ids of both types. */
function program() {
  const register = new kit.Register(
    new Map([
      [2, [0, 0, 0]],
      ["été", [1, 0, 0]],
      [1, [0, 1.5, 0.5]],
    ]),
  );
  const first = new kit.Drive({
    amplitude: new kit.Blackman(4, 1).concat(new kit.Delay(1), new kit.Formula(2, "0.1 sin(pi t / T)^2")),
    detuning: new kit.PiecewiseLinear([3, 4], [-1, 0, 0.5]),
  });
  const second = new kit.Drive({
    amplitude: new kit.Interpolated(4, [0, 0.2, 0], { times: [0, 0.25, 1], interpolator: "linear" }),
    detuning: new kit.Sin(4, { amplitude: 0.3, omega: 2, phi: 0.5, shift: -0.1 }),
    phase: 0.7,
    weightedDetunings: [
      { weights: { été: 0.5 }, waveform: new kit.Ramp(2, 0, -0.3).concat(new kit.Constant(2, -0.3)) },
    ],
  });
  return new kit.QuantumProgram(register, first.concat(second));
}

function path() {
  writeFileSync(join(folder, "path.csv"), "source,target\na,b\nb,c\n");
  return join(folder, "path.csv");
}

/** A second name keeps the file when the sweep removes its own. The last point is then cut off. */
function sweepProgress() {
  const [output, kept] = [join(folder, "scan.csv"), join(folder, "kept")];
  writeFileSync(kept, "");
  linkSync(kept, `${output}.progress`);
  rydkit(...sweepArguments(output));
  return readFileSync(kept, "utf8").replace(/.*\n$/, "");
}

function link() {
  globalThis.location = { href: "https://example.org/" };
  return shareLink(
    programSource(program()),
    settingsSchema.parse({ device: "MockDevice", noise: "decay", shots: 70 }),
  );
}

const sweepProgram = kit.readProgram(sample("sweep-program.yaml"));
const noise = new kit.NoiseModel({ dephasingRate: 0.2, temperature: 30, pFalseNeg: 0.05 });
const emulation = { observables: ["occupation"], times: [0.5, 1], numShots: 20, seed: 1 };
const decay = [sigmay(), basis(2, 1), [0, 1, 2]];
const outputs = { cOps: [destroy(2)], eOps: [num(2)], storeStates: true };
const SAMPLES = {
  "program-1.json": () => kit.writeProgram(program()),
  "program-1.yaml": () => kit.writeProgram(program(), { format: "yaml" }),
  "embedding-1.json": () => rydkit("embed", path(), "--seed", "1", "--json"),
  "encoding-1.json": () =>
    rydkit("encode", "max-cut", "examples/graph.csv", "--method", "exact", "--seed", "1"),
  "solution-1.json": () => rydkit("solve", "mis", path(), "--seed", "1", "--shots", "50", "--json"),
  "levels-1.json": () =>
    rydkit("levels", "examples/program.yaml", "--at", "0.2,0.5", "--gap", "--overlap", "--json"),
  "optimization-1.json": () =>
    rydkit(
      "optimize",
      "examples/program.yaml",
      "--maximize",
      "bitstrings:101",
      "--iterations",
      "2",
      "--json",
    ),
  "sweep-progress-1.jsonl": sweepProgress,
  "sweep-1.json": () =>
    rydkit(...sweepArguments(join(folder, "scan.json"))) && readFileSync(join(folder, "scan.json")),
  "playground-link-1.txt": link,
  "playground-session-1.json": () => {
    const first = firstStep();
    const source = { kind: "problem", document: { text: "a,b\nb,c\n", kind: "max-cut" } };
    const work = { name: "path.csv", source, settings: settingsSchema.parse({ shots: 70 }) };
    return JSON.stringify({ now: { ...first, work }, past: [first], future: [] });
  },
  "pulser-sequence-1.json": () => JSON.stringify(sweepProgram.compileTo(new kit.AnalogDevice())),
  "pulser-device-1.json": () => JSON.stringify(new kit.DigitalAnalogDevice().with({ noiseModel: noise })),
  "pulser-noise-1.json": () => JSON.stringify(noise),
  "pulser-config-1.json": () => JSON.stringify(kit.writePulserConfig({ ...emulation, tolerance: 1e-6 })),
  "pulser-results-1.json": async () => {
    const sequence = sweepProgram.compileTo(new kit.AnalogDevice());
    return JSON.stringify(kit.writePulserResults(await new kit.LocalEmulator(emulation).run(sequence)));
  },
  "results-shots-1.json": () =>
    JSON.stringify(kit.Results.fromShots(["01", "-1", { bits: "??", fault: "failed" }, "01"])),
  "braket-program-1.json": () =>
    JSON.stringify(toBraket(sweepProgram.compileTo(new kit.AquilaDevice())).program),
  ...Object.fromEntries(
    Object.entries(GRAPH_FILES).map(([format, { name }]) => [
      name,
      () => kit.writeGraph(graph(), { format }),
    ]),
  ),
  "qobj-1.json": () => qsave(sigmay()),
  "evolution-1.json": async () => qsave(await mesolve(...decay, outputs)),
  "trajectories-1.json": async () =>
    qsave(await mcsolve(...decay, { ...outputs, ntraj: 3, seed: 1, keepRuns: true })),
  "mps-checkpoint-1.bin": async () => {
    const { saved } = await runMps();
    return saved[Math.floor(saved.length / 2)];
  },
};

for (const [name, make] of Object.entries(SAMPLES)) {
  if (!existsSync(samplePath(name))) writeFileSync(samplePath(name), await make());
}
if (!existsSync(samplePath("bridge-journal-1"))) {
  const journal = new Journal(samplePath("bridge-journal-1"));
  await journal.claim("scan-7/0");
  await journal.record("scan-7/0", writeBatchId({ batch: "b:1", jobs: ["j1", "j2"], durationNs: 400 }));
}
rmSync(folder, { recursive: true });
