import { Random } from "../numerics/random.js";
import { repair } from "./classical.js";
import type { Outcome } from "./conclude.js";
import { type Bits, conditioned, costOf, isLower, type Problem, scatter, toBits } from "./problem.js";
import { lifted, type Reduction } from "./reductions.js";
import { split } from "./split.js";
import { type Counts, merged } from "./way-back.js";

/** The search ends after this many pieces in all, or after `PATIENCE` for each variable in a row that bring nothing. */
export const [MAX_PIECES, PATIENCE] = [300, 3];
/** After this many pieces that leave the current answer's cost alone, some of its bits are drawn afresh. */
const [STALE_PIECES, SHAKEN_SHARE] = [6, 0.4];

/** Runs a problem on atoms. Nothing if it does not fit. */
export type PieceRunner = (piece: Problem, seed: number, done: number) => Promise<Outcome | undefined>;

/**
 * Large-neighbourhood search: it frees a connected patch of variables, holds the others at the current answer,
 * runs the patch on atoms, and takes the best repaired shot. Patches shrink until they fit.
 */
export async function solveByPieces(
  { kernel, eliminations }: Reduction,
  largest: number,
  seed: number,
  run: PieceRunner,
): Promise<Outcome> {
  const random = new Random(seed, 4);
  const live = [...kernel.ids.keys()].filter((i) => kernel.links[i].length > 0);
  // A variable without couplings needs no search.
  let current: Bits = Uint8Array.from(kernel.linear, (cost, i) =>
    Number(cost < 0 && kernel.links[i].length === 0),
  );
  const outcomes: (Outcome & { members: number[] })[] = [];
  const visits = new Uint32Array(current.length);
  const patience = PATIENCE * live.length;
  let [size, lowest, idle, stale] = [largest, Infinity, 0, 0];
  for (let tried = 0; tried < 4 * MAX_PIECES && outcomes.length < MAX_PIECES && idle < patience; tried++) {
    const start = random.shuffled(live).reduce((least, i) => (visits[i] < visits[least] ? i : least));
    const members = patchAround(kernel, start, current, Math.floor(size), random);
    const done = Math.max(idle / patience, outcomes.length / MAX_PIECES);
    const outcome = await run(conditioned(kernel, members, current), random.integer(2 ** 32), done);
    size = outcome ? Math.min(size + 0.25, largest) : Math.max(size - 1, 2);
    if (!outcome) continue;
    for (const i of members) visits[i]++;
    const piece = conditioned(kernel, members, current);
    const whole = (bits: Bits): Bits => {
      const all = current.slice();
      scatter(bits, members, all);
      return all;
    };
    const widened = (counts: Counts): Counts =>
      merged(
        Array.from(counts, ([bits, count]) => [lifted(whole(toBits(bits)), eliminations).join(""), count]),
      );
    const shots =
      outcome.counts.size > 0 ? Array.from(outcome.counts.keys(), toBits) : [outcome.wayBack.settled];
    const best = random
      .shuffled(shots)
      .map((bits) => repair(piece, bits))
      .reduce((one, other) => (isLower(costOf(piece, other), costOf(piece, one)) ? other : one));
    if (outcome.counts.size > 0)
      outcomes.push({
        ...outcome,
        members,
        counts: widened(outcome.counts),
        randomCounts: widened(outcome.randomCounts),
      });

    const [before, after] = [costOf(kernel, current), costOf(kernel, whole(best))];
    if (!isLower(before, after)) current = whole(best);
    stale = isLower(after, before) ? 0 : stale + 1;
    if (outcome.counts.size > 0) [lowest, idle] = isLower(after, lowest) ? [after, 0] : [lowest, idle + 1];
    if (stale < STALE_PIECES) continue;
    const shaken = patchAround(kernel, start, current, largest, random).filter(
      () => random.uniform() < SHAKEN_SHARE,
    );
    for (const i of shaken) {
      current[i] ^= 1;
      if (kernel.isConstrained && current[i]) for (const { to } of kernel.links[i]) current[to] = 0;
    }
    stale = 0;
  }
  const readouts = outcomes.flatMap(({ wayBack, members }) =>
    wayBack.readouts.map((list) =>
      list.map(({ variable, groups }) => ({ variable: members[variable], groups, isFlipped: false })),
    ),
  );
  return {
    counts: merged(outcomes.flatMap(({ counts }) => [...counts])),
    randomCounts: merged(outcomes.flatMap(({ randomCounts }) => [...randomCounts])),
    wayBack: { settled: repair(kernel, current), readouts, eliminations },
    isFaithful: outcomes.every(({ isFaithful }) => isFaithful),
    isDecomposed: true,
    device: [...new Set(outcomes.map(({ device }) => device))].sort().join(" and ") || "no device",
    seed,
    parts: outcomes.flatMap(({ parts }) => parts),
    warnings: outcomes.find(({ isFaithful }) => !isFaithful)?.warnings ?? [],
  };
}

/** Grows at random from `start`, until `size` of its variables are left for atoms to decide. */
function patchAround(problem: Problem, start: number, bits: Bits, size: number, random: Random): number[] {
  const members: number[] = [];
  const seen = new Set([start]);
  for (const border = [start]; border.length > 0 && members.length < 6 * size; ) {
    // A node that is in the set frees its neighbours, so those come first.
    const chosen = problem.isConstrained ? border.findIndex((i) => bits[i]) : -1;
    const [next] = border.splice(chosen >= 0 ? chosen : random.integer(border.length), 1);
    const { pieces } = split(conditioned(problem, [...members, next], bits), "encode");
    if (pieces.reduce((sum, piece) => sum + piece.members.length, 0) > size) break;
    members.push(next);
    for (const { to } of random.shuffled(problem.links[next])) {
      if (!seen.has(to)) border.push(to);
      seen.add(to);
    }
  }
  return members.sort((a, b) => a - b);
}
