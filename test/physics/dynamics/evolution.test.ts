import { describe, expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose } from "../quantum/compare.js";

const halfX = q.sigmax().mul(0.5);
const ground = q.basis(2, 0);
const eOps = [q.num(2)];

describe.each(Object.entries({ sesolve: q.sesolve, mesolve: q.mesolve, mcsolve: q.mcsolve }))(
  "%s sees a pulse after a quiet stretch",
  (name, solve) => {
    const excitation = async (coefficient, times, options = {}) => {
      const extra = name === "mcsolve" ? { ntraj: 1 } : {};
      return (
        await solve([[halfX, coefficient]], ground, times, { eOps, ...extra, ...options })
      ).expect[0].re.at(-1);
    };

    test("a smooth π pulse from 2500 to 3500 of 4000", async () => {
      const pulse = (t) =>
        t > 2500 && t < 3500 ? (Math.PI / 500) * Math.sin((Math.PI * (t - 2500)) / 1000) ** 2 : 0;
      expect(await excitation(pulse, [0, 4000])).toBeCloseTo(1, 8);
    });

    test("a square pulse, with the same result on any output grid", async () => {
      const pulse = (t) => (t >= 100 && t <= 600 ? 0.002 : 0);
      const results = await Promise.all(
        [2, 267, 268].map((count) => excitation(pulse, q.linspace(0, 700, count))),
      );
      expect(results[0]).toBeCloseTo(Math.sin(0.5) ** 2, 8);
      expect(new Set(results).size).toBe(1);
    });

    test("a pulse of 1/10000 of the run unannounced, and a far shorter one with breakpoints", async () => {
      const pulse = (width) => (t) => (t > 0.377 && t < 0.377 + width ? 1 / width : 0);
      expect(await excitation(pulse(1e-4), [0, 1])).toBeCloseTo(Math.sin(0.5) ** 2, 8);
      expect(await excitation(pulse(1e-7), [0, 1], { breakpoints: [0.377, 0.377 + 1e-7] })).toBeCloseTo(
        Math.sin(0.5) ** 2,
        8,
      );
    });

    // A cubic's area exceeds the trapezoid's by (first slope − last slope)/12, here (1.75 + 0.5)/12.
    test.each([
      ["step", [50, 51, 53, 54], 2.5],
      ["linear", [50, 51, 53, 54], 2.25],
      ["pchip", [50, 51, 52, 53], 1.5 + 2.25 / 12],
    ])("samples joined by %s", async (interpolator, times, area) => {
      const samples = { times, values: [0, 1, 0.5, 0], interpolator };
      expect(await excitation(samples, [0, 1e4])).toBeCloseTo(Math.sin(area / 2) ** 2, 8);
    });
  },
);

test("the sign of time shows in a drive whose phase steps", async () => {
  const drive = (sign) => ({
    times: [0, 0.1, 0.2],
    values: [0, 0.3, -1.3].map((phase) => q.polar(7.9, sign * phase)),
    interpolator: "step",
  });
  const hamiltonian = [q.num(2).mul(-5), [q.destroy(2), drive(-1)], [q.create(2), drive(1)]];
  expect((await q.sesolve(hamiltonian, ground, [0, 0.3], { eOps })).expect[0].re[1]).toBeCloseTo(0.3688, 4);
});

test("a single time, repeated times and an empty Hamiltonian are ordinary", async () => {
  expectClose((await q.mesolve([[halfX, Math.cos]], ground, [3])).states, [ground.proj()]);
  expectClose(
    (await q.sesolve(halfX, ground, [0, 0, Math.PI, Math.PI], { eOps })).expect,
    [0, 0, 1, 1],
    1e-8,
  );
  expectClose((await q.sesolve(q.qzero(2), ground, [0, 1e9])).finalState, ground);
});

test("a Liouvillian and a lossy Hamiltonian evolve as their closed forms say", async () => {
  const excited = q.basis(2, 1);
  const decay = [[q.lindbladDissipator(q.destroy(2)), (t) => 2 * t]];
  expectClose((await q.mesolve(decay, excited, [0, 1.2], { eOps })).expect, [1, Math.exp(-1.44)], 1e-8);
  const lossy = await q.sesolve(q.num(2).mul(q.complex(0, -1)), excited, [0, 2], { allowNonHermitian: true });
  expect(lossy.finalState.norm()).toBeCloseTo(Math.exp(-2), 8);
});

