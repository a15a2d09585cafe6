import type { DataGraph } from "../graphs/data-graph.js";
import type { SolveOptions } from "./options.js";
import type { Solution } from "./solution.js";
import { solveAs } from "./solve.js";

/** Seeks the split of the nodes in two with the most weight on the edges between. An edge without a weight has 1. */
export function solveMaxCut(graph: DataGraph, options: SolveOptions = {}): Promise<Solution> {
  return solveAs("max-cut", graph, options, "solveMaxCut");
}
