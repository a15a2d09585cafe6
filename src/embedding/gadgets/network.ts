import { distance, type Point } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";
import { type ConflictGraph, conflicts } from "./conflict-graph.js";
import { between, type Drawing } from "./drawing.js";
import { drawMaximalSet, type GadgetAtom, type Gadgets, type Literal } from "./gadgets.js";

export interface Site extends GadgetAtom {
  x: number;
  y: number;
  readonly neighbours: Set<Site>;
  /** The same for the atoms of one crossing. They share a literal object where they stand for one link of a chain. */
  readonly crossing?: object;
}

/** A change to a network. */
export interface Move {
  readonly at: Point;
  undo(): void;
}

export interface NetworkOptions {
  /** Edge lengths to a unit of the drawing. */
  readonly scale: number;
  readonly edgeLength: number;
  /** Whether crossings keep the weights equal, for two more atoms and a longer wire. */
  readonly isUnweighted: boolean;
}

/**
 * Atoms for a conflict graph. Each node is a tree of atoms of its weight, which say by turns that it is 1 and 0.
 * Those that say 0 have two neighbours, so p atoms that say 1 outweigh every other independent set of the tree
 * by the node's weight. Only they touch other nodes' trees. A crossing is the strong product of two short
 * stretches of trees, and so holds a state of each. Every move keeps all this true, whatever the positions.
 */
export class Network {
  readonly sites = new Set<Site>();
  readonly #graph: ConflictGraph;

