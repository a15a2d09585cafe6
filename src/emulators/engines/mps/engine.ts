import type { Engine } from "../engine.js";
import { sizeMps } from "./sizing.js";

export const mpsEngine: Engine<"mps"> = {
  name: "mps",
  averagesJumps: false,
  cut: { options: ["precision", "maxBond", "checkpoint"], worthCostingSeconds: 3 },
  offer(job) {
    const sizing = sizeMps(job);
    const { kernel, numberType, memoryBytes, seconds, cutError } = sizing;
    return {
      cost: { method: "tdvp", kernel, numberType, memoryBytes, seconds, cutError },
      // Threads share only the matrix products.
      serialShare: kernel === "wasm" ? 0.45 : 0.6,
      open: async () => (await import("./session.js")).MpsSession.open(job, sizing),
    };
  },
};
