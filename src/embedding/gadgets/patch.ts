import type { Point } from "../../graphs/geometry.js";
import { minimizeLbfgs, type Objective } from "../../numerics/lbfgs.js";
import type { Random } from "../../numerics/random.js";
import { runSteps, type Steps } from "../../numerics/steps.js";
import type { Effort } from "../effort.js";
import { NearPairs } from "../near-pairs.js";
import { type Points, planarDistance } from "../points.js";
import type { Field } from "./gadgets.js";
import type { Site } from "./network.js";

/** Lengths in units of the least spacing. */
export interface Rules {
  readonly field: Field;
  /** The longest edge. */
  readonly edge: number;
  /** The least distance without an edge. */
  readonly gap: number;
}

/** A length may miss its rule by this much. The field's unit leaves room for it. */
export const SLACK = 0.009;
const RELAXING = { target: SLACK ** 2, maxStep: 0.5, memory: 3 };

const SPREADING = { maxIterations: 60, tolerance: 1e-4, maxStep: 0.3 };
const TIGHTENING = 0.96;

/** Some of a network's atoms, free to move between fixed ones. Their sites stay put until `commit`. */
export class Patch {
  readonly sites: readonly Site[];
  readonly #free: number;
  readonly #points: Points;
  /** An edge is no longer than the larger of these at its ends, nor than the rules allow. */
  readonly #longest: Float64Array;
  readonly #links: Uint8Array;
  readonly #near: NearPairs;
  readonly #rules: Rules;
  readonly #effort: Effort;

  /** With `around`, only the atoms within its reach move. */
  constructor(all: Iterable<Site>, rules: Rules, effort: Effort, around?: { at: Point; reach: number }) {
    const free: Site[] = [];
    const fixed: Site[] = [];
    const [atX, atY] = around?.at ?? [0, 0];
    const reach = around?.reach ?? Infinity;
    let seen = 0;
    for (const site of all) {
      const squared = (site.x - atX) ** 2 + (site.y - atY) ** 2;
      if (squared <= reach ** 2) free.push(site);
      else if (squared <= (reach + 2 * rules.gap) ** 2) fixed.push(site);
      seen++;
    }
    this.sites = [...free, ...fixed];
    const count = this.sites.length;
    const places = new Map<Site, number>();
    this.#points = new Float64Array(2 * count);
    this.#links = new Uint8Array(count * count);
    for (const site of this.sites) {
      const i = places.size;
      this.#points[i] = site.x;
      this.#points[count + i] = site.y;
      for (const other of site.neighbours) {
        const j = places.get(other);
        if (j !== undefined) this.#links[i * count + j] = this.#links[j * count + i] = 1;
      }
      places.set(site, i);
    }
    this.#longest = new Float64Array(count).fill(Infinity);
    this.#free = free.length;
    this.#near = new NearPairs(count, this.#links);
    this.#rules = rules;
    this.#effort = effort;
    effort.spend(2 * seen + count * count + 2000, 2 * count);
  }

