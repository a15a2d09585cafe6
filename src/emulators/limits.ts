import { outOfMemory } from "../numerics/wasm/memory-limit.js";

export const MIN_TOLERANCE = 1e-9;
/** Every engine works on all pairs of atoms before it starts. */
export const MAX_EMULATED_ATOMS = 1000;
export const MAX_SHOTS = 10_000_000;
export const MAX_TRAJECTORIES = 1_000_000;
export const MAX_OBSERVABLES = 1000;
export const MAX_TIMES = 100_001;
/** The largest array of a state, of probabilities or of an operator, and all observed values together. */
const MAX_ARRAY_BYTES = 2 ** 32;

/** `what` starts the sentence, as in "A state of 40 atoms". */
export function checkArrayBytes(what: string, bytes: number, remedy?: string): void {
  if (bytes > MAX_ARRAY_BYTES) throw outOfMemory(what, bytes, MAX_ARRAY_BYTES, remedy);
}
