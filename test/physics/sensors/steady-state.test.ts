import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  dopplerClasses,
  Sensor,
  solveDopplerAnalytic,
  solveSteadyState,
} from "../../../src/physics/index.js";
import { complexGap, ladder, largestGap, linspace } from "./helpers.js";

const DETUNINGS = linspace(-11, 17, 9);

/** rho(1, 0) of a two-level atom. */
function lorentzian(rabi, detuning, gamma) {
  const denominator = 4 * detuning ** 2 + gamma ** 2 + 2 * rabi ** 2;
  return { re: (2 * rabi * detuning) / denominator, im: (rabi * gamma) / denominator };
}

const columns = (values) => ({ re: values.map(({ re }) => re), im: values.map(({ im }) => im) });

function summedByHand({ re, im }, points) {
  const sum = (values) =>
    Array.from({ length: points }, (_, point) =>
      values.filter((_, at) => at % points === point).reduce((a, b) => a + b),
    );
  return { re: sum(re), im: sum(im) };
}

describe("spectra that are not symmetric in detuning", () => {
  test("an energy shift adds to the detuning, and a time dependence counts once", async () => {
    const sensor = new Sensor(2)
      .addCoupling([0, 1], { rabiFrequency: 4, detuning: DETUNINGS, timeDependence: (t) => 0.75 + t })
      .addEnergyShift(1, 2.5)
      .addDecoherence([1, 0], 6);
    const solution = await solveSteadyState(sensor);
    const expected = columns(Array.from(DETUNINGS, (detuning) => lorentzian(3, detuning - 2.5, 6)));
    expect(complexGap(solution.rho(1, 0), expected)).toBeLessThan(1e-14);
    expect(
      largestGap(
        solution.rho(0, 1).im,
        expected.im.map((value) => -value),
      ),
    ).toBeLessThan(1e-14);
    expect(solution.errorEstimate).toBeLessThan(1e-13);
  });

  test("a weak probe sees the transparency window at the two-photon resonance", async () => {
    const sensor = new Sensor(3)
      .addCoupling([0, 1], { rabiFrequency: 1e-4, detuning: DETUNINGS, timeDependence: () => 1 })
      .addCoupling([1, 2], { rabiFrequency: 5, detuning: -3, timeDependence: () => 1 })
      .addDecoherence([1, 0], 6)
      .addDecoherence([2, 0], 0.2);
    const expected = Array.from(DETUNINGS, (detuning) => {
      const dressing = 6.25 / (0.01 + (detuning - 3) ** 2);
      const [width, offset] = [3 + 0.1 * dressing, detuning - (detuning - 3) * dressing];
      const scale = 5e-5 / (width ** 2 + offset ** 2);
      return { re: scale * offset, im: scale * width };
    });
    expect(complexGap((await solveSteadyState(sensor)).rho(1, 0), columns(expected))).toBeLessThan(1e-13);
  });
});

