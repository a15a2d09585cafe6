import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sequenceOf } from "../../../bench/emulators/workloads.js";
import { scars, sequenceOf as scarsSequence } from "../../../bench/subspace/workloads.js";
import { estimateEngines } from "../../../src/emulators/emulate.js";
import { BlackmanWaveform, CustomWaveform, Pulse, Sequence } from "../../../src/sequence/index.js";
import { square, sweep, turns } from "../cases.js";
import { variation } from "../helpers.js";
import { hostileCase } from "../hostile-drives.js";
import { chain, DEVICE, on, run } from "./helpers.js";

const RABI = 2 * Math.PI;
const spacingAt = (ratio) => (DEVICE.interactionCoeff / (ratio * RABI)) ** (1 / 6);

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function compare(sequence, blockadeRadiusUm, more) {
  const options = { observables: ["probabilities", "occupation"], tolerance: 1e-5, ...more };
  const ours = await run(sequence, { ...options, blockadeRadiusUm });
  const full = await run(sequence, { ...options, engine: "state-vector" });
  const [a, b] = [ours, full].map((results) => results.get("probabilities").values);
  const { cutError } = estimateEngines(sequence, { ...options, blockadeRadiusUm }).find(
    ({ isChosen }) => isChosen,
  );
  const distance = Math.max(...a.map((shares, time) => variation(shares, b[time])));
  const [own, exact] = [ours, full].map((results) => results.get("occupation").values.flat());
  const occupationError = Math.max(...own.map((value, at) => Math.abs(value - exact[at])));
  const { errorEstimate: estimate, occupationErrorEstimate } = ours.engine;
  expect(occupationErrorEstimate + 1e-5).toBeGreaterThan(occupationError);
  return { distance, estimate, forecast: cutError, occupationError, occupationErrorEstimate };
}

describe("the estimate covers the distance from the state vector", () => {
  const drives = {
    sweep: (start) => sweep(start, 1500),
    quench: (start) => start.add(square(900, RABI, 2), "g"),
    turns,
  };
  const shape = [
    [0, 0],
    [1, 0],
    [2.03, 0],
    [0, 1.02],
    [1, 1.04],
    [3.05, 0.1],
  ];
  test.each(Object.keys(drives).flatMap((drive) => [2, 8, 30, 300].map((ratio) => [drive, ratio])))(
    "%s at U/Ω = %d",
    async (drive, ratio) => {
      const spacing = spacingAt(ratio);
      const sequence = drives[drive](on(shape.map(([x, y]) => [x * spacing, y * spacing])));
      const { distance, estimate, forecast } = await compare(sequence, 1.1 * spacing, { times: [0.5, 1] });
      expect(estimate).toBeGreaterThan(distance);
      expect(estimate).toBeLessThanOrEqual(Math.min(1, 30 * distance, forecast + 1e-5));
    },
  );

  test("a king's lattice of 12 atoms, without neighbours and without diagonals too", async () => {
    const sequence = Sequence.fromJSON(sequenceOf("mis", 12));
    const [near, wide] = [await compare(sequence, 5.1), await compare(sequence, 7.2)];
    expect(near.estimate / near.distance).toSatisfy((ratio) => ratio > 1 && ratio < 4);
    expect(wide.distance).toBeGreaterThan(near.estimate);
    expect(wide.estimate).toBeGreaterThan(wide.distance);
  });

  test("any strip under any square pulses", async () => {
    const between = (min, max) => fc.nat(100).map((step) => min + ((max - min) * step) / 100);
    const pulse = fc.tuple(
      fc.integer({ min: 10, max: 400 }),
      between(1, 12),
      between(-25, 25),
      between(0, 6),
    );
    const strip = { count: fc.integer({ min: 2, max: 6 }), width: fc.integer({ min: 1, max: 3 }) };
    const cases = fc.record({
      ...strip,
      power: between(0, 2.4),
      pulses: fc.array(pulse, { minLength: 1, maxLength: 3 }),
    });
    const ratios = [];
    await fc.assert(
      fc.asyncProperty(cases, async ({ count, width, power, pulses }) => {
        const spacing = spacingAt(10 ** power);
        const sequence = on(
          Array.from({ length: count }, (_, k) => [
            spacing * (k % width),
            1.03 * spacing * Math.floor(k / width),
          ]),
        );
        for (const fields of pulses) sequence.add(square(...fields), "g");
        const { distance, estimate } = await compare(sequence, 1.1 * spacing);
        expect(estimate + 1e-5).toBeGreaterThan(distance);
        ratios.push(estimate / distance);
      }),
      { seed: 1, numRuns: 40 },
    );
    expect(median(ratios)).toBeLessThan(30);
  });

  test("a detuning that beats at the interaction pumps the pair, and the estimate knows", async () => {
    const energy = 300;
    const beating = new CustomWaveform(
      Array.from({ length: 4000 }, (_, ns) => 60 * Math.cos((302 * ns) / 1000)),
    );
    const { distance, estimate } = await compare(
      chain(2, spacingAt(energy / RABI)).add(new Pulse(3, beating), "g"),
      6,
    );
    expect(distance).toBeGreaterThan(0.1);
    expect(estimate / distance).toSatisfy((ratio) => ratio > 1 && ratio < 10);
  });

  test("couplings that cancel are no blockade, however strong", async () => {
    const sequence = chain(3, 5).add(new Pulse(new BlackmanWaveform(300, 4), 0), "g");
    const interactionMatrix = [
      [0, 4000, 0],
      [4000, 0, -4000],
      [0, -4000, 0],
    ];
    const { distance, estimate } = await compare(sequence, 6, { interactionMatrix });
    expect([distance > 0.4, estimate]).toEqual([true, 1]);
    const byDefault = await run(sequence, { engine: "subspace", interactionMatrix });
    expect(byDefault.engine.details.dimension).toBe(8);
  });

  test("drives that are made to fool it", async () => {
    const ratios = [];
    for (let seed = 0; seed < 40; seed++) {
      const { kind, sequence, blockadeRadiusUm, options } = hostileCase(seed);
      const { distance, estimate } = await compare(sequence, blockadeRadiusUm, options);
      expect(estimate + 1e-5, `${kind}, seed ${seed}`).toBeGreaterThan(distance);
      ratios.push(estimate / distance);
    }
    expect(median(ratios)).toBeLessThan(100);
  });

  test("the occupations' estimate stays small where the distribution's does not", async () => {
    const { estimate, occupationError, occupationErrorEstimate } = await compare(
      scarsSequence(scars(13)),
      6,
      { tolerance: 1e-3 },
    );
    expect(occupationErrorEstimate).toBeLessThan(Math.min(estimate / 4, 10 * occupationError));
  });
});
