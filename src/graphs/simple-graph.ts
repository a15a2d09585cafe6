import { UndirectedGraph } from "graphology";
import type { EdgeMergeResult, GraphOptions, NodeMergeResult } from "graphology-types";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { nodeKey, type WrittenId } from "./node-id.js";

/** A node's dimensionless coordinates and weight, and any data of your own. */
export interface NodeAttributes {
  x?: number;
  y?: number;
  z?: number;
  weight?: number;
  [name: string]: unknown;
}

/** An edge's weight, and any data of your own. */
export interface EdgeAttributes {
  weight?: number;
  [name: string]: unknown;
}

/**
 * An undirected graphology graph without loops. It mends three things: copies keep their class,
 * ids remember their type, and ids that would corrupt graphology's neighbour tables are refused.
 */
export class SimpleGraph extends UndirectedGraph<NodeAttributes, EdgeAttributes> {
  /** The ids that were not strings. Copies share the map until one of them changes it. */
  #writtenIds = new Map<string, WrittenId>();
  #sharesWrittenIds = false;

  constructor() {
    super({ allowSelfLoops: false });
  }

  /** A node's id in the type that it was given in, for writers. */
  writtenId(node: string): WrittenId {
    return this.#writtenIds.get(node) ?? node;
  }

  override addNode(node: unknown, attributes?: NodeAttributes): string {
    return super.addNode(this.#admit(node), attributes);
  }

  override mergeNode(node: unknown, attributes?: Partial<NodeAttributes>): NodeMergeResult {
    return super.mergeNode(this.#admit(node), attributes);
  }

  override mergeEdge(
    source: unknown,
    target: unknown,
    attributes?: Partial<EdgeAttributes>,
  ): EdgeMergeResult {
    return super.mergeEdge(this.#admit(source), this.#admit(target), attributes);
  }

  /** Options that ask for directions, loops or parallel edges give a plain graphology graph. */
  override nullCopy(options: Partial<GraphOptions> = {}): this {
    if (options.multi || options.allowSelfLoops || (options.type ?? "undirected") !== "undirected") {
      return super.nullCopy(options) as this;
    }
    const copy = new (this.constructor as new () => this)();
    copy.replaceAttributes({ ...this.getAttributes() });
    copy.#writtenIds = this.#writtenIds;
    copy.#sharesWrittenIds = this.#sharesWrittenIds = true;
    return copy;
  }

  // graphology builds these two on `nullCopy`, so only their types need mending.
  override emptyCopy(options?: Partial<GraphOptions>): this {
    return super.emptyCopy(options) as this;
  }

  override copy(options?: Partial<GraphOptions>): this {
    return super.copy(options) as this;
  }

  #admit(id: unknown): string {
    const key = nodeKey(id);
    if (key in Object.prototype) {
      refuse(`A node cannot be called ${showValue(key)}, which JavaScript objects reserve. Rename it.`, {
        node: key,
      });
    }
    if (typeof id !== "string" && !this.hasNode(key)) {
      if (this.#sharesWrittenIds) this.#writtenIds = new Map(this.#writtenIds);
      this.#sharesWrittenIds = false;
      this.#writtenIds.set(key, id as WrittenId);
    }
    return key;
  }
}
