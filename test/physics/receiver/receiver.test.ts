import { describe, expect, test } from "vitest";
import {
  complex,
  divide,
  modulus,
  multiply,
  subtract,
} from "../../../src/numerics/linear-algebra/complex.js";
import { Random } from "../../../src/numerics/random.js";
import { AlkaliAtom, Receiver, Sensor, solveTime } from "../../../src/physics/index.js";

const offBy = (value, reference) => Math.abs(value / reference - 1);
const at = ({ re, im }, index = 0) => complex(re[index], im[index]);
const gap = (value, reference) => modulus(subtract(value, reference)) / modulus(reference);
const PERIOD = 40;
const THIN = { probeFading: false };

/** The complex amplitude of the transmission under a tone, for each V/m, once `settling` seconds have passed. */
async function toneGain(receiver, amplitude, frequency, settling, options = {}) {
  const count = PERIOD * (Math.ceil(settling * Math.abs(frequency)) + 2);
  const phases = Array.from(
    { length: count + 4 },
    (_, index) => (Math.sign(frequency) * 2 * Math.PI * index) / PERIOD,
  );
  const field = {
    re: phases.map((phase) => receiver.parameters.localOscillator + amplitude * Math.cos(phase)),
    im: phases.map((phase) => amplitude * Math.sin(phase)),
  };
  const { transmission } = await receiver.transient(field, PERIOD * Math.abs(frequency), options);
  const project = (wave) =>
    phases
      .slice(count - PERIOD, count)
      .reduce((sum, phase, index) => sum + transmission[count - PERIOD + index] * wave(phase), 0);
  return divide(complex(project(Math.cos), -project(Math.sin)), complex((PERIOD * amplitude) / 2));
}

describe("the check values of the caesium receiver, within 3%", () => {
  test("resting transmission, transit rate and carrier", async () => {
    const receiver = new Receiver(THIN);
    const { transmission, probeResponse } = await receiver.transferCurve([0.5]);
    expect(offBy(transmission[0], 0.0215)).toBeLessThan(0.03);
    expect(10 ** (probeResponse[0] / 10)).toBeCloseTo(transmission[0], 14);
    expect(offBy(receiver.parameters.gammaTransit, 0.1092022)).toBeLessThan(1e-3);
    const transition = new AlkaliAtom("Cs").transitionFrequency([48, 1, 1.5], [47, 2, 2.5]);
    expect(offBy(receiver.parameters.carrierFrequency, (1e6 * transition) / (2 * Math.PI))).toBeLessThan(
      1e-3,
    );
  });

  test.each([
    [undefined, 3.51e-3],
    [4001, 3.51e-3],
    [1501, 3.19e-3],
  ])("the weak-tone gain at 5 MHz with %s classes", async (velocityClasses, expected) => {
    const { inPhase } = await new Receiver({ ...THIN, velocityClasses }).transferFunction([5e6]);
    expect(offBy(modulus(at(inPhase)), expected)).toBeLessThan(0.03);
  });

  test.each([
    [4001, 0.0732],
    [1501, 0.0878],
  ])("the 1 dB compression field with %s classes", async (velocityClasses, expected) => {
    const receiver = new Receiver({ ...THIN, velocityClasses });
    const weak = modulus(at((await receiver.transferFunction([5e6])).inPhase));
    const compression = async (field) =>
      20 * Math.log10(weak / modulus(await toneGain(receiver, field, 5e6, 12e-6, { tolerance: 0.02 })));
    expect(await compression(0.97 * expected)).toBeLessThan(1);
    expect(await compression(1.03 * expected)).toBeGreaterThan(1);
  });

  test("the settling time after a 1% step of the local oscillator", async () => {
    const receiver = new Receiver(THIN);
    const step = Array.from({ length: 301 }, (_, index) => (index < 3 ? 0.5 : 0.505));
    const { transmission } = await receiver.transient({ re: step }, 1e8, { tolerance: 0.01 });
    const [first, last] = (await receiver.transferCurve([0.5, 0.505])).transmission;
    const settled = transmission.findIndex((value) => (value - last) / (first - last) < 1 / Math.E);
    expect(offBy((settled - 3) / 100, 1.94)).toBeLessThan(0.03);
  });
});