describe("building a sensor", () => {
  test("a second coupling on a pair replaces the first, in either order", async () => {
    const sensor = new Sensor(2)
      .addCoupling([1, 0], { rabiFrequency: [1, 2], detuning: 9 })
      .addCoupling([0, 1], { rabiFrequency: 3, detuning: 1 })
      .addDecoherence([1, 0], 99)
      .addDecoherence([1, 0], 4)
      .addDecoherence([1, 0], 2, { label: "other" });
    const solution = await solveSteadyState(sensor);
    expect(solution.shape).toEqual([]);
    expect(complexGap(solution.rho(1, 0), columns([lorentzian(3, 1, 6)]))).toBeLessThan(1e-14);
  });

  test("axes are labelled and sorted, and hold copies", async () => {
    const values = [1, 2];
    const sensor = ladder({ coupling: { rabiFrequency: values, label: "blue" } })
      .addSelfBroadening(1, [0, 1, 2, 3])
      .addTransitBroadening([1]);
    values[0] = 7;
    const solution = await solveSteadyState(sensor);
    expect(solution.axisLabels).toEqual([
      "transit",
      "(0,1)_detuning",
      "(1,1)_gamma_self",
      "blue_rabiFrequency",
    ]);
    expect(sensor.axisLabels).toEqual(solution.axisLabels);
    expect([...solution.axes[3].values]).toEqual([1, 2]);
  });

  test("zipped parameters give the diagonal of their scan", async () => {
    const build = () => ladder({ coupling: { detuning: [2, -5, 1] } });
    const full = (await solveSteadyState(build())).rho(1, 0).im;
    const zipped = await solveSteadyState(
      build().zipParameters(["(0,1)_detuning", "(1,2)_detuning"], "both"),
    );
    expect(zipped.axisLabels).toEqual(["both"]);
    expect([...zipped.rho(1, 0).im]).toEqual([full[0], full[4], full[8]]);
  });

  test.each([
    [() => new Sensor(1), /number of levels/],
    [() => new Sensor(65), /64/],
    [() => ladder().addCoupling([0, 3], { rabiFrequency: 1, detuning: 0 }), /pair of levels.*got 3/],
    [() => ladder().addCoupling([1, 1], { rabiFrequency: 1, detuning: 0 }), /itself/],
    [() => ladder().addCoupling([0, 1], { rabiFrequency: 1 }), /either a detuning/],
    [() => ladder().addCoupling([0, 1], { rabiFrequency: 1, transitionFrequency: 5 }), /timeDependence/],
    [() => ladder().addCoupling([0, 1], { rabi_frequency: 1, detuning: 0 }), /rabi_frequency/],
    [() => ladder().addCoupling([0, 1], { rabiFrequency: 1, detuning: [] }), /a list of 1 or more/],
    [() => ladder().addCoupling([0, 1], { rabiFrequency: 1, detuning: [0, Number.NaN] }), /detuning\[1\]/],
    [() => ladder().addDecoherence([1, 0], -1), /gamma.*-1/],
    [() => ladder().addTransitBroadening(1, { repopulation: [0.5, 0.4] }), /sum to 1/],
    [() => ladder().zipParameters(["(0,1)_detuning", "(1,2)_detuning"]), /not a scanned parameter/],
    [() => dopplerClasses({ method: "direct", dopplerVelocities: [1, 0] }), /rising/],
  ])("refuses bad input %#", (build, message) => {
    expect(build).toThrow(message);
  });

  test("refuses a loop that no rotating frame fits", async () => {
    const looped = (detuning) => ladder().addCoupling([0, 2], { rabiFrequency: 1, detuning });
    await expect(solveSteadyState(looped(4))).rejects.toThrow(/loop whose detunings/);
    const closed = looped([-4, 4, 7]).zipParameters(["(0,1)_detuning", "(0,2)_detuning"]);
    expect((await solveSteadyState(closed)).shape).toEqual([3]);
    await expect(solveSteadyState(closed, { doppler: true })).rejects.toThrow(/loop whose wave vectors/);
  });
});

describe("a steady state that is not unique", () => {
  const refusal = { code: "no-unique-steady-state" };

  test("is reported for two ground levels that nothing connects", async () => {
    const sensor = new Sensor(3, { vP: 100 })
      .addCoupling([0, 2], { rabiFrequency: 1.3, detuning: 0.4, kvec: [8, 0, 0] })
      .addDecoherence([2, 0], 6);
    await expect(solveSteadyState(sensor)).rejects.toMatchObject(refusal);
    await expect(solveSteadyState(sensor, { doppler: true })).rejects.toMatchObject(refusal);
    await expect(solveDopplerAnalytic(sensor)).rejects.toMatchObject(refusal);
  });

  test("names the point of the scan", async () => {
    const sensor = new Sensor(2)
      .addCoupling([0, 1], { rabiFrequency: 1.3, detuning: 0.4 })
      .addDecoherence([1, 0], [2, 0]);
    await expect(solveSteadyState(sensor)).rejects.toThrow("at (1,0)_gamma = 0");
  });

  test("is found whatever rounding does", async () => {
    const value = fc.integer({ min: 1, max: 9999 }).map((thousandths) => thousandths / 317);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(value, value, value), { minLength: 1, maxLength: 4 }),
        async (fields) => {
          const sensor = new Sensor(fields.length + 1);
          for (const [level, [rabiFrequency, detuning, phase]] of fields.entries()) {
            sensor.addCoupling([level, level + 1], { rabiFrequency, detuning, phase });
          }
          await expect(solveSteadyState(sensor)).rejects.toMatchObject(refusal);
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });
});

