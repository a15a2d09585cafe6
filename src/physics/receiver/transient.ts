import { type Complex, type ComplexArray, complex } from "../../numerics/linear-algebra/complex.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { tabulateDrives } from "../sensors/drive-table.js";
import { Ensemble } from "../sensors/ensemble.js";
import { evolve } from "../sensors/evolve.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { ABSORPTION, type ReceiverParameters, receiverEquations, rfRabiPerField } from "./model.js";
import { steadyAbsorption } from "./response.js";
import { type FieldSummary, transientMesh } from "./transient-mesh.js";

/** The errors of the fitted field and of each step, as shares of the mesh's tolerance. */
const FIELD_SHARE = 1e-2;
const STEP_SHARE = 1e-3;

/** Im rho(1, 0) at each sample of the RF envelope, from the steady state of the first one. */
export async function transientAbsorption(
  parameters: ReceiverParameters,
  field: ComplexArray,
  sampleRate: number,
  { tolerance, ...options }: SensorRunOptions & { readonly tolerance: number },
): Promise<{ absorption: Float64Array; errorEstimate: number; velocityClasses: number }> {
  const quiet = { ...options, onProgress: undefined };
  const { re, im } = field;
  const excursion = re.reduce((most, _, at) => Math.max(most, Math.hypot(re[at] - re[0], im[at] - im[0])), 0);
  const [resting] = await steadyAbsorption(parameters, Float64Array.of(Math.hypot(re[0], im[0])), quiet);
  if (excursion === 0) {
    options.onProgress?.(1);
    return { absorption: re.map(() => resting), errorEstimate: 0, velocityClasses: 0 };
  }
  const summary = summarise(parameters, field, sampleRate);
  const { mesh, error } = await transientMesh(parameters, summary, tolerance, quiet);
  const samplesPerMicrosecond = 1e-6 * sampleRate;
  const times = re.map((_, index) => index / samplesPerMicrosecond);
  // A sensor's time dependence is the conjugate of the field's envelope.
  const conjugate = (time: number): Complex =>
    complex(cubicAt(re, time * samplesPerMicrosecond), -cubicAt(im, time * samplesPerMicrosecond));
  const equations = receiverEquations(parameters, 1, conjugate);
  const table = await runStepsAsync(tabulateDrives(equations.drives, times, FIELD_SHARE * tolerance), quiet);
  const stepTolerance = Math.max(1e-15, (STEP_SHARE * tolerance * excursion) / summary.highest);
  const { data: sampled } = await evolve(
    new Ensemble(equations, mesh, equations.doppler),
    { times, observed: [ABSORPTION], table, tolerance: stepTolerance, treatment: "summed" },
    options,
  );
  // The mesh leaves out atoms that absorb but do not respond, so it gives only the change.
  const absorption = sampled.map((value) => resting + (value - sampled[0]));
  return { absorption, errorEstimate: error, velocityClasses: mesh.weights.length };
}

function summarise(parameters: ReceiverParameters, field: ComplexArray, sampleRate: number): FieldSummary {
  const amplitudes = field.re.map((re, index) => Math.hypot(re, field.im[index]));
  const highest = amplitudes.reduce((a, b) => Math.max(a, b));
  // The atoms follow little that is faster than their Rabi frequencies, such as wideband noise.
  const { probeRabiFrequency, couplingRabiFrequency } = parameters;
  const fastest = Math.max(probeRabiFrequency, couplingRabiFrequency, highest * rfRabiPerField(parameters));
  const smoothing = -Math.expm1((-1e6 * fastest) / sampleRate);
  let [spread, change] = [0, 0];
  for (const part of [field.re, field.im]) {
    const mean = part.reduce((a, b) => a + b) / part.length;
    let [once, twice] = [0, 0];
    for (const value of part) {
      once += smoothing * (value - mean - once);
      const step = smoothing * (once - twice);
      twice += step;
      spread += twice ** 2;
      change += step ** 2;
    }
  }
  const frequency = (sampleRate * Math.sqrt(change / spread)) / (2 * Math.PI);
  return { lowest: amplitudes.reduce((a, b) => Math.min(a, b)), highest, frequency };
}

/** The cubic through the four samples round `position`. The first and last samples hold beyond the ends. */
function cubicAt(samples: Float64Array, position: number): number {
  const last = samples.length - 1;
  const index = Math.min(Math.floor(position), last - 1);
  const x = position - index;
  const here = samples[index];
  const before = samples[Math.max(index - 1, 0)] - here;
  const next = samples[index + 1] - here;
  const after = samples[Math.min(index + 2, last)] - here;
  return here + (x * ((x + 1) * ((x - 1) * after - 3 * (x - 2) * next) - (x - 1) * (x - 2) * before)) / 6;
}
