import type { ThreadOptions } from "../../input/options.js";
import { checkOptions, threadsField } from "../../input/options.js";
import type { Checked } from "../../input/rules.js";
import {
  anything,
  between,
  flag,
  number,
  object,
  optional,
  orEmpty,
  size,
  withDefault,
} from "../../input/rules.js";
import type { Complex, Scalar } from "../../numerics/linear-algebra/complex.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { Random } from "../../numerics/random.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { initialDensity } from "../dynamics/evolve.js";
import { splitVectors, toDensity } from "../dynamics/readout.js";
import { checkArity } from "../quantum/arguments.js";
import { transition } from "../quantum/lindblad.js";
import { Qobj } from "../quantum/qobj.js";
import { dopplerShift, rabiFrequencyAt } from "./beams.js";
import { moved, trapFrequencies } from "./motion.js";
import { drawPhase } from "./phase-noise.js";
import { drawAtoms, type SamplingOptions, samplingFields } from "./sampling.js";
import { type AtomSample, type Laser, laserRule, samplesRule } from "./setup.js";
import { averageShots, populationOf } from "./shots.js";

const [GROUND, INTERMEDIATE, RYDBERG, DARK] = [0, 1, 2, 3];
const LEVELS = 4;

/** Rates in 1/µs. Default: 0. The dark level stands for all that no laser drives. */
export interface DecayRates {
  readonly intermediateToGround?: number;
  readonly intermediateToDark?: number;
  readonly rydbergToDark?: number;
}

export interface ExcitationOptions extends SamplingOptions, ThreadOptions {
  /** Drives ground to intermediate. */
  readonly red: Laser;
  /** Drives intermediate to Rydberg. */
  readonly blue: Laser;
  /** Of the red laser above its transition, in rad/µs. */
  readonly intermediateDetuning: number;
  /** In rad/µs. Default: (Ω_blue² − Ω_red²)/4Δ, which cancels the light shifts at the focus. */
  readonly twoPhotonDetuning?: number;
  /** Default: none. */
  readonly decay?: DecayRates;
  /** At the first time: amplitudes, a ket or a density matrix, on ground, intermediate, Rydberg and optionally dark. Default: ground. */
  readonly initialState?: Qobj | readonly Scalar[];
  /** Your own atoms, one for each shot, instead of drawn ones. */
  readonly samples?: readonly AtomSample[];
  /** If false, the atom rests at the focus. Default: true. */
  readonly atomMotion?: boolean;
  /** If false, the trap stays on and the atom oscillates. Default: true. */
  readonly freeMotion?: boolean;
  /** Default: true. */
  readonly laserNoise?: boolean;
  /** Default: true. */
  readonly spontaneousDecay?: boolean;
  /** The integration error allowed in each shot. Default: 1e-6. */
  readonly tolerance?: number;
}

/** One value for each time. */
export interface Population {
  readonly mean: Float64Array;
  /** From shot to shot. */
  readonly standardDeviations: Float64Array;
  /** Of the mean, taking shots as independent. */
  readonly standardErrors: Float64Array;
}

/** Each level's population over the shots. */
export interface Excitation {
  /** In µs. */
  readonly times: Float64Array;
  readonly ground: Population;
  readonly intermediate: Population;
  readonly rydberg: Population;
  readonly dark: Population;
  /** Mean density matrices, with the levels in the order above. */
  readonly states: readonly Qobj[];
  /** The standard error of the real and of the imaginary part of each entry of `states`. */
  readonly stateErrors: readonly Qobj[];
  readonly shots: number;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

export function excitationFields() {
  const rate = withDefault(size, 0);
  const isOn = withDefault(flag, true);
  return {
    ...samplingFields(200),
    red: laserRule(0),
    blue: laserRule(Math.PI),
    intermediateDetuning: number(),
    twoPhotonDetuning: optional(number()),
    decay: orEmpty(object({ intermediateToGround: rate, intermediateToDark: rate, rydbergToDark: rate })),
    samples: optional(samplesRule),
    atomMotion: isOn,
    freeMotion: isOn,
    laserNoise: isOn,
    spontaneousDecay: isOn,
    tolerance: withDefault(between(1e-12, 1e-2), 1e-6),
    ...threadsField,
  };
}

type Settings = Checked<ReturnType<typeof excitationFields>>;

/** The atoms and lasers of every shot, with the effects that are switched off taken out. */
export class Experiment {
  readonly settings: Settings;
  readonly samples: readonly AtomSample[];
  readonly twoPhotonDetuning: number;
  readonly decay: Required<DecayRates>;
  readonly #trapFrequencies: ReturnType<typeof trapFrequencies> | undefined;

