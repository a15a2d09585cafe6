import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anything, checkedLater, list, tuple } from "../../input/rules.js";
import { HBAR, RABI_PER_FIELD, SPEED_OF_LIGHT, VACUUM_PERMITTIVITY } from "../../numerics/constants.js";
import { complex, modulus, multiply } from "../../numerics/linear-algebra/complex.js";
import { type AlkaliAtom, polarisationRule } from "../atoms/alkali-atom.js";
import { hyperfineShift } from "../atoms/energy.js";
import type { AtomName } from "../atoms/species.js";
import {
  type AtomicManifold,
  type AtomicState,
  fixedNumbers,
  speciesOf,
  stateName,
  statesOf,
} from "../atoms/state.js";
import { mostProbableSpeed, polarisabilityRate, transitRate } from "../atoms/vapour.js";
import { checkArity } from "../quantum/arguments.js";
import {
  type Beam,
  drivenDipoles,
  probeOf,
  purePolarisation,
  sphericalPolarisation,
  stateSigns,
  transitionsOf,
} from "./cell-beams.js";
import { joinDecays, spontaneousDecays } from "./cell-decay.js";
import {
  type BeamOptions,
  beamRule,
  type CellCouplingOptions,
  type CellOptions,
  cellFields,
} from "./cell-options.js";
import { CellStates } from "./cell-states.js";
import { frameKey, rotatingFrame, SAME_FRAME } from "./frame.js";
import {
  type Coupling,
  type Decoherence,
  type LevelPair,
  largestSize,
  mapScannable,
  type Optics,
  type Parameter,
  type SensorModel,
  type Transition,
} from "./parameters.js";
import { type CouplingOptions, type CouplingReading, MAX_LEVELS, MODEL, Sensor } from "./sensor.js";
import { zeemanEntries, zeemanWarnings } from "./zeeman.js";

/** A vapour of rubidium or caesium. Its levels are the given states in order, and they decay by themselves. */
export class Cell extends Sensor {
  readonly atom: AlkaliAtom;
  /** With each manifold written out, by rising f and then rising projection. */
  readonly states: readonly AtomicState[];
  /** In m. */
  readonly cellLength: number;
  /** In K. */
  readonly temperature: number;
  /** Atoms per m³. */
  readonly density: number;
  readonly #states: CellStates;
  readonly #isFading: boolean;
  readonly #beamArea: number;
  readonly #beams = new WeakMap<Coupling, Beam>();
  /** The photon of each spontaneous decay that the user has not replaced. */
  readonly #photons = new WeakMap<Decoherence, string>();
  readonly #zeeman: { readonly field: Parameter; readonly entries: readonly Transition[] } | undefined;

