import { canShareMemory } from "../platform.js";

/** A compiled file of kernels/, as src/numerics/generated exports it. */
export interface Kernel {
  readonly base64: string;
  /** Where the binary says whether its memory is shared. */
  readonly memoryFlagsAt: number;
}

/** What every kernel exports; see kernels/shared/scheduler.ts. */
export interface SchedulerExports {
  readonly HEAP_START: WebAssembly.Global;
  readonly SCRATCH_BYTES: WebAssembly.Global;
  attach(scratch: number): void;
  start(queue: number): void;
  isIdle(queue: number): number;
  help(maySleep: boolean): number;
  dismiss(hiring: number): void;
}

const UNSHARED_WITH_MAXIMUM = 1;
const modules = new Map<Kernel, WebAssembly.Module>();

export function compileKernel(kernel: Kernel): WebAssembly.Module {
  let module = modules.get(kernel);
  if (!module) {
    const bytes =
      globalThis.Buffer?.from(kernel.base64, "base64") ??
      Uint8Array.from(atob(kernel.base64), (character) => character.charCodeAt(0));
    if (!canShareMemory()) bytes[kernel.memoryFlagsAt] = UNSHARED_WITH_MAXIMUM;
    module = new WebAssembly.Module(bytes);
    modules.set(kernel, module);
  }
  return module;
}
