/** The mean and spread of each entry over arrays that arrive one by one (Welford's update). */
export class RunningMean {
  readonly mean: Float64Array;
  readonly #squares: Float64Array;
  #count = 0;

  constructor(length: number) {
    this.mean = new Float64Array(length);
    this.#squares = new Float64Array(length);
  }

  add(values: Float64Array): void {
    const { mean } = this;
    const count = ++this.#count;
    for (let k = 0; k < mean.length; k++) {
      const step = values[k] - mean[k];
      mean[k] += step / count;
      this.#squares[k] += step * (values[k] - mean[k]);
    }
  }

  /** Zero after one array. */
  standardDeviation(): Float64Array {
    return this.#squares.map((sum) => Math.sqrt(sum / Math.max(1, this.#count - 1)));
  }

  standardError(): Float64Array {
    return this.standardDeviation().map((spread) => spread / Math.sqrt(this.#count));
  }
}
