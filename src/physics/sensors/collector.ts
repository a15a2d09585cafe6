import { RydkitError } from "../../errors.js";
import { outOfMemory, workspaceLimitBytes } from "../../numerics/wasm/memory-limit.js";
import type { Ensemble } from "./ensemble.js";

/**
 * What becomes of the velocity classes: summed by weight, or kept as the leading axes with or without it.
 * "checked" sums them too, and also with alternating signs, which shows how coarse the mesh is.
 */
export type ClassTreatment = "summed" | "checked" | "weighted" | "unweighted";

/** From this length on, a bulk copy repays the view that it needs. */
const LONG_ROW = 256;
const FEWER = "Scan fewer values, or take a smaller Doppler mesh.";

/** Gathers one row of numbers from each member. Rows come in order, so slices and threads cannot change a sum. */
export class Collector {
  readonly data: Float64Array;
  /** For each direction, the even classes' sum less the odd ones'. */
  readonly alternating: Float64Array[];
  readonly isSummed: boolean;
  readonly #ensemble: Ensemble;
  readonly #rowLength: number;
  readonly #isWeighted: boolean;

  constructor(ensemble: Ensemble, rowLength: number, treatment: ClassTreatment, maxMembers: number) {
    const { members, points, classes } = ensemble;
    if (members > maxMembers) {
      const message = `The solve has ${members} sets of equations, and the limit is ${maxMembers}. ${FEWER}`;
      throw new RydkitError("limit-exceeded", message, { members, maxMembers });
    }
    this.isSummed = (treatment === "summed" || treatment === "checked") && classes > 1;
    const checks = treatment === "checked" ? ensemble.classAxes : [];
    const length = rowLength * (this.isSummed ? points : members);
    const bytes = 8 * length * (1 + checks.length);
    if (bytes > workspaceLimitBytes()) throw outOfMemory("The solution", bytes, workspaceLimitBytes(), FEWER);
    this.data = new Float64Array(length);
    this.alternating = checks.map(() => new Float64Array(length));
    this.#ensemble = ensemble;
    this.#rowLength = rowLength;
    this.#isWeighted = treatment !== "unweighted";
  }

  /** Takes the row that starts at `from`. A `weight` replaces the member's own. */
  add(member: number, rows: Float64Array, from: number, weight?: number): void {
    const { data } = this;
    const { points, classes } = this.#ensemble;
    const length = this.#rowLength;
    const point = Math.floor(member / classes);
    const to = length * (this.isSummed ? point : (member - point * classes) * points + point);
    const factor = weight ?? (this.#isWeighted ? this.#ensemble.weight(member) : 1);
    const parity = this.alternating.length > 0 ? this.#ensemble.parity(member) : 0;
    this.alternating.forEach((sums, direction) => {
      const signed = (parity >> direction) & 1 ? -factor : factor;
      for (let at = 0; at < length; at++) sums[to + at] += signed * rows[from + at];
    });
    if (this.isSummed) for (let at = 0; at < length; at++) data[to + at] += factor * rows[from + at];
    else if (factor === 1 && length > LONG_ROW) data.set(rows.subarray(from, from + length), to);
    else for (let at = 0; at < length; at++) data[to + at] = factor * rows[from + at];
  }
}

/** How many units fit the budget, between 1 and `wanted`. */
export function unitsWithin(budget: number, unitBytes: number, wanted: number): number {
  if (unitBytes > budget) throw outOfMemory("The smallest slice", unitBytes, budget, "Raise memoryBudget.");
  return Math.max(1, Math.floor(Math.min(budget / unitBytes, wanted)));
}
