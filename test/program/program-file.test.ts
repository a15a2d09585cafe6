import { expect, test } from "vitest";
import { z } from "zod";
import { MockDevice } from "../../src/devices/built-in.js";
import { Drive } from "../../src/program/drive.js";
import { QuantumProgram } from "../../src/program/program.js";
import { programToDocument, readProgram, writeProgram } from "../../src/program/program-file.js";
import { programJsonSchema } from "../../src/program/program-schema.js";
import { Register } from "../../src/program/register.js";
import { Constant } from "../../src/program/waveforms/linear.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";
import { randomProgram } from "./helpers.js";

const FILE = `
format: rydkit/program
version: 1
variables: { omega: 0.2, T: 6 / omega }
register:
  - { id: 10, x: 0, y: 0 }
  - { id: "2", x: 5 omega, y: 0, z: 1 }
drive:
  - amplitude: { kind: formula, duration: T, formula: omega sin(pi t / T)^2 }
    detuning: { kind: ramp, duration: T, initialValue: -1, finalValue: 0.5 }
    weightedDetunings:
      - weights: { 10: 2 omega }
        waveform: { kind: constant, duration: T, value: -0.3 }
  - amplitude: { kind: interpolated, duration: 1, values: [0, omega, 0] }
    phase: pi / 2
`;

test("variables reach every numeric field, and can be replaced", () => {
  const { register, drive } = readProgram(FILE, { variables: { omega: "1 / 10" } });
  expect([...register.qubits]).toEqual([
    ["10", [0, 0, 0]],
    ["2", [0.5, 0, 1]],
  ]);
  expect([drive.duration, drive.amplitude.evaluate(30), drive.parts[1].phase]).toEqual([
    61,
    0.1,
    Math.PI / 2,
  ]);
  expect(drive.weightedDetunings[0].weights.get("10")).toBe(0.2);
  expect(readProgram(FILE).drive.duration).toBe(31);
  expect(readProgram(FILE, { variables: new Map([["T", 4]]) }).drive.duration).toBe(5);
  expect(() => readProgram(FILE, { variables: { omga: 1 } })).toThrow(/no variable "omga".*omega, T/);
});

test.each(["json", "yaml"])("a program written as %s compiles to the same sequence", (format) => {
  const device = new MockDevice();
  const played = (program) =>
    sampleSequence(program.compileTo(device)).channels.map(
      ({ amplitude, detuning, phase, detuningWeights }) =>
        [amplitude, detuning, phase, detuningWeights].join(";"),
    );
  for (const program of [
    readProgram(FILE),
    ...Array.from({ length: 12 }, (_, seed) => randomProgram(seed, device)),
  ]) {
    const copy = readProgram(new TextEncoder().encode(writeProgram(program, { format })));
    expect(programToDocument(copy)).toEqual(programToDocument(program));
    expect(played(copy)).toEqual(played(program));
  }
});

test("ids keep their order and type", () => {
  const ids = [10, "2", "true", "1e3", "a: b", "null", ""];
  const register = new Register(new Map(ids.map((id, k) => [id, [k, 0]])));
  const text = writeProgram(new QuantumProgram(register, new Drive({ detuning: new Constant(1, 1) })), {
    format: "yaml",
  });
  expect(programToDocument(readProgram(text)).register.map(({ id }) => id)).toEqual(ids);
});

test("the JSON Schema takes what is written, and refuses a stray key", () => {
  const schema = z.fromJSONSchema(programJsonSchema());
  const document = programToDocument(readProgram(FILE));
  expect(schema.safeParse(document).success).toBe(true);
  document.drive[0].detuning.start = 1;
  expect(schema.safeParse(document).success).toBe(false);
});

test("a subclass is not written as its parent", () => {
  class Wavy extends Constant {
    function = Math.cos;
  }
  const program = new QuantumProgram(Register.line(1), new Drive({ detuning: new Wavy(1, 1) }));
  expect(() => writeProgram(program)).toThrow(/cannot hold the waveform Wavy/);
});

test.each([
  ["rydkit/program", "rydkit/results", /not a program file/],
  ["version: 1", "version: 2", /Update rydkit/],
  ["kind: ramp", "kind: slope", /drive\[0\].detuning.kind.*ramp.*got "slope"/],
  ["\nformat", "```yaml\nformat", /Markdown fence/],
  ["format: ", "format:\u00a0", /no-break space/],
  ["initialValue", "initial_value", /initial_value/],
  ["duration: 1,", "duration: -1,", /at drive\[1\].amplitude.*0 or more/],
  ["[0, omega, 0]", "[0, omga, 0]", /at drive\[1\].amplitude.values\[1\].*omga is not defined/],
  ["[0, omega, 0]", "[0, -omega, 0]", /at drive\[1\].*cannot be negative/],
  ["{ 10: 2", "{ 11: 2", /names the atom "11"/],
  ['id: "2"', "id: 10", /register\[1\].*used twice/],
  ['id: "2"', 'id: "10"', /given twice/],
  ["omega: 0.2,", "omega: 0.2, sin: 1,", /cannot name a variable/],
  ["formula, duration: T", "formula, duration: 2 T", /Rename the variable/],
  ["value: -0.3", "value: -0,3", /"3"/],
  ["value: -0.3", "value: .nan", /waveform.value/],
])("%s changed to %s is refused", (from, to, message) => {
  expect(() => readProgram(FILE.replace(from, to))).toThrow(message);
});
