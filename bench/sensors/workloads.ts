// A four-level ladder under opposed 780 and 480 nm beams; bench/peers/sensors.py builds the same one.
import { ComplexMatrix } from "../../src/numerics/linear-algebra/complex-matrix.js";
import { solve } from "../../src/numerics/linear-algebra/lu.js";
import { SparseMatrix } from "../../src/numerics/linear-algebra/sparse-matrix.js";
import {
  type ComplexArray,
  type Scannable,
  Sensor,
  type SensorSolution,
  solveDopplerAnalytic,
  solveSteadyState,
  solveTime,
} from "../../src/physics/index.js";
import { liouvillianMatrix, stackedIndex, transition } from "../../src/physics/quantum/lindblad.js";

export interface Workload {
  /** How many times faster than rydiqule it should be. */
  readonly target: number;
  run(): Promise<SensorSolution>;
  /** What `sample` should give, by another method or at a far tighter tolerance. */
  reference(): Promise<ComplexArray>;
}

const TAU = 2 * Math.PI;
const SAMPLE_STEP = 10;
const AXIS = Array.from({ length: 201 }, (_, index) => TAU * (index / 5 - 20));
const SAMPLED_AXIS = AXIS.filter((_, index) => index % SAMPLE_STEP === 0);
const RABI_FREQUENCIES = [TAU, 5 * TAU, 10 * TAU];
const DECAYS = [
  [1, 0, 6 * TAU],
  [2, 1, 0.1 * TAU],
  [3, 0, 0.1 * TAU],
];

const tone = (t: number): number => 1 + 0.1 * Math.cos(5 * TAU * t);

function ladder(probe: Scannable, rf: Scannable = 0, timeDependence?: typeof tone): Sensor {
  const sensor = new Sensor(4, { vP: 240 })
    .addCoupling([0, 1], { rabiFrequency: RABI_FREQUENCIES[0], detuning: probe, kvec: [TAU / 0.78, 0, 0] })
    .addCoupling([1, 2], { rabiFrequency: RABI_FREQUENCIES[1], detuning: 0, kvec: [-TAU / 0.48, 0, 0] })
    .addCoupling([2, 3], { rabiFrequency: RABI_FREQUENCIES[2], detuning: rf, timeDependence });
  for (const [from, to, rate] of DECAYS) sensor.addDecoherence([from, to], rate);
  return sensor;
}

/** The probe's coherence at every tenth index of each of one or two axes. */
export function sample(solution: SensorSolution): ComplexArray {
  const rowLength = solution.shape[solution.shape.length - 1];
  const isKept = (_: number, index: number): boolean =>
    (index % rowLength) % SAMPLE_STEP === 0 && Math.floor(index / rowLength) % SAMPLE_STEP === 0;
  const { re, im } = solution.rho(1, 0);
  return { re: re.filter(isKept), im: im.filter(isKept) };
}

async function byComplexElimination(): Promise<ComplexArray> {
  const jumps = DECAYS.map(([from, to, rate]) => transition(4, to, from, Math.sqrt(rate)));
  const values = SAMPLED_AXIS.flatMap((probe) =>
    SAMPLED_AXIS.map((rf) => {
      const hamiltonian = ComplexMatrix.from(4, 4, (i, j) => {
        if (i === j) return [0, -probe, -probe, -probe - rf][i];
        return Math.abs(i - j) === 1 ? RABI_FREQUENCIES[Math.min(i, j)] / 2 : 0;
      });
      const equations = liouvillianMatrix(SparseMatrix.fromDense(hamiltonian), jumps).toDense();
      for (let column = 0; column < 16; column++) equations.set(0, column, Number(column % 5 === 0));
      const trace = ComplexMatrix.from(16, 1, (row) => Number(row === 0));
      return solve(equations, trace).get(stackedIndex(0, 1, 4), 0);
    }),
  );
  return { re: Float64Array.from(values, ({ re }) => re), im: Float64Array.from(values, ({ im }) => im) };
}

async function byFineMesh(): Promise<ComplexArray> {
  const dopplerMeshMethod = { method: "uniform", widthDoppler: 6, nUniform: 400001 } as const;
  return (await solveSteadyState(ladder(SAMPLED_AXIS), { doppler: true, dopplerMeshMethod })).rho(1, 0);
}

function inTime(target: number, probe: Scannable, doppler: boolean): Workload {
  const run = (tolerance?: number): Promise<SensorSolution> =>
    solveTime(ladder(probe, 0, tone), 10, 1000, { doppler, tolerance });
  return { target, run: () => run(), reference: async () => sample(await run(1e-14)) };
}

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  "steady-two-axes": {
    target: 10,
    run: () => solveSteadyState(ladder(AXIS, AXIS)),
    reference: byComplexElimination,
  },
  "doppler-mesh": {
    target: 3,
    run: () =>
      solveSteadyState(ladder(AXIS), {
        doppler: true,
        dopplerMeshMethod: { method: "split" },
        onWarning() {},
      }),
    reference: byFineMesh,
  },
  "doppler-exact": { target: 1, run: () => solveDopplerAnalytic(ladder(AXIS)), reference: byFineMesh },
  "time-scan": inTime(3, AXIS, false),
  "doppler-time": inTime(20, 0, true),
};
