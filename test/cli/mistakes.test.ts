import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { formatFixed } from "../../src/cli/text.js";
import { AnalogDevice, NoiseModel } from "../../src/index.js";
import { Pulse, Register, Sequence } from "../../src/sequence/index.js";
import { rydkit, scratchFiles } from "./harness.js";

const file = scratchFiles();
const PROGRAM = `format: rydkit/program
version: 1
variables: { time: 30 }
register: [{ id: a, x: 0, y: 0 }]
drive: { amplitude: { kind: blackman, duration: time, area: 3 } }
`;
const program = file("program.yaml", PROGRAM);
const graph = file("graph.csv", "from,to\na,b\n");
const noise = file("noise.json", new NoiseModel({ pFalseNeg: 0.1 }));
const device = file("device.json", new AnalogDevice());
const sweep = file("sweep.json", { format: "rydkit/sweep", version: 1 });

function sequenceOf(register, amplitude = () => 1) {
  const sequence = new Sequence(register, new AnalogDevice());
  sequence.declareChannel("drive", "rydberg_global");
  return sequence.add(Pulse.constantPulse(100, amplitude(sequence), 0, 0), "drive");
}
const open = file(
  "open.json",
  sequenceOf(new Register({ a: [0, 0] }), (sequence) => sequence.declareVariable("omega")),
);

test.each([
  [["run", noise], /noise.json: This is a noise model, which goes after --noise/],
  [["run", device], /This is a device, which goes after --device/],
  [["run", file("old.json", { _build: true, __module__: "pulser.sequence" })], /to_abstract_repr/],
  [["run", program, "--noise", device], /device.json: This is a device/],
  [["run", program, "--device", noise], /This is a noise model/],
  [["run", program, "--config", open], /This is a Pulser sequence/],
  [["solve", "mis", program], /This is a program, which goes to `rydkit run`/],
  [["embed", open], /This is a Pulser sequence/],
  [["draw", noise], /This is a noise model/],
  [["draw", sweep], /goes to `rydkit analyze`/],
  [["run", program, "--noise", file("bad.json", { noise_types: 3 })], /noise_types/],
  [["run", open], /"omega"\. Add --var NAME=VALUE/],
  [["run", program, "--phase-convention", "simulator"], /this is a program/],
  [["embed", file("negative.json", "[[0, -1], [-1, 0]]")], /negativeCouplings is --negative-couplings/],
])("a misplaced file or a missing value gets the remedy %#", async (args, message) => {
  expect(await rydkit(args)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
});

test.each([
  [["compile", program, "--max-interaction-change", "0.1"], /needs '--to braket'/],
  [["run", program, "--max-waveform-change", "0.1"], /needs '--remote braket'/],
  [["run", program, "--bucket", "results"], /needs '--remote braket'/],
  [["run", program, "--detach"], /needs '--remote'/],
  [["solve", "mis", graph, "--negative-couplings", "ignore"], /is for a QUBO/],
  [["draw", graph, "--scale", "3"], /\.png/],
  [["run", program, "-o", file("both"), "--report", file("both")], /the same file/],
])("an option that would have no effect is wrong usage %#", async (args, message) => {
  expect(await rydkit(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("no output overwrites an input, under any of its names", async () => {
  const link = file("link.svg");
  symlinkSync(program, link);
  for (const args of [
    ["run", program, "-o", program],
    ["run", program, "--report", link],
    ["run", program, "--noise", noise, "-o", noise],
    ["compile", program, "-o", link],
    ["draw", program, "-o", link],
    ["sweep", program, "--vary", "time=20,30", "-o", program],
    ["solve", "mis", graph, "-o", graph],
    ["embed", graph, "-o", graph],
  ]) {
    expect(await rydkit(args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/overwrite the input/),
    });
  }
  expect(readFileSync(program, "utf8")).toBe(PROGRAM);
});

test("results that JSON cannot hold are refused before the run", async () => {
  const large = file("large.json", sequenceOf(Register.square(5, { spacing: 6 })));
  const run = await rydkit(["run", large, "--observe", "probabilities", "-o", file("large-results.json")]);
  expect([run.status, run.stderr]).toEqual([1, expect.stringMatching(/33554432 numbers/)]);
  expect(existsSync(file("large-results.json"))).toBe(false);
});

test("trajectories without noise get a warning", async () => {
  expect((await rydkit(["run", program, "--trajectories", "5"])).stderr).toMatch(/no effect without --noise/);
});

test("what rounds to 0 has no sign", () => {
  expect([-1e-9, -0.00006, -10].map((value) => formatFixed(value, 4))).toEqual([
    "0.0000",
    "-0.0001",
    "-10.0000",
  ]);
});
