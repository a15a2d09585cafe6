// The Lindblad equation dρ/dt = −i[H, ρ] + Σ (J ρ J† − ½{J†J, ρ}) as a matrix, with ħ = 1.
// As in QuTiP, ρ is a vector of stacked columns, so A ρ B becomes (Bᵀ ⊗ A) ρ.
import { refuse } from "../../input/refuse.js";
import { complex } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { addKronecker, SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";

/** Where ρ[row, column] sits in the vector. */
export function stackedIndex(row: number, column: number, levels: number): number {
  return row + levels * column;
}

export function stackColumns(matrix: ComplexMatrix): Float64Array {
  return matrix.transpose().data;
}

export function unstackColumns(vector: Float64Array): ComplexMatrix {
  const levels = Math.sqrt(vector.length / 2);
  return new ComplexMatrix(levels, levels, vector).transpose();
}

/** amplitude · |to⟩⟨from|. A decay at rate Γ has the amplitude √Γ. */
export function transition(levels: number, to: number, from: number, amplitude = 1): SparseMatrix {
  return SparseMatrix.build(levels, levels, (add) => add(to, from, amplitude, 0));
}

/** −½ Σ J†J, the part of the equation that drains a state between jumps. */
export function drain(levels: number, jumps: readonly SparseMatrix[]): SparseMatrix {
  return SparseMatrix.build(levels, levels, (add) => {
    for (const jump of jumps) jump.adjoint().multiply(jump).scale(-0.5).forEach(add);
  });
}

/**
 * L with dρ/dt = L ρ, where `right` multiplies ρ from the right. By default L is linear in H, even where H is
 * not Hermitian, so terms can be built one by one.
 */
export function liouvillianMatrix(
  hamiltonian: SparseMatrix,
  jumps: readonly SparseMatrix[] = [],
  right = hamiltonian,
): SparseMatrix {
  const levels = hamiltonian.rows;
  const identity = SparseMatrix.identity(levels);
  const loss = drain(levels, jumps);
  return SparseMatrix.build(levels ** 2, levels ** 2, (add) => {
    addKronecker(add, identity, loss.add(hamiltonian, complex(0, -1)));
    addKronecker(add, loss.add(right, complex(0, 1)).transpose(), identity);
    for (const jump of jumps) addKronecker(add, jump.conjugate(), jump);
  });
}

/** ρ ↦ A ρ B† − ½{B†A, ρ}: what two terms of one jump operator add together. */
export function crossDissipator(a: SparseMatrix, b: SparseMatrix): SparseMatrix {
  const identity = SparseMatrix.identity(a.rows);
  const loss = b.adjoint().multiply(a).scale(-0.5);
  return SparseMatrix.build(a.rows ** 2, a.rows ** 2, (add) => {
    addKronecker(add, identity, loss);
    addKronecker(add, loss.transpose(), identity);
    addKronecker(add, b.conjugate(), a);
  });
}

// A Hermitian ρ is levels² real numbers. With i > j, `stackedIndex(i, i)` holds a population,
// `stackedIndex(i, j)` holds Re ρ[i, j], and `stackedIndex(j, i)` holds Im ρ[i, j].

export function toRealCoordinates(density: ComplexMatrix): Float64Array {
  const levels = density.rows;
  return Float64Array.from({ length: levels ** 2 }, (_, index) => {
    const row = index % levels;
    const column = (index - row) / levels;
    return row >= column ? density.get(row, column).re : density.get(column, row).im;
  });
}

export function fromRealCoordinates(coordinates: Float64Array): ComplexMatrix {
  const levels = Math.sqrt(coordinates.length);
  const at = (row: number, column: number): number => coordinates[stackedIndex(row, column, levels)];
  return ComplexMatrix.from(levels, levels, (i, j) => {
    if (i === j) return at(i, i);
    return i > j ? complex(at(i, j), at(j, i)) : complex(at(j, i), -at(i, j));
  });
}

/** A Liouvillian that keeps ρ Hermitian, on real coordinates. Every imaginary part of the result is zero. */
export function realLiouvillian(liouvillian: SparseMatrix): SparseMatrix {
  const levels = Math.sqrt(liouvillian.rows);
  const mirror = transposedIndices(levels);
  return SparseMatrix.build(liouvillian.rows, liouvillian.columns, (add) => {
    liouvillian.forEach((row, column, re, im) => {
      // An entry below the diagonal of ρ comes before its mirror image.
      if (row > mirror[row]) return;
      const realPart = Math.min(column, mirror[column]);
      const imaginaryPart = Math.max(column, mirror[column]);
      const sign = Math.sign(mirror[column] - column);
      add(row, realPart, re, 0);
      add(row, imaginaryPart, -sign * im, 0);
      if (row === mirror[row]) return;
      add(mirror[row], realPart, im, 0);
      add(mirror[row], imaginaryPart, sign * re, 0);
    });
  });
}

/** For the index of each ρ[i, j], that of ρ[j, i]. */
export function transposedIndices(levels: number): Int32Array {
  const indices = new Int32Array(levels ** 2);
  for (let i = 0; i < levels; i++) {
    for (let j = 0; j < levels; j++) indices[stackedIndex(i, j, levels)] = stackedIndex(j, i, levels);
  }
  return indices;
}

/** A Liouvillian that the user built may lose trace or Hermiticity. One generic Hermitian operator shows either. */
export function requirePhysical(liouvillian: SparseMatrix, consequence: string): void {
  const levels = Math.sqrt(liouvillian.rows);
  const mirror = transposedIndices(levels);
  const probe = new Float64Array(2 * mirror.length);
  mirror.forEach((image, k) => {
    probe[2 * k] = Math.cos(k * image);
    probe[2 * k + 1] = Math.sin(k * k - image * image);
  });
  const slope = unstackColumns(liouvillian.apply(probe));
  const miss = Math.abs(slope.trace().re) + slope.add(slope.adjoint(), -1).frobeniusNorm();
  if (miss > 1e-9 * liouvillian.normBound() * levels) {
    refuse(`The Liouvillian does not keep a density matrix Hermitian and of unit trace, so ${consequence}.`);
  }
}
