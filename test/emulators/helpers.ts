import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { estimateEngines, QuantumState } from "../../src/index.js";

export const fixture = (name) =>
  JSON.parse(readFileSync(new URL(`fixtures/${name}.json`, import.meta.url), "utf8"));

/** Of each basis state, from a vector or a matrix of interleaved parts. */
export function populations(data, size) {
  const isVector = data.length === 2 * size;
  return Array.from({ length: size }, (_, k) =>
    isVector ? data[2 * k] ** 2 + data[2 * k + 1] ** 2 : data[2 * k * (size + 1)],
  );
}

/** Of each bitstring, whose bits tell which atoms have the digit `one`. */
export function bitstringShares(shares, levelCount, one) {
  const atomCount = Math.round(Math.log(shares.length) / Math.log(levelCount));
  const folded = new Array(2 ** atomCount).fill(0);
  shares.forEach((share, index) => {
    const bits = Array.from(
      index.toString(levelCount).padStart(atomCount, "0"),
      (digit) => +(+digit === one),
    );
    folded[Number.parseInt(bits.join(""), 2)] += share;
  });
  return folded;
}

export function variation(a, b) {
  expect(a.length).toBe(b.length);
  return a.reduce((sum, value, k) => sum + Math.abs(value - b[k]) / 2, 0);
}

/** The Euclidean distance, for vectors after the best global phase. */
export function stateDistance({ kind, data }, exact) {
  let [re, im] = kind === "vector" ? [0, 0] : [1, 0];
  for (let k = 0; kind === "vector" && k < data.length; k += 2) {
    re += exact[k] * data[k] + exact[k + 1] * data[k + 1];
    im += exact[k] * data[k + 1] - exact[k + 1] * data[k];
  }
  const [cosine, sine] = [re, im].map((part) => part / Math.hypot(re, im));
  let sum = 0;
  for (let k = 0; k < data.length; k += 2) {
    sum += (data[k] - cosine * exact[k] + sine * exact[k + 1]) ** 2;
    sum += (data[k + 1] - cosine * exact[k + 1] - sine * exact[k]) ** 2;
  }
  return Math.sqrt(sum);
}

/** The emulator's options for one of the recorded cases. */
export function optionsOf({ noise, modulation, interactionMatrix, initial }) {
  const amplitudes = Object.entries(initial ?? {}).map(([letters, [re, im]]) => [letters, { re, im }]);
  const initialState = initial && QuantumState.fromAmplitudes(new Map(amplitudes));
  return { noise, modulation, interactionMatrix, initialState };
}

/** With too little memory for copies of the state, the emulator compares two runs. */
export function withOneCopy(sequence, options) {
  const { memoryBytes } = estimateEngines(sequence, { ...options, threads: 1 }).find(
    ({ isChosen }) => isChosen,
  );
  return { ...options, maxMemoryBytes: memoryBytes - 1 };
}

export const INTEGRATORS = { extrapolation: (_, options) => options, "two-runs": withOneCopy };

/** `slack` is the reference's own error. Returns the results. */
export async function expectWithinEstimate(sequence, options, { levels, states }, slack = 2e-11) {
  const results = await emulate(sequence, { seed: 1, observables: ["state"], ...options });
  const { errorEstimate } = results.engine;
  expect(errorEstimate).toBeLessThanOrEqual(options.tolerance);
  results.get("state").values.forEach((state, stop) => {
    const size = levels.length ** state.atomCount;
    const label = `stop ${stop} at tolerance ${options.tolerance}`;
    expect(state.levels).toEqual(levels);
    const error = variation(populations(state.data, size), populations(states[stop], size));
    expect(error, label).toBeLessThanOrEqual(errorEstimate + slack);
    // Dropping a doubly excited state of population p moves the state by √p.
    if (
      state.data.length === states[stop].length &&
      !results.warnings.some((text) => text.includes("dropped"))
    )
      expect(stateDistance(state, states[stop]), label).toBeLessThanOrEqual(options.tolerance + slack);
  });
  return results;
}

/** For a mean with a standard error. `slack` is what does not come from sampling. */
export function expectWithinErrors(values, errors, exact, slack = 1e-3) {
  expect(values.length).toBe(exact.length);
  exact.forEach((value, k) => {
    expect(Math.abs(values[k] - value), `entry ${k}: ${values[k]} for ${value}`).toBeLessThanOrEqual(
      4 * errors[k] + slack,
    );
  });
}

export const refusal = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });
