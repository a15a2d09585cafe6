import fc from "fast-check";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import * as draw from "../../src/draw/index.js";
import { shortenApart } from "../../src/draw/markup.js";
import { Results } from "../../src/emulators/results/results.js";
import { range } from "./gallery.js";
import { axisOf, elementsOf, marked, named, textsOf } from "./svg.js";

const resultsOf = (fields) =>
  Results.fromJSON({
    format: "rydkit/results",
    version: 1,
    atoms: ["a", "b"],
    durationNs: 2000,
    engine: { name: "test" },
    counts: { "01": 25, "10": 75 },
    ...fields,
  });
const barsOf = (svg) => named(svg, "rect").filter(({ text }) => text !== "");

test("a histogram's bars are shares, most frequent first, with binomial errors", () => {
  const svg = draw.drawHistogram(resultsOf({}));
  const share = axisOf(svg, "x");
  const ends = barsOf(svg).map(({ text, attributes: { x, width } }) => [text, share(+x + +width)]);
  expect(ends).toEqual([
    ["10: 75", expect.closeTo(75, 1)],
    ["01: 25", expect.closeTo(25, 1)],
  ]);
  expect(share(marked(svg, "error bars")[0].children[0].attributes.x2)).toBeCloseTo(
    75 + Math.sqrt(75 * 0.25),
    1,
  );
});

test("a histogram of 80 atoms draws strips, and says what it leaves out", () => {
  const counts = new Map(range(20, (k) => [range(80, (atom) => Number(atom === k)).join(""), 5]));
  const svg = draw.drawHistogram(counts);
  expect(barsOf(svg)).toHaveLength(16);
  expect(textsOf(svg)).toEqual(
    expect.arrayContaining(["Atom (dark is 1)", "Shots: 100. Not shown: 4 more, with 20%."]),
  );
  expect(() => draw.drawHistogram({ "0<": 1 })).toThrow(/by bitstring/);
  expect(() => draw.drawHistogram({ "01": -1 })).toThrow(/count of "01"/);
});

test("the largest probabilities keep their values and their order of bits", () => {
  const probabilities = range(32, (index) => (index === 0b10010 ? 0.38 : 0.02));
  const svg = draw.drawObservable(
    resultsOf({ atoms: [..."abcde"], counts: {}, probabilities: [probabilities] }),
    "probabilities",
  );
  expect(barsOf(svg)[0].text).toBe("10010: 0.38");
  expect(textsOf(svg)).toContain("38%");
});

test("an observable is drawn against ns, with its standard errors", () => {
  const results = resultsOf({
    times: [0, 0.25, 1],
    energy: [0, -3, -8],
    standardErrors: { energy: [0, 0.5, 1] },
  });
  const svg = draw.drawObservable(results, "energy");
  const { x1, y1 } = marked(svg, "error bars")[0].children[1].attributes;
  expect([axisOf(svg, "x")(x1), axisOf(svg, "y")(y1)]).toEqual([
    expect.closeTo(500, 0),
    expect.closeTo(-3.5, 2),
  ]);
  expect(textsOf(svg)).toContain("Energy (rad/µs)");
});

test.each([[[1]], [[0.5, 1]]])("every kind of observable is drawn at the times %j", (times) => {
  const values = {
    bitstrings: { "01": 3 },
    occupation: [0.1, 0.2],
    correlation: [
      [0.1, 0],
      [0, 0.2],
    ],
    probabilities: [0.7, 0.2, 0.1, 0],
    "energy-variance": 2,
    fidelity: 1,
    expectation: { re: 1, im: -1 },
    "entanglement-entropy": 0,
    callback: range(12),
  };
  const observables = Object.entries(values).map(([kind, value]) => ({
    kind,
    tag: `my ${kind}`,
    times,
    values: times.map(() => value),
  }));
  const svg = draw.drawResults(resultsOf({ observables }));
  expect(textsOf(svg)).toEqual(expect.arrayContaining(observables.map(({ tag }) => tag)));
  expect(svg).not.toMatch(/NaN|undefined/);
});

test("a connected correlation has the product of the occupations taken away", () => {
  const svg = draw.drawCorrelation(
    [
      [0.5, 0],
      [0, 0.4],
    ],
    { connected: true },
  );
  const cells = elementsOf(svg).find(({ attributes }) => attributes["aria-label"] === "text").children;
  expect(cells.map(({ text }) => text)).toEqual(["0.25", "−0.2", "−0.2", "0.24"]);
});

test("a report refers to nothing outside, and keeps users' text as text", () => {
  const hostile = '</title><script>alert(1)</script><img src="x">';
  const results = resultsOf({
    atoms: [hostile, "b"],
    engine: { name: hostile },
    warnings: [hostile],
    observables: [{ kind: "occupation", tag: hostile, times: [1], values: [[0.1, 0.9]] }],
  });
  const { document } = parseHTML(
    draw.resultsReport(results, { title: hostile, input: hostile, remote: hostile }),
  );
  expect(document.querySelectorAll("script, img, link, [src], [href]")).toHaveLength(0);
  expect(document.querySelectorAll(".wide svg")).toHaveLength(2);
  expect(document.querySelector("h1").textContent).toBe(hostile);
});

test("a map over time keeps to the run's duration", () => {
  const occupation = [0, 0.5, 1].map((value) => range(10, () => value));
  const svg = draw.drawObservable(
    resultsOf({ atoms: range(10, String), counts: {}, durationNs: 1084, times: [0, 0.5, 1], occupation }),
    "occupation",
  );
  const { x, width } = elementsOf(svg).find(
    ({ attributes }) => attributes["aria-label"] === "frame",
  ).attributes;
  expect([+x, +x + +width].map(axisOf(svg, "x"))).toEqual([expect.closeTo(0, 0), expect.closeTo(1084, 0)]);
});

test("correlations say how many of their times are shown", () => {
  const at = (count) =>
    resultsOf({
      times: range(count, (k) => (k + 1) / count),
      correlation: range(count, (k) => range(2, () => [k / count, 0])),
    });
  expect(draw.drawObservable(at(11), "correlation")).toContain("Shown: 4 of the 11 times.");
  expect(draw.drawObservable(at(4), "correlation")).not.toContain("Shown");
  expect(draw.drawCorrelation(at(11))).toContain("the latest of the 11 times");
});

test("shortened names still differ, and fit", () => {
  expect(shortenApart(["a", "detector_north_wing_1", "detector_north_wing_2"], 12)).toEqual([
    "a",
    "…orth_wing_1",
    "…orth_wing_2",
  ]);
  const name = fc.array(fc.constantFrom("a", "b", "long_common_part"), { maxLength: 5 });
  fc.assert(
    fc.property(fc.uniqueArray(name.map((parts) => parts.join(""))), (names) => {
      const short = shortenApart(names, 12);
      return new Set(short).size === names.length && short.every(({ length }) => length <= 12);
    }),
    { seed: 1 },
  );
});
