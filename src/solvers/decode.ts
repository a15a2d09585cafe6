import { Results } from "../emulators/results/results.js";
import { readAnyResults } from "../execution/read-results.js";
import { showValue } from "../input/check.js";
import { type JsonSource, jsonValue } from "../input/json.js";
import { type AsyncOptions, asyncFields, checkOptions } from "../input/options.js";
import { refuse, refuseDocument } from "../input/refuse.js";
import { isObject } from "../input/rules.js";
import { Random } from "../numerics/random.js";
import { runStepsAsync } from "../numerics/steps.js";
import { conclude, isBitstring, randomShotCount } from "./conclude.js";
import { checkEncoding, type Encoding } from "./encoding.js";
import { toBits } from "./problem.js";
import type { Solution } from "./solution.js";
import { stated } from "./statement.js";
import { type Counts, merged, readRandomShots, readShots } from "./way-back.js";

const WHAT = "results file";

/**
 * Turns shots of an encoding, measured anywhere, into a checked answer. The encoding may be its JSON. The shots are
 * `Results`, or counts by bitstring, or the JSON of those, of Pulser's results or of a Braket task's.
 */
export async function decode(
  encoding: Encoding | JsonSource,
  results: Results | ReadonlyMap<string, number> | JsonSource,
  options: AsyncOptions = {},
): Promise<Solution> {
  const checked = checkOptions(asyncFields, options, "decode options");
  const { atoms, problem, decoding, seed, device, isFaithful, warnings } = checkEncoding(
    jsonValue(encoding, "encoding file"),
  );
  const measured = readMeasured(
    results,
    atoms.map(({ id }) => id),
  );
  const wayBack = { ...decoding, settled: toBits(decoding.settled), readouts: [decoding.readouts] };
  const statement = stated(problem);
  const outcome = {
    counts: readShots(wayBack, [measured.counts], seed),
    randomCounts: readRandomShots(wayBack, [atoms.length], randomShotCount(statement), new Random(seed, 3)),
    wayBack,
    isFaithful,
    isDecomposed: false,
    device,
    seed,
    parts: [],
    warnings: [...warnings, ...measured.warnings],
  };
  return runStepsAsync(conclude(statement, outcome), checked);
}

/** Counts in the order of `ids`. */
export function readMeasured(
  source: unknown,
  ids: readonly string[],
): { counts: Counts; warnings: readonly string[] } {
  const { atoms, finalBitstrings, warnings } = source instanceof Results ? source : readResults(source, ids);
  if (atoms.length !== ids.length)
    refuse(
      `The results are of ${atoms.length} atoms, and the encoding has ${ids.length}. Are they of another encoding?`,
    );
  if (finalBitstrings.size === 0) refuse("The results hold no shots from the end of the sequence.");
  const stray = [...finalBitstrings.keys()].find((bits) => !isBitstring(bits, ids.length));
  if (stray !== undefined)
    refuse(`Expected bitstrings of ${ids.length} atoms that are 0 or 1, got ${showValue(stray)}.`);
  // Braket keeps the atoms' order and not their names, so they come back numbered.
  const isNumbered = atoms.every((id, place) => id === String(place));
  const places = new Map(atoms.map((id, place) => [isNumbered ? ids[place] : id, place]));
  const missing = ids.find((id) => !places.has(id));
  if (missing !== undefined)
    refuse(`The results have no atom ${showValue(missing)}. Are they of another encoding?`);
  const ordered = (bits: string): string => ids.map((id) => bits[places.get(id) as number]).join("");
  return { counts: merged(Array.from(finalBitstrings, ([bits, count]) => [ordered(bits), count])), warnings };
}

function readResults(source: unknown, ids: readonly string[]): Results {
  const document = source instanceof Map ? Object.fromEntries(source) : jsonValue(source as JsonSource, WHAT);
  if (!isObject(document))
    refuseDocument(WHAT, `expected results, or counts such as {"0101": 12}, got ${showValue(document)}`);
  return readAnyResults(document, (counts) => fromCounts(counts, ids));
}

function fromCounts(counts: Record<string, number>, ids: readonly string[]): Results {
  const stray = Object.keys(counts).find((bits) => !isBitstring(bits, ids.length));
  if (stray !== undefined)
    refuseDocument(
      WHAT,
      `expected counts by bitstrings of the encoding's ${ids.length} atoms, got the key ${showValue(stray)}`,
    );
  return Results.fromCounts(counts, { atoms: ids, durationNs: 0, engine: { name: "counts" } });
}
