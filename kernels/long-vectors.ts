// The dense work of src/numerics/linear-algebra/long-vectors.ts.

export { descend, shift, startCorrection, turn } from "./long-vectors/correction";
export { flipSum } from "./long-vectors/flips";
export { combine, overlaps } from "./long-vectors/products";
export * from "./shared/host";

export const SCRATCH_BYTES = 64;
