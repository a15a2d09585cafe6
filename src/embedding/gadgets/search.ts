import { enclosingCentre } from "../../graphs/enclosing-ball.js";
import type { Point } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";
import type { Steps } from "../../numerics/steps.js";
import { drawWeighted } from "../draw-weighted.js";
import { Effort } from "../effort.js";
import { areEqual, type ConflictGraph, conflictGraph } from "./conflict-graph.js";
import { type Drawing, drawWithFewCrossings, type Edge } from "./drawing.js";
import { type Field, type Gadgets, OPEN_FIELD, type Quadratic } from "./gadgets.js";
import { crossingLattice, planLattice } from "./lattice.js";
import { type Move, Network, type Site, sidesOf } from "./network.js";
import { outside, Patch, type Rules, SLACK } from "./patch.js";

export interface GadgetSearch {
  readonly field: Field;
  /** Whether the atoms' weights may differ. */
  readonly hasMap: boolean;
  readonly random: Random;
  /** Multiplies the work that may be spent. */
  readonly effort: number;
  /** Whether the smallest layout is of use even if it cannot fit. */
  readonly isSizeWanted: boolean;
  /** Higher is better. It is asked about the layouts that fit. */
  score(gadgets: Gadgets): Steps<number>;
}

export interface Found {
  /** The best layout within the field. */
  readonly best?: Gadgets;
  /** The one of the fewest atoms, whether it fits or not. */
  readonly smallest?: Gadgets;
}

/** The longest edge and the least gap, tried by turns. Short edges allow a strong drive, and long ones fewer atoms. */
const LENGTHS = {
  free: [
    [1.45, 2.25],
    [1.45, 2.0],
    [1.15, 1.8],
    [1.8, 2.4],
    [1.3, 2.15],
  ],
  rows: [
    [1.48, 2],
    [2.1, 2.9],
  ],
  traps: [
    [1.02, 1.4],
    [1.43, 1.98],
  ],
};
/** In pair terms, of which a second holds about 10⁸. It is stretched while nothing fits. */
const [ALLOWANCE, STRETCH] = [5e7, 8];
const [MAX_ATTEMPTS, TRIALS] = [24, 6];
/** In a larger network, a change moves only the atoms near it. */
const LOCAL_FROM = 80;
/** A strain that only wires lying across each other keep up. */
const TANGLED = 0.6;
/** Beyond these, only the crossing lattice is tried. */
const [MAX_DRAWN_EDGES, MAX_NETWORK_ATOMS, MAX_LATTICE_ATOMS] = [250, 5000, 50_000];

/** Exact layouts of a problem. It looks at the couplings' signs and sizes, and at no assignment's value. */
export function* searchGadgets(problem: Quadratic, search: GadgetSearch): Steps<Found> {
  const { field, hasMap, random } = search;
  const effort = new Effort(search.effort * ALLOWANCE);
  let smallest: Gadgets | undefined;
  let best: { gadgets: Gadgets; score: number } | undefined;
  function* consider(gadgets: Gadgets, fits: boolean): Steps<void> {
    if (gadgets.atoms.length < (smallest?.atoms.length ?? Infinity)) smallest = gadgets;
    if (!fits) return;
    const score = yield* search.score(gadgets);
    effort.spend(3e4 * gadgets.atoms.length, 0);
    if (score > (best?.score ?? -Infinity)) best = { gadgets, score };
  }

  const plan = planLattice(problem, random);
  const lattice =
    hasMap && plan.atoms <= MAX_LATTICE_ATOMS ? crossingLattice(problem, plan.order) : undefined;
  const latticeFits =
    lattice !== undefined &&
    !field.traps &&
    lattice.atoms.length <= field.maxAtoms &&
    lattice.points.every(([x, y]) => outside(field, x, y) === 0);
  const edges = problem.pairs.map(([i, j]): Edge => [i, j]);
  const lengths = LENGTHS[field.traps ? "traps" : field.hasRows ? "rows" : "free"];
  const attempts = Math.max(2, search.effort * Math.min(2 * edges.length, MAX_ATTEMPTS));
  for (let attempt = 0; edges.length <= MAX_DRAWN_EDGES; attempt++) {
    // More work helps only where a layout is near to fitting.
    const isNear = search.isSizeWanted && (smallest?.atoms.length ?? 0) < 1.5 * field.maxAtoms;
    const stretch = best || latticeFits || !isNear ? 1 : STRETCH;
    if (effort.fraction >= stretch || attempt >= stretch * attempts) break;
    const graph = conflictGraph(problem, random);
    const canBeUnweighted = areEqual(graph.weights);
    const mayGiveUp = smallest !== undefined || !search.isSizeWanted;
    if ((!hasMap && !canBeUnweighted) || (mayGiveUp && graph.weights.length > field.maxAtoms)) continue;
    const isTight = edges.length < 40 && attempt > 0 && random.uniform() < 0.4;
    const isHarmless = isTight ? withinCliques(graph) : () => false;
    const drawing = yield* drawWithFewCrossings(problem.linear.length, edges, isHarmless, { random, effort });
    const crossings = drawing.points.length - problem.linear.length;
    // With its wires a crossing takes 8 atoms at the least, and usually 10 for each edge a variable.
    const perCrossing = latticeFits ? (10 * edges.length) / problem.linear.length : 8;
    if (lattice && graph.weights.length + perCrossing * crossings > lattice.atoms.length + 15) break;
    if (mayGiveUp && graph.weights.length + 4 * crossings > field.maxAtoms) continue;
    const roomy = lengths.filter(([edge]) => crossings === 0 || edge > Math.SQRT2);
    // A large problem gets one attempt, with the lengths that are quickest to meet.
    const [edge, gap] = roomy[(attempt + Number(edges.length > 60)) % roomy.length];
    const isUnweighted = !hasMap || (canBeUnweighted && attempt > 0 && random.uniform() < 0.3);
    let scale = isTight ? random.uniform(0.8, 1.5) : random.uniform(2, 3) + Math.min(crossings / 5, 1);
    // A crowded start tangles, so until there is a layout it is tried again with more room.
    for (let start = 0; start < (smallest || isTight ? 1 : 3); start++, scale *= 1.35) {
      const shaper = new Shaper(graph, drawing, { scale, isUnweighted, edge, gap }, random, effort);
      if (!(yield* shaper.grow(isTight))) continue;
      yield* shaper.shrink();
      yield* consider(shaper.network.toGadgets(), false);
      if (yield* shaper.fitInto(field)) yield* consider(shaper.network.toGadgets(), true);
    }
    yield effort.fraction / STRETCH;
  }

  if (lattice && lattice.atoms.length < (best?.gadgets.atoms.length ?? Infinity))
    yield* consider(lattice, latticeFits);
  return { best: best?.gadgets, smallest };
}