describe("mcsolve", () => {
  const options = { cOps: [q.destroy(2), q.num(2).mul(0.5)], eOps, seed: 5 };
  const times = q.linspace(0, 150, 7);

  test("gives the same result for a seed on any number of threads", async () => {
    const run = (more) => q.mcsolve(q.sigmax(), ground, times, { ...options, ntraj: 300, ...more });
    const one = await run({ threads: 1 });
    expect(await run({ threads: 3 })).toEqual(one);
    expect((await run({ seed: 6, ntraj: 1 })).trajectories[0]).not.toEqual(one.trajectories[0]);
    // The steady excitation is 4/9.25, and the channels' rates are 1 and 1/4 of it.
    const jumps = one.trajectories.flatMap((trajectory) => trajectory.jumps);
    expect(jumps.length / 300 / 150 / ((1.25 * 4) / 9.25)).toBeCloseTo(1, 1);
    expect(jumps.filter(({ channel }) => channel === 1).length / jumps.length).toBeCloseTo(0.2, 1);
  });

  test("keeps each run on request, and a dark state never jumps", async () => {
    const { trajectories } = await q.mcsolve(q.sigmaz(), q.basis(2, 1), q.linspace(0, 30, 31), {
      ...options,
      cOps: [q.destroy(2)],
      ntraj: 20,
      keepRuns: true,
    });
    for (const { jumps, expect: series } of trajectories) {
      expect(jumps).toHaveLength(1);
      expectClose(
        series,
        Array.from({ length: 31 }, (_, time) => Number(time < jumps[0].time)),
      );
    }
  });

  test("reports progress and can be cancelled", async () => {
    const controller = new AbortController();
    const onProgress = (fraction) => fraction > 0 && controller.abort();
    const running = q.mcsolve(q.sigmax(), ground, times, {
      ...options,
      ntraj: 1e6,
      signal: controller.signal,
      onProgress,
    });
    await expect(running).rejects.toMatchObject({ code: "cancelled" });
  });
});

test("the FFT of a correlation is its spectrum", async () => {
  const a = q.destroy(2);
  const [hamiltonian, cOps] = [q.num(2).mul(2), [a, a.dag().mul(0.5)]];
  const delays = q.linspace(0, 40, 2001);
  const { frequencies, spectrum } = q.spectrumCorrelationFft(
    delays,
    await q.correlation2op1t(hamiltonian, delays, a.dag(), a, { cOps }),
  );
  const lorentzian = frequencies.map((w) => (0.2 * 1.25) / ((w - 2) ** 2 + 0.625 ** 2));
  expectClose(spectrum, lorentzian, 1e-4);
  expectClose(
    await q.spectrum(hamiltonian, frequencies.slice(1000, 1020), a.dag(), a, { cOps }),
    lorentzian.slice(1000, 1020),
  );
});

test.each([
  [() => q.sesolve([[q.sigmap(), Math.cos]], ground, [0, 1]), /not Hermitian at t/],
  [
    () => q.mesolve([halfX, [q.sigmap(), (t) => Number(t > 0.9)]], ground, [0, 1]),
    /not Hermitian at t = 0\.9/,
  ],
  [() => q.sesolve([halfX, Math.cos], ground, [0, 1]), /still goes in a list/],
  [() => q.sesolve([[halfX, (t) => Math.log(t - 0.5)]], ground, [0, 1]), /coefficient of H at t/],
  [() => q.sesolve(halfX, ground.mul(2), [0, 1]), /length of 2/],
  [() => q.sesolve(halfX, ground.proj(), [0, 1]), /must be a ket/],
  [() => q.sesolve(halfX, q.basis(3), [0, 1]), /sizes \[2\]/],
  [() => q.sesolve(halfX, ground, [1, 0]), /must not fall/],
  [() => q.sesolve(halfX, ground, [0, 1], { cOps: [] }), /cOps/],
  [() => q.mesolve(halfX, ground, [0, 1], [q.destroy(2)]), /expected an object/],
  [() => q.mesolve(halfX, ground, [0, 1], { cOps: [q.destroy(3)] }), /cOps\[0\]/],
  [() => q.sesolve(halfX.mul(1e15), ground, [0, 1]), /Check the units/],
  [
    () => q.sesolve(halfX.mul(q.complex(0, 1e4)), ground, [0, 1], { allowNonHermitian: true }),
    /without bound/,
  ],
  [() => q.fmmesolve(halfX, ground, [0, 1], 1, { aOps: [[halfX, () => 1]], temperature: 1 }), /must vanish/],
  [() => q.sesolve([[halfX, Math.random]], ground, [0, 1]), /gave two values/],
  [() => q.mesolve(halfX, q.sigmax().add(0.5), [0, 1]), /probability -0.[45]/],
  [() => q.floquetBasis([[halfX, Math.cos]], 3), /does not have the period 3/],
  [() => q.correlation2op1t([[halfX, Math.cos]], [0, 1], halfX, halfX), /Without an initialState/],
  [() => q.brmesolve(halfX, ground, [0, 1], { aOps: [[q.sigmaz(), (w) => w]] }), /spectrum of aOps\[0\]/],
])("bad input %# is refused with its cause", (act, message) => expect(act()).rejects.toThrow(message));

test("a misspelt field of samples is refused, and so is the coherence of an empty field", async () => {
  const samples = { times: [0, 1], values: [0, 1], interpolation: "step" };
  await expect(q.sesolve([[halfX, samples]], ground, [0, 1])).rejects.toThrow(
    'unknown field "interpolation"',
  );
  const empty = q.coherenceFunctionG2(q.num(2), [0, 1], q.destroy(2), { cOps: [q.destroy(2)] });
  await expect(empty).rejects.toThrow("empty at the delay 0");
});
