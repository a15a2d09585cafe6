/** The mean and spread of each entry over `count` arrays. */
export interface Moments {
  count: number;
  readonly mean: Float64Array;
  /** Σ (entry − mean)²; may be absent while there is one array. */
  squares?: Float64Array;
}

/** Merges `part` into `total` (Chan, Golub and LeVeque; Welford's update if `part` is one array). */
export function addMoments(total: Moments, part: Moments): void {
  const { mean, count } = total;
  total.squares ??= new Float64Array(mean.length);
  const { squares } = total;
  const share = part.count / (count + part.count);
  for (let at = 0; at < mean.length; at++) {
    const gap = part.mean[at] - mean[at];
    mean[at] += gap * share;
    squares[at] += (part.squares?.[at] ?? 0) + gap * gap * count * share;
  }
  total.count += part.count;
}

/** Of the mean. Zero after one array. */
export function standardErrors({ count, mean, squares }: Moments): Float64Array {
  if (!squares || count < 2) return new Float64Array(mean.length);
  return squares.map((sum) => Math.sqrt(sum / (count * (count - 1))));
}

/** The moments of arrays that arrive one by one. */
export class RunningMean implements Moments {
  count = 0;
  readonly mean: Float64Array;
  squares?: Float64Array;

  constructor(length: number) {
    this.mean = new Float64Array(length);
  }

  add(values: Float64Array): void {
    addMoments(this, { count: 1, mean: values });
  }

  standardDeviation(): Float64Array {
    return this.standardError().map((error) => error * Math.sqrt(this.count));
  }

  standardError(): Float64Array {
    return standardErrors(this);
  }
}
