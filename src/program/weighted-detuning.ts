import { type PerNode, perNodeEntries } from "../graphs/coordinates.js";
import { nodeKey } from "../graphs/node-id.js";
import { showValue } from "../input/check.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { anything } from "../input/rules.js";
import { checkWaveform, type Waveform } from "./waveforms/waveform.js";

export interface WeightedDetuningOptions {
  /** A weight from 0 to 1 for each atom id. Atoms that are left out have weight 0. */
  readonly weights: PerNode<number>;
  /** Never above 0. */
  readonly waveform: Waveform;
}

const weightedDetuningOptions = { weights: anything, waveform: anything };

/** A detuning Δ(t) ≤ 0 that atom i feels with the weight εᵢ, on top of the drive's own. */
export class WeightedDetuning {
  /** From 0 to 1, by atom id. */
  readonly weights: ReadonlyMap<string, number>;
  readonly waveform: Waveform;

  constructor(options: WeightedDetuningOptions) {
    checkOptions(weightedDetuningOptions, options, "weighted detuning");
    this.waveform = checkWaveform(options.waveform, "A weighted detuning's waveform");
    checkSign(this.waveform, -1, "A weighted detuning");
    const weights = new Map<string, number>();
    for (const [id, weight] of perNodeEntries(options.weights, "weights")) {
      const atom = nodeKey(id);
      const refuseWeight = (fault: string): never =>
        refuse(`The weight of atom ${showValue(atom)} ${fault}.`, {
          atom,
          weight,
        });
      if (typeof weight !== "number" || !(weight >= 0 && weight <= 1)) {
        refuseWeight(`must be from 0 to 1, got ${showValue(weight)}`);
      }
      if (weights.has(atom)) refuseWeight("is given twice");
      weights.set(atom, weight);
    }
    this.weights = weights;
  }
}

/** Values this small beside a waveform's peak are rounding, as is the end of sin(2πt/T) or 1 − cos². */
const SIGN_TOLERANCE = 1e-12;

/** Refuses a waveform that has values of the other sign. */
export function checkSign(waveform: Waveform, sign: 1 | -1, what: string): void {
  if (waveform.duration === 0) return;
  const [value, peak] = sign > 0 ? [waveform.min(), waveform.max()] : [waveform.max(), waveform.min()];
  if (sign * value >= -SIGN_TOLERANCE * Math.abs(peak)) return;
  const rule =
    sign > 0
      ? `cannot be negative, but it falls to ${value}. To turn its sign, add π to the phase.`
      : `cannot be positive, but it rises to ${value}. Raise the drive's detuning, and lower the other atoms instead.`;
  refuse(`${what} ${rule}`, { value });
}
