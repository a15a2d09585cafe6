import type { EngineState } from "../../emulators/engines/engine.js";
import type { DmrgLevels } from "../../emulators/engines/mps/dmrg.js";
import { Basis } from "../../emulators/engines/subspace/basis.js";
import { chooseCut, DEFAULT_CUT_ERROR } from "../../emulators/engines/subspace/cut.js";
import type { Edge } from "../../emulators/engines/subspace/diagram.js";
import { subspaceEngine } from "../../emulators/engines/subspace/engine.js";
import type { InteractionOptions } from "../../emulators/model/interactions.js";
import { interactionFields } from "../../emulators/model/interactions.js";
import { type AtomSystem, interactionsAt } from "../../emulators/model/system.js";
import { Emulation } from "../../emulators/run/emulation.js";
import { type Runnable, sequenceBuilders } from "../../execution/programs.js";
import { type AsyncOptions, asyncFields } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  anyObject,
  type Checked,
  checkedLater,
  flag,
  oneOf,
  optional,
  positive,
  type Rule,
  withDefault,
} from "../../input/rules.js";
import { kernel } from "../../numerics/generated/subspace.js";
import { lowestEigenpairsAsync, vectorsHeld } from "../../numerics/linear-algebra/lowest-eigenpairs.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { outOfMemory, workspaceLimitBytes } from "../../numerics/wasm/memory-limit.js";
import { Workspace } from "../../numerics/wasm/workspace.js";
import type { BuildValues } from "../../sequence/file/sequence-file.js";
import type { Sequence } from "../../sequence/sequence.js";
import { type Hamiltonian, hasRealForm, qubitsAt, subspaceHamiltonians, wholeHamiltonian } from "./spaces.js";

export const LEVEL_ENGINES = ["state-vector", "subspace", "mps"] as const;

/** What `energyLevels` and `minimumGap` share. */
export interface LevelSearchOptions extends InteractionOptions, AsyncOptions {
  /** The values of a parametrized sequence's variables. */
  readonly variables?: BuildValues;
  /** Default: `auto`, which is the whole space if that fits, and else `mps`. The next two select their engines. */
  readonly engine?: "state-vector" | "subspace" | "mps" | "auto";
  /** For `subspace`: no two atoms within this many µm are both excited. Default: as for a run. */
  readonly blockadeRadiusUm?: number;
  /** For `mps`: the largest bond dimension. Default: 256. */
  readonly maxBond?: number;
  /** The largest residual ‖Hψ − Eψ‖, in rad/µs. Default: 1e-6, or 1e-3 for `mps`. */
  readonly tolerance?: number;
  /** Whether the atoms feel the drive through each channel's bandwidth. Default: false. */
  readonly modulation?: boolean;
}

export const searchFields = {
  variables: optional(anyObject as Rule<BuildValues>),
  engine: withDefault(oneOf("auto", ...LEVEL_ENGINES), "auto"),
  blockadeRadiusUm: optional(positive),
  maxBond: optional(checkedLater<number>()),
  tolerance: optional(positive),
  modulation: optional(flag),
  ...interactionFields,
  ...asyncFields,
};

export interface Eigenstate {
  /** In rad/µs, as are the next two. */
  readonly energy: number;
  readonly residual: number;
  /** Of the energy, with what a cut of the state space leaves out. Infinite where that cannot be told. */
  readonly errorEstimate: number;
  /** Holds until the next search. */
  view(): EngineState;
}

export interface LevelFinder {
  readonly sequence: Sequence;
  readonly emulation: Emulation;
  readonly engine: (typeof LEVEL_ENGINES)[number];
  /** How many levels there are. */
  readonly size: number;
  readonly tolerance: number;
  /** Of the searches so far. */
  readonly warnings: Set<string>;
  find(timeNs: number, count: number, onProgress?: (fraction: number) => void): Promise<Eigenstate[]>;
  close(): void;
}

/** Second-order shifts mix levels that lie close, which can move one by more than its own shift. */
const CUT_SAFETY = 2;
const DEFAULT_TOLERANCE = 1e-6;
/** Energies err by about its square over the interaction, and bonds grow as it falls. */
const DEFAULT_MPS_TOLERANCE = 1e-3;

