import type { AtomSystem } from "../../model/system.js";
import { drift } from "../../noise/jumps.js";
import type { SplitSystem } from "../../stepping/split-system.js";
import { largestTerms } from "../../stepping/stiff-pairs.js";
import type { Edge } from "./diagram.js";

/**
 * The system as the planner should see it. The blockaded pairs never act, so they set no pace. But the
 * drive is split from the detuning and from its neighbours' drives, so it stands on the unused diagonal.
 */
export function splitOf(system: AtomSystem, edges: readonly Edge[]): SplitSystem {
  const count = system.atoms.length;
  const coupling = largestTerms(system, true);
  const pairs = system.interactions.map(({ startNs, ising }) => {
    const kept = ising.slice();
    for (const [first, second] of edges) kept[first * count + second] = kept[second * count + first] = 0;
    for (let atom = 0; atom < count; atom++) kept[atom * (count + 1)] = coupling;
    return { startNs, ising: kept };
  });
  const loss = drift(system);
  return { system, pairs, isDensity: false, isQubits: true, decay: loss.get(0, 0).re - loss.get(1, 1).re };
}
