// The Redfield tensor in the basis of the Floquet modes, R(t) = Σ Rₘ e^(imΩt), which repeats as they do:
// ρ ↦ Λ ρ A + A ρ Λ† − A Λ ρ − ρ Λ† A, where Λ is A with each sideband weighted by half the noise power there.
import { RydkitError } from "../../errors.js";
import {
  add,
  type Complex,
  complex,
  conjugate,
  modulus,
  multiply,
} from "../../numerics/linear-algebra/complex.js";
import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { fft } from "../../numerics/linear-algebra/fft.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import type { Floquet } from "./floquet.js";

const FEWEST_SAMPLES = 128;
const MOST_SAMPLES = 2 ** 14;
/** The share of a coupling's power that may lie in the upper half of the sampled sidebands. */
const ALIASED_SHARE = 1e-9;
/** A sideband under this share of the coupling's norm is the modes' own error. */
const NEGLIGIBLE = 1e-10;

/** The Fourier coefficients of each entry of a periodic matrix, row by row. */
type Sidebands = Map<number, Complex>[];

export class FloquetRelaxation {
  readonly levels: number;
  /** Each mode's total rate. */
  readonly widths: Float64Array;
  /** A bound on the tensor's norm. */
  strength = 0;
  /** No Rₘ lies beyond this m. */
  highestHarmonic = 0;
  readonly #floquet: Floquet;
  readonly #baths: { coupling: Sidebands; filtered: Sidebands }[] = [];
  /** Σ A Λ over the baths. */
  readonly #loss: Sidebands;

  constructor(floquet: Floquet) {
    this.#floquet = floquet;
    this.levels = floquet.quasienergies.length;
    this.widths = new Float64Array(this.levels);
    this.#loss = Array.from({ length: this.levels ** 2 }, () => new Map());
  }

  /** `noise` is the power at the frequency that the bath takes. */
  async addBath(
    operator: ComplexMatrix,
    noise: (frequency: number) => number,
    signal?: AbortSignal,
  ): Promise<void> {
    const { levels } = this;
    const { quasienergies, period } = this.#floquet;
    const coupling = await couplingSidebands(this.#floquet, operator, signal);
    const filtered = coupling.map((series, pair) => {
      const [to, from] = [Math.floor(pair / levels), pair % levels];
      return new Map(
        Array.from(series, ([k, value]) => {
          const power = noise(quasienergies[from] - quasienergies[to] - (2 * Math.PI * k) / period);
          this.widths[from] += power * modulus(value) ** 2;
          this.highestHarmonic = Math.max(this.highestHarmonic, 2 * Math.abs(k));
          return [k, multiply(value, complex(power / 2))] as const;
        }).filter(([, value]) => modulus(value) > 0),
      );
    });
    this.#loss.forEach((loss, pair) => {
      const [row, column] = [Math.floor(pair / levels), pair % levels];
      for (let middle = 0; middle < levels; middle++) {
        for (const [l, right] of filtered[middle * levels + column]) {
          for (const [k, left] of coupling[row * levels + middle])
            loss.set(k + l, add(loss.get(k + l) ?? complex(0), multiply(left, right)));
        }
      }
    });
    this.#baths.push({ coupling, filtered });
    this.strength += 4 * this.#normBound(coupling) * this.#normBound(filtered);
  }

  /** An entry of Rₘ. Rows and columns count stacked columns of ρ. */
  entry(row: number, column: number, m: number): Complex {
    const { levels } = this;
    const [a, b, c, d] = [
      row % levels,
      Math.floor(row / levels),
      column % levels,
      Math.floor(column / levels),
    ];
    return add(this.#half(a, b, c, d, m), conjugate(this.#half(b, a, d, c, -m)));
  }

  /** What Λ ρ A − A Λ ρ takes from ρ[c, d] to ρ[a, b]. */
  #half(a: number, b: number, c: number, d: number, m: number): Complex {
    const loss = b === d ? this.#loss[a * this.levels + c].get(m) : undefined;
    let sum = loss ? complex(-loss.re, -loss.im) : complex(0);
    for (const { coupling, filtered } of this.#baths) {
      const right = coupling[d * this.levels + b];
      if (right.size === 0) continue;
      for (const [k, left] of filtered[a * this.levels + c]) {
        const other = right.get(m - k);
        if (other) sum = add(sum, multiply(left, other));
      }
    }
    return sum;
  }

  #normBound(matrix: Sidebands): number {
    const [rows, columns] = [new Float64Array(this.levels), new Float64Array(this.levels)];
    matrix.forEach((series, pair) => {
      for (const value of series.values()) {
        rows[Math.floor(pair / this.levels)] += modulus(value);
        columns[pair % this.levels] += modulus(value);
      }
    });
    return Math.sqrt(Math.max(...rows) * Math.max(...columns));
  }
}

/** Of ⟨Φ_to(t)|A|Φ_from(t)⟩. */
async function couplingSidebands(
  floquet: Floquet,
  operator: ComplexMatrix,
  signal?: AbortSignal,
): Promise<Sidebands> {
  const size = operator.frobeniusNorm();
  for (let count = FEWEST_SAMPLES; count <= MOST_SAMPLES; count *= 2) {
    const times = Array.from({ length: count }, (_, k) => (k * floquet.period) / count);
    const samples = (await floquet.modesAt(times, { signal })).map(
      (modes) => modes.adjoint().multiply(operator).multiply(modes).data,
    );
    const spectra = Array.from({ length: operator.rows ** 2 }, (_, pair) =>
      fft(Float64Array.from({ length: 2 * count }, (_, k) => samples[k >> 1][2 * pair + (k % 2)] / count)),
    );
    const aliased = spectra.reduce(
      (sum, series) => sum + norm(series.subarray(count / 2, 1.5 * count)) ** 2,
      0,
    );
    if (aliased > ALIASED_SHARE * size ** 2) continue;
    return spectra.map(
      (series) =>
        new Map(
          Array.from(
            { length: count },
            (_, k) => [k < count / 2 ? k : k - count, complex(series[2 * k], series[2 * k + 1])] as const,
          ).filter(([, value]) => modulus(value) > NEGLIGIBLE * size),
        ),
    );
  }
  throw new RydkitError(
    "not-converged",
    `The coupling to the bath spreads over more than ${MOST_SAMPLES / 4} sidebands of the drive.`,
  );
}
