// From the slopes by a system's numbers to those by a family's. The objective is linear in a small change
// of H, so each number needs only its two neighbouring sequences, which are sampled and never run.

import type { AtomSystem } from "../../emulators/model/system.js";
import { RydkitError, throwIfCancelled } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { yieldToEventLoop } from "../../numerics/platform.js";
import { SLICE_MS } from "../../numerics/steps.js";
import type { Sequence } from "../../sequence/sequence.js";
import { type Family, type Played, smoothNeighbour } from "../tunable.js";
import type { Evaluation, Evaluator } from "./evaluation.js";

/** As shares of a variable's size. Waveforms round their samples at about 1e-9, and the clock rounds durations. */
const STEP = 1e-4;
const TIMING_STEP = 0.01;

export interface Differentiated extends Evaluation {
  readonly gradient: Float64Array;
  readonly gradientErrors: Float64Array;
}

interface Place {
  readonly centre: Played;
  readonly point: Float64Array;
  readonly timed: ReadonlySet<string>;
  /** A number that is held still needs no slope. */
  readonly isHeld?: (at: number) => boolean;
  readonly signal?: AbortSignal;
}

const timingOf = ({ schedule }: Sequence): string =>
  schedule.map(({ slots }) => slots.map(({ endNs }) => endNs)).join(";");

/** The variables that move a pulse in time or an atom in space, found by changing all the numbers of each at once. */
export function reachOf(
  family: Family,
  centre: Played,
  point: Float64Array,
): { timed: Set<string>; movesPairs: boolean } {
  const timed = new Set<string>();
  let movesPairs = centre.program !== undefined;
  const sizes = family.sizesAt(point);
  for (const name of centre.program ? [] : new Set(family.names)) {
    const shifted = (share: number): Played | undefined =>
      family.tryToPlay(
        point.map((value, at) =>
          family.names[at] === name ? value + share * sizes[at] * (1 + (at % 7) / 7) : value,
        ),
      );
    const { sequence } =
      shifted(5 * TIMING_STEP) ?? shifted(-5 * TIMING_STEP) ?? shifted(STEP) ?? shifted(-STEP) ?? centre;
    if (timingOf(sequence) !== timingOf(centre.sequence)) timed.add(name);
    movesPairs ||=
      timed.size > 0 ||
      String(sequence.getRegister().positions) !== String(centre.sequence.getRegister().positions);
  }
  return { timed, movesPairs };
}

export async function differentiate(
  family: Family,
  evaluator: Evaluator,
  evaluation: Evaluation,
  { centre, point, timed, isHeld, signal }: Place,
): Promise<Differentiated> {
  const sizes = family.sizesAt(point);
  const clockNs = Math.max(
    ...Array.from(centre.sequence.declaredChannels.values(), ({ clockPeriod }) => clockPeriod),
  );
  const [gradient, gradientErrors] = [new Float64Array(point.length), new Float64Array(point.length)];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const [at, name] of family.names.entries()) {
    if (isHeld?.(at)) continue;
    const least = (timed.has(name) ? TIMING_STEP : STEP) * sizes[at];
    const tick = timed.has(name) && sizes[at] >= 2 * clockNs ? clockNs : family.isWhole[at] ? 1 : least;
    const step = tick * Math.ceil(least / tick);
    const sides = [step, -step].map((shift) => family.tryToPlay(point.with(at, point[at] + shift)));
    const span = step * sides.filter(Boolean).length;
    if (span === 0)
      refuse(
        `The variable ${showValue(name)} cannot move either way within the device's limits, so it has no slope. Make it a constant.`,
        { name },
      );
    const [above, below] = sides.map((side) => evaluator.systemsOf(smoothNeighbour(side ?? centre, centre)));
    for (const [draw, { slopes }] of evaluation.draws.entries()) {
      checkExchange(above[draw], below[draw], name);
      for (const own of slopes) {
        gradient[at] += (own.dot(above[draw]) - own.dot(below[draw])) / span;
        gradientErrors[at] += own.errorAlong(above[draw], below[draw]) / span;
      }
    }
    if (performance.now() < sliceEnd) continue;
    await yieldToEventLoop();
    throwIfCancelled(signal);
    sliceEnd = performance.now() + SLICE_MS;
  }
  return { ...evaluation, gradient, gradientErrors };
}

function checkExchange(above: AtomSystem, below: AtomSystem, name: string): void {
  const exchangeOf = ({ interactions, durationNs }: AtomSystem): string =>
    String([durationNs, ...interactions.map(({ startNs, exchange }) => [startNs, exchange])]);
  if (!above.interactions[0].exchange || exchangeOf(above) === exchangeOf(below)) return;
  throw new RydkitError(
    "unsupported",
    `In XY mode there is no slope by positions or durations, which the variable ${showValue(name)} changes.`,
    { name },
  );
}