  constructor(atom: AtomName, states: readonly AtomicManifold[], options: CellOptions = {}) {
    checkArity("Cell", arguments, 3);
    const species = speciesOf(atom);
    const given = checkOptions(cellFields, options, "Cell options");
    checkValue(list(anything, 1, MAX_LEVELS), states, "list of states");
    const listed = states.flatMap((state) => statesOf(species, state));
    if (listed.length < 2 || listed.length > MAX_LEVELS)
      refuse(`A cell has 2 to ${MAX_LEVELS} states, and these are ${listed.length}.`, {
        count: listed.length,
      });
    super(listed.length, { vP: mostProbableSpeed(species, given.temperature) });
    this.#states = new CellStates(atom, listed);
    const { levelNames, groundName } = this.#states;
    const ground = this.#states.levelOf(levelNames.indexOf(groundName));
    this.atom = this.#states.atom;
    this.states = listed;
    this.cellLength = given.cellLength;
    this.temperature = given.temperature;
    this.density =
      given.density ?? this.atom.numberDensity(given.temperature) * this.#states.hyperfineShare(ground[0]);
    this.#isFading = given.probeFading;
    this.#beamArea = given.beamArea;

    const { magneticField, magneticFieldDirection } = given;
    if (magneticField !== undefined && magneticField !== 0) {
      const entries = zeemanEntries(this.#states, magneticFieldDirection ?? [0, 0, 1]);
      this.#zeeman = { field: this.addParameter("magneticField", magneticField), entries };
    } else if (magneticField === undefined && magneticFieldDirection) {
      refuse("A magneticFieldDirection needs a magneticField.");
    }

    const radius = Math.sqrt(given.beamArea / Math.PI);
    this.addTransitBroadening(given.gammaTransit ?? transitRate(species, given.temperature, radius), {
      repopulation: listed.map((_, level) => Number(ground.includes(level)) / ground.length),
    });
    for (const { levels, rate, label, photon } of spontaneousDecays(this.#states, given.gammaMismatch)) {
      const decoherence = this.setDecoherence(levels, rate, { label });
      if (photon) this.#photons.set(decoherence, photon);
    }
  }

  /** The numbers of the cell's levels that lie in a manifold, such as `[5, 1, 1.5]` or `{ n, l, j, f }`. */
  levelsOf(manifold: AtomicManifold): number[] {
    return this.#states.find(manifold);
  }

  /** In rad/µs, positive when the second level lies above the first. It leaves out the magnetic field. */
  transitionFrequency(levels: LevelPair): number {
    checkArity("Cell.transitionFrequency", arguments, 1);
    const [from, to] = this.checkPair(levels);
    return this.atom.transitionFrequency(this.states[from], this.states[to]);
  }

  /** The size in e·a₀, for the polarisation `q`. Default: the one that joins the two states, or 0. */
  dipoleMoment(levels: LevelPair, q?: -1 | 0 | 1): number {
    checkArity("Cell.dipoleMoment", arguments, 2);
    const pair = this.checkPair(levels);
    const joining = Math.sign(this.#states.q(pair));
    return Math.abs(this.#states.dipole(pair, checkValue(polarisationRule, q ?? joining, "polarisation q")));
  }

  /**
   * Drives the one transition `[lower, upper]`; the first coupling is the probe. Without a `detuning` there is no
   * rotating-wave approximation, and `timeDependence` carries the field's oscillation.
   */
  override addCoupling(levels: LevelPair, options: CellCouplingOptions): this {
    checkArity("Cell.addCoupling", arguments, 2);
    const pair = this.checkPair(levels);
    return this.#drive([this.states[pair[0]], this.states[pair[1]]], options, false);
  }

  /**
   * Drives every transition from the level of `lower` to that of `upper`, each by its signed dipole. An `f` in
   * either says from which hyperfine line the detuning is counted. The first beam is the probe.
   */
  addBeam(manifolds: readonly [lower: AtomicManifold, upper: AtomicManifold], options: BeamOptions): this {
    checkArity("Cell.addBeam", arguments, 2);
    const manifold = checkedLater<AtomicManifold>();
    const [lower, upper] = checkValue(tuple(manifold, manifold), manifolds, "pair of manifolds").map(
      (given) => fixedNumbers(this.#states.species, given),
    );
    if ([lower, upper].some(({ mj, mf }) => (mj ?? mf) !== undefined))
      refuse("A beam joins whole manifolds, so leave out mj and mf. For one transition, use addCoupling.");
    return this.#drive([lower, upper], options, true);
  }

  /** The field on one transition, with its `transitionFrequency` and `dipoleMoment`. */
  override coupling(levels: LevelPair): CouplingReading | undefined {
    const reading = super.coupling(levels);
    if (!reading) return undefined;
    const [lower, upper] = reading.levels.map((level) => this.#states.hyperfineShifts[level]);
    const { detuning } = reading;
    return {
      ...reading,
      ...(detuning !== undefined && { detuning: mapScannable(detuning, (value) => value - (upper - lower)) }),
      transitionFrequency: this.transitionFrequency(reading.levels),
      dipoleMoment: this.dipoleMoment(reading.levels),
    };
  }

  #drive(ends: readonly [AtomicState, AtomicState], options: BeamOptions, isWhole: boolean): this {
    const states = this.#states;
    const [lower, upper] = ends.map(stateName);
    const what = `${isWhole ? "beam from" : "coupling of"} ${lower} to ${upper}`;
    const { rabiFrequency, eField, beamPower, beamWaist, kunit, q, polarization, probe, ...rest } =
      checkValue(beamRule, options, what);
    const named = [states.find(ends[0]), states.find(ends[1])] as const;
    const levels = [named[0][0], named[1][0]] as const;
    const refuseBeam = (reason: string): never => refuse(`The ${what} ${reason}.`, { levels });
    if (polarization && (q !== undefined || !isWhole))
      refuseBeam(isWhole ? "takes either q or a polarization" : "takes q; for any polarization, use addBeam");
    const polarisation = polarization
      ? sphericalPolarisation(polarization, kunit)
      : purePolarisation(q ?? (isWhole ? 0 : states.q(levels)));
    const dipole = Math.max(
      0,
      ...drivenDipoles(states, named, polarisation).map(({ amplitude }) => modulus(amplitude)),
    );
    if (dipole === 0) refuseBeam(`is not a dipole transition${q === undefined ? "" : ` for q = ${q}`}`);
    const frequency = this.atom.transitionFrequency(...ends);
    if (frequency < 0) {
      const swapped = isWhole ? "" : `, as [${levels[1]}, ${levels[0]}]`;
      refuseBeam(`goes down in energy; list the lower level first${swapped}`);
    }
    const strengths = [rabiFrequency, eField, beamPower].filter((strength) => strength !== undefined);
    if (strengths.length !== 1 || (beamPower === undefined) !== (beamWaist === undefined))
      refuseBeam("needs one of rabiFrequency, eField, or beamPower with beamWaist");
    const field = (strength: number): number =>
      beamWaist
        ? Math.sqrt((4 * strength) / (Math.PI * VACUUM_PERMITTIVITY * SPEED_OF_LIGHT)) / beamWaist
        : strength;
    const offset = hyperfineShift(states.species, ends[0]) - hyperfineShift(states.species, ends[1]);
    const coupling = this.setCoupling(
      levels,
      {
        ...(rest as Partial<CouplingOptions>),
        rabiFrequency:
          rabiFrequency ?? mapScannable(strengths[0], (value) => RABI_PER_FIELD * dipole * field(value)),
        transitionFrequency: options.detuning === undefined ? frequency : undefined,
        // That of the level's centre, so that loops through several hyperfine levels close.
        kvec: kunit.map(
          (part) => (part * (frequency + offset)) / SPEED_OF_LIGHT / (Math.hypot(...kunit) || 1),
        ),
      },
      { offset, name: isWhole ? `(${lower},${upper})` : undefined },
    );
    const reached = isWhole ? ([states.levelOf(levels[0]), states.levelOf(levels[1])] as const) : named;
    const isLiteral = !isWhole && rabiFrequency !== undefined;
    this.#beams.set(coupling, { named, reached, isWhole, polarisation, dipole, isLiteral, probe });
    return this;
  }

  /** @internal */
  override [MODEL](isDoppler = false): SensorModel {
    const states = this.#states;
    const plain = super[MODEL]();
    const given = new Map(plain.couplings.map((coupling) => [coupling, this.#beams.get(coupling) as Beam]));
    const signs = stateSigns(states, [...given.values()]);
    const signOf = ([first, second]: LevelPair): number => signs[first] * signs[second];
    const beams = new Map(
      [...given].map(([coupling, beam]) => [
        { ...coupling, transitions: transitionsOf(states, given, coupling, signs) },
        beam,
      ]),
    );
    const driven = { ...plain, couplings: [...beams.keys()], optics: this.#optics(beams) };
    if (!states.hasSublevels) return driven;

    const zeeman = this.#zeeman?.entries ?? [];
    const isWithinManifold = ([from, to]: LevelPair): boolean => this.states[from].f === this.states[to].f;
    const model = {
      ...driven,
      sharedFrames: zeeman.map(({ levels }) => levels).filter(isWithinManifold),
      siblings: this.states.map((_, level) => [...states.manifoldOf(level), ...states.levelOf(level)]),
    };
    const paths = rotatingFrame(model, isDoppler);
    const frameOf = (levels: LevelPair): string => frameKey(model, paths, isDoppler, levels);
    const entries = zeeman
      .filter(({ levels }) => frameOf(levels) === SAME_FRAME)
      .map(({ levels, amplitude }) => ({ levels, amplitude: multiply(amplitude, complex(signOf(levels))) }));
    const hyperfine = states.hyperfineShifts.map((shift, level) => ({
      levels: [level, level] as const,
      amplitude: complex(shift),
    }));
    const field = this.#zeeman?.field;
    return {
      ...model,
      hamiltonians: [{ entries: hyperfine }, ...(field ? [{ entries, parameter: field }] : [])],
      warnings: field ? zeemanWarnings(states, entries, largestSize(field.value)) : [],
      decoherences: joinDecays(
        plain.decoherences,
        (decay) =>
          this.#photons.has(decay)
            ? `${this.#photons.get(decay)} ${frameOf(decay.jumps[0][0].levels)}`
            : undefined,
        ([from, to]) => signOf([from, to]) * Math.sign(states.dipole([to, from], states.q([to, from]))),
      ),
    };
  }

  #optics(beams: ReadonlyMap<Coupling, Beam>): Optics | undefined {
    const states = this.#states;
    const { couplings, doubtful } = probeOf(states, beams);
    if (couplings.length === 0) return undefined;
    const [first] = couplings;
    const transitions = couplings.flatMap((coupling) =>
      coupling.transitions.map(({ levels, amplitude }) => {
        const q = states.q(levels);
        const dipole = states.hasSublevels ? states.dipole(levels, q) : (beams.get(coupling) as Beam).dipole;
        return { coupling, levels, amplitude, q, dipole };
      }),
    );
    // The part of a beam whose polarisation meets no transition passes freely.
    const { polarisation, isWhole } = beams.get(first) as Beam;
    const isMet = (index: number): boolean =>
      !isWhole || !states.hasSublevels || transitions.some(({ q }) => q === index - 1);
    const met = polarisation.reduce((sum, part, index) => sum + Number(isMet(index)) * modulus(part) ** 2, 0);
    const message = `The probe is taken to leave out the far stronger coupling ${doubtful[0]?.label}, which is at its frequency. Mark the probe's couplings with probe: true, or use addBeam.`;
    const frequency = 1e6 * this.transitionFrequency(first.transitions[0].levels);
    const intensity = (VACUUM_PERMITTIVITY * SPEED_OF_LIGHT) / (2 * met * RABI_PER_FIELD ** 2);
    return {
      transitions,
      photonRate: (intensity * this.#beamArea) / (HBAR * frequency),
      strength: met * polarisabilityRate(this.density, 1),
      opticalLength: (frequency * this.cellLength) / SPEED_OF_LIGHT,
      isFading: this.#isFading,
      warnings: doubtful.length > 0 ? [{ code: "probe-ambiguous", message }] : [],
    };
  }
}
