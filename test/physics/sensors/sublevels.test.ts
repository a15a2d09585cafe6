import { describe, expect, test } from "vitest";
import { Cell, complex, Sensor, solveSteadyState, solveTime } from "../../../src/physics/index.js";
import { largestGap } from "./helpers.js";

const [S, P1, P3] = [
  [5, 0, 0.5],
  [5, 1, 0.5],
  [5, 1, 1.5],
];
const fine = (level) => [...level, "all"];
const hyperfine = ([n, l, j], f = "all") => ({ n, l, j, f });
const THIN = { cellLength: 1e-5, probeFading: false };
const WEAK = { eField: 0.01, detuning: 0 };
/** μ_B/ħ, in rad/µs for each tesla. */
const MAGNETON = 2 * Math.PI * 13996.2449;
/** A rotation that leaves no axis alone, as the images of x, y and z. */
const TURNED = [
  [0.36, 0.48, -0.8],
  [-0.8, 0.6, 0],
  [0.48, 0.64, 0.6],
];
const UPRIGHT = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const elliptic = ([x, y], share) => x.map((part, axis) => complex(part, share * y[axis]));
const depthOf = async (cell, options) => (await solveSteadyState(cell, options)).opticalDepth();
const ratioGap = (actual, expected) =>
  largestGap(
    Array.from(actual, (value, at) => value / expected[at]),
    Array.from(expected, () => 1),
  );

function oneByOne(cell, [lower, upper], fields, options = {}) {
  for (const i of cell.levelsOf(lower)) {
    for (const j of cell.levelsOf(upper)) {
      const q = (cell.states[j].mj ?? cell.states[j].mf) - (cell.states[i].mj ?? cell.states[i].mf);
      if (fields[q] && cell.dipoleMoment([i, j]) > 0)
        cell.addCoupling([i, j], { eField: fields[q], detuning: 0, ...options });
    }
  }
  return cell;
}

describe("turning the quantisation axis changes no total", () => {
  // The populations are rydiqule 2.1.3's.
  test.each([
    [[50, 0, 0.5], 0.04857],
    [[50, 2, 1.5], 0.1219],
  ])("for a ladder to %j, as beams or one coupling at a time", async (top, expected) => {
    const ladder = () => new Cell("Rb87", [S, P3, top].map(fine), THIN);
    const totals = [];
    for (const angle of [0, 0.8, Math.PI / 2]) {
      const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
      const parts = (field) => ({
        0: field * cosine,
        1: (-field * sine) / Math.SQRT2,
        "-1": (field * sine) / Math.SQRT2,
      });
      const polarization = [sine, 0, cosine];
      for (const cell of [
        oneByOne(oneByOne(ladder(), [S, P3], parts(20)), [P3, top], parts(3e4)),
        ladder()
          .addBeam([S, P3], { eField: 20, detuning: 0, polarization })
          .addBeam([P3, top], { eField: 3e4, detuning: 0, polarization }),
      ]) {
        const solution = await solveSteadyState(cell, { onWarning() {} });
        totals.push([solution.population(cell.levelsOf(top))[0], solution.opticalDepth()[0]]);
      }
    }
    expect(totals[0][0] / expected).toBeCloseTo(1, 2);
    for (const total of totals) expect(ratioGap(total, totals[0])).toBeLessThan(1e-8);
  });

  test.each([
    ["fine", [fine(S), fine(P3)], [S, P3], {}],
    ["hyperfine", [hyperfine(S), hyperfine(P1)], [hyperfine(S, 2), hyperfine(P1, 1)], {}],
    [
      "some hyperfine",
      [hyperfine(S, 1), hyperfine(P3, 1), hyperfine(P3, 2)],
      [hyperfine(S, 1), hyperfine(P3, 2)],
      { gammaMismatch: "all" },
    ],
  ])("for optical pumping of %s levels in a magnetic field", async (_, states, line, options) => {
    const [upright, turned] = await Promise.all(
      [UPRIGHT, TURNED].map(async (axes) => {
        const magneticFieldDirection = axes[2].map((part, axis) => 0.8 * part + 0.6 * axes[0][axis]);
        const cell = new Cell("Rb87", states, {
          ...THIN,
          ...options,
          magneticField: [0, 2e-5],
          magneticFieldDirection,
        });
        cell.addBeam(line, { eField: 150, detuning: 7, polarization: elliptic(axes, 0.7), kunit: axes[2] });
        const solution = await solveSteadyState(cell);
        return [
          ...solution.population(cell.levelsOf(line[1])),
          ...solution.susceptibility().re,
          ...solution.opticalDepth(),
        ];
      }),
    );
    expect(Math.abs(upright[1] / upright[0] - 1)).toBeGreaterThan(1e-3);
    expect(ratioGap(turned, upright)).toBeLessThan(1e-7);
  });

  test("for a warm, thick vapour", async () => {
    const [upright, turned] = await Promise.all(
      [UPRIGHT, TURNED].map((axes) => {
        const cell = new Cell("Rb87", [S, P3].map(fine), { cellLength: 0.05 });
        cell.addBeam([S, P3], {
          eField: 100,
          detuning: [0, 900],
          polarization: elliptic(axes, 1),
          kunit: axes[2],
        });
        return depthOf(cell, { doppler: true });
      }),
    );
    expect(upright[0]).toBeGreaterThan(1);
    expect(ratioGap(turned, upright)).toBeLessThan(1e-6);
  });
});

