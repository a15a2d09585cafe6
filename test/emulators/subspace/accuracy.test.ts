import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sequenceOf } from "../../../bench/subspace/workloads.js";
import { buildDiagram } from "../../../src/emulators/engines/subspace/diagram.js";
import { hamiltonianOf } from "../../../src/emulators/model/hamiltonian.js";
import { Emulation } from "../../../src/emulators/run/emulation.js";
import { Operator, QuantumState } from "../../../src/index.js";
import { NoiseModel, RampWaveform } from "../../../src/sequence/index.js";
import { COHERENT, square, TIMES, turns } from "../cases.js";
import { expectWithinErrors, expectWithinEstimate, fixture, optionsOf, variation } from "../helpers.js";
import { SKEWED } from "./cases.js";
import { chain, hardCore, last, on, run } from "./helpers.js";

const skewed = sequenceOf(SKEWED);
const cut = { blockadeRadiusUm: SKEWED.radiusUm };

test("the diagram counts the independent sets of any graph", () => {
  const atom = fc.nat(8);
  const graphs = fc.array(
    fc.tuple(atom, atom).filter(([a, b]) => a !== b),
    { maxLength: 20 },
  );
  fc.assert(
    fc.property(graphs, (edges) => {
      const sets = [...Array(512).keys()].filter((set) =>
        edges.every(([a, b]) => !((set >> a) & (set >> b) & 1)),
      );
      expect(buildDiagram(9, edges, 512).root.size).toBe(sets.length);
    }),
    { seed: 1, numRuns: 50 },
  );
});

describe("with nothing cut, it is as near to SciPy's evolution as the estimate says", () => {
  const recorded = fixture("coherent");
  const others = /U\/Ω = (?!1$|20$)|digital|three|XY|long (sweep|quench)|two atoms/;
  test.each(Object.keys(COHERENT).filter((name) => !others.test(name)))("%s", async (name) => {
    const { sequence, ...rest } = COHERENT[name]();
    for (const tolerance of [1e-2, 1e-4, 1e-8]) {
      const options = { ...optionsOf(rest), blockadeRadiusUm: 0.01, tolerance, times: TIMES, threads: 1 };
      await expectWithinEstimate(sequence, options, recorded[name]);
    }
  });
});

test("it agrees with bloqade-analog in the same subspace", async () => {
  const { indices, probabilities } = fixture("subspace");
  const results = await run(skewed, { ...cut, tolerance: 1e-7, observables: ["probabilities"] });
  expect(results.engine.details.dimension).toBe(indices.length);
  const ours = indices.map((index) => last(results, "probabilities")[index]);
  // Its drive is continuous where ours is a staircase.
  expect(variation(ours, probabilities)).toBeLessThan(2e-5);
});

test("blocks of several shapes, with a detuning map, match a state vector under a hard blockade", async () => {
  const points = Array.from({ length: 14 }, (_, k) => [9 * (k % 4) + 0.1 * k, 11 * (k >> 2)]);
  // The last of each row moves in on the one above or beside it.
  for (const [atom, other] of [
    [3, 2],
    [7, 12],
    [11, 0],
    [13, 5],
  ])
    points[atom] = [points[other][0] + 1, points[other][1] + 1];
  const sequence = turns(on(points), 40);
  sequence.configDetuningMap(sequence.register.defineDetuningMap({ 0: 0.9, 7: 0.35 }), "dmm_0");
  sequence.addDmmDetuning(new RampWaveform(100, -20, -3), "dmm_0");
  const options = { observables: ["probabilities"], tolerance: 1e-3 };
  const ours = await run(sequence, { ...options, blockadeRadiusUm: 2, tolerance: 1e-5 });
  const full = await run(sequence, {
    ...options,
    engine: "state-vector",
    interactionMatrix: hardCore(points, 2, 1e9),
  });
  expect(ours.engine.details.dimension).toBe(3 ** 4 * 2 ** 6);
  expect(variation(last(ours, "probabilities"), last(full, "probabilities"))).toBeLessThan(
    full.engine.errorEstimate + 1e-5,
  );
});

