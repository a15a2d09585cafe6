// Our shots are shared among the trajectories. Pulser takes its number of shots from each of them.

import type { NoiseModel } from "../../devices/noise-model.js";

/** Whether each of Pulser's emulators runs `n_trajectories` times under this noise, and samples each run. */
export function isShotToShot({ noiseTypes, statePrepError, ampSigma }: NoiseModel): boolean {
  const drawn = ["doppler", "register", "detuning", "dmm_sigma"];
  return statePrepError > 0 || ampSigma > 0 || noiseTypes.some((type) => drawn.includes(type));
}
