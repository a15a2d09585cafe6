import { expect, test } from "vitest";
import { AnalogDevice, Constant, compile, Drive, QuantumProgram, Register } from "../../src/index.js";
import * as pulser from "../../src/sequence/index.js";

function violationsOf(xs) {
  const register = new Register(Object.fromEntries(xs.map((x, atom) => [`q${atom}`, [x, 0]])));
  const program = new QuantumProgram(register, new Drive({ amplitude: new Constant(68, 0.1) }));
  try {
    compile(program, new AnalogDevice(), { profile: "working-point" });
  } catch (error) {
    return error.violations.map(({ code, atoms }) => `${code} ${atoms}`);
  }
}

test("every pair that is too close is named, and every atom that is too far", () => {
  expect(violationsOf([-3, -2.5, 0, 0.2, 3, 3.7, 5])).toEqual(
    ["q2,q3", "q0,q1", "q4,q5"].map((pair) => `atoms-too-close ${pair}`),
  );
  expect(violationsOf([-19, 0, 22, 18, -22])).toEqual(["atom-too-far q2,q0,q3,q4"]);
});

test("the limit that a refusal prints passes when it is typed in", () => {
  const refusals = (amplitude) =>
    new pulser.Sequence(new pulser.Register({ q: [0, 0] }), new AnalogDevice(), { violations: "collect" })
      .declareChannel("beam", "rydberg_global")
      .add(pulser.Pulse.constantPulse(100, amplitude, 0), "beam").violations;
  const [, limit] = /at most ([\d.]+\d)/.exec(refusals(20)[0].message);
  expect(Number(limit)).toBeCloseTo(4 * Math.PI, 3);
  expect(refusals(Number(limit))).toEqual([]);
});
