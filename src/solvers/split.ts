import { listSome, showPair } from "../embedding/problem.js";
import { RydkitError } from "../errors.js";
import { chooseFlips, flipped } from "./flips.js";
import { type Bits, COST_TOLERANCE, components, type Problem, pairsOf, restricted } from "./problem.js";

export type NegativeCouplings = "encode" | "refuse" | "ignore";

/** Variables that share one register. Each gains something by being 1, beside some values of the others. */
export interface Piece {
  readonly members: readonly number[];
  readonly problem: Problem;
}

export interface Split {
  readonly pieces: readonly Piece[];
  /** 1 where a piece's 1 stands for x = 0. */
  readonly flips: Bits;
  /** The values of the variables that are in no piece. */
  readonly settled: Bits;
  /** Set when negative couplings were left out, and says which. */
  readonly warning?: string;
}

/**
 * Turns a problem into a piece for each connected component, and settles the variables that have no part in one.
 * With `isWhole` there is one piece, which is never empty.
 */
export function split(original: Problem, negativeCouplings: NegativeCouplings, isWhole = false): Split {
  const flips = chooseFlips(original);
  const turned = flipped(original, flips);
  const negatives = (negativeCouplings === "encode" ? [] : pairsOf(turned))
    .filter(([, , coupling]) => coupling < 0)
    .map(([i, j]) => [turned.ids[i], turned.ids[j]]);
  const named = listSome(negatives, showPair);
  if (negatives.length > 0 && negativeCouplings === "refuse") {
    throw new RydkitError(
      "unsupported",
      `Atoms only repel, and no flipping of variables makes every coupling positive: ${named} would stay negative. Leave negativeCouplings out to carry those on wires, or set it to "ignore" to run without them.`,
      { pairs: negatives },
    );
  }
  const links = turned.links.map((row) =>
    row.filter(({ coupling }) => coupling > 0 || negatives.length === 0),
  );
  const problem = { ...turned, links };
  const gains = canGain(problem, original);
  const groups = components(problem, (from, { to }) => gains[from] && gains[to]);
  const lists = isWhole
    ? [[...gains.keys()].filter((i) => gains[i])]
    : groups.filter(({ length }) => length > 1);
  // Where all zeros is best, one atom says so of the first variable.
  const isEmpty = isWhole && lists[0].length === 0;
  const settled = flips.map((flip, i) => flip ^ Number(gains[i]));
  if (isEmpty) flips[0] ^= 1;
  return {
    pieces: isEmpty
      ? [{ members: [0], problem: { ...restricted(problem, [0]), linear: [-1] } }]
      : lists.map((members) => ({ members, problem: restricted(problem, members) })),
    flips,
    settled,
    ...(negatives.length > 0 && {
      warning: `the atoms leave out the couplings of ${named}, which no flipping of variables makes positive`,
    }),
  };
}

/** A variable that gains nothing, even with all that attracts it, is 0 in some optimum. */
function canGain({ linear, links }: Problem, original: Problem): boolean[] {
  const gains = linear.map(() => true);
  const pending = [...linear.keys()];
  for (const i of pending) {
    const attracting = links[i].filter(({ to, coupling }) => coupling < 0 && gains[to]);
    const least = attracting.reduce((sum, { coupling }) => sum + coupling, linear[i]);
    if (!gains[i] || least < -COST_TOLERANCE * Math.abs(original.linear[i])) continue;
    gains[i] = false;
    for (const { to } of attracting) pending.push(to);
  }
  return gains;
}

/** Weights that agree to the six decimals of a detuning map are equal. */
export function needsDetuningMap(weights: readonly number[]): boolean {
  return weights.some((weight) => Math.abs(weight / weights[0] - 1) > 1e-6);
}
