import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  converted,
  list,
  listOr,
  number,
  object,
  oneOf,
  optional,
  wholeSize,
  wholeUpTo,
} from "../../input/rules.js";
import { ATOM_NAMES, type AtomName, SPECIES, type Species } from "./species.js";

/** A fine-structure level, or with `mj` one of its sublevels. */
export interface AtomicState {
  readonly n: number;
  readonly l: number;
  readonly j: number;
  readonly mj?: number;
}

/** A state, or its numbers as `[n, l, j]` or `[n, l, j, mj]`. */
export type AtomicStateLike = AtomicState | readonly number[];

export const MAX_N = 300;
const LETTERS = "SPDFGH";

const numbersRule = object({ n: wholeUpTo(MAX_N), l: wholeSize, j: number(), mj: optional(number()) });
const stateRule = listOr((value, path, problems) => {
  const named = ([n, l, j, mj]: number[]) => numbersRule({ n, l, j, mj }, path, problems);
  return converted(list(number(), 3, 4), named)(value, path, problems);
}, numbersRule);

export function speciesOf(atom: AtomName): Species {
  return SPECIES[checkValue(oneOf(...ATOM_NAMES), atom, "atom")];
}

export function seriesName({ l, j }: AtomicState): string {
  return `${LETTERS[l] ?? `(l=${l})`}${2 * j}/2`;
}

/** As in "150D5/2". */
export function levelName(state: AtomicState): string {
  return `${state.n}${seriesName(state)}`;
}

export function stateName(state: AtomicState): string {
  return state.mj === undefined ? levelName(state) : `${levelName(state)} mj=${2 * state.mj}/2`;
}

export function lowestN(species: Species, l: number): number {
  return species.lowestN[l] ?? l + 1;
}

export function checkState(species: Species, value: AtomicStateLike): AtomicState {
  const state = checkValue(stateRule, value, "atomic state");
  const { n, l, j, mj } = state;
  const refuseState = (reason: string): never => {
    const message = `There is no state with n = ${n}, l = ${l}, j = ${j}: ${reason}.`;
    refuse(message, { state });
  };
  if (n < lowestN(species, l))
    refuseState(`for this l the valence electron starts at n = ${lowestN(species, l)}`);
  if (j < 0 || Math.abs(j - l) !== 0.5) refuseState("j must be l ± 1/2, and positive");
  if (mj !== undefined && !(Math.abs(mj) <= j && Number.isInteger(j - mj))) {
    refuseState(`mj = ${mj} is not one of −j, −j + 1, … j`);
  }
  return state;
}

function dLine(atom: AtomName, j: number, options: { readonly mj?: number }): [AtomicState, AtomicState] {
  const { mj } = checkOptions({ mj: optional(number()) }, options, "options of a D line");
  const species = speciesOf(atom);
  const common = { n: lowestN(species, 0), ...(mj === undefined ? {} : { mj }) };
  return [checkState(species, { ...common, l: 0, j: 0.5 }), checkState(species, { ...common, l: 1, j })];
}

/** The ground and excited states of the D1 line: whole levels, or their sublevels `mj`. */
export function d1States(atom: AtomName, options: { readonly mj?: number } = {}): [AtomicState, AtomicState] {
  return dLine(atom, 0.5, options);
}

/** The ground and excited states of the D2 line: whole levels, or their sublevels `mj`. */
export function d2States(atom: AtomName, options: { readonly mj?: number } = {}): [AtomicState, AtomicState] {
  return dLine(atom, 1.5, options);
}
