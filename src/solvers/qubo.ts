import { DataGraph } from "../graphs/data-graph.js";
import { type MatrixLike, squareMatrix, zeroMatrix } from "../graphs/matrix.js";
import type { NodeId } from "../graphs/node-id.js";
import { objectiveOf } from "../graphs/objective.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { checkSolveOptions, type SolveQuboOptions } from "./options.js";
import { type Bits, checkVariableCount, checkWeight } from "./problem.js";
import type { Solution } from "./solution.js";
import { solve } from "./solve.js";

/**
 * Seeks the bits x that minimise xᵀQx = Σᵢⱼ Q[i][j] xᵢ xⱼ, so a pair costs Q[i][j] + Q[j][i]. Variables are
 * numbered from 0. In a graph, node weights are the diagonal and an edge's weight is its pair's whole cost.
 * The graph's attribute `offset` is added to every value, and `vartype: "SPIN"` makes its variables ±1.
 */
export async function solveQubo(
  data: MatrixLike | DataGraph,
  options: SolveQuboOptions = {},
): Promise<Solution> {
  const settings = checkSolveOptions(options, "solveQubo");
  const graph = data instanceof DataGraph ? data : undefined;
  const matrix = graph ? triangularMatrix(graph) : squareMatrix(data as MatrixLike, "QUBO matrix");
  for (const row of matrix) for (const entry of row) checkWeight(entry, "an entry of the QUBO");
  const { offset, isSpin } = objectiveOf(graph);
  const qubo = isSpin ? quboOfSpins(matrix) : matrix;
  const problem = {
    ids: idsOf(graph, qubo.length, settings.labels),
    linear: qubo.map((row, i) => row[i]),
    links: qubo.map((row, i) =>
      row.flatMap((entry, to) => {
        const coupling = entry + qubo[to][i];
        return to === i || coupling === 0 ? [] : [{ to, coupling }];
      }),
    ),
    isConstrained: false,
  };
  const valueAt = (bits: Bits): number => {
    const x = Array.from(bits, (bit) => (isSpin ? 2 * bit - 1 : bit));
    const addRow = (sum: number, row: number[], i: number): number =>
      x[i] ? row.reduce((part, entry, j) => part + entry * x[i] * (i === j ? 1 : x[j]), sum) : sum;
    return matrix.reduce(addRow, 0) + offset;
  };
  const warnings =
    !isSpin && matrix.every((row) => row.every((entry) => entry >= 0))
      ? ["No entry of the QUBO is negative, so all zeros is a minimum. To seek a maximum, negate it."]
      : [];
  const coords = graph?.hasCoords ? graph.coords : undefined;
  return solve({ kind: "qubo", problem, valueAt, offset, isSpin, warnings, coords }, settings);
}

/** With s = 2x − 1, h s is 2h x and J s s′ is 4J x x′ − 2J (x + x′), but for constants. */
function quboOfSpins(ising: readonly number[][]): number[][] {
  return ising.map((row, i) => {
    const couplings = row.reduce((sum, entry, j) => (j === i ? sum : sum + entry + ising[j][i]), 0);
    return row.map((entry, j) => (j === i ? 2 * (entry - couplings) : 4 * entry));
  });
}

function idsOf(graph: DataGraph | undefined, count: number, labels: readonly NodeId[] | undefined): string[] {
  if (labels === undefined) return graph?.nodes() ?? Array.from({ length: count }, (_, i) => String(i));
  if (!graph && labels.length === count) return DataGraph.fromNodes(labels).nodes();
  const fault = graph
    ? "A graph has its own ids, so it takes no labels."
    : `There are ${labels.length} labels for ${count} variables.`;
  refuse(fault);
}

function triangularMatrix(graph: DataGraph): number[][] {
  checkVariableCount(graph.order, "variables");
  const matrix = zeroMatrix(graph.order);
  const rows = new Map(graph.nodes().map((id, row) => [id, row]));
  const put = (u: string, v: string, weight: number, what: string): void => {
    matrix[rows.get(u) as number][rows.get(v) as number] = checkWeight(weight, what);
  };
  graph.forEachNode((id, { weight = 0 }) => put(id, id, weight, `node ${showValue(id)}`));
  graph.forEachEdge((_, { weight = 1 }, u, v) => put(u, v, weight, `edge ${showValue(u)}–${showValue(v)}`));
  return matrix;
}
