import { expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";

const VERSION_1 =
  '{"format":"rydkit/qobj","version":1,"dims":[[2,3],[1]],"isSuper":false,"entries":[[4,0,0,1]]}';

test("the first version of the format is written and read", () => {
  const ket = q.basis([2, 3], [1, 1]).mul(q.complex(0, 1));
  expect(q.qsave(ket)).toBe(VERSION_1);
  expect(q.qload(VERSION_1, "qobj").equals(ket, 0)).toBe(true);
});

test("objects and results come back with every digit", async () => {
  const density = q.randDm([2, 2], { seed: 1 });
  const run = [q.sigmax(), q.basis(2), [0, 1, 3]];
  const options = { cOps: [q.sigmam()], eOps: [q.sigmap()], storeStates: true };
  const values = [
    density,
    q.spre(density),
    q.operatorToVector(density),
    q.randKet(3, { seed: 1 }).dag(),
    await q.mesolve(...run, options),
    await q.mcsolve(...run, { ...options, ntraj: 3, keepRuns: true }),
  ];
  const plain = (value) => JSON.parse(JSON.stringify(value));
  for (const value of values)
    expect(plain(q.qload(new TextEncoder().encode(q.qsave(value))))).toEqual(plain(value));
});

test.each([
  ['"version":1', '"version":2', "unsupported"],
  ["rydkit/qobj", "rydkit/program", "malformed-input"],
  ["[[4,", "[[6,", "malformed-input"],
  ["[[4,", "[[4,0,1,0],[4,", "malformed-input"],
  ["[2,3]", "[99999,99999]", "malformed-input"],
  ["false", "true", "malformed-input"],
])("a file with %s changed to %s is refused", (before, after, code) => {
  expect(() => q.qload(VERSION_1.replace(before, after))).toThrow(expect.objectContaining({ code }));
});

test("a file of another kind than the one asked for is refused", () => {
  expect(() => q.qload(VERSION_1, "evolution")).toThrow(/rydkit\/evolution/);
});
