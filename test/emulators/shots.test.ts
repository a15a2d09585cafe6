import fc from "fast-check";
import { expect, test } from "vitest";
import { Results } from "../../src/emulators/results/results.js";

test("counts need no more than themselves", () => {
  expect(Results.fromCounts({ "01": 2 }, { atoms: ["b", "a"] })).toMatchObject({ shots: 2, durationNs: 0 });
  expect(Results.fromCounts(new Map([["011", 1]])).atoms).toEqual(["0", "1", "2"]);
});

test.each([
  [() => Results.fromCounts(undefined), /counts/],
  [() => Results.fromCounts({}), /atoms must be given/],
  [() => Results.fromCounts({ "0": 1 }, null), /expected an object/],
  [() => Results.fromCounts({ "0": 1 }, { engine: null }), /engine/],
  [() => Results.fromCounts({ "0": 1 }, { atom: ["a"] }), /unknown field "atom"/],
  [() => Results.fromShots(["01", "0"]), /orderedShots\[1\]\.bits: expected 2 of/],
  [() => Results.fromShots(["01"]).postSelect({ maxEmptySites: -1 }), /maxEmptySites/],
  [() => Results.fromCounts({ "0": 1 }).postSelect(), /only counts/],
])("a wrong call is refused (%#)", (call, message) =>
  expect(call).toThrow(
    expect.objectContaining({ name: "RydkitError", message: expect.stringMatching(message) }),
  ),
);

test("the user chooses which shots count, and the warnings follow", () => {
  const all = Results.fromShots(["11", "-1", "--", { bits: "10", fault: "failed" }, "1?"], {
    warnings: ["w"],
  });
  expect([all.shots, all.warnings]).toEqual([1, ["w", expect.stringMatching(/2 failed and 2 began/)]]);
  const loose = all.postSelect({ maxEmptySites: 1 });
  expect(Object.fromEntries(loose.final("bitstrings"))).toEqual({ "11": 1, "01": 1 });
  expect(loose.warnings.join("|")).toMatch(
    /^w\|[^|]*2 failed and 1 began[^|]*\|[^|]*1 are counted with empty/,
  );
  expect(all.postSelect(() => true).shots).toBe(4);
});

test("no choice and no saving loses a shot", () => {
  const bits = fc.string({ unit: fc.constantFrom(..."01-?"), minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(fc.array(bits, { minLength: 1 }), fc.nat(3), (shots, maxEmptySites) => {
      const first = Results.fromShots(shots);
      const again = Results.fromJSON(JSON.stringify(first.postSelect({ maxEmptySites })));
      expect(again.orderedShots.map((shot) => shot.bits)).toEqual(shots);
      expect(again.postSelect().toJSON()).toEqual(first.toJSON());
    }),
    { seed: 1, numRuns: 30 },
  );
});
