// Means over shots, and their standard errors.

/** A figure and its standard error. */
export interface Estimate {
  readonly value: number;
  readonly error: number;
}

/** The character of a site that began without its atom. */
export const EMPTY = "-";

/** The chances that a 0 is read as 1, and a 1 as 0. */
export interface Misreading {
  readonly pFalsePos: number;
  readonly pFalseNeg: number;
}

export interface Sample {
  readonly atoms: readonly string[];
  readonly counts: ReadonlyMap<string, number>;
  /** For each atom, if the figures are to be corrected for it. */
  readonly misreadings?: readonly Misreading[];
  /** At most how many times a variance exceeds that of independent shots. */
  readonly dependence: number;
}

/**
 * x = (bit − pFalsePos) / (1 − pFalsePos − pFalseNeg) has the mean n. Atoms are misread independently, so
 * a product of different atoms' x has the mean of the same product of their n.
 */
export function occupationOf({ misreadings }: Sample, atom: number, bit: number): number {
  if (!misreadings) return bit;
  const { pFalsePos, pFalseNeg } = misreadings[atom];
  return (bit - pFalsePos) / (1 - pFalsePos - pFalseNeg);
}

/** NaN for an empty site. */
export function occupationIn(sample: Sample, atom: number, bits: string): number {
  return bits[atom] === EMPTY ? Number.NaN : occupationOf(sample, atom, Number(bits[atom] === "1"));
}

/** How much x differs between the two bits. */
export function stepOf(sample: Sample, atom: number): number {
  return occupationOf(sample, atom, 1) - occupationOf(sample, atom, 0);
}

/**
 * From the summed squared deviations of some shots. An event that no shot showed may still be there, so two
 * deviations of one `step`, what one flipped bit can change, are added, as in Agresti and Coull's interval.
 */
export function standardError(sample: Sample, squares: number, step: number, shots: number): number {
  if (shots < 2) return Number.POSITIVE_INFINITY;
  return Math.sqrt((sample.dependence * (squares + 2 * step * step)) / (shots * (shots - 1)));
}

/** The sum of some terms' means, each over the shots in which it is not NaN. */
export function sumOfMeans(
  sample: Sample,
  terms: readonly ((bits: string) => number)[],
  step: number,
): Estimate {
  const shots = [...sample.counts];
  const deviations = new Float64Array(shots.length);
  let value = 0;
  let fewest = Number.POSITIVE_INFINITY;
  for (const term of terms) {
    const values = shots.map(([bits]) => term(bits));
    const weights = shots.map(([, count], k) => (Number.isNaN(values[k]) ? 0 : count));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const mean = weights.reduce((sum, weight, k) => sum + (weight && weight * values[k]), 0) / total;
    weights.forEach((weight, k) => {
      if (weight) deviations[k] += (values[k] - mean) / total;
    });
    value += mean;
    fewest = Math.min(fewest, total);
  }
  const squares = shots.reduce((sum, [, count], k) => sum + count * (fewest * deviations[k]) ** 2, 0);
  return { value, error: standardError(sample, squares, step, fewest) };
}
