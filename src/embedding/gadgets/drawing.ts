import type { Point } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";
import type { Steps } from "../../numerics/steps.js";
import type { Effort } from "../effort.js";

export type Edge = readonly [number, number];

/** A graph in the plane, with edges about 1 long and a further point wherever two of them cross. */
export interface Drawing {
  /** The nodes, and then the crossings. */
  readonly points: readonly Point[];
  /** For each edge, the crossings along it from its first end, as places in `points`. */
  readonly crossingsAlong: readonly (readonly number[])[];
}

/** What a crossing costs, beside an edge of length 1. */
const CROSSING_COST = 4;
/** The room that a node wants from an edge that passes it. */
const CLEARANCE = 0.6;

/** Anneals a drawing with straight edges for few crossings. Those that `isHarmless` names are not counted. */
export function* drawWithFewCrossings(
  count: number,
  edges: readonly Edge[],
  isHarmless: (a: Edge, b: Edge) => boolean,
  search: { random: Random; effort: Effort },
): Steps<Drawing> {
  const { random } = search;
  const size = Math.sqrt(count);
  const start = Array.from({ length: count }, () => [random.uniform(0, size), random.uniform(0, size)]);
  const sketch = new Sketch(start, edges, (a, b) => (isHarmless(a, b) ? 0 : CROSSING_COST), 0.12);
  const sweeps = Math.min(40 + 14 * edges.length, 450);
  yield* sketch.anneal({ sweeps, hottest: 2.5, coldest: 0.12, step: 0.6 * size }, search);

  const points = sketch.points();
  const met = edges.map((): { along: number; place: number }[] => []);
  for (const [e, a] of edges.entries()) {
    for (const [f, b] of edges.slice(0, e).entries()) {
      if (!sketch.cross(a[0], a[1], b[0], b[1]) || isHarmless(a, b)) continue;
      const along = sketch.meeting(a, b);
      const place = points.push(between(points[a[0]], points[a[1]], along)) - 1;
      met[e].push({ along, place });
      met[f].push({ along: sketch.meeting(b, a), place });
    }
  }
  const crossingsAlong = met.map((list) => list.sort((p, q) => p.along - q.along).map(({ place }) => place));

  // Small steps even the pieces out, and carry no point over an edge.
  const pieces = edges.flatMap(([from, to], e) =>
    [...crossingsAlong[e], to].map((end, k): Edge => [crossingsAlong[e][k - 1] ?? from, end]),
  );
  const widened = points.map((point) => point.map((value) => value * Math.sqrt(points.length / count)));
  const even = new Sketch(widened, pieces, () => 1e3, 0.15);
  yield* even.anneal(
    { sweeps: points.length > 100 ? 40 : 80, hottest: 0.05, coldest: 0.01, step: 0.15 },
    search,
  );
  return { points: even.points(), crossingsAlong };
}

export function between(from: Point, to: Point, share: number): Point {
  return from.map((value, axis) => value + share * (to[axis] - value));
}

class Sketch {
  readonly #x: Float64Array;
  readonly #y: Float64Array;
  readonly #edges: readonly Edge[];
  /** The edges again, two nodes each, for the hot loops. */
  readonly #ends: Int32Array;
  /** Scratch: how far each node lies to the left of one edge, times its length. */
  readonly #sides: Float64Array;
  readonly #edgesAt: Edge[][];
  readonly #crossingCost: (a: Edge, b: Edge) => number;
  readonly #tension: number;

  constructor(
    points: readonly Point[],
    edges: readonly Edge[],
    crossingCost: (a: Edge, b: Edge) => number,
    tension: number,
  ) {
    this.#x = Float64Array.from(points, ([x]) => x);
    this.#y = Float64Array.from(points, ([, y]) => y);
    this.#edges = edges;
    this.#ends = Int32Array.from(edges.flat());
    this.#sides = new Float64Array(points.length);
    this.#edgesAt = points.map(() => []);
    for (const edge of edges) for (const end of edge) this.#edgesAt[end].push(edge);
    this.#crossingCost = crossingCost;
    this.#tension = tension;
  }

