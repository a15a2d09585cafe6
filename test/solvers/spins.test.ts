import fc from "fast-check";
import { expect, test } from "vitest";
import { DataGraph, solveQubo } from "../../src/index.js";
import { annealer } from "./backends.js";
import { bitstrings } from "./brute-force.js";

function chain(fields, couplings, attributes) {
  const graph = DataGraph.fromMatrix(
    fields.map((h, i) => fields.map((_, j) => (j === i ? h : j === i + 1 ? couplings[i] : 0))),
  );
  graph.mergeAttributes(attributes);
  return graph;
}

test("a problem of spins is answered in spins, with its offset", async () => {
  const quarters = fc.integer({ min: -8, max: 8 }).map((k) => k / 4);
  const three = fc.tuple(quarters, quarters, quarters);
  const property = fc.asyncProperty(three, three, async (h, [j01, j12, offset]) => {
    const energy = (s) =>
      h[0] * s[0] + h[1] * s[1] + h[2] * s[2] + j01 * s[0] * s[1] + j12 * s[1] * s[2] + offset;
    const spinsOf = (bits) => [...bits].map((bit) => (bit === "1" ? 1 : -1));
    const graph = chain(h, [j01, j12], { vartype: "SPIN", offset });
    const solution = await solveQubo(graph, { seed: 1, backend: annealer() });
    const energies = bitstrings(3).map((bits) => energy(spinsOf(bits)));
    for (const [k, bits] of bitstrings(3).entries())
      expect(solution.evaluate(bits)).toBeCloseTo(energies[k], 12);
    expect(solution.exact.value).toBeCloseTo(Math.min(...energies), 12);
    expect(energy(solution.spins)).toBeCloseTo(solution.value, 12);
    expect(solution.selected).toEqual(solution.ids.filter((_, i) => solution.spins[i] === 1));
  });
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

test("an offset is in every value of a problem of bits", async () => {
  const solution = await solveQubo(chain([-3, -2], [4], { offset: 5 }), { seed: 1, backend: annealer() });
  expect(solution.toJSON()).toMatchObject({ selected: ["0"], value: 2, offset: 5, greedy: { value: 2 } });
  expect(solution.spins).toBeUndefined();
  await expect(solveQubo(chain([-3, -2], [4], { vartype: "INTEGER" }))).rejects.toThrow('"BINARY" or "SPIN"');
});
