import { checkLimit } from "../../input/limits.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater, optional } from "../../input/rules.js";
import { BLACKMAN_MEAN, blackman } from "../../numerics/windows.js";
import { type Bindings, numberValue, type Param, param } from "../building/expression.js";
import { MAX_DURATION_NS, MAX_KAISER_NS } from "../limits.js";
import { durationParam, range, sum, Waveform } from "./waveform.js";

const DEFAULT_BETA = 14;

/** Beyond this the window's middle overflows. */
const MAX_BETA = 700;

/** A Blackman window whose integral is `area` rad. */
export class BlackmanWaveform extends Waveform {
  declare readonly parameters: { readonly duration: Param; readonly area: Param };

  constructor(duration: Param, area: Param) {
    super("blackman", {
      duration: durationParam(duration, "a Blackman waveform"),
      area: param(area, "A Blackman waveform's area"),
    });
    if (!this.isParametrized && this.duration === 2)
      refuse("A Blackman waveform of 2 ns is zero at both samples.");
  }

  /** The window of this area whose peak comes closest to `maxVal` without passing it. */
  static fromMaxVal(maxVal: Param, area: Param): Waveform {
    return peakLimited("blackman_max", { maxVal, area }, (given) => {
      return new BlackmanWaveform(blackmanDuration(peakRatio(given)), given.area);
    });
  }

  override withNewDuration(duration: number): Waveform {
    return new BlackmanWaveform(duration, this.parameters.area);
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    const { duration, area } = this.parameters;
    return new BlackmanWaveform(numberValue(duration, bindings), numberValue(area, bindings));
  }

  /** @internal */
  protected computeSamples(duration: number): Float64Array {
    return withArea(sampleWindow(blackman, duration), this.parameters.area as number);
  }
}

/** A Kaiser window whose integral is `area` rad. A larger `beta` (default 14) makes it narrower. */
export class KaiserWaveform extends Waveform {
  declare readonly parameters: { readonly duration: Param; readonly area: Param; readonly beta: Param };

  constructor(duration: Param, area: Param, options: { readonly beta?: Param } = {}) {
    super("kaiser", {
      duration: durationParam(duration, "a Kaiser waveform", 1, MAX_KAISER_NS),
      area: param(area, "A Kaiser waveform's area"),
      beta: betaParam(options),
    });
  }

  /** The window of this area whose peak comes closest to `maxVal` without passing it. */
  static fromMaxVal(maxVal: Param, area: Param, options: { readonly beta?: Param } = {}): Waveform {
    return peakLimited("kaiser_max", { maxVal, area, beta: betaParam(options) }, (given) => {
      const shape = { beta: betaParam({ beta: given.beta }) };
      return new KaiserWaveform(kaiserDuration(peakRatio(given), given.beta), given.area, shape);
    });
  }

  override withNewDuration(duration: number): Waveform {
    return new KaiserWaveform(duration, this.parameters.area, { beta: this.parameters.beta });
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    const { duration, area, beta } = this.parameters;
    const shape = { beta: numberValue(beta, bindings) };
    return new KaiserWaveform(numberValue(duration, bindings), numberValue(area, bindings), shape);
  }

  /** @internal */
  protected computeSamples(duration: number): Float64Array {
    const { area, beta } = this.parameters as { area: number; beta: number };
    return withArea(sampleWindow(kaiser(beta), duration), area);
  }
}

type WindowMaker = (parameters: Record<string, number>) => Waveform;

/** A window whose duration is known only once its variables are. */
class PendingWindow extends Waveform {
  readonly #make: WindowMaker;

  constructor(kind: string, parameters: Record<string, Param>, make: WindowMaker) {
    super(kind, parameters);
    this.#make = make;
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    const entries = Object.entries(this.parameters as Record<string, Param>);
    return this.#make(
      Object.fromEntries(entries.map(([name, value]) => [name, numberValue(value, bindings)])),
    );
  }

  /** @internal */
  protected computeSamples(): Float64Array {
    return this.build(new Map()).sharedSamples;
  }
}

