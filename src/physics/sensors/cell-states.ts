import { refuse } from "../../input/refuse.js";
import { AlkaliAtom } from "../atoms/alkali-atom.js";
import { levelStrength } from "../atoms/angular.js";
import { hyperfineShift } from "../atoms/energy.js";
import type { AtomName, Species } from "../atoms/species.js";
import {
  type AtomicManifold,
  type AtomicState,
  fixedNumbers,
  hyperfineLevels,
  levelName,
  manifoldName,
  projectionOf,
  speciesOf,
  stateName,
} from "../atoms/state.js";
import { angularDipole, type Expansion, expand } from "../atoms/sublevels.js";
import type { LevelPair } from "./parameters.js";

/** The states of a cell, by their numbers from 0, and the dipoles between them. */
export class CellStates {
  readonly atom: AlkaliAtom;
  readonly species: Species;
  readonly list: readonly AtomicState[];
  readonly hasSublevels: boolean;
  /** The name of each state's fine-structure level. */
  readonly levelNames: readonly string[];
  readonly groundName: string;
  /** From the centre of the fine-structure level, in rad/µs. */
  readonly hyperfineShifts: readonly number[];
  readonly expansions: readonly Expansion[];
  /** Radial integrals are slow, and sublevels share them. */
  readonly #radials = new Map<string, number>();

  constructor(atom: AtomName, list: readonly AtomicState[]) {
    const repeated = list.map(stateName).find((name, index, names) => names.indexOf(name) !== index);
    if (repeated) refuse(`The state ${repeated} is listed twice.`);
    for (const name of ["mj", "f"] as const) {
      const [has, lacks] = [true, false].map((wanted) => list.find((state) => name in state === wanted));
      if (!has || !lacks) continue;
      refuse(
        `Only one of ${stateName(has)} and ${stateName(lacks)} has an ${name}; give it to both or to neither. For every sublevel, write ${name}: "all".`,
        { states: [has, lacks] },
      );
    }
    this.atom = new AlkaliAtom(atom);
    this.species = speciesOf(atom);
    this.list = list;
    this.hasSublevels = projectionOf(list[0]) !== undefined;
    this.levelNames = list.map(levelName);
    const energies = list.map((state) => this.atom.energy(state));
    this.groundName = this.levelNames[energies.indexOf(Math.min(...energies))];
    this.hyperfineShifts = list.map((state) => hyperfineShift(this.species, state));
    this.expansions = this.hasSublevels ? list.map((state) => expand(this.species, state)) : [];
  }

  /** The states that have every number which the manifold fixes. */
  find(manifold: AtomicManifold): number[] {
    const fixed = fixedNumbers(this.species, manifold);
    const found = this.where((state) =>
      Object.entries(fixed).every(([name, value]) => state[name as keyof AtomicState] === value),
    );
    if (found.length > 0) return found;
    const names = [...new Set(this.list.map(manifoldName))].join(", ");
    return refuse(`The cell has no state in ${stateName(fixed)}. It has ${names}.`, { state: fixed });
  }

  where(holds: (state: AtomicState, index: number) => boolean): number[] {
    return [...this.list.keys()].filter((index) => holds(this.list[index], index));
  }

  /** The states of the same fine-structure level, itself included. */
  levelOf(state: number): number[] {
    return this.where((_, other) => this.levelNames[other] === this.levelNames[state]);
  }

  /** The states of the same hyperfine level, or without `f` of the same level. */
  manifoldOf(state: number): number[] {
    return this.levelOf(state).filter((other) => this.list[other].f === this.list[state].f);
  }

  /** The share of the level's sublevels that lie in the hyperfine levels which the cell lists. */
  hyperfineShare(state: number): number {
    const { j, f } = this.list[state];
    if (f === undefined) return 1;
    const count = (totals: Iterable<number>): number =>
      [...totals].reduce((sum, total) => sum + 2 * total + 1, 0);
    const listed = new Set(this.levelOf(state).map((other) => this.list[other].f as number));
    return count(listed) / count(hyperfineLevels(this.species, j));
  }

  /** The polarisation that joins two sublevels. */
  q([lower, upper]: LevelPair): number {
    return (projectionOf(this.list[upper]) ?? 0) - (projectionOf(this.list[lower]) ?? 0);
  }

  /** ⟨upper|r_q|lower⟩ in a₀. Between whole levels it is a size. */
  dipole(levels: LevelPair, q: number): number {
    const [lower, upper] = levels.map((level) => this.list[level]);
    if (this.hasSublevels) {
      const [from, to] = levels.map((level) => this.expansions[level]);
      const angular = angularDipole(from, to, lower.l, upper.l, q);
      return angular && angular * this.#radial(lower, upper);
    }
    const [first, second] = levels.map((level) => this.levelNames[level] === this.groundName);
    if (!first && !second) return this.atom.dipoleMoment(lower, upper, q as -1 | 0 | 1);
    // Atoms fill the ground level evenly, so every polarisation meets a third of the line's strength.
    const strength = first ? levelStrength(lower, upper) : levelStrength(upper, lower);
    return Math.sqrt(strength / 3) * Math.abs(this.#radial(lower, upper));
  }

  #radial(lower: AtomicState, upper: AtomicState): number {
    const key = `${levelName(lower)} ${levelName(upper)}`;
    if (!this.#radials.has(key)) this.#radials.set(key, this.atom.signedRadialElement(lower, upper));
    return this.#radials.get(key) as number;
  }
}
