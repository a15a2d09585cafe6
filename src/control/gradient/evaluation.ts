// An objective's value and slopes on one sequence, and from them the slopes by a family's numbers.

import type { NoiseModel } from "../../devices/noise-model.js";
import { stateVectorEngine } from "../../emulators/engines/dense/engine.js";
import type { KernelOptions } from "../../emulators/engines/kernels.js";
import type { InteractionOptions } from "../../emulators/model/interactions.js";
import type { AtomSystem } from "../../emulators/model/system.js";
import type { SystemBuilder } from "../../emulators/model/system-builder.js";
import { type EmulationOptions, emulationFields } from "../../emulators/options.js";
import { Emulation } from "../../emulators/run/emulation.js";
import { STREAMS } from "../../emulators/run/streams.js";
import { goalOf } from "../../emulators/stepping/session.js";
import { RydkitError } from "../../errors.js";
import { formatNumber } from "../../input/number-text.js";
import {
  type AsyncOptions,
  asyncFields,
  freshSeedField,
  type SeedOptions,
  type ThreadOptions,
} from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { type Checked, optional, wholeUpTo } from "../../input/rules.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { Random } from "../../numerics/random.js";
import type { Sequence } from "../../sequence/sequence.js";
import { isShotObjective, type Objective } from "../objective.js";
import { runBackwards, runForwards, type Score, type StepHints } from "./adjoint.js";
import { type Bench, openBench } from "./bench.js";
import { levelsNamedBy, scoreOf } from "./costates.js";
import type { Slopes } from "./slopes.js";

const DEFAULT_DRAWS = 8;
const MAX_DRAWS = 10_000;
/** Of the time of a value and its gradient. */
const FORWARD_SHARE = 0.25;

/** How a gradient's runs are emulated. These mean what they do for `LocalEmulator`. */
export interface GradientRunOptions
  extends Pick<
      EmulationOptions,
      "tolerance" | "blockadeRadiusUm" | "modulation" | "initialState" | "maxMemoryBytes" | "noise"
    >,
    KernelOptions,
    InteractionOptions,
    AsyncOptions,
    SeedOptions,
    ThreadOptions {
  /** Over how many draws of shot-to-shot `noise` the objective is averaged. A seed fixes them. Default: 8. */
  readonly draws?: number;
}

const { tolerance, blockadeRadiusUm, modulation, initialState, maxMemoryBytes, noise, kernel, numberType } =
  emulationFields;
const { interactionMatrix, exchangeMatrix, threads } = emulationFields;
export const runFields = {
  ...{ tolerance, blockadeRadiusUm, modulation, initialState, maxMemoryBytes, noise, kernel, numberType },
  ...{ interactionMatrix, exchangeMatrix, threads },
  draws: optional(wholeUpTo(MAX_DRAWS)),
  ...freshSeedField,
  ...asyncFields,
};

export interface Evaluation {
  readonly value: number;
  readonly engine: Bench["engine"];
  /** Of the worst run, in total variation distance. */
  readonly errorEstimate: number;
  readonly warnings: readonly string[];
  readonly systems: SystemBuilder;
  /** For each draw of the noise: its system, and the slopes of each of its runs. */
  readonly draws: readonly { readonly system: AtomSystem; readonly slopes: readonly Slopes[] }[];
}

/** Keeps what one gradient can teach the next. */
export class Evaluator {
  readonly #objective: Objective;
  readonly #options: Checked<typeof runFields>;
  readonly #hints: StepHints = {};
  #score: (Score & { readonly key: string }) | undefined;

  constructor(objective: Objective, options: Checked<typeof runFields>) {
    this.#objective = objective;
    this.#options = options;
  }

  #emulate(sequence: Sequence): Emulation {
    const { draws: _, onProgress: __, ...options } = this.#options;
    const emulation = new Emulation(sequence, options, levelsNamedBy(this.#objective));
    if (emulation.systems.steady.jumpOperators.length > 0) {
      const message =
        "A gradient averages over shot-to-shot noise alone. Leave relaxation, dephasing and other jumps out of the noise model.";
      throw new RydkitError("unsupported", message);
    }
    if (this.#options.draws !== undefined && !emulation.systems.isRandom)
      refuse("The option draws needs noise that changes from shot to shot.");
    return emulation;
  }

  #draw(systems: SystemBuilder): AtomSystem[] {
    const { draws = DEFAULT_DRAWS, seed } = this.#options;
    if (!systems.isRandom) return [systems.steady];
    return Array.from({ length: draws }, (_, draw) =>
      systems.draw(new Random(seed, STREAMS.shotNoise, draw)),
    );
  }

  /** Under the same draws of the noise as every evaluation. */
  systemsOf(sequence: Sequence): AtomSystem[] {
    return this.#draw(this.#emulate(sequence).systems);
  }

  async evaluate(
    sequence: Sequence,
    needsPairs: boolean,
    onProgress: (fraction: number) => void = () => {},
  ): Promise<Evaluation> {
    const emulation = this.#emulate(sequence);
    const { systems } = emulation;
    const job = {
      ...emulation.jobOn(stateVectorEngine, "requested"),
      readsCoherences: !isShotObjective(this.#objective),
    };
    const bench = await openBench(job);
    try {
      const { basis, cutError } = bench;
      if (this.#score?.key !== basis.key)
        this.#score = { ...scoreOf(this.#objective, systems, basis), key: basis.key };
      const { firstStates, evaluate } = this.#score;
      const accuracy = { ...goalOf(job, basis.size), hints: this.#hints, needsPairs };
      const drawn = this.#draw(systems);
      const runs = drawn.length * firstStates.length;
      let done = 0;
      const progress = (share: number) => {
        const from = done;
        done += share / runs;
        return (fraction: number): void => onProgress(from + (fraction * share) / runs);
      };

      const states: FloatArray[][] = drawn.map(() => []);
      let worst = 0;
      for (const [draw, system] of drawn.entries()) {
        for (const first of firstStates) {
          const { state, errorEstimate } = await runForwards(
            bench,
            system,
            first,
            accuracy,
            progress(FORWARD_SHARE),
          );
          states[draw].push(state);
          worst = Math.max(worst, errorEstimate);
        }
      }
      const { value, costateOf } = evaluate(states);
      const draws = drawn.map((system) => ({ system, slopes: [] as Slopes[] }));
      for (const [draw, { system, slopes }] of draws.entries()) {
        for (const [input, first] of firstStates.entries()) {
          const ends = { first, state: states[draw][input], costate: costateOf(draw, input) };
          slopes.push(await runBackwards(bench, system, ends, accuracy, progress(1 - FORWARD_SHARE)));
        }
      }
      const warnings = [...emulation.warnings, ...leftOut(emulation.noise, cutError)];
      return {
        value,
        engine: bench.engine,
        errorEstimate: Math.min(1, worst + cutError),
        warnings,
        systems,
        draws,
      };
    } finally {
      bench.host.close();
    }
  }
}

function leftOut(noise: NoiseModel | undefined, cutError: number): string[] {
  return [
    ...(noise?.pFalsePos || noise?.pFalseNeg
      ? ["The objective is that of the state before the camera: readout errors are left out."]
      : []),
    ...(cutError >= 0.01
      ? [
          `The value and its slopes are those of the subspace, whose distribution may be off by up to ${formatNumber(cutError, 2)}. Run the sequence to measure that.`,
        ]
      : []),
  ];
}
