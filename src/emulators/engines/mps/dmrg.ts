// The lowest levels of a chain, by two-site DMRG (White, Phys. Rev. B 48, 10345). All the states share
// every site but the one being worked on, so they stay orthogonal, and degenerate ones are found together.

import { RydkitError } from "../../../errors.js";
import type { AsyncOptions } from "../../../input/options.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, Truncation } from "../../../numerics/linear-algebra/dense-arena.js";
import { runStepsAsync } from "../../../numerics/steps.js";
import { workspaceLimitBytes } from "../../../numerics/wasm/memory-limit.js";
import { QuantumState } from "../../model/quantum-state.js";
import { type AtomSystem, atomHamiltonian } from "../../model/system.js";
import type { EngineState } from "../engine.js";
import { instructionSetFor } from "../kernels.js";
import { openArena, Pacer } from "./arena.js";
import type { Chain } from "./chain.js";
import { compressCouplings } from "./couplings.js";
import { interactionRate } from "./drive-steps.js";
import { Expectations, projector, squaredEnergy } from "./expectations.js";
import { SharedStates } from "./shared-states.js";
import { orderSites, siteEnergies } from "./site-order.js";
import { checkIsing, DEFAULT_MAX_BOND } from "./sizing.js";
import type { ChainHamiltonian } from "./sweep.js";
import { chainView } from "./view.js";
import type { MpsExports } from "./window.js";

export const MAX_DMRG_LEVELS = 16;

/**
 * Without a drive, no change of two atoms may lead to a lower state, and a search gets stuck. So the first
 * sweeps have at least these shares of the strongest one-atom energy as a drive, and follow some more states.
 */
const ANNEALING = [0.5, 0.25, 0.1, 0.03, 0.01, 0];
const SPARE_STATES = 2;
const FIRST_PRECISION = 1e-3;
const FINEST_PRECISION = 1e-11;
const MAX_SWEEPS = 60;
/** The sweeps end when this many in a row leave the residual above this share of its best. */
const PATIENCE = 4;
const PROGRESS_SHARE = 0.9;
/** A residual this many times what the truncations explain calls for more sweeps, not for finer ones. */
const UNSETTLED = 3;
/** Of the tolerance: the couplings that are dropped at one cut. */
const COUPLING_SHARE = 1e-4;
/** With more strong couplings across a cut, the register is no chain. */
const MAX_CHAIN_CUT = 2.5;

export interface DmrgOptions extends AsyncOptions {
  /** The residual to reach, in rad/µs. */
  readonly tolerance: number;
  readonly maxBond?: number;
}

export interface DmrgLevel {
  /** In rad/µs, as is the residual ‖Hψ − Eψ‖. */
  readonly energy: number;
  readonly residual: number;
  /** Its `toState` is a matrix product, which a run of any size takes as its initial state. */
  view(): EngineState;
}

export interface DmrgLevels {
  /** Rising. Their views hold until `close`. */
  readonly levels: readonly DmrgLevel[];
  readonly warnings: readonly string[];
  close(): void;
}

/** Of the sample that holds at the time. `count` is at most the number of basis states. */
export async function lowestLevels(
  system: AtomSystem,
  timeNs: number,
  count: number,
  options: DmrgOptions,
): Promise<DmrgLevels> {
  checkIsing(system);
  if (count > MAX_DMRG_LEVELS) {
    const message = `The mps engine finds up to ${MAX_DMRG_LEVELS} levels at a time, and ${count} are needed.`;
    throw new RydkitError("limit-exceeded", message, { count, limit: MAX_DMRG_LEVELS });
  }
  const arena = openArena(instructionSetFor({}) ?? "wasm", 1, workspaceLimitBytes());
  const close = (): void => arena.workspace.close();
  try {
    return { ...(await search(arena, system, timeNs, count, options)), close };
  } catch (error) {
    close();
    throw error;
  }
}

