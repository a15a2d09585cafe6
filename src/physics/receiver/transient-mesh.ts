// The velocity classes for a transient. An atom's response is a rational function of its velocity, with a few
// narrow resonances among the slow atoms. So the classes are spaced by their distance from the nearest pole, and
// stop where atoms ignore the RF.
import { RydkitError } from "../../errors.js";
import { type Complex, complex, divide, modulus } from "../../numerics/linear-algebra/complex.js";
import { eigenvalues } from "../../numerics/linear-algebra/general-eigen.js";
import { solve } from "../../numerics/linear-algebra/lu.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { type Mesh, thermalDensity } from "../sensors/doppler-mesh.js";
import {
  LEVELS,
  type ReceiverParameters,
  receiverEquations,
  rfRabiPerField,
  thermalSpeed,
  wavenumber,
} from "./model.js";
import { AT_REST, requestedMesh } from "./steady.js";

/** Speeds are in units of the most probable one. */
const FASTEST_ATOMS = 4;
const MAX_CLASSES = 20000;
/** What a level multiplies the density of the classes by, and the speed of the fastest. */
const FINER = 1.3;
/** Classes that are spread evenly, for the resonances of harmonics and edges. A level doubles them. */
const EVEN_CLASSES = 12;
const WIDER = 1.15;
/** The poles are found at this many amplitudes and frequencies, and smeared over the gaps between them. */
const SWEEP = 3;
const SUBSTEPS = 4;

export interface FieldSummary {
  /** The least and the greatest amplitude, in V/m. */
  readonly lowest: number;
  readonly highest: number;
  /** The root-mean-square frequency of its variation, in Hz. */
  readonly frequency: number;
  /** The same for its slope, which a weak fast tone beside a slow one sets. */
  readonly slopeFrequency: number;
  /** In µs. */
  readonly duration: number;
}

/** The meshes for one signal, for each strength of the probe and each level of refinement. */
export class TransientMeshes {
  readonly #parameters: ReceiverParameters;
  readonly #field: FieldSummary;
  readonly #tolerance: number;
  readonly #resonances = new Map<number, ReturnType<typeof resonances>>();
  readonly #meshes = new Map<string, Mesh>();

  constructor(parameters: ReceiverParameters, field: FieldSummary, tolerance: number) {
    this.#parameters = parameters;
    this.#field = field;
    this.#tolerance = tolerance;
  }

