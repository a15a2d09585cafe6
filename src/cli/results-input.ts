import { z } from "zod";
import { Results } from "../emulators/results/results.js";
import { RydkitError } from "../errors.js";
import { readAnyResults } from "../execution/read-results.js";
import { checkDocument } from "../input/check.js";
import { parseJson } from "../input/json.js";
import { isObject } from "../input/rules.js";
import { decodeText } from "../input/text.js";
import { checkVersion } from "../input/version.js";

export const RESULTS_FILES =
  "the JSON of rydkit's, Pulser's, Pasqal's or Braket's results, an object of counts or a list of bitstrings";

/** One run of a file. A sweep's point or a job's task may have no results. */
export interface FileRun {
  readonly results: Results | undefined;
  /** From 1, where the file holds several. */
  readonly position?: number;
  /** A sweep's variables. */
  readonly values?: Readonly<Record<string, number>>;
}

/** The runs in any file that holds shots, told apart by content. */
export function parseRuns(bytes: Uint8Array): FileRun[] {
  const text = decodeText(bytes);
  if (!/^\s*[{[]/.test(text)) throw notResults();
  const document = parseJson(text, "results file");
  const read = (results: unknown): Results | undefined => (results ? Results.fromJSON(results) : undefined);
  const format = isObject(document) ? document.format : undefined;
  if (format === "rydkit/job-results") {
    checkVersion(document, 1, "job's results");
    const { results } = checkDocument(z.object({ results: z.array(z.unknown()) }), document, "job's results");
    return results.map((task, k) => ({ results: read(task), position: k + 1 }));
  }
  if (format !== "rydkit/sweep") return [{ results: resultsIn(document) }];
  checkVersion(document, 1, "sweep");
  const point = z.object({ values: z.array(z.number()), results: z.unknown().optional() });
  const sweep = z.object({ variables: z.array(z.string()), points: z.array(point) });
  const { variables, points } = checkDocument(sweep, document, "sweep");
  return points.map(({ values, results }, k) => ({
    results: read(results),
    position: k + 1,
    values: Object.fromEntries(variables.map((name, at) => [name, values[at]])),
  }));
}

function resultsIn(document: unknown): Results {
  if (Array.isArray(document)) return Results.fromShots(document);
  if (!isObject(document)) throw notResults();
  return readAnyResults(document, (counts) => {
    if (!Object.keys(counts).some((key) => /^[01]+$/.test(key))) throw notResults();
    return Results.fromCounts(counts);
  });
}

function notResults(): RydkitError {
  return new RydkitError("malformed-input", `Expected ${RESULTS_FILES}.`);
}
