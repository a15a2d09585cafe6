// Spontaneous emission among a cell's states. A photon of one polarisation does not tell which sublevel sent
// it, so those decays are one jump operator, which carries coherence down. Without that, optical pumping
// would depend on the choice of the quantisation axis.
import { levelStrength } from "../atoms/angular.js";
import type { AtomicState } from "../atoms/state.js";
import { angularDipole } from "../atoms/sublevels.js";
import type { CellOptions } from "./cell-options.js";
import type { CellStates } from "./cell-states.js";
import type { Decoherence, LevelPair } from "./parameters.js";

export interface Decay {
  readonly levels: LevelPair;
  readonly rate: number;
  readonly label: "transition" | "mismatch";
  /** Equal for decays that give the same photon. Missing where the atom goes by way of other levels. */
  readonly photon?: string;
}

export function spontaneousDecays(states: CellStates, mismatch: CellOptions["gammaMismatch"]): Decay[] {
  const { atom, list, levelNames, groundName, expansions } = states;
  const whole = ({ n, l, j }: AtomicState): AtomicState => ({ n, l, j });
  const ground = states.levelOf(levelNames.indexOf(groundName));
  const levelRates = new Map<string, { total: number; rates: number[] }>();
  return states
    .where((_, from) => levelNames[from] !== groundName)
    .flatMap((from) => {
      const level = whole(list[from]);
      const known = levelRates.get(levelNames[from]) ?? {
        total: 1 / atom.lifetime(level),
        rates: list.map((to) => atom.transitionRate(level, whole(to))),
      };
      levelRates.set(levelNames[from], known);
      const direct = known.rates.flatMap((levelRate, to): Decay[] => {
        if (levelRate === 0) return [];
        const q = states.q([to, from]);
        const share = states.hasSublevels
          ? angularDipole(expansions[from], expansions[to], level.l, list[to].l, -q) ** 2 /
            levelStrength(level, list[to])
          : 1;
        // Decays from different hyperfine levels cancel in J†J only over the whole of the lower level.
        const source = states.hyperfineShare(to) === 1 ? "" : list[from].f;
        const photon = `${levelNames[from]} ${source} ${levelNames[to]} ${q}`;
        return share > 0
          ? [{ levels: [from, to], rate: share * levelRate, label: "transition", photon }]
          : [];
      });
      const inside = direct.reduce((sum, { rate }) => sum + rate, 0);
      const outside = mismatch === "none" ? 0 : Math.max(0, known.total - inside);
      const others: Decay[] =
        mismatch === "all" && inside > 0
          ? direct.map(({ levels, rate, photon }) => ({
              levels,
              rate: (outside * rate) / inside,
              label: "mismatch",
              photon: `${photon} ${list[from].f} mismatch`,
            }))
          : ground.map((to) => ({ levels: [from, to], rate: outside / ground.length, label: "mismatch" }));
      return [...direct, ...others];
    });
}

/** Joins the decays that have the same `keyOf` into one jump. `signOf` gives the sign of a decay's amplitude. */
export function joinDecays(
  decoherences: readonly Decoherence[],
  keyOf: (decoherence: Decoherence) => string | undefined,
  signOf: (levels: LevelPair) => number,
): Decoherence[] {
  const joined = new Map<string, Decoherence[]>();
  const separate = decoherences.filter((decoherence) => {
    const key = keyOf(decoherence);
    if (key !== undefined) joined.set(key, [...(joined.get(key) ?? []), decoherence]);
    return key === undefined;
  });
  const jumps = [...joined.values()].map((members) =>
    members.map(({ jumps: [[{ levels }]], rate }) => ({
      levels,
      amplitude: signOf(levels) * Math.sqrt(rate.value as number),
    })),
  );
  return [...separate, { jumps, rate: { label: "emission", value: 1 } }];
}
