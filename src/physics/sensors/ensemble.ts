import type { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import type { Mesh } from "./doppler-mesh.js";
import type { Equations, Factor, Term } from "./equations.js";
import { type Axis, countPoints, describePoint, strides } from "./parameters.js";

/**
 * Every combination of a point of the scan and a velocity class, numbered with the class running fastest.
 * A direction of motion is one more axis, along which the velocity is a term's only factor.
 */
export class Ensemble {
  readonly equations: Equations;
  readonly points: number;
  readonly classes: number;
  readonly classAxes: readonly Axis[];
  readonly velocityTerms: readonly Term[];
  readonly #axes: readonly Axis[];
  readonly #strides: readonly number[];
  readonly #weights: Float64Array;

  /** `motions` are the directions that `mesh` samples. */
  constructor(
    equations: Equations,
    mesh: Mesh,
    motions: readonly { direction: number; matrix: SparseMatrix }[],
  ) {
    this.equations = equations;
    this.classAxes = motions.map((_, index) => ({ label: `doppler_${index}`, values: mesh.velocities }));
    this.velocityTerms = motions.map(({ matrix }, index) => ({
      matrix,
      factors: [{ axis: equations.axes.length + index, values: mesh.velocities }],
    }));
    this.points = countPoints(equations.axes);
    this.classes = countPoints(this.classAxes);
    this.#axes = [...equations.axes, ...this.classAxes];
    this.#strides = strides(this.#axes);
    this.#weights = mesh.weights;
  }

  get members(): number {
    return this.points * this.classes;
  }

  /** The share of atoms in a member's class. */
  weight(member: number): number {
    let weight = 1;
    for (let axis = this.equations.axes.length; axis < this.#axes.length; axis++) {
      weight *= this.#weights[this.position(member, axis)];
    }
    return weight;
  }

  /** A member's index along an axis: those of the scan, then those of the classes. */
  position(member: number, axis: number): number {
    const steps = Math.floor(member / this.#strides[axis]);
    const { length } = this.#axes[axis].values;
    return steps - length * Math.floor(steps / length);
  }

  /** Bit k says whether the member's class is an odd one along the kth direction. */
  parity(member: number): number {
    const first = this.equations.axes.length;
    return this.classAxes.reduce((bits, _, k) => bits | ((this.position(member, first + k) % 2) << k), 0);
  }

  coefficient(member: number, factors: readonly Factor[]): number {
    let product = 1;
    for (const { axis, values } of factors) product *= values[this.position(member, axis)];
    return product;
  }

  describe(member: number): string {
    return describePoint(this.#axes, member);
  }
}
