import type { SerializedGraph } from "graphology-types";
import { showValue } from "../input/check.js";
import { checkOptions, checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import {
  flag,
  number,
  object,
  oneOf,
  optional,
  refined,
  sizeOrInfinity,
  withDefault,
} from "../input/rules.js";
import {
  allNodePairs,
  checkedCoords,
  distances,
  measurePairs,
  type PerNode,
  perNodeEntries,
  scaleCoords,
  spaceCoords,
} from "./coordinates.js";
import { GraphBuilder } from "./files/builder.js";
import {
  type NodeLinkData,
  type NodeLinkOptions,
  readGraphology,
  readNodeLink,
  toNodeLink,
} from "./files/node-link.js";
import { type PygData, type PygOptions, readPyg, toPyg } from "./files/pyg.js";
import { Reading } from "./files/reading.js";
import {
  closestPair,
  distance,
  farthestPair,
  interaction,
  type Point,
  RADIUS_TOLERANCE,
  unitDiskPairs,
} from "./geometry.js";
import { checkCount } from "./limits.js";
import { zeroMatrix } from "./matrix.js";
import { listOf, type NodeId, type NodePair, nodeKey, pairKeys, sortedKeys } from "./node-id.js";
import { PairMap } from "./pair-map.js";
import { SimpleGraph } from "./simple-graph.js";

export interface DistanceOptions {
  /** True for the pairs that an edge joins, false for the others. Default: all pairs. */
  readonly connected?: boolean;
}

/** A factor for all coordinates, or the distance that the nearest two nodes should have. */
export type RescaleOptions =
  | { readonly scaling: number; readonly spacing?: undefined }
  | { readonly spacing: number; readonly scaling?: undefined };

const distanceOptions = { connected: optional(flag) };
const nodeLinkOptions = { edges: withDefault(oneOf("edges", "links"), "edges") };
const rescaleOptions = refined(
  object({ scaling: optional(number()), spacing: optional(number()) }),
  ({ scaling, spacing }) => (scaling === undefined) !== (spacing === undefined),
  "give either scaling or spacing",
);

/**
 * An undirected graph whose nodes may have coordinates. They and the weights live in graphology's
 * attributes (`x`, `y`, `z`, `weight`) and nowhere else. The maps that the getters give are
 * snapshots: assign a whole map, or use `setNodeAttribute`, to change the graph.
 */
export class BaseGraph extends SimpleGraph {
  /** Nodes come in the order in which the edges first name them. */
  constructor(edges: Iterable<NodePair> = []) {
    super();
    this.addEdges(edges);
  }

  static fromNodes<G extends BaseGraph>(this: new () => G, nodes: Iterable<NodeId>): G {
    const graph = new this();
    for (const node of listOf(nodes, "nodes")) {
      if (graph.hasNode(node)) refuse(`Node ${showValue(node)} is given twice.`, { node });
      graph.addNode(node);
    }
    return graph;
  }

  /** A graph with no edges. A list of points gets the ids 0, 1, 2, … */
  static fromCoordinates<G extends BaseGraph>(this: new () => G, coords: PerNode<Point>): G {
    const graph = new this();
    for (const [node] of perNodeEntries(coords, "coordinates")) graph.mergeNode(node);
    graph.coords = coords;
    return graph;
  }

  /** From NetworkX's `node_link_data`. A node's `pos` becomes its coordinates. */
  static fromNx<G extends BaseGraph>(this: new () => G, data: NodeLinkData): G {
    return filled(new this(), "node-link data", (builder) => readNodeLink(data, builder));
  }

  /** From the fields of a PyTorch Geometric `Data`. Weights come only from the fields that the options name. */
  static fromPyg<G extends BaseGraph>(this: new () => G, data: PygData, options: PygOptions = {}): G {
    return filled(new this(), "PyG data", (builder) => readPyg(data, builder, options));
  }

  /** From any graphology graph, or from what its `export()` gives. */
  static fromGraphology<G extends BaseGraph>(
    this: new () => G,
    graph: { export(): SerializedGraph } | Partial<SerializedGraph>,
  ): G {
    const data = typeof graph === "object" && graph && "export" in graph ? graph.export() : graph;
    return filled(new this(), "graphology graph", (builder) => readGraphology(data, builder));
  }

  /** The data for NetworkX's `node_link_graph`, with the coordinates as `pos`. */
  toNx(options: NodeLinkOptions = {}): NodeLinkData {
    return toNodeLink(this, checkOptions(nodeLinkOptions, options, "toNx options").edges);
  }

  /** The fields of a PyTorch Geometric `Data`. Nodes become their positions, and edges go both ways. */
  toPyg(options: PygOptions = {}): PygData {
    return toPyg(this, options);
  }

  /** Adds the edges, and the nodes, that are not there yet. */
  addEdges(edges: Iterable<NodePair>): void {
    const pairs = listOf(edges, "edges");
    checkCount(pairs.length, "edges");
    for (const [u, v] of pairs.map(pairKeys)) {
      if (u === v) refuse(`Node ${showValue(u)} cannot have an edge to itself.`, { node: u });
    }
    for (const [u, v] of pairs) this.mergeEdge(u, v);
  }

  /** The edges [u, v] with u < v, in order. Numbers compare by value and come before other ids. */
  get sortedEdges(): [string, string][] {
    const keys = sortedKeys(this.nodes());
    const ranks = new Map(keys.map((key, rank) => [key, rank]));
    return keys.flatMap((u, rank) =>
      this.mapNeighbors(u, (v) => ranks.get(v) as number)
        .filter((other) => other > rank)
        .sort((a, b) => a - b)
        .map((other): [string, string] => [u, keys[other]]),
    );
  }

  /** Every pair of nodes, ordered like `sortedEdges`. */
  get allNodePairs(): [string, string][] {
    return allNodePairs(this.nodes());
  }

  get hasEdges(): boolean {
    return this.size > 0;
  }

  /** Whether there are nodes, and each has coordinates. */
  get hasCoords(): boolean {
    return this.order > 0 && this.everyNode((_, { x, y }) => x !== undefined && y !== undefined);
  }

  /** Whether there are nodes, and each has a weight. */
  get hasNodeWeights(): boolean {
    return this.order > 0 && this.everyNode((_, { weight }) => weight !== undefined);
  }

  /** Whether there are edges, and each has a weight. */
  get hasEdgeWeights(): boolean {
    return this.size > 0 && this.everyEdge((_, { weight }) => weight !== undefined);
  }

  /** The coordinates of the nodes that have them, in the nodes' order: all [x, y] or all [x, y, z]. */
  get coords(): Map<string, readonly number[]> {
    const isSpatial = this.someNode((_, { z }) => z !== undefined);
    const coords = new Map<string, Point>();
    this.forEachNode((node, { x, y, z = 0 }) => {
      if (x !== undefined && y !== undefined) coords.set(node, isSpatial ? [x, y, z] : [x, y]);
    });
    return coords;
  }

  set coords(coords: PerNode<Point>) {
    for (const [node, [x, y, z]] of checkedCoords(this.#forEveryNode(coords, "coordinates"))) {
      if (z === undefined && this.hasNodeAttribute(node, "z")) this.removeNodeAttribute(node, "z");
      this.mergeNodeAttributes(node, z === undefined ? { x, y } : { x, y, z });
    }
  }

  /** The weights of the nodes that have one, in the nodes' order. */
  get nodeWeights(): Map<string, number> {
    const weights = new Map<string, number>();
    this.forEachNode((node, { weight }) => {
      if (weight !== undefined) weights.set(node, weight);
    });
    return weights;
  }

  set nodeWeights(weights: PerNode<number>) {
    const byNode = this.#forEveryNode(weights, "node weights");
    for (const [node, weight] of byNode) checkWeight(weight, [node]);
    for (const [node, weight] of byNode) this.setNodeAttribute(node, "weight", weight);
  }

  /** The weights of the edges that have one. */
  get edgeWeights(): PairMap {
    const weights = new PairMap();
    this.forEachEdge((_, { weight }, u, v) => {
      if (weight !== undefined) weights.set(u, v, weight);
    });
    return weights;
  }

  /** Takes an entry [[u, v], weight] for every edge, or a list of weights in the order of `sortedEdges`. */
  set edgeWeights(weights: Iterable<readonly [NodePair, number]> | readonly number[]) {
    const items = listOf<unknown>(weights, "edge weights");
    const plainOrder = items.every(Array.isArray) ? undefined : this.sortedEdges;
    if (plainOrder && items.length !== this.size)
      refuse(`There are ${items.length} edge weights for ${this.size} edges.`);
    const byEdge = new Map<string, number>();
    for (const [position, item] of items.entries()) {
      const [pair, weight] = plainOrder ? [plainOrder[position], item] : (item as unknown[]);
      const nodes = pairKeys(pair);
      const edge = this.#edgeBetween(nodes);
      checkWeight(weight, nodes);
      if ((byEdge.get(edge) ?? weight) !== weight) {
        refuse(`The ${describe(nodes)} has two weights, ${byEdge.get(edge)} and ${weight}.`, {
          nodes,
        });
      }
      byEdge.set(edge, weight);
    }
    const missing = this.findEdge((edge) => !byEdge.has(edge));
    if (missing !== undefined) {
      const nodes = this.extremities(missing);
      refuse(`The edge weights leave out the ${describe(nodes)}.`, { nodes });
    }
    for (const [edge, weight] of byEdge) this.setEdgeAttribute(edge, "weight", weight);
  }

  /** The distance of each listed pair, or of all pairs. */
  distances(edgeList?: Iterable<NodePair>): PairMap {
    return distances(this.#requireCoords(), edgeList);
  }

  /** The interaction 1/r⁶ of all pairs. */
  interactions(): PairMap {
    return measurePairs(this.#requireCoords(), interaction);
  }

  /** The interactions 1/r⁶ in the nodes' order, with a zero diagonal. */
  interactionMatrix(): number[][] {
    const points = [...this.#requireCoords().values()];
    return zeroMatrix(this.order).map((row, i) =>
      row.map((_, j) => (i === j ? 0 : interaction(points[i], points[j]))),
    );
  }

  /** The smallest distance between two nodes, or Infinity when there is no such pair. */
  minDistance(options: DistanceOptions = {}): number {
    return this.#extremeDistance(options, closestPair, Math.min, Infinity);
  }

  /** The largest distance between two nodes, or 0 when there is no such pair. */
  maxDistance(options: DistanceOptions = {}): number {
    return this.#extremeDistance(options, farthestPair, Math.max, 0);
  }

  /** Whether some radius has exactly this graph's edges as its `udEdges`. */
  isUdGraph(): boolean {
    return separates(...this.#radiusBounds());
  }

  /** The longest edge and the shortest other distance: radii from the one to below the other give the edges. */
  udRadiusRange(): [min: number, max: number] {
    const [longestEdge, shortestGap] = this.#radiusBounds();
    if (separates(longestEdge, shortestGap)) return [longestEdge, shortestGap];
    refuse(
      `The graph is not a unit-disk graph: its longest edge is ${longestEdge}, but two nodes that no edge ` +
        `joins are ${shortestGap} apart. Test with isUdGraph() first.`,
      { longestEdge, shortestGap },
    );
  }

  /** The pairs at most `radius` apart, ordered like `sortedEdges`. */
  udEdges(radius: number): [string, string][] {
    checkValue(sizeOrInfinity, radius, "radius");
    const coords = this.#requireCoords();
    const keys = sortedKeys(coords.keys());
    const points = keys.map((key) => coords.get(key) as Point);
    return unitDiskPairs(points, radius).map(([first, second]) => [keys[first], keys[second]]);
  }

  /** Replaces all edges, with their weights, by `udEdges(radius)`. */
  setUdEdges(radius: number): void {
    const edges = this.udEdges(radius);
    checkCount(edges.length, "edges");
    this.clearEdges();
    for (const [u, v] of edges) this.addEdge(u, v);
  }

  /** Multiplies the coordinates by `scaling`, or so that the nearest two nodes are `spacing` apart. */
  rescaleCoords(options: RescaleOptions): void {
    const { scaling = 1, spacing } = checkValue(rescaleOptions, options, "rescaleCoords options");
    const coords = this.#requireCoords();
    this.coords = spacing === undefined ? scaleCoords(coords, scaling) : spaceCoords(coords, spacing);
  }

  #radiusBounds(): [longestEdge: number, shortestGap: number] {
    return [this.maxDistance({ connected: true }), this.minDistance({ connected: false })];
  }

  #extremeDistance(
    options: DistanceOptions,
    findPair: typeof closestPair,
    pick: (a: number, b: number) => number,
    whenNone: number,
  ): number {
    const { connected } = checkOptions(distanceOptions, options, "distance options");
    const coords = this.#requireCoords();
    if (connected) {
      return this.reduceEdges(
        (best, _edge, _attributes, u, v) =>
          pick(best, distance(coords.get(u) as Point, coords.get(v) as Point)),
        whenNone,
      );
    }
    const keys = [...coords.keys()];
    const isApart = (first: number, second: number): boolean => !this.hasEdge(keys[first], keys[second]);
    return findPair([...coords.values()], connected === false ? isApart : undefined)?.distance ?? whenNone;
  }

  /** Checked at each use, because graphology's own methods can store anything. */
  #requireCoords(): Map<string, Point> {
    const coords = this.coords;
    if (coords.size === this.order) return checkedCoords(coords);
    const node = this.findNode((key) => !coords.has(key));
    const culprit = coords.size === 0 ? "The graph" : `Node ${showValue(node)}`;
    refuse(`${culprit} has no coordinates. Set graph.coords, or embed the graph first.`, { node });
  }

  #edgeBetween(nodes: [string, string]): string {
    if (this.hasEdge(...nodes)) return this.edge(...nodes) as string;
    refuse(`The graph has no ${describe(nodes)}.`, { nodes });
  }

  /** Matches values to nodes: a list by position, a map or object by id. */
  #forEveryNode<Value>(values: PerNode<Value>, what: string): Map<string, Value> {
    const entries = perNodeEntries(values, what);
    if (!(values instanceof Map) && Symbol.iterator in values) {
      if (entries.length !== this.order)
        refuse(`There are ${entries.length} ${what} for ${this.order} nodes.`);
      return new Map(this.nodes().map((node, position) => [node, entries[position][1]]));
    }
    const byNode = new Map<string, Value>();
    for (const [id, value] of entries) {
      const node = nodeKey(id);
      if (!this.hasNode(node) || byNode.has(node)) {
        const fault = byNode.has(node) ? " twice" : ", which is not in the graph";
        refuse(`The ${what} name node ${showValue(node)}${fault}.`, { node });
      }
      byNode.set(node, value);
    }
    const node = this.findNode((key) => !byNode.has(key));
    if (node !== undefined) refuse(`The ${what} leave out node ${showValue(node)}.`, { node });
    return byNode;
  }
}

function filled<G extends BaseGraph>(graph: G, what: string, read: (builder: GraphBuilder) => void): G {
  read(new GraphBuilder(graph, new Reading(what)));
  return graph;
}

function separates(longestEdge: number, shortestGap: number): boolean {
  return longestEdge * (1 + RADIUS_TOLERANCE) < shortestGap;
}

function checkWeight(weight: unknown, nodes: readonly string[]): asserts weight is number {
  if (Number.isFinite(weight)) return;
  refuse(`The weight of the ${describe(nodes)} must be a finite number, got ${showValue(weight)}.`, {
    nodes,
  });
}

function describe(nodes: readonly string[]): string {
  return `${nodes.length === 1 ? "node" : "edge between"} ${nodes.map(showValue).join(" and ")}`;
}
