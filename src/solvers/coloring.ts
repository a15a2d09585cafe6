import { DataGraph } from "../graphs/data-graph.js";
import { stateProblem } from "./inputs.js";
import { checkSolveOptions, type SolveOptions } from "./options.js";
import type { Problem } from "./problem.js";
import type { Solution, SolutionDocument } from "./solution.js";
import { type Job, solve } from "./solve.js";
import type { Statement } from "./statement.js";

/** Sets of nodes with no edge inside. There may be more of them than the fewest that would do. */
export interface Coloring {
  /** The nodes of each colour, in the order in which they were found. */
  readonly colors: readonly (readonly string[])[];
  /** The classical baseline: the colours that a greedy pass needs, from the node with the most edges down. */
  readonly greedyColors: number;
  /** The solution that gave each colour. */
  readonly rounds: readonly Solution[];
  readonly seed: number;
  readonly warnings: readonly string[];
  toJSON(): Omit<Coloring, "rounds" | "toJSON"> & {
    format: "rydkit/coloring";
    version: 1;
    rounds: SolutionDocument[];
  };
}

/** Colours a graph by taking away a largest independent set until no node is left. Weights do not count. */
export async function solveColoring(graph: DataGraph, options: SolveOptions = {}): Promise<Coloring> {
  const settings = checkSolveOptions(options, "solveColoring");
  return color(stateProblem("mis", graph, undefined, "solveColoring"), settings);
}

/** The unweighted set problem on the nodes that have no colour yet. */
export function uncolored(
  { terms: { ids, pairs }, coords }: Statement,
  colored: ReadonlySet<string> = new Set(),
): Statement {
  const graph = DataGraph.fromNodes(ids.filter((id) => !colored.has(id)));
  for (const [i, j] of pairs)
    if (graph.hasNode(ids[i]) && graph.hasNode(ids[j])) graph.addEdge(ids[i], ids[j]);
  return { ...stateProblem("mis", graph, undefined, "solveColoring"), coords };
}

export async function color(statement: Statement, job: Job): Promise<Coloring> {
  const { length } = statement.terms.ids;
  const colored = new Set<string>();
  const rounds: Solution[] = [];
  while (colored.size < length) {
    const round = await solve(uncolored(statement, colored), { ...job, onProgress: undefined });
    for (const id of round.selected) colored.add(id);
    rounds.push(round);
    job.onProgress?.(colored.size / length);
  }
  const greedyColors = colorGreedily(statement.problem);
  const fields = {
    colors: rounds.map(({ selected }) => selected),
    greedyColors,
    seed: job.seed,
    warnings: [
      ...rounds.flatMap(({ warnings }, k) => warnings.map((warning) => `Colour ${k + 1}: ${warning}`)),
      ...(greedyColors < rounds.length ? [`The greedy baseline needs only ${greedyColors} colours.`] : []),
    ],
  };
  return {
    ...fields,
    rounds,
    toJSON: () => ({
      format: "rydkit/coloring",
      version: 1,
      ...fields,
      rounds: rounds.map((round) => round.toJSON()),
    }),
  };
}

function colorGreedily({ links }: Problem): number {
  const colors = links.map(() => 0);
  for (const i of [...links.keys()].sort((a, b) => links[b].length - links[a].length)) {
    const taken = new Set(links[i].map(({ to }) => colors[to]));
    for (colors[i] = 1; taken.has(colors[i]); ) colors[i]++;
  }
  return Math.max(...colors);
}
