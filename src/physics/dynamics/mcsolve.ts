import type { SeedOptions, ThreadOptions } from "../../input/options.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { checkArity } from "../quantum/arguments.js";
import type { Qobj } from "../quantum/qobj.js";
import { ENSEMBLE_OPTIONS, Ensemble } from "./ensemble.js";
import { checkKet, type MesolveOptions } from "./evolve.js";
import { Model } from "./model.js";
import { checkSolverOptions, INTEGRATION_OPTIONS, OUTPUT_OPTIONS } from "./options.js";
import { Readout } from "./readout.js";
import type { TrajectoryEvolution } from "./result.js";
import type { Hamiltonian } from "./terms.js";

export interface McsolveOptions extends MesolveOptions, SeedOptions, ThreadOptions {
  /** The number of trajectories. Default: 500. */
  readonly ntraj?: number;
  /** Keeps each trajectory's expectation values and states, not only their means. */
  readonly keepRuns?: boolean;
}

/** Solves the Lindblad equation by averaging quantum-jump trajectories of a ket. */
export async function mcsolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: McsolveOptions = {},
): Promise<TrajectoryEvolution> {
  checkArity("mcsolve", arguments, 4);
  checkSolverOptions("mcsolve", options, [
    ...INTEGRATION_OPTIONS,
    ...OUTPUT_OPTIONS,
    ...ENSEMBLE_OPTIONS,
    "cOps",
  ]);
  checkTimes(times);
  const model = new Model(hamiltonian, options.cOps);
  checkKet(initial, model.sizes);
  const ensemble = new Ensemble(new Readout(options, model.sizes, "ket"), times, options);
  return ensemble.run(
    await model.ketEquation(times[0], times[times.length - 1], options),
    initial.unit().dense().data,
    options,
  );
}
