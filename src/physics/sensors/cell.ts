import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  anything,
  list,
  numberList,
  object,
  oneOf,
  optional,
  positive,
  refined,
  size,
  withDefault,
} from "../../input/rules.js";
import { RABI_PER_FIELD, SPEED_OF_LIGHT, VACUUM_PERMITTIVITY } from "../../numerics/constants.js";
import { AlkaliAtom, polarisationRule } from "../atoms/alkali-atom.js";
import type { AtomName } from "../atoms/species.js";
import {
  type AtomicState,
  type AtomicStateLike,
  checkState,
  levelName,
  speciesOf,
  stateName,
} from "../atoms/state.js";
import { mostProbableSpeed, polarisabilityRate, transitRate } from "../atoms/vapour.js";
import { type LevelPair, mapScannable, type Scannable, type SensorModel, scannable } from "./parameters.js";
import { type CouplingOptions, couplingFields, MAX_LEVELS, MODEL, Sensor } from "./sensor.js";

export interface CellOptions {
  /** In m. Default: 0.001. */
  readonly cellLength?: number;
  /** In K; it sets the density and the speeds. Default: 300. */
  readonly temperature?: number;
  /** Atoms per m³. Default: the saturated vapour, all of it this isotope. */
  readonly density?: number;
  /** The probe's cross-section in m², which sets the default `gammaTransit`. Default: 1e-6. */
  readonly beamArea?: number;
  /** Per µs. Default: the rate at which atoms cross the probe. */
  readonly gammaTransit?: Scannable;
  /**
   * Where decay to states outside the cell goes: to the lowest level (the default), to the cell's own
   * decay paths in proportion, or nowhere.
   */
  readonly gammaMismatch?: "ground" | "all" | "none";
}

/** Give the strength as one of `rabiFrequency`, `eField`, or `beamPower` with `beamWaist`. */
export interface CellCouplingOptions extends Omit<Partial<CouplingOptions>, "kvec" | "transitionFrequency"> {
  /** The field's amplitude, in V/m. */
  readonly eField?: Scannable;
  /** In W. The field is that at the centre of the beam. */
  readonly beamPower?: Scannable;
  /** The 1/e² radius, in m. */
  readonly beamWaist?: number;
  /** The direction of travel, as a unit vector. Default: no Doppler shift. */
  readonly kunit?: ArrayLike<number>;
  /** The polarisation, which takes mj to mj + q. Default: the one that joins the two states, or 0. */
  readonly q?: -1 | 0 | 1;
}
const cellFields = {
  cellLength: withDefault(positive, 1e-3),
  temperature: withDefault(positive, 300),
  density: optional(positive),
  beamArea: withDefault(positive, 1e-6),
  gammaTransit: optional(scannable(size)),
  gammaMismatch: withDefault(oneOf("ground", "all", "none"), "ground"),
};
const couplingRule = object({
  ...couplingFields,
  rabiFrequency: optional(scannable()),
  eField: optional(scannable()),
  beamPower: optional(scannable(size)),
  beamWaist: optional(positive),
  kunit: withDefault(
    refined(
      refined(numberList(), (vector) => vector.length === 3, "expected three numbers"),
      (vector) => [0, 1].some((length) => Math.abs(Math.hypot(...vector) - length) < 1e-3),
      "expected a unit vector",
    ),
    [0, 0, 0],
  ),
  q: optional(polarisationRule),
  kvec: optional(refined(anything, () => false, "a Cell knows the wavelength, so give kunit instead")),
  transitionFrequency: optional(
    refined(anything, () => false, "a Cell works it out; leave out the detuning to use it"),
  ),
});

/** A vapour of rubidium or caesium. Its levels are the given states in order, and they decay by themselves. */
export class Cell extends Sensor {
  readonly atom: AlkaliAtom;
  readonly states: readonly AtomicState[];
  /** In m. */
  readonly cellLength: number;
  /** In K. */
  readonly temperature: number;
  /** Atoms per m³. */
  readonly density: number;
  /** The dipole moment of each coupling, by its pair of levels. */
  readonly #dipoles = new Map<string, number>();

  constructor(atom: AtomName, states: readonly AtomicStateLike[], options: CellOptions = {}) {
    const species = speciesOf(atom);
    const given = checkOptions(cellFields, options, "Cell options");
    checkValue(list(anything, 2, MAX_LEVELS), states, "list of states");
    super(states.length, { vP: mostProbableSpeed(species, given.temperature) });
    this.atom = new AlkaliAtom(atom);
    this.states = states.map((state) => checkState(species, state));
    const repeated = this.states.map(stateName).find((name, index, names) => names.indexOf(name) !== index);
    if (repeated) refuse(`The state ${repeated} is listed twice.`);
    this.cellLength = given.cellLength;
    this.temperature = given.temperature;
    this.density = given.density ?? this.atom.numberDensity(given.temperature);

    const energies = this.states.map((state) => this.atom.energy(state));
    const lowest = levelName(this.states[energies.indexOf(Math.min(...energies))]);
    const inGround = this.states.map((state) => Number(levelName(state) === lowest));
    const radius = Math.sqrt(given.beamArea / Math.PI);
    this.addTransitBroadening(given.gammaTransit ?? transitRate(species, given.temperature, radius), {
      repopulation: shares(inGround),
    });
    for (let level = 0; level < this.levels; level++) {
      if (!inGround[level]) this.#addDecays(level, inGround, given.gammaMismatch);
    }
  }

