// The angular part of a dipole matrix element between states |l s j m⟩ of one electron, squared.
// These closed forms serve the sums over hundreds of levels; sublevels.ts has the signs.
import type { AtomicState } from "./state.js";

/** |⟨to|r|from⟩|² over the radial integral squared, summed over the final sublevels. 0 if forbidden. */
export function levelStrength({ l, j }: AtomicState, to: AtomicState): number {
  if (Math.abs(l - to.l) !== 1 || Math.abs(j - to.j) > 1) return 0;
  // ⟨j ½; 1 0 | j′ ½⟩²
  if (to.j === j) return 1 / (4 * j * (j + 1));
  return to.j > j ? (2 * j + 3) / (4 * (j + 1)) : (2 * j - 1) / (4 * j);
}
