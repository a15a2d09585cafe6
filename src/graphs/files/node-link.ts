import { showValue } from "../../input/check.js";
import { isObject } from "../../input/rules.js";
import { checkCount } from "../limits.js";
import type { WrittenId } from "../node-id.js";
import type { SimpleGraph } from "../simple-graph.js";
import type { GraphBuilder } from "./builder.js";
import type { Reading } from "./reading.js";

/** What NetworkX's `node_link_data` gives and `node_link_graph` takes. */
export interface NodeLinkData {
  directed?: boolean;
  multigraph?: boolean;
  graph?: Record<string, unknown>;
  nodes: { id: WrittenId; pos?: readonly number[]; weight?: number; [name: string]: unknown }[];
  edges?: NodeLinkEdge[];
  links?: NodeLinkEdge[];
}

/** An edge of NetworkX's node-link data. */
export interface NodeLinkEdge {
  source: WrittenId;
  target: WrittenId;
  weight?: number;
  [name: string]: unknown;
}

export interface NodeLinkOptions {
  /** The key of the edges. NetworkX reads "links" by default before its version 3.6. Default: "edges". */
  readonly edges?: "edges" | "links";
}

/** Also takes the short forms that people type: a bare id for a node, [u, v] or [u, v, weight] for an edge. */
export function readNodeLink(data: unknown, builder: GraphBuilder): void {
  const { reading } = builder;
  const { nodes, edges, edgesKey, root } = nodesAndEdges(data, reading);
  if (isObject(root.graph)) builder.describeGraph(root.graph);
  builder.describeGraph({ offset: root.offset, vartype: root.vartype });
  if (root.directed) builder.noteDirected(["directed"]);
  for (const [index, node] of (nodes ?? []).entries()) {
    const { id, ...attributes } = isObject(node) ? node : { id: node };
    // As in NetworkX, a node without an id is known by its position.
    builder.addNode(id === undefined ? index : id, attributes, ["nodes", index]);
  }
  for (const [index, edge] of edges.entries()) {
    const place = [edgesKey, index];
    const { source, target, ...attributes } = Array.isArray(edge)
      ? edgeFromList(edge)
      : isObject(edge)
        ? edge
        : {};
    if (source === undefined || target === undefined) {
      throw reading.error(place, "an edge must be { source, target }, [u, v] or [u, v, weight]");
    }
    if (!nodes) for (const end of [source, target]) builder.impliedNode(end, place);
    builder.addEdge(source, target, attributes, place);
  }
  builder.finish();
}

export function toNodeLink(graph: SimpleGraph, edgesKey: "edges" | "links" = "edges"): NodeLinkData {
  const isSpatial = graph.someNode((_, { z }) => z !== undefined);
  return {
    directed: false,
    multigraph: false,
    graph: { ...graph.getAttributes() },
    nodes: graph.mapNodes((node, { x, y, z = 0, id: _id, ...attributes }) => ({
      id: graph.writtenId(node),
      ...attributes,
      ...(x === undefined || y === undefined ? {} : { pos: isSpatial ? [x, y, z] : [x, y] }),
    })),
    [edgesKey]: graph.mapEdges((_, { source: _source, target: _target, ...attributes }, u, v) => ({
      source: graph.writtenId(u),
      target: graph.writtenId(v),
      ...attributes,
    })),
  };
}

/** Reads what a graphology graph's `export()` gives. */
export function readGraphology(data: unknown, builder: GraphBuilder): void {
  const { nodes = [], edges, edgesKey, root } = nodesAndEdges(data, builder.reading);
  const fields = (
    item: unknown,
    place: [string, number],
  ): Record<string, unknown> & { attributes: Record<string, unknown> } => {
    const attributes = isObject(item) ? (item.attributes ?? {}) : undefined;
    if (isObject(item) && isObject(attributes)) return { ...item, attributes };
    throw builder.reading.error(place, "a node or an edge must be an object, and so must its attributes");
  };
  if (isObject(root.attributes)) builder.describeGraph(root.attributes);
  for (const [index, node] of nodes.entries()) {
    const { key, attributes } = fields(node, ["nodes", index]);
    builder.addNode(key, attributes, ["nodes", index]);
  }
  const isUndirected = isObject(root.options) && root.options.type === "undirected";
  for (const [index, edge] of edges.entries()) {
    const { source, target, attributes, undirected } = fields(edge, [edgesKey, index]);
    if (!isUndirected && !undirected) builder.noteDirected([edgesKey, index]);
    builder.addEdge(source, target, attributes, [edgesKey, index]);
  }
  builder.finish();
}

/** Without the edges' keys, which graphology makes up anew in each process. */
export function toGraphology(graph: SimpleGraph): object {
  const data = graph.export();
  return { ...data, edges: data.edges.map(({ key: _key, ...edge }) => edge) };
}

function nodesAndEdges(
  root: unknown,
  reading: Reading,
): { root: Record<string, unknown>; nodes?: unknown[]; edges: unknown[]; edgesKey: string } {
  if (!isObject(root))
    throw reading.error([], `expected an object with nodes and edges, got ${showValue(root)}`);
  const list = (key: string): unknown[] | undefined => {
    const items = root[key];
    if (items === undefined || Array.isArray(items)) return items;
    throw reading.error([key], `expected a list, got ${showValue(items)}`);
  };
  const edgesKey = root.links === undefined ? "edges" : "links";
  if (root.links !== undefined && root.edges !== undefined) {
    throw reading.error(["edges"], 'it has both "links" and "edges". Keep one of them');
  }
  const [nodes, edges] = [list("nodes"), list(edgesKey)];
  if (!nodes && !edges) throw reading.error([], 'it has neither "nodes" nor "edges"');
  const other = Object.keys(root).find(
    (key) =>
      !["nodes", edgesKey, "graph"].includes(key) &&
      (Array.isArray(root[key]) || (!edges && /edge|link|adj/i.test(key))),
  );
  if (other !== undefined) {
    if (!edges)
      throw reading.error([other], `it has ${showValue(other)} where "edges" or "links" is expected`);
    reading.warn("ignored-data", [other], `the list ${showValue(other)} is not read`);
  }
  checkCount(nodes?.length ?? 0, "nodes");
  checkCount(edges?.length ?? 0, "edges");
  return { root, nodes, edges: edges ?? [], edgesKey };
}

function edgeFromList([source, target, data, ...surplus]: unknown[]): Record<string, unknown> {
  return surplus.length > 0 ? {} : { ...(isObject(data) ? data : { weight: data }), source, target };
}
