import { Constant, Delay, Ramp } from "../waveforms/linear.js";
import { PANELS, visitNodes } from "../waveforms/numeric.js";
import { isPlain, segmentsOf, type Waveform } from "../waveforms/waveform.js";
import { peakOf } from "./drive-demands.js";
import type { DrivePlan } from "./plan.js";
import type { Schedule } from "./schedule.js";

/** A waveform of the program over each ns of the sequence, still dimensionless. */
export interface Means {
  readonly means: Float64Array;
  /** Of the waveform about its mean, within each ns. */
  readonly variances: Float64Array;
}

/** The quadrature's error in one ns, over the waveform's peak. */
const TOLERANCE = 1e-9;

/** The means of waveforms that start with the pulses, one for each, and are multiplied by `factorOf` the pulse. */
export function meansOf(
  pieces: readonly (Waveform | undefined)[],
  { pulses }: DrivePlan,
  { axis, durationNs }: Schedule,
  factorOf = (_pulse: number) => 1,
): Means {
  const [means, squares] = [new Float64Array(durationNs), new Float64Array(durationNs)];
  let pulseStart = 0;
  for (const [k, piece] of pieces.entries()) {
    const factor = factorOf(k);
    let start = pulseStart;
    for (const segment of piece && factor !== 0 ? segmentsOf(piece) : []) {
      const fromNs = axis.delayNs + start * axis.nsPerUnit;
      visitSegment(segment, fromNs, axis.nsPerUnit, durationNs, (ns, weight, value) => {
        means[ns] += weight * factor * value;
        squares[ns] += weight * (factor * value) ** 2;
      });
      start += segment.duration;
    }
    pulseStart += pulses[k].amplitude.duration;
  }
  return { means, variances: squares.map((square, ns) => Math.max(square - means[ns] ** 2, 0)) };
}

/** Visits the nodes of a quadrature over each ns that the segment touches. A whole ns has weights that add up to 1. */
function visitSegment(
  segment: Waveform,
  startNs: number,
  nsPerUnit: number,
  durationNs: number,
  visit: (ns: number, weight: number, value: number) => void,
): void {
  if (segment.function === Delay.prototype.function) return;
  const lengthNs = segment.duration * nsPerUnit;
  const curve = (offsetNs: number): number =>
    segment.evaluate(Math.min(offsetNs / nsPerUnit, segment.duration));
  const isStraight = [Constant, Ramp].some((kind) => isPlain<Waveform>(segment, kind));
  const tolerance = isStraight ? 0 : TOLERANCE * peakOf([segment]);
  for (let ns = Math.floor(startNs); ns < Math.min(startNs + lengthNs, durationNs); ns++) {
    const [from, to] = [Math.max(ns - startNs, 0), Math.min(ns + 1 - startNs, lengthNs)];
    if (isStraight) {
      // Gauss's two nodes are exact for a line and for its square.
      const [middle, reach] = [(from + to) / 2, (to - from) / Math.sqrt(12)];
      visit(ns, (to - from) / 2, curve(middle - reach));
      visit(ns, (to - from) / 2, curve(middle + reach));
    } else {
      const panels = Math.ceil((PANELS * (to - from)) / lengthNs);
      visitNodes(curve, { from, to, panels, tolerance }, (weight, value) => visit(ns, weight, value));
    }
  }
}
