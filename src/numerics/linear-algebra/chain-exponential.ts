import { tridiagonalEigenvalues } from "./hermitian-eigen.js";

const HUGE = 2 ** 300;

/**
 * The first `columns` columns of the real matrix e^A, row by row, where A[n + 1, n] = −A[n, n + 1] = couplings[n].
 * The couplings must be positive and never fall: only then is the recurrence for the eigenvectors stable.
 */
export function chainExponential(couplings: Float64Array, columns: number): Float64Array {
  const size = couplings.length + 1;
  const scale = couplings[size - 2] ?? 1;
  const unit = couplings.map((coupling) => coupling / scale);
  // A = P† (−iT) P, for the symmetric chain T and P = diag((−i)ⁿ). T's eigenvalues come in pairs ±λ.
  const values = tridiagonalEigenvalues(new Float64Array(size), unit).subarray(size >> 1);
  const count = values.length;
  const modes = new Float64Array(size * count);
  const mode = new Float64Array(size);
  values.forEach((value, k) => {
    mode[0] = 1;
    let squares = 1;
    for (let n = 0; n + 1 < size; n++) {
      mode[n + 1] = (value * mode[n] - (n > 0 ? unit[n - 1] * mode[n - 1] : 0)) / unit[n];
      squares += mode[n + 1] * mode[n + 1];
      if (squares < HUGE) continue;
      for (let m = 0; m <= n + 1; m++) mode[m] /= HUGE;
      squares /= HUGE * HUGE;
    }
    const weight = Math.sqrt((k === 0 && size % 2 === 1 ? 1 : 2) / squares);
    for (let n = 0; n < size; n++) modes[n * count + k] = mode[n] * weight;
  });
  const waves = [Math.cos, Math.sin].map((wave) => values.map((value) => wave(value * scale)));
  const result = new Float64Array(size * columns);
  for (let j = 0; j < columns; j++) {
    const weighted = waves.map((wave) => wave.map((factor, k) => factor * modes[j * count + k]));
    for (let i = j; i < size; i++) {
      const right = weighted[(i - j) & 1];
      let sum = 0;
      for (let k = 0, at = i * count; k < count; k++, at++) sum += modes[at] * right[k];
      result[i * columns + j] = (i - j) & 2 ? -sum : sum;
      if (i < columns) result[j * columns + i] = (i - j + 1) & 2 ? -sum : sum;
    }
  }
  return result;
}
