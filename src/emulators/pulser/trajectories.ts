// Our shots are shared among the trajectories. Pulser takes its number of shots from each of them.

import type { NoiseModel } from "../../devices/noise-model.js";
import { RydkitError } from "../../errors.js";
import { DEFAULT_TRAJECTORIES } from "../run/emulation.js";

/** The factor by which the default number of trajectories may change, so that the shots are shared evenly. */
const DEFAULT_LEEWAY = 10;

/** Whether each of Pulser's emulators runs `n_trajectories` times under this noise, and samples each run. */
export function isShotToShot({ noiseTypes, statePrepError, ampSigma }: NoiseModel): boolean {
  const drawn = ["doppler", "register", "detuning", "dmm_sigma"];
  return statePrepError > 0 || ampSigma > 0 || noiseTypes.some((type) => drawn.includes(type));
}

export function hasJumps({ noiseTypes }: NoiseModel): boolean {
  return noiseTypes.some((type) => ["dephasing", "relaxation", "depolarizing", "eff_noise"].includes(type));
}

/**
 * A number of trajectories that divides every number of shots. One that was asked for stands. The default
 * moves to the next that does; with fewer shots than that, a trajectory for each shot samples as well as any.
 */
export function evenTrajectories(
  shots: readonly number[],
  asked: number | undefined,
  averagesObservables: boolean,
): number {
  const wanted = asked ?? DEFAULT_TRAJECTORIES;
  const fewest = Math.min(...shots);
  const divides = (count: number): boolean => shots.every((total) => total % count === 0);
  const leeway = asked === undefined ? DEFAULT_LEEWAY : 1;
  const least = averagesObservables
    ? Math.min(wanted, Math.max(fewest, wanted / leeway))
    : Math.min(wanted, fewest);
  for (let count = least; count <= leeway * wanted; count++) if (divides(count)) return count;
  const odd = shots.find((total) => total % wanted !== 0) as number;
  const message =
    `Pulser's emulators take the same number of shots from each trajectory, and ${odd} shots cannot be shared ` +
    `among ${wanted}. Ask for ${wanted * Math.ceil(odd / wanted)} shots, or for trajectories that divide ${odd}.`;
  throw new RydkitError("unsupported", message, { numShots: odd, trajectories: wanted });
}
