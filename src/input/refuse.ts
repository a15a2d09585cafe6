import { RydkitError } from "../errors.js";

/** Throws for an argument that a function does not accept. `data` holds the culprit, value and limit. */
export function refuse(message: string, data?: Record<string, unknown>): never {
  throw new RydkitError("invalid-argument", message, data);
}

/** Throws for a document that breaks its format. `what` names it, as in "results file". */
export function refuseDocument(what: string, fault: string): never {
  throw new RydkitError("malformed-input", `Invalid ${what}: ${fault}.`);
}