describe("the transfer function", () => {
  // Detuning gives the quadrature input a response, so the two sidebands differ.
  const detuned = { couplingDetuning: 9, localOscillatorDetuning: -14, gammaTransit: 1, density: 1e16 };

  test.each([
    [{ cellLength: 0.01, gammaTransit: 4 }, 2e6],
    [THIN, -2e6],
    [{ doppler: false, density: 5e14, gammaTransit: 4 }, 3e6],
  ])("agrees with the transient in size and phase (%j, %s Hz)", async (options, frequency) => {
    const receiver = new Receiver({ ...detuned, ...options });
    const { inPhase, quadrature } = await receiver.transferFunction([frequency]);
    const expected = subtract(at(inPhase), multiply(complex(0, 1), at(quadrature)));
    expect(gap(at(inPhase), expected)).toBeGreaterThan(0.02);
    expect(
      gap(
        await toneGain(receiver, 1e-4, frequency, 12e-6 / receiver.parameters.gammaTransit, {
          tolerance: 2e-3,
        }),
        expected,
      ),
    ).toBeLessThan(2e-3);
  });

  test.each([detuned, { cellLength: 0.002 }])(
    "is at 0 Hz the slope of the transfer curve, for %j",
    async (options) => {
      const receiver = new Receiver(options);
      const { photocurrent } = await receiver.transferCurve([0.4999, 0.5001]);
      const slope = (photocurrent[1] - photocurrent[0]) / 2e-4 / receiver.parameters.cellLength;
      expect(gap(at((await receiver.transconductance([0])).inPhase), complex(slope))).toBeLessThan(1e-5);
    },
  );

  test("a field that turns as e^(2πift) lies f above the carrier", async () => {
    const phases = Array.from({ length: 1300 }, (_, index) => (2 * Math.PI * index) / 100);
    const field = {
      re: phases.map((phase) => 0.2 * Math.cos(phase)),
      im: phases.map((phase) => 0.2 * Math.sin(phase)),
    };
    const { transmission } = await new Receiver({ ...detuned, ...THIN }).transient(field, 1e8, {
      tolerance: 5e-3,
    });
    const [resting, blue] = await Promise.all(
      [0, 2 * Math.PI].map((shift) =>
        new Receiver({ ...detuned, ...THIN, localOscillatorDetuning: shift - 14 }).transferCurve([0.2]),
      ),
    );
    const change = blue.transmission[0] - resting.transmission[0];
    expect(offBy(transmission[1290] - resting.transmission[0], change)).toBeLessThan(0.01);
  });

  test.each([
    [THIN, { maxFrequency: 1e6 }],
    [{ ...THIN, doppler: false, density: 1e15 }, { tolerance: 1e-8 }],
  ])("has stable poles and zeros that reproduce it, for %j", async (parameters, options) => {
    const receiver = new Receiver(parameters);
    const { poles, zeros, dcGain, errorEstimate } = await receiver.polesAndZeros(options);
    expect(poles.every(({ re }) => re < 0)).toBe(true);
    expect(errorEstimate).toBeLessThanOrEqual(options.tolerance ?? 1e-3);
    const frequencies = [0, 7777, 123456, 456789, 987654];
    const { inPhase } = await receiver.transconductance(frequencies);
    for (const [index, frequency] of frequencies.entries()) {
      const factor = (root) => subtract(complex(1), divide(complex(0, 2 * Math.PI * frequency), root));
      const model = poles.map(factor).reduce(divide, zeros.map(factor).reduce(multiply, complex(dcGain)));
      expect(modulus(subtract(model, at(inPhase, index)))).toBeLessThan(2 * errorEstimate * Math.abs(dcGain));
    }
  });
});

