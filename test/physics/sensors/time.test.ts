import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { complex, polar, Sensor, solveSteadyState, solveTime } from "../../../src/physics/index.js";
import { dormandPrince } from "../../numerics/dormand-prince.js";
import { complexGap, ladder, largestGap } from "./helpers.js";

const pulsed = (timeDependence, options = {}) =>
  new Sensor(2).addCoupling([0, 1], { rabiFrequency: 1, detuning: 0, timeDependence, ...options });
const finalExcitation = async (...args) => (await solveTime(...args)).rho(1, 1).re.at(-1);
const modulated = (options = {}) =>
  ladder({ vP: 4, coupling: { timeDependence: (t) => polar(1, Math.sin(3 * t)) }, ...options });
const lastOf = ({ re, im }, times) => {
  const isLast = (_, index) => index % times === times - 1;
  return { re: re.filter(isLast), im: im.filter(isLast) };
};
const MESH = { doppler: true, dopplerMeshMethod: { method: "uniform", nUniform: 13 }, onWarning() {} };

test("a detuned atom flops as Rabi's formula says", async () => {
  const sensor = new Sensor(2).addCoupling([0, 1], { rabiFrequency: 3, detuning: 4 });
  const solution = await solveTime(sensor, 20, 101, { initialState: 0 });
  expect(solution.axisLabels).toEqual(["time"]);
  expect(
    largestGap(
      solution.rho(1, 1).re,
      solution.t.map((t) => 0.36 * Math.sin(2.5 * t) ** 2),
    ),
  ).toBeLessThan(1e-9);
  expect(
    largestGap(
      solution.rho(1, 0).im,
      solution.t.map((t) => 0.3 * Math.sin(5 * t)),
    ),
  ).toBeLessThan(1e-9);
});

test("e^(iδt) takes δ from the detuning", async () => {
  const excitation = await finalExcitation(
    pulsed((t) => polar(1, 4 * t), { detuning: 4 }),
    Math.PI,
    2,
    { initialState: 0 },
  );
  expect(excitation).toBeCloseTo(1, 9);
});

describe.each([
  ["the Taylor series", undefined],
  ["a given stepper", dormandPrince],
])("a pulse after a quiet stretch, with %s", (_, stepper) => {
  const options = { initialState: 0, stepper };

  test("is not skipped when smooth", async () => {
    const sensor = pulsed((t) => (t > 2.5 && t < 3.5 ? 2 * Math.PI * Math.sin(Math.PI * (t - 2.5)) ** 2 : 0));
    expect(await finalExcitation(sensor, 4, 2, options)).toBeCloseTo(1, 8);
  });

  test("is not skipped when square, whatever the output times", async () => {
    const sensor = pulsed((t) => (t >= 100 && t < 600 ? 0.003 : 0));
    const results = await Promise.all(
      [2, 267, 268].map((count) => finalExcitation(sensor, 700, count, options)),
    );
    expect(results[0]).toBeCloseTo(Math.sin(0.75) ** 2, 8);
    expect(new Set(results).size).toBe(1);
  });

  test("is found by its breakpoints or a finer scan when very brief", async () => {
    const brief = (t) => (t > 51.2345 && t < 51.2355 ? 1000 : 0);
    const expected = Math.sin(0.5) ** 2;
    expect(
      await finalExcitation(pulsed(brief, { breakpoints: [51.2345, 51.2355] }), 100, 2, options),
    ).toBeCloseTo(expected, 7);
    expect(await finalExcitation(pulsed(brief), 100, 2, { ...options, scanStep: 9e-4 })).toBeCloseTo(
      expected,
      7,
    );
  });
});

test("any square pulse longer than the scan step has its full area", async () => {
  const share = fc.double({ min: 0, max: 1, noNaN: true });
  await fc.assert(
    fc.asyncProperty(share, share, async (where, length) => {
      const [start, width] = [8 * where, 0.002 + length ** 4];
      const sensor = pulsed((t) => (t >= start && t < start + width ? 2 / width : 0));
      expect(await finalExcitation(sensor, 10, 2, { initialState: 0 })).toBeCloseTo(Math.sin(1) ** 2, 8);
    }),
    { seed: 1, numRuns: 25 },
  );
});

