import { readPulserResults } from "../emulators/pulser/results.js";
import { Results } from "../emulators/results/results.js";
import type { JsonObject } from "../input/json.js";
import { isObject } from "../input/rules.js";
import { readBraketResults } from "./connections/braket/shots.js";

/** Reads rydkit's, Pulser's, Pasqal's or Braket's results. Any other object goes to `fromCounts` as counts. */
export function readAnyResults(
  document: JsonObject,
  fromCounts: (counts: Record<string, number>) => Results,
): Results {
  if ("format" in document) return Results.fromJSON(document);
  if ("atom_order" in document) return readPulserResults(document);
  if ("measurements" in document) return readBraketResults(document);
  // Pasqal's file holds the others, the fullest first.
  if (document.rydkit_results) return Results.fromJSON(document.rydkit_results);
  if (document.serialised_results) return readPulserResults(document.serialised_results);
  return fromCounts([document.counts, document.counter, document].find(isObject) as Record<string, number>);
}
