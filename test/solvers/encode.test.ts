import fc from "fast-check";
import { expect, test } from "vitest";
import { drawEncoding } from "../../src/draw/index.js";
import {
  AnalogDevice,
  AquilaDevice,
  Constant,
  DataGraph,
  Drive,
  decode,
  encode,
  LocalEmulator,
  MockDevice,
  Ramp,
  Results,
  writePulserResults,
} from "../../src/index.js";
import { toBraket } from "../../src/sequence/braket/lower.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";
import { groundState } from "./backends.js";
import { bitstrings, heaviestSets, heaviestSetWeight, quboOptimum, withinRadius } from "./brute-force.js";

const graphOf = (edges) => new DataGraph(edges.split(" ").map((edge) => [...edge]));
const STAR = "0a 0b 0c 0d 0e 0f 0g";
const FRUSTRATED = [
  [-3, 2, 2, 0],
  [0, -1, -3, 1],
  [0, 0, -2, 2],
  [0, 0, 0, -3],
];

/** The values that the disks' heaviest sets and the real atoms' ground state decode to. */
async function decodedValues(encoding) {
  const { atoms, blockadeRadiusUm, sequence } = encoding;
  const sets = heaviestSets(
    atoms.map(({ weight }) => weight),
    withinRadius(atoms, blockadeRadiusUm),
  );
  const valuesOf = async (shots) => {
    const { raw, evaluate } = await decode(encoding, Object.fromEntries(shots.map((bits) => [bits, 1])));
    return [...new Set(Array.from(raw.counts.keys(), (bits) => evaluate(bits) + 0))];
  };
  return { ideal: await valuesOf(sets), real: await valuesOf([groundState(sequence)]) };
}

test("any QUBO decodes to its optimum, under ideal disks and under the real interactions", async () => {
  const entry = fc.integer({ min: -3, max: 3 });
  const triangle = (size) =>
    fc
      .array(entry, { minLength: size * size, maxLength: size * size })
      .map((entries) =>
        Array.from({ length: size }, (_, i) =>
          Array.from({ length: size }, (_, j) => (j < i ? 0 : entries[i * size + j])),
        ),
      );
  const check = async (matrix, seed) => {
    const encoding = await encode("qubo", matrix, { method: "exact", device: new MockDevice(), seed });
    const optimum = [quboOptimum(matrix).value + 0];
    expect(encoding).toMatchObject({ isExact: true, isFaithful: true });
    expect(await decodedValues(encoding)).toEqual({ ideal: optimum, real: optimum });
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(1, 3, 4, 4).chain(triangle), fc.nat(), check), {
    seed: 1,
    numRuns: 8,
  });
});

test("a graph that is not planar gets unweighted gadgets on a device with no map", async () => {
  const graph = graphOf("ap pq qx ay az bx by bz cx cy cz");
  const encoding = await encode("mis", graph, { device: new AnalogDevice(), method: "exact", seed: 1 });
  expect(encoding.atoms.every(({ weight }) => weight === 1)).toBe(true);
  expect(encoding.sequence.hardwareViolations).toEqual([]);
  expect(await decodedValues(encoding)).toEqual({ ideal: [4], real: [4] });
  expect(drawEncoding(encoding)).toMatch(/variables \(\d\).*crossings \(6\)/s);
});

test("nodes with the same neighbours share an atom", async () => {
  const graph = graphOf("ax ay az bx by bz cx cy cz");
  graph.nodeWeights = [1, 2, 1, 1, 2, 2];
  const encoding = await encode("mis", graph, { seed: 1 });
  expect(encoding.atoms.map(({ weight }) => weight)).toEqual([5, 4]);
  expect(await decodedValues(encoding)).toEqual({ ideal: [5], real: [5] });
});

test("a device that takes no new layout gets atoms on its calibrated traps", async () => {
  const device = new AnalogDevice().with({ acceptsNewLayouts: false });
  const graph = graphOf("ab bc cd de ea");
  const encoding = await encode("mis", graph, { device, seed: 1 });
  expect(encoding.sequence.hardwareViolations).toEqual([]);
  expect(await decodedValues(encoding)).toMatchObject({ ideal: [heaviestSetWeight(graph)], real: [2] });
});

test("Aquila takes an encoding as it is, and its shots come back through Braket's file", async () => {
  const encoding = await encode("qubo", FRUSTRATED, { device: new AquilaDevice(), seed: 1 });
  expect(toBraket(encoding.sequence).report.interactionChange).toBeLessThan(0.02);
  const bits = [...groundState(encoding.sequence)];
  const shotResult = { preSequence: bits.map(() => 1), postSequence: bits.map((bit) => 1 - bit) };
  const file = JSON.stringify({ measurements: [{ shotMetadata: { shotStatus: "Success" }, shotResult }] });
  expect((await decode(JSON.stringify(encoding), file)).raw).toMatchObject({
    bestValue: quboOptimum(FRUSTRATED).value,
    optimalShare: 1,
  });
});

