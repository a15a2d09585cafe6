import { roundedToward } from "../../input/number-text.js";
import type { CompilationViolation } from "./errors.js";

/** What one unit of a program becomes: ns, rad/µs and µm. */
export interface CompilationUnits {
  readonly time: number;
  readonly energy: number;
  readonly distance: number;
}

/** A size in a program that a device limits, and that changes with the scale. */
export interface Demand {
  readonly code: CompilationViolation["code"];
  /** Reads as the subject of "… is 3". */
  readonly culprit: string;
  readonly quantity: keyof CompilationUnits;
  readonly bound: "max" | "min";
  /** In the program's units, and never negative. */
  readonly size: number;
  /** In the device's units. */
  readonly deviceLimit: number;
  /** The size in the device's units, where rounding or sampling makes it differ from size × unit. */
  readonly played?: number;
  /** Whether users know the size as a negative number. */
  readonly isNegative?: boolean;
  readonly atoms?: readonly string[];
  readonly advice?: string;
}

/** A size that exceeds its limit by this share meets it; later passes clamp it. */
export const LIMIT_TOLERANCE = 1e-9;

export function isMet(
  { size, quantity, bound, deviceLimit, played }: Demand,
  units: CompilationUnits,
): boolean {
  const slack = played === undefined ? LIMIT_TOLERANCE * deviceLimit : 0;
  const actual = played ?? size * units[quantity];
  return bound === "max" ? actual <= deviceLimit + slack : actual >= deviceLimit - slack;
}

/** Whether it caps the energy unit. The others put a floor under it. */
export function capsEnergy({ quantity, bound }: Demand): boolean {
  return (quantity === "energy") === (bound === "max");
}

/** The energy unit at which the demand would be just met. */
export function energyAtLimit(demand: Demand, units: CompilationUnits): number {
  const power = { energy: 1, time: -1, distance: -6 }[demand.quantity];
  return units.energy * (passingSize(demand, units) / demand.size) ** power;
}

export function toViolation(demand: Demand, units: CompilationUnits): CompilationViolation {
  const { code, culprit, atoms, advice } = demand;
  const sign = demand.isNegative ? -1 : 1;
  const [value, limit] = [sign * demand.size, sign * passingSize(demand, units)];
  const isCeiling = (demand.bound === "max") === sign > 0;
  const shownLimit = roundedToward(limit, isCeiling ? -1 : 1);
  const shownValue = roundedToward(value, 0) === shownLimit ? value : roundedToward(value, 0);
  const subject = culprit[0].toUpperCase() + culprit.slice(1);
  const message = `${subject} is ${shownValue}; it must be at ${isCeiling ? "most" : "least"} ${shownLimit}.`;
  return {
    code,
    culprit,
    value,
    limit,
    message: advice ? `${message} ${advice}` : message,
    ...(atoms && { atoms }),
  };
}

function passingSize(
  { size, quantity, bound, deviceLimit, played }: Demand,
  units: CompilationUnits,
): number {
  if (played === undefined || quantity === "time") return deviceLimit / units[quantity];
  // Samples are proportional to the energy up to their last bits, and their average up to six decimals.
  return size * (deviceLimit / played) * (bound === "max" ? 1 - LIMIT_TOLERANCE : 1 + 2e-6);
}
