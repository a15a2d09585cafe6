import { expect, test } from "vitest";
import { roundPoint } from "../../src/devices/coordinates.js";
import { compile } from "../../src/program/compiler/compile.js";
import { roundToSum } from "../../src/program/compiler/round-to-sum.js";
import { programFromDocument } from "../../src/program/program-file.js";
import recorded from "./fixtures/qoolqit.json" with { type: "json" };
import { DEVICES } from "./helpers.js";

/** Matches the same structure with numbers equal to eight digits, so whole ns must be equal. */
function nearly(value, key = "") {
  if (Array.isArray(value)) return value.map((item) => nearly(item));
  if (typeof value === "object")
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, nearly(item, name)]));
  if (typeof value !== "number" || key === "duration") return value;
  return expect.closeTo(value, 8 - Math.ceil(Math.log10(Math.abs(value) + 1)));
}

test.each(recorded.cases)(
  "case %# on $device gives QoolQit's sequence",
  ({ device, options, register, drive, sequence }) => {
    const program = programFromDocument({ format: "rydkit/program", version: 1, register, drive });
    const written = JSON.parse(
      JSON.stringify(compile(program, new DEVICES[device](), { ...options, maxDriftRad: Infinity }).sequence),
    );
    const { channels, operations, layout } = written;
    // Pulser sorts a map's traps and rounds them to six decimals.
    for (const { traps } of operations.flatMap((step) => step.detuning_map ?? [])) {
      for (const trap of traps) [trap.x, trap.y] = roundPoint([trap.x, trap.y]);
      traps.sort((a, b) => a.x - b.x || a.y - b.y);
    }
    const traps = layout?.coordinates.length ?? 0;
    expect({ channels, register: written.register, operations, traps }).toEqual(nearly(sequence));
  },
);

test("by default, only drives that QoolQit rounds by much are played otherwise", () => {
  const changed = recorded.cases.filter(({ device, options, register, drive }) => {
    const program = programFromDocument({ format: "rydkit/program", version: 1, register, drive });
    return compile(program, new DEVICES[device](), options).report.rounding.samples === "means";
  });
  expect([changed.length, recorded.cases.length]).toEqual([4, 53]);
});

test.each(recorded.roundToSum)("roundToSum(%j) is QoolQit's", (values, rounded) => {
  expect(roundToSum(values)).toEqual(rounded);
});
