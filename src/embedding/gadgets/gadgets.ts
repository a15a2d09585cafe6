import type { Point } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";

/** Minimise Σ linear[i] xᵢ + Σ coupling xᵢ xⱼ over bits. An infinite coupling forbids its pair. */
export interface Quadratic {
  readonly linear: readonly number[];
  readonly pairs: readonly (readonly [i: number, j: number, coupling: number])[];
}

/** The claim that a node is 1, or that it is 0. The first nodes are the variables, and the rest carry couplings. */
export interface Literal {
  readonly node: number;
  readonly value: 0 | 1;
}

export interface GadgetAtom {
  readonly weight: number;
  /** It is excited when these hold. The atoms of a crossing have one for each of the two nodes. */
  readonly literals: readonly Literal[];
}

/** The way back to a variable: it is 1 when each group has an excited atom, or then 0 if it is flipped. */
export interface Readout {
  readonly groups: readonly (readonly number[])[];
  readonly isFlipped: boolean;
}

/** A weighted unit-disk graph whose heaviest independent sets all read as optima of a problem. */
export interface Gadgets {
  readonly method: "wires" | "crossing-lattice";
  readonly atoms: readonly GadgetAtom[];
  /** In units of the field's least spacing. */
  readonly points: readonly Point[];
  readonly neighbours: readonly (readonly number[])[];
  readonly readouts: readonly Readout[];
  /** Values for the nodes that break no edge, drawn with no regard to the weights. */
  drawValues(random: Random): Uint8Array;
}

/** Where atoms may stand, in units of their least spacing, round the origin. */
export interface Field {
  readonly maxAtoms: number;
  readonly radius: number;
  readonly halfWidth: number;
  readonly halfHeight: number;
  /** Whether every y must be a whole number. */
  readonly hasRows?: boolean;
  /** The only places, if the device takes no new layout. */
  readonly traps?: readonly Point[];
}

export const OPEN_FIELD: Field = {
  maxAtoms: Infinity,
  radius: Infinity,
  halfWidth: Infinity,
  halfHeight: Infinity,
};

/** `isExcited` is asked about atoms. */
export function readVariable({ groups, isFlipped }: Readout, isExcited: (atom: number) => boolean): number {
  return Number(groups.every((group) => group.some(isExcited)) !== isFlipped);
}

export function drawMaximalSet(neighbours: readonly (readonly number[])[], random: Random): Uint8Array {
  const values = new Uint8Array(neighbours.length);
  for (const node of random.shuffled(neighbours.keys()))
    values[node] = Number(!neighbours[node].some((other) => values[other]));
  return values;
}

export function adjacency(count: number, edges: Iterable<readonly number[]>): number[][] {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours;
}
