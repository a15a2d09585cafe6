import { expect, test } from "vitest";
import { ComplexMatrix } from "../../src/numerics/linear-algebra/complex-matrix.js";
import { hermitianEigenvalues } from "../../src/numerics/linear-algebra/hermitian-eigen.js";
import {
  lowestEigenpairs,
  lowestEigenpairsAsync,
} from "../../src/numerics/linear-algebra/lowest-eigenpairs.js";
import { Random } from "../../src/numerics/random.js";

/** Free spins, H = Σ (drive e^(iφ) σ⁺ + h.c.) + field σᶻ, whose levels are the sums of ±√(drive² + field²). */
function spins(fields, drive, phase?) {
  const size = 2 ** fields.length;
  const sums = (terms) =>
    Float64Array.from({ length: size }, (_, i) =>
      terms.reduce((sum, term, k) => sum + ((i >> k) & 1 ? term : -term), 0),
    );
  const diagonal = sums(fields);
  const [parts, re, im] = [phase ? 2 : 1, drive * Math.cos(phase ?? 0), drive * Math.sin(phase ?? 0)];
  const apply = (x, y) => {
    for (let at = 0; at < x.length; at++) {
      const i = at >> (parts - 1);
      y[at] = diagonal[i] * x[at];
      for (let k = 0; k < fields.length; k++) {
        const other = at ^ (parts << k);
        y[at] += re * x[other];
        if (phase) y[at] += (((i >> k) ^ at) & 1 ? -im : im) * x[other ^ 1];
      }
    }
  };
  const levels = sums(fields.map((field) => Math.hypot(field, drive))).sort();
  return { size, isComplex: parts === 2, diagonal, apply, levels };
}

const equal = Array(8).fill(0.7);
const close = equal.map((field, k) => field + 1e-5 * k);
test.each([
  ["an eightfold level, whole", spins(equal, 1), 10],
  ["an eightfold level, cut", spins(equal, 1, 0.4), 4],
  ["a narrow cluster, cut", spins(close, 1), 3],
  ["a narrow cluster with no diagonal given", { ...spins(close, 1, 2), diagonal: undefined }, 3],
  ["a diagonal operator", spins(equal, 0), 11],
  ["a nearly diagonal one", spins([0, 0, 0, 1, 2, 300, 4000, 5e4], 1e-4), 5],
  ["zero", spins([0, 0, 0], 0), 2],
  ["every level", spins([1, 2, 4], 1, 1), 8],
  ["one state", spins([], 0), 1],
])("the lowest levels of free spins: %s", (_, operator, count) => {
  const { values, vectors, residuals } = lowestEigenpairs(operator, count, { tolerance: 1e-8 });
  values.forEach((value, k) => {
    expect(value).toBeCloseTo(operator.levels[k], 8);
    const image = new Float64Array(vectors[k].length);
    operator.apply(vectors[k], image);
    expect(Math.hypot(...image.map((entry, i) => entry - value * vectors[k][i]))).toBeCloseTo(
      residuals[k],
      12,
    );
    expect(residuals[k]).toBeLessThanOrEqual(1e-8);
    vectors.forEach((other, j) => {
      expect(other.reduce((sum, entry, i) => sum + entry * vectors[k][i], 0)).toBeCloseTo(
        j === k ? 1 : 0,
        10,
      );
    });
  });
});

test.each([1, 2, 3, 4, 5, 6])(
  "a random matrix gives the dense solver's levels, down to rounding (seed %i)",
  (seed) => {
    const random = new Random(seed);
    const size = 5 + random.integer(60);
    const half = ComplexMatrix.from(size, size, (i, j) => ({
      re: random.normal() * (i === j ? seed ** 3 : 1),
      im: random.normal(),
    }));
    const matrix = half.add(half.adjoint());
    const diagonal = Array.from({ length: size }, (_, i) => matrix.get(i, i).re);
    const apply = (x, y) => void matrix.apply(x, y);
    const { values } = lowestEigenpairs({ size, isComplex: true, diagonal, apply }, 5, { tolerance: 0 });
    const exact = hermitianEigenvalues(matrix);
    for (const [k, value] of values.entries()) expect(value).toBeCloseTo(exact[k], 9);
  },
);

test("a guess that is a higher level does not hide the lowest, and the search can be cancelled", async () => {
  const operator = spins([0.1, 0.5, 0.6, 0.7, 0.8, 0.9], 1);
  const start = lowestEigenpairs(operator, 2, { tolerance: 1e-12 }).vectors.slice(1);
  const fractions = [];
  const { values } = await lowestEigenpairsAsync(operator, 1, {
    tolerance: 1e-7,
    start,
    onProgress: (done) => fractions.push(done),
  });
  expect(values[0]).toBeCloseTo(operator.levels[0], 10);
  expect(fractions).toEqual([...fractions].sort((a, b) => a - b).with(-1, 1));
  await expect(
    lowestEigenpairsAsync(operator, 1, { tolerance: 1e-7, signal: AbortSignal.abort() }),
  ).rejects.toMatchObject({ code: "cancelled" });
});
