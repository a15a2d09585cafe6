// The addon that scripts/build-native.mjs makes of kernels/native. Where it is missing or fails to
// load there are no instruction sets, and callers use WebAssembly.

import { nodeModule } from "./platform.js";

export const INSTRUCTION_SETS = ["avx512", "avx2", "neon"] as const;
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

export type FloatArray = Float32Array | Float64Array;

/**
 * Gives the same bits on any number of `threads`. In the background it leaves the event loop free and
 * returns a promise, which costs some 50 µs. Calls side by side share their threads.
 */
type Loop<Arguments extends unknown[]> = (
  threads: number,
  inBackground: boolean,
  ...args: Arguments
) => Promise<void> | undefined;

/** As kernels/native/table.c lists them. A `FloatArray` comes from `alignedArray`. */
export interface NativeLoops {
  readonly sweep: Loop<
    [state: FloatArray, bits: number, isDensity: 0 | 1, pairEnergies: Float64Array, records: Float64Array]
  >;
  readonly combine: Loop<
    [
      first: FloatArray,
      second: FloatArray,
      third: FloatArray,
      answer: FloatArray,
      numbers: Float64Array,
      isSecondPass: 0 | 1,
      sums: Float64Array,
    ]
  >;
}

interface Addon {
  readonly instructionSets: Readonly<Partial<Record<InstructionSet, NativeLoops>>>;
  padding(buffer: ArrayBuffer): number;
}

const ALIGNMENT = 64;
let addon: Addon | undefined;

function load(): Addon {
  const module = { exports: { instructionSets: {}, padding: () => 0 } };
  try {
    // Through a variable, so that bundlers do not take the file for an asset.
    const base = import.meta.url;
    const path = nodeModule?.("node:url").fileURLToPath(
      new URL(`generated/${process.platform}-${process.arch}.node`, base),
    );
    if (path) process.dlopen(module, path);
  } catch {}
  return module.exports;
}

/** The loops for each instruction set that this processor has, the widest first. */
export function nativeLoops(): Addon["instructionSets"] {
  addon ??= load();
  return addon.instructionSets;
}

/** Zeros, at an address that whole vectors can be read from. */
export function alignedArray<Result extends FloatArray>(
  Type: { new (buffer: ArrayBuffer, offset: number, length: number): Result; BYTES_PER_ELEMENT: number },
  length: number,
): Result {
  addon ??= load();
  const buffer = new ArrayBuffer(length * Type.BYTES_PER_ELEMENT + ALIGNMENT);
  return new Type(buffer, addon.padding(buffer), length);
}
