import { type Engine, oncePerJob } from "../engine.js";
import { sizeMps } from "./sizing.js";

const planOf = oncePerJob(sizeMps);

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
