import { RydkitError } from "../../errors.js";
import { significant } from "../../input/number-text.js";
import { machineMemoryBytes } from "../platform.js";

export const PAGE_BYTES = 2 ** 16;
export const MAX_PAGES = 2 ** 16;
const UNITS = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/** The most that one workspace can hold: WebAssembly's 4 GiB, or the machine's memory if that is less. */
export function workspaceLimitBytes(): number {
  return Math.min((MAX_PAGES - 1) * PAGE_BYTES, machineMemoryBytes());
}

export function formatBytes(bytes: number): string {
  const power = Math.max(0, Math.floor(Math.log2(bytes) / 10));
  if (power >= UNITS.length) return `${bytes.toExponential(1)} bytes`;
  return `${significant(bytes / 1024 ** power, 3)} ${UNITS[power]}`;
}

/** `what` starts the sentence, as in "A state vector of 30 atoms". */
export function outOfMemory(what: string, neededBytes: number, limitBytes: number, remedy = ""): RydkitError {
  const [needed, limit] = [formatBytes(neededBytes), formatBytes(limitBytes)];
  const excess = needed === limit ? ` That is ${formatBytes(neededBytes - limitBytes)} too much.` : "";
  const message = `${what} needs ${needed} of memory, and the limit is ${limit}.${excess}`;
  return new RydkitError("out-of-memory", `${message} ${remedy}`.trim(), { neededBytes, limitBytes });
}
