// The Zeeman effect among a cell's sublevels, H = μ_B B·(g_L L + g_S S + g_I I). Its entries between
// hyperfine levels give the Breit–Rabi and Paschen–Back regimes too.
import { formatNumber } from "../../input/number-text.js";
import { refuse } from "../../input/refuse.js";
import { BOHR_MAGNETON } from "../../numerics/constants.js";
import { complex } from "../../numerics/linear-algebra/complex.js";
import { hyperfineLevels, manifoldName } from "../atoms/state.js";
import { magneticMoment } from "../atoms/sublevels.js";
import type { CellStates } from "./cell-states.js";
import type { SensorWarning, Transition } from "./parameters.js";

/** μ_B B over the gap to a level that is left out. The shifts are then off by about this share. */
const MAX_MIXING = 0.05;

/** The entries for one tesla along `direction`, in rad/µs: the diagonal, and one of each other pair. */
export function zeemanEntries(states: CellStates, [x, y, z]: readonly number[]): Transition[] {
  const { species, list, expansions } = states;
  if (!states.hasSublevels)
    refuse('A magneticField needs sublevels. List each level with mj: "all" or f: "all".');
  const unit = BOHR_MAGNETON / Math.hypot(x, y, z);
  const isTilted = Math.hypot(x, y) > 1e-12;
  return list.flatMap((state, from) => {
    if (isTilted && states.manifoldOf(from).length < 2 * (state.f ?? state.j) + 1)
      refuse(`A magnetic field across z mixes the sublevels of ${manifoldName(state)}, so list them all.`);
    return states.levelOf(from).flatMap((to): Transition[] => {
      const q = states.q([from, to]);
      if (!(q === 0 && to >= from) && !(q === 1 && isTilted)) return [];
      const moment = unit * magneticMoment(species, expansions[from], expansions[to], state, q as 0 | 1);
      const amplitude = q === 0 ? complex(moment * z) : complex((moment * x) / 2, (-moment * y) / 2);
      return moment === 0 ? [] : [{ levels: [from, to], amplitude }];
    });
  });
}

/** Warns where the field mixes a state with one that `entries` do not join it to. */
export function zeemanWarnings(
  states: CellStates,
  entries: readonly Transition[],
  tesla: number,
): SensorWarning[] {
  const { atom, species, list } = states;
  for (const [index, state] of list.entries()) {
    const { n, l, j, f } = state;
    const manifold = states.manifoldOf(index);
    const joined = entries
      .filter(({ levels }) => levels.some((level) => manifold.includes(level)))
      .flatMap(({ levels }) => levels.map((level) => list[level].f));
    const hyperfine = hyperfineLevels(species, j)
      .filter((other) => f !== undefined && Math.abs(other - f) === 1 && !joined.includes(other))
      .map((other) => ({ n, l, j, f: other }));
    for (const other of [...hyperfine, ...(l > 0 ? [{ n, l, j: 2 * l - j }] : [])]) {
      const mixing = (BOHR_MAGNETON * tesla) / Math.abs(atom.transitionFrequency(state, other));
      if (!(mixing > MAX_MIXING)) continue;
      const message = `At ${formatNumber(tesla, 3)} T, the Zeeman shift is ${formatNumber(mixing, 2)} times the gap from ${manifoldName(state)} to ${manifoldName(other)}, and their mixing is left out. It is counted between hyperfine levels that are listed and driven at one frequency.`;
      return [{ code: "zeeman-mixing", message }];
    }
  }
  return [];
}
