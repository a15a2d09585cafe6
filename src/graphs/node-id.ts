import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";

/** A node's name as a user gives it. Inside it is a string, so 1 and "1" are the same node. */
export type NodeId = string | number;

/** Two nodes, in either order. */
export type NodePair = readonly [NodeId, NodeId];

/** A node's name in a file. NetworkX also names nodes by tuples, such as a grid's [0, 1]. */
export type WrittenId = NodeId | readonly WrittenId[];

/** The string that stands for an id inside a graph. */
export function nodeKey(id: unknown): string {
  if (typeof id === "string") return id;
  if (!isWrittenId(id))
    refuse(`A node id must be a string or a finite number, got ${showValue(id)}.`, { id });
  return String(id);
}

export function isWrittenId(id: unknown, depth = 0): id is WrittenId {
  if (Array.isArray(id)) return depth < 8 && id.every((part) => isWrittenId(part, depth + 1));
  return typeof id === "string" || Number.isFinite(id);
}

/** The number that a text spells in its plain form: 7 for "7", but "07" stays text. */
export function idFromText(text: string): NodeId {
  const value = Number(text);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && String(value) === text ? value : text;
}

/** Numbers first, by value, and then the other ids by their characters. */
export function sortedKeys(keys: Iterable<string>): string[] {
  const numbers: number[] = [];
  const texts: string[] = [];
  for (const key of keys) {
    const id = idFromText(key);
    if (typeof id === "number") numbers.push(id);
    else texts.push(id);
  }
  return [...numbers.sort((a, b) => a - b).map(String), ...texts.sort()];
}

/** The keys of an edge's two ends. */
export function pairKeys(pair: unknown): [string, string] {
  if (!Array.isArray(pair) || pair.length !== 2)
    refuse(`An edge must be two node ids, got ${showValue(pair)}.`, {
      pair,
    });
  return [nodeKey(pair[0]), nodeKey(pair[1])];
}

/** The items of a list, set or other iterable. `what` names it in the message. */
export function listOf<T>(items: Iterable<T>, what: string): T[] {
  if (typeof items !== "object" || items === null || !(Symbol.iterator in items))
    refuse(`The ${what} must be a list, got ${showValue(items)}.`);
  return [...items];
}
