// Each reader with sound samples. It goes on to use what it read, since a bad value may show only then.
import { readFileSync } from "node:fs";
import { fromBraket, readBraketResults } from "../../src/braket/index.js";
import { READ_FORMATS, readGraph, readProblem } from "../../src/graphs/files/read.js";
import { WRITE_FORMATS, writeGraph } from "../../src/graphs/files/write.js";
import {
  compile,
  programToDocument,
  Results,
  readProgram,
  readPulserConfig,
  readPulserResults,
  writePulserConfig,
  writePulserResults,
} from "../../src/index.js";
import { parseDocument } from "../../src/input/document.js";
import { evaluateFormula } from "../../src/input/formula.js";
import { parseQuantity } from "../../src/input/quantity.js";
import { Table } from "../../src/input/table.js";
import { decodeText } from "../../src/input/text.js";
import { qload, qsave } from "../../src/physics/dynamics/saving.js";
import {
  AnalogDevice,
  Device,
  MockDevice,
  NoiseModel,
  Register,
  RegisterLayout,
  Sequence,
  sampleSequence,
  WeightedAnalogDevice,
} from "../../src/sequence/index.js";
import networkx from "../graphs/fixtures/networkx.json" with { type: "json" };
import pyg from "../graphs/fixtures/pyg.json" with { type: "json" };
import { MIXED_FILE } from "../sequence/braket/programs.js";
import * as documents from "./documents.js";

const file = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
const stored = (name) => file(`formats/fixtures/${name}`);
const json = (...values) => values.map((value) => JSON.stringify(value));

const analog = { ...new AnalogDevice().toJSON(), pre_calibrated_layouts: [] };
const mock = new MockDevice().with({ maxSequenceDuration: 5000 });
const results = file("emulators/fixtures/results-v1.json");
const graph = readGraph(networkx.whole.edges).graph;

const useSequence = (sequence) => [sequence.toJSON(), sampleSequence(sequence, { modulation: true })];
const useResults = (read) => [read.toJSON(), read.samplingDistribution, read.samplingErrors];

function readGraphFile(source, format) {
  const { matrix, graph } = readProblem(source, { format });
  if (!matrix) return [graph.coords, graph.nodeWeights, [...graph.edgeWeights.values()]];
  if (matrix.length === 0 || matrix.some((row) => row.length !== matrix.length))
    throw new Error("Not square");
  return matrix;
}

export const READERS = {
  table: {
    samples: [
      'sep=;\nTitle\n"a;b";1,5\n\n# note\nc;1.234,5\n',
      "| a | b |\n|---|---|\n| 1 | 2e3 |\n",
      "a\t1\n'=b\t2\n",
    ],
    read(source) {
      const table = new Table(decodeText(source), "table");
      return table.rows.map((cells, row) =>
        cells.map((_, k) => [table.numberAt(row, k), table.placeOf(row, k)]),
      );
    },
  },
  "JSON or YAML": {
    samples: [
      '{"a": [1, 2.5e3, {"b": "\\u00e9"}], "c": null}',
      "---\na: &a [1, { b: 'c' }]\nd: *a\ne: |\n  f\n? g\n: - !!str 1\n",
    ],
    // Numbers that are not finite are for each format's reader to refuse.
    read: (source) => JSON.stringify(parseDocument(source, "file")),
  },
  formula: {
    samples: ["2 sin(pi t / 3)^2 - max(1, t, 2e-3) ** 2 % 3", "−1.5 × sqrt(t)"],
    read: (source) => evaluateFormula(decodeText(source), new Map([["t", 2]])),
  },
  quantity: {
    samples: ["2 * 1.5e3 µs", "1e290 s", "7"],
    read: (source) => parseQuantity(decodeText(source), "us"),
  },
  "graph file": {
    samples: [
      ...WRITE_FORMATS.map((format) => writeGraph(graph, { format })),
      ...[
        networkx.whole.graphml,
        networkx.edgesOnly.dicts,
        "Title\n0;1;2,5\n1;2;3\n2;0;1\n0;3;1\n",
        ",a\na,1\n",
      ],
      ...json(
        pyg.given,
        { coords: { a: [0, 1], 2: [1, 2] } },
        [
          [0, 1],
          [1, 2],
          [2, 0],
        ],
        {
          matrix: [
            [1, 2],
            [2, 3],
          ],
          labels: ["a", 1],
        },
      ),
    ],
    read: (source) => readGraphFile(source),
  },
  get "graph file of a named format"() {
    const read = (source) => readGraphFile(source, READ_FORMATS[source.length % READ_FORMATS.length]);
    return { ...this["graph file"], read, mayBeRefused: true };
  },
  "program file": {
    samples: [stored("program-1.json"), stored("program-1.yaml"), file("../examples/program.yaml")],
    read(source) {
      const program = readProgram(source);
      return [programToDocument(program), sampleSequence(compile(program, mock).sequence)];
    },
  },
  "Pulser sequence": {
    samples: json(documents.waveformSequence, documents.eomSequence(analog), documents.xySequence),
    read: (source) => useSequence(Sequence.fromJSON(source, { violations: "collect" }).build()),
  },
  "Pulser device": {
    samples: json(
      { ...analog, pre_calibrated_layouts: [documents.layout] },
      { ...new WeightedAnalogDevice().toJSON(), default_noise_model: documents.noise },
    ),
    read(source) {
      const device = Device.fromJSON(source);
      return [device.toJSON(), device.specs, device.info()];
    },
  },
  "Pulser register": {
    samples: json(documents.register),
    read: (source) => Register.fromJSON(source).toJSON(),
  },
  "Pulser layout": {
    samples: json(documents.layout),
    read: (source) => RegisterLayout.fromJSON(source).toJSON(),
  },
  "Pulser noise model": {
    samples: json(documents.noise),
    read: (source) => NoiseModel.fromJSON(source).toJSON(),
  },
  "Pulser config": {
    samples: json(documents.config),
    read: (source) => writePulserConfig(readPulserConfig(source).options),
  },
  "Pulser results": {
    samples: json(writePulserResults(Results.fromJSON(results))),
    read: (source) => useResults(readPulserResults(source)),
  },
  "Braket program": { samples: json(MIXED_FILE), read: (source) => useSequence(fromBraket(source).sequence) },
  "Braket result": {
    samples: json(documents.braketResult(MIXED_FILE)),
    read: (source) => useResults(readBraketResults(source)),
  },
  "results file": { samples: [results], read: (source) => useResults(Results.fromJSON(source)) },
  "saved quantum object": {
    samples: ["qobj-1.json", "evolution-1.json", "trajectories-1.json"].map(stored),
    read: (source) => qsave(qload(source)),
  },
};
