import { expect, test } from "vitest";
import {
  AnalogDevice,
  availableDefaultDevices,
  DataGraph,
  Results,
  solveMis,
  WeightedAnalogDevice,
} from "../../src/index.js";
import { annealer, scripted } from "./backends.js";
import { heaviestSetWeight, isIndependent } from "./brute-force.js";

const graphOf = (edges) => new DataGraph(edges.split(" ").map((edge) => [...edge]));

function weighted(graph, weights) {
  graph.nodeWeights = weights;
  return graph;
}

test("the emulator's most frequent shot is the largest set, by the graph's own ids and order", async () => {
  const progress = [];
  const graph = new DataGraph([
    [10, 2],
    [2, 1],
    [1, 7],
    [7, 3],
    [2, 5],
    [5, 10],
    [5, 4],
  ]);
  const solution = await solveMis(graph, {
    seed: 1,
    numShots: 200,
    onProgress: (done) => progress.push(done),
  });
  expect(solution).toMatchObject({
    selected: ["10", "1", "3", "4"],
    value: 4,
    isOptimal: true,
    isFaithful: true,
  });
  expect(solution).toMatchObject({ device: "AnalogDevice", shots: 200, warnings: [] });
  expect([...solution.raw.counts.keys()][0]).toBe("1010101");
  expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  expect(progress.at(-1)).toBe(1);

  const again = await solveMis(graph, { seed: 1, numShots: 200 });
  expect(again.raw.counts).toEqual(solution.raw.counts);
  const document = JSON.parse(JSON.stringify(solution));
  expect(document).toMatchObject({ format: "rydkit/solution", version: 1, value: 4, raw: { bestValue: 4 } });
  expect(Results.fromJSON(document.parts[0].results).finalBitstrings).toEqual(solution.raw.counts);
});

test("weights go through the detuning map, and a device without one is refused", async () => {
  const graph = weighted(graphOf("ab bc"), [1, 3, 1]);
  const solution = await solveMis(graph, { seed: 1 });
  expect(solution).toMatchObject({ selected: ["b"], value: 3, device: "AnalogDeviceWithDMM" });
  expect(solution.raw.optimalShare).toBeGreaterThan(0.5);
  await expect(solveMis(graph, { device: new AnalogDevice() })).rejects.toThrow(
    /AnalogDevice has none.*AnalogDeviceWithDMM/,
  );
});

test.each(availableDefaultDevices().map((device) => [device.name, device]))(
  "on %s, the sweep ends where the ground state is the optimum",
  async (_, device) => {
    const plain = graphOf("ab bc cd de ef fg bg gh");
    for (const graph of device.dmms.length > 0
      ? [plain, weighted(plain.copy(), [1, 3, 1, 2, 1, 2, 1, 1])]
      : [plain]) {
      const { raw, isFaithful, parts } = await solveMis(graph, { device, seed: 1, backend: annealer() });
      expect([raw.bestValue, isFaithful]).toEqual([heaviestSetWeight(graph), true]);
      expect(parts[0].results.durationNs).toBeLessThanOrEqual(6000);
    }
  },
);

test("raw and repaired samples are kept apart, and invalid ones never become the answer", async () => {
  const backend = scripted(() => ({ 111: 6, "010": 3, 101: 1 }));
  const { raw, repaired, selected, evaluate } = await solveMis(graphOf("ab bc"), { backend });
  expect(raw).toMatchObject({ bestValue: 2, validShare: 0.4, optimalShare: 0.1 });
  expect(repaired).toMatchObject({ bestValue: 2, validShare: 1, optimalShare: 0.7 });
  expect([selected, evaluate("111"), evaluate("010")]).toEqual([["a", "c"], null, 1]);

  const clique = graphOf("ab ac ad ae bc bd be cd ce de fa fb gc gd");
  const worst = await solveMis(clique, { seed: 1, backend: scripted(() => ({ 1111111: 5 })) });
  expect(worst.raw).toMatchObject({ bestValue: null, validShare: 0 });
  expect(isIndependent(clique, worst.selected)).toBe(true);
});

