import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { instanceOf, oneOf, withDefault } from "../../input/rules.js";
import { formatRow } from "../../input/table.js";
import { DataGraph } from "../data-graph.js";
import type { NodeId } from "../node-id.js";
import { writeDimacs } from "./dimacs.js";
import { writeGexf } from "./gexf.js";
import { toGraphology } from "./node-link.js";

type Row = readonly (string | number)[];

const WRITERS = {
  "node-link": (graph) => json(graph.toNx()),
  graphology: (graph) => json(toGraphology(graph)),
  pyg: (graph) => json(graph.toPyg()),
  gexf: writeGexf,
  dimacs: writeDimacs,
  "edge-list": writeEdgeList,
  matrix: (graph) => {
    const labels = graph.nodes().map(cellId);
    return table([["", ...labels], ...graph.toMatrix().map((row, i) => [labels[i], ...row])], ",");
  },
  "matrix-json": (graph) => {
    const labels = graph.nodes().map((node) => plainId(graph, node));
    return json(
      labels.every((label, row) => label === row) ? graph.toMatrix() : { labels, matrix: graph.toMatrix() },
    );
  },
  coordinates: (graph) => {
    const { names, rows } = pointRows(graph);
    return table([names, ...rows.map(([id, ...values]) => [cellId(String(id)), ...values])], ",");
  },
  "coordinates-json": (graph) => {
    const { names, rows } = pointRows(graph);
    return json(rows.map((row) => Object.fromEntries(row.map((value, column) => [names[column], value]))));
  },
} satisfies Record<string, (graph: DataGraph) => string>;

/** The formats of graph files that are written. */
export type WriteFormat = keyof typeof WRITERS;

export const WRITE_FORMATS = Object.keys(WRITERS) as readonly WriteFormat[];

export interface WriteGraphOptions {
  /** Default: "node-link", which keeps everything. */
  readonly format?: WriteFormat;
}

const writeOptions = { format: withDefault(oneOf(...WRITE_FORMATS), "node-link") };

/** The text of a file that holds the graph. docs/graph-files.md says what each format keeps. */
export function writeGraph(graph: DataGraph, options: WriteGraphOptions = {}): string {
  const { format } = checkOptions(writeOptions, options, "writeGraph options");
  checkValue(instanceOf(DataGraph, "a DataGraph"), graph, "graph");
  // graphology's own setters store anything, and JSON would turn NaN into null.
  const check = (owner: string, name: string, value: unknown): void => {
    if (value === undefined || Number.isFinite(value)) return;
    refuse(`The ${name} of ${owner} must be a finite number, got ${showValue(value)}.`);
  };
  graph.forEachNode((node, attributes) => {
    for (const name of ["x", "y", "z", "weight"]) check(`node "${node}"`, name, attributes[name]);
  });
  graph.forEachEdge((_, { weight }, u, v) => check(`the edge between "${u}" and "${v}"`, "weight", weight));
  return WRITERS[format](graph);
}

/** The header is a comment, so that NetworkX's `read_weighted_edgelist` takes the file as it is. */
function writeEdgeList(graph: DataGraph): string {
  const edges = graph.mapEdges(
    (_, { weight }, u, v): Row => [cellId(u), cellId(v), ...(weight === undefined ? [] : [weight])],
  );
  const loners = graph.filterNodes((node) => graph.degree(node) === 0).map((node) => [cellId(node)]);
  return `# source target${edges.some((row) => row.length > 2) ? " weight" : ""}\n${table([...edges, ...loners], " ")}`;
}

function pointRows(graph: DataGraph): { names: string[]; rows: Row[] } {
  const { coords, nodeWeights } = graph;
  const rows = graph.mapNodes((node): Row => {
    const [point, weight] = [coords.get(node), nodeWeights.get(node)];
    if (point) return [plainId(graph, node), ...point, ...(weight === undefined ? [] : [weight])];
    refuse(`Node ${showValue(node)} has no coordinates to write.`, {
      node,
    });
  });
  const isSpatial = coords.values().next().value?.length === 3;
  return {
    names: ["id", "x", "y", ...(isSpatial ? ["z"] : []), ...(nodeWeights.size > 0 ? ["weight"] : [])],
    rows,
  };
}

function plainId(graph: DataGraph, node: string): NodeId {
  const id = graph.writtenId(node);
  return typeof id === "number" ? id : node;
}

/** Refuses the ids that a table's reader would change. */
function cellId(node: string): string {
  if (node !== "" && node === node.trim() && !/[\n\r]|^".*"$|^\d+[.,](0+|\d+e\+\d+)$/.test(node)) return node;
  throw new RydkitError(
    "unsupported",
    `A table cannot hold the id ${showValue(node)} as it is. Write JSON, or rename the node.`,
    { node },
  );
}

function table(rows: readonly Row[], separator: "," | " "): string {
  return rows.map((row) => `${formatRow(row, separator)}\n`).join("");
}

function json(value: unknown): string {
  return `${JSON.stringify(value)}\n`;
}
