import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf, positive, size, wholeBetween, withDefault } from "../../input/rules.js";
import {
  FINE_STRUCTURE,
  RYDBERG_WAVENUMBER,
  SPEED_OF_LIGHT,
  thermalPhotons,
} from "../../numerics/constants.js";
import { checkArity } from "../quantum/arguments.js";
import { levelStrength } from "./angular.js";
import { hyperfineShift, levelEnergy } from "./energy.js";
import { RadialSolver } from "./radial.js";
import type { AtomName, Species } from "./species.js";
import {
  type AtomicState,
  type AtomicStateLike,
  checkState,
  levelName,
  lowestN,
  MAX_N,
  projectionOf,
  projections,
  speciesOf,
  stateName,
  statesOf,
} from "./state.js";
import { angularDipole, expand } from "./sublevels.js";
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

/** The levels of rubidium or caesium. Frequencies are in rad/µs, and dipoles in e·a₀. */
export class AlkaliAtom {
  readonly name: AtomName;
  readonly #species: Species;
  readonly #radial: RadialSolver;

  constructor(name: AtomName) {
    checkArity("AlkaliAtom", arguments, 1);
    this.#species = speciesOf(name);
    this.name = name;
    this.#radial = new RadialSolver(this.#species);
  }

  /** From the ionisation limit, so negative. */
  energy(state: AtomicStateLike): number {
    checkArity("AlkaliAtom.energy", arguments, 1);
    const checked = this.#check(state);
    return HARTREE * levelEnergy(this.#species, checked) + hyperfineShift(this.#species, checked);
  }

  /** Positive when `to` lies above `from`. */
  transitionFrequency(from: AtomicStateLike, to: AtomicStateLike): number {
    checkArity("AlkaliAtom.transitionFrequency", arguments, 2);
    return this.energy(to) - this.energy(from);
  }

  /** The size of ∫ R₁ R₂ r³ dr, in a₀; 0 where a dipole transition is forbidden. */
  radialMatrixElement(from: AtomicStateLike, to: AtomicStateLike): number {
    checkArity("AlkaliAtom.radialMatrixElement", arguments, 2);
    return this.#radialElement(this.#check(from), this.#check(to));
  }

  /**
   * The size of the dipole matrix element for polarisation `q`, which takes m to m + q. Between whole
   * levels it is the mean over the sublevels that `q` connects. 0 where the transition is forbidden.
   */
  dipoleMoment(from: AtomicStateLike, to: AtomicStateLike, q: -1 | 0 | 1 = 0): number {
    checkArity("AlkaliAtom.dipoleMoment", arguments, 3);
    checkValue(polarisationRule, q, "polarisation q");
    const [first, second] = this.#checkPair(from, to);
    const isSublevel = projectionOf(first) !== undefined;
    const whole = first.f === undefined ? "mj" : "mf";
    const factors = (isSublevel ? [undefined] : projections(first.f ?? first.j))
      .filter((m) => m === undefined || Math.abs(m + q) <= (second.f ?? second.j))
      .map((m) =>
        m === undefined
          ? [first, second]
          : [
              { ...first, [whole]: m },
              { ...second, [whole]: m + q },
            ],
      )
      .map(([lower, upper]) => Math.abs(this.#angular(lower, upper, q)))
      .filter((factor) => factor > 0);
    if (factors.length === 0) return 0;
    return (this.#radialElement(first, second) * factors.reduce((a, b) => a + b)) / factors.length;
  }

  /**
   * ⟨to|r_q|from⟩ between two sublevels, with its sign: Condon and Shortley's, for radial functions that are
   * positive far from the core.
   */
  dipoleMatrixElement(from: AtomicStateLike, to: AtomicStateLike, q: -1 | 0 | 1): number {
    checkArity("AlkaliAtom.dipoleMatrixElement", arguments, 3);
    checkValue(polarisationRule, q, "polarisation q");
    const [first, second] = this.#checkPair(from, to);
    if (projectionOf(first) === undefined)
      refuse(
        `A matrix element joins sublevels, and ${stateName(first)} has no mj or mf. For its size, use dipoleMoment.`,
      );
    const angular = this.#angular(first, second, q);
    return angular && angular * this.signedRadialElement(first, second);
  }

  /** @internal A published value has no sign, so the model potential gives it. */
  signedRadialElement(from: AtomicState, to: AtomicState): number {
    const size = this.#radialElement(from, to);
    return size && size * Math.sign(this.#radial.dipoleIntegral(from, to));
  }

  /** The rate of radiative transitions, per µs. */
  transitionRate(from: AtomicStateLike, to: AtomicStateLike, options: RadiationOptions = {}): number {
    checkArity("AlkaliAtom.transitionRate", arguments, 3);
    const { temperature } = checkOptions(radiationFields, options, "transitionRate options");
    const [first, second] = this.#checkPair(from, to);
    const [start] = statesOf(this.#species, first);
    const strength =
      projectionOf(start) === undefined
        ? levelStrength(first, second)
        : statesOf(this.#species, second).reduce((sum, end) => {
            const q = (projectionOf(end) as number) - (projectionOf(start) as number);
            return sum + this.#angular(start, end, q) ** 2;
          }, 0);
    return this.#rate(first, second, strength, temperature);
  }

  /** The radiative lifetime, in µs. */
  lifetime(state: AtomicStateLike, options: LifetimeOptions = {}): number {
    checkArity("AlkaliAtom.lifetime", arguments, 2);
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
    checkArity("AlkaliAtom.numberDensity", arguments, 1);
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

  #angular(from: AtomicState, to: AtomicState, q: number): number {
    if (levelStrength(from, to) === 0) return 0;
    return angularDipole(expand(this.#species, from), expand(this.#species, to), from.l, to.l, q);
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
    for (const name of ["mj", "f", "mf"] as const) {
      if (name in first === name in second) continue;
      const message = `Only one of ${stateName(first)} and ${stateName(second)} has an ${name}; give it to both or to neither.`;
      refuse(message, { states: [first, second] });
    }
    return [first, second];
  }
}
