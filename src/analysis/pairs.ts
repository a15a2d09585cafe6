// Figures that are quadratic in the occupations. Each pair counts the shots in which it had both atoms.

import { totalOf } from "../emulators/results/counts.js";
import { checkLimit } from "../input/limits.js";
import type { Complex } from "../numerics/linear-algebra/complex.js";
import {
  EMPTY,
  type Estimate,
  occupationIn,
  occupationOf,
  type Sample,
  standardError,
  stepOf,
} from "./sample.js";

const MAX_ATOMS = 2000;

export class Pairs {
  readonly #sample: Sample;
  readonly #size: number;
  readonly #shots: number;
  /** At i × size + j, the number of shots with those characters at i and at j. */
  readonly #oneOne: Float64Array;
  readonly #oneEmpty: Float64Array;
  readonly #emptyEmpty: Float64Array;
  /** ⟨nᵢ nⱼ⟩ − ⟨nᵢ⟩⟨nⱼ⟩ and its error, in the same places. */
  readonly #values: Float64Array;
  readonly #errors: Float64Array;
  readonly #occupations: readonly Estimate[];

  constructor(sample: Sample, occupations: readonly Estimate[]) {
    const size = sample.atoms.length;
    checkLimit(size, MAX_ATOMS, "The number of atoms in a figure of pairs");
    this.#sample = sample;
    this.#size = size;
    this.#shots = totalOf(sample.counts);
    this.#occupations = occupations;
    [this.#oneOne, this.#oneEmpty, this.#emptyEmpty, this.#values, this.#errors] = Array.from(
      { length: 5 },
      () => new Float64Array(size * size),
    );
    for (const [bits, count] of sample.counts) {
      const [ones, empties] = ["1", EMPTY].map((mark) => placesOf(mark, bits));
      const add = (table: Float64Array, rows: number[], columns: number[]): void => {
        for (const i of rows) for (const j of columns) table[i * size + j] += count;
      };
      add(this.#oneOne, ones, ones);
      add(this.#oneEmpty, ones, empties);
      add(this.#emptyEmpty, empties, empties);
    }
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        const { value, error } = i === j ? this.#variance(i) : this.#covariance(i, j);
        this.#values[i * size + j] = this.#values[j * size + i] = value;
        this.#errors[i * size + j] = this.#errors[j * size + i] = error;
      }
    }
  }

  connected(i: number, j: number): Estimate {
    return { value: this.#values[i * this.#size + j], error: this.#errors[i * this.#size + j] };
  }

  /** ⟨|Σ aᵢ (nᵢ − centre)|²⟩. Without a centre, each atom's is its own ⟨nᵢ⟩. */
  meanSquare(weights: readonly Complex[], centre?: number): Estimate {
    const sample = this.#sample;
    const means = this.#occupations.map(({ value }) => value);
    const offset = { re: 0, im: 0 };
    let fluctuation = 0;
    weights.forEach((a, i) => {
      offset.re += a.re * (means[i] - (centre ?? means[i]));
      offset.im += a.im * (means[i] - (centre ?? means[i]));
      weights.forEach((b, j) => {
        // |offset|² holds the scatter of the means already.
        const share = centre === undefined ? 1 : 1 - 1 / this.#loaded(i, j);
        fluctuation += share * (a.re * b.re + a.im * b.im) * this.#values[i * this.#size + j];
      });
    });

    // What each shot adds to the figure, to first order. On the diagonal, n² is n.
    const shots = Array.from(sample.counts, ([bits, count]) => {
      let [re, im, diagonal] = [offset.re, offset.im, 0];
      weights.forEach((a, i) => {
        if (bits[i] === EMPTY) return;
        const y = ((occupationIn(sample, i, bits) - means[i]) * this.#shots) / this.#loaded(i, i);
        re += a.re * y;
        im += a.im * y;
        diagonal += (a.re ** 2 + a.im ** 2) * (1 - 2 * means[i] - y) * y;
      });
      return { count, part: re * re + im * im + diagonal };
    });
    const mean = shots.reduce((sum, { count, part }) => sum + count * part, 0) / this.#shots;
    const squares = shots.reduce((sum, { count, part }) => sum + count * (part - mean) ** 2, 0);
    const flip = Math.max(...weights.map((a, i) => Math.hypot(a.re, a.im) * stepOf(sample, i)));
    const length = Math.hypot(offset.re, offset.im);
    const value = fluctuation + length ** 2;
    const step = flip * (flip + 2 * Math.sqrt(Math.abs(value)));
    return { value, error: standardError(sample, squares, step, this.#shots) };
  }

  #loaded(i: number, j: number): number {
    const [empty, size] = [this.#emptyEmpty, this.#size];
    return this.#shots - empty[i * size + i] - empty[j * size + j] + empty[i * size + j];
  }

  /** n (1 − n), without the bias that the scatter of the mean gives it. */
  #variance(atom: number): Estimate {
    const { value: mean, error } = this.#occupations[atom];
    const [low, high] = [0, 1].map((bit) => occupationOf(this.#sample, atom, bit));
    const scatter = ((mean - low) * (high - mean)) / (this.#loaded(atom, atom) - 1);
    return {
      value: mean * (1 - mean) + scatter,
      error: error * Math.hypot(1 - 2 * mean, Math.SQRT2 * error),
    };
  }

  #covariance(i: number, j: number): Estimate {
    const size = this.#size;
    const shots = this.#loaded(i, j);
    const both = this.#oneOne[i * size + j];
    const first = this.#oneOne[i * size + i] - this.#oneEmpty[i * size + j];
    const second = this.#oneOne[j * size + j] - this.#oneEmpty[j * size + i];
    const [p, q] = [first / shots, second / shots];
    const covariance = both / shots - p * q;
    const cells = [
      [both, (1 - p) * (1 - q)],
      [first - both, (p - 1) * q],
      [second - both, p * (q - 1)],
      [shots - first - second + both, p * q],
    ];
    const squares = cells.reduce((sum, [count, product]) => sum + count * (product - covariance) ** 2, 0);
    const step = Math.max(...cells.map(([, product]) => Math.abs(product - covariance)));
    const scale = stepOf(this.#sample, i) * stepOf(this.#sample, j);
    return {
      value: (scale * covariance * shots) / (shots - 1),
      error: scale * standardError(this.#sample, squares, step, shots),
    };
  }
}

function placesOf(mark: string, bits: string): number[] {
  const places: number[] = [];
  for (let at = bits.indexOf(mark); at >= 0; at = bits.indexOf(mark, at + 1)) places.push(at);
  return places;
}