describe("Doppler averages", () => {
  const narrowLine = (direction = [1, 0, 0]) =>
    new Sensor(3, { vP: 240 })
      .addCoupling([0, 1], { rabiFrequency: 0.5, detuning: 0, kvec: direction.map((part) => 8.05 * part) })
      .addCoupling([1, 2], {
        rabiFrequency: 2,
        detuning: [-3, 0],
        kvec: direction.map((part) => -13.1 * part),
      })
      .addDecoherence([1, 0], 38)
      .addDecoherence([2, 1], 0.01)
      .addTransitBroadening(0.1);

  test.each([[[1, 0, 0]], [[0.48, -0.6, 0.64]]])(
    "a narrow line is exact without a mesh, along %j",
    async (direction) => {
      const [off, on] = (await solveSteadyState(narrowLine(direction), { doppler: true })).rho(1, 0).im;
      expect((off - on) / 3.19e-7).toBeCloseTo(1, 2);
    },
  );

  test.each([
    { method: "split" },
    { method: "uniform" },
    { method: "isopop" },
    { method: "uniform", nUniform: 31 },
  ])("the estimate covers the mesh %j, closely", async (dopplerMeshMethod) => {
    const meshed = await solveSteadyState(narrowLine(), { doppler: true, dopplerMeshMethod, onWarning() {} });
    const exact = await solveDopplerAnalytic(narrowLine());
    const entries = [0, 1, 2].flatMap((i) =>
      [0, 1, 2].map((j) => complexGap(meshed.rho(i, j), exact.rho(i, j))),
    );
    expect(meshed.errorEstimate).toBeGreaterThanOrEqual(Math.max(...entries));
    expect(meshed.errorEstimate).toBeLessThan(3 * Math.max(...entries));
  });

  test("the estimate covers the mesh of a second direction", async () => {
    const crossed = ladder({ vP: 20, probe: { detuning: 1 }, coupling: { kvec: [-5, 12, 0] } });
    const solve = (mesh) =>
      solveDopplerAnalytic(crossed, { dopplerMeshMethod: { method: "uniform", ...mesh }, onWarning() {} });
    const fine = await solve({ widthDoppler: 5, nUniform: 1001 });
    for (const mesh of [{ nUniform: 20 }, { nUniform: 401 }]) {
      const coarse = await solve(mesh);
      expect(coarse.errorEstimate).toBeGreaterThan(complexGap(coarse.rho(1, 0), fine.rho(1, 0)));
      expect(coarse.errorEstimate).toBeGreaterThan(100 * fine.errorEstimate);
    }
  });

  test("meshes have their documented sizes", () => {
    const sizes = [
      undefined,
      { method: "uniform" },
      { method: "isopop" },
      { method: "split", nCoherent: 301, nDoppler: 501 },
    ];
    expect(sizes.map((method) => dopplerClasses(method).length)).toEqual([561, 1601, 400, 701]);
  });

  test("the exact average of a two-level atom is the Voigt profile", async () => {
    const sensor = new Sensor(2, { vP: 3 })
      .addCoupling([0, 1], { rabiFrequency: 2, detuning: DETUNINGS, kvec: [0, 0, 4] })
      .addDecoherence([1, 0], 6);
    const expected = Array.from(DETUNINGS, (detuning) => {
      const sum = { re: 0, im: 0 };
      for (const velocity of linspace(-7, 7, 1401)) {
        const point = lorentzian(2, detuning - 12 * velocity, 6);
        for (const part of ["re", "im"])
          sum[part] += (0.01 * Math.exp(-(velocity ** 2)) * point[part]) / Math.sqrt(Math.PI);
      }
      return sum;
    });
    expect(complexGap((await solveDopplerAnalytic(sensor)).rho(1, 0), columns(expected))).toBeLessThan(1e-14);
  });

  // Round values make modes coincide, vanish or merge.
  test("averaging by modes agrees with solving each class", async () => {
    const field = fc.record({
      rabiFrequency: fc.constantFrom(0, 1, 2, 3),
      detuning: fc.constantFrom(0, 0, 1, -2),
      kvec: fc.constantFrom(0, 1, -1, 2).map((k) => [k, 0, 0]),
    });
    const dopplerMeshMethod = { method: "uniform", widthDoppler: 6, nUniform: 481 };
    await fc.assert(
      fc.asyncProperty(
        fc.array(field, { minLength: 1, maxLength: 3 }),
        fc.constantFrom(0, 2, 4),
        async (fields, gamma) => {
          const sensor = new Sensor(fields.length + 2, { vP: 1 })
            .addTransitBroadening(1)
            .addDecoherence([1, 0], gamma);
          sensor.addCoupling([0, 1], { rabiFrequency: 2, detuning: 0, kvec: [1, 0, 0] });
          for (const [level, options] of fields.entries())
            sensor.addCoupling([level + 1, level + 2], options);
          const classes = await solveSteadyState(sensor, {
            doppler: true,
            dopplerMeshMethod,
            sumDoppler: false,
          });
          const onMesh = await solveSteadyState(sensor, { doppler: true, dopplerMeshMethod });
          const exact = await solveDopplerAnalytic(sensor);
          for (const [i, j] of [
            [1, 0],
            [2, 1],
            [2, 2],
          ]) {
            const expected = summedByHand(classes.rho(i, j), 1);
            expect(complexGap(onMesh.rho(i, j), expected)).toBeLessThan(1e-11);
            expect(complexGap(exact.rho(i, j), expected)).toBeLessThan(1e-8 + exact.errorEstimate);
          }
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });

  test("warns when the options have no effect, or the mesh misses atoms", async () => {
    const codes = [];
    const onWarning = ({ code }) => codes.push(code);
    await solveSteadyState(ladder({ probe: { kvec: undefined }, coupling: { kvec: undefined } }), {
      doppler: true,
      onWarning,
    });
    await solveSteadyState(ladder(), { dopplerMeshMethod: { method: "isopop" }, onWarning });
    await solveSteadyState(ladder(), {
      doppler: true,
      dopplerMeshMethod: { method: "uniform", widthDoppler: 1 },
      onWarning,
    });
    await solveSteadyState(ladder(), { doppler: true, onWarning });
    expect(codes).toEqual(["doppler-unused", "doppler-unused", "mesh-incomplete"]);
  });

  test("needs a speed and a wave vector", async () => {
    const sensor = (options, kvec) =>
      new Sensor(2, options).addCoupling([0, 1], { rabiFrequency: 1, detuning: 0, kvec });
    await expect(solveSteadyState(sensor({}, [8, 0, 0]), { doppler: true })).rejects.toThrow(/vP/);
    await expect(solveDopplerAnalytic(sensor({ vP: 1 }, [8, 0, 0]), { analyticAxis: 2 })).rejects.toThrow(
      /axis 2/,
    );
  });
});

describe("running", () => {
  const twoDimensions = () => ladder({ coupling: { kvec: [-12, 5, 0] } });

  test("slices and threads change no digit", async () => {
    const solve = async (options) =>
      (await solveSteadyState(twoDimensions(), { doppler: true, ...options })).rho(1, 0);
    const expected = await solve({ threads: 1 });
    expect(await solve({ threads: 3 })).toEqual(expected);
    expect(await solve({ threads: 2, memoryBudget: 5000 })).toEqual(expected);
    await expect(solve({ memoryBudget: 10 })).rejects.toMatchObject({ code: "out-of-memory" });
  });

  test("can be cancelled, and refuses a huge job at once", async () => {
    const controller = new AbortController();
    const options = {
      doppler: true,
      memoryBudget: 5000,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    };
    await expect(solveSteadyState(twoDimensions(), options)).rejects.toMatchObject({ code: "cancelled" });
    const threeDimensions = ladder({ coupling: { kvec: [-12, 5, 1] } });
    await expect(
      solveSteadyState(threeDimensions, { doppler: true, sumDoppler: false }),
    ).rejects.toMatchObject({ code: "out-of-memory" });
  });
});
