import { showValue } from "../../input/check.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { isObject, list, optional, text, withDefault } from "../../input/rules.js";
import { checkCount } from "../limits.js";
import type { SimpleGraph } from "../simple-graph.js";
import type { GraphBuilder } from "./builder.js";
import type { Reading } from "./reading.js";

/** The fields of a PyTorch Geometric `Data`, with each tensor as nested lists. */
export interface PygData {
  num_nodes?: number;
  /** The sources, and then the targets, as positions among the nodes. */
  edge_index?: readonly (readonly number[])[];
  pos?: readonly (readonly number[])[];
  [field: string]: unknown;
}

export interface PygOptions {
  /** Node fields to copy besides `x` and `pos`. */
  readonly nodeAttrs?: readonly string[];
  /** Edge fields to copy besides `edge_attr`. */
  readonly edgeAttrs?: readonly string[];
  /** Graph fields to copy besides `y`. */
  readonly graphAttrs?: readonly string[];
  /** The field of the node weights. Default: none for `fromPyg`, "weight" for `toPyg`. */
  readonly nodeWeightsAttr?: string;
  /** The field of the edge weights. Default: none for `fromPyg`, "edge_weight" for `toPyg`. */
  readonly edgeWeightsAttr?: string;
}

const names = withDefault(list(text), []);
const pygOptions = {
  nodeAttrs: names,
  edgeAttrs: names,
  graphAttrs: names,
  nodeWeightsAttr: optional(text),
  edgeWeightsAttr: optional(text),
};

const DEFAULT_FIELDS = ["num_nodes", "edge_index", "pos", "x", "y", "edge_attr", "weight", "edge_weight"];
/** A node's x, y and z are its coordinates, so fields of these names are kept under others. */
const NODE_ATTRIBUTES = new Map([
  ["x", "features"],
  ["y", "pyg_y"],
  ["z", "pyg_z"],
]);

const nodeAttribute = (field: string): string => NODE_ATTRIBUTES.get(field) ?? field;

/** A file has no options, so its weights are the fields that `toPyg` writes by default. */
export function readPygFile(data: unknown, builder: GraphBuilder): void {
  const fields = Object.entries(isObject(data) ? data : {}).flatMap(([field, value]) =>
    value === null ? [] : [field],
  );
  for (const field of fields.filter((name) => !DEFAULT_FIELDS.includes(name))) {
    builder.reading.warn("ignored-data", [field], `the field ${showValue(field)} is not read`);
  }
  const ifPresent = (field: string): string | undefined => (fields.includes(field) ? field : undefined);
  if (ifPresent("edge_attr") && !ifPresent("edge_weight")) {
    const detail = 'edge_attr is kept as an attribute. Call it "edge_weight" if it holds the weights';
    builder.reading.warn("ignored-data", ["edge_attr"], detail, "weights");
  }
  readPyg(data, builder, { nodeWeightsAttr: ifPresent("weight"), edgeWeightsAttr: ifPresent("edge_weight") });
}

export function readPyg(data: unknown, builder: GraphBuilder, options: PygOptions): void {
  const { reading } = builder;
  const { nodeAttrs, edgeAttrs, graphAttrs, nodeWeightsAttr, edgeWeightsAttr } = checkOptions(
    pygOptions,
    options,
    "fromPyg options",
  );
  if (!isObject(data)) throw reading.error([], `expected an object of PyG's fields, got ${showValue(data)}`);
  const has = (field: string): boolean =>
    Object.hasOwn(data, field) && data[field] !== undefined && data[field] !== null;
  const missing = [...nodeAttrs, ...edgeAttrs, ...graphAttrs, nodeWeightsAttr, edgeWeightsAttr].find(
    (field) => field !== undefined && !has(field),
  );
  if (missing !== undefined) throw reading.error([], `it has no field ${showValue(missing)}`);

  /** The attributes of each node or edge, by its position. */
  const rowsOf = (
    fields: string[],
    weights: string | undefined,
    count: number,
    things: "nodes" | "edges",
  ) => {
    const columns = [...fields, ...(weights === undefined ? [] : [weights])].filter(has).map((field) => {
      const values = data[field];
      if (Array.isArray(values) && values.length === count) return { field, values };
      throw reading.error(
        [field],
        `expected one entry for each of ${count} ${things}, got ${showValue(values)}`,
      );
    });
    return (index: number): Record<string, unknown> => {
      const entries = columns.map(({ field, values }) => [
        things === "nodes" ? nodeAttribute(field) : field,
        values[index],
      ]);
      if (weights !== undefined) entries.push(["weight", scalar((data[weights] as unknown[])[index])]);
      return Object.fromEntries(entries);
    };
  };

  const [sources, targets] = edgeIndex(data.edge_index ?? [[], []], reading);
  const nodeFields = ["x", "pos", ...nodeAttrs];
  const sized = [...nodeFields, nodeWeightsAttr]
    .map((field) => (field === undefined ? undefined : data[field]))
    .find(Array.isArray);
  const count =
    data.num_nodes ??
    sized?.length ??
    [...sources, ...targets].reduce((most, end) => Math.max(most, end + 1), 0);
  if (!isIndex(count)) throw reading.error(["num_nodes"], `expected a whole number, got ${showValue(count)}`);
  // An edge is listed from one end or from both.
  const rising = sources.reduce((sum, source, index) => sum + Number(source < targets[index]), 0);
  builder.expect(count, Math.max(rising, sources.length - rising - count));
  builder.describeGraph(Object.fromEntries(["y", ...graphAttrs].map((field) => [field, data[field]])));
  const nodeRow = rowsOf(nodeFields, nodeWeightsAttr, count, "nodes");
  const edgeRow = rowsOf(["edge_attr", ...edgeAttrs], edgeWeightsAttr, sources.length, "edges");
  for (let node = 0; node < count; node++)
    builder.addNode(node, nodeRow(node), [has("pos") ? "pos" : (nodeWeightsAttr ?? "x"), node]);
  builder.listsBothDirections = true;
  for (const [index, source] of sources.entries()) {
    builder.addEdge(source, targets[index], edgeRow(index), ["edge_index", 0, index]);
  }
  builder.finish();
}

