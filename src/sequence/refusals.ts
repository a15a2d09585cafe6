import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";

/** `what` names the value, as in "A ramp's start". */
export function finite(value: unknown, what: string): number {
  if (Number.isFinite(value)) return value as number;
  return refuse(`${what} must be a finite number, got ${showValue(value)}.`, { value });
}

/** Some names, quoted, for a message. */
export function showNames(names: Iterable<string>): string {
  const all = [...names];
  const shown = all.slice(0, 12).map(showValue).join(", ");
  return all.length > 12 ? `${shown}, …` : shown || "none";
}

/** Puts the place of a fault, such as "operations[3]", before the message of any error that `action` throws. */
export function at<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof RydkitError) || error.code === "device-violation") throw error;
    throw new RydkitError(error.code, `${place}: ${error.message}`, error.data, { cause: error });
  }
}