  private constructor(settings: Settings, samples: readonly AtomSample[]) {
    const { red, blue, intermediateDetuning: detuning } = settings;
    this.settings = settings;
    this.samples = settings.atomMotion ? samples : samples.map(() => [0, 0, 0, 0, 0, 0]);
    const lightShift =
      detuning === 0 ? 0 : (blue.rabiFrequency ** 2 - red.rabiFrequency ** 2) / (4 * detuning);
    this.twoPhotonDetuning = settings.twoPhotonDetuning ?? lightShift;
    this.decay = settings.spontaneousDecay
      ? settings.decay
      : { intermediateToGround: 0, intermediateToDark: 0, rydbergToDark: 0 };
    this.#trapFrequencies = settings.freeMotion ? undefined : trapFrequencies(settings);
  }

  static async prepare(settings: Settings): Promise<Experiment> {
    const { samples, signal } = settings;
    return new Experiment(
      settings,
      samples ?? (await runStepsAsync(drawAtoms(settings), { signal })).samples,
    );
  }

  /** The red and the blue laser's φ(t). */
  phases(shot: number): ((time: number) => number)[] {
    const { red, blue, laserNoise, seed } = this.settings;
    return [red, blue].map((laser, k) =>
      drawPhase(laserNoise ? laser.phaseNoise : undefined, new Random(seed, shot, k)),
    );
  }

  /** Each laser's Rabi frequency at the atom, and the Doppler shift of the level that it reaches. */
  fieldsAt(
    shot: number,
    time: number,
    redPhase = 0,
    bluePhase = 0,
  ): { rabiFrequency: Complex; shift: number }[] {
    const { red, blue } = this.settings;
    const sample = moved(this.samples[shot], time, this.#trapFrequencies);
    const redShift = dopplerShift(red, sample);
    return [
      { rabiFrequency: rabiFrequencyAt(red, sample, redPhase), shift: redShift },
      {
        rabiFrequency: rabiFrequencyAt(blue, sample, bluePhase),
        shift: redShift + dopplerShift(blue, sample),
      },
    ];
  }

  async run(
    times: ArrayLike<number>,
    initialState: Qobj | readonly Scalar[] = [1, 0, 0],
  ): Promise<Excitation> {
    const { decay, settings } = this;
    const ladder = {
      hamiltonian: transition(LEVELS, INTERMEDIATE, INTERMEDIATE, -settings.intermediateDetuning).add(
        transition(LEVELS, RYDBERG, RYDBERG, -this.twoPhotonDetuning),
      ),
      jumps: [
        transition(LEVELS, GROUND, INTERMEDIATE, Math.sqrt(decay.intermediateToGround)),
        transition(LEVELS, DARK, INTERMEDIATE, Math.sqrt(decay.intermediateToDark)),
        transition(LEVELS, DARK, RYDBERG, Math.sqrt(decay.rydbergToDark)),
      ],
      steps: 2,
      shots: this.samples.length,
      drive: (shot: number) => {
        const [red, blue] = this.phases(shot);
        return (time: number) => this.fieldsAt(shot, time, red(time), blue(time));
      },
    };
    const states = await averageShots(
      ladder,
      initialDensity(withDarkLevel(initialState), [LEVELS]),
      times,
      settings,
    );
    const statistics = [states.mean, states.standardDeviation(), states.standardError()];
    const [ground, intermediate, rydberg, dark] = [GROUND, INTERMEDIATE, RYDBERG, DARK].map((level) => {
      const [mean, standardDeviations, standardErrors] = statistics.map((values) =>
        populationOf(values, level, LEVELS),
      );
      return { mean, standardDeviations, standardErrors };
    });
    const matrices = (values: Float64Array): Qobj[] =>
      splitVectors(values, 2 * LEVELS ** 2).map((vector) => toDensity(vector, [LEVELS]));
    return {
      times: Float64Array.from(times),
      ground,
      intermediate,
      rydberg,
      dark,
      states: matrices(states.mean),
      stateErrors: matrices(states.standardError()),
      shots: ladder.shots,
      seed: settings.seed,
    };
  }
}

/** Two-photon excitation of one thermal atom to a Rydberg level, averaged over shots. Default count: 200. */
export async function simulateExcitation(
  times: ArrayLike<number>,
  options: ExcitationOptions,
): Promise<Excitation> {
  checkArity("simulateExcitation", arguments, 2);
  const fields = { ...excitationFields(), initialState: optional(anything) };
  const settings = checkOptions(fields, options, "simulateExcitation options");
  checkTimes(times);
  return (await Experiment.prepare(settings)).run(times, options.initialState);
}

function withDarkLevel(state: Qobj | readonly Scalar[]): Qobj {
  const given = state instanceof Qobj ? state : new Qobj(state);
  const [rows, columns] = given.shape;
  if (rows !== LEVELS - 1) return given;
  return new Qobj(
    SparseMatrix.build(LEVELS, columns === rows ? LEVELS : columns, (add) => given.sparse.forEach(add)),
  );
}
