import { once } from "../input/once.js";

/** Node's built-in modules, reached without an import so that bundlers for browsers see none. */
export const nodeModule: typeof process.getBuiltinModule | undefined = globalThis.process?.getBuiltinModule;

/** A browser shares memory between threads only on a cross-origin isolated page. */
export function canShareMemory(): boolean {
  return typeof SharedArrayBuffer === "function" && globalThis.crossOriginIsolated !== false;
}

/** The threads that a job uses unless told otherwise: one a core, where threads can share memory. */
export function defaultThreadCount(): number {
  if (!canShareMemory()) return 1;
  return nodeModule?.("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** The memory of the machine or its container, in bytes. Infinite where that cannot be known. */
export const machineMemoryBytes = once((): number => {
  if (!nodeModule) return Number.POSITIVE_INFINITY;
  return Math.min(nodeModule("node:os").totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
});

/** Lets timers, input and pending promises run, without the delay that `setTimeout` adds. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") {
      setImmediate(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