async function search(
  arena: DenseArena<MpsExports>,
  system: AtomSystem,
  timeNs: number,
  count: number,
  { tolerance, maxBond = DEFAULT_MAX_BOND, signal, onProgress }: DmrgOptions,
): Promise<Omit<DmrgLevels, "close">> {
  const own = system.atoms.map((_, atom) => atomHamiltonian(system, atom, timeNs));
  const oneAtom = own.reduce((top, matrix) => Math.max(top, matrix.frobeniusNorm()), 0);
  const scale = oneAtom || 1000 * interactionRate(system) || 1;
  const { atoms: order, cuts } = orderSites(system, scale);
  const exact: ChainHamiltonian = {
    hamiltonians: order.map((atom) => own[atom]),
    couplings: compressCouplings(arena, siteEnergies(system, order), COUPLING_SHARE * tolerance),
    isingLevel: system.isingLevel,
  };
  const targets = Math.min(count + SPARE_STATES, system.levels.length ** order.length);
  const states = new SharedStates(
    arena,
    system.levels.length,
    order.length,
    targets,
    scale,
    new Pacer(signal),
  );
  const truncationAt = (precision: number): Truncation => ({ weight: precision ** 2, maxRank: maxBond });
  for (const [stage, share] of ANNEALING.entries()) {
    const hamiltonians = exact.hamiltonians.map((matrix) => withDriveOf(matrix, (share * scale) / 2));
    const isRepeat = stage > 1 && hamiltonians.every((matrix, at) => matrix === exact.hamiltonians[at]);
    await states.sweep({ ...exact, hamiltonians }, truncationAt(FIRST_PRECISION));
    onProgress?.((0.3 * (stage + 1)) / ANNEALING.length);
    if (isRepeat) break;
  }
  states.keep(count);

  let found: { chain: Chain; energy: number; residual: number }[] = [];
  const stiffness = (scale + 1000 * interactionRate(system)) * Math.sqrt(order.length);
  let [precision, best, worst] = [FIRST_PRECISION, Infinity, Infinity];
  for (let sweeps = 0, idle = 0; sweeps < MAX_SWEEPS && idle < PATIENCE && worst > tolerance; sweeps++) {
    // A residual is about the discarded norm times the energies, unless the sweeps have yet to settle.
    const reached = precision * stiffness;
    if (worst < UNSETTLED * reached || idle > 0 || sweeps === 0)
      precision = Math.max(
        FINEST_PRECISION,
        precision * Math.min(0.5, Math.max(0.03, (0.5 * tolerance) / worst)),
      );
    const energies = await states.sweep(exact, truncationAt(precision));
    for (const { chain } of found) chain.release();
    found = [];
    for (const [level, chain] of states.chains().entries())
      found.push({ chain, ...(await measure(chain, exact, energies[level], signal)) });
    worst = Math.max(...found.map(({ residual }) => residual));
    idle = worst > PROGRESS_SHARE * best ? idle + 1 : 0;
    best = Math.min(best, worst);
    onProgress?.(
      0.3 + 0.7 * Math.min(1, Math.max(0, Math.log(scale / best) / Math.log(scale / tolerance) || 0)),
    );
  }

  const levels = found
    .sort((a, b) => a.energy - b.energy)
    .map(({ chain, energy, residual }): DmrgLevel => {
      const expectations = new Expectations(chain);
      const view = (): EngineState => ({
        ...chainView(chain, expectations, system, { order, precision }, signal),
        toState: async () =>
          new QuantumState("vector", system.levels, order.length, {
            order,
            sites: chain.sites.map((site) => arena.load(site)),
          }),
      });
      return { energy, residual, view };
    });
  const isCapped = found.some(({ chain }) => chain.largestBond >= maxBond);
  const warnings = [
    worst > tolerance &&
      `At some times the residuals stay above the tolerance of ${tolerance}${isCapped ? `, since the largest bond, ${maxBond}, is too small` : ""}.`,
    cuts.some((cut) => cut > MAX_CHAIN_CUT) &&
      "The register is not a chain, so DMRG may have missed lower levels. Each energy is an upper bound, and lies within its residual of some level.",
  ];
  return { levels, warnings: warnings.filter((warning) => warning !== false) };
}

/** The same matrix if it already couples each level to the first that strongly. */
function withDriveOf(matrix: ComplexMatrix, least: number): ComplexMatrix {
  let driven = matrix;
  for (let level = 1; level < matrix.rows; level++) {
    const { re, im } = matrix.get(0, level);
    if (Math.hypot(re, im) >= least) continue;
    const angle = Math.atan2(im, re);
    driven = driven.scale(1);
    driven.set(0, level, { re: least * Math.cos(angle), im: least * Math.sin(angle) });
    driven.set(level, 0, { re: least * Math.cos(angle), im: -least * Math.sin(angle) });
  }
  return driven;
}

/** With H less a guess of the energy, spread over the sites, ⟨H²⟩ − ⟨H⟩² does not cancel. */
async function measure(
  chain: Chain,
  { hamiltonians, couplings, isingLevel }: ChainHamiltonian,
  guess: number,
  signal: AbortSignal | undefined,
): Promise<{ energy: number; residual: number }> {
  const identity = ComplexMatrix.identity(chain.levelCount);
  const shifted = hamiltonians.map((matrix) => matrix.add(identity, -guess / hamiltonians.length));
  const { mean, square, noise } = await runStepsAsync(
    squaredEnergy(chain, shifted, couplings.directions[0].sites, projector(chain.levelCount, isingLevel)),
    { signal },
  );
  // What the couplings dropped shifts the energies by up to twice their spread.
  return {
    energy: guess + mean,
    residual: Math.sqrt(Math.max(0, square - mean ** 2) + noise) + 2 * couplings.dropped.state,
  };
}
