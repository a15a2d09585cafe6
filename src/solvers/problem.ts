import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { connectedComponents } from "../numerics/components.js";

/** As many as a matrix has rows. */
export const MAX_VARIABLES = 4096;
/** No sum of weights overflows. */
export const MAX_WEIGHT = 1e100;
/** Costs that differ by less than this share of their terms are equal. */
export const COST_TOLERANCE = 1e-12;

/** No sweep tells apart costs that are closer than this share of the largest term. */
const FINEST_STEP = 0.01;

/** A 0 or 1 for each variable. */
export type Bits = Uint8Array;

export type Pair = readonly [i: number, j: number, coupling: number];

export interface Link {
  readonly to: number;
  readonly coupling: number;
}

/** Minimise Σ linear[i] xᵢ + Σᵢ<ⱼ coupling xᵢ xⱼ over bits x. Both solvers state their input this way. */
export interface Problem {
  readonly ids: readonly string[];
  readonly linear: readonly number[];
  /** For each variable. A pair is listed at both of its ends. */
  readonly links: readonly (readonly Link[])[];
  /** Whether a link forbids its pair. Its coupling is then a penalty above every gain. */
  readonly isConstrained: boolean;
}

/** A pair whose coupling is 0 is left out. */
export function problemOf(
  ids: readonly string[],
  linear: readonly number[],
  pairs: readonly Pair[],
  isConstrained: boolean,
): Problem {
  const links = ids.map((): Link[] => []);
  for (const [i, j, coupling] of pairs) {
    if (coupling === 0) continue;
    links[i].push({ to: j, coupling });
    links[j].push({ to: i, coupling });
  }
  return { ids, linear, links, isConstrained };
}

export function checkVariableCount(count: number, noun: string): void {
  if (count === 0) refuse(`The problem has no ${noun}.`);
  if (count <= MAX_VARIABLES) return;
  const message = `The problem has ${count} ${noun}; the solvers' limit is ${MAX_VARIABLES}.`;
  throw new RydkitError("limit-exceeded", message, { count, limit: MAX_VARIABLES });
}

export function checkWeight(weight: unknown, what: string): number {
  if (typeof weight === "number" && Math.abs(weight) <= MAX_WEIGHT) return weight;
  const message = `The weight of ${what} must be a number within ±${MAX_WEIGHT}, got ${showValue(weight)}.`;
  refuse(message, { weight });
}

/** Infinity for bits that break a constraint. */
export function costOf({ linear, links, isConstrained }: Problem, bits: Bits): number {
  let cost = 0;
  for (let i = 0; i < bits.length; i++) {
    if (!bits[i]) continue;
    cost += linear[i];
    for (const { to, coupling } of links[i]) {
      if (to < i && bits[to]) cost += isConstrained ? Infinity : coupling;
    }
  }
  return cost;
}

/** The problem on some of its variables, with the others at 0. */
export function restricted(problem: Problem, members: readonly number[]): Problem {
  const places = new Map(members.map((variable, place) => [variable, place]));
  return {
    ids: members.map((i) => problem.ids[i]),
    linear: members.map((i) => problem.linear[i]),
    links: members.map((i) =>
      problem.links[i].flatMap(({ to, coupling }) => {
        const place = places.get(to);
        return place === undefined ? [] : [{ to: place, coupling }];
      }),
    ),
    isConstrained: problem.isConstrained,
  };
}

/** The problem on some of its variables, with the others held at their `bits`. */
export function conditioned(problem: Problem, members: readonly number[], bits: Bits): Problem {
  const isMember = new Set(members);
  const linear = members.map((i) =>
    problem.links[i].reduce(
      (sum, { to, coupling }) => (isMember.has(to) ? sum : sum + bits[to] * coupling),
      problem.linear[i],
    ),
  );
  return { ...restricted(problem, members), linear };
}

/** The variables of each connected component, in the problem's order. */
export function components(
  { links }: Pick<Problem, "links">,
  joins = (_from: number, _link: Link) => true,
): number[][] {
  return connectedComponents(links.length, (i) =>
    links[i].filter((link) => joins(i, link)).map(({ to }) => to),
  );
}

/** Each linked pair once. */
export function pairsOf({ links }: Problem): Pair[] {
  return links.flatMap((row, i) =>
    row.filter(({ to }) => to > i).map(({ to, coupling }) => [i, to, coupling] as const),
  );
}

export function toBits(bitstring: string): Bits {
  return Uint8Array.from(bitstring, Number);
}

export function scatter(bits: Bits, members: readonly number[], into: Bits): void {
  for (const [place, variable] of members.entries()) into[variable] = bits[place];
}

export function gather(bits: Bits, members: readonly number[]): Bits {
  return Uint8Array.from(members, (i) => bits[i]);
}

/** Lower by more than rounding. */
export function isLower(cost: number, other: number): boolean {
  return cost + COST_TOLERANCE * Math.abs(cost) < other;
}

/** The costs of two assignments differ by a multiple of this. Where they have no common step, a small share of them. */
export function costStep(problem: Problem): number {
  const couplings = problem.isConstrained ? [] : pairsOf(problem).map(([, , coupling]) => coupling);
  const sizes = [...problem.linear, ...couplings].map(Math.abs).filter(Boolean);
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  const divisor = (a: number, b: number): number =>
    b <= 1e-9 * largest ? a : divisor(b, Math.abs(a - b * Math.round(a / b)));
  return Math.max(sizes.reduce(divisor, largest), FINEST_STEP * largest);
}
