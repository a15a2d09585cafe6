import type { Engine } from "../engine.js";
import { sizeMps } from "./sizing.js";

export const mpsEngine: Engine<"mps"> = {
  name: "mps",
  averagesJumps: false,
  cut: { options: ["precision", "maxBond", "checkpoint"], worthCostingSeconds: 3 },
  offer(job) {
    const sizing = sizeMps(job);
    const { numberType, memoryBytes, seconds, cutError } = sizing;
    return {
      cost: { method: "tdvp", numberType, memoryBytes, seconds, cutError },
      open: async () => (await import("./session.js")).MpsSession.open(job, sizing),
    };
  },
};
