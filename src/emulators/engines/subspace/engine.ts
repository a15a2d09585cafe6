import { RydkitError } from "../../../errors.js";
import { formatNumber } from "../../../input/number-text.js";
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
    const names = sizing.favouredPair?.map((atom) => system.atoms[atom]).join(" and ");
    const missesAim =
      names &&
      `The subspace of a ${formatNumber(sizing.cut.radiusUm, 4)} µm radius never has atoms ${names} both excited, ` +
        "but the final detuning outweighs their interaction, so it leaves out states that the drive aims for.";
    if (missesAim && purpose !== "requested") throw new RydkitError("unsupported", missesAim);
    return {
      cost: sizing.cost,
      isLastResort: sizing.cutsFreePairs,
      warnings: [
        ...(system.needsBlockadedStates ? [MISSES_VARIANCE] : []),
        ...(missesAim ? [missesAim] : []),
      ],
      // Loaded late, so that a run on another engine does not wait for it.
      open: async () => (await import("./session.js")).openSubspace(job, sizing),
    };
  },
};
