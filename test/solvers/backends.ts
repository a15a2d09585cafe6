import { Results } from "../../src/emulators/results/results.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";
import { bitstrings } from "./brute-force.js";

/** A backend whose counts are `answer(sequence)`. */
export function scripted(answer) {
  const runs = [];
  const run = async (programs) =>
    programs.map(({ compiledSequence: sequence }) => {
      runs.push(sequence);
      const about = {
        atoms: sequence.register.qubitIds,
        durationNs: sequence.getDuration(),
        engine: { name: "script" },
      };
      return Results.fromCounts(answer(sequence), about);
    });
  return { run, runs };
}

/** A perfect annealer: every shot is the ground state of the sequence's last nanosecond. */
export function annealer() {
  return scripted((sequence) => {
    const { positionsUm, channels } = sampleSequence(sequence);
    const detunings = positionsUm.map((_, atom) =>
      channels.reduce(
        (sum, { detuning, detuningWeights: weights }) => sum + detuning.at(-1) * (weights?.[atom] ?? 1),
        0,
      ),
    );
    const energy = (bits) => {
      const excited = [...positionsUm.keys()].filter((atom) => bits[atom] === "1");
      const apart = (i, j) =>
        Math.hypot(positionsUm[i][0] - positionsUm[j][0], positionsUm[i][1] - positionsUm[j][1]);
      const pairs = excited.flatMap((i) => excited.filter((j) => j < i).map((j) => apart(i, j) ** -6));
      return (
        pairs.reduce((sum, pair) => sum + sequence.device.interactionCoeff * pair, 0) -
        excited.reduce((sum, i) => sum + detunings[i], 0)
      );
    };
    const ground = bitstrings(positionsUm.length).reduce((best, bits) =>
      energy(bits) < energy(best) ? bits : best,
    );
    return { [ground]: 10 };
  });
}
