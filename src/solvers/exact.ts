import type { Steps } from "../numerics/steps.js";
import { type Bits, components, type Problem, restricted, scatter } from "./problem.js";
import { lifted, reduce } from "./reductions.js";

/** The largest connected components that are solved exactly, each within about a second. */
const MAX_EXACT_NODES = 60;
const MAX_EXACT_VARIABLES = 24;
const PAUSE_MASK = 2 ** 16 - 1;

function isSmall({ ids, isConstrained }: Problem): boolean {
  return ids.length <= (isConstrained ? MAX_EXACT_NODES : MAX_EXACT_VARIABLES);
}

/** Nothing if a component is still too large after the reductions. */
export function* optimumIfEasy(problem: Problem): Steps<Bits | undefined> {
  if (isSmall(problem)) return yield* optimum(problem);
  const { kernel, eliminations } = yield* reduce(problem);
  const parts = components(kernel).map((members) => ({ members, part: restricted(kernel, members) }));
  if (!parts.every(({ part }) => isSmall(part))) return undefined;
  const bits = new Uint8Array(problem.ids.length);
  for (const { members, part } of parts) scatter(yield* optimum(part), members, bits);
  return lifted(bits, eliminations);
}

export function optimum(problem: Problem): Steps<Bits> {
  return problem.isConstrained ? heaviestIndependentSet(problem) : tryEveryAssignment(problem);
}

/** In Gray's order, where one bit changes at each step. */
function* tryEveryAssignment({ linear, links }: Problem): Steps<Bits> {
  const count = linear.length;
  const couplings = new Float64Array(count * count);
  for (const [i, row] of links.entries())
    for (const { to, coupling } of row) couplings[i * count + to] = coupling;
  const fields = Float64Array.from(linear);
  let [state, cost, best, lowest] = [0, 0, 0, 0];
  for (let step = 1; step < 1 << count; step++) {
    const i = 31 - Math.clz32(step & -step);
    state ^= 1 << i;
    const sign = (state >> i) & 1 ? 1 : -1;
    cost += sign * fields[i];
    for (let j = 0; j < count; j++) fields[j] += sign * couplings[i * count + j];
    if (cost < lowest) [best, lowest] = [state, cost];
    if ((step & PAUSE_MASK) === 0) yield;
  }
  return Uint8Array.from(linear, (_, i) => (best >> i) & 1);
}

/** Branch and bound. A set holds at most one node of each clique, so a cover by cliques bounds its weight. */
function* heaviestIndependentSet({ linear, links }: Problem): Steps<Bits> {
  const neighbours = links.map((row) => new Set(row.map(({ to }) => to)));
  const weights = linear.map((cost) => -cost);
  const bound = (free: readonly number[]): number => {
    const cliques: number[][] = [];
    for (const node of free) {
      const clique = cliques.find((members) => members.every((other) => neighbours[node].has(other)));
      if (clique) clique.push(node);
      else cliques.push([node]);
    }
    return cliques.reduce((sum, [heaviest]) => sum + weights[heaviest], 0);
  };
  const heaviestFirst = [...weights.keys()]
    .filter((node) => weights[node] > 0)
    .sort((a, b) => weights[b] - weights[a] || links[a].length - links[b].length);
  let best = { chosen: [] as number[], weight: 0 };
  const open = [{ ...best, free: heaviestFirst }];
  for (let branch = open.pop(); branch; branch = open.pop()) {
    const { chosen, weight, free } = branch;
    if (weight > best.weight) best = branch;
    if (weight + bound(free) <= best.weight) continue;
    const degrees = free.map((node) =>
      free.reduce((sum, other) => sum + Number(neighbours[node].has(other)), 0),
    );
    const pivot = free[degrees.indexOf(Math.max(...degrees))];
    const rest = free.filter((node) => node !== pivot);
    open.push(
      { chosen, weight, free: rest },
      {
        chosen: [...chosen, pivot],
        weight: weight + weights[pivot],
        free: rest.filter((node) => !neighbours[pivot].has(node)),
      },
    );
    yield;
  }
  return Uint8Array.from(weights, (_, node) => Number(best.chosen.includes(node)));
}
