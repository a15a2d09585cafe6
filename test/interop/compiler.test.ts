import { expect, test } from "vitest";
import { compile } from "../../src/program/compiler/compile.js";
import { CompilationError } from "../../src/program/compiler/errors.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";
import { DEVICES, randomProgram } from "../program/helpers.js";
import { runPython } from "./python.js";

const PROGRAMS_PER_DEVICE = 60;

function compiledSequences(device) {
  const sequences = new Map();
  for (let seed = 0; sequences.size < PROGRAMS_PER_DEVICE; seed++) {
    expect(seed, "too few programs compile").toBeLessThan(20 * PROGRAMS_PER_DEVICE);
    const profile = seed % 4 === 3 ? "working-point" : "max-energy";
    const deviceMaxDurationRatio =
      device.maxSequenceDuration && seed % 5 === 0 ? 1 / (1 + (seed % 3)) : undefined;
    try {
      sequences.set(
        seed,
        compile(randomProgram(seed, device), device, { profile, deviceMaxDurationRatio }).sequence,
      );
    } catch (error) {
      if (!(error instanceof CompilationError)) throw error;
    }
  }
  return sequences;
}

function largestGap(ours, packed, counts = () => true) {
  const theirs = new Float64Array(Uint8Array.from(Buffer.from(packed, "base64")).buffer);
  expect(theirs.length).toBe(ours.length);
  return ours.reduce((gap, value, k) => (counts(k) ? Math.max(gap, Math.abs(value - theirs[k])) : gap), 0);
}

test.each(Object.keys(DEVICES))(
  "Pulser loads what we compile for %s, and samples the same values",
  async (name) => {
    const sequences = compiledSequences(new DEVICES[name]());
    const replies = await runPython(
      "compiled_samples.py",
      Array.from(sequences.values(), (sequence) => JSON.stringify(sequence)),
    );
    [...sequences].forEach(([seed, sequence], k) => {
      const { durationNs, atoms, positionsUm, channels } = sampleSequence(sequence);
      const [theirs, label] = [replies[k], `seed ${seed}`];
      expect(theirs.error, label).toBeUndefined();
      expect(theirs, label).toMatchObject({ durationNs, atoms });
      expect(theirs.positionsUm, label).toEqual(
        positionsUm.map((point) => point.map((value) => expect.closeTo(value, 12))),
      );
      expect(Object.keys(theirs.channels), label).toEqual(channels.map((channel) => channel.name));
      for (const { name, amplitude, detuning, phase, detuningWeights } of channels) {
        const other = theirs.channels[name];
        expect(largestGap(amplitude, other.amplitude), label).toBeLessThan(1e-9);
        expect(largestGap(detuning, other.detuning), label).toBeLessThan(1e-9);
        expect(
          largestGap(phase, other.phase, (k) => amplitude[k] > 0),
          label,
        ).toBeLessThan(1e-12);
        expect(other.weights, label).toEqual(detuningWeights && [...detuningWeights]);
      }
    });
  },
);
