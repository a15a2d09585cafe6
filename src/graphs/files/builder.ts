import { showValue } from "../../input/check.js";
import { hasTwoReadings, parseNumber } from "../../input/number-text.js";
import { checkCount, GRAPH_LIMITS } from "../limits.js";
import { isWrittenId, type NodeId, type WrittenId } from "../node-id.js";
import type { EdgeAttributes, NodeAttributes, SimpleGraph } from "../simple-graph.js";
import type { Place, Reading } from "./reading.js";

export type Attributes = Readonly<Record<string, unknown>>;

const AXES = ["x", "y", "z"] as const;
const NODE_NUMBERS = [...AXES, "weight"];
/** Numbers that are read, or that name or draw a node or an edge. */
const NO_WEIGHTS = /^(weight|[xyzrgb]|_?id|key|index|label|name|color|bipartite|pyg_.*|edge_attr|features)$/i;

/** Fills a graph from a file. Every format's ids, weights, loops and repeats are judged here. */
export class GraphBuilder {
  readonly reading: Reading;
  /** Whether the format lists each edge from both ends, so that a repeat is no surprise. */
  listsBothDirections = false;
  readonly maxNodes: number;
  readonly #graph: SimpleGraph;
  /** For nodes and for edges, the first attribute that could have been meant as the weight. */
  readonly #spareNumbers = new Map<"node" | "edge", { name: string; place: Place }>();
  /** The nodes whose weight a loop has given. */
  readonly #looped = new Set<string>();

  constructor(graph: SimpleGraph, reading: Reading, maxNodes: number = GRAPH_LIMITS.nodes) {
    this.maxNodes = maxNodes;
    this.#graph = graph;
    this.reading = reading;
  }

  /** Refuses counts over a limit, as soon as a reader knows that they will be reached. */
  expect(nodes: number, edges: number): void {
    checkCount(Math.min(nodes, this.maxNodes + 1), "nodes", this.maxNodes);
    checkCount(Math.floor(edges), "edges");
  }

  describeGraph(attributes: Attributes): void {
    this.#graph.mergeAttributes(this.#cleaned(attributes, [], undefined));
  }

  noteDirected(place: Place): void {
    if (!this.listsBothDirections) {
      this.reading.warn(
        "directed-edges",
        place,
        "the edges have directions, which are dropped, so an edge each way counts once",
      );
    }
    this.listsBothDirections = true;
  }

