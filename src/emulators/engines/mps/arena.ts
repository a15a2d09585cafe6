import { throwIfCancelled } from "../../../errors.js";
import { kernel as wasm } from "../../../numerics/generated/mps.js";
import { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";
import { NativeTeam } from "../../../numerics/native.js";
import { yieldToEventLoop } from "../../../numerics/platform.js";
import { SLICE_MS } from "../../../numerics/steps.js";
import { Workspace } from "../../../numerics/wasm/workspace.js";
import type { KernelName } from "../kernels.js";
import type { MpsExports } from "./window.js";

/** Close its workspace when done. */
export function openArena(
  kernel: KernelName,
  threads: number,
  maxMemoryBytes?: number,
): DenseArena<MpsExports> {
  const team = kernel === "wasm" ? undefined : new NativeTeam(kernel, threads);
  return new DenseArena(Workspace.open<MpsExports>(wasm), maxMemoryBytes, team);
}

/** Keeps the event loop free during work that awaits the kernel's threads, and so cannot be `Steps`. */
export class Pacer {
  readonly #signal: AbortSignal | undefined;
  #sliceEnd = 0;

  constructor(signal: AbortSignal | undefined) {
    this.#signal = signal;
  }

  async pause(): Promise<void> {
    if (performance.now() < this.#sliceEnd) return;
    await yieldToEventLoop();
    throwIfCancelled(this.#signal);
    this.#sliceEnd = performance.now() + SLICE_MS;
  }
}
