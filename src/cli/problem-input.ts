import { extname } from "node:path";
import type { Command } from "commander";
import { RydkitError } from "../errors.js";
import { DataGraph } from "../graphs/data-graph.js";
import { type ProblemFile, READ_FORMATS, type ReadFormat, readProblemWithin } from "../graphs/files/read.js";
import { GRAPH_LIMITS } from "../graphs/limits.js";
import { refuse } from "../input/refuse.js";
import type { Context } from "./context.js";
import { documentIn, kindOf, misplaced } from "./file-kind.js";
import { readInput } from "./files.js";
import { oneOf, positiveNumber } from "./values.js";

/** No command takes more than `draw` does. */
const MAX_NODES = 20_000;
/** The solvers take as many as a matrix has rows. */
const MAX_VARIABLES = GRAPH_LIMITS["matrix rows"];
/** For the formats whose content may not tell them from a list of edges. */
const FORMAT_BY_EXTENSION = new Map<string, ReadFormat>([
  [".qs", "qs"],
  [".metis", "metis"],
]);

type Use = "graph" | "qubo";

export interface GraphFlags {
  readonly format?: ReadFormat;
  readonly radius?: number;
}

export interface ProblemFlags extends GraphFlags {
  readonly negativeCouplings?: "refuse" | "ignore";
}

export function addGraphOptions(command: Command): Command {
  return command
    .option(
      "--format <format>",
      `a graph file's: ${READ_FORMATS.join(", ")} (default: told from the content)`,
      oneOf(READ_FORMATS),
    )
    .option(
      "--radius <distance>",
      "for a file of coordinates: join the nodes that are at most this far apart",
      positiveNumber,
    );
}

export function addProblemOptions(command: Command): Command {
  return addGraphOptions(command.argument("<file>", 'a graph or a matrix; "-" is standard input')).option(
    "--negative-couplings <action>",
    "refuse (default), or ignore to lay such pairs out as uncoupled",
    oneOf(["refuse", "ignore"]),
  );
}

/** Parses a graph or a matrix, and prints the reader's warnings. */
export function parseProblem(
  context: Context,
  bytes: Uint8Array,
  { format, radius }: GraphFlags,
  use?: Use,
): ProblemFile {
  const maxNodes = use ? MAX_VARIABLES : MAX_NODES;
  const read = (as: ReadFormat | undefined) => readProblemWithin(bytes, { format: as, maxNodes });
  const file = use === "qubo" && !format && radius === undefined ? preferringMatrix(read) : read(format);
  context.warn(file.warnings);
  if (radius === undefined) return file;
  if (!isBareCoordinates(file)) refuse("--radius is for a file that has coordinates and no edges.");
  asGraph(file).setUdEdges(radius);
  return file;
}

/** Reads a graph or a matrix whose edges matter. `use` is the problem that it will be solved as, if any. */
export function readProblemFile(
  context: Context,
  path: string,
  flags: GraphFlags,
  use?: Use,
): Promise<ProblemFile> {
  return readInput(context, path, use === "qubo" ? [] : ["embedding"], (bytes) => {
    const format = flags.format ?? FORMAT_BY_EXTENSION.get(extname(path).toLowerCase());
    const file = parseProblem(context, bytes, { ...flags, format }, use);
    // The edge of an embedded matrix holds one of a pair's two entries, so it would be another QUBO.
    if (use === "qubo" && file.format === "node-link" && kindOf(documentIn(bytes)) === "embedding") {
      throw misplaced("embedding");
    }
    const { offset, vartype } = file.kind === "graph" ? file.graph.getAttributes() : {};
    if (use === "graph" && (offset || /^spin$/i.test(vartype)))
      context.warn(["The file has an offset or spins, which count only in a QUBO."]);
    if (flags.radius !== undefined || !isBareCoordinates(file)) return file;
    const remedy = "Add --radius R to join the nodes that are at most R apart";
    if (file.format === "coordinates")
      refuse(`Coordinates alone have no edges. ${remedy}, or --format matrix if the table is one.`);
    context.warn([`The graph has coordinates and no edges. ${remedy}.`]);
    return file;
  });
}

/** Points alone are no QUBO, so a square table that passes for points is its matrix. */
function preferringMatrix(read: (format: ReadFormat | undefined) => ProblemFile): ProblemFile {
  let file: ProblemFile;
  try {
    file = read(undefined);
  } catch (error) {
    if (error instanceof RydkitError && String(error.data.formats) === "matrix,coordinates")
      return read("matrix");
    throw error;
  }
  try {
    return file.format === "coordinates" ? read("matrix") : file;
  } catch (error) {
    if (error instanceof RydkitError) return file;
    throw error;
  }
}

function isBareCoordinates(file: ProblemFile): boolean {
  return file.kind === "graph" && file.graph.hasCoords && !file.graph.hasEdges;
}

export function asGraph(file: ProblemFile): DataGraph {
  return file.kind === "graph" ? file.graph : DataGraph.fromMatrix(file.matrix, { labels: file.labels });
}