/** Four atoms that all blockade each other need no gadget where their edges cross. */
function withinCliques({ paths, weights }: ConflictGraph): (a: Edge, b: Edge) => boolean {
  const key = (i: number, j: number): number => Math.min(i, j) * weights.length + Math.max(i, j);
  const plain = new Set(paths.filter((path) => path.length === 2).map(([i, j]) => key(i, j)));
  const isPlain = (i: number, j: number): boolean => plain.has(key(i, j));
  return ([a, b], [c, d]) =>
    isPlain(a, b) && isPlain(c, d) && isPlain(a, c) && isPlain(a, d) && isPlain(b, c) && isPlain(b, d);
}

/** Moves a network's atoms, adds atoms where they cannot keep the rules, and takes away those that it can spare. */
class Shaper {
  readonly network: Network;
  readonly #random: Random;
  readonly #effort: Effort;
  #rules: Rules;

  constructor(
    graph: ConflictGraph,
    drawing: Drawing,
    { edge, gap, ...options }: Record<"scale" | "edge" | "gap", number> & { isUnweighted: boolean },
    random: Random,
    effort: Effort,
  ) {
    this.network = new Network(graph, drawing, { ...options, edgeLength: edge });
    this.#rules = { edge, gap, field: OPEN_FIELD };
    this.#random = random;
    this.#effort = effort;
  }

  /** Whether it came to keep the rules. Unless `isTight`, crowded variables get their copies at once. */
  *grow(isTight: boolean): Steps<boolean> {
    const { sites } = this.network;
    const { edge, gap } = this.#rules;
    const mostSides = gap / edge > Math.SQRT2 ? 3 : 4;
    for (let isCrowded = !isTight; isCrowded; ) {
      // Neighbours that have spread round an atom show where to split it.
      const whole = this.#patch();
      yield* whole.relax(15);
      whole.commit();
      const crowded = whole.sites.filter((site) => !site.crossing && sidesOf(site).length > mostSides);
      for (const site of crowded) this.#unfold(site);
      isCrowded = crowded.length > 0;
    }
    const limit = Math.min(2 * sites.size + 12, MAX_NETWORK_ATOMS);
    for (let round = 0; round < 30 && sites.size <= limit; round++) {
      const whole = this.#patch();
      yield* whole.relax(300);
      whole.commit();
      const strains = whole.strains();
      if (strains.every((strain) => strain <= SLACK)) return true;
      if (round >= 4 && strains.some((strain) => strain > TANGLED)) return false;
      yield* this.#ease(whole.sites, strains);
    }
    return false;
  }

  /** Draws the whole together and folds whatever can be folded, while that helps. */
  *shrink(): Steps<void> {
    const { sites } = this.network;
    for (let round = 0, idle = 0; round < 8 && idle < 2; round++) {
      const before = sites.size;
      const isDrawnTogether =
        !this.#hops && (yield* this.#tryWhole(sites.size > 4 * LOCAL_FROM ? 0.92 : 0.85, 0));
      for (const site of this.#random.shuffled(sites)) {
        const move = sites.has(site) && this.network.fold(site);
        if (!move) continue;
        const patch = yield* this.#settle(move.at);
        if (patch.isSound) patch.commit();
        else move.undo();
      }
      const gain = 1 - sites.size / before;
      idle = gain > 0.03 ? 0 : idle + (isDrawnTogether && sites.size < LOCAL_FROM ? 1 : 2);
    }
  }