test("every observable is that of the same state in the full space", async () => {
  const space = { atoms: 8 };
  const x = (atom) => Operator.fromTerms([[1, [["X", [atom]]]]], space);
  const operator = Operator.fromTerms(
    [
      [
        { re: 0.3, im: 1 },
        [
          ["X", [0]],
          ["Y", [2]],
          ["Z", [5]],
        ],
      ],
      [2, [[{ gr: 1, gg: 0.5 }, [1, 7]]]],
    ],
    space,
  );
  const target = QuantumState.fromAmplitudes({
    rrgggggg: 0.6,
    rgrggggg: 0.64,
    ggggrggr: { re: 0, im: 0.48 },
  });
  const observables = [
    ...["occupation", "correlation", "probabilities", "energy", "energy-second-moment"],
    { kind: "occupation", level: "g", tag: "ground" },
    { kind: "correlation", level: "g", tag: "ground pairs" },
    { kind: "probabilities", level: "g", tag: "inverted" },
    { kind: "expectation", operator },
    { kind: "expectation", operator: x(2).multiply(x(2)), tag: "XX" },
    { kind: "fidelity", state: target },
    { kind: "entanglement-entropy", atoms: [0, 3, 4, 5, 6] },
  ];
  const ours = await run(skewed, { ...cut, observables: [...observables, "state"], numShots: 20000 });
  const initialState = last(ours, "state");
  const still = await run(skewed, {
    engine: "state-vector",
    initialState,
    observables,
    times: [0],
    tolerance: 0.1,
  });
  const numbers = (value) => (typeof value === "number" ? [value] : Object.values(value).flatMap(numbers));
  const hamiltonian = hamiltonianOf(new Emulation(skewed, {}).systems.ideal, ours.durationNs);
  const energies = {
    energy: initialState.expectation(hamiltonian).re,
    "energy-second-moment": initialState.expectation(hamiltonian.multiply(hamiltonian)).re,
  };
  for (const observable of observables) {
    const tag = observable.tag ?? observable.kind ?? observable;
    const expected = numbers(energies[tag] ?? last(still, tag));
    expect(numbers(last(ours, tag)), tag).toEqual(expected.map((value) => expect.closeTo(value, 8)));
  }
  expect(last(ours, "XX").re).toBeCloseTo(1, 12);
  const shares = Array.from(
    last(ours, "probabilities"),
    (_, k) => (ours.finalBitstrings.get(k.toString(2).padStart(8, "0")) ?? 0) / 20000,
  );
  expect(variation(shares, last(ours, "probabilities"))).toBeLessThan(0.03);
});

test("the ordered state of a 25-atom chain flips and revives", async () => {
  // With no interaction but the blockade, the period is about 4.8 ÷ (Ω/2).
  const [rabi, periodNs] = [12, 790];
  const initialState = QuantumState.fromAmplitudes({ [`${"rg".repeat(12)}r`]: 1 });
  const results = await run(chain(25, 50).add(square(periodNs, rabi, 0), "g"), {
    blockadeRadiusUm: 60,
    initialState,
    observables: ["occupation", { kind: "fidelity", state: initialState }],
    times: [0.5, 1],
    tolerance: 0.02,
  });
  const [halfway, after] = results.get("occupation").values;
  expect(results.engine.details.dimension).toBe(196418);
  expect([halfway[12], after[11]]).toSatisfy((shares) => shares.every((share) => share < 0.05));
  expect([halfway[11], after[12]]).toSatisfy((shares) => shares.every((share) => share > 0.9));
  expect(last(results, "fidelity")).toBeGreaterThan(0.6);
});

