import { type Engine, type EngineJob, oncePerJob } from "../engine.js";
import { type Budget, DEFAULT_CUT_ERROR } from "./cut.js";
import { type Layout, layOut } from "./sizing.js";

export interface SubspaceEngine extends Engine {
  layoutOf(job: EngineJob): Layout;
}

export const subspaceEngine = engineWithin(() => ({ aim: DEFAULT_CUT_ERROR }));
/** Refuses a job unless some radius cuts the space at a cost under the tolerance. */
export const strictSubspaceEngine = engineWithin(({ tolerance }) => ({
  aim: Math.min(tolerance, DEFAULT_CUT_ERROR),
  limit: tolerance,
}));

function engineWithin(budgetOf: (job: EngineJob) => Budget): SubspaceEngine {
  const layoutOf = oncePerJob((job) => layOut(job, budgetOf(job)));
  return {
    name: "subspace",
    averagesJumps: false,
    layoutOf,
    cost(job) {
      const { memoryBytes, seconds, cutError } = layoutOf(job);
      return { memoryBytes, seconds, cutError };
    },
    async open(job) {
      // Loaded late, so that a run on another engine does not wait for it.
      const { Session } = await import("./session.js");
      return Session.open(job, layoutOf(job));
    },
  };
}
