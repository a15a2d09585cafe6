import { type Point, unitDiskPairs } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";
import { adjacency, drawMaximalSet, type Gadgets, type Literal, type Quadratic } from "./gadgets.js";

/** A bond outweighs, by this factor, the most that breaking it can gain. */
const STIFFNESS = 1.25;

/** A variable's line runs down its column from `first` to the diagonal, and along its row to `last`. */
interface Line {
  readonly first: number;
  readonly last: number;
}

/** An order of the variables that keeps their lines short, and the atoms that it needs. */
export function planLattice(problem: Quadratic, random: Random): { order: number[]; atoms: number } {
  const count = problem.linear.length;
  const neighbours = adjacency(count, problem.pairs);
  const lengthOf = (order: readonly number[]): number =>
    linesOf(neighbours, order).reduce((sum, { first, last }) => sum + last - first, 0);
  let order = [...neighbours.keys()];
  let best = { order, length: lengthOf(order) };
  // Each variable moves towards the middle of its neighbours.
  for (let round = 0; round < 60; round++) {
    const places = placesOf(order);
    const pulls = neighbours.map(
      (others, i) =>
        others.reduce((sum, j) => sum + places[j], places[i] + random.uniform()) / (others.length + 1),
    );
    order = order.toSorted((a, b) => pulls[a] - pulls[b]);
    const length = lengthOf(order);
    if (length < best.length) best = { order, length };
  }
  return { order: best.order, atoms: 3 * best.length };
}

/**
 * The last resort, on a king's lattice, after Nguyen et al., PRX Quantum 4, 010316 (2023). Each variable is a
 * chain of links that say 1 and 0 by turns. Where two chains cross, four atoms stand for the four pairs of values,
 * and their weights hold the coupling. A cell has a side of 3, so n variables take under 3n² atoms.
 */
export function crossingLattice(problem: Quadratic, order: readonly number[]): Gadgets {
  const { linear, pairs } = problem;
  const count = linear.length;
  const neighbours = adjacency(count, pairs);
  const lines = linesOf(neighbours, order);
  const couplings = new Map(
    pairs.flatMap(([i, j, J]) => [[i * count + j, J] as const, [j * count + i, J] as const]),
  );
  const atoms: { weight: number; literals: Literal[] }[] = [];
  const points: Point[] = [];
  const add = (x: number, y: number, literals: Literal[], weight = 0): number => {
    points.push([x, y]);
    return atoms.push({ weight, literals }) - 1;
  };

  // The atoms between cells lean to alternate corners, so that those of a row and a column never touch.
  const lean = (row: number, column: number): number => (row + column + 1) % 2;
  const chains = order.map((node, place) => {
    const { first, last } = lines[place];
    const links: { literal: Literal; atoms: number[] }[] = [];
    const extend = (at?: Point): number => {
      const literal: Literal = { node, value: links.length % 2 === 0 ? 1 : 0 };
      return links.push({ literal, atoms: at ? [add(at[0], at[1], [literal])] : [] }) - 1;
    };
    const cells = new Map<number, number>();
    for (let row = first; row < place; row++) {
      const [before, after] = [1 - lean(row - 1, place), 1 - lean(row, place)];
      const isShared = lines[row].last >= place;
      cells.set(row, extend(isShared ? undefined : [3 * place + before, 3 * row]));
      extend(isShared ? undefined : [3 * place + after, 3 * row + 1]);
      if (row + 1 < place || last > place) extend([3 * place + after, 3 * row + 2]);
    }
    if (first < place === last > place) extend([3 * place + 1, 3 * place]);
    for (let column = place + 1; column <= last; column++) {
      const [before, after] = [lean(place, column - 1), lean(place, column)];
      const isShared = lines[column].first <= place;
      if (column > place + 1 || first < place) extend([3 * column - 1, 3 * place + before]);
      cells.set(column, extend(isShared ? undefined : [3 * column, 3 * place + before]));
      extend(isShared ? undefined : [3 * column + 1, 3 * place + after]);
    }
    if (links.length === 1) extend([3 * place + 1, 3 * place + 1]);
    return { links, cells };
  });

  // J x y = (J/2)(x + y) − (J/2)[x ≠ y], which has no bias for a chain to carry.
  const fields = [...linear];
  const swings = linear.map(() => 0);
  for (const [i, j, coupling] of pairs.filter((pair) => pair[2] < Infinity)) {
    for (const end of [i, j]) {
      fields[end] += coupling / 2;
      swings[end] += Math.abs(coupling) / 2;
    }
  }
  for (const [row, { cells, links }] of chains.entries()) {
    for (const [column, start] of cells) {
      const other = chains[column].cells.get(row);
      if (column < row || other === undefined) continue;
      const coupling = couplings.get(order[row] * count + order[column]) ?? 0;
      for (const [dx, across] of links.slice(start, start + 2).entries()) {
        for (const [dy, down] of chains[column].links.slice(other, other + 2).entries()) {
          const [a, b] = [across.literal, down.literal];
          if (coupling === Infinity && a.value && b.value) continue;
          const reward =
            coupling < Infinity && (a.value !== b.value) === coupling > 0 ? Math.abs(coupling) / 2 : 0;
          const atom = add(3 * column + dx, 3 * row + dy, [a, b], reward);
          across.atoms.push(atom);
          down.atoms.push(atom);
        }
      }
    }
  }

  const isConstrained = pairs.some((pair) => pair[2] === Infinity);
  const readouts = new Array<Gadgets["readouts"][number]>(count);
  for (const [place, { links }] of chains.entries()) {
    const node = order[place];
    const field = fields[node];
    // A broken chain takes the value of its stronger part, or 0 where pairs are forbidden.
    const bond = STIFFNESS * (isConstrained ? Math.abs(field) : (Math.abs(field) + swings[node]) / 2);
    const biased = links.filter(({ literal }) => literal.value === Number(field < 0));
    for (const [k, link] of links.entries()) {
      const bonds = Number(k > 0) + Number(k < links.length - 1);
      const bias = biased.includes(link) ? Math.abs(field) / biased.length : 0;
      for (const atom of link.atoms) atoms[atom].weight += bonds * bond + bias;
    }
    readouts[node] = { groups: [links[2 * (links.length >> 2)].atoms], isFlipped: false };
  }
  const middle = [0, 1].map((axis) => {
    const places = points.map((point) => point[axis]).sort((a, b) => a - b);
    return Math.round((places[0] + places[places.length - 1]) / 2);
  });
  return {
    method: "crossing-lattice",
    atoms,
    points: points.map(([x, y]) => [x - middle[0], middle[1] - y]),
    neighbours: adjacency(atoms.length, unitDiskPairs(points, 1.5)),
    readouts,
    drawValues: (random) =>
      isConstrained ? drawMaximalSet(neighbours, random) : Uint8Array.from(linear, () => random.integer(2)),
  };
}

function placesOf(order: readonly number[]): number[] {
  const places = new Array<number>(order.length);
  for (const [place, variable] of order.entries()) places[variable] = place;
  return places;
}

function linesOf(neighbours: readonly (readonly number[])[], order: readonly number[]): Line[] {
  const places = placesOf(order);
  return order.map((variable, place) => ({
    first: neighbours[variable].reduce((least, other) => Math.min(least, places[other]), place),
    last: neighbours[variable].reduce((most, other) => Math.max(most, places[other]), place),
  }));
}