export function toPyg(
  graph: SimpleGraph & { readonly coords: ReadonlyMap<string, readonly number[]> },
  options: PygOptions = {},
): PygData {
  const {
    nodeAttrs,
    edgeAttrs,
    graphAttrs,
    nodeWeightsAttr = "weight",
    edgeWeightsAttr = "edge_weight",
  } = checkOptions(pygOptions, options, "toPyg options");
  const positions = new Map(graph.nodes().map((node, position) => [node, position]));
  const outgoing = graph.mapNodes(
    (): { source: number; target: number; attributes: Record<string, unknown> }[] => [],
  );
  graph.forEachEdge((_, attributes, u, v) => {
    const [first, second] = [positions.get(u) as number, positions.get(v) as number];
    outgoing[first].push({ source: first, target: second, attributes });
    outgoing[second].push({ source: second, target: first, attributes });
  });
  const arcs = outgoing.flat();
  const rows: Record<"node" | "edge" | "graph", Record<string, unknown>[]> = {
    node: graph.mapNodes((_, attributes) => attributes),
    edge: arcs.map(({ attributes }) => attributes),
    graph: [graph.getAttributes()],
  };
  const fields = new Map<string, unknown>([
    ["num_nodes", graph.order],
    ["edge_index", [arcs.map(({ source }) => source), arcs.map(({ target }) => target)]],
  ]);
  const put = (field: string, owner: keyof typeof rows, attribute: string, isRequired = false): void => {
    const values = rows[owner].map((attributes) =>
      Object.hasOwn(attributes, attribute) ? attributes[attribute] : undefined,
    );
    const absent = values.filter((value) => value === undefined).length;
    if (absent === values.length && (!isRequired || absent === 0)) return;
    if (absent > 0)
      refuse(
        `PyG needs ${showValue(attribute)} on every ${owner}, but ${absent} of ${values.length} lack it.`,
      );
    if (fields.has(field))
      refuse(`Two attributes would both be PyG's field ${showValue(field)}. Rename one.`);
    fields.set(field, owner === "graph" ? values[0] : values);
  };
  put("pos", "node", "x");
  if (fields.has("pos")) fields.set("pos", [...graph.coords.values()]);
  put(nodeWeightsAttr, "node", "weight");
  put(edgeWeightsAttr, "edge", "weight");
  const copy = (
    owner: keyof typeof rows,
    usual: string,
    extras: string[],
    written: (string | undefined)[],
  ): void => {
    for (const field of new Set([usual, ...extras])) {
      if (written.includes(field) && fields.has(field)) continue;
      put(field, owner, owner === "node" ? nodeAttribute(field) : field, extras.includes(field));
    }
  };
  copy("node", "x", nodeAttrs, ["pos", nodeWeightsAttr]);
  copy("edge", "edge_attr", edgeAttrs, [edgeWeightsAttr]);
  copy("graph", "y", graphAttrs, []);
  return Object.fromEntries(fields);
}

function edgeIndex(value: unknown, reading: Reading): number[][] {
  if (Array.isArray(value) && value.length === 0) return [[], []];
  if (
    !Array.isArray(value) ||
    value.length !== 2 ||
    !value.every(Array.isArray) ||
    value[0].length !== value[1].length
  ) {
    throw reading.error(["edge_index"], "expected two lists of equal length, the sources and the targets");
  }
  checkCount(Math.floor(value[0].length / 2), "edges");
  for (const [side, ends] of value.entries()) {
    const index = ends.findIndex((end) => !isIndex(end));
    if (index >= 0)
      throw reading.error(
        ["edge_index", side, index],
        `expected a node's position, got ${showValue(ends[index])}`,
      );
  }
  return value;
}

function isIndex(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}

/** A weight of shape (N, 1) has a list of one number for each node. */
function scalar(value: unknown): unknown {
  // The builder would take null for a weight that is not set.
  return (Array.isArray(value) && value.length === 1 ? value[0] : value) ?? "null";
}
