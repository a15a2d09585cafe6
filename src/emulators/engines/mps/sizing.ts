// What a job will take: the settings of its cut, and its memory, time and error.

import { RydkitError } from "../../../errors.js";
import { outOfMemory } from "../../../numerics/wasm/memory-limit.js";
import { findPieces } from "../../stepping/pieces.js";
import type { Cost, EngineJob } from "../engine.js";
import { planStretches } from "./drive-steps.js";
import { Forecast } from "./forecast.js";
import { orderSites } from "./site-order.js";

const DEFAULT_PRECISION = 1e-5;
const DEFAULT_MAX_BOND = 256;
/** Rounding hides smaller singular values. */
const FINEST_PRECISION = 1e-13;
/** From this precision on, the rounding of single precision is far below what a truncation discards. */
const SINGLE_PRECISION = 1e-6;
const WORKSPACE_BYTES = 2 ** 23;
/** A Krylov basis and the work space of an SVD, in tensors of two sites. */
const WINDOW_TENSORS = 40;

export interface MpsSizing extends Cost {
  /** The atom at each site. */
  readonly order: readonly number[];
  readonly precision: number;
  readonly maxBond: number;
  /** In rad/µs: weaker couplings across a cut are dropped. */
  readonly couplingFloor: number;
}

export function sizeMps(job: EngineJob): MpsSizing {
  const { system, outputTimesNs, tolerance, trajectories, maxMemoryBytes } = job;
  if (system.interactions.some(({ exchange }) => exchange))
    throw new RydkitError(
      "unsupported",
      "The mps engine does not run XY mode; the state-vector engine does.",
    );
  if (system.initialState?.kind === "density-matrix")
    throw new RydkitError("unsupported", "A mixed initial state needs the density-matrix engine.");
  const [count, levelCount] = [system.atoms.length, system.levels.length];
  const precision = Math.max(job.precision ?? DEFAULT_PRECISION, FINEST_PRECISION);
  const pieces = findPieces(system, outputTimesNs, 0);
  const rabi = pieces.reduce((top, piece) => Math.max(top, piece.rabi), 0) || 1 / system.durationNs;
  const area = pieces.reduce((sum, piece) => sum + piece.rabi * (piece.endNs - piece.startNs), 0);
  const { atoms: order, cuts } = orderSites(system, 1000 * rabi);
  const forecast = new Forecast(
    system,
    planStretches(system, outputTimesNs, tolerance),
    cuts,
    precision,
    rabi,
  );

  const needed = forecast.finalBonds.map(Math.ceil);
  const sumOverBonds = (cap: number, part: (bond: number, channels: number) => number): number =>
    needed.reduce((sum, bond, at) => sum + part(Math.min(bond, cap), Math.ceil(3 + 2 * cuts[at])), 0);
  const largest = Math.max(1, ...needed);
  // Two states and one set of environments. Sizes are rounded up to powers of two, hence the 2.
  const bytesAt = (cap: number): number =>
    WORKSPACE_BYTES +
    2 * 16 * sumOverBonds(cap, (bond, own) => bond ** 2 * (2 * levelCount + own + 2)) +
    2 * 16 * WINDOW_TENSORS * (levelCount * Math.min(largest, cap)) ** 2;
  let maxBond = job.maxBond ?? DEFAULT_MAX_BOND;
  while (job.maxBond === undefined && maxBond > 1 && bytesAt(maxBond) > maxMemoryBytes) maxBond >>= 1;
  if (bytesAt(maxBond) > maxMemoryBytes) {
    const what = `A matrix product state of ${count} atoms with bonds up to ${Math.min(largest, maxBond)}`;
    throw outOfMemory(what, bytesAt(maxBond), maxMemoryBytes, "Lower the largest bond.");
  }

  const { seconds, cutError } = forecast.at(maxBond);
  const allowsSingle = precision >= SINGLE_PRECISION && tolerance >= 10 * SINGLE_PRECISION;
  return {
    numberType: allowsSingle && job.numberType !== "float64" ? "float32" : "float64",
    order,
    precision,
    maxBond,
    couplingFloor: (precision * (area + 10) * 1000) / system.durationNs,
    memoryBytes: bytesAt(maxBond),
    seconds: trajectories * seconds,
    cutError,
  };
}