  points(): Point[] {
    return Array.from(this.#x, (x, node) => [x, this.#y[node]]);
  }

  *anneal(
    { sweeps, hottest, coldest, step }: Record<"sweeps" | "hottest" | "coldest" | "step", number>,
    { random, effort }: { random: Random; effort: Effort },
  ): Steps<void> {
    const [x, y] = [this.#x, this.#y];
    for (let sweep = 0; sweep < sweeps; sweep++) {
      const temperature = hottest * (coldest / hottest) ** (sweep / sweeps);
      for (let node = 0; node < x.length; node++) {
        const allowed = this.#costAt(node, Infinity) + temperature * random.exponential();
        const [oldX, oldY] = [x[node], y[node]];
        const reach = 2 * step * random.uniform(0.3, 1) ** 2;
        x[node] += random.uniform(-reach, reach);
        y[node] += random.uniform(-reach, reach);
        if (this.#costAt(node, allowed) > allowed) [x[node], y[node]] = [oldX, oldY];
        effort.spend(2 * (1 + this.#edgesAt[node].length) * (x.length + this.#edges.length), 0);
      }
      yield;
    }
  }

  cross(a: number, b: number, c: number, d: number): boolean {
    return this.#turn(a, b, c) * this.#turn(a, b, d) < 0 && this.#turn(c, d, a) * this.#turn(c, d, b) < 0;
  }

  /** The share of the first edge at which it meets the second. */
  meeting([a, b]: Edge, [c, d]: Edge): number {
    return this.#turn(c, d, a) / (this.#turn(c, d, a) - this.#turn(c, d, b));
  }

  #turn(a: number, b: number, c: number): number {
    const x = this.#x;
    const y = this.#y;
    return (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a]);
  }

  /** The terms that depend on one node. It stops counting once they are over `enough`. */
  #costAt(node: number, enough: number): number {
    const x = this.#x;
    const y = this.#y;
    const ends = this.#ends;
    const sides = this.#sides;
    let cost = 0;
    for (const edge of this.#edgesAt[node]) {
      const end = edge[0] + edge[1] - node;
      cost += this.#tension * ((x[end] - x[node]) ** 2 + (y[end] - y[node]) ** 2);
      const [dx, dy] = [x[end] - x[node], y[end] - y[node]];
      const near = CLEARANCE * Math.sqrt(dx * dx + dy * dy);
      for (let other = 0; other < x.length; other++) {
        sides[other] = dx * (y[other] - y[node]) - dy * (x[other] - x[node]);
        if (Math.abs(sides[other]) < near) cost += this.#crowding(other, node, end);
      }
      for (let k = 0; k < ends.length; k += 2) {
        if (sides[ends[k]] * sides[ends[k + 1]] >= 0 || !this.cross(node, end, ends[k], ends[k + 1]))
          continue;
        cost += this.#crossingCost(edge, this.#edges[k / 2]);
      }
      if (cost > enough) return cost;
    }
    for (let k = 0; k < ends.length; k += 2) cost += this.#crowding(node, ends[k], ends[k + 1]);
    for (let other = 0; other < x.length; other++) {
      const squared = (x[other] - x[node]) ** 2 + (y[other] - y[node]) ** 2;
      // A faint pull between all nodes keeps unconnected parts together.
      cost += (0.004 * squared) / x.length;
      if (squared < 1 && other !== node) cost += 3 * (1 - Math.sqrt(squared)) ** 2;
    }
    return cost;
  }

  #crowding(node: number, a: number, b: number): number {
    const x = this.#x;
    const y = this.#y;
    const dx = x[b] - x[a];
    const dy = y[b] - y[a];
    const length = dx * dx + dy * dy;
    const turn = dx * (y[node] - y[a]) - dy * (x[node] - x[a]);
    if (turn * turn >= CLEARANCE * CLEARANCE * length || node === a || node === b) return 0;
    const along = dx * (x[node] - x[a]) + dy * (y[node] - y[a]);
    if (along < 0 || along > length) return 0;
    return 1.5 * (1 - Math.abs(turn) / Math.sqrt(length) / CLEARANCE) ** 2;
  }
}
