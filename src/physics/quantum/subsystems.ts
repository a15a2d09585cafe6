// Index arithmetic on tensor products. The first subsystem is the most significant.
import { refuse } from "../../input/refuse.js";
import { checkInteger } from "./arguments.js";

export function product(sizes: readonly number[]): number {
  return sizes.reduce((total, size) => total * size, 1);
}

export function checkSubsystems(chosen: readonly number[], count: number): void {
  for (const subsystem of chosen) checkInteger(subsystem, 0, count - 1, "A subsystem");
  if (new Set(chosen).size < chosen.length) refuse(`The subsystems [${chosen.join(", ")}] name one twice.`);
}

/** For each index of the whole space, its index in the product of the chosen subsystems, in that order. */
export function subsystemIndices(sizes: readonly number[], chosen: readonly number[]): Int32Array {
  const indices = new Int32Array(product(sizes));
  for (const subsystem of chosen) {
    const size = sizes[subsystem];
    const stride = product(sizes.slice(subsystem + 1));
    for (let index = 0; index < indices.length; index++) {
      indices[index] = indices[index] * size + (Math.floor(index / stride) % size);
    }
  }
  return indices;
}
