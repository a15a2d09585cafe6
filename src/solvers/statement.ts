import type { Point } from "../graphs/geometry.js";
import type { EncodingDocument } from "./encoding.js";
import { type Bits, type Problem, problemOf } from "./problem.js";

export const PROBLEM_KINDS = ["mis", "qubo", "max-cut"] as const;
export type ProblemKind = (typeof PROBLEM_KINDS)[number];

/** A problem in its user's own numbers, as an encoding stores it. */
export type Terms = EncodingDocument["problem"];

/** A user's problem, in the solvers' form and in its own. */
export interface Statement {
  readonly terms: Terms;
  readonly problem: Problem;
  readonly coords?: ReadonlyMap<string, Point>;
  readonly warnings: readonly string[];
}

export function stated(
  terms: Terms,
  warnings: readonly (string | false)[] = [],
  coords?: Statement["coords"],
): Statement {
  return {
    terms,
    problem: minimised(terms),
    coords,
    warnings: warnings.filter((warning) => warning !== false),
  };
}

/** From the user's numbers and not from the solvers' form, so that it checks the answers. Null for an invalid one. */
export function valueAt({ kind, diagonal, pairs, offset = 0, isSpin }: Terms, bits: Bits): number | null {
  if (kind === "max-cut") return pairs.reduce((sum, [i, j, weight]) => sum + (bits[i] ^ bits[j]) * weight, 0);
  const x = Array.from(bits, (bit) => (isSpin ? 2 * bit - 1 : bit));
  const own = diagonal.reduce((sum, weight, i) => sum + weight * x[i], 0);
  if (kind === "mis") return pairs.some(([i, j]) => bits[i] && bits[j]) ? null : own;
  return pairs.reduce((sum, [i, j, cost]) => sum + cost * x[i] * x[j], own) + offset;
}

function minimised({ kind, ids, diagonal, pairs, isSpin }: Terms): Problem {
  if (kind === "mis") {
    const penalty = 2 * Math.max(...diagonal.map(Math.abs)) || 1;
    const linear = diagonal.map((weight) => -weight);
    return problemOf(
      ids,
      linear,
      pairs.map(([i, j]) => [i, j, penalty]),
      true,
    );
  }
  // A cut edge gains w (x + x′ − 2 x x′). With s = 2x − 1, h s is 2h x, and J s s′ is 4J x x′ − 2J (x + x′).
  const [factor, share] = kind === "max-cut" ? [2, 1] : isSpin ? [4, 2] : [1, 0];
  const linear = ids.map((_, i) => (kind === "max-cut" ? 0 : (isSpin ? 2 : 1) * diagonal[i]));
  for (const [i, j, weight] of pairs) for (const end of [i, j]) linear[end] -= share * weight;
  return problemOf(
    ids,
    linear,
    pairs.map(([i, j, weight]) => [i, j, factor * weight]),
    false,
  );
}
