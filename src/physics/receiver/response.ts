// The receiver's linear response. Each place along the cell answers to the RF, and to the changes p of the
// probe's amplitude and q of its phase that the places before it have made: d(p, q)/dz = A (p, q) + b E.
import { add, type Complex, complex, multiply } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { type Equations, fieldMatrices, type Term } from "../sensors/equations.js";
import { ShareTable } from "../sensors/fading.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import {
  ABSORPTION,
  DISPERSION,
  LEVELS,
  linearProbeShare,
  PROBE_LEVELS,
  type ReceiverParameters,
  RF_LEVELS,
  receiverEquations,
  rfRabiPerField,
  slowestDecay,
} from "./model.js";
import { averaged, depthScale, requestedMesh, steadyProbe } from "./steady.js";

const STATE_SIZE = LEVELS ** 2;
/** What may vary: the RF in phase and in quadrature, then p and q. */
const [IN_PHASE, QUADRATURE, AMPLITUDE, PHASE] = [0, 1, 2, 3];
/** For each input, the real and imaginary parts of dp/dz and then of dq/dz. */
const COLUMNS = 16;
const TABLE_TOLERANCE = 1e-4;
/** The size of each input, in V/m or as a share of the probe, which keeps the response as small as the state. */
const NUDGE = 2 ** -7;
/** Of the slowest decay. The response differs from its value at 0 by the square of this. */
const SLOW = 1e-3;
const FREQUENCIES_AT_ONCE = 256;
/** Runge–Kutta steps for each unit of optical depth. */
const STEPS_PER_DEPTH = 8;
/** Beyond this, the transmission is 0 in floating point. */
const OPAQUE = 745;

/** The change of transmission for each V/m of an input, from each of the cell's equal parts. */
export type PartResponses = readonly [inPhase: Complex[], quadrature: Complex[]];

/** Gives `read` the response at each frequency to a small field e^(2πift) about the local oscillator. */
export async function linearResponse<Reading>(
  parameters: ReceiverParameters,
  frequencies: Float64Array,
  read: (parts: PartResponses) => Reading,
  options: SensorRunOptions,
): Promise<{ readings: Reading[]; transmission: number }> {
  const { probeFading, probeDetuning, couplingDetuning, localOscillatorDetuning } = parameters;
  const quiet = { ...options, onProgress: undefined };
  const steady = await steadyProbe(parameters, Float64Array.of(parameters.localOscillator), quiet);
  const [depth] = steady.depths;
  const steps = probeFading && depth < OPAQUE ? Math.ceil(STEPS_PER_DEPTH * Math.abs(depth)) + 1 : 1;
  const shares = steady.shares(0, 2 * steps);
  // On resonance, symmetry keeps the phases from reaching the amplitude.
  const isResonant = probeDetuning === 0 && couplingDetuning === 0 && localOscillatorDetuning === 0;
  const inputs = [IN_PHASE, QUADRATURE, AMPLITUDE, PHASE].filter(
    (input) => (probeFading || input < AMPLITUDE) && (!isResonant || input % 2 === 0),
  );

  const readings: Reading[] = [];
  for (let first = 0; first < frequencies.length; first += FREQUENCIES_AT_ONCE) {
    const some = frequencies.subarray(first, first + FREQUENCIES_AT_ONCE);
    const sample = (share: number): Promise<Float64Array> =>
      localResponse(parameters, share, inputs, some, quiet);
    const range = [Math.min(...shares), Math.max(...shares)];
    const table = probeFading
      ? await ShareTable.build(sample, range, linearProbeShare(parameters), TABLE_TOLERANCE)
      : ShareTable.constant(await sample(1));
    for (let index = 0; index < some.length; index++) {
      const slopes = shares.map((share) =>
        Array.from({ length: COLUMNS / 2 }, (_, entry) => {
          const column = COLUMNS * index + 2 * entry;
          const isUsed = depth < OPAQUE && inputs.includes(entry >> 1);
          return isUsed ? complex(table.at(share, column), table.at(share, column + 1)) : complex(0);
        }),
      );
      readings.push(read(integrateBackwards(slopes, 2 * Math.exp(-depth))));
    }
    options.onProgress?.((first + some.length) / frequencies.length);
  }
  return { readings, transmission: Math.exp(-depth) };
}

/**
 * λ(z) says how much a change of (p, q) at z moves the transmission, so dλ/dz = −λA and a part gives ∫ λ·b dz.
 * `slopes` holds b and A at every half step.
 */