test("decode matches atoms by name in any order, and refuses shots of something else", async () => {
  const encoding = await encode("mis", graphOf("ab bc cd bd"), { seed: 1 });
  const about = { durationNs: 100, engine: { name: "lab" } };
  const shuffled = Results.fromCounts({ "0011": 3 }, { ...about, atoms: ["b", "d", "a", "c"] });
  for (const results of [
    shuffled,
    JSON.stringify(shuffled),
    writePulserResults(shuffled),
    new Map([["1010", 3]]),
  ])
    expect(await decode(encoding, results)).toMatchObject({
      selected: ["a", "c"],
      shots: 3,
      isOptimal: true,
    });
  await expect(decode(encoding, { 101: 1 })).rejects.toThrow(/4 atoms, got the key "101"/);
  await expect(decode(encoding, {})).rejects.toThrow(/no shots/);
  await expect(
    decode(encoding, Results.fromCounts({ "0011": 3 }, { ...about, atoms: [..."abcz"] })),
  ).rejects.toThrow(/no atom "d"/);
  const damaged = { ...encoding.toJSON(), atoms: encoding.atoms.slice(1) };
  await expect(decode(damaged, { 101: 1 })).rejects.toThrow(/names an atom beyond/);
  await expect(decode({ ...damaged, version: 2 }, {})).rejects.toThrow(/Update rydkit/);
});

test("spins, an offset and the reductions survive the file", async () => {
  const graph = graphOf("ab ac ad bc bd cd de");
  graph.nodeWeights = [0.5, -1, 0, 0.25, 0.5];
  graph.replaceAttributes({ vartype: "SPIN", offset: 10 });
  const energy = (bits) => {
    const spin = (id) => 2 * bits[graph.nodes().indexOf(id)] - 1;
    const fields = graph.reduceNodes((sum, id, { weight }) => sum + weight * spin(id), 10);
    return graph.reduceEdges((sum, _edge, _attributes, u, v) => sum + spin(u) * spin(v), fields);
  };
  const encoding = await encode("qubo", graph, { reduce: true, seed: 1 });
  const solution = await decode(JSON.stringify(encoding), { [groundState(encoding.sequence)]: 1 });
  expect(solution).toMatchObject({
    offset: 10,
    reduced: ["e"],
    raw: { bestValue: Math.min(...bitstrings(5).map(energy)) },
  });
  expect(energy(solution.spins.map((spin) => (spin + 1) / 2))).toBe(solution.value);
});

test("emulated atoms beat chance, and random bits are said not to", async () => {
  const encoding = await encode("mis", graphOf(STAR), { seed: 1 });
  const run = await decode(
    encoding,
    await new LocalEmulator({ seed: 1, numShots: 100 }).run(encoding.sequence),
  );
  expect(run).toMatchObject({ value: 7, beatsChance: true, warnings: [] });
  expect(run.raw.optimalShare).toBeGreaterThan(0.5);
  const noise = await decode(
    encoding,
    Object.fromEntries(bitstrings(encoding.atoms.length).map((bits) => [bits, 25])),
  );
  expect(noise).toMatchObject({ beatsChance: false, annealing: { value: 7 } });
  expect(noise.warnings).toContainEqual(expect.stringContaining("no better than chance"));
});

test("a drive of the user's own is played with the weights' map", async () => {
  const graph = graphOf("ab");
  graph.nodeWeights = [1, 4];
  const drive = new Drive({
    amplitude: new Constant(100, 0.1),
    detuning: new Ramp(100, -0.2, 0.6),
  });
  const { sequence } = await encode("mis", graph, { drive, seed: 1 });
  const [light, map] = sampleSequence(sequence).channels;
  expect(light.detuning.at(-1) / light.amplitude.at(-1)).toBeCloseTo(6, 1);
  expect([map.detuning[0], map.detuning.at(-1) / light.detuning.at(-1), ...map.detuningWeights]).toEqual(
    [0, -1, 0.75, 0].map((value) => expect.closeTo(value, 2)),
  );
});

test("what does not fit is refused with the atoms and the area that it needs", async () => {
  const dense = Array.from({ length: 10 }, (_, i) =>
    Array.from({ length: 10 }, (_, j) => (i === j ? -40 - i : 1 + ((i * j) % 5))),
  );
  await expect(encode("qubo", dense, { method: "exact", seed: 1 })).rejects.toMatchObject({
    code: "embedding-failed",
    message: expect.stringMatching(
      /needs \d+ atoms in \d+ × \d+ µm, and AnalogDeviceWithDMM holds at most 80/,
    ),
  });
});
