// The memory and the work that a subspace takes, known from its diagram before anything is built.

import { EXTRAPOLATION_PACE, STEPS } from "../../stepping/extrapolation.js";
import type { Pace } from "../../stepping/integrator.js";
import type { Branch, Diagram } from "./diagram.js";

/** Each step sweeps the sites forwards and backwards. */
export const PACE: Pace = {
  sweepsPerStep: 2 * EXTRAPOLATION_PACE.sweepsPerStep,
  order: 4,
  roundingGain: EXTRAPOLATION_PACE.roundingGain,
  // A rotation moves an amplitude in two halves.
  swallowed: 1e-6,
  usualStepPhase: 3,
};
/** One for each copy, and one for the probe. */
export const QUEUES = STEPS.length + 1;
/** At most the kernel's MAX_BLOCK. */
const BLOCK_STATES = 2048;
/** The probe's lists of hops may hold this many runs for each state. */
export const RUNS_PER_STATE = 2;
/** Four copies, a weighted sum, the energies and the shifts; and the tree, the hops and an observable's work space. */
const LANE_STATE_BYTES = 5 * 16 + 8 + 4;
const SHARED_STATE_BYTES = 6 + 12 * RUNS_PER_STATE + 16;
export const STATE_BYTES = LANE_STATE_BYTES + SHARED_STATE_BYTES;
const LANE_BYTES = 2 ** 20;
const WORKSPACE_BYTES = 2 ** 22;

/** Roughly what one stage costs, in rotations of a pair of states. */
export function stageWork({ root, order }: Diagram): number {
  return root.excitations + 3 * root.size + 100 * order.length;
}

export function memoryBytes(diagram: Diagram, lanes: number): number {
  const stateBytes = lanes * LANE_STATE_BYTES + SHARED_STATE_BYTES;
  return WORKSPACE_BYTES + lanes * LANE_BYTES + diagram.root.size * stateBytes + tableBytes(diagram);
}

/** The block with no outer site excited is the largest. */
export function outerSitesOf(root: Branch): number {
  let branch = root;
  while (branch.size > BLOCK_STATES) branch = branch.off;
  return branch.site;
}

/** Roughly, from the diagram alone. */
function tableBytes({ root, order }: Diagram): number {
  const outerSites = outerSitesOf(root);
  const known = new Map<Branch, { blocks: number; links: number }>();
  let [shapeStates, shapeBytes] = [0, 0];
  const count = (branch: Branch): { blocks: number; links: number } => {
    let counts = known.get(branch);
    if (counts) return counts;
    if (branch.site >= outerSites) {
      counts = { blocks: 1, links: 0 };
      shapeStates += branch.size;
      shapeBytes += 4 * (branch.excitations + branch.size) + 84 * (order.length - outerSites);
    } else {
      const [off, on] = [count(branch.off), count(branch.on)];
      counts = { blocks: off.blocks + on.blocks, links: off.links + on.links + on.blocks };
    }
    known.set(branch, counts);
    return counts;
  };
  const { blocks, links } = count(root);
  return shapeBytes + 80 * blocks + 16 * links + 4 * Math.min(root.excitations, shapeStates * outerSites);
}