function peakLimited(kind: string, parameters: Record<string, Param>, make: WindowMaker): Waveform {
  const checked = Object.entries(parameters).map(([name, value]) => [
    name,
    param(value, `A window's ${name}`),
  ]);
  const pending = new PendingWindow(kind, Object.fromEntries(checked), make);
  return pending.isParametrized ? pending : pending.build(new Map());
}

/** The duration in ns of a square pulse with the window's area and greatest value. */
function peakRatio({ maxVal, area }: Record<string, number>): number {
  if (!(maxVal * area > 0))
    refuse(`A window's maxVal and area must have one sign, got ${maxVal} and ${area}.`);
  return (area / maxVal) * 1e3;
}

function blackmanDuration(squareNs: number): number {
  const first = Math.ceil(squareNs / BLACKMAN_MEAN);
  checkLimit(first, MAX_DURATION_NS, "The duration in ns of a Blackman waveform");
  const total = (duration: number) =>
    duration < 4 ? sum(sampleWindow(blackman, duration)) : BLACKMAN_MEAN * (duration - 1);
  let duration = first;
  while (total(duration) < squareNs) duration++;
  if (duration === first || duration % 2 === 0 || duration <= 3) return duration;
  // An even window has no sample at its top, so one nanosecond less may fit too.
  const evenPeak = blackman(0.5 - 0.5 / (duration - 2)) / total(duration - 1);
  return evenPeak > 1 / total(duration) && evenPeak * squareNs <= 1 ? duration - 1 : duration;
}

function kaiserDuration(squareNs: number, beta: number): number {
  const shape = kaiser(beta);
  /** The peak as a share of the greatest value allowed. */
  const load = (duration: number) => {
    checkLimit(duration, MAX_KAISER_NS, "The duration in ns of a Kaiser waveform");
    const window = sampleWindow(shape, duration);
    return (squareNs * range(window).max) / sum(window);
  };
  const coarse = sampleWindow(shape, 100);
  let duration = Math.floor((100 * squareNs * shape(0.5)) / sum(coarse));
  if (duration < 11) {
    // The peaks of short windows jump between odd and even lengths, so all are tried.
    const loads = Array.from({ length: 15 }, (_, k) => load(k + 1));
    return loads.indexOf(Math.max(...loads.filter((share) => share <= 1))) + 1;
  }
  // The coarse window's guess is 1% off, which is many steps for a long window.
  if (duration > 1000) duration = Math.round(duration * load(duration));
  if (load(duration) >= 1) {
    while (load(duration) > 1) duration++;
  } else {
    while (duration > 1 && load(duration - 1) < 1) duration--;
  }
  return duration;
}

function betaParam(options: { readonly beta?: Param }): Param {
  const beta = param(
    checkOptions({ beta: optional(checkedLater<Param>()) }, options, "KaiserWaveform options").beta ??
      DEFAULT_BETA,
    "A Kaiser waveform's beta",
  );
  if (typeof beta === "number" && (beta < 0 || beta > MAX_BETA)) {
    refuse(`A Kaiser waveform's beta must be from 0 to ${MAX_BETA}, got ${beta}.`);
  }
  return beta;
}

/** I₀(β √(1 − (2x − 1)²)) on [0, 1], by the Bessel function's power series. */
function kaiser(beta: number): (fraction: number) => number {
  return (fraction) => {
    const quarterSquare = beta * beta * fraction * (1 - fraction);
    let total = 1;
    for (let k = 1, term = 1; term > 1e-17 * total; k++) {
      term *= quarterSquare / (k * k);
      total += term;
    }
    return total;
  };
}

function sampleWindow(shape: (fraction: number) => number, duration: number): Float64Array {
  const samples = new Float64Array(duration);
  for (let k = 0; 2 * k < duration; k++) {
    samples[k] = samples[duration - 1 - k] = shape(duration === 1 ? 0.5 : k / (duration - 1));
  }
  return samples;
}

function withArea(window: Float64Array, area: number): Float64Array {
  const scale = (area / sum(window)) * 1e3;
  return window.map((value) => value * scale + 0);
}
