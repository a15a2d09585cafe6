// The receiver's steady state and its linear response, averaged over velocity.
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { type Mesh, thermalDensity } from "../sensors/doppler-mesh.js";
import { Ensemble } from "../sensors/ensemble.js";
import { type Equations, fieldMatrices, type Term } from "../sensors/equations.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { steadyStates } from "../sensors/steady-states.js";
import {
  ABSORPTION,
  LEVELS,
  type ReceiverParameters,
  RF_LEVELS,
  receiverEquations,
  rfRabiPerField,
} from "./model.js";

const STATE_SIZE = LEVELS ** 2;
/** In units of the most probable speed, which is √2 σ. */
const GRID_REACH = 3.5 / Math.SQRT2;
const KEPT_REACH = 3 / Math.SQRT2;
export const AT_REST: Mesh = { velocities: Float64Array.of(0), weights: Float64Array.of(1) };

/** The even grid that the parameters ask for, or none for the exact average. */
export function requestedMesh({ velocityClasses }: ReceiverParameters): Mesh | undefined {
  if (velocityClasses === undefined) return undefined;
  const spacing = (2 * GRID_REACH) / (velocityClasses - 1);
  const velocities = Float64Array.from(
    { length: velocityClasses },
    (_, index) => index * spacing - GRID_REACH,
  ).filter((velocity) => Math.abs(velocity) <= KEPT_REACH);
  return { velocities, weights: velocities.map((velocity) => thermalDensity(velocity) * spacing) };
}

async function averaged(
  equations: Equations,
  mesh: Mesh | undefined,
  options: SensorRunOptions,
): Promise<Float64Array> {
  const [motion] = equations.doppler;
  const average = motion && { matrix: motion.matrix, mesh };
  return (await steadyStates(new Ensemble(equations, AT_REST, []), { treatment: "summed", average }, options))
    .data;
}

/** Im rho(1, 0) under each constant RF amplitude. */
export async function steadyAbsorption(
  parameters: ReceiverParameters,
  fields: Float64Array,
  options: SensorRunOptions,
): Promise<Float64Array> {
  const states = await averaged(receiverEquations(parameters, fields), requestedMesh(parameters), options);
  return fields.map((_, index) => states[index * STATE_SIZE + ABSORPTION]);
}

/**
 * The change of Im rho(1, 0) for each V/m of a small field that varies as e^(2πift) about each of `fields`.
 * The result runs over the fields, then the in-phase and the quadrature input, then the frequencies.
 */
export async function absorptionResponse(
  parameters: ReceiverParameters,
  { fields, frequencies, mesh }: { fields: Float64Array; frequencies: Float64Array; mesh: Mesh | undefined },
  options: SensorRunOptions,
): Promise<ComplexArray> {
  const equations = linearise(receiverEquations(parameters, fields), rfRabiPerField(parameters), frequencies);
  const states = await averaged(equations, mesh, options);
  const part = (block: number): Float64Array =>
    Float64Array.from(
      { length: states.length / equations.size },
      (_, point) => states[point * equations.size + block * STATE_SIZE + ABSORPTION],
    );
  return { re: part(1), im: part(2) };
}

/**
 * The steady state ρ and the response X obey Lρ = 0 and (L − iω)X + Vρ = 0. Together they are one real
 * system in (ρ, Re X, Im X) that is still linear in the velocity, so it has the same exact average.
 */
function linearise(base: Equations, rabiPerField: number, frequencies: Float64Array): Equations {
  const blocks = (...entries: number[][]): SparseMatrix =>
    SparseMatrix.build(3, 3, (add) => {
      for (const [row, column, value] of entries) add(row, column, value, 0);
    });
  const everywhere = (matrix: SparseMatrix): SparseMatrix => SparseMatrix.identity(3).kronecker(matrix);
  const inputAxis = base.axes.length;
  const [inPhase, quadrature] = fieldMatrices(LEVELS, [{ levels: RF_LEVELS, amplitude: { re: 1, im: 0 } }]);
  const input = (matrix: SparseMatrix, ...values: number[]): Term => ({
    matrix: blocks([1, 0, rabiPerField / 2]).kronecker(matrix),
    factors: [{ axis: inputAxis, values: Float64Array.from(values) }],
  });
  return {
    ...base,
    size: 3 * STATE_SIZE,
    axes: [
      ...base.axes,
      { label: "quadrature", values: Float64Array.of(0, 1) },
      { label: "frequency", values: frequencies },
    ],
    terms: [
      ...base.terms.map((term) => ({ ...term, matrix: everywhere(term.matrix) })),
      input(inPhase, 1, 0),
      // A sensor's time dependence is the conjugate of the field's envelope.
      input(quadrature, 0, -1),
      {
        matrix: blocks([1, 2, 1], [2, 1, -1]).kronecker(SparseMatrix.identity(STATE_SIZE)),
        factors: [
          { axis: inputAxis + 1, values: frequencies.map((frequency) => 2e-6 * Math.PI * frequency) },
        ],
      },
    ],
    doppler: base.doppler.map((motion) => ({ ...motion, matrix: everywhere(motion.matrix) })),
  };
}
