import { expect, test } from "vitest";
import { z } from "zod";
import { checkDocument, showValue } from "../../src/input/check.js";

const schema = z.strictObject({
  shots: z.int().positive().default(5),
  points: z.array(z.object({ x: z.number() })).optional(),
});

test("gives the value with its defaults", () => {
  expect(checkDocument(schema, {}, "options")).toEqual({ shots: 5 });
});

test.each([
  [{ shots: -1 }, /^Invalid options: shots: .*>0, got -1\.$/],
  [{ shots: "3" }, /shots: expected number, got "3"/],
  [{ shot: 3 }, /Unrecognized key: "shot"/],
  [{ points: [{ x: 1 }, {}] }, /points\[1\]\.x: missing \(expected number\)/],
  [{ points: [{ x: Number.NaN }] }, /points\[0\]\.x: expected number, got NaN/],
])("names the culprit of %j", (value, message) => {
  expect(() => checkDocument(schema, value, "options")).toThrow(message);
});

test("lists eight problems, and keeps them all as data", () => {
  expect(() => checkDocument(schema, { points: new Array(20).fill({}) }, "file")).toThrow(
    expect.objectContaining({
      code: "malformed-input",
      message: expect.stringMatching(/points\[7\].*\n {2}- and 12 more$/),
      data: { problems: expect.objectContaining({ length: 20 }) },
    }),
  );
});

test("blames the alternative that was meant", () => {
  expect(() => checkDocument(z.union([z.string(), schema]), { shots: 0 }, "options")).toThrow(/: shots: /);
});

test("shows values briefly", () => {
  expect([[1, 2], {}, null, "a\n", () => 1].map(showValue)).toEqual([
    "a list of 2",
    "an object",
    "null",
    '"a\\n"',
    "a function",
  ]);
  expect(showValue("x".repeat(999))).toHaveLength(41);
});
