import { RydkitError } from "../../../errors.js";
import type { Engine } from "../engine.js";
import { DEFAULT_CUT_ERROR } from "./cut.js";
import { sizeSubspace } from "./sizing.js";

const MISSES_VARIANCE =
  "The subspace engine leaves out states that the energy's variance and second moment depend on, so it can " +
  "miss them by about Ω² for each blocked atom.";

export const subspaceEngine: Engine<"subspace"> = {
  name: "subspace",
  averagesJumps: false,
  cut: { options: ["blockadeRadiusUm"], worthCostingSeconds: 1 },
  offer(job) {
    const { system, tolerance, purpose } = job;
    if (system.needsBlockadedStates && purpose !== "requested")
      throw new RydkitError("unsupported", MISSES_VARIANCE);
    const budget =
      purpose === "within-tolerance"
        ? { aim: Math.min(tolerance, DEFAULT_CUT_ERROR), limit: tolerance }
        : { aim: DEFAULT_CUT_ERROR };
    const sizing = sizeSubspace(job, budget);
    return {
      cost: sizing.cost,
      isLastResort: sizing.cutsFreePairs,
      warnings: system.needsBlockadedStates ? [MISSES_VARIANCE] : [],
      // Loaded late, so that a run on another engine does not wait for it.
      open: async () => (await import("./session.js")).openSubspace(job, sizing),
    };
  },
};
