import { throwIfViolated } from "../devices/violations.js";
import { RydkitError } from "../errors.js";
import { refuse } from "../input/refuse.js";
import type { Task } from "./connection.js";

/** Refuses what the sequence's own device would refuse as hardware, before any shot is paid for. */
export function checkForHardware({ sequence, numShots }: Task): void {
  throwIfViolated(sequence.hardwareViolations);
  const { maxRuns, name } = sequence.device;
  if (maxRuns != null && numShots > maxRuns) {
    const message = `${name} takes at most ${maxRuns} shots a task, got ${numShots}. Split them over several tasks.`;
    throw new RydkitError("limit-exceeded", message, { numShots, limit: maxRuns });
  }
  if (sequence.getDuration() === 0) refuse("The sequence is empty.");
  if (!sequence.isMeasured() && sequence.getAddressedBases().length > 1)
    refuse("The sequence drives two bases; choose one with measure(basis).");
}