describe("the initial state", () => {
  test("is by default the steady state at t = 0, for each class", async () => {
    const steady = await solveSteadyState(ladder({ vP: 4 }), MESH);
    const solution = await solveTime(ladder({ vP: 4 }), 2, 2, MESH);
    expect(complexGap(lastOf(solution.rho(1, 0), 2), steady.rho(1, 0))).toBeLessThan(1e-10);
    await expect(
      solveTime(
        pulsed(() => 1),
        1,
        2,
      ),
    ).rejects.toThrow(/initialState/);
  });

  test("may be a density matrix", async () => {
    const initialState = [
      [0.7, complex(0.1, -0.3)],
      [complex(0.1, 0.3), 0.3],
    ];
    const solution = await solveTime(new Sensor(2).addDecoherence([1, 0], 2), 1, 2, { initialState });
    expect(largestGap(solution.rho(1, 0).im, [0.3, 0.3 * Math.exp(-1)])).toBeLessThan(1e-10);
  });

  test("may be an earlier solve, which then carries on", async () => {
    const whole = await solveTime(ladder({ vP: 4 }), 1, 2, { ...MESH, initialState: 2 });
    const first = await solveTime(ladder({ vP: 4 }), 0.4, 3, { ...MESH, initialState: 2, sumDoppler: false });
    const second = await solveTime(ladder({ vP: 4 }), 0.6, 2, { ...MESH, initialState: first });
    expect(complexGap(lastOf(second.rho(2, 0), 2), lastOf(whole.rho(2, 0), 2))).toBeLessThan(1e-10);
  });

  test("is repeated along the axes that a solution lacks", async () => {
    const steady = await solveSteadyState(ladder());
    const solution = await solveTime(ladder().addTransitBroadening([1, 2]), 1, 2, { initialState: steady });
    const starts = solution.rho(1, 0).im.filter((_, index) => index % 2 === 0);
    expect(largestGap(starts, [...steady.rho(1, 0).im, ...steady.rho(1, 0).im])).toBeLessThan(1e-15);
  });

  test("is refused where it cannot be meant", async () => {
    const from = (initialState, sensor = ladder(), options = {}) =>
      solveTime(sensor, 1, 2, { ...options, initialState });
    await expect(from(3)).rejects.toThrow(/initialState/);
    await expect(
      from(
        [
          [1, 0],
          [0, 1],
        ],
        new Sensor(2),
      ),
    ).rejects.toThrow(/trace of 2/);
    await expect(
      from(
        [
          [1, 1],
          [0, 0],
        ],
        new Sensor(2),
      ),
    ).rejects.toThrow(/Hermitian/);
    await expect(
      from(
        [
          [2, 0],
          [0, -1],
        ],
        new Sensor(2),
      ),
    ).rejects.toThrow(/negative eigenvalue/);
    await expect(from(await solveSteadyState(ladder(), MESH), ladder(), MESH)).rejects.toThrow(
      /sumDoppler: false/,
    );
    await expect(from(await solveSteadyState(ladder()), ladder({ probe: { detuning: 0 } }))).rejects.toThrow(
      /lacks/,
    );
  });
});

