import { showValue } from "../input/check.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { anything, checkedLater, list, number, optional, withDefault } from "../input/rules.js";
import { isSameDuration, joined, padded } from "./waveforms/join.js";
import { Delay } from "./waveforms/linear.js";
import { checkWaveform, type Waveform, withoutEmpty } from "./waveforms/waveform.js";
import { checkSign, WeightedDetuning, type WeightedDetuningOptions } from "./weighted-detuning.js";

export interface DriveOptions {
  /** The Rabi frequency Ω(t), never below 0. Default: 0. */
  readonly amplitude?: Waveform;
  /** δ(t). Default: 0. */
  readonly detuning?: Waveform;
  /** φ, in rad. Default: 0. */
  readonly phase?: number;
  /** Detunings for single atoms. They need a device with a detuning map modulator. */
  readonly weightedDetunings?: readonly WeightedDetuningOptions[];
}

/** A stretch of a drive with one phase. Its amplitude and detuning are equally long. */
export interface DrivePart {
  readonly amplitude: Waveform;
  readonly detuning: Waveform;
  readonly phase: number;
  readonly weightedDetunings: readonly WeightedDetuning[];
  /** That of its longest waveform. */
  readonly duration: number;
}

const driveOptions = {
  amplitude: optional(anything),
  detuning: optional(anything),
  phase: withDefault(number(), 0),
  weightedDetunings: withDefault(list(checkedLater<WeightedDetuningOptions>()), []),
};

/** The light on the atoms over time. The shorter of amplitude and detuning is padded with zeros. */
export class Drive {
  #parts: readonly DrivePart[];
  #whole: DrivePart | undefined;

  constructor(options: DriveOptions) {
    const given = checkOptions(driveOptions, options, "Drive options");
    const [amplitude, detuning] = (["amplitude", "detuning"] as const).map((name) =>
      given[name] === undefined ? undefined : checkWaveform(given[name], `A drive's ${name}`),
    );
    if (!amplitude && !detuning) refuse("A drive needs an amplitude, a detuning or both.");
    if (amplitude) checkSign(amplitude, 1, "A drive's amplitude");
    const weightedDetunings = given.weightedDetunings
      .map((entry) => new WeightedDetuning(entry))
      .filter(({ waveform }) => waveform.duration > 0);
    const mapsLength = weightedDetunings.reduce((most, { waveform }) => Math.max(most, waveform.duration), 0);
    const length = Math.max(amplitude?.duration ?? 0, detuning?.duration ?? 0) || mapsLength;
    const filled = (waveform?: Waveform): Waveform =>
      waveform?.duration ? padded(waveform, length) : new Delay(length);
    const part = {
      amplitude: filled(amplitude),
      detuning: filled(detuning),
      phase: given.phase,
      weightedDetunings: Object.freeze(weightedDetunings),
      duration: Math.max(length, mapsLength),
    };
    this.#parts = Object.freeze([Object.freeze(part)]);
  }

  /** The drives that `concat` joined, in order, but for those of duration 0. */
  get parts(): readonly DrivePart[] {
    return this.#parts;
  }

  get duration(): number {
    return this.#joined.duration;
  }

  get amplitude(): Waveform {
    return this.#joined.amplitude;
  }

  get detuning(): Waveform {
    return this.#joined.detuning;
  }

  /** The phase at the start. Each of `parts` has its own. */
  get phase(): number {
    return this.#parts[0].phase;
  }

  /** One for each set of weights, with a waveform that starts when the drive does. */
  get weightedDetunings(): readonly WeightedDetuning[] {
    return this.#joined.weightedDetunings;
  }

  /** This drive followed by the others. Each keeps its phase and weighted detunings. */
  concat(...others: readonly Drive[]): Drive {
    const parts = [this, ...others].flatMap((drive) => {
      if (drive instanceof Drive) return drive.#parts;
      return refuse(`Only drives can be joined, got ${showValue(drive)}.`);
    });
    const result = new Drive({ detuning: this.#parts[0].detuning });
    result.#parts = Object.freeze(withoutEmpty(parts));
    return result;
  }

  get #joined(): DrivePart {
    this.#whole ??= joinParts(this.#parts);
    return this.#whole;
  }
}

/** The parts as one, under the phase of the first. */
export function joinParts(parts: readonly DrivePart[]): DrivePart {
  if (parts.length === 1) return parts[0];
  const row = (name: "amplitude" | "detuning"): Waveform =>
    joined(parts.map((part, k) => (k < parts.length - 1 ? padded(part[name], part.duration) : part[name])));
  const maps = new Map<string, { weights: ReadonlyMap<string, number>; pieces: Waveform[]; end: number }>();
  let start = 0;
  for (const part of parts) {
    for (const [key, { weights, waveform }] of byWeights(part.weightedDetunings)) {
      const map = maps.get(key) ?? { weights, pieces: [], end: 0 };
      if (!isSameDuration(map.end, start)) map.pieces.push(new Delay(start - map.end));
      map.pieces.push(waveform);
      map.end = start + waveform.duration;
      maps.set(key, map);
    }
    start += part.duration;
  }
  return {
    amplitude: row("amplitude"),
    detuning: row("detuning"),
    phase: parts[0].phase,
    weightedDetunings: Array.from(
      maps.values(),
      ({ weights, pieces }) => new WeightedDetuning({ weights, waveform: joined(pieces) }),
    ),
    duration: start,
  };
}

/** Keys that match equal weights across parts. Equal weights within one part play at once, so they stay apart. */
export function byWeights(detunings: readonly WeightedDetuning[]): Map<string, WeightedDetuning> {
  const result = new Map<string, WeightedDetuning>();
  const repeats = new Map<string, number>();
  for (const detuning of detunings) {
    const felt = [...detuning.weights]
      .filter(([, weight]) => weight > 0)
      .map((entry) => JSON.stringify(entry));
    const key = felt.sort().join();
    repeats.set(key, (repeats.get(key) ?? 0) + 1);
    result.set(`${key}#${repeats.get(key)}`, detuning);
  }
  return result;
}
