import { expect, test } from "vitest";
import { complex, Modem, Receiver, simulateLink } from "../../../src/physics/index.js";

/** Atoms at rest answer as the warm vapour does, in a fraction of the time. */
const atRest = (options = {}) =>
  new Receiver({ doppler: false, density: 1e15, probeFading: false, ...options });
const FRAME = {
  symbolRate: 1e6,
  symbolCount: 64,
  preambleLength: 47,
  noise: false,
  onWarning() {},
  seed: 1,
};

test("the warm vapour receives 16-QAM, and the result is plain data", async () => {
  const link = await simulateLink(new Receiver({ probeFading: false }), {
    symbolCount: 12,
    preambleLength: 19,
    equalizerTaps: 5,
    paddingZeros: 3,
    seed: 1,
  });
  expect(link.symbolErrors).toBe(0);
  expect(link.errorDb).toBeLessThan(-24);
  expect(link.fieldAmplitude).toBeCloseTo(
    Math.sqrt((0.01 * 10 ** 0.215 * 2 * 376.73) / (4 * Math.PI * 120 ** 2)),
    8,
  );
  expect(JSON.parse(JSON.stringify(link))).toEqual(link);
  expect([link.times, link.sentWaveform.im, link.receivedWaveform].map(({ length }) => length)).toEqual([
    740, 740, 740,
  ]);
  const squares = link.constellation.re.map(
    (re, at) =>
      (re - link.sentSymbols.re[at]) ** 2 + (link.constellation.im[at] - link.sentSymbols.im[at]) ** 2,
  );
  expect(link.errorDb).toBeCloseTo(10 * Math.log10(squares.reduce((a, b) => a + b) / 12), 10);
});

test.each([
  { scheme: "single-carrier" },
  { scheme: "single-carrier", rollOff: 0.7, intermediateFrequency: 1.1e6, modulation: "64qam" },
  { scheme: "ofdm", subcarriers: 32 },
  { scheme: "ofdm", subcarriers: 32, rollOff: 0.35, symbolCount: 45, cyclicPrefix: 11, modulation: "qpsk" },
])("a weak clean signal comes through: %j", async (options) => {
  const link = await simulateLink(atRest(), { ...FRAME, distance: 1000, ...options });
  expect(link.symbolErrors).toBe(0);
  expect(link.errorDb).toBeLessThan(-30);
});

test("the signal has the power that was sent", async () => {
  const { sentWaveform, fieldAmplitude } = await simulateLink(atRest(), { ...FRAME, modulation: "qpsk" });
  const energy = sentWaveform.re.reduce((sum, re, at) => sum + re ** 2 + sentWaveform.im[at] ** 2, 0);
  expect(energy / (20 * (47 + 64)) / fieldAmplitude ** 2).toBeCloseTo(1, 10);
});

test("a strong signal is distorted", async () => {
  const [far, near] = await Promise.all(
    [1000, 6].map((distance) => simulateLink(atRest(), { ...FRAME, distance })),
  );
  expect(near.errorDb).toBeGreaterThan(far.errorDb + 10);
});

test("a distant signal has the error that the sensitivity predicts, and a seed repeats it", async () => {
  const receiver = atRest({ probePower: 1e-6 });
  const options = {
    ...FRAME,
    symbolRate: 2e5,
    symbolCount: 300,
    preambleLength: 139,
    equalizerTaps: 3,
    noise: true,
    distance: 1000,
  };
  const link = await simulateLink(receiver, options);
  const [sensitivity] = (await receiver.noise([1.2e5])).sensitivity;
  const predicted = 10 * Math.log10((2e5 * sensitivity ** 2) / (link.fieldAmplitude ** 2 / 2));
  expect(Math.abs(link.errorDb - predicted)).toBeLessThan(0.75);
  expect(await simulateLink(receiver, options)).toEqual(link);
});

test("sends the caller's symbols", async () => {
  const symbols = [1, -1, -1, 1, 1].map((re) => complex(re));
  const link = await simulateLink(atRest(), { ...FRAME, symbols });
  expect(link.constellation.re.map(Math.round)).toEqual([1, -1, -1, 1, 1]);
});

test.each([
  [{ intermediateFrequency: 4e4 }, /at least half the signal's width, 60000 Hz/],
  [{ sampleRate: 1.95e6 }, /whole multiple/],
  [{ intermediateFrequency: 5e5 }, /sampleRate must be at least/],
  [{ preambleLength: 5 }, /cannot train 9 taps/],
  [{ scheme: "ofdm", subcarriers: 8 }, /cyclicPrefix/],
  [{ symbolCount: 1e5 }, /limit/],
  [{ rollOff: 2 }, /rollOff/],
])("refuses %j", async (options, message) => {
  await expect(simulateLink(atRest(), options)).rejects.toThrow(message);
});

test.each([40, 60])(
  "%s dBm at 1 m is refused as an overload, with what would do",
  async (transmitPowerDbm) => {
    const error = await simulateLink(new Receiver(), { transmitPowerDbm, distance: 1 }).catch(
      (thrown) => thrown,
    );
    expect(error.message).toMatch(/power of \d+ dBm at a distance of 1 m overloads/);
    expect(error.data).toMatchObject({ transmitPowerDbm, distance: 1, maxTransmitPowerDbm: -8 });
    const { warnings } = await simulateLink(atRest(), {
      ...FRAME,
      transmitPowerDbm,
      distance: error.data.minDistance,
    });
    expect(warnings).toEqual([]);
  },
);

test("an overload, an opaque cell and an idle option are warned of before the work", async () => {
  const [heard, stop] = [[], new AbortController()];
  const onWarning = ({ code }) => heard.push(code) === 3 && stop.abort();
  const link = simulateLink(new Receiver(), { distance: 2, subcarriers: 32, onWarning, signal: stop.signal });
  await expect(link).rejects.toMatchObject({ code: "cancelled" });
  expect(heard).toEqual(["overload", "option-unused", "opaque"]);
});

test.each(["single-carrier", "ofdm"])("the %s modem alone undoes a delay, a gain and an echo", (scheme) => {
  const modem = new Modem({ scheme, modulation: "64qam" });
  const symbols = modem.randomSymbols(70, { seed: 3 });
  const sent = modem.modulate(symbols);
  const channel = (part) => [
    ...Array(777).fill(0),
    ...part.map((value, at) => -3e-9 * (value + 0.2 * (part[at - 20] ?? 0))),
  ];
  for (const waveform of [channel(sent.re), { re: channel(sent.re), im: channel(sent.im) }]) {
    const gaps = modem
      .demodulate(waveform, 70)
      .map(({ re, im }, at) => Math.hypot(re - symbols[at].re, im - symbols[at].im));
    expect(Math.max(...gaps)).toBeLessThan(0.02);
  }
  expect(() => modem.demodulate(sent, 700)).toThrow(/700 symbols take/);
  expect(() => new Modem({ scheme, subcarriers: 16, equalizerTaps: 3 })).toThrow(/has no/);
});
