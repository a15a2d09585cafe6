// Radial wavefunctions in a model potential, by Numerov's method on a grid that is uniform in x = √r.
// With X = r^(3/4) R, the radial equation is X″ = [8μx²(V − E) + (2l + ½)(2l + 3/2)/x²] X.
import { FINE_STRUCTURE } from "../../numerics/constants.js";
import { levelEnergy, reducedMass } from "./energy.js";
import type { Species } from "./species.js";
import { type AtomicState, levelName, seriesName } from "./state.js";

const STEP = 0.005;
/** A sum over final states keeps coming back to one initial state, so a few are enough. */
const KEPT_WAVEFUNCTIONS = 8;

export class RadialSolver {
  readonly #species: Species;
  /** The grid starts at the edge of the core, where the energy-matched solution stops being physical. */
  readonly #firstX: number;
  readonly #wavefunctions = new Map<string, Float64Array>();
  #barrier = { series: "", values: new Float64Array(0) };

  constructor(species: Species) {
    this.#species = species;
    this.#firstX = species.potential.polarisability ** (1 / 6);
  }

  /** ∫ R₁ R₂ r³ dr in a₀, with each wavefunction positive in its outermost lobe. */
  dipoleIntegral(first: AtomicState, second: AtomicState): number {
    return this.#integrate(this.#wavefunction(first), this.#wavefunction(second), 2);
  }

  /** ∫ X₁ X₂ r^power 2 dx, by the trapezoid rule. */
  #integrate(first: Float64Array, second: Float64Array, power: 1 | 2): number {
    const count = Math.min(first.length, second.length);
    let sum = (-first[0] * second[0] * this.#firstX ** (2 * power)) / 2;
    for (let point = 0; point < count; point++) {
      const r = (this.#firstX + point * STEP) ** 2;
      sum += first[point] * second[point] * (power === 1 ? r : r * r);
    }
    return 2 * STEP * sum;
  }

  #wavefunction(state: AtomicState): Float64Array {
    const name = levelName(state);
    const values = this.#wavefunctions.get(name) ?? this.#solve(state);
    this.#wavefunctions.delete(name);
    this.#wavefunctions.set(name, values);
    if (this.#wavefunctions.size > KEPT_WAVEFUNCTIONS) {
      const [oldest] = this.#wavefunctions.keys();
      this.#wavefunctions.delete(oldest);
    }
    return values;
  }

  #solve(state: AtomicState): Float64Array {
    const count = Math.ceil((Math.sqrt(2 * state.n * (state.n + 15)) - this.#firstX) / STEP);
    const barrier = this.#barrierOf(state, count);
    const binding = -8 * reducedMass(this.#species) * levelEnergy(this.#species, state);
    const values = new Float64Array(count);
    let hasOscillated = false;
    // Numerov's recurrence is two-term in Y = (1 − h²g/12) X.
    let outer = 0;
    let current = 1e-100;
    for (let point = count - 1; point >= 0; point--) {
      const curvature = STEP * STEP * (barrier[point] + binding * (this.#firstX + point * STEP) ** 2);
      const value = current / (1 - curvature / 12);
      hasOscillated ||= curvature < 0;
      // Under the centrifugal barrier the true solution only falls: a rise or a node is the irregular one.
      if (hasOscillated && curvature > 0 && values[point + 2] !== 0) {
        const ratio = value / values[point + 1];
        if (ratio > 1 || ratio < 0) break;
      }
      values[point] = value;
      const inner = 2 * current - outer + curvature * value;
      outer = current;
      current = inner;
    }
    const norm = Math.sqrt(this.#integrate(values, values, 1));
    for (let point = 0; point < count; point++) values[point] /= norm;
    return values;
  }

  /** The bracket of the radial equation without its energy, which a whole series shares. */
  #barrierOf(state: AtomicState, count: number): Float64Array {
    const series = seriesName(state);
    if (this.#barrier.series !== series || this.#barrier.values.length < count) {
      const { l, j } = state;
      const mass = reducedMass(this.#species);
      const spinOrbit = (FINE_STRUCTURE ** 2 * (j * (j + 1) - l * (l + 1) - 0.75)) / 4;
      const values = new Float64Array(2 * count);
      for (let point = 0; point < values.length; point++) {
        const r = (this.#firstX + point * STEP) ** 2;
        const potential = corePotential(this.#species, l, r) + spinOrbit / (r * r * r);
        values[point] = 8 * mass * r * potential + ((2 * l + 0.5) * (2 * l + 1.5)) / r;
      }
      this.#barrier = { series, values };
    }
    return this.#barrier.values;
  }
}

/** Beyond this radius, in a₀, the core screens the nucleus to within rounding. */
const SCREENED_RADIUS = 40;

function corePotential({ nuclearCharge, potential }: Species, l: number, r: number): number {
  const parameters = potential.byL[l];
  if (!parameters) return -1 / r;
  const polarisation = potential.polarisability / (2 * r * r * r * r);
  if (r > SCREENED_RADIUS) return -1 / r - polarisation;
  const [a1, a2, a3, a4, cutoff] = parameters;
  const charge = 1 + (nuclearCharge - 1) * Math.exp(-a1 * r) - r * (a3 + a4 * r) * Math.exp(-a2 * r);
  return -charge / r - polarisation * (1 - Math.exp(-((r / cutoff) ** 6)));
}
