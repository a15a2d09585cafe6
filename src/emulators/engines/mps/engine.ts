import { type Engine, oncePerJob } from "../engine.js";
import { planJob } from "./plan.js";

const planOf = oncePerJob(planJob);

export const mpsEngine: Engine = {
  name: "mps",
  averagesJumps: false,
  cost(job) {
    const { memoryBytes, seconds, cutError } = planOf(job);
    return { memoryBytes, seconds, cutError };
  },
  async open(job) {
    const { MpsSession } = await import("./session.js");
    return MpsSession.open(job, planOf(job));
  },
};
