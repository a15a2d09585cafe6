import type { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import type { SolveQuboOptions } from "./options.js";
import type { Solution } from "./solution.js";
import { solveAs } from "./solve.js";

/**
 * Seeks the bits x that minimise xᵀQx = Σᵢⱼ Q[i][j] xᵢ xⱼ, so a pair costs Q[i][j] + Q[j][i]. Variables are
 * numbered from 0. In a graph, node weights are the diagonal and an edge's weight is its pair's whole cost.
 * The graph's attribute `offset` is added to every value, and `vartype: "SPIN"` makes its variables ±1.
 */
export function solveQubo(data: MatrixLike | DataGraph, options: SolveQuboOptions = {}): Promise<Solution> {
  return solveAs("qubo", data, options, "solveQubo");
}