  commit(): void {
    for (const [i, site] of this.sites.entries())
      [site.x, site.y] = [this.#points[i], this.#points[this.sites.length + i]];
  }

  /** By how much each free atom misses its worst rule. */
  strains(): Float64Array {
    const strains = new Float64Array(this.sites.length);
    this.#cost(0, strains)(this.#points, new Float64Array(this.#points.length));
    return strains.subarray(0, this.#free);
  }

  get isSound(): boolean {
    return this.strains().every((strain) => strain <= SLACK);
  }

  /** Slides the atoms to where they break the rules least. */
  *relax(maxIterations = 80): Steps<void> {
    yield* minimizeLbfgs(this.#cost(0), this.#points, {
      ...RELAXING,
      maxIterations,
      tolerance: 1 / maxIterations,
    });
  }

  /**
   * Uses the room that the rules leave. An edge must interact more than its lighter end weighs, so it shortens the
   * heavy edges as far as they go, which allows a stronger drive. Then it spreads the rest, to weaken the tails.
   */
  *polish(): Steps<void> {
    const points = this.#points;
    const allowances = Float64Array.from(this.sites, ({ weight }) => weight ** (-1 / 6));
    const places = new Map(this.sites.map((site, i) => [site, i]));
    let level = 0;
    for (const [i, site] of this.sites.entries()) {
      for (const j of Array.from(site.neighbours, (other) => places.get(other) as number))
        level = Math.max(
          level,
          planarDistance(points, places.size, i, j) / Math.max(allowances[i], allowances[j]),
        );
    }
    const setLevel = (to: number): void =>
      void this.#longest.set(allowances.map((allowance) => to * allowance));
    for (let step = 0; step < 12 && level > 0; step++) {
      setLevel(TIGHTENING * level);
      if (!(yield* this.#keepIfSound(this.relax()))) break;
      level *= TIGHTENING;
    }
    setLevel(level);
    for (const push of [0.01, 0.001])
      yield* this.#keepIfSound(minimizeLbfgs(this.#cost(push), points, SPREADING));
  }

  *#keepIfSound(change: Steps<unknown>): Steps<boolean> {
    const earlier = this.#points.slice();
    yield* change;
    yield* this.relax();
    const { isSound } = this;
    if (!isSound) this.#points.set(earlier);
    return isSound;
  }

  /** Metropolis steps between the field's rows or traps, where sliding cannot go. */
  hop(sweeps: number, hottest: number, random: Random): void {
    const points = this.#points;
    const count = this.sites.length;
    const moveTo = (i: number, x: number, y: number): void => {
      [points[i], points[count + i]] = nearestPlace(this.#rules.field, x, y);
    };
    for (let i = 0; i < this.#free; i++) moveTo(i, points[i], points[count + i]);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      const temperature = hottest * 0.02 ** (sweep / sweeps);
      for (let i = 0; i < this.#free; i++) {
        const [x, y] = [points[i], points[count + i]];
        const allowed = this.#costAt(i) + temperature * random.exponential();
        const reach = sweep % 2 === 0 || this.#rules.field.traps ? 1.4 : 0.4;
        moveTo(i, x + random.uniform(-reach, reach), y + random.uniform(-reach, reach));
        if (this.#costAt(i) > allowed) [points[i], points[count + i]] = [x, y];
      }
    }
    this.#effort.spend(sweeps * this.#free * (count + 60), 0);
    runSteps(this.relax());
  }

  #costAt(i: number): number {
    const { edge, gap, field } = this.#rules;
    const points = this.#points;
    const count = this.sites.length;
    const [x, y] = [points[i], points[count + i]];
    let cost = outside(field, x, y) ** 2;
    for (let j = 0; j < count; j++) {
      const squared = (points[j] - x) ** 2 + (points[count + j] - y) ** 2;
      if (this.#links[i * count + j]) cost += edgeExcess(Math.sqrt(squared), edge) ** 2;
      else if (squared < gap * gap && j !== i) cost += (gap - Math.sqrt(squared)) ** 2;
    }
    return cost;
  }

  /** The squared excesses, plus `push` times the tails. */
  #cost(push: number, strains?: Float64Array): Objective {
    const { edge, gap, field } = this.#rules;
    const links = this.#links;
    const longest = this.#longest;
    const count = this.sites.length;
    const free = this.#free;
    const reach = push > 0 ? 1.6 * gap : gap;
    return (points, gradient) => {
      gradient.fill(0);
      const pairs = this.#near.within(points, reach);
      this.#effort.spend(pairs.length / 2, points.length);
      let cost = 0;
      for (let k = 0; k < pairs.length && pairs[k] < free; k += 2) {
        const i = pairs[k];
        const j = pairs[k + 1];
        const dx = points[i] - points[j];
        const dy = points[count + i] - points[count + j];
        const squared = dx * dx + dy * dy + 1e-12;
        const isLinked = links[i * count + j] === 1;
        if (!isLinked && squared >= reach * reach) continue;
        const length = Math.sqrt(squared);
        const excess = isLinked
          ? edgeExcess(length, Math.min(edge, Math.max(longest[i], longest[j])))
          : Math.min(length - gap, 0);
        let slope = 2 * excess;
        cost += excess * excess;
        if (push > 0 && !isLinked) {
          const ratio = (gap * gap) / squared;
          const term = push * ratio * ratio * ratio;
          cost += term - push / 1.6 ** 6;
          slope -= (6 * term) / length;
        }
        slope /= length;
        gradient[i] += slope * dx;
        gradient[j] -= slope * dx;
        gradient[count + i] += slope * dy;
        gradient[count + j] -= slope * dy;
        if (strains) for (const end of [i, j]) strains[end] = Math.max(strains[end], Math.abs(excess));
      }
      for (let i = 0; i < free; i++) {
        const [x, y] = [points[i], points[count + i]];
        const excess = outside(field, x, y);
        if (excess === 0) continue;
        cost += excess * excess;
        gradient[i] += (excess * (outside(field, x + 1e-6, y) - outside(field, x - 1e-6, y))) / 1e-6;
        gradient[count + i] += (excess * (outside(field, x, y + 1e-6) - outside(field, x, y - 1e-6))) / 1e-6;
        if (strains) strains[i] = Math.max(strains[i], excess);
      }
      gradient.fill(0, field.traps ? 0 : free, count);
      gradient.fill(0, field.traps || field.hasRows ? count : count + free);
      return cost;
    };
  }
}

function edgeExcess(length: number, edge: number): number {
  return length < 1 ? length - 1 : Math.max(length - Math.max(edge, 1), 0);
}

/** How far a point lies beyond the field. */
export function outside({ radius, halfWidth, halfHeight }: Field, x: number, y: number): number {
  return Math.max(0, Math.sqrt(x * x + y * y) - radius, Math.abs(x) - halfWidth, Math.abs(y) - halfHeight);
}

function nearestPlace({ traps }: Field, x: number, y: number): Point {
  if (!traps) return [x, Math.round(y)];
  const away = (trap: Point): number => (trap[0] - x) ** 2 + (trap[1] - y) ** 2;
  return traps.reduce((best, trap) => (away(trap) < away(best) ? trap : best));
}
