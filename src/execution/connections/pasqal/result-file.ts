import type { z } from "zod";
import { salvagePulserResults } from "../../../emulators/pulser/salvage.js";
import { Results, type RunDescription } from "../../../emulators/results/results.js";
import { RydkitError } from "../../../errors.js";
import { isObject } from "../../../input/rules.js";
import type { BuildValues } from "../../../sequence/file/sequence-file.js";
import { Sequence } from "../../../sequence/sequence.js";
import type { shapes } from "./replies.js";
import { buildAsPulser } from "./variables.js";

type ResultFile = z.infer<ReturnType<typeof shapes>["resultFile"]>;

/** What a file leaves unsaid. Each is asked for only if it is needed. */
export interface ResultContext {
  deviceType(): Promise<string>;
  job(): Promise<{ readonly sequence: string; readonly variables: BuildValues }>;
}

/** Tries one way of reading. If it fails, a warning says so, and the next way is tried. */
type Attempt = <Value>(what: string, read: () => Value | Promise<Value>) => Promise<Value | undefined>;

/** Reads the fullest form that can be read: ours, Pulser's, or bare counts. */
export async function readResultFile(file: ResultFile, context: ResultContext): Promise<Results> {
  const { rydkit_results: own, serialised_results: pulser, counter, raw } = file;
  const warnings = [...file.warnings];
  const attempt: Attempt = async (what, read) => {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof RydkitError) || error.code === "cancelled") throw error;
      warnings.push(`${what} could not be read. ${error.message}`);
      return undefined;
    }
  };
  let results = own && (await attempt("The file's rydkit_results", () => Results.fromJSON(own)));
  if (!results) {
    warnings.push(...[own?.warnings].flat().filter((warning) => typeof warning === "string"));
    const engine = { name: (await attempt("The job's device", context.deviceType)) ?? "unknown" };
    const shots = raw?.length ? await attempt("The single shots", () => Results.fromShots(raw)) : undefined;
    const counts = counter ?? (shots && Object.fromEntries(shots.finalBitstrings));
    if (pulser)
      results = await attempt("Pulser's results", () => salvagePulserResults(pulser, { engine, counts }));
    if (!results && counts) {
      const run = await describeRun(context, Object.keys(counts)[0]?.length, attempt);
      results = await attempt("The counts", () => Results.fromCounts(counts, { ...run, engine }));
    }
    if (results && shots) results = withShots(results, shots, warnings);
  }
  if (!results) {
    const message = ["The task is done, but its file holds no counts that can be read.", ...warnings];
    throw new RydkitError("malformed-input", message.join(" "));
  }
  if (warnings.length === 0) return results;
  return Results.fromJSON({
    ...results.toJSON(),
    warnings: [...new Set([...warnings, ...results.warnings])],
  });
}

function withShots(results: Results, shots: Results, warnings: string[]): Results {
  const { finalBitstrings: counts } = results;
  const agree =
    shots.shots === results.shots &&
    [...shots.finalBitstrings].every(([bits, count]) => counts.get(bits) === count);
  if (!agree) warnings.push("The provider's single shots do not add up to its counts.");
  if (shots.atoms.length !== results.atoms.length) return results;
  return Results.fromJSON({ ...results.toJSON(), orderedShots: shots.orderedShots });
}

/** The atoms and the duration, as far as the job's sequence tells them. `width` is that of the bitstrings. */
async function describeRun(
  context: ResultContext,
  width: number | undefined,
  attempt: Attempt,
): Promise<RunDescription> {
  const job = await attempt("The job's sequence, which names the atoms,", context.job);
  if (!job) return {};
  const built = await attempt("The job's sequence, which gives the duration,", () =>
    buildAsPulser(Sequence.fromJSON(job.sequence, { violations: "collect" }), job.variables),
  );
  const named = built?.sequence.register.qubitIds ?? registerNames(job.sequence, job.variables);
  const atoms = await attempt("The atoms' names", () => {
    if (new Set(named).size === (width ?? named.length) && named.length > 0) return named;
    throw new RydkitError(
      "malformed-input",
      `The register has ${named.length} atoms, and a bitstring ${width}.`,
    );
  });
  return { atoms, durationNs: built?.sequence.getDuration(), warnings: built?.warnings };
}

/** From a sequence that cannot be read whole. A mappable register holds its first atoms. */
function registerNames(sequence: string, { qubits }: BuildValues): string[] {
  try {
    const atoms: { name?: string; qid?: string }[] = JSON.parse(sequence).register;
    return atoms
      .slice(0, isObject(qubits) ? Object.keys(qubits).length : undefined)
      .map(({ name, qid }) => String(name ?? qid));
  } catch {
    return [];
  }
}
