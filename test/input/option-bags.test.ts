// Every option bag answers the same wrong value in the same way. The fields to try are those that the
// message about a typo lists, so a new option is covered without a new row.
import { describe, expect, test } from "vitest";
import * as control from "../../src/control/index.js";
import * as draw from "../../src/draw/index.js";
import * as r from "../../src/index.js";
import * as node from "../../src/node/index.js";
import * as q from "../../src/physics/index.js";
import * as s from "../../src/sequence/index.js";

const device = new r.AnalogDevice();
const graph = r.DataGraph.line(2);
const points = [
  [0, 0],
  [8, 0],
];
const pulse = s.Pulse.constantPulse(100, 5, 0);
const sequence = () =>
  new s.Sequence(s.Register.fromCoordinates(points), device)
    .declareChannel("g", "rydberg_global")
    .add(pulse, "g");
const program = new r.QuantumProgram(r.Register.line(2), new r.Drive({ amplitude: new r.Constant(1, 0.1) }));
const state = r.QuantumState.fromVector([1, 0]);
const results = await new r.LocalEmulator({ observables: ["probabilities"], threads: 1 }).run(sequence());
const job = await new r.LocalEmulator({ threads: 1 }).submit(sequence());
const [ket, h] = [q.basis(2, 0), q.sigmax()];
const sensor = () =>
  new q.Sensor(2).addCoupling([0, 1], { rabiFrequency: 1, detuning: 0 }).addDecoherence([1, 0], 1);
const tweezer = { atom: { temperature: 10 }, trap: { waist: 1, wavelength: 0.85, depth: 1000 } };

