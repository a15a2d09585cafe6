import { segmentsOf } from "../waveforms/waveform.js";
import type { DrivePlan } from "./plan.js";
import { type DriveError, driveError } from "./rounding-error.js";
import type { Choice } from "./scale.js";
import type { Averaging } from "./schedule.js";
import type { Job } from "./trial.js";

/** In a waveform of more segments than this, even small errors may be in step with the atoms. */
const MAX_SHAPED_SEGMENTS = 8;

/** A choice of scale, and how well its samples follow the program. */
export interface Fit extends Choice {
  /** Left out when the choice breaks limits. */
  readonly error?: DriveError;
}

/**
 * The pass that decides how a drive meets the clock. Each segment keeps its shape in whole ns, as in QoolQit,
 * while that moves little. Otherwise each sample is the program's mean over its ns.
 */
export function fitToClock(
  job: Job,
  maxDriftRad: number,
  maySlow: boolean,
  choose: (job: Job) => Choice,
): Fit {
  const { plan } = job;
  const attempt = (averaging?: Averaging): Fit => {
    const choice = choose({ ...job, averaging });
    const { lowered, broken } = choice.trial;
    return lowered && broken.length === 0
      ? { ...choice, error: driveError(plan, choice.trial, lowered) }
      : choice;
  };
  if (plan.duration === 0) return attempt({ mayOvershoot: false });
  const shaped = attempt();
  if (!shaped.error || maxDriftRad === Infinity) return shaped;
  const { drift, fromSamples } = shaped.error;
  if (maxDriftRad > 0 && Math.max(drift, fromSamples) <= maxDriftRad && !isFinelyCut(plan)) return shaped;
  for (const mayOvershoot of maySlow && plan.pulses.length > 1 ? [true, false] : [false]) {
    const averaged = attempt({ mayOvershoot });
    if (averaged.error) return averaged;
  }
  return shaped;
}

function isFinelyCut({ pulses, maps }: DrivePlan): boolean {
  const tracks = [
    pulses.map(({ amplitude }) => amplitude),
    pulses.map(({ detuning }) => detuning),
    ...maps.map(({ pieces }) => pieces.filter((piece) => piece !== undefined)),
  ];
  return tracks.some((pieces) => pieces.flatMap(segmentsOf).length > MAX_SHAPED_SEGMENTS);
}