describe("splitting a level changes no total", () => {
  test.each([
    [P1, 0, 0.154],
    [P1, 1, 0.154],
    [P3, 0, 0.298],
    [P3, 1, 0.298],
  ])("for a weak probe on %j with q = %s", async (upper, q, expected) => {
    const options = { cellLength: 1e-4 };
    const split = () => new Cell("Rb87", [S, upper].map(fine), options);
    const depths = await Promise.all(
      [
        new Cell("Rb87", [S, upper], options).addCoupling([0, 1], { ...WEAK, q }),
        split().addBeam([S, upper], { ...WEAK, q }),
        oneByOne(split(), [S, upper], { [q]: 0.01 }),
      ].map(async (cell) => (await depthOf(cell))[0]),
    );
    expect(depths[0]).toBeCloseTo(expected, 3);
    expect(ratioGap(depths, Array(3).fill(depths[0]))).toBeLessThan(1e-5);
  });

  test("the hyperfine lines of caesium's D2 have Steck's strengths and frequencies", async () => {
    const [ground, excited] = [
      [6, 0, 0.5],
      [6, 1, 1.5],
    ];
    const lines = [
      [4, 5, 11 / 18, 0],
      [4, 4, 7 / 24, -251.0],
      [4, 3, 7 / 72, -452.24],
      [3, 2, 5 / 14, 8589.18],
      [3, 3, 3 / 8, 8740.39],
      [3, 4, 15 / 56, 8941.63],
    ];
    const detuning = lines.map((line) => 2 * Math.PI * line[3]);
    const cell = new Cell("Cs", [hyperfine(ground), hyperfine(excited)], { ...THIN, gammaTransit: 0.1 });
    cell.addBeam([hyperfine(ground, 4), hyperfine(excited, 5)], { ...WEAK, detuning, q: 1 });
    const whole = new Cell("Cs", [ground, excited], { ...THIN, gammaTransit: 0.1 });
    whole.addCoupling([0, 1], {
      ...WEAK,
      detuning: detuning.flatMap((probe) => detuning.map((line) => probe - line)),
    });
    const shapes = await depthOf(whole);
    const expected = lines.map((_, probe) =>
      lines.reduce(
        (sum, [f, , strength], line) => sum + ((2 * f + 1) / 16) * strength * shapes[6 * probe + line],
        0,
      ),
    );
    expect(ratioGap(await depthOf(cell), expected)).toBeLessThan(2e-3);
  });
});

describe("a magnetic field", () => {
  test("moves the σ⁺ line of the stretched state by μ_B B", async () => {
    const cell = (magneticField) =>
      new Cell(
        "Rb87",
        [
          [...S, 0.5],
          [...P3, 1.5],
        ],
        { ...THIN, magneticField },
      );
    const detuning = [-10, 0, 25];
    const shifted = detuning.map((value) => value + MAGNETON * 1e-3);
    const expected = await depthOf(cell(0).addBeam([S, P3], { ...WEAK, detuning, q: 1 }));
    const polarization = [1, complex(0, 1), 0];
    expect(
      ratioGap(
        await depthOf(cell(1e-3).addBeam([S, P3], { ...WEAK, detuning: shifted, polarization })),
        expected,
      ),
    ).toBeLessThan(1e-3);
  });

  test("mixes the clock states as Breit and Rabi found", async () => {
    const [tesla, time] = [0.1, 1e-4];
    const cell = new Cell("Rb87", [{ ...hyperfine(S), mf: 0 }], { magneticField: tesla, gammaTransit: 0 });
    const splitting = 2 * Math.PI * 6834.682611;
    const x = ((2.002319 + 0.000995) * MAGNETON * tesla) / splitting;
    const expected = (x ** 2 / (1 + x ** 2)) * Math.sin((splitting * Math.hypot(1, x) * time) / 2) ** 2;
    expect((await solveTime(cell, [time], { initialState: 0 })).rho(1, 1).re[0]).toBeCloseTo(expected, 6);
  });

  test("warns of mixing and of a change of polarisation that are left out", async () => {
    const codes = async (states, options) => {
      const cell = new Cell("Rb87", states, { magneticField: 1e-3, probeFading: false, ...options });
      const solution = await solveSteadyState(
        cell.addBeam([S, P3], { ...WEAK, polarization: [1, 0, 0], detuning: 80 }),
        { onWarning() {} },
      );
      solution.opticalDepth();
      return solution.warnings.map(({ code }) => code);
    };
    expect(await codes([hyperfine(S, 1), hyperfine(P3, 0)], THIN)).toEqual(["zeeman-mixing"]);
    expect(await codes([S, P3].map(fine), { cellLength: 2e-4 })).toEqual(["polarization-changes"]);
  });
});

