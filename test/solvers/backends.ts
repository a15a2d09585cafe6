import { Results } from "../../src/emulators/results/results.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";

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
  return scripted((sequence) => ({ [groundState(sequence)]: 10 }));
}

/** Under the real 1/r⁶. An atom that would raise the energy is in no ground state, since atoms only repel. */
export function groundState(sequence) {
  const { positionsUm: places, channels } = sampleSequence(sequence);
  const detunings = places.map((_, atom) =>
    channels.reduce(
      (sum, { detuning, detuningWeights: weights }) => sum + detuning.at(-1) * (weights?.[atom] ?? 1),
      0,
    ),
  );
  const repulsion = (i, j) =>
    sequence.device.interactionCoeff /
    Math.hypot(places[i][0] - places[j][0], places[i][1] - places[j][1]) ** 6;
  let best = { energy: 0, excited: [] };
  const visit = (atom, excited, energy) => {
    if (energy < best.energy) best = { energy, excited };
    for (let next = atom; next < places.length; next++) {
      const change = excited.reduce((sum, other) => sum + repulsion(next, other), -detunings[next]);
      if (change < 0) visit(next + 1, [...excited, next], energy + change);
    }
  };
  visit(0, [], 0);
  return places.map((_, atom) => Number(best.excited.includes(atom))).join("");
}
