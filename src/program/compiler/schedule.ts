import { roundToDecimals } from "../../devices/coordinates.js";
import { isSameDuration, padded } from "../waveforms/join.js";
import { Delay } from "../waveforms/linear.js";
import type { Waveform } from "../waveforms/waveform.js";
import { type DrivePlan, ticksWithin } from "./plan.js";
import { shareOut } from "./round-to-sum.js";

/** A dimensionless waveform, and the time that it gets. */
export interface TimedWaveform {
  readonly waveform: Waveform;
  readonly ns: number;
}

/** The program's time t falls at delayNs + t · nsPerUnit. */
export interface Axis {
  readonly delayNs: number;
  readonly nsPerUnit: number;
}

/** Asks for samples that are the program's means. */
export interface Averaging {
  /** Whether a pulse keeps its area even above the highest amplitude, since a slower scale will mend that. */
  readonly mayOvershoot: boolean;
}

/** A plan on the device's clock. */
export interface Schedule {
  readonly axis: Axis;
  /** The length of each pulse. */
  readonly pulseNs: readonly number[];
  /** For each map, what it plays back to back from time 0. Left out when the samples are means. */
  readonly maps?: readonly (readonly TimedWaveform[])[];
  readonly durationNs: number;
}

/** The pass that rounds the total once, to the nearest ns and then up to a tick, and shares the ticks out. */
export function schedule(plan: DrivePlan, nsPerUnit: number): Schedule {
  const { pulses, pulsesDuration, tickNs } = plan;
  const durations = pulses.map(({ amplitude }) => amplitude.duration);
  const endNs = onClock(pulsesDuration * nsPerUnit, tickNs);
  const pulseNs = shareOut(endNs / tickNs, durations, pulsesDuration).map((ticks) => ticks * tickNs);
  const last = pulses.length - 1;
  let durationNs = endNs;
  const maps = plan.maps.map(({ dmm, pieces }) =>
    pieces.map((piece, k): TimedWaveform => {
      const waveform = piece ?? new Delay(durations[k]);
      // Beside the last pulse a map ends in its own time. Elsewhere it keeps step with the pulses.
      if (k === last && !isSameDuration(waveform.duration, durations[k])) {
        const mapEndNs = onClock((pulsesDuration - durations[k] + waveform.duration) * nsPerUnit, tickNs);
        const ns = mapEndNs - (endNs - pulseNs[k]);
        durationNs = Math.max(durationNs, mapEndNs);
        if (ns >= dmm.minDuration) return { waveform, ns };
      }
      return { waveform: padded(waveform, durations[k]), ns: pulseNs[k] };
    }),
  );
  return { axis: { delayNs: 0, nsPerUnit: endNs / pulsesDuration }, pulseNs, maps, durationNs };
}

/** The same for means: each pulse ends at a tick beside its exact end, so no rounding carries on to the next. */
export function scheduleMeans(plan: DrivePlan, nsPerUnit: number): Schedule {
  const { pulses, pulsesDuration, tickNs, shortestNs, longestNs } = plan;
  const exactNs = pulsesDuration * nsPerUnit;
  const ticksNs = tickNs * Math.ceil((exactNs * (1 - 1e-12)) / tickNs);
  // Only a drive that rounds down to the longest sequence is squeezed.
  const endNs = exactNs === 0 ? shortestNs : Math.min(ticksNs, Math.max(longestNs, onClock(exactNs, tickNs)));
  // Atoms in the ground state do nothing in the dark, so a late start fills the ticks and changes no result.
  const axis =
    endNs > exactNs * (1 + 1e-12)
      ? { delayNs: endNs - exactNs, nsPerUnit }
      : { delayNs: 0, nsPerUnit: endNs / pulsesDuration };

  let [time, startNs] = [0, 0];
  const pulseNs = pulses.map(({ amplitude }, k) => {
    const next = pulses[k + 1]?.amplitude;
    time += amplitude.duration;
    const changeNs = axis.delayNs + time * axis.nsPerUnit;
    const ns = (next ? phaseTick(plan, axis, changeNs, amplitude, next) : endNs) - startNs;
    startNs += ns;
    return ns;
  });
  const mapEndNs = onClock(axis.delayNs + plan.duration * axis.nsPerUnit, tickNs);
  return { axis, pulseNs, durationNs: Math.max(endNs, Math.min(mapEndNs, longestNs)) };
}

/** Of the two ticks round a change of phase, the one that gives less light the wrong phase. */
function phaseTick(
  plan: DrivePlan,
  { nsPerUnit }: Axis,
  changeNs: number,
  before: Waveform,
  after: Waveform,
): number {
  const { tickNs, shortestNs } = plan;
  const earlyNs = ticksWithin(changeNs, tickNs);
  const [back, ahead] = [(changeNs - earlyNs) / nsPerUnit, (earlyNs + tickNs - changeNs) / nsPerUnit];
  const isNearerEarly = back <= ahead;
  const loser = isNearerEarly ? after : before;
  const extra = back * before.evaluate(before.duration - back / 2) - ahead * after.evaluate(ahead / 2);
  const mayGoFar = extra !== 0 && loser.duration * nsPerUnit >= shortestNs + 2 * tickNs;
  return (mayGoFar ? extra < 0 : isNearerEarly) ? earlyNs : earlyNs + tickNs;
}

function onClock(ns: number, tickNs: number): number {
  return tickNs * Math.ceil(roundToDecimals(ns, 0) / tickNs);
}
