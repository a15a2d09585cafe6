import type { NoiseModel } from "../../devices/noise-model.js";
import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { Random } from "../../numerics/random.js";
import type { EngineState } from "../engines/engine.js";
import { checkArrayBytes } from "../limits.js";
import { checkReducedSize, vonNeumannEntropy } from "../model/dense-state.js";
import { hamiltonianOf } from "../model/hamiltonian.js";
import { type Level, levelIndex } from "../model/levels.js";
import { atomPosition } from "../model/operator.js";
import { QuantumState } from "../model/quantum-state.js";
import type { AtomSystem } from "../model/system.js";
import { misread } from "../noise/readout.js";
import { countBitstrings } from "../results/counts.js";
import type { ObservedValue } from "../results/series.js";
import { STREAMS } from "../run/streams.js";
import type { ObservableOptions } from "./observable.js";

/** What one trajectory gives: counts, or numbers whose mean over trajectories is meaningful. */
export type Reading = Float64Array | Map<string, number>;

export interface MeasurementContext {
  readonly ideal: AtomSystem;
  readonly measuredLevel: Level;
  readonly noise: NoiseModel | undefined;
  readonly seed: number;
  readonly shots: number;
  readonly trajectories: number;
}

export interface Measurement {
  /** How many numbers a reading has, at most. */
  readonly length: number;
  read(state: EngineState, timeNs: number, trajectory: number): Promise<Reading>;
  /** For an observable that is not linear in the state: its value, from the mean of the readings. */
  readonly derive?: (mean: Float64Array) => number;
  /** Set where the numbers are alike but for their atoms, so that an event could do to any what it does to one. */
  readonly isAlikeForAtoms?: boolean;
  /** Gives numbers, or their standard errors, the form that users see. */
  shape(numbers: Float64Array): ObservedValue;
}

const first = (numbers: Float64Array): number => numbers[0];

/** `stream` keeps the shots of two bitstring observables independent. */
export function measurementOf(
  observable: ObservableOptions,
  stream: number,
  context: MeasurementContext,
): Measurement {
  const { ideal, trajectories } = context;
  const { levels } = ideal;
  const count = ideal.atoms.length;
  const chosen = "level" in observable ? observable.level : undefined;
  const level = chosen ? levelIndex(levels, chosen) : levels.indexOf(context.measuredLevel);
  const scalar = (read: (state: EngineState, timeNs: number) => Promise<number>): Measurement => ({
    length: 1,
    read: async (state, timeNs) => Float64Array.of(await read(state, timeNs)),
    shape: first,
  });
  switch (observable.kind) {
    case "bitstrings":
      return bitstrings(level, observable.numShots ?? context.shots, stream, context);
    case "occupation":
      return {
        length: count,
        isAlikeForAtoms: true,
        read: (state) => state.occupation(level),
        shape: (numbers) => Array.from(numbers),
      };
    case "correlation":
      return {
        length: count * count,
        isAlikeForAtoms: true,
        read: (state) => state.correlation(level),
        shape: (numbers) =>
          ideal.atoms.map((_, row) => Array.from(numbers.subarray(row * count, (row + 1) * count))),
      };
    case "probabilities":
      return { length: 2 ** count, read: (state) => state.probabilities(level), shape: (numbers) => numbers };
    case "energy":
      return scalar((state, timeNs) => state.energy(ideal, timeNs, 1));
    case "energy-second-moment":
      return scalar((state, timeNs) => state.energy(ideal, timeNs, 2));
    case "energy-variance":
      return {
        length: 2,
        read: async (state, timeNs) =>
          Float64Array.of(await state.energy(ideal, timeNs, 1), await state.energy(ideal, timeNs, 2)),
        derive: ([mean, secondMoment]) => Math.max(0, secondMoment - mean * mean),
        shape: first,
      };
    case "fidelity": {
      if (observable.state.atomCount !== count) {
        refuse(`The fidelity's state has ${observable.state.atomCount} atoms, and the register ${count}.`);
      }
      const target = observable.state.inLevels(levels);
      return scalar((state) => state.fidelity(target));
    }
    case "expectation": {
      const operator = observable.operator.inSpace(levels, count);
      return {
        length: 2,
        read: (state) => state.expectation(operator).then(({ re, im }) => Float64Array.of(re, im)),
        shape: ([re, im]) => ({ re, im }),
      };
    }
    case "entanglement-entropy": {
      const side = observable.atoms?.map((atom) => atomPosition(atom, ideal.atoms));
      const atoms = [...new Set(side ?? Array.from({ length: count >> 1 }, (_, atom) => atom))].sort(
        (a, b) => a - b,
      );
      if (trajectories === 1) return scalar((state) => state.entropy(atoms));
      checkReducedSize(levels.length, atoms.length);
      const size = levels.length ** atoms.length;
      return {
        length: 2 * size * size,
        read: async (state) => (await state.reducedState(atoms)).data,
        derive: (mean) => vonNeumannEntropy(new ComplexMatrix(size, size, mean)),
        shape: first,
      };
    }
    case "state":
      return wholeState(context);
    case "callback":
      return callback(observable.measure, ideal);
  }
}

function bitstrings(
  level: number,
  shots: number,
  stream: number,
  { noise, seed, trajectories }: MeasurementContext,
): Measurement {
  const shotsBefore = (trajectory: number): number => Math.floor((shots * trajectory) / trajectories);
  return {
    length: 0,
    async read(state, timeNs, trajectory) {
      const own = shotsBefore(trajectory + 1) - shotsBefore(trajectory);
      if (own === 0) return new Map();
      const random = new Random(
        seed,
        STREAMS.shots,
        trajectory,
        stream,
        Math.floor(timeNs),
        (timeNs % 1) * 2 ** 30,
      );
      return countBitstrings(misread(await state.sample(level, own, random), noise, random));
    },
    shape: first,
  };
}

/** The average over several trajectories is a density matrix. */
function wholeState({ ideal: { levels, atoms }, trajectories }: MeasurementContext): Measurement {
  const size = levels.length ** atoms.length;
  const length = 2 * size * (trajectories > 1 ? size : 1);
  checkArrayBytes(`The state of ${atoms.length} atoms`, 8 * length, "Ask for other observables.");
  return {
    length,
    async read(engineState) {
      const { kind, data } = await engineState.toState();
      if (trajectories === 1 || kind !== "vector") return data;
      const ket = new ComplexMatrix(size, 1, data);
      return ket.multiply(ket.adjoint()).data;
    },
    shape: (numbers) =>
      new QuantumState(
        numbers.length === 2 * size ? "vector" : "density-matrix",
        levels,
        atoms.length,
        numbers,
      ),
  };
}

function callback(
  measure: Extract<ObservableOptions, { kind: "callback" }>["measure"],
  ideal: AtomSystem,
): Measurement {
  return {
    length: 1,
    async read(state, timeNs) {
      const value = measure(await state.toState(), {
        timeNs,
        hamiltonian: () => hamiltonianOf(ideal, timeNs),
      });
      const numbers = typeof value === "object" && value !== null ? Array.from(value) : [value];
      if (numbers.length === 0 || !numbers.every(Number.isFinite)) {
        refuse(`A callback must return a finite number or a list of them, got ${showValue(value)}.`);
      }
      return Float64Array.from(numbers);
    },
    shape: (numbers) => Array.from(numbers),
  };
}
