import type { Command } from "commander";
import { DataGraph } from "../graphs/data-graph.js";
import { type ProblemFile, READ_FORMATS, type ReadFormat, readProblemWithin } from "../graphs/files/read.js";
import { refuse } from "../input/refuse.js";
import type { Context } from "./context.js";
import { documentIn, kindOf, misplaced } from "./file-kind.js";
import { readInput } from "./files.js";
import { oneOf, positiveNumber } from "./values.js";

/** No command takes more than `draw` does. */
const MAX_NODES = 20_000;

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
): ProblemFile {
  const file = readProblemWithin(bytes, { format, maxNodes: MAX_NODES });
  context.warn(file.warnings);
  if (radius === undefined) return file;
  if (!isBareCoordinates(file)) refuse("--radius is for a file that has coordinates and no edges.");
  asGraph(file).setUdEdges(radius);
  return file;
}

/** Reads a graph or a matrix whose edges matter. */
export function readProblemFile(
  context: Context,
  path: string,
  flags: GraphFlags,
  use: "graph" | "qubo" = "graph",
): Promise<ProblemFile> {
  return readInput(context, path, use === "graph" ? ["embedding"] : [], (bytes) => {
    const file = parseProblem(context, bytes, flags);
    // The edge of an embedded matrix holds one of a pair's two entries, so it would be another QUBO.
    if (use === "qubo" && file.format === "node-link" && kindOf(documentIn(bytes)) === "embedding") {
      throw misplaced("embedding");
    }
    if (flags.radius !== undefined || !isBareCoordinates(file)) return file;
    const remedy = "Add --radius R to join the nodes that are at most R apart.";
    if (file.format === "coordinates") refuse(`Coordinates alone have no edges. ${remedy}`);
    context.warn([`The graph has coordinates and no edges. ${remedy}`]);
    return file;
  });
}

function isBareCoordinates(file: ProblemFile): boolean {
  return file.kind === "graph" && file.graph.hasCoords && !file.graph.hasEdges;
}

export function asGraph(file: ProblemFile): DataGraph {
  return file.kind === "graph" ? file.graph : DataGraph.fromMatrix(file.matrix, { labels: file.labels });
}
