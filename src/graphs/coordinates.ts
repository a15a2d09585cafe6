import { showValue } from "../input/check.js";
import { checkOptions, checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { number, positive, size, withDefault } from "../input/rules.js";
import { closestPair, distance, type Point, radialDistance } from "./geometry.js";
import { checkCount } from "./limits.js";
import { listOf, type NodeId, type NodePair, nodeKey, pairKeys, sortedKeys } from "./node-id.js";
import { PairMap } from "./pair-map.js";

/**
 * One value for each node: a list in the nodes' order, a `Map` or an object. An object puts
 * integer-like keys in rising order, so prefer a `Map` where order matters.
 */
export type PerNode<Value> = readonly Value[] | ReadonlyMap<NodeId, Value> | Readonly<Record<string, Value>>;

/** Ids and values in the given order. A list's ids are 0, 1, 2, … */
export function perNodeEntries<Value>(values: PerNode<Value>, what: string): [NodeId, Value][] {
  if (values instanceof Map) return [...values];
  if (typeof values !== "object" || values === null)
    refuse(`The ${what} must be a list, a Map or an object, got ${showValue(values)}.`);
  if (Symbol.iterator in values) return Array.from(values as Iterable<Value>, (value, id) => [id, value]);
  return Object.entries(values);
}

/** Copies of the points by node, checked to be finite and all 2D or all 3D. */
export function checkedCoords(coords: PerNode<Point>): Map<string, Point> {
  const result = new Map<string, Point>();
  let dimensions: number | undefined;
  for (const [id, given] of perNodeEntries(coords, "coordinates")) {
    const node = nodeKey(id);
    const point = Array.isArray(given) || ArrayBuffer.isView(given) ? Array.from(given as Point) : undefined;
    const refuseNode = (problem: string): never => refuse(`Node ${showValue(node)} ${problem}.`, { node });
    if (!point || point.length < 2 || point.length > 3) {
      return refuseNode(`needs coordinates [x, y] or [x, y, z], got ${showValue(given)}`);
    }
    if (!point.every(Number.isFinite)) refuseNode(`needs finite coordinates, got [${point.map(showValue)}]`);
    dimensions ??= point.length;
    if (point.length !== dimensions)
      refuseNode(`has ${point.length} coordinates, but others have ${dimensions}`);
    if (result.has(node)) refuseNode("is given twice");
    result.set(node, point);
  }
  return result;
}

/** Every pair [u, v] with u < v, in order. Numbers compare by value and come before other ids. */
export function allNodePairs(nodes: Iterable<NodeId>): [string, string][] {
  const keys = sortedKeys(new Set(listOf(nodes, "nodes").map(nodeKey)));
  checkCount((keys.length * (keys.length - 1)) / 2, "node pairs");
  return keys.flatMap((u, position) => keys.slice(position + 1).map((v): [string, string] => [u, v]));
}

/** `measure` of each listed pair of nodes, or of all pairs. */
export function measurePairs(
  coords: PerNode<Point>,
  measure: (a: Point, b: Point) => number,
  edgeList?: Iterable<NodePair>,
): PairMap {
  const points = checkedCoords(coords);
  const pointOf = (node: string): Point => {
    const point = points.get(node);
    if (point) return point;
    refuse(`There is no node ${showValue(node)}.`, { node });
  };
  const pairs = edgeList ? listOf(edgeList, "edges").map(pairKeys) : allNodePairs(points.keys());
  const result = new PairMap();
  for (const [u, v] of pairs) result.set(u, v, measure(pointOf(u), pointOf(v)));
  return result;
}

/** The distance of each listed pair of nodes, or of all pairs. */
export function distances(coords: PerNode<Point>, edgeList?: Iterable<NodePair>): PairMap {
  return measurePairs(coords, distance, edgeList);
}

/** Each node's distance from the origin. */
export function radialDistances(coords: PerNode<Point>): Map<string, number> {
  return new Map(Array.from(checkedCoords(coords), ([node, point]) => [node, radialDistance(point)]));
}

/** The coordinates times `scaling`. */
export function scaleCoords(coords: PerNode<Point>, scaling: number): Map<string, Point> {
  checkValue(number(), scaling, "scaling");
  return new Map(
    Array.from(checkedCoords(coords), ([node, point]) => [node, point.map((value) => value * scaling)]),
  );
}

/** The coordinates, scaled so that the nearest two are `spacing` apart. A single node stays where it is. */
export function spaceCoords(coords: PerNode<Point>, spacing: number): Map<string, Point> {
  checkValue(positive, spacing, "spacing");
  const points = checkedCoords(coords);
  const closest = closestPair([...points.values()]);
  if (closest?.distance === 0) {
    const keys = [...points.keys()];
    const nodes = [keys[closest.first], keys[closest.second]];
    refuse(
      `Nodes ${nodes.map(showValue).join(" and ")} are at the same place, so no scaling sets them ` +
        `${spacing} apart. Move one of them.`,
      { nodes },
    );
  }
  return closest ? scaleCoords(points, spacing / closest.distance) : points;
}

const tolerances = { relTol: withDefault(size, 0), absTol: withDefault(size, 1e-7) };

/** Whether a ≤ b, or a is within `absTol` (default 1e-7) or the share `relTol` (default 0) of b. */
export function lessOrEqual(
  a: number,
  b: number,
  options: { readonly relTol?: number; readonly absTol?: number } = {},
): boolean {
  const { relTol, absTol } = checkOptions(tolerances, options, "lessOrEqual options");
  const gap = a - b;
  return a <= b || (gap < Infinity && gap <= Math.max(absTol, relTol * Math.max(Math.abs(a), Math.abs(b))));
}
