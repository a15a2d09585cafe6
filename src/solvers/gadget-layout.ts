import { centred } from "../embedding/enclosing-circle.js";
import type { Gadgets, Quadratic } from "../embedding/gadgets/gadgets.js";
import { searchGadgets } from "../embedding/gadgets/search.js";
import { pointsFromRows, pointsToRows } from "../embedding/points.js";
import { Random } from "../numerics/random.js";
import type { Steps } from "../numerics/steps.js";
import { diskLayout, type Layout, type LayoutAtom, type LayoutOptions } from "./layout.js";
import { longestSweepNs } from "./limits.js";
import { COST_TOLERANCE, components, costStep, type Problem, pairsOf, restricted } from "./problem.js";
import { needsDetuningMap } from "./split.js";
import { chooseEnergies, tailError } from "./sweep.js";

/** What each atom takes from the logarithm of the chance of an optimum. */
const COST_OF_ATOM = 0.06;
/** The phase, in rad over the sweep, that a step of the cost must turn for the sweep to resolve it. */
const RESOLVING_PHASE = 15;

export interface GadgetLayouts {
  readonly layout?: Layout;
  /** What the problem needs, whether it fits or not. */
  readonly need?: { readonly atoms: number; readonly widthUm: number; readonly heightUm: number };
}

/** An exact layout of a piece with couplings of either sign, from wires, copies and crossings. */
export function* gadgetLayout(
  problem: Problem,
  options: LayoutOptions & { readonly hasMap: boolean; readonly isSizeWanted: boolean },
): Steps<GadgetLayouts> {
  const { device, field, seed } = options;
  const held = heldBySymmetry(problem);
  const { leaders, linear } = mergeTwins(problem, options.hasMap);
  const members = [...problem.ids.keys()].filter((i) => !held.has(i) && leaders[i] === i);
  const rest = restricted({ ...problem, linear }, members);
  const quadratic: Quadratic = {
    linear: rest.linear,
    pairs: pairsOf(rest).map(([i, j, coupling]) => [i, j, rest.isConstrained ? Infinity : coupling]),
  };
  const random = new Random(seed, 1);
  // Atoms are dear on a real device.
  const effort = options.effort * (Number.isFinite(device.maxAtomNum) ? 2 : 1);
  const step = costStep(problem);
  const isFree = !field.hasRows && !field.traps;
  const layouts = new WeakMap<Gadgets, Layout>();
  function* score(gadgets: Gadgets): Steps<number> {
    const readouts = problem.ids.map(
      (_, i) => gadgets.readouts[members.indexOf(leaders[i])] ?? { groups: [], isFlipped: true },
    );
    const { method, points } = gadgets;
    const about = {
      method,
      atoms: named(gadgets, rest.ids),
      readouts,
      unitUm: isFree ? undefined : field.unitUm,
    };
    const placed = isFree ? pointsToRows(centred(pointsFromRows(points)), points.length) : points;
    const layout = yield* diskLayout(
      { ...gadgets, points: placed },
      about,
      { device, isStrict: true },
      random,
    );
    layouts.set(gadgets, layout);
    return promise(layout, step, options);
  }
  const { best, smallest } = yield* searchGadgets(quadratic, { ...options, effort, random, score });
  const [widthUm, heightUm] = [0, 1].map((axis) => {
    const places = smallest?.points.map((point) => point[axis]).sort((a, b) => a - b) ?? [0];
    return Math.ceil((places[places.length - 1] - places[0]) * field.unitUm);
  });
  return {
    layout: best && layouts.get(best),
    need: smallest && { atoms: smallest.atoms.length, widthUm, heightUm },
  };
}

/** Roughly the logarithm of the chance of an optimum: few atoms, a strong drive, and tails under a step of the cost. */
export function promise(layout: Layout, step: number, { device, field }: LayoutOptions): number {
  const energies = chooseEnergies(layout, device, field);
  const phase = (step * energies.perWeight * longestSweepNs(device)) / 1000;
  const tails = tailError(layout, energies) / step;
  return (
    -COST_OF_ATOM * layout.atoms.length -
    Math.log(1 + RESOLVING_PHASE / phase) -
    Math.log(1 + 2 * tails ** 3) / 2
  );
}

/**
 * Where turning every variable of a component changes no cost, as in a cut, one of them may be held at 0.
 * It is the one with the most couplings, which then need no wires.
 */
function heldBySymmetry(problem: Problem): Set<number> {
  const { linear, links, isConstrained } = problem;
  const isUnbiased = (i: number): boolean =>
    Math.abs(links[i].reduce((sum, { coupling }) => sum + coupling / 2, linear[i])) <=
    COST_TOLERANCE * links[i].reduce((sum, { coupling }) => sum + Math.abs(coupling), 0);
  const symmetric = isConstrained ? [] : components(problem).filter((members) => members.every(isUnbiased));
  return new Set(
    symmetric.map((members) =>
      members.reduce((best, i) => (links[i].length > links[best].length ? i : best)),
    ),
  );
}

/**
 * Nodes with the same neighbours are in a heaviest set together or not at all, so the first of them can lead the
 * others, with all their weight. Without a map, that must leave the weights equal.
 */
function mergeTwins(problem: Problem, hasMap: boolean): { leaders: number[]; linear: readonly number[] } {
  const firsts = new Map<string, number>();
  const linear = problem.linear.map(() => 0);
  const leaders = problem.links.map((row, i) => {
    const key =
      row
        .map(({ to }) => to)
        .sort()
        .join() || `lone ${i}`;
    const leader = firsts.get(key) ?? i;
    firsts.set(key, leader);
    linear[leader] += problem.linear[i];
    return leader;
  });
  const isAllowed = problem.isConstrained && (hasMap || !needsDetuningMap(linear.filter(Boolean)));
  return isAllowed ? { leaders, linear } : { leaders: [...linear.keys()], linear: problem.linear };
}

/** A variable's first atom has its id. The others are numbered, as "a~1", "wire~1" and "crossing~1". */
function named({ atoms }: Gadgets, ids: readonly string[]): LayoutAtom[] {
  const taken = new Set(ids);
  const numbers = new Map<string, number>();
  const nameless = new Set(ids.keys());
  return atoms.map(({ weight, literals: [{ node, value }, second] }) => {
    if (!second && value === 1 && nameless.delete(node)) return { id: ids[node], weight, role: "variable" };
    const role = second ? "crossing" : node < ids.length ? "copy" : "wire";
    const stem = role === "copy" ? ids[node] : role;
    let number = (numbers.get(stem) ?? 0) + 1;
    while (taken.has(`${stem}~${number}`)) number++;
    numbers.set(stem, number);
    return { id: `${stem}~${number}`, weight, role };
  });
}
