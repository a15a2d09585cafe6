// A step evolves under the mean of its samples, between two rotations of each atom that stand in for the
// commutator of the Magnus series. That is of fourth order in the drive, for the cost of one exponential.

import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import { exponential } from "../../../numerics/linear-algebra/exponential.js";
import type { AtomSystem } from "../../model/system.js";
import { driveRate, findPieces, type Piece } from "../../stepping/pieces.js";

/** Steps resonate with a transition when its phase nears 2π. */
const MAX_STEP_PHASE = 4;
/** The share of the tolerance that the drive's changes may use; the exponentials have the rest. */
export const DRIVE_SHARE = 0.75;

/** The error formula takes every peak at once, and a full matrix element. Measured errors stay under this share. */
const OVERLAP = 0.5;

export interface Stretch {
  readonly startNs: number;
  readonly endNs: number;
  readonly maxStepNs: number;
  /** Steps of h ns add an error of this times h⁴ over the stretch. */
  readonly errorFactor: number;
}

export interface StepDrive {
  /** By site, in rad/µs. */
  readonly hamiltonians: readonly ComplexMatrix[];
  /** By site: the rotation before the step, whose inverse follows it. None for a steady drive. */
  readonly rotations?: readonly ComplexMatrix[];
}

/** In rad/ns: about what it costs to excite an atom beside its two closest neighbours. */
export function interactionRate({ atoms, interactions }: AtomSystem): number {
  let rate = 0;
  for (let atom = 0; atom < atoms.length; atom++) {
    const row = interactions[0].ising
      .subarray(atom * atoms.length, (atom + 1) * atoms.length)
      .map(Math.abs)
      .sort();
    rate = Math.max(rate, row[row.length - 1] + (row[row.length - 2] ?? 0));
  }
  return rate / 1000;
}

/** A step of one sample or less is exact. */
export function driveError({ errorFactor }: Stretch, stepNs: number): number {
  return stepNs > 1 ? errorFactor * stepNs ** 4 : 0;
}

function hasSteadyRabi({ terms }: AtomSystem, { startNs, endNs }: Piece): boolean {
  return terms.every(({ row, column, values }) => {
    const samples = values.subarray(Math.floor(startNs), Math.ceil(endNs));
    return row === column || samples.every((value) => value === samples[0]);
  });
}

export function planStretches(
  system: AtomSystem,
  outputTimesNs: readonly number[],
  tolerance: number,
): Stretch[] {
  const baseRate = interactionRate(system);
  const pieces = findPieces(system, outputTimesNs, baseRate);
  const rateOf = (piece: Piece): number => baseRate + driveRate(piece);
  // A step's first-order error, slope · h⁵ω³/720, turns with the transition and cancels except at the
  // ends of a piece and where the slope changes. The second-order error adds up.
  const factors = pieces.map((piece) => {
    const { steepest, bending, startNs, endNs } = piece;
    // A change of detuning moves atoms only through the Rabi frequency.
    const mixing = steepest > 0 && hasSteadyRabi(system, piece) ? piece.rabi / rateOf(piece) : 1;
    const turning = (steepest + bending) * rateOf(piece) ** 2;
    const secular = 4 * steepest ** 2 * rateOf(piece) * (endNs - startNs);
    return (Math.sqrt(system.atoms.length) * (turning + secular) * mixing * OVERLAP) / 720;
  });
  // These shares of the error give the fewest steps in all.
  const shares = pieces.map(({ startNs, endNs }, at) => (endNs - startNs) ** 0.8 * factors[at] ** 0.2);
  const total = shares.reduce((sum, share) => sum + share, 0);
  return pieces.map((piece, at) => {
    const { startNs, endNs, isConstant } = piece;
    const accurate = factors[at] > 0 ? ((tolerance * shares[at]) / total / factors[at]) ** 0.25 : Infinity;
    const resolved = MAX_STEP_PHASE / (isConstant ? driveRate(piece) : rateOf(piece));
    const maxStepNs = Math.max(1, Math.floor(Math.min(accurate, resolved, Math.ceil(endNs - startNs))));
    return { startNs, endNs, maxStepNs, errorFactor: factors[at] };
  });
}

export function driveOver(
  system: AtomSystem,
  order: readonly number[],
  fromNs: number,
  toNs: number,
): StepDrive {
  const middle = (fromNs + toNs) / 2;
  const means: number[] = [];
  const moments: number[] = [];
  for (const { values } of system.terms) {
    const first = values[Math.floor(fromNs)];
    let [sum, moment] = [0, 0];
    for (let sample = Math.floor(fromNs); sample < toNs; sample++) {
      const [start, end] = [Math.max(sample, fromNs), Math.min(sample + 1, toNs)];
      sum += (values[sample] - first) * (end - start);
      moment += (values[sample] - first) * (end - start) * ((start + end) / 2 - middle);
    }
    means.push(first + sum / (toNs - fromNs));
    moments.push(moment / (toNs - fromNs) / 1000);
  }
  const hamiltonians = bySite(system, order, means, (matrix) => matrix);
  if (!moments.some(Boolean)) return { hamiltonians };
  return {
    hamiltonians,
    rotations: bySite(system, order, moments, (matrix) => exponential(matrix.scale({ re: 0, im: 1 }))),
  };
}

/** `finish` of each site's matrix for these values of the terms. Neighbours with equal weights share one. */
function bySite(
  { terms, levels }: AtomSystem,
  order: readonly number[],
  values: readonly number[],
  finish: (matrix: ComplexMatrix) => ComplexMatrix,
): ComplexMatrix[] {
  const matrices: ComplexMatrix[] = [];
  order.forEach((atom, site) => {
    if (site > 0 && terms.every(({ weights }) => weights[atom] === weights[order[site - 1]])) {
      matrices.push(matrices[site - 1]);
      return;
    }
    const matrix = new ComplexMatrix(levels.length, levels.length);
    terms.forEach(({ row, column, isImaginary, weights }, term) => {
      const value = weights[atom] * values[term];
      const [re, im] = isImaginary ? [0, value] : [value, 0];
      matrix.addAt(row, column, re, im);
      if (row !== column) matrix.addAt(column, row, re, -im);
    });
    matrices.push(finish(matrix));
  });
  return matrices;
}