function integrateBackwards(slopes: readonly Complex[][], atExit: number): PartResponses {
  const steps = (slopes.length - 1) / 2;
  const derivative = (state: readonly Complex[], place: number): Complex[] =>
    [IN_PHASE, QUADRATURE, AMPLITUDE, PHASE].map((input) =>
      add(
        multiply(state[AMPLITUDE], slopes[place][2 * input]),
        multiply(state[PHASE], slopes[place][2 * input + 1]),
      ),
    );
  const moved = (state: readonly Complex[], slope: readonly Complex[], share: number): Complex[] =>
    state.map(({ re, im }, at) =>
      complex(re + (share * slope[at].re) / steps, im + (share * slope[at].im) / steps),
    );
  const parts: PartResponses = [[], []];
  let state = [complex(0), complex(0), complex(atExit), complex(0)];
  for (let place = 2 * steps; place > 0; place -= 2) {
    const first = derivative(state, place);
    const second = derivative(moved(state, first, 0.5), place - 1);
    const third = derivative(moved(state, second, 0.5), place - 1);
    const fourth = derivative(moved(state, third, 1), place - 2);
    state = moved(moved(moved(moved(state, first, 1 / 6), second, 1 / 3), third, 1 / 3), fourth, 1 / 6);
    for (const input of [IN_PHASE, QUADRATURE]) {
      parts[input].push(state[input]);
      state[input] = complex(0);
    }
  }
  return parts;
}

/** b and A where the probe has a `share` of its power, as `COLUMNS` numbers for each frequency. */
async function localResponse(
  parameters: ReceiverParameters,
  share: number,
  inputs: readonly number[],
  frequencies: Float64Array,
  options: SensorRunOptions,
): Promise<Float64Array> {
  const matrices = [
    { levels: RF_LEVELS, rabi: rfRabiPerField(parameters) },
    { levels: PROBE_LEVELS, rabi: parameters.probeRabiFrequency * Math.sqrt(share) },
  ].flatMap(({ levels, rabi }) => {
    const [inPhase, quadrature] = fieldMatrices(LEVELS, [{ levels, amplitude: complex((NUDGE * rabi) / 2) }]);
    // A sensor's time dependence is the conjugate of the field's envelope.
    return [inPhase, quadrature.scale(-1)];
  });
  const base = receiverEquations(parameters, parameters.localOscillator, share);
  // At 0 Hz the modes of ρ and X merge, which spoils their average. Near it, Re X is constant and Im X linear.
  const lowest = parameters.doppler ? (SLOW * 1e6 * slowestDecay(parameters)) / (2 * Math.PI) : 0;
  const solved = frequencies.map((frequency) => (Math.abs(frequency) < lowest ? lowest : frequency));
  const equations = linearise(
    base,
    inputs.map((input) => matrices[input]),
    solved,
  );
  const states = await averaged(equations, requestedMesh(parameters), options);
  const scale = depthScale(parameters, share) / 2;
  const slopes = new Float64Array(COLUMNS * frequencies.length);
  inputs.forEach((input, row) => {
    for (let index = 0; index < frequencies.length; index++) {
      const start = (row * frequencies.length + index) * equations.size;
      const [dispersion, absorption] = [DISPERSION, ABSORPTION].map((unknown) => states[start + unknown]);
      // d(p + iq)/dz = i·scale·(δρ − (p + iq) ρ), where ρ is rho(1, 0).
      const own = { [AMPLITUDE]: [absorption, -dispersion], [PHASE]: [dispersion, absorption] }[input] ?? [
        0, 0,
      ];
      const change = (block: number, unknown: number): number =>
        (states[start + block * STATE_SIZE + unknown] / NUDGE) *
        (block === 2 && solved[index] !== 0 ? frequencies[index] / solved[index] : 1);
      const entries = [
        own[0] - change(1, ABSORPTION),
        -change(2, ABSORPTION),
        own[1] + change(1, DISPERSION),
        change(2, DISPERSION),
      ];
      slopes.set(
        entries.map((entry) => scale * entry),
        COLUMNS * index + 4 * input,
      );
    }
  });
  return slopes;
}

/**
 * The steady state ρ and the response X obey Lρ = 0 and (L − iω)X + Vρ = 0. Together they are one real
 * system in (ρ, Re X, Im X) that is still linear in the velocity, so it has the same exact average.
 */
function linearise(base: Equations, inputs: readonly SparseMatrix[], frequencies: Float64Array): Equations {
  const blocks = (...entries: number[][]): SparseMatrix =>
    SparseMatrix.build(3, 3, (put) => {
      for (const [row, column, value] of entries) put(row, column, value, 0);
    });
  const everywhere = (matrix: SparseMatrix): SparseMatrix => SparseMatrix.identity(3).kronecker(matrix);
  const input = (matrix: SparseMatrix, index: number): Term => ({
    matrix: blocks([1, 0, 1]).kronecker(matrix),
    factors: [{ axis: 0, values: Float64Array.from(inputs, (_, other) => Number(other === index)) }],
  });
  return {
    ...base,
    size: 3 * STATE_SIZE,
    axes: [
      { label: "input", values: Float64Array.from(inputs.keys()) },
      { label: "frequency", values: frequencies },
    ],
    terms: [
      ...base.terms.map((term) => ({ ...term, matrix: everywhere(term.matrix) })),
      ...inputs.map(input),
      {
        matrix: blocks([1, 2, 1], [2, 1, -1]).kronecker(SparseMatrix.identity(STATE_SIZE)),
        factors: [{ axis: 1, values: frequencies.map((frequency) => 2e-6 * Math.PI * frequency) }],
      },
    ],
    doppler: base.doppler.map((motion) => ({ ...motion, matrix: everywhere(motion.matrix) })),
  };
}
