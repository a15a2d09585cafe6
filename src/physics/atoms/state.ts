import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  converted,
  expecting,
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

/** A fine-structure level; with `mj` one of its sublevels; with `f` a hyperfine level, and with `mf` one of its. */
export interface AtomicState {
  readonly n: number;
  readonly l: number;
  readonly j: number;
  readonly mj?: number;
  readonly f?: number;
  readonly mf?: number;
}

/** A state, or its numbers as `[n, l, j]` or `[n, l, j, mj]`. */
export type AtomicStateLike = AtomicState | readonly number[];

/** A state, or with "all" for `mj` or `f` every sublevel of a level. An `f` without `mf` has all of its own. */
export type AtomicManifold =
  | (Pick<AtomicState, "n" | "l" | "j"> & { readonly [Name in "mj" | "f" | "mf"]?: number | "all" })
  | readonly (number | "all")[];

export const MAX_N = 300;
const LETTERS = "SPDFGH";

const numberOrAll = expecting<number | "all">(
  'a number or "all"',
  (value) => value === "all" || Number.isFinite(value),
);
const some = optional(numberOrAll);
const numbersRule = object({ n: wholeUpTo(MAX_N), l: wholeSize, j: number(), mj: some, f: some, mf: some });
const manifoldRule = listOr((value, path, problems) => {
  const named = ([n, l, j, mj]: unknown[]) => numbersRule({ n, l, j, mj }, path, problems);
  return converted(list(numberOrAll, 3, 4), named)(value, path, problems);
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

/** As in "5P3/2 F=3", or the level's name where there is no `f`. */
export function manifoldName(state: AtomicState): string {
  return state.f === undefined ? levelName(state) : `${levelName(state)} F=${state.f}`;
}

export function stateName(state: AtomicState): string {
  if (state.mf !== undefined) return `${manifoldName(state)} mF=${state.mf}`;
  return state.mj === undefined ? manifoldName(state) : `${levelName(state)} mj=${2 * state.mj}/2`;
}

/** The projection on the quantisation axis, if the state is a sublevel. */
export function projectionOf({ mj, mf }: AtomicState): number | undefined {
  return mj ?? mf;
}

export function lowestN(species: Species, l: number): number {
  return species.lowestN[l] ?? l + 1;
}

export function hyperfineLevels({ nuclearSpin }: Species, j: number): number[] {
  return steps(Math.abs(nuclearSpin - j), nuclearSpin + j);
}

export function projections(j: number): number[] {
  return steps(-j, j);
}

function steps(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export function checkState(species: Species, value: AtomicStateLike): AtomicState {
  const state = checkManifold(species, value);
  if (Object.values(state).includes("all"))
    refuse('One state is needed here, so "all" cannot stand in it.', { state });
  return state as AtomicState;
}

/** The states of a manifold, by rising f and then rising projection. */
export function statesOf(species: Species, value: AtomicManifold): AtomicState[] {
  const { n, l, j, mj, f, mf = "all" } = checkManifold(species, value);
  if (f === undefined) {
    if (mj === undefined) return [{ n, l, j }];
    return (mj === "all" ? projections(j) : [mj]).map((m) => ({ n, l, j, mj: m }));
  }
  return (f === "all" ? hyperfineLevels(species, j) : [f]).flatMap((total) =>
    projections(total)
      .filter((m) => mf === "all" || m === mf)
      .map((m) => ({ n, l, j, f: total, mf: m })),
  );
}

/** A state that keeps only the numbers which the manifold fixes. */
export function fixedNumbers(species: Species, value: AtomicManifold): AtomicState {
  const numbers = Object.entries(checkManifold(species, value)).filter(([, given]) => given !== "all");
  return Object.fromEntries(numbers) as unknown as AtomicState;
}

function checkManifold(species: Species, value: AtomicManifold): ReturnType<typeof numbersRule> {
  const state = checkValue(manifoldRule, value, "atomic state");
  const { n, l, j, mj, f, mf } = state;
  const refuseState = (reason: string): never =>
    refuse(`There is no state with n = ${n}, l = ${l}, j = ${j}: ${reason}.`, { state });
  if (n < lowestN(species, l))
    refuseState(`for this l the valence electron starts at n = ${lowestN(species, l)}`);
  if (j < 0 || Math.abs(j - l) !== 0.5) refuseState("j must be l ± 1/2, and positive");
  if (typeof mj === "number" && !projections(j).includes(mj))
    refuseState(`mj = ${mj} is not one of −j, −j + 1, … j`);
  if (f === undefined) return mf === undefined ? state : refuseState("an mf needs an f");
  const totals = hyperfineLevels(species, j);
  if (mj !== undefined) refuseState("it has either an mj or an f");
  if (f !== "all" && !totals.includes(f)) refuseState(`f = ${f} is not one of ${totals.join(", ")}`);
  if (typeof mf === "number" && !projections(f === "all" ? Math.max(...totals) : f).includes(mf))
    refuseState(`mf = ${mf} is not one of −f, −f + 1, … f`);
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
