/** Fits functions of time on one piece by interpolation at Chebyshev points, ends included. */
export class PieceFitter {
  /** The last fit: each channel's coefficients of Tₖ(u), where u runs from −1 to 1 over the piece. */
  readonly series: Float64Array[];
  /** The smallest difference of times that rounding leaves meaningful. */
  readonly grain: number;
  readonly #evaluate: (time: number, values: Float64Array) => void;
  readonly #values: Float64Array;
  readonly #samples: Float64Array[];
  readonly #degree: number;
  readonly #cosines: Float64Array;
  /** The coefficients of each Tₖ, by power. */
  readonly #monomials = [[1], [0, 1]];

  /** A series has three coefficients beyond `terms`, which tell its error. No time is further from 0 than `reach`. */
  constructor(
    evaluate: (time: number, values: Float64Array) => void,
    channels: number,
    terms: number,
    reach: number,
  ) {
    const degree = terms + 2;
    this.#evaluate = evaluate;
    this.#degree = degree;
    this.#values = new Float64Array(channels);
    this.#samples = Array.from(this.#values, () => new Float64Array(degree + 1));
    this.series = Array.from(this.#values, () => new Float64Array(degree + 1));
    this.grain = 4 * Number.EPSILON * reach;
    this.#cosines = Float64Array.from({ length: 2 * degree }, (_, k) => Math.cos((Math.PI * k) / degree));
    const rows = this.#monomials;
    for (let k = 2; k < terms; k++) {
      rows.push([0, ...rows[k - 1]].map((shifted, power) => 2 * shifted - (rows[k - 2][power] ?? 0)));
    }
  }

  fit(from: number, to: number): void {
    const [degree, cosines] = [this.#degree, this.#cosines];
    for (let node = 0; node <= degree; node++) {
      const values = this.valuesInside(from + ((to - from) * (1 + cosines[node])) / 2, from, to);
      const share = (node % degree === 0 ? 1 : 2) / degree;
      for (let channel = 0; channel < values.length; channel++)
        this.#samples[channel][node] = share * values[channel];
    }
    this.#samples.forEach((samples, channel) => {
      for (let k = 0; k <= degree; k++) {
        let sum = 0;
        // The angle is k · node, less whole turns.
        for (let node = 0, angle = 0; node <= degree; node++) {
          sum += samples[node] * cosines[angle];
          angle += angle + k < cosines.length ? k : k - cosines.length;
        }
        this.series[channel][k] = k % degree === 0 ? sum / 2 : sum;
      }
    });
  }

  /** A function that jumps at an edge must be read on the piece's own side of it. Valid until the next call. */
  valuesInside(time: number, from: number, to: number): Float64Array {
    const margin = Math.min(this.grain, (to - from) / 2);
    this.#evaluate(Math.min(Math.max(time, from + margin), to - margin), this.#values);
    return this.#values;
  }

  /** Σ |coefficient| from degree `first` on, which bounds what those terms add. */
  tail(channel: number, first: number): number {
    let sum = 0;
    for (let k = first; k <= this.#degree; k++) sum += Math.abs(this.series[channel][k]);
    return sum;
  }

  /** The sum of the first `terms` at u, by Clenshaw's recurrence. */
  valueAt(channel: number, terms: number, u: number): number {
    const series = this.series[channel];
    let current = 0;
    let previous = 0;
    for (let k = terms - 1; k > 0; k--) {
      const next = series[k] + 2 * u * current - previous;
      previous = current;
      current = next;
    }
    return series[0] + u * current - previous;
  }

  /** The coefficient of u^power in the sum of the first `terms`. */
  monomial(channel: number, terms: number, power: number): number {
    let sum = 0;
    for (let k = power; k < terms; k += 2) sum += this.series[channel][k] * this.#monomials[k][power];
    return sum;
  }
}
