import { checkLimit } from "../../../input/limits.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import { inSlices, type Steps } from "../../../numerics/steps.js";
import { checkReducedSize, MAX_REDUCED_SIZE, vonNeumannEntropy } from "../../model/dense-state.js";
import type { Basis } from "./basis.js";
import { locate } from "./diagram.js";
import type { SubspaceState } from "./distribution.js";

/** What each state does on some atoms, as the state that does only that; and those states, in order. */
interface Side {
  readonly parts: Int32Array;
  readonly states: readonly number[];
}

function* sideOf(basis: Basis, isInside: (atom: number) => boolean): Steps<Side> {
  const { parents, lastSites } = basis.tree;
  const inside = basis.order.map(isInside);
  const parts = new Int32Array(basis.size);
  const states = [0];
  yield* inSlices(basis.size, (from, to) => {
    for (let index = Math.max(from, 1); index < to; index++) {
      const before = parts[parents[index]];
      parts[index] = before;
      if (!inside[lastSites[index]]) continue;
      const sites = [lastSites[index]];
      for (let at = before; at > 0; at = parents[at]) sites.push(lastSites[at]);
      parts[index] = locate(basis.root, sites.reverse(), 0)?.start as number;
      if (parts[index] === index) states.push(index);
    }
  });
  return { parts, states };
}

function* sidesOf(basis: Basis, atoms: readonly number[]): Steps<[chosen: Side, rest: Side]> {
  return [
    yield* sideOf(basis, (atom) => atoms.includes(atom)),
    yield* sideOf(basis, (atom) => !atoms.includes(atom)),
  ];
}

/** `rows` gives the row of each of the kept side's states. */
function* traceOut(
  data: FloatArray,
  kept: Side,
  traced: Side,
  rows: readonly number[],
  size: number,
): Steps<ComplexMatrix> {
  const rowOf = new Map(kept.states.map((state, position) => [state, rows[position]]));
  // Chains the states that agree on the traced side, from the one with none of the kept atoms excited.
  const next = new Int32Array(traced.parts.length);
  traced.parts.forEach((head, index) => {
    if (head === index) return;
    next[index] = next[head];
    next[head] = index;
  });
  const reduced = new ComplexMatrix(size, size);
  for (const head of traced.states) {
    const members = [head];
    for (let at = next[head]; at > 0; at = next[at]) members.push(at);
    const places = members.map((index) => rowOf.get(kept.parts[index]) as number);
    for (let i = 0; i < members.length; i++) {
      const [x, y] = [data[2 * members[i]], data[2 * members[i] + 1]];
      for (let j = 0; j < members.length; j++) {
        const at = 2 * members[j];
        reduced.addAt(places[i], places[j], x * data[at] + y * data[at + 1], y * data[at] - x * data[at + 1]);
      }
    }
    yield;
  }
  return reduced;
}

/** ρᵢⱼ = ⟨|j⟩⟨i|⟩, without the tables of a general trace: every candidate jump asks for it. */
function oneAtomState({ basis, data }: SubspaceState, atom: number): ComplexMatrix {
  return ComplexMatrix.from(2, 2, (i, j) => {
    const transition = ComplexMatrix.from(2, 2, (row, column) => Number(row === j && column === i));
    return basis.expectation(data, [[atom, transition]]);
  });
}

export function* reducedState(
  { basis, data }: SubspaceState,
  atoms: readonly number[],
): Steps<ComplexMatrix> {
  checkReducedSize(2, atoms.length);
  if (atoms.length === 1) return oneAtomState({ basis, data }, atoms[0]);
  const [kept, traced] = yield* sidesOf(basis, atoms);
  const rows = kept.states
    .map(basis.namer("0", "1"))
    .map((bits) => atoms.reduce((row, atom) => 2 * row + Number(bits[atom]), 0));
  return yield* traceOut(data, kept, traced, rows, 2 ** atoms.length);
}

/** From the side with fewer states, and among the states that the blockade allows it. */
export function* entropy({ basis, data }: SubspaceState, atoms: readonly number[]): Steps<number> {
  const [kept, traced] = (yield* sidesOf(basis, atoms)).sort((a, b) => a.states.length - b.states.length);
  const size = kept.states.length;
  checkLimit(size, MAX_REDUCED_SIZE, "The number of states on the smaller side of the entropy's cut");
  return vonNeumannEntropy(yield* traceOut(data, kept, traced, [...kept.states.keys()], size));
}
