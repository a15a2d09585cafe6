// The secular Floquet–Markov equation (Grifoni and Hänggi, Phys. Rep. 304, 229, section 9).

import { RydkitError } from "../../errors.js";
import { refuse } from "../../input/refuse.js";
import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { fft, fftFrequencies } from "../../numerics/linear-algebra/fft.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { transition } from "../quantum/lindblad.js";
import { checkState } from "../quantum/measures.js";
import { qzero } from "../quantum/operators.js";
import { type Qobj, squareOperator } from "../quantum/qobj.js";
import { ket2dm } from "../quantum/states.js";
import { type Bath, checkBath } from "./bloch-redfield.js";
import { mesolve } from "./evolve.js";
import { Floquet, type FloquetOptions } from "./floquet.js";
import { type Hamiltonian, Model } from "./model.js";
import { checkSolverOptions, INTEGRATION_OPTIONS, OUTPUT_OPTIONS, type OutputOptions } from "./options.js";
import type { Evolution } from "./result.js";

const NEAR_ZERO = 1e-9;
const FEWEST_SAMPLES = 128;
const MOST_SAMPLES = 2 ** 14;
/** The share of a coupling's power that may lie in the upper half of the sampled sidebands. */
const ALIASED_SHARE = 1e-9;

export interface FmmesolveOptions extends FloquetOptions, OutputOptions {
  /** Each spectrum is the spectral density J(ω), read at positive ω. A transition has the rate 2π J |X|². */
  readonly aOps?: readonly Bath[];
  /** Of the baths, as an angular frequency. Default: 0. */
  readonly temperature?: number;
}

/** Solves the Floquet–Markov equation of a periodic Hamiltonian. States are in the original basis. */
export async function fmmesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  period: number,
  options: FmmesolveOptions = {},
): Promise<Evolution> {
  checkSolverOptions("fmmesolve", options, [
    ...INTEGRATION_OPTIONS,
    ...OUTPUT_OPTIONS,
    "aOps",
    "temperature",
  ]);
  checkTimes(times);
  const { aOps = [], temperature = 0, signal, onProgress } = options;
  const model = new Model(hamiltonian);
  const { sizes } = model;
  const density = ket2dm(checkState(initial, "The initial state", sizes)).dense();
  const baths = aOps.map((bath, k) => checkBath(bath, k, sizes));
  const floquet = await Floquet.find(model, period, { ...options, onProgress: undefined });

  const cOps: Qobj[] = [];
  for (const { operator, power } of baths) {
    if (temperature > 0 && power(NEAR_ZERO / period) > 0.51 * power((2 * NEAR_ZERO) / period)) {
      refuse(
        "Above zero temperature, a spectral density must vanish at least as fast as ω, or the dephasing is infinite.",
      );
    }
    const noise = (frequency: number): number => {
      // At zero frequency, an ohmic bath still dephases: J vanishes as the number of quanta grows.
      const size = Math.abs(frequency) || NEAR_ZERO / period;
      const quanta = 1 / Math.expm1(size / temperature);
      return 2 * Math.PI * power(size) * (frequency > 0 ? 1 + quanta : quanta);
    };
    const sidebands = await couplingSidebands(floquet, operator.dense(), signal);
    cOps.push(...jumpsOf(floquet, sidebands, noise).map((jump) => squareOperator(jump, sizes)));
  }
  const frames = await floquet.statesAt(times, { signal });
  const start = squareOperator(frames[0].adjoint().multiply(density).multiply(frames[0]), sizes);
  const { states, errorEstimate } = await mesolve(qzero(sizes), start, times, { cOps, signal, onProgress });
  const restored = frames.map((frame, k) =>
    squareOperator(frame.multiply(states[k].dense()).multiply(frame.adjoint()), sizes),
  );
  return floquet.evolution(times, restored, options, errorEstimate);
}

/** For each pair of modes, row by row, the Fourier coefficients of ⟨Φ_to(t)|A|Φ_from(t)⟩ in the order of `fft`. */
async function couplingSidebands(
  floquet: Floquet,
  operator: ComplexMatrix,
  signal?: AbortSignal,
): Promise<Float64Array[]> {
  for (let count = FEWEST_SAMPLES; count <= MOST_SAMPLES; count *= 2) {
    const times = Array.from({ length: count }, (_, k) => (k * floquet.period) / count);
    const samples = (await floquet.modesAt(times, { signal })).map(
      (modes) => modes.adjoint().multiply(operator).multiply(modes).data,
    );
    const sidebands = Array.from({ length: operator.rows ** 2 }, (_, pair) =>
      fft(Float64Array.from({ length: 2 * count }, (_, k) => samples[k >> 1][2 * pair + (k % 2)] / count)),
    );
    const aliased = sidebands.reduce(
      (sum, series) => sum + norm(series.subarray(count / 2, 1.5 * count)) ** 2,
      0,
    );
    if (aliased <= ALIASED_SHARE * operator.frobeniusNorm() ** 2) return sidebands;
  }
  throw new RydkitError(
    "not-converged",
    `The coupling to the bath spreads over more than ${MOST_SAMPLES / 4} sidebands of the drive.`,
  );
}

/** One jump for each ordered pair of states, and one for the dephasing at each sideband. */
function jumpsOf(
  { quasienergies, period }: Floquet,
  sidebands: readonly Float64Array[],
  noise: (frequency: number) => number,
): SparseMatrix[] {
  const levels = quasienergies.length;
  const shifts = fftFrequencies(sidebands[0].length / 2, (2 * period) / sidebands[0].length).map(
    (cycles) => 2 * Math.PI * cycles,
  );
  const transitions = sidebands.flatMap((series, pair) => {
    const [to, from] = [Math.floor(pair / levels), pair % levels];
    if (to === from) return [];
    const gap = quasienergies[from] - quasienergies[to];
    const rate = shifts.reduce(
      (sum, shift, k) => sum + noise(gap - shift) * (series[2 * k] ** 2 + series[2 * k + 1] ** 2),
      0,
    );
    return [transition(levels, to, from, Math.sqrt(rate))];
  });
  const dephasing = Array.from(shifts, (shift, k) =>
    SparseMatrix.build(levels, levels, (add) => {
      for (let level = 0; level < levels; level++) {
        const series = sidebands[level * (levels + 1)];
        add(level, level, series[2 * k], series[2 * k + 1]);
      }
    }).scale(Math.sqrt(noise(-shift))),
  );
  return [...transitions, ...dephasing];
}
