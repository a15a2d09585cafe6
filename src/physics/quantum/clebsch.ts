import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { checkArity } from "./arguments.js";
import { spinLevels } from "./operators.js";

const MAX_SPIN = 500;
/** The square is an exact fraction, of which this many binary places are kept. */
const PLACES = 1000;

function binomial(n: number, k: number): bigint {
  let value = k < 0 || k > n ? 0n : 1n;
  for (let at = 1; at <= k; at++) value = (value * BigInt(n - k + at)) / BigInt(at);
  return value;
}

/** The Clebsch–Gordan coefficient ⟨j1 m1; j2 m2 | j3 m3⟩ with Condon and Shortley's sign, for spins up to 500. */
export function clebsch(j1: number, j2: number, j3: number, m1: number, m2: number, m3: number): number {
  checkArity("clebsch", arguments, 6);
  const spins = [j1, j2, j3];
  const projections = [m1, m2, m3];
  for (const [k, j] of spins.entries()) {
    spinLevels(j);
    checkLimit(j, MAX_SPIN, "A spin");
    if (typeof projections[k] !== "number" || !Number.isInteger(j - projections[k]))
      refuse(`m${k + 1} must differ from ${j} by a whole number, got ${showValue(projections[k])}.`);
  }
  const [a, b, c] = [j1 + j2 - j3, j1 - j2 + j3, j2 + j3 - j1];
  const isOutside = spins.some((j, k) => Math.abs(projections[k]) > j);
  if (m1 + m2 !== m3 || Math.min(a, b, c) < 0 || isOutside) return 0;
  // Racah's sum, in whole numbers because its terms nearly cancel.
  let sum = 0n;
  for (let k = 0; k <= a; k++)
    sum += (k % 2 ? -1n : 1n) * binomial(a, k) * binomial(b, j1 - m1 - k) * binomial(c, j2 + m2 - k);
  const above = sum * sum * binomial(2 * j1, a) * binomial(2 * j2, a);
  const below = spins.reduce(
    (product, j, k) => product * binomial(2 * j, j - projections[k]),
    binomial(j1 + j2 + j3 + 1, a),
  );
  const size = Math.sqrt(Number((above << BigInt(PLACES)) / below) / 2 ** PLACES);
  return sum < 0n ? -size : size;
}