describe("running", () => {
  test("a given stepper is used, and agrees", async () => {
    let calls = 0;
    const stepper = (...args) => {
      calls++;
      return dormandPrince(...args);
    };
    const theirs = await solveTime(modulated(), 0.5, 5, { ...MESH, stepper });
    expect(calls).toBeGreaterThanOrEqual(39);
    expect(complexGap(theirs.rho(2, 1), (await solveTime(modulated(), 0.5, 5, MESH)).rho(2, 1))).toBeLessThan(
      1e-9,
    );
  });

  test.each([true, false])("slices and threads change no digit, with sumDoppler %s", async (sumDoppler) => {
    const solve = async (options) =>
      (await solveTime(modulated(), 5, 20, { ...MESH, sumDoppler, ...options })).rho(1, 0);
    const expected = await solve({ threads: 1 });
    expect(await solve({ threads: 3 })).toEqual(expected);
    expect(await solve({ threads: 2, memoryBudget: 17000 })).toEqual(expected);
  });

  test("reports rising progress, and can be cancelled within one long integration", async () => {
    const fractions = [];
    await solveTime(modulated(), 300, 2, { onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions.length).toBeGreaterThan(2);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(solveTime(ladder(), 1e6, 2, { ...options, initialState: 1 })).rejects.toMatchObject({
      code: "cancelled",
    });
  });

  test("refuses what it cannot integrate", async () => {
    const solve = (sensor, endTime = 1) => solveTime(sensor, endTime, 2, { initialState: 0 });
    await expect(solve(pulsed((t) => (t > 0.5 ? Number.NaN : 1)))).rejects.toThrow(/\(0,1\).*gave NaN/);
    await expect(solve(pulsed(() => {}))).rejects.toThrow(/gave undefined/);
    await expect(solve(pulsed(() => 1, { detuning: 2e12 }))).rejects.toMatchObject({
      code: "limit-exceeded",
    });
    await expect(
      solve(
        pulsed(() => 1),
        0,
      ),
    ).rejects.toThrow(/endTime/);
  });
});

describe("outputs and starts", () => {
  const flopping = () =>
    new Sensor(2).addCoupling([0, 1], { rabiFrequency: [1, 3], detuning: 0, phase: 0.4 });

  test.each([undefined, dormandPrince])("any rising times serve, with stepper %#", async (stepper) => {
    const times = [0.3, 0.31, 2.5];
    const solution = await solveTime(flopping(), times, { initialState: 0, stepper });
    const expected = [1, 3].flatMap((rabi) => times.map((time) => Math.sin((rabi * time) / 2) ** 2));
    expect([...solution.t]).toEqual(times);
    expect(largestGap(solution.rho(1, 1).re, expected)).toBeLessThan(solution.errorEstimate);
    expect(solution.errorEstimate).toBeLessThan(1e-8);
  });

  test("each point of a scan starts from its own density matrix", async () => {
    const halfway = await solveTime(flopping(), [0.7], { initialState: 0 });
    const initialState = halfway.densityMatrices();
    expect(initialState[1][1][0]).toEqual({ re: halfway.rho(1, 0).re[1], im: halfway.rho(1, 0).im[1] });
    const onward = await solveTime(flopping(), [0.5], { initialState });
    const whole = await solveTime(flopping(), [1.2], { initialState: 0 });
    expect(complexGap(onward.rho(1, 0), whole.rho(1, 0))).toBeLessThan(1e-9);
    await expect(solveTime(flopping(), [1], { initialState: [initialState[0]] })).rejects.toThrow(
      /scan has 2 points/,
    );
  });

  test.each([[[1, 0.5]], [[0]], [[-1, 1]], [[]]])("refuses the times %j", async (times) => {
    await expect(solveTime(flopping(), times)).rejects.toThrow(/list of times/);
  });

  test.each([
    [240, 0, undefined],
    [240, 0, { method: "uniform", nUniform: 61 }],
    [4, 0, undefined],
    [40, 700, undefined],
  ])(
    "the estimate covers the mesh at vP = %s, detuned by %s, on %j",
    async (vP, detuning, dopplerMeshMethod) => {
      const sensor = ladder({ vP, probe: { detuning } });
      const solution = await solveTime(sensor, [0.01], { doppler: true, dopplerMeshMethod, onWarning() {} });
      const exact = await solveSteadyState(sensor, { doppler: true });
      const error = complexGap(solution.rho(1, 0), exact.rho(1, 0));
      expect(solution.errorEstimate).toBeGreaterThan(error);
      expect(solution.warnings.map(({ code }) => code)).toEqual(dopplerMeshMethod ? ["mesh-coarse"] : []);
    },
  );
});