const ENTRY_POINTS = {
  LocalEmulator: (o) => new r.LocalEmulator(o),
  run: (o) => new r.LocalEmulator().run(sequence(), o),
  submit: (o) => new r.LocalEmulator().submit(sequence(), o),
  "Job.wait": (o) => job.wait(o),
  "Job.status": (o) => job.status(o),
  "Job.cancel": (o) => job.cancel(o),
  "Job.partialResults": (o) => job.partialResults(o),
  resample: (o) => results.resample(10, o),
  NoiseModel: (o) => new r.NoiseModel(o),
  SimConfig: (o) => new r.SimConfig(o),
  energyLevels: (o) => control.energyLevels(sequence(), o),
  gradient: (o) => control.gradient(sequence(), { kind: "occupation" }, o),
  optimize: (o) => control.optimize(sequence(), o),
  minimumGap: (o) => control.minimumGap(sequence(), o),
  hamiltonianAt: (o) => r.hamiltonianAt(sequence(), 0, o),
  fromVector: (o) => r.QuantumState.fromVector([1, 0], o),
  fromAmplitudes: (o) => r.QuantumState.fromAmplitudes({ g: 1 }, o),
  fromDensityMatrix: (o) =>
    r.QuantumState.fromDensityMatrix(
      [
        [1, 0],
        [0, 0],
      ],
      o,
    ),
  reducedToBasis: (o) => state.reducedToBasis("ground-rydberg", o),
  fromTerms: (o) => r.Operator.fromTerms([[1, []]], { atoms: 1, ...o }),
  writePulserConfig: (o) => r.writePulserConfig({}, o),
  compile: (o) => r.compile(program, device, o),
  writeProgram: (o) => r.writeProgram(program, o),
  readProgram: (o) => r.readProgram(r.writeProgram(program), o),
  Drive: (o) => new r.Drive({ amplitude: new r.Constant(1, 1), ...o }),
  Sin: (o) => new r.Sin(1, o),
  Interpolated: (o) => new r.Interpolated(1, [0, 1], o),
  kings: (o) => r.DataGraph.kings(2, 2, o),
  randomUd: (o) => r.DataGraph.randomUd(2, o),
  readGraph: (o) => r.readGraph("a b", o),
  minDistance: (o) => graph.minDistance(o),
  unitDiskEmbedding: (o) => r.unitDiskEmbedding(graph, o),
  forceAtlas2Embedding: (o) => r.forceAtlas2Embedding(graph, o),
  embedAsync: (o) => new r.SpringLayoutEmbedder().embedAsync(graph, o),
  embedByMethod: (o) => r.embedByMethod(graph, o),
  blade: (o) =>
    r.blade(
      [
        [0, 1],
        [1, 0],
      ],
      o,
    ),
  solveMis: (o) => r.solveMis(graph, o),
  Sequence: (o) => new s.Sequence(s.Register.fromCoordinates(points), device, o),
  fromCoordinates: (o) => s.Register.fromCoordinates(points, o),
  square: (o) => s.Register.square(2, o),
  cubic: (o) => s.Register3D.cubic(2, o),
  withAutomaticLayout: (o) => s.Register.fromCoordinates(points).withAutomaticLayout(device, o),
  RegisterLayout: (o) => new s.RegisterLayout(points, o),
  Pulse: (o) => s.Pulse.constantPulse(100, 1, 0, 0, o),
  KaiserWaveform: (o) => new s.KaiserWaveform(100, 1, o),
  declareVariable: (o) => sequence().declareVariable("x", o),
  add: (o) => sequence().add(pulse, "g", o),
  delay: (o) => sequence().delay(100, "g", o),
  getDuration: (o) => sequence().getDuration(o),
  sampleSequence: (o) => s.sampleSequence(sequence(), o),
  Qobj: (o) => new q.Qobj([1, 0], o),
  randKet: (o) => q.randKet(2, o),
  randDm: (o) => q.randDm(2, o),
  entropyVn: (o) => q.entropyVn(ket, o),
  mesolve: (o) => q.mesolve(h, ket, [0, 1], o),
  mcsolve: (o) => q.mcsolve(h, ket, [0, 1], o),
  steadyState: (o) => q.steadyState(h, o),
  modesAt: async (o) => (await q.floquetBasis(h, 1)).modesAt([0], o),
  sampleAtoms: (o) => q.sampleAtoms({ ...tweezer, ...o }),
  releaseRecapture: (o) => q.releaseRecapture([1], { ...tweezer, ...o }),
  Cell: (o) => new q.Cell("Rb87", q.d2States("Rb87"), o),
  addCoupling: (o) => new q.Sensor(2).addCoupling([0, 1], { rabiFrequency: 1, detuning: 0, ...o }),
  solveSteadyState: (o) => q.solveSteadyState(sensor(), o),
  solveTime: (o) => q.solveTime(sensor(), 1, 2, o),
  Receiver: (o) => new q.Receiver(o),
  drawSequence: (o) => draw.drawSequence(sequence(), o),
  drawGraph: (o) => draw.drawGraph(graph, o),
  drawHistogram: (o) => draw.drawHistogram(results, o),
  fileCheckpoint: (o) => node.fileCheckpoint("unused", o),
  readInputFile: (o) => node.readInputFile("package.json", o),
  svgToPng: (o) => node.svgToPng("<svg/>", o),
};

const TEXT_FIELDS = ["emulator", "key", "label", "prefix", "slug", "title"];
const COMMON_FAULTS = {
  signal: [{}, "signal: expected an AbortSignal, got an object"],
  onProgress: [1, "onProgress: expected a function, got 1"],
  seed: [0.5, "seed: expected a whole number, got 0.5"],
  threads: [1025, "threads: expected a whole number from 1 to 1024, got 1025"],
};

describe.each(Object.entries(ENTRY_POINTS))("%s", (_, call) => {
  async function refusal(options) {
    const error = await (async () => void (await call(options)))().catch((thrown) => thrown);
    expect(error?.code, `${Object.entries(options)}: ${error}`).toBe("invalid-argument");
    return error.message;
  }

  test('refuses a typo, NaN and the text "false"', async () => {
    const typo = /^Invalid [^:]+: unknown field "sead" \(known: (.+)\)\.$/;
    const message = await refusal({ sead: 1 });
    expect(message).toMatch(typo);
    for (const field of typo.exec(message)[1].split(", ")) {
      await refusal({ [field]: Number.NaN });
      if (!TEXT_FIELDS.includes(field)) await refusal({ [field]: "false" });
      const [value, fault] = COMMON_FAULTS[field] ?? [];
      if (fault) expect(await refusal({ [field]: value })).toContain(fault);
    }
  });
});
