// What a job will take: the settings of its cut, and its memory, time and error.

import { RydkitError } from "../../../errors.js";
import { outOfMemory } from "../../../numerics/wasm/memory-limit.js";
import type { AtomSystem } from "../../model/system.js";
import { findPieces } from "../../stepping/pieces.js";
import type { Cost, EngineJob } from "../engine.js";
import { instructionSetFor, type KernelName, type NumberType } from "../kernels.js";
import { DRIVE_SHARE, planStretches } from "./drive-steps.js";
import { Forecast } from "./forecast.js";
import { orderSites } from "./site-order.js";

const DEFAULT_PRECISION = 1e-5;
export const DEFAULT_MAX_BOND = 256;
/** Rounding hides smaller singular values. */
const FINEST_PRECISION = 1e-13;
/** From this precision on, the rounding of single precision is far below what a truncation discards. */
const SINGLE_PRECISION = 1e-6;
/** Over the whole run, what is dropped at one cut may turn the state by this share of the precision. */
const COUPLING_SHARE = 0.3;
/**
 * Steps need not be far more accurate than truncations. Their formula, which is some ten times too cautious for
 * many atoms, may pass the tolerance by this many precisions for each √atom, up to this many tolerances.
 */
const TRUNCATION_ALLOWANCE = 11;
const MAX_ALLOWANCE = 5;
const UNTRUNCATED_ATOMS = 4;
const WORKSPACE_BYTES = 2 ** 23;
/** A Krylov basis and the work space of an SVD, in tensors of two sites. */
const WINDOW_TENSORS = 40;

export interface MpsSizing extends Cost {
  readonly kernel: KernelName;
  /** Of the products with the Hamiltonian. The state is always in double precision. */
  readonly numberType: NumberType;
  /** The atom at each site. */
  readonly order: readonly number[];
  readonly precision: number;
  readonly maxBond: number;
  /** What the formula for the error of the steps may come to. */
  readonly driveTolerance: number;
  /** In rad/µs: weaker couplings across a cut are dropped. */
  readonly couplingFloor: number;
}

/** The cap of the coarse run that checks a run. */
export function coarseBond(maxBond: number): number {
  return Math.max(1, Math.floor((2 / 3) * maxBond));
}

export function checkIsing({ interactions }: AtomSystem): void {
  if (interactions.some(({ exchange }) => exchange))
    throw new RydkitError(
      "unsupported",
      "The mps engine does not run XY mode; the state-vector engine does.",
    );
}

export function sizeMps(job: EngineJob): MpsSizing {
  const { system, outputTimesNs, tolerance, trajectories, maxMemoryBytes } = job;
  checkIsing(system);
  if (system.initialState?.kind === "density-matrix")
    throw new RydkitError("unsupported", "A mixed initial state needs the density-matrix engine.");
  const [count, levelCount] = [system.atoms.length, system.levels.length];
  const precision = Math.max(job.precision ?? DEFAULT_PRECISION, FINEST_PRECISION);
  const pieces = findPieces(system, outputTimesNs, 0);
  const rabi = pieces.reduce((top, piece) => Math.max(top, piece.rabi), 0) || 1 / system.durationNs;
  const kernel = instructionSetFor(job) ?? "wasm";
  const allowsSingle = precision >= SINGLE_PRECISION && tolerance >= 10 * SINGLE_PRECISION;
  const numberType = allowsSingle && job.numberType !== "float64" ? "float32" : "float64";
  const truncation = TRUNCATION_ALLOWANCE * precision * Math.sqrt(Math.max(0, count - UNTRUNCATED_ATOMS));
  const driveTolerance = DRIVE_SHARE * tolerance + Math.min(truncation, MAX_ALLOWANCE * tolerance);
  const { atoms: order, cuts } = orderSites(system, 1000 * rabi);
  const forecast = new Forecast(
    system,
    planStretches(system, outputTimesNs, driveTolerance),
    cuts,
    precision,
    rabi,
  );

  const needed = forecast.finalBonds.map(Math.ceil);
  const sumOverBonds = (cap: number, part: (bond: number, channels: number) => number): number =>
    needed.reduce((sum, bond, at) => sum + part(Math.min(bond, cap), Math.ceil(3 + 2 * cuts[at])), 0);
  const largest = Math.max(1, ...needed);
  // Three states and one set of environments. Sizes are rounded up to powers of two, hence the 2.
  const bytesAt = (cap: number): number =>
    WORKSPACE_BYTES +
    2 * 16 * sumOverBonds(cap, (bond, own) => bond ** 2 * (3 * levelCount + own + 2)) +
    2 * 16 * WINDOW_TENSORS * (levelCount * Math.min(largest, cap)) ** 2;
  let maxBond = job.maxBond ?? DEFAULT_MAX_BOND;
  while (job.maxBond === undefined && maxBond > 1 && bytesAt(maxBond) > maxMemoryBytes) maxBond >>= 1;
  if (bytesAt(maxBond) > maxMemoryBytes) {
    const what = `A matrix product state of ${count} atoms with bonds up to ${Math.min(largest, maxBond)}`;
    throw outOfMemory(what, bytesAt(maxBond), maxMemoryBytes, "Lower the largest bond.");
  }

  const { seconds, cutError } = forecast.at(maxBond, kernel, numberType);
  return {
    kernel,
    numberType,
    order,
    precision,
    maxBond,
    driveTolerance,
    couplingFloor: (COUPLING_SHARE * precision * 1000) / system.durationNs,
    memoryBytes: bytesAt(maxBond),
    seconds: trajectories * seconds,
    cutError,
  };
}