  /** In rad/µs, positive when the second level lies above the first. */
  transitionFrequency(levels: LevelPair): number {
    const [from, to] = this.checkPair(levels);
    return this.atom.transitionFrequency(this.states[from], this.states[to]);
  }

  /** In e·a₀, for the polarisation `q`. Default: the one that joins the two states, or 0. */
  dipoleMoment(levels: LevelPair, q?: -1 | 0 | 1): number {
    const [from, to] = this.checkPair(levels).map((level) => this.states[level]);
    const joining = Math.sign((to.mj ?? 0) - (from.mj ?? 0)) as -1 | 0 | 1;
    return this.atom.dipoleMoment(from, to, q ?? joining);
  }

  /**
   * Drives `[lower, upper]`; the first coupling is the probe. Without a `detuning` there is no rotating-wave
   * approximation, and `timeDependence` carries the field's oscillation.
   */
  override addCoupling(levels: LevelPair, options: CellCouplingOptions): this {
    const frequency = this.transitionFrequency(levels);
    const [lower, upper] = levels.map((level) => stateName(this.states[level]));
    const what = `coupling of ${lower} to ${upper}`;
    const { rabiFrequency, eField, beamPower, beamWaist, kunit, q, ...rest } = checkValue(
      couplingRule,
      options,
      what,
    );
    const refuseCoupling = (reason: string): never => refuse(`The ${what} ${reason}.`, { levels });
    const dipole = this.dipoleMoment(levels, q);
    if (dipole === 0) refuseCoupling(`is not a dipole transition${q === undefined ? "" : ` for q = ${q}`}`);
    if (frequency < 0)
      refuseCoupling(`goes down in energy; list the lower level first, as [${levels[1]}, ${levels[0]}]`);
    const strengths = [rabiFrequency, eField, beamPower].filter((strength) => strength !== undefined);
    if (strengths.length !== 1 || (beamPower === undefined) !== (beamWaist === undefined)) {
      refuseCoupling("needs one of rabiFrequency, eField, or beamPower with beamWaist");
    }
    const field = (strength: number): number =>
      beamWaist
        ? Math.sqrt((4 * strength) / (Math.PI * VACUUM_PERMITTIVITY * SPEED_OF_LIGHT)) / beamWaist
        : strength;
    super.addCoupling(levels, {
      ...rest,
      rabiFrequency:
        rabiFrequency ?? mapScannable(strengths[0], (value) => RABI_PER_FIELD * dipole * field(value)),
      transitionFrequency: rest.detuning === undefined ? frequency : undefined,
      kvec: kunit.map((part) => (part * frequency) / SPEED_OF_LIGHT / (Math.hypot(...kunit) || 1)),
    });
    this.#dipoles.set(levels.join(), dipole);
    return this;
  }

  /** @internal */
  override [MODEL](): SensorModel {
    const model = super[MODEL]();
    const [probe] = model.couplings;
    if (!probe) return model;
    const strength = polarisabilityRate(this.density, this.#dipoles.get(probe.levels.join()) as number);
    const opticalLength = (1e6 * this.transitionFrequency(probe.levels) * this.cellLength) / SPEED_OF_LIGHT;
    return { ...model, optics: { probe, strength, opticalLength } };
  }

  #addDecays(from: number, inGround: readonly number[], mismatch: CellOptions["gammaMismatch"]): void {
    const rates = this.states.map((to) => this.atom.transitionRate(this.states[from], to));
    const inside = rates.reduce((a, b) => a + b);
    const outside = mismatch === "none" ? 0 : Math.max(0, 1 / this.atom.lifetime(this.states[from]) - inside);
    const destinations = shares(mismatch === "all" && inside > 0 ? rates : inGround);
    rates.forEach((rate, to) => {
      if (rate > 0) this.addDecoherence([from, to], rate, { label: "transition" });
      if (destinations[to] > 0)
        this.addDecoherence([from, to], outside * destinations[to], { label: "mismatch" });
    });
  }
}

function shares(parts: readonly number[]): number[] {
  const total = parts.reduce((a, b) => a + b);
  return parts.map((part) => part / total);
}
