import { expect, test } from "vitest";
import {
  drawConstellation,
  drawLevelDiagram,
  drawPolesAndZeros,
  drawRegister,
} from "../../src/draw/index.js";
import { Cell, Sensor } from "../../src/physics/index.js";
import { Register3D } from "../../src/sequence/index.js";
import { axisOf, marked as groupsOf, named, textsOf } from "./svg.js";

const marked = (svg, description) =>
  groupsOf(svg, description).flatMap(({ children }) => children.filter(({ name }) => name !== "marker"));

test("a level diagram has each level, field and decay, and keeps labels as text", () => {
  const lambda = new Sensor(3)
    .addCoupling([0, 1], { rabiFrequency: 2, detuning: [0, 1], label: "<probe>" })
    .addCoupling([2, 1], { rabiFrequency: 5, detuning: 0 })
    .addDecoherence([1, 0], 6)
    .addTransitBroadening(0.1);
  const svg = drawLevelDiagram(lambda);
  expect(["level", "field", "decay"].map((kind) => marked(svg, kind).length)).toEqual([3, 2, 1]);
  expect(svg).toContain("&lt;probe&gt;: Ω 2, Δ scanned");

  const [ground, excited] = [
    [5, 0, 0.5, "all"],
    [5, 1, 1.5, "all"],
  ];
  const cell = drawLevelDiagram(
    new Cell("Rb87", [ground, excited]).addBeam([ground, excited], {
      eField: 1,
      detuning: 0,
      polarization: [1, 0, 0],
    }),
  );
  expect(["level", "field"].map((kind) => marked(cell, kind).length)).toEqual([6, 4]);
  expect(textsOf(cell)).toEqual(expect.arrayContaining(["5P3/2", "−3/2"]));
});

test("poles and zeros are marked", () => {
  const svg = drawPolesAndZeros({
    poles: [
      { re: -5e5, im: 0 },
      { re: -3e7, im: 2e7 },
      { re: -3e7, im: -2e7 },
    ],
    zeros: [{ re: 4e6, im: 0 }],
  });
  expect(["pole", "zero"].map((kind) => marked(svg, kind).length)).toEqual([3, 1]);
  expect(svg).toContain("pole at −30 − 20i");
});

test("one outlier does not shrink a constellation", () => {
  const sentSymbols = { re: [1, -1, 1, -1, 1], im: [1, 1, -1, -1, 1] };
  const svg = drawConstellation({
    sentSymbols,
    constellation: { re: [1.1, -1, 0.9, -1, 5000], im: sentSymbols.im },
  });
  const x = axisOf(svg, "x");
  expect(x(200) - x(0)).toBeLessThan(2);
  expect(marked(svg, "outlier")).toHaveLength(1);
  expect(textsOf(svg)).toContain("1 far outside, up to 5000");
});

test("a cube's picture joins its neighbours and takes colours", () => {
  const cube = Register3D.cubic(2, { spacing: 5, prefix: "q" });
  const svg = drawRegister(cube, { blockadeRadius: 6, colors: { q3: "#d55e00" } });
  // Twelve edges and one coloured atom, in each of four views.
  expect(marked(svg, "blockade")).toHaveLength(48);
  expect(named(svg, "circle").filter(({ attributes }) => attributes.fill === "#d55e00")).toHaveLength(4);
  expect(() => drawRegister(cube, { colors: { q3: 'red" onload="' } })).toThrow(/colour/);
  expect(() => drawRegister(cube, { edges: true })).toThrow(/blockadeRadius/);
});