  /** Whether it found a place in the field. */
  *fitInto(field: Field): Steps<boolean> {
    const { sites } = this.network;
    if (sites.size > field.maxAtoms) return false;
    this.#rules = { ...this.#rules, field: { ...field, hasRows: false, traps: undefined } };
    let isInside = false;
    for (let turn = 0; turn < 4 && !isInside; turn++)
      isInside = yield* this.#tryWhole(1, this.#random.uniform(0, Math.PI));
    if (!isInside) return false;
    this.#rules = { ...this.#rules, field };
    if (this.#hops) {
      const whole = this.#patch();
      whole.hop(300, 0.06, this.#random);
      whole.commit();
      const limit = Math.min(1.3 * sites.size + 8, field.maxAtoms);
      for (let round = 0; !this.#patch().isSound; round++) {
        if (round === 25 || sites.size > limit) return false;
        const patch = this.#patch();
        yield* this.#ease(patch.sites, patch.strains());
      }
      yield* this.shrink();
    }
    const polished = this.#patch();
    yield* polished.polish();
    polished.commit();
    return sites.size <= field.maxAtoms;
  }

  get #hops(): boolean {
    const { hasRows, traps } = this.#rules.field;
    return hasRows === true || traps !== undefined;
  }

  /** At some of the strained places, tries a few changes and keeps the first that lowers the strain there. */
  *#ease(sites: readonly Site[], strains: Float64Array): Steps<void> {
    const odds = strains.map((strain) => (strain > SLACK ? strain * strain : 0));
    for (let left = 1 + sites.length / 25; left >= 1 && odds.some(Boolean); left--) {
      const { x, y } = sites[drawWeighted(odds, this.#random)];
      const isClose = (site: Site, reach: number): boolean => Math.hypot(site.x - x, site.y - y) < reach;
      const before = strainOf(this.#patch([x, y]));
      for (let trial = 0; trial < TRIALS; trial++) {
        const close = [...this.network.sites].filter(
          (site) => !site.crossing && isClose(site, 1.2 * this.#rules.gap),
        );
        if (close.length === 0) break;
        const site =
          close[
            drawWeighted(
              Float64Array.from(close, (near) => near.neighbours.size ** 3),
              this.#random,
            )
          ];
        const stay: Move = { at: [x, y], undo: () => undefined };
        const move = trial === 0 ? stay : (trial === 1 && this.network.fold(site)) || this.#unfold(site);
        if (!move) continue;
        const patch = yield* this.#settle([x, y]);
        // Where fixed atoms leave no room, the last change may stay, for the whole to make room for it.
        const allowed = trial === TRIALS - 1 && !this.#hops ? 4 * before + 0.05 : 0.85 * before;
        if (strainOf(patch) < allowed) {
          patch.commit();
          break;
        }
        move.undo();
      }
      for (const [k, site] of sites.entries()) if (isClose(site, 3 * this.#rules.edge)) odds[k] = 0;
    }
  }

  /** Centres, scales and turns the whole, and keeps that if it can then be brought to keep the rules. */
  *#tryWhole(factor: number, angle: number): Steps<boolean> {
    const earlier = this.#patch();
    const [centreX, centreY] = enclosingCentre(earlier.sites.map(({ x, y }) => [x, y]));
    const [cos, sin] = [factor * Math.cos(angle), factor * Math.sin(angle)];
    for (const site of earlier.sites) {
      const [x, y] = [site.x - centreX, site.y - centreY];
      [site.x, site.y] = [x * cos - y * sin, x * sin + y * cos];
    }
    const moved = this.#patch();
    yield* moved.relax(300);
    const { isSound } = moved;
    (isSound ? moved : earlier).commit();
    return isSound;
  }

  *#settle(at: Point): Steps<Patch> {
    const patch = this.#patch(at);
    if (this.#hops) patch.hop(120, 0.08, this.#random);
    else yield* patch.relax(this.network.sites.size > 4 * LOCAL_FROM ? 30 : 80);
    yield;
    return patch;
  }

  #patch(at?: Point): Patch {
    const { sites } = this.network;
    const edges = this.#hops ? 3 : sites.size > LOCAL_FROM ? 4.5 : Infinity;
    return new Patch(sites, this.#rules, this.#effort, at && { at, reach: edges * this.#rules.edge });
  }

  #unfold(site: Site): Move | undefined {
    return this.network.unfold(site, this.#random, this.#rules.edge);
  }
}

function strainOf(patch: Patch): number {
  return patch.strains().reduce((sum, strain) => sum + strain * strain, 0);
}