test("a better classical answer is reported and does not replace the samples'", async () => {
  const solution = await solveMis(graphOf("ab bc"), { backend: scripted(() => ({ "010": 5 })) });
  expect(solution).toMatchObject({ value: 1, isOptimal: false, greedy: { value: 2 }, exact: { value: 2 } });
  expect(solution.warnings).toEqual([expect.stringContaining("greedy")]);
});

test("components run apart, and lone nodes need no atoms", async () => {
  const graph = graphOf("ab xy bc yz zw wv");
  graph.addNode("lone");
  const backend = annealer();
  const solution = await solveMis(graph, { seed: 1, backend });
  expect(backend.runs.map(({ register }) => register.qubitIds.join(""))).toEqual(["abc", "xyzwv"]);
  expect(solution).toMatchObject({
    selected: ["a", "x", "c", "z", "v", "lone"],
    settled: ["lone"],
    shots: 10,
  });
  expect(solution.raw.optimalShare).toBe(1);
  expect(await solveMis(DataGraph.fromNodes(["only"]))).toMatchObject({
    selected: ["only"],
    shots: 0,
    isOptimal: true,
  });
});

test("own coordinates are used if they serve, and otherwise a warning says why not", async () => {
  const options = { seed: 1, backend: annealer() };
  const [{ method, program }] = (await solveMis(DataGraph.square(2, 3, { spacing: 700 }), options)).parts;
  expect(method).toBe("own-coordinates");
  expect(program.register.maxRadialDistance()).toBeCloseTo(Math.hypot(0.5, 1), 12);

  for (const [coords, reason] of [
    [
      [
        [0, 0],
        [2, 0],
        [1, 0],
      ],
      "no radius",
    ],
    [
      [
        [0, 0],
        [0.1, 0],
        [1.1, 0],
      ],
      "would not blockade",
    ],
    [
      [
        [0, 0, 0],
        [1, 0, 0],
        [1, 0, 1],
      ],
      "one plane",
    ],
  ]) {
    const path = graphOf("ab bc");
    path.coords = coords;
    const { warnings, raw } = await solveMis(path, options);
    expect([warnings, raw.bestValue]).toEqual([[expect.stringContaining(reason)], 2]);
  }
});

test("a direct layout that is not faithful says so, and is otherwise replaced by an exact one", async () => {
  const [star, options] = [graphOf("0a 0b 0c 0d 0e 0f 0g"), { seed: 1, backend: annealer() }];
  expect(await solveMis(star, { ...options, method: "direct" })).toMatchObject({
    isFaithful: false,
    warnings: [expect.stringContaining("not faithful")],
  });
  expect(await solveMis(star, options)).toMatchObject({
    isFaithful: true,
    raw: { bestValue: 7 },
    warnings: [],
  });
});

test("weights that differ by less than a map's least detuning are told apart", async () => {
  const options = { seed: 1, backend: annealer(), device: new WeightedAnalogDevice() };
  const { raw } = await solveMis(weighted(graphOf("ab"), [0.999, 1]), options);
  expect([...raw.counts.keys()]).toEqual(["01"]);
});

test("a refusal comes before any shot", async () => {
  const graph = DataGraph.line(81);
  graph.addEdges([["a", "b"]]);
  const backend = annealer();
  await expect(solveMis(graph, { backend, reduce: false, decompose: false })).rejects.toThrow(
    /at most 80 atoms/,
  );
  expect(backend.runs).toEqual([]);
});

test.each([
  [new DataGraph(), {}, /no nodes/],
  [[[0, 1]], {}, /takes a DataGraph/],
  [DataGraph.line(2), { shots: 5 }, /shots/],
  [DataGraph.line(2), { numShots: 5, backend: annealer() }, /give numShots to the backend/],
  [DataGraph.line(2), { backend: scripted(() => ({})) }, /gave none/],
  [DataGraph.line(2), { signal: AbortSignal.abort() }, /cancelled/],
  [DataGraph.line(5000), {}, /limit is 4096/],
])("refusal %#", async (graph, options, message) => {
  await expect(solveMis(graph, options)).rejects.toThrow(message);
});
