import type { DataGraph } from "../graphs/data-graph.js";
import type { SolveOptions } from "./options.js";
import type { Solution } from "./solution.js";
import { solveAs } from "./solve.js";

/** Seeks the largest set of nodes with no edge inside it, or the heaviest if the nodes have weights. */
export function solveMis(graph: DataGraph, options: SolveOptions = {}): Promise<Solution> {
  return solveAs("mis", graph, options, "solveMis");
}
