import type { Device } from "../devices/device.js";
import { RydkitError } from "../errors.js";
import { refuse } from "../input/refuse.js";

/** Every embedder works on all pairs. */
const MAX_NODES = 2000;

export function checkNodeCount(count: number): void {
  if (count === 0) refuse("The graph to embed has no nodes.");
  if (count <= MAX_NODES) return;
  throw new RydkitError("limit-exceeded", `Too many nodes to embed: ${count}; the limit is ${MAX_NODES}.`, {
    count,
    limit: MAX_NODES,
  });
}

/** The largest radius over the smallest distance that a layout may have. Refuses what cannot fit at all. */
export function allowedRatio(count: number, device?: Device, maxMinDistRatio = Infinity): number {
  const maxAtoms = device?.maxAtomNum ?? Infinity;
  if (count > maxAtoms) {
    throw new RydkitError(
      "embedding-failed",
      `There are ${count} nodes, but ${device?.name} holds at most ${maxAtoms} atoms. Split the problem, or choose a larger device.`,
      { nodes: count, maxAtoms },
    );
  }
  const ratio = Math.min(
    maxMinDistRatio,
    (device?.maxRadialDistance ?? Infinity) / (device?.minAtomDistance ?? 0),
  );
  // Oler's bound on the points at least 1 apart in a disc.
  const room = Math.floor((2 / Math.sqrt(3)) * Math.PI * ratio ** 2 + Math.PI * ratio + 1);
  if (count <= room) return ratio;
  throw new RydkitError(
    "embedding-failed",
    `${count} atoms cannot lie within ${ratio} times their smallest distance of the centre: no more than ${room} can. Use fewer nodes, or allow a larger ratio.`,
    { nodes: count, maxMinDistRatio: ratio, maxAtoms: room },
  );
}
