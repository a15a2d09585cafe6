import { afterAll, describe, expect, test } from "vitest";
import { kernel } from "../../src/numerics/generated/mps.js";
import { ComplexMatrix } from "../../src/numerics/linear-algebra/complex-matrix.js";
import { DenseArena } from "../../src/numerics/linear-algebra/dense-arena.js";
import { hermitianEigen } from "../../src/numerics/linear-algebra/hermitian-eigen.js";
import { instructionSets, NativeTeam } from "../../src/numerics/native.js";
import { Random } from "../../src/numerics/random.js";
import { Workspace } from "../../src/numerics/wasm/workspace.js";

const random = new Random(1);
const randomMatrix = (rows, columns) =>
  ComplexMatrix.from(rows, columns, () => ({ re: random.normal(), im: random.normal() }));
const gap = (a, b) => a.add(b, -1).frobeniusNorm();
const unitary = (size) => hermitianEigen(randomMatrix(size, size)).vectors;

describe.each(["wasm", ...instructionSets()])("with the %s kernel", (name) => {
  const arena = new DenseArena(
    Workspace.open(kernel),
    2 ** 26,
    name === "wasm" ? undefined : new NativeTeam(name, 1),
  );
  afterAll(() => arena.workspace.close());

  test.each([
    [1, 1, 1],
    [13, 17, 19],
    [3, 5, 7],
    [8, 4, 2],
    [131, 260, 5],
  ])("the product of %i × %i × %i, plain and of adjoints", (rows, depth, columns) => {
    const [a, b] = [randomMatrix(rows, depth), randomMatrix(depth, columns)];
    const product = arena.multiply(arena.store(a), arena.store(b));
    expect(gap(arena.load(product), a.multiply(b))).toBeLessThan(1e-11);
    arena.multiply(arena.store(a.adjoint()).adjoint(), arena.store(b.adjoint()).adjoint(), product, true);
    expect(gap(arena.load(product), a.multiply(b).scale(2))).toBeLessThan(1e-11);
  });

  test.each([
    [12, 12],
    [9, 20],
    [20, 9],
    [1, 4],
  ])("the SVD of %i × %i finds planted values, and truncates", (rows, columns) => {
    // In equal pairs, over eight orders of magnitude.
    const planted = Array.from({ length: Math.min(rows, columns) }, (_, k) => 40 ** -(k >> 1));
    const diagonal = ComplexMatrix.from(rows, columns, (row, column) => (row === column ? planted[row] : 0));
    const matrix = unitary(rows).multiply(diagonal).multiply(unitary(columns));
    const all = arena.singularVectors(arena.store(matrix), { weight: 0, maxRank: 99 });
    expect(all.values).toEqual(planted.map((value) => expect.closeTo(value, 13)));
    const basis = arena.load(all.vectors);
    expect(gap(basis.multiply(basis.adjoint()), ComplexMatrix.identity(basis.rows))).toBeLessThan(1e-10);
    for (const [truncation, rank] of [
      [{ weight: 1e-8, maxRank: 99 }, 6],
      [{ weight: 0, maxRank: 3 }, 3],
    ]) {
      const { vectors, discardedWeight } = arena.singularVectors(arena.store(matrix), truncation);
      const kept = arena.load(vectors).transpose();
      expect(kept.columns).toBe(Math.min(rank, planted.length));
      const lost = gap(matrix, kept.multiply(kept.adjoint()).multiply(matrix));
      expect(lost).toBeLessThanOrEqual(Math.sqrt(discardedWeight) + 1e-14);
      // The weight counts all that the QR left out: a share of the limit, or what lies well beyond the cap.
      const weightFrom = (first) => Math.hypot(...planted.slice(first)) ** 2;
      const leftOut = 0.05 * truncation.weight + weightFrom(Math.ceil(1.5 * truncation.maxRank) + 4);
      expect(discardedWeight).toBeLessThanOrEqual(weightFrom(rank) + leftOut + 1e-14);
    }
  });

  test.each([
    [1e-8, 99],
    [0, 20],
  ])("leading vectors keep what the SVD keeps, at a weight of %d and a cap of %i", (weight, maxRank) => {
    const diagonal = ComplexMatrix.from(60, 50, (row, column) => (row === column ? 0.75 ** row : 0));
    const matrix = unitary(60).multiply(diagonal).multiply(unitary(50));
    const [best, found] = ["singularVectors", "leadingVectors"].map((method) =>
      arena[method](arena.store(matrix), { weight, maxRank }),
    );
    const kept = arena.load(found.vectors).transpose();
    expect(gap(kept.adjoint().multiply(kept), ComplexMatrix.identity(kept.columns))).toBeLessThan(1e-12);
    expect(gap(matrix, kept.multiply(kept.adjoint()).multiply(matrix)) ** 2).toBeLessThanOrEqual(
      1.000001 * found.discardedWeight,
    );
    expect(kept.columns).toBe(best.vectors.rows);
    expect(found.discardedWeight).toBeLessThan(1.1 * best.discardedWeight);
  });

  test("a rough product is good to seven digits", () => {
    const [a, b] = [randomMatrix(7, 33), randomMatrix(33, 11)];
    arena.allowsSingle = true;
    const product = arena.load(arena.multiplyRoughly(arena.store(a.adjoint()).adjoint(), arena.store(b)));
    expect(gap(product, a.multiply(b))).toBeLessThan(3e-7 * product.frobeniusNorm());
  });

  test("QR extends a basis by just the directions that it lacks", () => {
    const rows = (from, count) =>
      new ComplexMatrix(count, 10, full.data.slice(20 * from, 20 * (from + count)));
    const full = unitary(10);
    const candidates = randomMatrix(7, 3)
      .multiply(rows(0, 3))
      .add(randomMatrix(7, 2).multiply(rows(3, 2)), 1e-7);
    const truncation = { weight: 1e-20, maxRank: 10 };
    const basis = arena.load(
      arena.extendedBasis(arena.store(rows(0, 3)), arena.store(candidates), truncation).vectors,
    );
    expect(gap(basis.multiply(basis.adjoint()), ComplexMatrix.identity(5))).toBeLessThan(1e-13);
    expect(gap(candidates.multiply(basis.adjoint()).multiply(basis), candidates)).toBeLessThan(1e-13);
  });

  test("released memory is used again, and the limit holds", () => {
    for (let round = 0; round < 100; round++) arena.release(arena.take(512, 512));
    expect(() => arena.take(4096, 4096)).toThrow(expect.objectContaining({ code: "out-of-memory" }));
  });
});
