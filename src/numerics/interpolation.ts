import { refuse } from "../input/refuse.js";

/** `pchip` is the shape-preserving cubic of SciPy's `PchipInterpolator`. */
export type InterpolationKind = "pchip" | "linear";

/** A curve through points. Beyond the first and last point it continues its end pieces, as SciPy does. */
export class Interpolant {
  readonly #xs: Float64Array;
  readonly #ys: Float64Array;
  /** Piece k is ys[k] + linear[k] s + quadratic[k] s² + cubic[k] s³, with s = x − xs[k]. */
  readonly #linear: Float64Array;
  readonly #quadratic: Float64Array;
  readonly #cubic: Float64Array;

  /** Takes two or more finite points, with `xs` strictly increasing. */
  constructor(kind: InterpolationKind, xs: ArrayLike<number>, ys: ArrayLike<number>) {
    this.#xs = Float64Array.from(xs);
    this.#ys = Float64Array.from(ys);
    checkPoints(this.#xs, this.#ys);
    const widths = this.#xs.slice(1).map((x, k) => x - this.#xs[k]);
    const secants = widths.map((width, k) => (this.#ys[k + 1] - this.#ys[k]) / width);
    if (kind === "linear" || widths.length === 1) {
      this.#linear = secants;
      this.#quadratic = this.#cubic = new Float64Array(widths.length);
      return;
    }
    const slopes = pchipSlopes(widths, secants);
    this.#linear = slopes;
    this.#quadratic = widths.map((width, k) => (3 * secants[k] - 2 * slopes[k] - slopes[k + 1]) / width);
    this.#cubic = widths.map((width, k) => (slopes[k] + slopes[k + 1] - 2 * secants[k]) / width ** 2);
  }

  /** Between two points the value never leaves their range, not even by rounding. */
  evaluate(x: number): number {
    const k = this.#pieceAt(x);
    const start = this.#ys[k];
    const end = this.#ys[k + 1];
    if (x === this.#xs[k + 1]) return end;
    const s = x - this.#xs[k];
    const value = start + s * (this.#linear[k] + s * (this.#quadratic[k] + s * this.#cubic[k]));
    if (s < 0 || x > this.#xs[k + 1]) return value;
    return Math.min(Math.max(value, Math.min(start, end)), Math.max(start, end));
  }

  /** The exact integral, by default from the first point to the last. */
  integral(from = this.#xs[0], to = this.#xs[this.#xs.length - 1]): number {
    if (to < from) return -this.integral(to, from);
    const first = this.#pieceAt(from);
    const last = this.#pieceAt(to);
    let total = this.#pieceIntegral(last, to) - this.#pieceIntegral(first, from);
    for (let k = first; k < last; k++) total += this.#pieceIntegral(k, this.#xs[k + 1]);
    return total;
  }

  /** The exact least and greatest value, by default from the first point to the last. */
  extrema(from = this.#xs[0], to = this.#xs[this.#xs.length - 1]): { min: number; max: number } {
    // Pieces are monotone between their points, so only a continued end piece can turn.
    const turns = [...this.#turningPoints(0), ...this.#turningPoints(this.#xs.length - 2)];
    let min = Number.POSITIVE_INFINITY;
    let max = Number.NEGATIVE_INFINITY;
    for (const x of [from, to, ...this.#xs, ...turns]) {
      if (!(x >= from && x <= to)) continue;
      const value = this.evaluate(x);
      min = Math.min(min, value);
      max = Math.max(max, value);
    }
    return { min, max };
  }

  #pieceAt(x: number): number {
    let low = 0;
    let high = this.#xs.length - 2;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.#xs[middle] <= x) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #pieceIntegral(k: number, x: number): number {
    const s = x - this.#xs[k];
    return (
      s * (this.#ys[k] + s * (this.#linear[k] / 2 + s * (this.#quadratic[k] / 3 + (s * this.#cubic[k]) / 4)))
    );
  }

  /** The roots of a piece's derivative; a missing root is NaN or infinite. */
  #turningPoints(k: number): number[] {
    const [a, b, c] = [3 * this.#cubic[k], 2 * this.#quadratic[k], this.#linear[k]];
    const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
    return [this.#xs[k] + q / a, this.#xs[k] + c / q];
  }
}

function checkPoints(xs: Float64Array, ys: Float64Array): void {
  const refusePoints = (reason: string): never => refuse(`Cannot interpolate: ${reason}.`);
  if (xs.length !== ys.length) refusePoints(`there are ${xs.length} times for ${ys.length} values`);
  if (xs.length < 2) refusePoints(`two or more points are needed, got ${xs.length}`);
  xs.forEach((x, k) => {
    if (!Number.isFinite(x) || !Number.isFinite(ys[k])) refusePoints(`point ${k} is (${x}, ${ys[k]})`);
    if (k > 0 && x <= xs[k - 1]) refusePoints(`times must increase, but ${x} follows ${xs[k - 1]}`);
  });
}

/** Fritsch and Butland's weighted harmonic mean inside, and a limited three-point rule at the ends. */
function pchipSlopes(widths: Float64Array, secants: Float64Array): Float64Array {
  const last = widths.length;
  const slopes = new Float64Array(last + 1);
  for (let k = 1; k < last; k++) {
    if (Math.sign(secants[k - 1]) * Math.sign(secants[k]) <= 0) continue;
    const before = 2 * widths[k] + widths[k - 1];
    const after = widths[k] + 2 * widths[k - 1];
    slopes[k] = (before + after) / (before / secants[k - 1] + after / secants[k]);
  }
  const endSlope = (near: number, far: number): number => {
    const slope =
      secants[near] + (widths[near] * (secants[near] - secants[far])) / (widths[near] + widths[far]);
    if (Math.sign(slope) !== Math.sign(secants[near])) return 0;
    return Math.abs(slope) > 3 * Math.abs(secants[near]) ? 3 * secants[near] : slope;
  };
  slopes[0] = endSlope(0, 1);
  slopes[last] = endSlope(last - 1, last - 2);
  return slopes;
}
