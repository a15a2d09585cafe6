import type { NoiseModel } from "../../devices/noise-model.js";
import { refuse } from "../../input/refuse.js";
import type { Random } from "../../numerics/random.js";
import type { SequenceSamples } from "../../sequence/sampling/samples.js";
import { jumpOperators } from "../noise/jump-operators.js";
import { checkNoise, drawShot, isRandom, type Shot, steadyShot } from "../noise/shot-noise.js";
import { type ChannelSeries, channelSeries } from "./channel-series.js";
import {
  buildInteractions,
  checkInteractionOptions,
  type InteractionOptions,
  isingLevelOf,
} from "./interactions.js";
import { BASES, drivenBases, type Level, levelsOf } from "./levels.js";
import type { QuantumState } from "./quantum-state.js";
import type { AtomSystem, DriveTerm } from "./system.js";

export interface SystemOptions extends InteractionOptions {
  readonly noise?: NoiseModel;
  readonly initialState?: QuantumState;
  readonly needsBlockadedStates?: boolean;
  readonly heldLevels?: readonly Level[];
}

/** Turns a sampled sequence into the system of each run. */
export class SystemBuilder {
  readonly levels: readonly Level[];
  /** The level that a measurement reads as 1. The atoms may lack it, and then every bit is 0. */
  readonly measuredLevel: Level;
  /** Whether the system changes from shot to shot. */
  readonly isRandom: boolean;
  /** Without noise. Energies are those of its Hamiltonian. */
  readonly ideal: AtomSystem;
  /** With the noise that is the same in every shot. */
  readonly steady: AtomSystem;
  readonly #samples: SequenceSamples;
  readonly #options: SystemOptions;
  readonly #series: readonly ChannelSeries[];

  constructor(samples: SequenceSamples, options: SystemOptions = {}) {
    const { noise, initialState } = options;
    const bases = drivenBases(samples);
    this.levels = levelsOf(bases, noise?.withLeakage ?? false, [
      ...(initialState?.namedLevels() ?? []),
      ...(options.heldLevels ?? []),
    ]);
    this.measuredLevel = BASES[samples.measurementBasis ?? bases[bases.length - 1]].one;
    checkInteractionOptions(options, samples.atoms.length, this.levels);
    if (noise) checkNoise(noise, samples, initialState !== undefined);
    if (initialState && initialState.atomCount !== samples.atoms.length) {
      const message = `The initial state has ${initialState.atomCount} atoms, and the register ${samples.atoms.length}.`;
      refuse(message);
    }
    this.isRandom = noise !== undefined && isRandom(noise, samples);
    this.#samples = samples;
    this.#options = options;
    this.#series = channelSeries(samples, bases);
    this.ideal = {
      atoms: samples.atoms,
      levels: this.levels,
      durationNs: samples.durationNs,
      isingLevel: Math.max(isingLevelOf(this.levels), 0),
      jumpOperators: [],
      initialState: initialState?.inLevels(this.levels),
      needsBlockadedStates: options.needsBlockadedStates,
      ...this.#shotParts(steadyShot(undefined, samples)),
    };
    this.steady = noise
      ? {
          ...this.ideal,
          jumpOperators: jumpOperators(noise, this.levels),
          ...this.#shotParts(steadyShot(noise, samples)),
        }
      : this.ideal;
  }

  /** With `absentAtom` missing, beside any that the draw leaves out. */
  draw(random: Random, absentAtom?: number): AtomSystem {
    if (!this.isRandom) return this.steady;
    const shot = drawShot(this.#options.noise as NoiseModel, this.#samples, random);
    const absent = absentAtom === undefined ? shot.absent : [...shot.absent, absentAtom];
    return { ...this.steady, ...this.#shotParts({ ...shot, absent }) };
  }

  #shotParts(shot: Shot): Pick<AtomSystem, "positionsUm" | "terms" | "interactions"> {
    return {
      positionsUm: shot.positionsUm,
      terms: this.#series.flatMap((series) => this.#terms(series, shot)),
      interactions: buildInteractions(
        this.#samples,
        this.levels,
        shot.positionsUm,
        shot.absent,
        this.#options,
      ),
    };
  }

  #terms({ channel, targets, real, imaginary, detuning, gate }: ChannelSeries, shot: Shot): DriveTerm[] {
    const basis = BASES[this.#samples.channels[channel].basis];
    const [lower, upper] = [basis.lower, basis.upper].map((level) => this.levels.indexOf(level));
    const beam = shot.beams[channel];
    const terms: DriveTerm[] = [];
    const add = (
      row: number,
      isImaginary: boolean,
      values: Float64Array | undefined,
      weightOf: (atom: number) => number,
    ): void => {
      const weights = new Float64Array(this.#samples.atoms.length);
      for (const atom of targets) weights[atom] = shot.absent.includes(atom) ? 0 : weightOf(atom);
      if (values && weights.some(Boolean)) terms.push({ row, column: upper, isImaginary, values, weights });
    };
    add(lower, false, real, (atom) => beam.amplitudeFactors[atom]);
    add(lower, true, imaginary, (atom) => beam.amplitudeFactors[atom]);
    add(upper, false, detuning, (atom) => -beam.detuningFactors[atom]);
    add(upper, false, gate, (atom) => -beam.detuningOffsets[atom]);
    add(
      upper,
      false,
      beam.detuningNoise?.map((value, time) => value * gate[time]),
      () => -1,
    );
    return terms;
  }
}
