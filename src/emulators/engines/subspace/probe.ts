// Measures what the cut's second-order shifts do to this run. One more copy of the state gets them in
// the middle of each step, and is compared with the copy that takes the same steps without them. A slow
// sweep forgives most of a shift, so this is often far below what the drive alone can promise.

import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import { innerProduct, norm } from "../../../numerics/linear-algebra/vectors.js";
import { inSlices, type Steps } from "../../../numerics/steps.js";
import type { Address, Workspace } from "../../../numerics/wasm/workspace.js";
import { type AtomSystem, atomHamiltonian, interactionsAt } from "../../model/system.js";
import type { Basis } from "./basis.js";
import type { Response } from "./cut-error.js";
import type { Edge } from "./diagram.js";
import { occupation, population } from "./distribution.js";
import { lowering } from "./runs.js";
import { RUNS_PER_STATE } from "./sizes.js";

/** What the lists of hops may hold beyond their share for each state. */
const SPARE_RUNS = 2 ** 20;

/** Where an excitation can move along an edge, as the runs of the kernel's Hop. */
export interface Hops {
  readonly edge: Edge;
  readonly address: number;
  readonly runCount: number;
}

/** Nothing if the lists would outgrow the state. */
export function* listHops(
  workspace: Workspace<unknown>,
  basis: Basis,
  edges: readonly Edge[],
): Steps<Hops[] | undefined> {
  const [lower, raise] = [lowering(), lowering().adjoint()];
  const hops: Hops[] = [];
  let room = RUNS_PER_STATE * basis.size + SPARE_RUNS;
  for (const edge of edges) {
    const runs: number[] = [];
    const hop = new Map([
      [edge[0], raise],
      [edge[1], lower],
    ]);
    basis.forEachRun(hop, (row, column, length) => runs.push(row, column, length));
    room -= runs.length / 3;
    if (room < 0) return undefined;
    const address = workspace.allocate(4 * runs.length);
    workspace.int32(address, runs.length).set(runs);
    hops.push({ edge, address, runCount: runs.length / 3 });
    yield;
  }
  return hops;
}

/** For blockaded pairs that repel, well off resonance. */
export class Shifts {
  readonly #workspace: Workspace<unknown>;
  readonly #basis: Basis;
  readonly #hops: readonly Hops[];
  /** Σ beam² / interaction over the atoms that several others block, which cannot hop. */
  readonly #crowded: number;
  readonly #fields: Address;
  #system!: AtomSystem;
  #beam!: Float64Array;

  constructor(workspace: Workspace<unknown>, basis: Basis, hops: readonly Hops[]) {
    this.#workspace = workspace;
    this.#basis = basis;
    this.#hops = hops;
    this.#crowded = workspace.allocate(4 * basis.size);
    this.#fields = workspace.allocate(8 * (4 + 6 * hops.length));
  }

  *load(system: AtomSystem, beam: Float64Array): Steps<void> {
    this.#system = system;
    this.#beam = beam;
    const [basis, hops, count] = [this.#basis, this.#hops, beam.length];
    const { parents, lastSites } = basis.tree;
    const { ising } = interactionsAt(system, system.durationNs);
    const crowded = new Float32Array(parents.buffer, this.#crowded, basis.size);
    const neighbours = basis.order.map((atom) =>
      hops.flatMap(({ edge: [a, b] }) => (a === atom ? [b] : b === atom ? [a] : [])),
    );
    const [fields, blockers] = [new Float64Array(count), new Int32Array(count)];
    const shiftOf = (atom: number): number =>
      blockers[atom] > 1 ? (beam[atom] * beam[atom]) / fields[atom] : 0;
    const change = (site: number, sign: number): number => {
      let gain = 0;
      for (const other of neighbours[site]) {
        gain -= shiftOf(other);
        fields[other] += sign * ising[basis.order[site] * count + other];
        blockers[other] += sign;
        gain += shiftOf(other);
      }
      return gain;
    };
    // The states come in the order of a walk through their tree.
    yield* inSlices(basis.size, (from, to) => {
      for (let index = Math.max(from, 1); index < to; index++) {
        for (let at = index - 1; at !== parents[index]; at = parents[at]) change(lastSites[at], -1);
        crowded[index] = crowded[parents[index]] + change(lastSites[index], 1);
      }
    });
  }

  /** The address of the kernel's Shifts for a step around a time, on a state whose drive is real. */
  during(timeNs: number, lengthNs: number): Address {
    const system = this.#system;
    const { ising } = interactionsAt(system, system.durationNs);
    const local = system.atoms.map((_, atom) => atomHamiltonian(system, atom, timeNs));
    const couplings = Float64Array.from(local, (matrix) =>
      Math.hypot(matrix.get(0, 1).re, matrix.get(0, 1).im),
    );
    const levels = local.map((matrix) => matrix.get(1, 1).re);
    const time = lengthNs / 1000;
    let crowdedGain = 1;
    const hops = this.#hops.flatMap(({ edge: [a, b], address, runCount }) => {
      if (couplings[a] === 0 || couplings[b] === 0) return [];
      const energy = ising[a * local.length + b];
      // From the state with one atom excited, the other's drive leads out of the subspace.
      const [first, second] = [b, a].map((atom) => couplings[atom] / Math.sqrt(energy + levels[atom]));
      const square = first * first + second * second;
      crowdedGain = Math.max(crowdedGain, (2 * energy) / (2 * energy + Math.min(levels[a], levels[b])));
      const [re, im] = [Math.cos(time * square) - 1, Math.sin(time * square)];
      return [address, runCount, first, second, re / square, im / square];
    });
    const strength = (norm(couplings) / norm(this.#beam)) ** 2 * crowdedGain * time;
    const fields = [hops.length / 6, this.#basis.size, this.#crowded, strength, ...hops];
    this.#workspace.float64(this.#fields, fields.length).set(fields);
    return this.#fields;
  }
}

export function* responseOf(basis: Basis, plain: FloatArray, shifted: FloatArray): Steps<Response> {
  let variation = 0;
  for (let index = 0; index < basis.size; index++)
    variation += Math.abs(population(plain, index) - population(shifted, index)) / 2;
  const [own, other] = [
    yield* occupation({ basis, data: plain }, 1),
    yield* occupation({ basis, data: shifted }, 1),
  ];
  const { re, im } = innerProduct(plain, shifted);
  return {
    variation,
    occupation: own.reduce((top, value, atom) => Math.max(top, Math.abs(value - other[atom])), 0),
    // In single precision the norms drift.
    fidelity: (re * re + im * im) / (norm(plain) * norm(shifted)) ** 2,
  };
}
