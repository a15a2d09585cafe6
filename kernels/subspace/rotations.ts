// Real rotations of the pairs of states that differ in one site. The drive's phase is in the diagonal.
// Each is three shears, since a cosine just under 1 would round floats with a bias.

import { Turn } from "./job";

function rotate<T>(lower: usize, upper: usize, tangent: v128, sine: v128, isHalf: bool): void {
  const a = isHalf ? v128.load64_zero(lower) : load<v128>(lower);
  const b = isHalf ? v128.load64_zero(upper) : load<v128>(upper);
  const sheared = v128.sub<T>(a, v128.mul<T>(b, tangent));
  const second = v128.add<T>(b, v128.mul<T>(sheared, sine));
  const first = v128.sub<T>(sheared, v128.mul<T>(second, tangent));
  if (isHalf) {
    v128.store64_lane(lower, first, 0);
    v128.store64_lane(upper, second, 0);
  } else {
    store<v128>(lower, first);
    store<v128>(upper, second);
  }
}

/** Returns the next list. Runs of one width make a loop without branches, whatever the shape. */
function rotateRuns<T>(
  lower: usize,
  upper: usize,
  list: usize,
  width: i32,
  tangent: v128,
  sine: v128,
): usize {
  const bytes = 2 * sizeof<T>() * width;
  const end = list + 4 + 4 * <usize>load<i32>(list);
  for (let run = list + 4; run < end; run += 4) {
    const a = lower + 2 * sizeof<T>() * load<u16>(run, 0);
    const b = upper + 2 * sizeof<T>() * load<u16>(run, 2);
    inline.always(rotate<T>(a, b, tangent, sine, bytes < 16));
    if (bytes < 32) continue;
    inline.always(rotate<T>(a + 16, b + 16, tangent, sine, false));
    if (bytes < 64) continue;
    inline.always(rotate<T>(a + 32, b + 32, tangent, sine, false));
    inline.always(rotate<T>(a + 48, b + 48, tangent, sine, false));
    if (bytes < 128) continue;
    inline.always(rotate<T>(a + 64, b + 64, tangent, sine, false));
    inline.always(rotate<T>(a + 80, b + 80, tangent, sine, false));
    inline.always(rotate<T>(a + 96, b + 96, tangent, sine, false));
    inline.always(rotate<T>(a + 112, b + 112, tangent, sine, false));
  }
  return end;
}

export function rotatePairs<T>(lower: usize, upper: usize, pairs: usize, turn: Turn): void {
  const tangent = v128.splat<T>(<T>turn.tangent);
  const sine = v128.splat<T>(<T>turn.sine);
  let list = inline.always(rotateRuns<T>(lower, upper, pairs, 8, tangent, sine));
  list = inline.always(rotateRuns<T>(lower, upper, list, 4, tangent, sine));
  list = inline.always(rotateRuns<T>(lower, upper, list, 2, tangent, sine));
  inline.always(rotateRuns<T>(lower, upper, list, 1, tangent, sine));
}
