import { DataGraph, type ProblemFile, type ReadFormat } from "rydkit";
import { readProblemWithin } from "../../src/graphs/files/read.js";
import { checkAtomCount, MAX_ATOMS, type Problem } from "./source.js";

export const PROBLEM_NAMES = { mis: "Independent set", qubo: "QUBO", "max-cut": "Maximum cut" };

const QUBO_FORMATS: readonly ReadFormat[] = ["qbsolv", "coo", "qs", "triples"];

/** A graph's or a matrix's file, as the solvers take it. */
export interface ReadProblem {
  readonly kind: keyof typeof PROBLEM_NAMES;
  /** For a QUBO, an edge's weight is its pair's whole cost. */
  readonly graph: DataGraph;
  readonly format: ReadFormat;
  readonly warnings: readonly string[];
}

export function readProblemText({ text, format, radius, kind: chosen }: Problem): ReadProblem {
  const file = readProblemWithin(text, { format, maxNodes: MAX_ATOMS });
  checkAtomCount(file.kind === "graph" ? file.graph.order : file.matrix.length, "nodes");
  const kind = chosen ?? (looksLikeQubo(file) ? "qubo" : "mis");
  const graph = file.kind === "graph" ? file.graph : graphOf(file, kind === "qubo");
  const warnings = file.warnings.map(({ message }) => message);
  const isBare = graph.hasCoords && !graph.hasEdges;
  if (radius !== undefined && isBare) graph.setUdEdges(radius);
  else if (radius !== undefined) warnings.push("Radius counts only for coordinates without edges.");
  else if (isBare) {
    const remedy = "Set Radius to join the nodes that are at most that far apart";
    if (file.format === "coordinates")
      throw new Error(
        `Coordinates alone have no edges. ${remedy}, or use --format matrix if the table is one.`,
      );
    warnings.push(`The graph has coordinates and no edges. ${remedy}.`);
  }
  if (kind !== "qubo" && hasObjective(graph))
    warnings.push("The file has an offset or spins, which count only in a QUBO.");
  return { kind, graph, format: file.format, warnings };
}

/** A matrix of zeros and ones is a graph's. */
function looksLikeQubo(file: ProblemFile): boolean {
  if (file.kind === "matrix")
    return file.matrix.some((row) => row.some((entry) => entry !== 0 && entry !== 1));
  return QUBO_FORMATS.includes(file.format) || hasObjective(file.graph);
}

function hasObjective(graph: DataGraph): boolean {
  const { offset, vartype } = graph.getAttributes();
  return Boolean(offset) || /^spin$/i.test(vartype);
}

function graphOf({ matrix, labels }: ProblemFile & { kind: "matrix" }, isQubo: boolean): DataGraph {
  const costs = () => matrix.map((row, i) => row.map((entry, j) => (i === j ? entry : entry + matrix[j][i])));
  return DataGraph.fromMatrix(isQubo ? costs() : matrix, { labels });
}
