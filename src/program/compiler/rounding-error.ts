import { distance } from "../../graphs/geometry.js";
import type { Waveform as PlayedWaveform } from "../../sequence/waveforms/waveform.js";
import type { Waveform } from "../waveforms/waveform.js";
import type { LoweredDrive } from "./lower.js";
import { meansOf } from "./means.js";
import type { Placement } from "./place.js";
import type { DrivePlan } from "./plan.js";
import type { Trial } from "./trial.js";

/** How the drive on any one atom differs from the program's, up to the end of the last pulse. All are in rad. */
export interface DriveError {
  /** The largest gap, at a whole ns, between the running integrals of Ω e^(iφ) or of the detuning. */
  readonly drift: number;
  /** A bound on the state's error, for each atom, from playing other samples than the program's means. */
  readonly fromSamples: number;
  /** The same, from playing the means in place of what the program does within each ns. */
  readonly fromDetail: number;
}

/** One sample, in µs. */
const STEP = 1e-3;
/** Beyond this, every pair is taken to interact as the closest does. */
const MAX_SUMMED_ATOMS = 1000;

/**
 * With θ(t) the detuning's drift, the samples cost an atom at most ∫ |ΔΩ| + |Δδ| dt / 2, and also, in the
 * frame that turns by θ, ∫ |ΔΩ| + Ω |θ| dt / 2. Detail of rms size σ has no mean over its ns, so its running
 * integral a has ∫ |a| dt ≤ σ dt² / π, and by parts it costs that times the rate at which the rest of H turns it.
 */
export function driveError(plan: DrivePlan, trial: Trial, lowered: LoweredDrive): DriveError {
  const { timing, units, placement } = trial;
  // On a stretched axis, the program's own values are lower by the stretch.
  const unit = (units.energy * units.time) / timing.axis.nsPerUnit;
  const turns = plan.pulses.map(({ phase }) => phase - plan.pulses[0].phase);
  const amplitudes = plan.pulses.map(({ amplitude }) => amplitude);
  const [real, imaginary] = [Math.cos, Math.sin].map((part) =>
    meansOf(amplitudes, plan, timing, (k) => unit * part(turns[k])),
  );
  const track = (
    pieces: readonly (Waveform | undefined)[],
    played: readonly PlayedWaveform[],
    weight = 1,
  ) => {
    const samples = new Float64Array(timing.durationNs);
    let start = 0;
    for (const { sharedSamples } of played) {
      samples.set(sharedSamples, start);
      start += sharedSamples.length;
    }
    return { ...meansOf(pieces, plan, timing, () => unit), samples, weight, drift: 0 };
  };
  const detunings = [
    track(
      plan.pulses.map(({ detuning }) => detuning),
      lowered.pulses.map(({ detuning }) => detuning),
    ),
    ...plan.maps.map(({ pieces, weights }, k) =>
      track(
        pieces,
        lowered.maps[k],
        [...weights.values()].reduce((a, b) => Math.max(a, b)),
      ),
    ),
  ];
  const interaction = units.energy * interactionSums(placement).reduce((a, b) => Math.max(a, b));

  let [ns, drift, driftReal, driftImaginary, theta] = [0, 0, 0, 0, 0];
  let [ofAmplitude, ofDetuning, ofFrame, fromDetail] = [0, 0, 0, 0];
  for (const [k, { amplitude }] of lowered.pulses.entries()) {
    const [cosine, sine] = [Math.cos(turns[k]), Math.sin(turns[k])];
    for (const sample of amplitude.sharedSamples) {
      const thetaBefore = theta;
      let [size, spread] = [0, 0];
      theta = 0;
      for (const detuning of detunings) {
        const { weight, means, variances, samples } = detuning;
        detuning.drift += (samples[ns] - means[ns]) * STEP;
        ofDetuning += weight * Math.abs(samples[ns] - means[ns]) * STEP;
        theta += weight * Math.abs(detuning.drift);
        size += weight * Math.abs(means[ns]);
        spread += weight * Math.sqrt(variances[ns]);
      }
      const [offReal, offImaginary] = [sample * cosine - real.means[ns], sample * sine - imaginary.means[ns]];
      driftReal += offReal * STEP;
      driftImaginary += offImaginary * STEP;
      ofAmplitude += norm(offReal, offImaginary) * STEP;
      ofFrame += sample * Math.max(theta, thetaBefore) * STEP;

      const mean = norm(real.means[ns], imaginary.means[ns]);
      const flicker = Math.sqrt(real.variances[ns] + imaginary.variances[ns]);
      const rate = size + interaction + mean + flicker;
      fromDetail += ((mean + flicker) * spread * STEP ** 2) / (2 * Math.PI);
      fromDetail += ((flicker * STEP) / 2) * Math.min((rate * STEP) / Math.PI, 1);
      drift = Math.max(drift, theta, norm(driftReal, driftImaginary));
      ns++;
    }
  }
  return { drift, fromSamples: (ofAmplitude + Math.min(ofDetuning, ofFrame)) / 2, fromDetail };
}

/** A bound on the total variation distance between the outcomes of the program and of its sequence. */
export function errorBound(plan: DrivePlan, trial: Trial, drive: DriveError, maxMoveUm: number): number {
  const { timing, units, placement } = trial;
  const ofAtom = drive.fromSamples + drive.fromDetail + plan.weightRounding / 2;
  const closer = Math.min((2 * maxMoveUm) / ((placement.gap?.size ?? Infinity) * units.distance), 0.5);
  const stretch = timing.axis.nsPerUnit / units.time;
  const change = Math.abs(stretch - 1) + stretch * ((1 - closer) ** -6 - 1);
  const pairs = interactionSums(placement).reduce((a, b) => a + b) / 2;
  const ofPairs = (change * pairs * units.energy * plan.pulsesDuration * units.time * STEP) / 2;
  return Math.min(placement.points.length * ofAtom + ofPairs, 1);
}

/** Σⱼ 1/rᵢⱼ⁶ for each atom, or a bound on it. */
function interactionSums({ points, gap }: Placement): number[] {
  if (gap && points.length > MAX_SUMMED_ATOMS) return points.map(() => (points.length - 1) * gap.size ** -6);
  return points.map((point, i) =>
    points.reduce((sum, other, j) => (i === j ? sum : sum + distance(point, other) ** -6), 0),
  );
}

function norm(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}
