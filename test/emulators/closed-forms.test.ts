import { describe, expect, test } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { estimateEngines, QuantumState } from "../../src/index.js";
import { Random } from "../../src/numerics/random.js";
import { MockDevice, NoiseModel, Register, Sequence } from "../../src/sequence/index.js";
import { square, start } from "./cases.js";

describe.each(["state-vector", "density-matrix"])("%s", (engine) => {
  const run = (sequence, options = {}) =>
    emulate(sequence, { engine, tolerance: 1e-9, observables: ["occupation", "probabilities"], ...options });

  test("a detuned atom follows Rabi's formula, between samples too", async () => {
    const ns = [0, 0.5, 123.456, 700];
    const { values } = (await run(start(1, 1).add(square(700, 9, 4), "g"), { times: { ns } })).get(
      "occupation",
    );
    ns.forEach((time, k) => {
      expect(values[k][0]).toBeCloseTo((81 / 97) * Math.sin((Math.sqrt(97) * time) / 2000) ** 2, 12);
    });
  });

  test("the phase enters with Pulser's sign", async () => {
    const sequence = [0, 0.3, -1.3].reduce(
      (grown, phase) => grown.add(square(100, 15.8, 5, phase), "g"),
      start(1, 1),
    );
    expect((await run(sequence)).final("occupation")[0]).toBeCloseTo(0.3688, 4);
  });

  test("two beams on one atom add as complex amplitudes", async () => {
    const sequence = start(1, 1, { g: "rydberg_global", l: "rydberg_local" })
      .add(square(200, 5, 0), "g")
      .add(square(200, 5, 0, Math.PI / 2), "l", { protocol: "no-delay" });
    const options = { observables: [{ kind: "fidelity", state: rotated(Math.SQRT2, Math.PI / 4) }] };
    expect((await run(sequence, options)).final("fidelity")).toBeCloseTo(1, 12);
  });

  test("the leftmost bit is the first atom, whatever its id", async () => {
    const register = new Register(
      new Map([
        ["10", [0, 0]],
        ["2", [50, 0]],
        ["1", [0, 70]],
      ]),
    );
    const sequence = new Sequence(register, new MockDevice())
      .declareChannel("l", "rydberg_local", { initialTarget: "10" })
      .add(square(4, 250 * Math.PI, 0), "l");
    const results = await run(sequence);
    expect([results.atoms, [...results.finalBitstrings]]).toEqual([["10", "2", "1"], [["100", 1000]]]);
    expect(results.final("probabilities")[0b100]).toBeCloseTo(1, 12);
  });

  test("three blockaded atoms flop √3 times as fast, and the dropped states are reported", async () => {
    const results = await run(start(3, 0.01).add(square(400, 6, 0), "g"), { tolerance: 1e-6 });
    expect(Math.abs(results.final("probabilities")[0] - Math.cos(Math.sqrt(3) * 1.2) ** 2)).toBeLessThan(
      results.engine.errorEstimate,
    );
    expect(results.engine.errorEstimate).toBeLessThanOrEqual(1e-6);
    expect(results.warnings).toEqual([expect.stringMatching(/q0 and q2.*dropped/)]);
  });

  test("an excitation hops between two atoms in XY mode", async () => {
    const sequence = start(2, 2, { g: "mw_global" }).setMagneticField(0, 1, 1).delay(300, "g");
    const initialState = QuantumState.fromAmplitudes({ du: 1 }, { levels: ["u", "d"] });
    const exchange = (new MockDevice().interactionCoeffXY * (1 - 3 / 2)) / 24 ** 3;
    expect((await run(sequence, { initialState })).final("occupation")[1]).toBeCloseTo(
      Math.sin(0.3 * exchange) ** 2,
      8,
    );
    const exchangeMatrix = [
      [0, 2],
      [2, 0],
    ];
    expect((await run(sequence, { initialState, exchangeMatrix })).final("occupation")[1]).toBeCloseTo(
      Math.sin(0.6) ** 2,
      8,
    );
  });

  // From the ground state, ⟨H⟩ = 0 and ⟨H²⟩ = NΩ²/4, and a constant drive conserves both.
  test.each([1.5, 0.6, 0.4])("a quench conserves its energy's moments at scale %d", async (scale) => {
    const options = { tolerance: 1e-4, observables: ["energy", "energy-variance"], times: [0.37, 1] };
    const results = await run(start(4, scale).add(square(300, 6, 2), "g"), options);
    for (const energy of results.get("energy").values) expect(Math.abs(energy)).toBeLessThan(0.01);
    for (const variance of results.get("energy-variance").values)
      expect(Math.abs(variance - 36)).toBeLessThan(0.1);
  });
});

