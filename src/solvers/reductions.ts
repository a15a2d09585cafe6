import type { Steps } from "../numerics/steps.js";
import type { Bits, Link, Problem } from "./problem.js";

/** A variable that was taken out. It is 1 where that lowers the cost: field + Σ coupling x < 0. */
export interface Elimination {
  readonly variable: number;
  readonly field: number;
  readonly links: readonly Link[];
}

export interface Reduction {
  /** The same variables. Those that were taken out have no terms. */
  readonly kernel: Problem;
  readonly eliminations: readonly Elimination[];
}

/** Takes out variables, as long as every optimum of the rest lifts to an optimum of the whole. */
export function* reduce(problem: Problem): Steps<Reduction> {
  const linear = [...problem.linear];
  const links = problem.links.map((row) => new Map(row.map(({ to, coupling }) => [to, coupling])));
  const eliminations: Elimination[] = [];
  const left = new Set(linear.keys());
  const listed = (i: number): Link[] => Array.from(links[i], ([to, coupling]) => ({ to, coupling }));
  const remove = (variable: number, rule: Omit<Elimination, "variable">): void => {
    eliminations.push({ variable, ...rule });
    for (const other of links[variable].keys()) links[other].delete(variable);
    links[variable].clear();
    linear[variable] = 0;
    left.delete(variable);
  };
  const fix = (i: number, value: 0 | 1): void => {
    for (const [other, coupling] of links[i]) linear[other] += value * coupling;
    remove(i, { field: -value, links: [] });
  };

  /** A field that no neighbours can turn fixes its variable. With two neighbours, min(0, field) is quadratic. */
  const reduceVariable = (i: number): void => {
    const row = listed(i);
    const reach = (pick: (a: number, b: number) => number): number =>
      row.reduce((sum, { coupling }) => sum + pick(coupling, 0), linear[i]);
    if (reach(Math.min) >= 0) fix(i, 0);
    else if (reach(Math.max) <= 0) fix(i, 1);
    else if (row.length <= 2) {
      const gain = (shift: number): number => Math.min(0, linear[i] + shift) - Math.min(0, linear[i]);
      for (const { to, coupling } of row) linear[to] += gain(coupling);
      const [a, b] = row;
      if (b) {
        const added = gain(a.coupling + b.coupling) - gain(a.coupling) - gain(b.coupling);
        const coupling = (links[a.to].get(b.to) ?? 0) + added;
        for (const [from, to] of [
          [a.to, b.to],
          [b.to, a.to],
        ]) {
          if (coupling === 0) links[from].delete(to);
          else links[from].set(to, coupling);
        }
      }
      remove(i, { field: linear[i], links: row });
    }
  };

  const reduceNode = (i: number): void => {
    const others = [...links[i].keys()];
    const isWithin = (a: number, b: number): boolean =>
      links[a].size <= links[b].size && [...links[a].keys()].every((k) => k === b || links[b].has(k));
    // A neighbour that is as heavy, and touches nothing else, can take this node's place in any set.
    if (linear[i] >= 0 || others.some((j) => linear[j] <= linear[i] && isWithin(j, i))) fix(i, 0);
    else if (others.reduce((sum, j) => sum + Math.min(linear[j], 0), 0) >= linear[i]) {
      for (const j of others) fix(j, 0);
      fix(i, 1);
    } else if (others.every((j) => isWithin(i, j))) {
      // Its neighbours are a clique, so taking one of them loses this node and no more.
      for (const j of others) linear[j] -= linear[i];
      remove(i, { field: linear[i], links: listed(i) });
    }
  };

  for (let before = -1; eliminations.length > before; ) {
    before = eliminations.length;
    for (const i of left) {
      if (problem.isConstrained) reduceNode(i);
      else reduceVariable(i);
      yield;
    }
  }
  return { kernel: { ...problem, linear, links: linear.map((_, i) => listed(i)) }, eliminations };
}

/** Gives the variables that were taken out their values, in place. */
export function lifted(bits: Bits, eliminations: readonly Elimination[]): Bits {
  for (let k = eliminations.length - 1; k >= 0; k--) {
    const { variable, field, links } = eliminations[k];
    bits[variable] = Number(links.reduce((sum, { to, coupling }) => sum + bits[to] * coupling, field) < 0);
  }
  return bits;
}
