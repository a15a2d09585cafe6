import { visit } from "jsonc-parser";
import { showValue } from "../../input/check.js";
import { parseJson } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { isObject, list, oneOf, optional, passes, textOrNumber } from "../../input/rules.js";
import { decodeSource, type TextSource } from "../../input/text.js";
import { checkVersion } from "../../input/version.js";
import { localName, parseXml } from "../../input/xml.js";
import { DataGraph } from "../data-graph.js";
import { idFromText, type NodeId } from "../node-id.js";
import { type Attributes, GraphBuilder } from "./builder.js";
import { isDimacs, readDimacs } from "./dimacs.js";
import { checkElementCounts, checkItems, checkListLength, checkTableSize } from "./early-limits.js";
import { readGexf } from "./gexf.js";
import { isGml, readGml } from "./gml.js";
import { readGraphml } from "./graphml.js";
import { type Grid, jsonGrid, textGrid } from "./grid.js";
import type { GridFormat } from "./layout.js";
import { withoutMargins } from "./margins.js";
import { readMetis } from "./metis.js";
import { readGraphology, readNodeLink } from "./node-link.js";
import { readPygFile } from "./pyg.js";
import { findLayout, type LabelledMatrix, readEdges, readMatrix, readPoints } from "./read-grid.js";
import { FILE, type JsonPath, Reading, type ReadWarning } from "./reading.js";
import { commentedObjective, readTerms, termFormat } from "./terms.js";
import { holdsEntries, readEntries } from "./triples.js";

/** The values of the `format` option, and of the command line's `--format`. */
export const READ_FORMATS = [
  "node-link",
  "graphology",
  "pyg",
  "graphml",
  "gexf",
  "dimacs",
  "edge-list",
  "matrix",
  "coordinates",
  "gml",
  "metis",
  "qbsolv",
  "coo",
  "qs",
  "triples",
] as const;

/** The formats of graph and matrix files that are read. */
export type ReadFormat = (typeof READ_FORMATS)[number];

export interface ReadGraphOptions {
  /** Default: told from the content. */
  readonly format?: ReadFormat;
}

/** A graph, with the format that it was found in and what the reader assumed. */
export interface GraphFile {
  readonly graph: DataGraph;
  readonly format: ReadFormat;
  readonly warnings: ReadWarning[];
}

/** What a file held: a graph or a matrix. */
export type ProblemFile =
  | ({ readonly kind: "graph" } & GraphFile)
  | ({
      readonly kind: "matrix";
      readonly format: "matrix";
      readonly warnings: ReadWarning[];
    } & LabelledMatrix);

/** The format of a graph that is now in the builder, or else a matrix. */
type Outcome = ReadFormat | LabelledMatrix;

type TableFormat = GridFormat | "triples";

const readOptions = { format: optional(oneOf(...READ_FORMATS)) };

const JSON_READERS = { "node-link": readNodeLink, graphology: readGraphology, pyg: readPygFile };
const WRAPPER_KEYS = {
  matrix: /^(matrix|qubo|q)$/i,
  coordinates: /^(coordinates|coords|positions|points)$/i,
};

