// The spread of n trajectories says nothing of an event that few or none of them met. So under weak noise,
// a few more trajectories each meet one such event by force. They stay out of the mean, and only measure
// the size d of an event's effect. With k events seen, the variance k·d²/n² then becomes (k + 4)·d²/n²,
// as in Wilson's interval, which keeps 95% of means within two standard errors at any k.

import type { Random } from "../../numerics/random.js";
import type { AtomSystem } from "../model/system.js";
import { type CandidateJump, expectedCandidateJumps, highestRate } from "../noise/jumps.js";

const MAX_SCOUTS = 8;
const TRAJECTORIES_PER_SCOUT = 8;
/** In a whole run. Most candidates are not taken, so it needs more of them to show their spread. */
const PLENTY_OF_CANDIDATES = 200;
const PLENTY_OF_ABSENCES = 30;
/** A forced jump still needs this share of its highest rate: normalising a smaller remainder magnifies its error. */
const LEAST_RATE_SHARE = 0.01;

/** An atom that was not prepared, or a jump. */
export interface RareEvent {
  readonly absentAtom?: number;
  readonly candidates: readonly CandidateJump[];
}

export interface Scouts {
  readonly count: number;
  /** The events that the standard error allows for beyond those seen: 2, or as many as are expected. */
  readonly unseenEvents: number;
  eventOf(scout: number, random: Random): RareEvent;
}

/** `system` has the jump operators that the trajectories follow. Nothing if no event is rare. */
export function scoutsFor(
  system: AtomSystem,
  statePrepError: number,
  trajectories: number,
): Scouts | undefined {
  const atomCount = system.atoms.length;
  const absences = trajectories * atomCount * statePrepError;
  const jumps = system.jumpOperators.map((operator) => ({
    operator,
    expected: trajectories * expectedCandidateJumps({ ...system, jumpOperators: [operator] }),
  }));
  const kinds = [
    ...jumps.filter(({ expected }) => expected < PLENTY_OF_CANDIDATES),
    ...(absences < PLENTY_OF_ABSENCES ? [{ operator: undefined, expected: absences }] : []),
  ].filter(({ expected }) => expected > 0);
  if (kinds.length === 0 || trajectories < 2) return undefined;
  const rounds = Math.ceil(Math.min(MAX_SCOUTS, trajectories / TRAJECTORIES_PER_SCOUT) / kinds.length);
  return {
    count: rounds * kinds.length,
    unseenEvents: Math.min(
      2,
      kinds.reduce((sum, { expected }) => sum + expected, 0),
    ),
    eventOf(scout, random) {
      const { operator } = kinds[scout % kinds.length];
      const atom = random.integer(atomCount);
      if (!operator) return { absentAtom: atom, candidates: [] };
      const timeNs = (system.durationNs * (Math.floor(scout / kinds.length) + 0.5)) / rounds;
      return {
        candidates: [{ timeNs, atom, operator, threshold: LEAST_RATE_SHARE * highestRate(operator) }],
      };
    },
  };
}