export async function openFinder(
  program: Runnable,
  options: Checked<typeof searchFields>,
  count: number,
): Promise<LevelFinder> {
  const { variables, engine: asked, tolerance: allowed, onProgress: _, ...emulated } = options;
  const { blockadeRadiusUm, maxBond, signal } = options;
  if (Array.isArray(program)) refuse("Levels are found for one program at a time, not for a list.");
  const sequence = sequenceBuilders(program, variables)[0]();
  const emulation = new Emulation(sequence, emulated);
  const system = emulation.systems.ideal;
  const size = system.levels.length ** system.atoms.length;
  const neededBytes = vectorsHeld(count, 1) * size * (hasRealForm(system) ? 8 : 16);
  const fits = neededBytes <= workspaceLimitBytes();
  const needsMps = maxBond !== undefined || (!fits && !system.interactions[0].exchange);
  const engine =
    asked !== "auto"
      ? asked
      : blockadeRadiusUm !== undefined
        ? "subspace"
        : needsMps
          ? "mps"
          : "state-vector";
  for (const [option, owner] of [
    ["blockadeRadiusUm", "subspace"],
    ["maxBond", "mps"],
  ] as const) {
    if (engine !== owner && options[option] !== undefined)
      refuse(
        `The option ${option} is for the ${owner} engine, but the engine is ${engine}. Leave one of the two out.`,
      );
  }
  const tolerance = allowed ?? (engine === "mps" ? DEFAULT_MPS_TOLERANCE : DEFAULT_TOLERANCE);
  const shared = { sequence, emulation, engine, tolerance, warnings: new Set<string>() };
  const solve = solver(tolerance, signal);

  if (engine === "mps") {
    const { lowestLevels } = await import("../../emulators/engines/mps/dmrg.js");
    let last: DmrgLevels | undefined;
    const close = (): void => {
      last?.close();
      last = undefined;
    };
    const find: LevelFinder["find"] = async (timeNs, wanted, onProgress) => {
      close();
      last = await lowestLevels(system, timeNs, wanted, { tolerance, maxBond, signal, onProgress });
      for (const warning of last.warnings) shared.warnings.add(warning);
      return last.levels.map((level) => ({ ...level, errorEstimate: level.residual }));
    };
    return { ...shared, size, find, close };
  }

  if (engine === "state-vector") {
    if (!fits) {
      const what = `Finding ${count} levels of ${system.atoms.length} atoms in the whole space`;
      throw outOfMemory(what, neededBytes, workspaceLimitBytes(), "A blockade radius reaches further.");
    }
    const find: LevelFinder["find"] = (timeNs, ...rest) =>
      solve(wholeHamiltonian(system, timeNs, signal), ...rest);
    return { ...shared, size, find, close() {} };
  }

  const { diagram, edges } = chooseCut(emulation.jobOn(subspaceEngine, "requested"), {
    aim: DEFAULT_CUT_ERROR,
  });
  const workspace = Workspace.open(kernel);
  const basis = await runStepsAsync(Basis.list(workspace, diagram));
  const hamiltonianAt = subspaceHamiltonians(system, basis, edges, signal);
  return {
    ...shared,
    size: basis.size,
    async find(timeNs, ...rest) {
      return withCutErrors(await solve(hamiltonianAt(timeNs), ...rest), system, timeNs, edges);
    },
    close: () => workspace.close(),
  };
}

function solver(
  tolerance: number,
  signal: AbortSignal | undefined,
): (
  hamiltonian: Hamiltonian,
  count: number,
  onProgress?: (fraction: number) => void,
) => Promise<Eigenstate[]> {
  let start: Float64Array[] | undefined;
  return async ({ operator, viewOf }, count, onProgress) => {
    const options = { tolerance, start, signal, onProgress };
    const { values, vectors, residuals } = await lowestEigenpairsAsync(operator, count, options);
    start = vectors;
    return vectors.map((vector, level) => ({
      energy: values[level],
      residual: residuals[level],
      errorEstimate: residuals[level],
      view: () => viewOf(vector),
    }));
  };
}

/**
 * H leads out of the subspace with the weight w = ⟨H²⟩ − E², to states at least Δ = U − |δ| − 2Ω − (E − E₀)
 * above E, for the weakest pair that is cut. That lowers E by at most w/Δ.
 */
async function withCutErrors(
  states: readonly Eigenstate[],
  system: AtomSystem,
  timeNs: number,
  edges: readonly Edge[],
): Promise<Eigenstate[]> {
  const { ising } = interactionsAt(system, timeNs);
  const qubits = qubitsAt(system, timeNs);
  const weakest = edges.reduce((least, [a, b]) => Math.min(least, ising[a * qubits.length + b]), Infinity);
  const relief = qubits.reduce(
    (most, { upper, coupling }) => Math.max(most, Math.abs(upper) + 4 * coupling),
    0,
  );
  const found: Eigenstate[] = [];
  for (const state of states) {
    const gap = weakest - relief - (state.energy - states[0].energy);
    const leak = Math.max(0, (await state.view().energy(system, timeNs, 2)) - state.energy ** 2);
    found.push({ ...state, errorEstimate: gap > 0 ? state.residual + (CUT_SAFETY * leak) / gap : Infinity });
  }
  return found;
}

export const UNBOUNDED_CUT =
  "At some times the drive overcomes the blockade of the pairs that were cut, so those energies are only upper " +
  "bounds, and their error estimates are infinite. Give a smaller blockade radius.";