/** Formats whose lines would pass for edges. */
const FOREIGN_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^%%MatrixMarket/i, "Matrix Market"],
  [/^[ \t]*(strict )?(di)?graph\b[^\n{]{0,200}\{/m, "Graphviz DOT"],
  [/^\*vertices\b/im, "Pajek"],
  [/^NODE_COORD_SECTION/m, "TSPLIB"],
  [/^# GMT .*\n#|^\d+: .*\n\d+:/m, "an adjacency list"],
  [/^(nodes|edges|links):/m, "YAML"],
];

/** Reads a graph or a matrix from a file's bytes or text, in any format of docs/graph-files.md. */
export function readProblem(source: TextSource, options: ReadGraphOptions = {}): ProblemFile {
  return readProblemWithin(source, checkOptions(readOptions, options, "reading options"));
}

/** For a caller with a lower limit than a graph's, since one line of a file can declare a million nodes. */
export function readProblemWithin(
  source: TextSource,
  { format, maxNodes }: ReadGraphOptions & { readonly maxNodes?: number },
): ProblemFile {
  const { text, isGuessed } = decodeSource(source);
  const reading = new Reading(FILE, text);
  if (isGuessed) {
    const detail = "the file is not UTF-8, and is read as Windows-1252. Save it as UTF-8 if names look wrong";
    reading.warn("guessed-encoding", undefined, detail);
  }
  const graph = new DataGraph();
  const outcome = readText(text, format, new GraphBuilder(graph, reading, maxNodes));
  const { warnings } = reading;
  if (typeof outcome === "string") return { kind: "graph", format: outcome, graph, warnings };
  return { kind: "matrix", format: "matrix", ...outcome, warnings };
}

/** `readProblem`, with a matrix turned into a graph as by `DataGraph.fromMatrix`. */
export function readGraph(source: TextSource, options: ReadGraphOptions = {}): GraphFile {
  const file = readProblem(source, options);
  const graph =
    file.kind === "graph" ? file.graph : DataGraph.fromMatrix(file.matrix, { labels: file.labels });
  return { graph, format: file.format, warnings: file.warnings };
}

function readText(text: string, format: ReadFormat | undefined, builder: GraphBuilder): Outcome {
  const { reading } = builder;
  const head = text.trimStart().slice(0, 2 ** 16);
  if (head === "") throw reading.error(undefined, "it is empty");
  if (format === "graphml" || format === "gexf" || (!format && /^<[?!a-z]/i.test(head))) {
    checkElementCounts(text, (name) => new RegExp(String.raw`<(?:\w{1,20}:)?${name}\s`, "g"), builder);
    const root = parseXml(text, FILE);
    const found = format ?? (localName(root) === "gexf" ? "gexf" : "graphml");
    (found === "gexf" ? readGexf : readGraphml)(root, builder);
    return found;
  }
  if (format === "gml" || (!format && !/^[[{]/.test(head) && isGml(head))) {
    readGml(text, builder);
    return "gml";
  }
  // JSON under a comment or a title is still not a table, and the JSON parser will say what is wrong.
  if ((format && format in JSON_READERS) || /^[[{]/.test(head) || /^[ \t]*[[{]([ \t]*$|["[{])/m.test(head)) {
    const data = parseJson(text, FILE, (key, length) => checkListLength(key, length, builder));
    return readJson(data, format, builder);
  }
  const terms = format ?? termFormat(head);
  if (terms === "qbsolv" || terms === "coo" || terms === "qs") {
    readTerms(text, terms, builder);
    return terms;
  }
  if (format === "dimacs" || (!format && isDimacs(text))) {
    readDimacs(text, builder);
    return "dimacs";
  }
  const foreign = FOREIGN_FORMATS.find(([signature]) => signature.test(head));
  if (foreign) {
    throw reading.error(
      undefined,
      `${foreign[1]} is not supported. Save it as node-link JSON, GraphML or an edge list`,
      "unsupported",
    );
  }
  if ((format ?? "metis") === "metis" && readMetis(text, format === "metis", builder)) return "metis";
  const wanted = format as TableFormat | undefined;
  checkTableSize(text, gridFormat(wanted), builder);
  return withObjective(
    readGrid(textGrid(text, reading), wanted, builder),
    commentedObjective(text, reading),
    builder,
  );
}

/** Only a graph can carry an offset or spins, so a matrix that has them becomes one, with each pair's whole cost. */
function withObjective(outcome: Outcome, objective: Attributes, builder: GraphBuilder): Outcome {
  if (Object.values(objective).every((value) => value === undefined)) return outcome;
  builder.describeGraph(objective);
  if (typeof outcome === "string") return outcome;
  const { matrix, labels = [...matrix.keys()] } = outcome;
  for (const [i, label] of labels.entries()) builder.addNode(label, { weight: matrix[i][i] }, undefined);
  for (const [i, row] of matrix.entries()) {
    for (let j = i + 1; j < row.length; j++)
      if (row[j] || matrix[j][i])
        builder.addEdge(labels[i], labels[j], { weight: row[j] + matrix[j][i] }, undefined);
  }
  return "matrix";
}

function gridFormat(format: TableFormat | undefined): GridFormat | undefined {
  return format === "triples" ? "edge-list" : format;
}

function readJson(data: unknown, format: ReadFormat | undefined, builder: GraphBuilder): Outcome {
  const { reading } = builder;
  if (isObject(data) && data.format === "rydkit/embedding") checkVersion(data, 1, "embedding file");
  const found = format ?? (isObject(data) ? objectFormat(data) : undefined);
  if (found === "node-link" || found === "graphology" || found === "pyg") {
    const edges = isObject(data) && !data.nodes && (data.edges ?? data.links);
    if (Array.isArray(edges)) checkItems(edges, "edge-list", builder);
    JSON_READERS[found](data, builder);
    return found;
  }
  if (found && found !== "edge-list" && found !== "triples" && found !== "matrix" && found !== "coordinates")
    throw reading.error([], `it is JSON, not ${found}`);
  const readRows = (rows: unknown[], path: JsonPath): Outcome => {
    checkItems(rows, gridFormat(found), builder);
    return readGrid(jsonGrid(rows, path, reading), found, builder);
  };
  if (Array.isArray(data)) return readRows(data, []);
  if (!isObject(data) || !found || found === "triples") {
    throw reading.error(
      [],
      'expected a list of rows, or an object with "nodes" and "edges", "edge_index", "matrix" or "coordinates"',
    );
  }
  if (found === "edge-list") {
    readNodeLink(data, builder);
    return found;
  }
  const key = Object.keys(data).find((name) => WRAPPER_KEYS[found].test(name));
  const [content, path] = key === undefined ? [data, []] : [data[key], [key]];
  if (found === "coordinates" && isObject(content)) return readPointsById(content, path, builder);
  if (!Array.isArray(content))
    throw reading.error(path, `expected a list of rows, got ${showValue(content)}`);
  for (const other of Object.keys(data).filter(
    (name) => name !== key && !(["labels", "offset", "vartype"].includes(name) && found === "matrix"),
  )) {
    reading.warn("ignored-data", [other], `the field ${showValue(other)} is not read`);
  }
  const outcome = readRows(content, path);
  if (typeof outcome === "string") return outcome;
  const labels =
    data.labels === undefined ? {} : { labels: checkedLabels(data.labels, outcome.matrix.length, reading) };
  const vartype = /^binary$/i.test(String(data.vartype)) ? undefined : data.vartype;
  return withObjective({ ...outcome, ...labels }, { offset: data.offset || undefined, vartype }, builder);
}

function objectFormat(data: Record<string, unknown>): ReadFormat | undefined {
  const keys = Object.keys(data);
  if (
    "edge_index" in data ||
    ("num_nodes" in data && !("edges" in data)) ||
    (Array.isArray(data.pos) && Array.isArray(data.pos[0]))
  ) {
    return "pyg";
  }
  if (
    keys.some(
      (key) => WRAPPER_KEYS.matrix.test(key) && Array.isArray(data[key]) && Array.isArray(data[key][0]),
    )
  )
    return "matrix";
  if ("nodes" in data || "edges" in data || "links" in data) {
    const first: unknown = Array.isArray(data.nodes) ? data.nodes[0] : undefined;
    return isObject(first) && "key" in first && !("id" in first) ? "graphology" : "node-link";
  }
  const isPoint = (value: unknown): boolean => Array.isArray(value) && typeof value[0] === "number";
  const isWrapped = keys.some((key) => WRAPPER_KEYS.coordinates.test(key));
  return isWrapped || (keys.length > 0 && Object.values(data).every(isPoint)) ? "coordinates" : undefined;
}

function readGrid(written: Grid, format: TableFormat | undefined, builder: GraphBuilder): Outcome {
  const { reading } = builder;
  const grid = (format ?? "matrix") === "matrix" ? withoutMargins(written, reading) : written;
  const layout = findLayout(grid, gridFormat(format), reading);
  if (layout.format === "matrix") return readMatrix(grid, layout, reading);
  if (
    layout.format === "edge-list" &&
    (format === "triples" || (!format && holdsEntries(grid, layout, reading)))
  ) {
    const detail =
      "the rows are read as a matrix's entries, so a pair costs both of its own. If they are edges that count once, use --format edge-list";
    if (!format && !layout.isIndexed)
      reading.warn("guessed-layout", grid.place(layout.top, 0), detail, "entries");
    return readEntries(grid, layout, builder) ?? "triples";
  }
  if (layout.format === "edge-list") readEdges(grid, layout, builder);
  else readPoints(grid, layout, builder);
  return layout.format;
}

/** The ids come from the text, because a parsed object has put integer-like keys in rising order. */
function readPointsById(points: Record<string, unknown>, path: JsonPath, builder: GraphBuilder): Outcome {
  const { reading } = builder;
  builder.expect(Object.keys(points).length, 0);
  const ids: string[] = [];
  visit(reading.text ?? "", {
    onObjectProperty: (id, _offset, _length, _line, _column, pathOf) => {
      const parent = pathOf();
      if (parent.length === path.length && parent[0] === path[0]) ids.push(id);
    },
  });
  // Keys are always text, so a number is taken for one. A point that is null must not pass as unset.
  for (const id of ids) builder.addNode(idFromText(id), { pos: points[id] ?? "" }, [...path, id]);
  builder.finish();
  return "coordinates";
}

function checkedLabels(labels: unknown, size: number, reading: Reading): NodeId[] {
  if (passes(list(textOrNumber, size, size), labels) && new Set(labels.map(String)).size === size) {
    for (const label of labels) reading.noteName(label, ["labels"]);
    return labels;
  }
  throw reading.error(["labels"], `expected ${size} different strings or numbers, one for each row`);
}