describe("a thick cell", () => {
  test("is its thin slices, one behind the other", async () => {
    const receiver = new Receiver();
    const [low, high] = (await receiver.transferCurve([0.49, 0.51])).transmission;
    // From 40 thin cells by the midpoint rule.
    expect(offBy((low + high) / 2, 1.21e-5)).toBeLessThan(5e-3);
    expect(offBy((high - low) / 0.02, -3.97e-5)).toBeLessThan(0.01);
    const [half] = (await new Receiver({ cellLength: 0.01 }).transferCurve([0.49])).transmission;
    const probeRabiFrequency = receiver.parameters.probeRabiFrequency * Math.sqrt(half);
    const [rest] = (await new Receiver({ cellLength: 0.01, probeRabiFrequency }).transferCurve([0.49]))
      .transmission;
    expect(offBy(half * rest, low)).toBeLessThan(1e-5);
  });

  test("settles after a large step where the transfer curve says", async () => {
    const receiver = new Receiver({ doppler: false, density: 1e15, gammaTransit: 6 });
    const re = Array.from({ length: 100 }, (_, at) => 0.3 + 0.2 * Math.tanh((at - 20) / 3));
    const { probeResponse, errorEstimate } = await receiver.transient({ re }, 2e7);
    const [first, last] = (await receiver.transferCurve([re[0], 0.5])).probeResponse;
    expect(Math.abs(last - first)).toBeGreaterThan(1);
    expect(Math.abs((probeResponse[99] - last) / (last - first))).toBeLessThan(errorEstimate);
  });

  test("takes its constants from the atom, and its density from the temperature", () => {
    const rubidium = new Receiver({ atom: "Rb87", temperature: 350 }).parameters;
    expect(offBy(rubidium.probeWavelength, 780.241e-9)).toBeLessThan(1e-5);
    expect(offBy(rubidium.decayRates[0], 2 * Math.PI * 6.0666)).toBeLessThan(1e-3);
    expect(offBy(rubidium.probeDipole, 2.98931)).toBeLessThan(1e-3);
    expect(rubidium.density).toBe(new AlkaliAtom("Rb87").numberDensity(350));
    expect(new Receiver({ temperature: 350 }).parameters.density).toBe(
      new AlkaliAtom("Cs").numberDensity(350),
    );
  });
});

test("the transient's estimate covers a slow and a fast tone together", async () => {
  const receiver = new Receiver({ ...THIN, gammaTransit: 0.5 });
  const { parameters: p } = receiver;
  const field = (t) => 0.5 + 0.01 * Math.sin(0.6 * t) + 0.01 * Math.sin(125 * t);
  const sensor = new Sensor(4, { vP: 193.741 })
    .addCoupling([0, 1], {
      rabiFrequency: p.probeRabiFrequency,
      detuning: 0,
      kvec: [(2 * Math.PI) / 0.852, 0, 0],
    })
    .addCoupling([1, 2], {
      rabiFrequency: p.couplingRabiFrequency,
      detuning: 0,
      kvec: [(-2 * Math.PI) / 0.51, 0, 0],
    })
    .addCoupling([2, 3], { rabiFrequency: 0.0803961 * p.rfDipole, detuning: 0, timeDependence: field })
    .addDecoherence([1, 0], p.decayRates[0])
    .addDecoherence([2, 1], p.decayRates[1])
    .addDecoherence([3, 0], p.decayRates[2])
    .addTransitBroadening(p.gammaTransit);
  const dopplerMeshMethod = { method: "uniform", widthDoppler: 0.5, nUniform: 601 };
  const { im } = (
    await solveTime(sensor, 0.5, 401, { doppler: true, dopplerMeshMethod, onWarning() {} })
  ).rho(1, 0);
  const { probeResponse, errorEstimate } = await receiver.transient(
    { re: im.map((_, at) => field(at / 800)) },
    8e8,
  );
  const coupling =
    (1e-6 * p.density * (8.4783536e-30 * p.probeDipole) ** 2) / (8.8541878e-12 * 1.0545718e-34);
  const decibels =
    (-40 * Math.PI * Math.LOG10E * coupling * p.cellLength) / (p.probeRabiFrequency * p.probeWavelength);
  const expected = im.map((value) => decibels * (value - im[0]));
  const gaps = expected.map((value, at) => Math.abs(probeResponse[at] - probeResponse[0] - value));
  const error = Math.max(...gaps) / Math.max(...expected.map(Math.abs));
  expect(errorEstimate).toBeGreaterThan(error);
  expect(errorEstimate).toBeLessThan(Math.min(1e-3, 20 * error));
});

