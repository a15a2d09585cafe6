// The addon that scripts/build-native.mjs makes of kernels/native. Where it is missing or fails to
// load there are no instruction sets, and callers use WebAssembly.

import { RydkitError } from "../errors.js";
import type { FloatArray } from "./linear-algebra/vectors.js";
import { defaultThreadCount } from "./platform.js";
import { SLICE_MS } from "./steps.js";
import { formatBytes } from "./wasm/memory-limit.js";

export const INSTRUCTION_SETS = ["avx512", "avx2", "neon"] as const;
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

/** The arguments of each loop that kernels/native/table.c lists. A `FloatArray` comes from `alignedArray`. */
interface Loops {
  sweep: [
    state: FloatArray,
    bits: number,
    isDensity: number,
    pairEnergies: Float64Array,
    records: Float64Array,
    sweepsSoFar: number,
    finishes: number,
  ];
  subspace: [state: FloatArray, tables: Int32Array, energies: Float64Array, stages: Float64Array];
  apply: [state: FloatArray, bit: number, matrix: Float64Array];
  transitions: [costate: FloatArray, state: FloatArray, target: Float64Array];
  combine: [
    first: FloatArray,
    second: FloatArray,
    third: FloatArray,
    answer: FloatArray,
    numbers: Float64Array,
    isSecondPass: number,
    sums: Float64Array,
  ];
  product: [scratch: FloatArray, memory: Float64Array, layout: Int32Array];
  window: [scratch: FloatArray, memory: Float64Array, layout: Int32Array];
  factorQr: [memory: Float64Array, layout: Int32Array, limit: number];
}

/** A call in the background returns a promise. The bits do not depend on the `threads`. */
type NativeLoops = {
  readonly [Name in keyof Loops]: (
    threads: number,
    inBackground: boolean,
    ...args: Loops[Name]
  ) => Promise<void> | undefined;
};

interface Addon {
  readonly instructionSets: Readonly<Partial<Record<InstructionSet, NativeLoops>>>;
  /** Gives the offset of its first aligned address. */
  prepareBuffer(buffer: ArrayBuffer): number;
}

const ALIGNMENT = 64;
/** Waiting threads spin, so many more of them than cores would starve those at work. */
const HARMLESS_THREADS = 8;
/** A few times what it takes to hand a call to another thread and back. */
const MAX_FOREGROUND_SECONDS = 3e-4;
let addon: Addon | undefined;

function load(): Addon {
  const module = { exports: { instructionSets: {}, prepareBuffer: () => 0 } };
  try {
    // Through a variable, so that bundlers do not take the file for an asset.
    const base = import.meta.url;
    const { pathname } = new URL(`generated/${process.platform}-${process.arch}.node`, base);
    process.dlopen(module, decodeURIComponent(pathname));
  } catch {}
  return module.exports;
}

/** Those that this processor has, the widest first. */
export function instructionSets(): InstructionSet[] {
  addon ??= load();
  return Object.keys(addon.instructionSets) as InstructionSet[];
}

/** One job's use of the loops. Its calls may run side by side, and share the threads. */
export class NativeTeam {
  /** For a caller that cannot wait for a promise. */
  readonly loops: NativeLoops;
  readonly threads: number;
  #sliceEnd = performance.now() + SLICE_MS;

  /** `set` is one of `instructionSets()`. */
  constructor(set: InstructionSet, threads: number) {
    addon ??= load();
    this.loops = addon.instructionSets[set] as NativeLoops;
    this.threads = Math.min(threads, Math.max(defaultThreadCount(), HARMLESS_THREADS));
  }

  /** Runs a loop that takes about `seconds`: at once if that is short, or else leaving the event loop free. */
  run<Name extends keyof Loops>(
    name: Name,
    seconds: number,
    ...args: Loops[Name]
  ): Promise<void> | undefined {
    const now = performance.now();
    const inBackground = seconds > MAX_FOREGROUND_SECONDS || now > this.#sliceEnd;
    if (inBackground) this.#sliceEnd = now + SLICE_MS;
    return this.loops[name](this.threads, inBackground, ...args);
  }
}

/** Zeros, at an address that whole vectors can be read from. */
export function alignedArray<Result extends FloatArray>(
  Type: { new (buffer: ArrayBuffer, offset: number, length: number): Result; BYTES_PER_ELEMENT: number },
  length: number,
): Result {
  addon ??= load();
  const neededBytes = length * Type.BYTES_PER_ELEMENT + ALIGNMENT;
  try {
    const buffer = new ArrayBuffer(neededBytes);
    return new Type(buffer, addon.prepareBuffer(buffer), length);
  } catch {
    const message = `The system refused ${formatBytes(neededBytes)} of memory for a state.`;
    throw new RydkitError("out-of-memory", message, { neededBytes });
  }
}
