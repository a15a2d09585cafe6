import { DataGraph } from "../graphs/data-graph.js";
import { type MatrixLike, squareMatrix } from "../graphs/matrix.js";
import type { NodeId } from "../graphs/node-id.js";
import { objectiveOf } from "../graphs/objective.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { checkVariableCount, checkWeight, type Pair } from "./problem.js";
import { type ProblemKind, type Statement, stated, type Terms } from "./statement.js";

/** Checks a user's graph or matrix. `caller` names the function in a refusal. */
export function stateProblem(
  kind: ProblemKind,
  data: DataGraph | MatrixLike,
  labels: readonly NodeId[] | undefined,
  caller: string,
): Statement {
  if (!(data instanceof DataGraph)) {
    if (kind !== "qubo") refuse(`${caller} takes a DataGraph, got ${showValue(data)}.`);
    return stateQubo(matrixTerms(data, labels));
  }
  if (labels && kind === "qubo") refuse("A graph has its own ids, so it takes no labels.");
  const terms = graphTerms(kind, data);
  const coords = data.hasCoords ? data.coords : undefined;
  if (kind === "qubo") return stateQubo({ ...terms, ...objectiveOf(data) }, coords);
  const { diagonal, pairs } = terms;
  const warnings =
    kind === "max-cut"
      ? [diagonal.some(Boolean) && "Node weights do not count in a cut."]
      : [
          pairs.some(([, , weight]) => weight !== 1) &&
            "Edge weights do not count in an independent set: every edge forbids its pair.",
          diagonal.every((weight) => weight <= 0) &&
            "No node has a weight above 0, so the empty set is the heaviest. A matrix's diagonal holds the weights.",
        ];
  return stated(terms, warnings, coords);
}

function stateQubo(terms: Terms, coords?: Statement["coords"]): Statement {
  const { isSpin, diagonal, pairs } = terms;
  const isTrivial = !isSpin && diagonal.every((cost) => cost >= 0) && pairs.every(([, , cost]) => cost >= 0);
  const warning =
    "No entry of the QUBO is negative, so all zeros is a minimum. To seek a maximum, negate it.";
  return stated(terms, [isTrivial && warning], coords);
}

function graphTerms(kind: ProblemKind, graph: DataGraph): Terms {
  checkVariableCount(graph.order, kind === "qubo" ? "variables" : "nodes");
  const ids = graph.nodes();
  const places = new Map(ids.map((id, place) => [id, place]));
  return {
    kind,
    ids,
    diagonal: graph.mapNodes((id, { weight = Number(kind === "mis") }) =>
      checkWeight(weight, `node ${showValue(id)}`),
    ),
    pairs: graph.mapEdges((_, { weight = 1 }, u, v): Pair => {
      const checked =
        kind === "mis" ? Number(weight === 1) : checkWeight(weight, `edge ${showValue(u)}–${showValue(v)}`);
      return [places.get(u) as number, places.get(v) as number, checked];
    }),
  };
}

function matrixTerms(data: MatrixLike, labels: readonly NodeId[] | undefined): Terms {
  const matrix = squareMatrix(data, "QUBO matrix");
  checkVariableCount(matrix.length, "variables");
  for (const row of matrix) for (const entry of row) checkWeight(entry, "an entry of the QUBO");
  if (labels && labels.length !== matrix.length)
    refuse(`There are ${labels.length} labels for ${matrix.length} variables.`);
  return {
    kind: "qubo",
    ids: labels ? DataGraph.fromNodes(labels).nodes() : matrix.map((_, i) => String(i)),
    diagonal: matrix.map((row, i) => row[i]),
    pairs: matrix.flatMap((row, i) =>
      row.flatMap((entry, j): Pair[] =>
        j > i && entry + matrix[j][i] !== 0 ? [[i, j, entry + matrix[j][i]]] : [],
      ),
    ),
  };
}
