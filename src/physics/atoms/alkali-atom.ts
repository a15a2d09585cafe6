import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf, positive, size, wholeBetween, withDefault } from "../../input/rules.js";
import {
  FINE_STRUCTURE,
  RYDBERG_WAVENUMBER,
  SPEED_OF_LIGHT,
  thermalPhotons,
} from "../../numerics/constants.js";
import { levelStrength, sublevelStrength } from "./angular.js";
import { levelEnergy } from "./energy.js";
import { RadialSolver } from "./radial.js";
import type { AtomName, Species } from "./species.js";
import {
  type AtomicState,
  type AtomicStateLike,
  checkState,
  levelName,
  lowestN,
  MAX_N,
  speciesOf,
  stateName,
} from "./state.js";
import { vapourDensity } from "./vapour.js";

/** One hartree, in rad/µs. */
const HARTREE = 2 * Math.PI * SPEED_OF_LIGHT * 200 * RYDBERG_WAVENUMBER * 1e-6;
const BLACKBODY_REACH = 30;

export interface RadiationOptions {
  /** Of the surrounding blackbody radiation, in K. Default: 0, for spontaneous emission alone. */
  readonly temperature?: number;
}

export interface LifetimeOptions extends RadiationOptions {
  /** The highest n to which blackbody radiation may lead. Default: 30 above the state's own. */
  readonly includeLevelsUpTo?: number;
}

const radiationFields = { temperature: withDefault(size, 0) };
export const polarisationRule = oneOf(-1, 0, 1);

/** The fine-structure levels of rubidium or caesium. Frequencies are in rad/µs, and dipoles in e·a₀. */
export class AlkaliAtom {
  readonly name: AtomName;
  readonly #species: Species;
  readonly #radial: RadialSolver;

  constructor(name: AtomName) {
    this.#species = speciesOf(name);
    this.name = name;
    this.#radial = new RadialSolver(this.#species);
  }

  /** From the ionisation limit, so negative. */
  energy(state: AtomicStateLike): number {
    return HARTREE * levelEnergy(this.#species, this.#check(state));
  }

  /** Positive when `to` lies above `from`. */
  transitionFrequency(from: AtomicStateLike, to: AtomicStateLike): number {
    return this.energy(to) - this.energy(from);
  }

  /** The size of ∫ R₁ R₂ r³ dr, in a₀; 0 where a dipole transition is forbidden. */
  radialMatrixElement(from: AtomicStateLike, to: AtomicStateLike): number {
    return this.#radialElement(this.#check(from), this.#check(to));
  }

  /**
   * The size of the dipole matrix element for polarisation `q`, which takes mj to mj + q. Between whole
   * levels it is the mean over the sublevels that `q` connects. 0 where the transition is forbidden.
   */
  dipoleMoment(from: AtomicStateLike, to: AtomicStateLike, q: -1 | 0 | 1 = 0): number {
    checkValue(polarisationRule, q, "polarisation q");
    const [first, second] = this.#checkPair(from, to);
    const sublevels =
      first.mj === undefined
        ? Array.from({ length: 2 * first.j + 1 }, (_, index) => index - first.j)
        : [first.mj].filter((mj) => mj + q === second.mj);
    const factors = sublevels
      .map((mj) => Math.sqrt(sublevelStrength(first, second, mj, q)))
      .filter((factor) => factor > 0);
    if (factors.length === 0) return 0;
    return (this.#radialElement(first, second) * factors.reduce((a, b) => a + b)) / factors.length;
  }

  /** The rate of radiative transitions, per µs. */
  transitionRate(from: AtomicStateLike, to: AtomicStateLike, options: RadiationOptions = {}): number {
    const { temperature } = checkOptions(radiationFields, options, "transitionRate options");
    const [first, second] = this.#checkPair(from, to);
    const strength =
      first.mj === undefined || second.mj === undefined
        ? levelStrength(first, second)
        : sublevelStrength(first, second, first.mj, second.mj - first.mj);
    return this.#rate(first, second, strength, temperature);
  }

  /** The radiative lifetime, in µs. */
  lifetime(state: AtomicStateLike, options: LifetimeOptions = {}): number {
    const from = this.#check(state);
    const highest = wholeBetween(from.n + 1, MAX_N + BLACKBODY_REACH);
    const { temperature, includeLevelsUpTo } = checkOptions(
      { ...radiationFields, includeLevelsUpTo: withDefault(highest, from.n + BLACKBODY_REACH) },
      options,
      "lifetime options",
    );
    let rate = 0;
    for (const l of [from.l - 1, from.l + 1].filter((orbital) => orbital >= 0)) {
      for (const j of [l - 0.5, l + 0.5].filter((total) => total > 0)) {
        for (let n = lowestN(this.#species, l); n <= includeLevelsUpTo; n++) {
          rate += this.#rate(from, { n, l, j }, levelStrength(from, { n, l, j }), temperature);
        }
      }
    }
    return 1 / rate;
  }

  /** Atoms per m³ of the saturated vapour at `temperature` K, all isotopes together. */
  numberDensity(temperature: number): number {
    return vapourDensity(this.#species, checkValue(positive, temperature, "temperature"));
  }

  #rate(from: AtomicState, to: AtomicState, strength: number, temperature: number): number {
    const released = levelEnergy(this.#species, from) - levelEnergy(this.#species, to);
    if (strength === 0 || released === 0) return 0;
    const gap = Math.abs(released);
    const photons = (temperature > 0 ? thermalPhotons(gap * HARTREE, temperature) : 0) + Number(released > 0);
    if (photons === 0) return 0;
    return (
      (4 / 3) *
      HARTREE *
      (FINE_STRUCTURE * gap) ** 3 *
      strength *
      photons *
      this.#radialElement(from, to) ** 2
    );
  }

  #radialElement(from: AtomicState, to: AtomicState): number {
    const strength = levelStrength(from, to);
    if (strength === 0) return 0;
    const { reducedDipoles } = this.#species;
    const names = [levelName(from), levelName(to)];
    const published = reducedDipoles[names.join(" ")] ?? reducedDipoles[names.toReversed().join(" ")];
    if (published !== undefined) return published / Math.sqrt((2 * from.j + 1) * strength);
    return Math.abs(this.#radial.dipoleIntegral(from, to));
  }

  #check(state: AtomicStateLike): AtomicState {
    return checkState(this.#species, state);
  }

  #checkPair(from: AtomicStateLike, to: AtomicStateLike): [AtomicState, AtomicState] {
    const [first, second] = [this.#check(from), this.#check(to)];
    if ((first.mj === undefined) !== (second.mj === undefined)) {
      const message = `Only one of ${stateName(first)} and ${stateName(second)} has an mj; give it to both or to neither.`;
      refuse(message, { states: [first, second] });
    }
    return [first, second];
  }
}
