import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { parseJson } from "../../input/json.js";
import { anyObject, checkRule, isObject } from "../../input/rules.js";
import { Results } from "../results/results.js";
import { type PulserResultsContext, readPulserResults } from "./results.js";

const WHAT = "Pulser results file";

/** Reads what a provider sent as Pulser's results. A new field or an odd observable costs nothing else. */
export function salvagePulserResults(text: string, context: PulserResultsContext): Results {
  const faultOf = (read: () => Results): Results | RydkitError => {
    try {
      return read();
    } catch (error) {
      if (error instanceof RydkitError) return error;
      throw error;
    }
  };
  const whole = faultOf(() => readPulserResults(text, context));
  if (whole instanceof Results) return whole;
  // Python writes NaN and Infinity, which are not JSON.
  const json = text.replace(/"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g, (token) =>
    token[0] === '"' ? token : "null",
  );
  const { atom_order, total_duration, tagmap, results, times } = checkRule(
    anyObject,
    parseJson(json, WHAT),
    WHAT,
  );
  if (!(isObject(tagmap) && isObject(results) && isObject(times))) throw whole;
  const read = (tags: readonly string[]): Results => {
    const ids = tags.map((tag) => String(tagmap[tag]));
    const pick = (from: Record<string, unknown>, keys: readonly string[]) =>
      Object.fromEntries(keys.map((key) => [key, from[key]]));
    const parts = { tagmap: pick(tagmap, tags), results: pick(results, ids), times: pick(times, ids) };
    return readPulserResults({ atom_order, total_duration, ...parts }, context);
  };
  const odd = Object.keys(tagmap).filter((tag) => faultOf(() => read([tag])) instanceof RydkitError);
  if (odd.includes("bitstrings") && !context.counts) throw whole;
  const rest = read(Object.keys(tagmap).filter((tag) => !odd.includes(tag)));
  const left = odd.length > 0 ? `, and ${odd.map(showValue).join(", ")} left out` : "";
  const warning = `Pulser's results were read in part${left}. ${whole.message}`;
  return Results.fromJSON({ ...rest.toJSON(), warnings: [warning, ...rest.warnings] });
}
