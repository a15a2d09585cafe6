// Where the way back stops to read the states, and how those readings give an integral over each sample.

import type { Curve } from "../../emulators/stepping/propagator.js";
import type { PlannedPiece } from "../../emulators/stepping/step-plan.js";

/** Times over which the readings lie on one smooth curve. */
export interface Stretch {
  readonly timesNs: readonly number[];
  readonly curve: Curve | undefined;
  /** The error that its own readings cannot show, as a share: the trapezoid's, where there are only two. */
  readonly hiddenError: number;
}

/** The integral over the part of one sample that lies between two readings. */
export interface Rule {
  readonly sample: number;
  readonly firstReading: number;
  readonly weights: Float64Array;
  /** Those of the gap to a rule of lower order. */
  readonly gapWeights: Float64Array;
}

const END_SHARES = [0.3, 0.6, 0.85];
const ORDER = 8;
const LOWER_ORDER = 6;
/** Gauss and Legendre's four points on [0, 1], which are exact at that order. */
const GAUSS = [-1, 1].flatMap((side) =>
  [-1, 1].map((ring) => ({
    at: 0.5 + (side * Math.sqrt((3 + 2 * ring * Math.sqrt(1.2)) / 7)) / 2,
    weight: (18 - ring * Math.sqrt(30)) / 72,
  })),
);

/** Readings lie about `stepPhase` rad of the fastest motion apart, and closer in a stretch too short for the full order. */
export function stretchesOf({ startNs, endNs, stepping, rate }: PlannedPiece, stepPhase: number): Stretch[] {
  const stretch = (fromNs: number, toNs: number): Stretch => {
    const phase = rate * (toNs - fromNs);
    const count = Math.max(1, Math.ceil(phase / stepPhase + Math.min(2, 2 * Math.sqrt(phase / stepPhase))));
    // A polynomial is worst near its ends, so the readings crowd there.
    const lengths = Array.from({ length: count }, (_, k) => END_SHARES[Math.min(k, count - 1 - k)] ?? 1);
    const unitNs = (toNs - fromNs) / lengths.reduce((a, b) => a + b);
    let timeNs = fromNs;
    const innerNs = lengths.slice(0, -1).map((length) => {
      timeNs += length * unitNs;
      return timeNs;
    });
    return {
      timesNs: [fromNs, ...innerNs, toNs],
      curve: stepping === "smooth" ? [fromNs, toNs - 1] : undefined,
      hiddenError: count === 1 ? phase ** 2 / 12 : 0,
    };
  };
  if (stepping !== "samples") return [stretch(startNs, endNs)];
  return Array.from({ length: endNs - startNs }, (_, k) => stretch(startNs + k, startNs + k + 1));
}

export function rulesOf({ timesNs }: Stretch): Rule[] {
  const order = Math.min(ORDER, timesNs.length);
  const lowerOrder = Math.max(2, Math.min(LOWER_ORDER, order - 1));
  const rules: Rule[] = [];
  for (let interval = 0; interval + 1 < timesNs.length; interval++) {
    const firstOf = (count: number): number =>
      Math.max(0, Math.min(timesNs.length - count, interval + 1 - (count >> 1)));
    const [firstReading, lowerFirst] = [firstOf(order), firstOf(lowerOrder)];
    for (let fromNs = timesNs[interval]; fromNs < timesNs[interval + 1]; fromNs = Math.floor(fromNs) + 1) {
      const lengthNs = Math.min(Math.floor(fromNs) + 1, timesNs[interval + 1]) - fromNs;
      const [weights, gapWeights] = [new Float64Array(order), new Float64Array(order)];
      for (const { at, weight } of GAUSS) {
        addLagrange(weights, 0, timesNs, firstReading, order, fromNs + at * lengthNs, weight * lengthNs);
        addLagrange(
          gapWeights,
          lowerFirst - firstReading,
          timesNs,
          lowerFirst,
          lowerOrder,
          fromNs + at * lengthNs,
          -weight * lengthNs,
        );
      }
      for (let k = 0; k < order; k++) gapWeights[k] += weights[k];
      rules.push({ sample: Math.floor(fromNs), firstReading, weights, gapWeights });
    }
  }
  return rules;
}

/** Adds `scale` times the value at `timeNs` of each Lagrange polynomial of `count` times from `first` on. */
function addLagrange(
  target: Float64Array,
  offset: number,
  timesNs: readonly number[],
  first: number,
  count: number,
  timeNs: number,
  scale: number,
): void {
  for (let own = first; own < first + count; own++) {
    let [above, below] = [scale, 1];
    for (let other = first; other < first + count; other++) {
      if (other === own) continue;
      above *= timeNs - timesNs[other];
      below *= timesNs[own] - timesNs[other];
    }
    target[offset + own - first] += above / below;
  }
}