describe("noise", () => {
  // The Rayleigh–Jeans law for one polarisation, doubled for the two sidebands.
  const thermalLimit = Math.sqrt(
    (2 * 8 * Math.PI * 6.9458e9 ** 2 * 1.380649e-23 * 300) / (3 * 8.8541878e-12 * 299792458 ** 3),
  );

  test("a short cell under a bright probe reaches the blackbody limit", async () => {
    const { sensitivity } = await new Receiver({ cellLength: 1e-4, probePower: 1e6 }).noise([5e4]);
    expect(offBy(sensitivity[0], thermalLimit)).toBeLessThan(1e-3);
  });

  test("a longer cell averages the thermal field by its known correlation", async () => {
    const length = (2 * Math.PI * 6.9458e9 * 0.02) / 299792458;
    let coherence = 0;
    for (let share = 0.0005; share < 1; share += 0.001) {
      const u = share * length;
      coherence +=
        0.002 * (1 - share) * 1.5 * (Math.sin(u) / u + Math.cos(u) / u ** 2 - Math.sin(u) / u ** 3);
    }
    const { sensitivity } = await new Receiver({ ...THIN, probePower: 1e6 }).noise([5e4]);
    expect(offBy(sensitivity[0], thermalLimit * Math.sqrt(coherence))).toBeLessThan(1e-3);
  });

  test("shot noise is that of the photons that are counted", async () => {
    const receiver = new Receiver({ probePower: 3e-5, quantumEfficiency: 0.5 });
    const [transmission] = (await receiver.transferCurve([0.5])).transmission;
    const electrons = (0.5 * 3e-5 * transmission * 852e-9) / (6.62607015e-34 * 299792458);
    const { shot, blackbody, total } = await receiver.noise([1e5]);
    expect(offBy(shot[0], 2 * 1.602176634e-19 ** 2 * electrons)).toBeLessThan(1e-12);
    expect(total[0]).toBe(shot[0] + blackbody[0]);
  });
});

test("wideband noise needs no more classes than the atoms' own bandwidth does", async () => {
  const random = new Random(1);
  const re = Array.from({ length: 200 }, () => random.normal(0.5, 0.01));
  const { velocityClasses } = await new Receiver(THIN).transient({ re }, 1e9, { tolerance: 0.01 });
  // Resolving every frequency up to 500 MHz would take over 20000.
  expect(velocityClasses).toBeLessThan(2000);
});

test("a constant field gives the resting transmission", async () => {
  const receiver = new Receiver();
  const { transmission } = await receiver.transient({ re: [0.3, 0.3], im: [0.4, 0.4] }, 1e6);
  expect(transmission[1]).toBeCloseTo((await receiver.transferCurve([0.5])).transmission[0], 12);
});

test("refuses bad input", async () => {
  const receiver = new Receiver();
  expect(() => new Receiver({ probeWavelength: 852 })).toThrow(/probeWavelength/);
  await expect(receiver.transient([0.5, 0.5], 1e6)).rejects.toThrow(/field\.re/);
  await expect(receiver.transient({ re: [0.5, 0.6], im: [0] }, 1e6)).rejects.toThrow(
    /2 real and 1 imaginary/,
  );
  await expect(receiver.transferFunction([])).rejects.toThrow(/frequencies/);
  await expect(new Receiver({ localOscillator: 0 }).polesAndZeros()).rejects.toThrow(/local oscillator/);
});