  addNode(id: unknown, attributes: Attributes, place: Place): void {
    if (this.#graph.hasNode(this.#checkedId(id, place))) {
      throw this.reading.error(place, `node ${showValue(String(id))} is listed twice`);
    }
    this.expect(this.#graph.order + 1, 0);
    this.reading.noteName(id, place);
    this.#noteSpareNumber("node", attributes, place);
    this.#graph.addNode(id, this.#nodeAttributes(attributes, place));
  }

  /** Adds a node that only edges name, unless it is there. */
  impliedNode(id: unknown, place: Place): void {
    if (!this.#graph.hasNode(this.#checkedId(id, place))) this.addNode(id, {}, place);
  }

  addEdge(source: unknown, target: unknown, given: Attributes, place: Place): void {
    const [u, v] = [this.#knownNode(source, place), this.#knownNode(target, place)];
    const attributes: EdgeAttributes = this.#cleaned(given, ["weight"], place);
    this.#noteSpareNumber("edge", attributes, place);
    if (u === v) {
      this.#addLoop(u, attributes.weight, place);
      return;
    }
    const edge = this.#graph.edge(u, v);
    if (edge === undefined) {
      checkCount(this.#graph.size + 1, "edges");
      this.#graph.addEdge(u, v, attributes);
      return;
    }
    const name = `the edge between ${showValue(u)} and ${showValue(v)}`;
    const earlier = this.#graph.getEdgeAttribute(edge, "weight");
    if (earlier !== attributes.weight) {
      const weights = `${earlier ?? "none"} and ${attributes.weight ?? "none"}`;
      throw this.reading.error(
        place,
        `${name} is listed with two weights, ${weights}. Keep one, or their sum`,
      );
    }
    if (this.listsBothDirections) return;
    const remedy =
      earlier === undefined ? "" : ". If a table's rows are a matrix's entries, use --format triples";
    this.reading.warn("repeated-edge", place, `${name} is repeated, and counts once${remedy}`);
  }

  /** Adds a term of a cost to the weight of its node or edge. Unlike repeated edges, repeated terms add up. */
  addTerm(i: NodeId, j: NodeId, value: number, place: Place): void {
    const graph = this.#graph;
    const [u, v] = [String(i), String(j)];
    const edge = u === v ? undefined : graph.edge(u, v);
    const add = (weight = 0): number => this.#number(weight + value, "the sum of a pair's terms", place);
    if (u === v ? this.#looped.has(u) : edge !== undefined)
      this.reading.warn(
        "repeated-edge",
        place,
        `${showValue(i)} and ${showValue(j)} have a term already, and the two are added`,
      );
    if (u === v) {
      this.#looped.add(u);
      graph.updateNodeAttribute(u, "weight", add);
    } else if (edge === undefined) this.addEdge(i, j, { weight: value }, place);
    else graph.updateEdgeAttribute(edge, "weight", add);
  }

  finish(): void {
    const graph = this.#graph;
    const note = (having: number, all: number, things: string, what: string): void => {
      if (having === 0 || having === all) return;
      this.reading.warn(
        "incomplete-data",
        undefined,
        `only ${having} of ${all} ${things} have ${what}`,
        things + what,
      );
    };
    note(graph.filterNodes((_, { x }) => x !== undefined).length, graph.order, "nodes", "coordinates");
    const weighted = {
      node: graph.filterNodes((_, { weight }) => weight !== undefined).length,
      edge: graph.filterEdges((_, { weight }) => weight !== undefined).length,
    };
    note(weighted.node, graph.order, "nodes", "a weight");
    note(weighted.edge, graph.size, "edges", "a weight");
    for (const [owner, { name, place }] of this.#spareNumbers) {
      const detail = `the ${owner}s' ${showValue(name)} is kept as an attribute, and not used. Call it "weight" if it holds the weights`;
      if (weighted[owner] === 0) this.reading.warn("ignored-data", place, detail, owner);
    }
  }

  #noteSpareNumber(owner: "node" | "edge", attributes: Attributes, place: Place): void {
    if (this.#spareNumbers.has(owner)) return;
    const isNumber = (value: unknown): boolean =>
      typeof value === "number" || (typeof value === "string" && parseNumber(value) !== undefined);
    const name = Object.keys(attributes).find((key) => isNumber(attributes[key]) && !NO_WEIGHTS.test(key));
    if (name !== undefined) this.#spareNumbers.set(owner, { name, place });
  }

  /** A weighted loop is an entry on the matrix's diagonal. */
  #addLoop(node: string, weight: number | undefined, place: Place): void {
    const name = `the edge from node ${showValue(node)} to itself`;
    // Parsed data has nobody to warn.
    if (this.reading.text === undefined) throw this.reading.error(place, `${name} is not allowed. Remove it`);
    if (weight === undefined) {
      this.reading.warn("self-loop", place, `${name} is left out`);
      return;
    }
    if ((this.#graph.getNodeAttribute(node, "weight") ?? weight) !== weight) {
      throw this.reading.error(place, `${name} gives that node a second weight. Keep one, or their sum`);
    }
    if (this.#looped.has(node))
      this.reading.warn("repeated-edge", place, `${name} is repeated, and counts once`);
    this.#looped.add(node);
    this.#graph.setNodeAttribute(node, "weight", weight);
    this.reading.warn("self-loop", place, `${name} is read as that node's weight`, "weighted");
  }

  #checkedId(id: unknown, place: Place): WrittenId {
    if (id === undefined) throw this.reading.error(place, "a node's id is missing");
    if (!isWrittenId(id)) {
      throw this.reading.error(place, `a node's id must be a string or a number, got ${showValue(id)}`);
    }
    if (typeof id === "number" && Math.abs(id) > Number.MAX_SAFE_INTEGER) {
      throw this.reading.error(place, `the id ${id} is too large to be exact. Put it in quotes`);
    }
    if (String(id) in Object.prototype) {
      throw this.reading.error(
        place,
        `a node cannot be called ${showValue(String(id))}, which JavaScript reserves`,
      );
    }
    return id;
  }

  #knownNode(id: unknown, place: Place): string {
    const node = String(this.#checkedId(id, place));
    if (this.#graph.hasNode(node)) return node;
    throw this.reading.error(place, `an edge ends at ${showValue(node)}, which is not among the nodes`);
  }

  #nodeAttributes(given: Attributes, place: Place): NodeAttributes {
    const { pos, ...rest }: Record<string, unknown> = given;
    // A list under `x` is PyTorch Geometric's features, not a coordinate.
    if (Array.isArray(rest.x)) [rest.features, rest.x] = [rest.x, undefined];
    const attributes: NodeAttributes = this.#cleaned(rest, NODE_NUMBERS, place);
    for (const [index, value] of this.#point(pos, place).entries()) {
      const axis = AXES[index];
      if ((attributes[axis] ?? value) !== value) {
        throw this.reading.error(place, `the node's pos and its ${axis} disagree. Keep one of them`);
      }
      attributes[axis] = value;
    }
    if (AXES.some((axis) => axis in attributes) && !("x" in attributes && "y" in attributes)) {
      throw this.reading.error(place, "a node with coordinates needs both x and y");
    }
    return attributes;
  }

  /** XML has no lists, so there a point is a text such as "(0.5, 1)". */
  #point(pos: unknown, place: Place): number[] {
    if (pos === undefined || pos === null) return [];
    const parts = typeof pos === "string" ? pos.match(/[^\s,()[\]]+/g) : pos;
    if (!Array.isArray(parts) || parts.length < 2 || parts.length > 3) {
      throw this.reading.error(place, `pos must be [x, y] or [x, y, z], got ${showValue(pos)}`);
    }
    return Array.from(parts, (part) => this.#number(part, "a coordinate", place));
  }

  /** Drops what is unset, and checks the attributes that must be numbers, in any letter case. */
  #cleaned(given: Attributes, numbers: readonly string[], place: Place): Record<string, unknown> {
    const attributes: Record<string, unknown> = {};
    for (const [name, value] of Object.entries(given)) {
      if (value === undefined || value === null || name === "__proto__") continue;
      const lower = name.toLowerCase();
      const isNumber = numbers.includes(lower) && (name === lower || !(lower in given));
      if (isNumber) attributes[lower] = this.#number(value, name, place);
      else attributes[name] = value;
    }
    return attributes;
  }

  #number(value: unknown, name: string, place: Place): number {
    const isText = typeof value === "string" && !(value.includes(",") && hasTwoReadings(value));
    const number = isText ? parseNumber(value) : value;
    if (Number.isFinite(number)) return number as number;
    throw this.reading.error(place, `${name} must be a finite number, got ${showValue(value)}`);
  }
}
