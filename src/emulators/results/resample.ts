import { refuse } from "../../input/refuse.js";
import type { Random } from "../../numerics/random.js";
import { sortedDraws } from "../model/dense-distribution.js";
import { QuantumState } from "../model/quantum-state.js";
import { misread } from "../noise/readout.js";
import type { ObservableKind } from "../observables/observable.js";
import { countBitstrings, sortCounts } from "./counts.js";
import type { ResultsFields } from "./fields.js";
import type { ObservedValue } from "./series.js";

export function resample(
  kind: ObservableKind,
  value: ObservedValue,
  shots: number,
  { atoms, readout }: ResultsFields,
  random: Random,
): Map<string, number> {
  // Counts hold their readout errors already.
  if (value instanceof Map) {
    const bitstrings = [...value.keys()];
    const drawn = drawIndices(Float64Array.from(value.values()), shots, random);
    return sortCounts(countBitstrings(drawn.map((index) => bitstrings[index])));
  }
  let weights = value;
  if (value instanceof QuantumState) {
    const level = readout?.level ?? value.levels[1];
    weights = value.levels.includes(level) ? value.probabilities(level) : Float64Array.of(1);
  }
  if (!(weights instanceof Float64Array))
    refuse(`Shots cannot be drawn from an observable of the kind ${kind}.`, { kind });
  const bitstrings = drawIndices(weights, shots, random).map((index) =>
    index.toString(2).padStart(atoms.length, "0"),
  );
  return sortCounts(countBitstrings(misread(bitstrings, readout, random)));
}

function drawIndices(weights: Float64Array, shots: number, random: Random): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (!(total > 0)) refuse("There is nothing to draw from: every weight is 0.");
  let index = 0;
  let sum = weights[0];
  return Array.from(sortedDraws(shots, random), (draw) => {
    while (sum <= draw * total && index < weights.length - 1) sum += weights[++index];
    return index;
  });
}