test("a repumper on its own hyperfine line refills the cycling transition", async () => {
  const cell = new Cell("Rb87", [hyperfine(S), hyperfine(P3)], { ...THIN, gammaTransit: 1e-6 });
  const width = 1 / cell.atom.lifetime(P3);
  cell.addBeam([hyperfine(S, 2), hyperfine(P3, 3)], { rabiFrequency: width, detuning: 0, q: 1 });
  cell.addBeam([hyperfine(S, 1), hyperfine(P3, 2)], { rabiFrequency: 5, detuning: 0, q: 1 });
  const stretched = cell.levelsOf({ ...hyperfine(P3, 3), mf: 3 });
  expect((await solveSteadyState(cell)).population(stretched)[0]).toBeCloseTo(1 / 3, 4);
});

test("another beam on the probe's line is not part of the probe", async () => {
  const lambda = (control, probe = {}) =>
    new Cell("Rb87", [fine(S), [...P1, 0.5]], THIN)
      .addCoupling([0, 2], { eField: 1, detuning: 0, ...probe })
      .addCoupling([1, 2], { detuning: 0, ...control });
  const heard = [];
  for (const control of [{ eField: 5, detuning: 3 }, { eField: 200 }, { eField: 5, probe: false }]) {
    const marked = await depthOf(lambda(control, { probe: true }));
    expect(await depthOf(lambda(control), { onWarning: ({ code }) => heard.push(code) })).toEqual(marked);
  }
  expect(heard).toEqual(["probe-ambiguous"]);
});

test("a lone coupling absorbs with a positive coherence, whatever its dipole's sign", async () => {
  for (const mj of [-0.5, 0.5]) {
    const cell = new Cell("Rb87", [
      [...S, mj],
      [...P1, mj],
    ]).addCoupling([0, 1], WEAK);
    expect((await solveSteadyState(cell)).rho(1, 0).im[0]).toBeGreaterThan(0);
  }
});

test("a coupling reads back", () => {
  const sensor = new Sensor(3).addCoupling([1, 0], { rabiFrequency: 2, detuning: [1, 3], kvec: [8, 0, 0] });
  expect(sensor.coupling([0, 1])).toEqual({
    levels: [1, 0],
    label: "(1,0)",
    rabiFrequency: 2,
    detuning: Float64Array.of(1, 3),
    phase: 0,
    kvec: [8, 0, 0],
  });
  expect(sensor.coupling([1, 2])).toBeUndefined();

  const cell = new Cell("Rb87", [hyperfine(S, 2), hyperfine(P3)]);
  cell.addBeam([hyperfine(S, 2), hyperfine(P3, 3)], { eField: 10, detuning: 5, q: 1 });
  const [[lower], [upper]] = [
    { ...hyperfine(S, 2), mf: 1 },
    { ...hyperfine(P3, 2), mf: 2 },
  ].map((state) => cell.levelsOf(state));
  const { rabiFrequency, detuning, dipoleMoment } = cell.coupling([lower, upper]);
  expect(dipoleMoment).toBeCloseTo(5.9783 / Math.sqrt(2 * 12), 10);
  expect(Math.abs(rabiFrequency)).toBeCloseTo(0.0803961 * 10 * dipoleMoment, 5);
  expect((detuning - 5) / (2 * Math.PI)).toBeCloseTo(266.65, 2);
});

test.each([
  [() => new Cell("Rb87", [fine(S), P3]), /"all"/],
  [() => new Cell("Rb87", [hyperfine(S), fine(P3)]), /both or to neither/],
  [() => new Cell("Rb87", [hyperfine(S, 3), hyperfine(P3)]), /not one of 1, 2/],
  [
    () => new Cell("Cs", [hyperfine([6, 0, 0.5]), hyperfine([6, 1, 1.5]), hyperfine([40, 2, 2.5])]),
    /these are 96/,
  ],
  [() => new Cell("Rb87", [S, P3], { magneticField: 1e-4 }), /needs sublevels/],
  [
    () =>
      new Cell("Rb87", [fine(S), [...P3, 0.5]], { magneticField: 1e-4, magneticFieldDirection: [1, 0, 0] }),
    /list them all/,
  ],
  [() => new Cell("Rb87", [S, P3].map(fine)).addBeam([S, P1], WEAK), /no state in 5P1\/2/],
  [() => new Cell("Rb87", [S, P3].map(fine)).addBeam([P3, S], WEAK), /lower level first/],
  [
    () =>
      new Cell("Rb87", [S, P3].map(fine)).addBeam([S, P3], {
        ...WEAK,
        polarization: [1, 0, 0],
        kunit: [1, 0, 0],
      }),
    /across/,
  ],
  [
    () => new Cell("Rb87", [S, P3].map(fine)).addCoupling([0, 3], { ...WEAK, polarization: [1, 0, 0] }),
    /addBeam/,
  ],
])("refusal %#", (build, message) => {
  expect(build).toThrow(message);
});