function rotated(angle, phase) {
  const sine = Math.sin(angle / 2);
  return QuantumState.fromVector([
    Math.cos(angle / 2),
    { re: sine * Math.sin(phase), im: -sine * Math.cos(phase) },
  ]);
}

test("each rate means what the manual says", async () => {
  const initialState = QuantumState.fromVector([0.6, 0.8]);
  const after = async (fields) => {
    const options = { initialState, noise: new NoiseModel(fields), observables: ["state"] };
    const { data } = (await emulate(start(1, 1).delay(500, "g"), options)).final("state");
    return [data[6], data[2]];
  };
  const near = (values) => values.map((value) => expect.closeTo(value, 12));
  expect(await after({ relaxationRate: 2 })).toEqual(near([0.64 / Math.E, 0.48 * Math.exp(-0.5)]));
  expect(await after({ dephasingRate: 2 })).toEqual(near([0.64, 0.48 / Math.E]));
  expect(await after({ depolarizingRate: 2 })).toEqual(near([0.5 + 0.14 / Math.E, 0.48 / Math.E]));
});

test("a cut state space is used for the energy's variance only when asked for, and with a warning", async () => {
  const sequence = start(3, 0.4).add(square(20, 6, 2), "g");
  const observables = ["energy-variance"];
  expect(
    estimateEngines(sequence, { observables }).find(({ engine }) => engine === "subspace").refusal,
  ).toMatch(/variance/);
  const { warnings } = await emulate(sequence, { observables, engine: "subspace" });
  expect(warnings).toContainEqual(expect.stringMatching(/variance/));
});

test("two blockaded atoms meet the estimate, whatever the few steps that they need", async () => {
  const random = new Random(2);
  for (let trial = 0; trial < 150; trial++) {
    const [duration, rabi] = [20 + random.integer(900), random.uniform(1, 15)];
    const sequence = start(2, 10 ** random.uniform(-2.2, -1.5)).add(square(duration, rabi, 0), "g");
    const tolerance = 10 ** -random.uniform(1, 4);
    const results = await emulate(sequence, {
      tolerance,
      observables: ["probabilities"],
    });
    const error = results.final("probabilities")[0] - Math.cos((rabi * duration) / 1000 / Math.SQRT2) ** 2;
    expect(Math.abs(error)).toBeLessThanOrEqual(results.engine.errorEstimate);
    expect(results.engine.errorEstimate).toBeLessThanOrEqual(tolerance);
  }
});

test("a level that only the initial state names is kept, and no beam drives it", async () => {
  const initialState = QuantumState.fromAmplitudes({ gh: 0.6, hh: 0.8 }, { levels: ["g", "h"] });
  const sequence = start(2, 0.3).add(square(100, 10 * Math.PI, 0), "g");
  const results = await emulate(sequence, { initialState, observables: ["state", "occupation"] });
  const amplitudes = results.final("state").amplitudes();
  const size = (letters) => Math.hypot(amplitudes.get(letters).re, amplitudes.get(letters).im);
  expect([size("rh"), size("hh")]).toEqual([expect.closeTo(0.6, 4), expect.closeTo(0.8, 4)]);
  expect(results.final("occupation")).toEqual([expect.closeTo(0.36, 4), expect.closeTo(0, 8)]);
  expect(results.warnings).toEqual([]);
});
