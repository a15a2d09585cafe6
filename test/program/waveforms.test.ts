import fc from "fast-check";
import { expect, test } from "vitest";
import { Blackman } from "../../src/program/waveforms/blackman.js";
import { Formula } from "../../src/program/waveforms/formula.js";
import { Interpolated } from "../../src/program/waveforms/interpolated.js";
import { Constant, Delay, PiecewiseLinear, Ramp } from "../../src/program/waveforms/linear.js";
import { Sin } from "../../src/program/waveforms/sin.js";
import { CompositeWaveform, Waveform } from "../../src/program/waveforms/waveform.js";

/** Knows only another waveform's values, so its extrema and integral are numerical. */
class Opaque extends Waveform {
  constructor(readonly inner) {
    super(inner.duration);
  }
  function(t) {
    return this.inner.function(t);
  }
}

const value = fc.integer({ min: -300, max: 300 }).map((n) => n / 97);
const duration = fc.integer({ min: 1, max: 500 }).map((n) => n / 53);
const values = fc.array(value, { minLength: 3, maxLength: 3 });
const waveform = fc.oneof(
  duration.map((d) => new Delay(d)),
  fc.tuple(duration, value).map((args) => new Constant(...args)),
  fc.tuple(duration, value, value).map((args) => new Ramp(...args)),
  fc.tuple(duration, value).map((args) => new Blackman(...args)),
  fc.tuple(fc.tuple(duration, duration), values).map((args) => new PiecewiseLinear(...args)),
  fc
    .tuple(duration, fc.record({ amplitude: value, omega: value, phi: value, shift: value }))
    .map((args) => new Sin(...args)),
  fc
    .tuple(
      duration,
      values,
      fc.record({
        interpolator: fc.constantFrom("pchip", "interp1d"),
        times: fc.constantFrom(undefined, [0.2, 0.3, 0.9]),
      }),
    )
    .map((args) => new Interpolated(...args)),
);

test("closed forms agree with the numerical extrema and integral, at any scale", () => {
  fc.assert(
    fc.property(waveform, value, (original, factor) => {
      const [exact, numeric] = [original.scale(factor), new Opaque(original).scale(factor)];
      for (const name of ["min", "max", "integral"]) expect(exact[name]()).toBeCloseTo(numeric[name](), 7);
      const t = 0.37 * original.duration;
      expect(exact.evaluate(t)).toBeCloseTo(factor * original.evaluate(t), 10);
    }),
    { seed: 1, numRuns: 120 },
  );
});

test("values follow the definitions, and are zero outside", () => {
  expect(new Ramp(2, 1, 5).evaluate([-1, 0, 0.5, 2, 2.1])).toEqual([0, 1, 2, 5, 0]);
  expect(new Sin(9, { amplitude: 2, omega: 3, phi: 0.5, shift: 1 }).evaluate(2)).toBe(2 * Math.sin(6.5) + 1);
  expect(new Blackman(4, 3).evaluate(1)).toBeCloseTo((3 / (0.42 * 4)) * 0.34, 14);
  expect(new Interpolated(4, [0, 1, 4], { interpolator: "linear" }).evaluate(3)).toBe(2.5);
});

test("concat flattens, and the later segment holds where two meet", () => {
  const joined = new Constant(1, 2).concat(new PiecewiseLinear([1, 2], [3, 4, 0]), new Constant(0.1, 7));
  expect(joined.times).toEqual([0, 1, 2, 4, 4.1]);
  expect(joined.nWaveforms).toBe(4);
  expect(joined.evaluate([0.5, 1, 3, 4.1])).toEqual([2, 3, 2, 7]);
  expect(joined.integral()).toBeCloseTo(10.2, 14);
});

test("a formula has its extrema, integral and variables", () => {
  const bump = new Formula(3, "a sin(pi t / T)^2", { variables: { a: 2 } });
  expect([bump.min(), bump.max()]).toEqual([0, 2]);
  expect(bump.integral()).toBeCloseTo(3, 11);
  expect(bump.scale(-2).evaluate(1.5)).toBe(-4);
  expect(new Formula(1, "exp(-((t - 0.31234) / 0.0005)^2)").max()).toBeCloseTo(1, 12);
  expect(new Formula(1, "floor(3 t)").integral()).toBeCloseTo(1, 9);
});

test("values never leave the range that defines them", () => {
  const times = Array.from({ length: 3000 }, (_, k) => k);
  for (const shape of [new Ramp(2999, 25.757450291031688, 0), new Interpolated(2999, [0, 2.6e7, 0])]) {
    expect(Math.min(...shape.evaluate(times))).toBe(0);
  }
  expect(new Interpolated(1, [1, 2], { times: [0.4, 0.6] }).evaluate([0, 1])).toEqual([1, 2]);
});

test.each([
  [() => new Constant(-1, 1), /0 or more/],
  [() => new Constant(1, NaN), /finite number, got NaN/],
  [() => new Ramp(1, 2), /finalValue/],
  [() => new PiecewiseLinear([1, 2], [0, 1]), /N \+ 1 values/],
  [() => new Interpolated(1, [1]), /two or more/],
  [() => new Interpolated(5, [1, 2], { times: [0, 5] }), /fractions/],
  [() => new Sin(1, { frequency: 1 }), /frequency/],
  [() => new CompositeWaveform(), /needs a waveform/],
  [() => new Formula(1, "1 / t"), /Infinity at t = 0/],
  [() => new Formula(1, "t / T", { variables: { T: 2 } }), /Rename/],
  [() => Array.from({ length: 20 }).reduce((w) => w.concat(w), new Delay(1)), /limit is 100000/],
])("refuses %s", (build, message) => {
  expect(build).toThrow(message);
});
