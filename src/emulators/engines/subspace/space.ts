import { runStepsAsync, type Steps } from "../../../numerics/steps.js";
import type { Workspace } from "../../../numerics/wasm/workspace.js";
import { STEPS } from "../../stepping/extrapolation.js";
import type { StateSpace } from "../../stepping/propagator.js";
import type { Pairs } from "../../stepping/split-system.js";
import { WasmCombination } from "../wasm-combination.js";
import { Basis } from "./basis.js";
import type { Cut } from "./cut.js";
import type { Sweeper } from "./kernel.js";
import type { Shifts } from "./probe.js";
import { type Subspace, type SubspaceExports, SubspacePropagator } from "./propagator.js";
import { buildTables } from "./tables.js";

const TURNS_PER_NS = 1e-3 / (2 * Math.PI);

export function* buildSubspace(
  workspace: Workspace<SubspaceExports>,
  { diagram, ...cut }: Cut,
  signal: AbortSignal | undefined,
): Steps<Subspace> {
  const basis = yield* Basis.list(workspace, diagram);
  return { ...cut, workspace, basis, tables: yield* buildTables(workspace, basis), signal };
}

/** Its states share one table of interaction energies, so they must cross each segment together. */
export function stateSpaceIn(
  subspace: Subspace,
  firstQueue: number,
  isParallel: boolean,
  sweeper: Sweeper = {},
): StateSpace & { createPropagator(shifts?: Shifts): SubspacePropagator } {
  const { workspace, basis, signal } = subspace;
  // The kernel reads the energies in fours.
  const address = workspace.allocate(8 * (basis.size + 3));
  let filled: { pairs: Pairs; done: Promise<void> } | undefined;
  const fill = (pairs: Pairs): Promise<void> => {
    if (filled?.pairs !== pairs) {
      const steps = basis.fillPairSums(workspace.float64(address, basis.size), pairs.ising, TURNS_PER_NS);
      filled = { pairs, done: runStepsAsync(steps, { signal }) };
    }
    return filled.done;
  };
  let queue = firstQueue;
  const createPropagator = (shifts?: Shifts): SubspacePropagator =>
    new SubspacePropagator(subspace, {
      ...sweeper,
      queue: queue++,
      isParallel,
      energies: { address, fill },
      shifts,
    });
  return {
    createPropagator,
    createCopies() {
      const propagators = STEPS.map(() => createPropagator());
      const sum = new WasmCombination(workspace, propagators, basis.size, sweeper.isSingle);
      return {
        propagators,
        combine: (weights) => sum.combine(weights, propagators[0].readAt(sum.address)),
      };
    },
  };
}