  constructor(graph: ConflictGraph, drawing: Drawing, options: NetworkOptions) {
    this.#graph = graph;
    const { edgeLength, scale, isUnweighted } = options;
    const points = drawing.points.map((point) => point.map((value) => value * scale * edgeLength));
    const roots = Array.from(graph.flips, (_, node) => this.#add([{ node, value: 1 }], points[node]));
    const waiting = new Map<number, Stretch>();
    for (const [e, path] of graph.paths.entries()) {
      const stops = [path[0], ...drawing.crossingsAlong[e], path[path.length - 1]];
      // The lighter end carries a plain edge's wire, which keeps the detunings low.
      const isReversed = path.length === 2 && graph.weights[path[1]] < graph.weights[path[0]];
      if (isReversed) stops.reverse();
      const node = path.length > 2 ? path[1] : stops[0];
      const [zero, one] = [(): Literal => ({ node, value: 0 }), (): Literal => ({ node, value: 1 })];
      let attach = (site: Site): void => link(roots[stops[0]], site);
      for (let k = 1; k < stops.length; k++) {
        const [isFirst, isLast] = [k === 1, k === stops.length - 1];
        const [from, to] = [points[stops[k - 1]], points[stops[k]]];
        const isLong = isUnweighted && !isLast && !waiting.has(stops[k]);
        const head = isFirst && path.length > 2 ? [one()] : [];
        const tail: Literal[] = isLong
          ? [zero()]
          : isLast && path.length > 3
            ? [{ node: path[2], value: 1 }]
            : [];
        const room = distance(from, to) / edgeLength - 1 - head.length - tail.length;
        const pairs = Math.max(Math.round(room / 2), Number(!isFirst && !isLast && !isLong));
        const wire = [...head, ...Array.from({ length: pairs }, () => [zero(), one()]).flat(), ...tail];
        let last = isFirst ? roots[stops[0]] : undefined;
        for (const [place, literal] of wire.entries()) {
          const site = this.#add([literal], between(from, to, (place + 1) / (wire.length + 1)));
          attach(site);
          attach = (next) => link(site, next);
          last = site;
        }
        if (isLast) {
          attach(roots[stops[k]]);
          break;
        }
        const stretch: Stretch = {
          literals: isLong ? [one(), zero(), one()] : [zero(), one()],
          direction: points[stops[k + 1]].map((value, axis) => value - from[axis]),
          ends: [last as Site],
        };
        attach = (site) => void stretch.ends.push(site);
        const other = waiting.get(stops[k]);
        if (other) other.meets = stretch;
        else waiting.set(stops[k], stretch);
      }
    }
    for (const [place, stretch] of waiting) this.#cross(stretch, stretch.meets as Stretch, points[place]);
  }

  /** Makes three atoms of one, with some of its neighbours on each side. Nothing if it has too few. */
  unfold(site: Site, random: Random, edgeLength: number): Move | undefined {
    const angleOf = ([{ x, y }]: Site[]): number => Math.atan2(y - site.y, x - site.x);
    const sides = sidesOf(site).sort((a, b) => angleOf(a) - angleOf(b));
    if (site.crossing || sides.length < 2) return undefined;
    const turn = random.integer(sides.length);
    const turned = [...sides.slice(turn), ...sides.slice(0, turn)];
    const taken = sides.length > 4 ? sides.length >> 1 : 1 + random.integer(sides.length >> 1);
    const [lone] = turned[0];
    // To lengthen one edge, its lighter end does as well.
    if (taken === 1 && lone.weight < site.weight && !lone.crossing && sidesOf(lone).length === 2)
      return this.unfold(lone, random, edgeLength);
    const arcs = [turned.slice(0, taken).flat(), turned.slice(taken).flat()];
    const [literal] = site.literals;
    const at = [site.x, site.y];
    const middle = this.#add([{ ...literal, value: literal.value ? 0 : 1 }], at);
    const [toFirst, toSecond] = arcs.map(centreOf);
    const apart = distance(toFirst, toSecond) + 1e-9;
    const ends = arcs.map((arc, k) => {
      const shift = ((k ? -0.4 : 0.4) * edgeLength) / apart;
      const place = at.map(
        (value, axis) => value + shift * (toFirst[axis] - toSecond[axis]) + random.normal(0, 0.1),
      );
      const end = this.#add([{ ...literal }], place);
      for (const other of [middle, ...arc]) link(end, other);
      return end;
    });
    return this.#replace([site], [middle, ...ends], at);
  }

  /** The reverse, round an atom that says 0. Nothing where that would make two crossings touch. */
  fold(site: Site): Move | undefined {
    if (site.crossing || site.literals[0].value === 1) return undefined;
    const [[near], far] = sidesOf(site).sort(([a], [b]) => Number(!!a.crossing) - Number(!!b.crossing));
    if (near.crossing) return undefined;
    const at = [site.x, site.y];
    const beyond = (end: Site): Site[] => [...end.neighbours].filter((other) => other !== site);
    if (!far[0].crossing) {
      const merged = this.#add(near.literals, at);
      for (const other of [...beyond(near), ...beyond(far[0])]) link(merged, other);
      return this.#replace([site, near, far[0]], [merged], at);
    }
    const [next, ...more] = beyond(near);
    if (!next || next.crossing || more.length > 0) return undefined;
    const moved = this.#add(next.literals, [next.x, next.y]);
    for (const other of [...next.neighbours, ...far]) if (other !== near) link(moved, other);
    return this.#replace([site, near, next], [moved], at);
  }

  toGadgets(): Gadgets {
    const { flips } = this.#graph;
    const order = (site: Site): number =>
      site.crossing ? Infinity : 2 * site.literals[0].node - site.literals[0].value;
    const sites = [...this.sites].sort((a, b) => order(a) - order(b) || 0);
    const places = new Map(sites.map((site, place) => [site, place]));
    const groups = Array.from(flips, () => new Map<Literal, number[]>());
    for (const [place, { literals }] of sites.entries()) {
      for (const literal of literals.filter(({ node, value }) => value === 1 && node < flips.length))
        groups[literal.node].set(literal, [...(groups[literal.node].get(literal) ?? []), place]);
    }
    const neighbours = conflicts(this.#graph);
    return {
      method: "wires",
      atoms: sites.map(({ weight, literals }) => ({ weight, literals })),
      points: sites.map(({ x, y }) => [x, y]),
      neighbours: sites.map((site) => Array.from(site.neighbours, (other) => places.get(other) as number)),
      readouts: groups.map((group, i) => ({ groups: [...group.values()], isFlipped: flips[i] === 1 })),
      drawValues: (random) => drawMaximalSet(neighbours, random),
    };
  }

  /**
   * Two stretches of two atoms give a clique of four, each with the weights of both. With three atoms in one
   * stretch and equal weights, the six atoms keep that weight: an independent set holds one fewer than before.
   */
  #cross(first: Stretch, second: Stretch, [x, y]: Point): void {
    const crossing = {};
    const [dx, dy] = first.direction.map((value) => value / Math.hypot(...first.direction));
    const side = Math.sign(dx * second.direction[1] - dy * second.direction[0]);
    const length = first.literals.length;
    const block = first.literals.map((a, along) =>
      second.literals.map((b, across) => {
        const [u, v] = [along - (length - 1) / 2, side * (across - 0.5)];
        const [own, other] = [a, b].map(({ node }) => this.#graph.weights[node]);
        const weight = length === 2 ? own + other : own;
        return this.#add([a, b], [x + u * dx - v * dy, y + u * dy + v * dx], { crossing, weight });
      }),
    );
    for (const [along, column] of block.entries()) {
      link(column[0], column[1]);
      for (const [across, site] of column.entries()) {
        link(site, second.ends[across]);
        for (const other of block[along + 1] ?? [first.ends[1]]) link(site, other);
        if (along === 0) link(site, first.ends[0]);
      }
    }
  }

  #add(literals: readonly Literal[], [x, y]: Point, block?: Pick<Site, "crossing" | "weight">): Site {
    const weight = block?.weight ?? this.#graph.weights[literals[0].node];
    const site = { x, y, weight, literals, neighbours: new Set<Site>(), crossing: block?.crossing };
    this.sites.add(site);
    return site;
  }

  /** The sites that leave keep their own lists of neighbours, which is all that undoing needs. */
  #replace(gone: readonly Site[], added: readonly Site[], at: Point): Move {
    const remove = (sites: readonly Site[]): void => {
      for (const site of sites) this.sites.delete(site);
      for (const site of sites)
        for (const other of site.neighbours) if (this.sites.has(other)) other.neighbours.delete(site);
    };
    remove(gone);
    const undo = (): void => {
      remove(added);
      for (const site of gone) {
        this.sites.add(site);
        for (const other of site.neighbours) other.neighbours.add(site);
      }
    };
    return { at, undo };
  }
}

/** The part of a wire that a crossing replaces. */
interface Stretch {
  readonly literals: readonly Literal[];
  readonly direction: Point;
  /** The atoms before and after it. */
  readonly ends: Site[];
  meets?: Stretch;
}

/** An atom's neighbours, with those of one crossing together. */
export function sidesOf({ neighbours }: Site): Site[][] {
  const sides = new Map<object, Site[]>();
  for (const other of neighbours)
    sides.set(other.crossing ?? other, [...(sides.get(other.crossing ?? other) ?? []), other]);
  return [...sides.values()];
}

function link(a: Site, b: Site): void {
  a.neighbours.add(b);
  b.neighbours.add(a);
}

function centreOf(sites: readonly Site[]): Point {
  const mean = (axis: "x" | "y"): number => sites.reduce((sum, site) => sum + site[axis], 0) / sites.length;
  return [mean("x"), mean("y")];
}