test.each([40, 70])("%d atoms that all blockade each other oscillate at √N Ω", async (count) => {
  const flipped = `${"g".repeat(count - 1)}r`;
  const observables = [
    "occupation",
    { kind: "fidelity", state: QuantumState.fromAmplitudes({ [flipped]: 1 }) },
  ];
  const results = await run(chain(count, 0.01).add(square(200, 1.5, 0, 0.3), "g"), {
    engine: "subspace",
    observables,
  });
  const share = Math.sin(Math.sqrt(count) * 0.15) ** 2 / count;
  expect(results.engine.details.dimension).toBe(count + 1);
  expect([...last(results, "occupation"), last(results, "fidelity")]).toEqual(
    Array(count + 1).fill(expect.closeTo(share, 5)),
  );
});

test("a sparse state of 70 atoms keeps each atom in its place", async () => {
  const bits = (...atoms) => Array.from({ length: 70 }, (_, atom) => +atoms.includes(atom)).join("");
  const initialState = QuantumState.fromAmplitudes({ [bits(0, 33, 69)]: 0.6, [bits(31, 64)]: 0.8 });
  const observables = [
    {
      kind: "callback",
      measure: (state) => state.amplitudes().get(bits(31, 64).replace(/./g, (bit) => "gr"[bit])).re ** 2,
    },
  ];
  const results = await run(chain(70, 50).delay(20, "g"), {
    blockadeRadiusUm: 1500,
    initialState,
    observables,
  });
  expect([...results.finalBitstrings.keys()]).toEqual([bits(31, 64), bits(0, 33, 69)]);
  expect(last(results, "callback")[0]).toBeCloseTo(0.64, 10);
});

test("trajectories average to the density matrix", async () => {
  const sequence = turns(
    on([
      [0, 0],
      [9, 0],
      [1, 0],
    ]),
  );
  const noise = new NoiseModel({ relaxationRate: 4, dephasingRate: 3 });
  const observables = ["occupation", { kind: "entanglement-entropy", atoms: [1, 2] }];
  const ours = await run(sequence, {
    noise,
    observables,
    blockadeRadiusUm: 2,
    trajectories: 200,
    tolerance: 1e-3,
  });
  const exact = await run(sequence, { noise, observables, engine: "density-matrix" });
  for (const tag of ["occupation", "entanglement-entropy"]) {
    const { values, standardErrors } = ours.get(tag);
    expectWithinErrors(values.flat(), standardErrors.flat(), exact.get(tag).values.flat());
  }
});

test("noise from shot to shot gives the state vector's runs", async () => {
  const sequence = turns(
    on([
      [0, 0],
      [9, 0],
      [1, 0],
      [9, 8],
    ]),
  );
  const noise = new NoiseModel({ statePrepError: 0.2, ampSigma: 0.2, temperature: 500, laserWaist: 30 });
  const options = { noise, observables: ["occupation"], trajectories: 20 };
  const ours = await run(sequence, { ...options, blockadeRadiusUm: 2 });
  const full = await run(sequence, { ...options, engine: "state-vector" });
  expect(last(ours, "occupation")).toEqual(last(full, "occupation").map((value) => expect.closeTo(value, 3)));
  expect(ours.engine.errorEstimate).toBeLessThan(2e-4);
});

test.each([
  ["copies side by side", 16, { noise: new NoiseModel({ dephasingRate: 3 }), trajectories: 6 }, 3],
  ["a shared state", 22, {}, 5],
])("the results do not depend on the threads: %s", async (_, count, more, threads) => {
  const sequence = chain(count, 5).add(square(80, 12, 3, 1), "g");
  const options = { ...more, blockadeRadiusUm: 6, observables: ["occupation"], tolerance: 1e-2 };
  const [one, many] = [await run(sequence, options), await run(sequence, { ...options, threads })];
  expect(last(many, "occupation")).toEqual(last(one, "occupation"));
  expect(many.finalBitstrings).toEqual(one.finalBitstrings);
  expect(many.engine.errorEstimate).toBe(one.engine.errorEstimate);
});