  at(share: number, level: number): Mesh {
    const parameters = this.#parameters;
    if (!parameters.doppler) return AT_REST;
    // Probes within a factor of e in power share a mesh.
    const fade = Math.round(-Math.log(share));
    const known = this.#meshes.get(`${fade} ${level}`);
    if (known) return known;
    const probeRabiFrequency = parameters.probeRabiFrequency * Math.exp(-fade / 2);
    const found =
      this.#resonances.get(fade) ?? resonances({ ...parameters, probeRabiFrequency }, this.#field);
    this.#resonances.set(fade, found);
    // The trapezoid rule's error falls exponentially, and what lies beyond the resonances as the speed's fifth power.
    const fineness = (FINER ** level * -Math.log(this.#tolerance)) / 2;
    const reach = Math.min(
      FASTEST_ATOMS,
      WIDER ** level * found.resonantSpeed * (0.03 / this.#tolerance) ** 0.2,
    );
    const mesh = slowestFirst(
      requestedMesh(parameters) ??
        gradedMesh(
          (velocity) => 1 / (fineness / found.clearance(velocity) + (EVEN_CLASSES * 2 ** level) / reach),
          reach,
        ),
      reach,
    );
    this.#meshes.set(`${fade} ${level}`, mesh);
    return mesh;
  }
}

/** The fastest atom that can be resonant, and a smooth measure of any velocity's distance from the poles. */
function resonances(
  parameters: ReceiverParameters,
  { lowest, highest, frequency, slopeFrequency, duration }: FieldSummary,
): { resonantSpeed: number; clearance(velocity: number): number } {
  const probe = wavenumber(parameters.probeWavelength);
  const twoPhoton = Math.abs(probe - wavenumber(parameters.couplingWavelength));
  const slope = Math.min(probe, Math.max(twoPhoton, probe / 100)) * thermalSpeed(parameters);
  const topFrequency = 4e-6 * Math.PI * frequency;
  const splitting = rfRabiPerField(parameters) / 2;
  const shares = Array.from({ length: SWEEP }, (_, index) => (index + 0.5) / SWEEP);
  // A brief signal cannot tell close velocities apart.
  const blur = (2 * Math.PI) / (Math.max(probe, twoPhoton) * thermalSpeed(parameters) * duration);
  const poles = shares.flatMap((level) =>
    shares.flatMap((share) =>
      velocityPoles(parameters, lowest + level * (highest - lowest), share * topFrequency),
    ),
  );
  const smear = ((highest - lowest) * splitting + topFrequency) / (2 * SWEEP * slope);
  const {
    probeDetuning,
    couplingDetuning,
    localOscillatorDetuning,
    probeRabiFrequency,
    couplingRabiFrequency,
  } = parameters;
  const detunings = Math.abs(probeDetuning) + Math.abs(couplingDetuning) + Math.abs(localOscillatorDetuning);
  const shifts =
    Math.max(probeRabiFrequency, couplingRabiFrequency) / 2 +
    highest * splitting +
    Math.max(topFrequency, 2e-6 * Math.PI * slopeFrequency);
  return {
    resonantSpeed: (detunings + shifts) / slope,
    clearance(velocity) {
      // The thermal distribution itself needs gaps of about a half.
      let sum = 2 ** 8;
      for (const { re, im: width } of poles) {
        const im = Math.abs(width) + blur;
        const beyond =
          (Math.hypot(velocity - re + smear, im) + Math.hypot(velocity - re - smear, im)) / 2 - smear;
        sum += (beyond * beyond + im * im) ** -4;
      }
      return 2 * sum ** -0.125;
    },
  };
}

/** The complex velocities at which the response at `angularFrequency` to a constant `field` is singular. */
function velocityPoles(parameters: ReceiverParameters, field: number, angularFrequency: number): Complex[] {
  const { terms, doppler, size } = receiverEquations(parameters, field);
  const rotation = SparseMatrix.identity(size).scale(complex(0, -angularFrequency));
  const equations = terms.reduce((sum, { matrix }) => sum.add(matrix), rotation).toDense();
  for (let level = 0; level < LEVELS; level++) equations.addAt(0, level * (LEVELS + 1), -1);
  return eigenvalues(solve(equations, doppler[0].matrix.toDense()))
    .filter((value) => modulus(value) * FASTEST_ATOMS > 1)
    .map((value) => divide(complex(-1), value));
}

/** The trapezoid rule in the variable k with dv/dk = gap(v), which keeps its fast convergence. */
function gradedMesh(gap: (velocity: number) => number, reach: number): Mesh {
  const velocities = [0];
  for (const step of [1 / SUBSTEPS, -1 / SUBSTEPS]) {
    for (let velocity = 0; Math.abs(velocity) < reach; velocities.push(velocity)) {
      if (velocities.length > MAX_CLASSES) {
        const message = `The transient needs over ${MAX_CLASSES} velocity classes. Weaken or slow the signal, or raise the tolerance or gammaTransit.`;
        throw new RydkitError("not-converged", message, { maxClasses: MAX_CLASSES });
      }
      for (let substep = 0; substep < SUBSTEPS; substep++) {
        const first = gap(velocity);
        const second = gap(velocity + (step * first) / 2);
        const third = gap(velocity + (step * second) / 2);
        velocity += (step * (first + 2 * second + 2 * third + gap(velocity + step * third))) / 6;
      }
    }
  }
  return {
    velocities: Float64Array.from(velocities),
    weights: Float64Array.from(velocities, (velocity) => thermalDensity(velocity) * gap(velocity)),
  };
}

/** Classes are integrated in blocks, each as slowly as its fastest class needs. */
function slowestFirst({ velocities, weights }: Mesh, reach: number): Mesh {
  const speed = (index: number): number => Math.abs(velocities[index]);
  const order = [...velocities.keys()]
    .sort((a, b) => speed(a) - speed(b))
    .filter((index, rank) => rank < 2 || speed(index) <= reach);
  return {
    velocities: Float64Array.from(order, (index) => velocities[index]),
    weights: Float64Array.from(order, (index) => weights[index]),
  };
}
