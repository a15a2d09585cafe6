import { expect, test } from "vitest";
import { isBraketProgram } from "../../../src/sequence/braket/format.js";
import { toBraket } from "../../../src/sequence/braket/lower.js";
import { fromBraket } from "../../../src/sequence/braket/read.js";
import { sampleSequence } from "../../../src/sequence/sampling/sampler.js";
import { asymmetric, braketFile, MIXED_FILE } from "./programs.js";

const LEGAL = { times: [0, 100, 200], amplitude: [0, 10, 0] };

test("a written program is read back and written the same", () => {
  const { program } = toBraket(asymmetric());
  const { sequence, violations } = fromBraket(JSON.stringify(program));
  expect([sequence.device.name, violations, isBraketProgram(program)]).toEqual(["Aquila", [], true]);
  expect(toBraket(sequence).program).toEqual(program);
});

test("empty sites hold no atom, and each atom feels its own local detuning of either sign", () => {
  const { sequence, warnings } = fromBraket(MIXED_FILE);
  const { atoms, channels } = sampleSequence(sequence);
  const felt = (ns) =>
    atoms.map((_, atom) =>
      channels.reduce((sum, each) => sum + each.detuning[ns] * (each.detuningWeights?.[atom] ?? 1), 0),
    );
  const wanted = (global, local) =>
    [0.2, 0.9, 0].map((weight) => expect.closeTo(global + weight * local, 10));
  expect(atoms).toEqual(["0", "2", "3"]);
  expect(felt(200)).toEqual(wanted(-2 + (7 * 100.5) / 200, 8));
  expect(felt(500)).toEqual(wanted(9, -12 + (12 * 50.5) / 150));
  expect(channels[0].phase[300]).toBeCloseTo(2 * Math.PI - 1.1, 12);
  expect(warnings.join(" ")).toMatch(/empty sites: 1 of 4.*documented sign/);
});

test("times between nanoseconds keep the area", () => {
  const { sequence } = fromBraket(braketFile({ times: [0, 60.25, 200], amplitude: [0, 10, 0] }));
  expect(sampleSequence(sequence).channels[0].amplitude.reduce((sum, value) => sum + value)).toBeCloseTo(
    1000,
    9,
  );
});

test.each([
  [{ detuning: [0, 2.1168001, 0] }, ["off-grid"]],
  [{ detuning: [0, 2.1168002, 0] }, []],
  [{ amplitude: [4, 10, 4], phase: [1, 1, 1] }, ["nonzero-end", "nonzero-end", "nonzero-end"]],
  [
    { times: [0, 20, 200] },
    ["duration-too-short", "slew-too-fast", "duration-too-short", "duration-too-short"],
  ],
  [{ amplitude: [0, 16, 0] }, ["amplitude-too-high"]],
  [
    {
      sites: [
        [0, 0],
        [9, 1],
      ],
    },
    ["rows-too-close"],
  ],
  [
    {
      sites: [
        [0, 0],
        [3, 0],
      ],
      filling: [1, 0],
    },
    ["atoms-too-close"],
  ],
  [
    {
      sites: [
        [0, 0],
        [80, 0],
      ],
    },
    ["register-too-large"],
  ],
  [{ times: [0, 100, 4001] }, ["sequence-too-long"]],
])("%j breaks %j, and is still read", (changes, codes) => {
  expect(fromBraket(braketFile({ ...LEGAL, ...changes })).violations.map(({ code }) => code)).toEqual(codes);
});

test("numbers for texts, the old key and a missing header read the same", () => {
  const { setup, hamiltonian } = JSON.parse(JSON.stringify(MIXED_FILE), (_, value) =>
    typeof value === "string" && /^-?\d/.test(value) ? Number(value) : value,
  );
  const old = {
    setup,
    hamiltonian: { drivingFields: hamiltonian.drivingFields, shiftingFields: hamiltonian.localDetuning },
  };
  expect(fromBraket(old).sequence.toJSON()).toEqual(fromBraket(MIXED_FILE).sequence.toJSON());
});

test.each([
  [braketFile({ ...LEGAL, times: [0, 200, 100] }), /times must increase/],
  [braketFile({ ...LEGAL, times: [5, 100, 200] }), /starts at 5 ns/],
  [braketFile({ ...LEGAL, times: [0, 1e9, 2e9] }), /must be in seconds/],
  [braketFile({ ...LEGAL, amplitude: [0, 1] }), /3 times for 2 values/],
  [braketFile({ ...LEGAL, amplitude: [0, -1, 0] }), /amplitude is negative/],
  [braketFile({ ...LEGAL, amplitude: [0, "x", 0] }), /values\[1\]: expected a decimal number/],
  [braketFile({ ...LEGAL, filling: [0] }), /no site is filled/],
  [braketFile({ ...LEGAL, filling: [1, 1] }), /1 sites, but the filling has 2/],
  [braketFile({ ...LEGAL, local: [0, -1, 0], weights: [2] }), /pattern leaves/],
  [{ braketSchemaHeader: { name: "braket.ir.openqasm.program" } }, /only braket.ir.ahs.program can run/],
  ["null", /expected an object/],
])("a malformed program is refused (%#)", (document, message) => {
  expect(() => fromBraket(document)).toThrow(message);
});
