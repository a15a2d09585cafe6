import { RydkitError } from "../errors.js";
import { roundedToward, significant } from "../input/number-text.js";

/** The rule that was broken. A code never changes its meaning. */
export type ViolationCode =
  | "too-many-dimensions"
  | "too-many-atoms"
  | "atoms-too-close"
  | "atom-too-far"
  | "too-few-traps"
  | "too-many-traps"
  | "traps-too-close"
  | "trap-too-far"
  | "layout-too-full"
  | "layout-too-empty"
  | "no-room-for-traps"
  | "layout-required"
  | "layout-not-calibrated"
  | "amplitude-too-high"
  | "average-amplitude-too-low"
  | "detuning-too-large"
  | "dmm-detuning-positive"
  | "dmm-detuning-too-low"
  | "dmm-total-too-low"
  | "dmm-average-too-small"
  | "duration-too-short"
  | "duration-too-long"
  | "duration-off-clock"
  | "too-many-targets"
  | "sequence-too-long"
  | "register-too-large"
  | "rows-too-close"
  | "off-grid"
  | "slew-too-fast"
  | "nonzero-end"
  | "phase-too-large"
  | "changed-too-much";

/** One limit of a device that a register or sequence breaks. Numbers are in ns, µm and rad/µs. */
export interface Violation {
  readonly code: ViolationCode;
  /** What breaks it, in words: `atoms "a" and "b"`, `channel "ising"`. */
  readonly culprit: string;
  readonly value: number;
  readonly limit: number;
  readonly message: string;
  /** The ids of the atoms at fault. */
  readonly atoms?: readonly string[];
  /** The name of the channel at fault. */
  readonly channel?: string;
  /** The position in `sequence.operations` of the operation at fault. */
  readonly operation?: number;
}

const MAX_LISTED_VIOLATIONS = 10;

/** A register or sequence breaks one or more limits of its device. */
export class DeviceViolationError extends RydkitError {
  readonly violations: readonly Violation[];

  constructor(violations: readonly Violation[]) {
    const lines = violations.slice(0, MAX_LISTED_VIOLATIONS).map(({ message }) => message);
    if (violations.length > lines.length) lines.push(`And ${violations.length - lines.length} more.`);
    const list = `The device refuses this for ${violations.length} reasons:\n  - ${lines.join("\n  - ")}`;
    super("device-violation", lines.length === 1 ? lines[0] : list, { violations });
    this.violations = violations;
  }
}

export function throwIfViolated(violations: readonly Violation[]): void {
  if (violations.length > 0) throw new DeviceViolationError(violations);
}

/** `wording` finishes the sentence that the culprit starts. It gets enough digits to tell value from limit. */
export function violation(
  code: ViolationCode,
  culprit: string,
  value: number,
  limit: number,
  wording: (value: number, limit: number) => string,
): Violation {
  const shownLimit = Number.isInteger(limit) ? limit : roundedToward(limit, Math.sign(limit - value));
  const rest =
    significant(value) === significant(limit)
      ? wording(value, limit)
      : wording(significant(value), shownLimit);
  return { code, culprit, value, limit, message: `${culprit[0].toUpperCase()}${culprit.slice(1)} ${rest}.` };
}
