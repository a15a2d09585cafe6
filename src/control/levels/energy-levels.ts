import { emulate } from "../../emulators/emulate.js";
import { checkArrayBytes } from "../../emulators/limits.js";
import type { QuantumState } from "../../emulators/model/quantum-state.js";
import { type Measurement, measurementOf } from "../../emulators/observables/measurement.js";
import {
  type Observable,
  type ObservableOptions,
  observablesRule,
} from "../../emulators/observables/observable.js";
import { estimateOf, tallyOf } from "../../emulators/observables/tally.js";
import { type EvaluationTimes, resolveTimes, timesRule } from "../../emulators/observables/times.js";
import type { ObservedValue } from "../../emulators/results/series.js";
import type { Runnable } from "../../execution/programs.js";
import { showValue } from "../../input/check.js";
import { checkOptions, freshSeedField, type SeedOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { flag, optional, wholeUpTo, withDefault } from "../../input/rules.js";
import {
  type Eigenstate,
  type LevelFinder,
  type LevelSearchOptions,
  openFinder,
  searchFields,
  UNBOUNDED_CUT,
} from "./finder.js";

export const MAX_LEVELS = 256;
const DEFAULT_COUNT = 4;
const DEFAULT_TIMES = Array.from({ length: 11 }, (_, step) => step / 10);
/** Levels closer than this many times the sum of their residuals count as one. */
const DEGENERATE = 10;

export interface EnergyLevelsOptions extends LevelSearchOptions, SeedOptions {
  /** How many levels, with each degenerate one counted as often as it occurs. Default: 4, or all if there are fewer. */
  readonly count?: number;
  /** Default: 0, 0.1, … 1 of the duration. */
  readonly times?: EvaluationTimes;
  /** What to measure in each eigenstate. `"state"` gives the eigenstates themselves. */
  readonly observables?: readonly Observable[];
  /** Whether to run the sequence too, and give the running state's overlap with the ground level. Default: false. */
  readonly overlap?: boolean;
}

/** The lists go by time, and then by level from the lowest. Energies are in rad/µs. */
export interface EnergyLevels {
  readonly engine: "state-vector" | "subspace" | "mps";
  readonly durationNs: number;
  /** As fractions of the duration. */
  readonly times: readonly number[];
  readonly energies: readonly (readonly number[])[];
  /** ‖Hψ − Eψ‖ in the engine's space. */
  readonly residuals: readonly (readonly number[])[];
  /** Of each energy: its residual, and what a cut of the state space can add. */
  readonly errorEstimates: readonly (readonly number[])[];
  /** By tag. */
  readonly observables: ReadonlyMap<string, readonly (readonly ObservedValue[])[]>;
  /** Σ |⟨φ|ψ(t)⟩|² over the states φ of the lowest level, if `overlap` was set. */
  readonly groundOverlaps?: readonly number[];
  /** Of the run behind the overlaps. */
  readonly overlapErrorEstimate?: number;
  readonly warnings: readonly string[];
}

/** The lowest eigenvalues of the sample that holds at each time. At the very end that is the last one. */
export async function energyLevels(
  program: Runnable,
  options: EnergyLevelsOptions = {},
): Promise<EnergyLevels> {
  const {
    count: asked,
    times,
    observables,
    overlap,
    seed,
    ...search
  } = checkOptions(
    {
      count: optional(wholeUpTo(MAX_LEVELS)),
      times: withDefault(timesRule, DEFAULT_TIMES),
      observables: withDefault(observablesRule, []),
      overlap: optional(flag),
      ...freshSeedField,
      ...searchFields,
    },
    options,
    "energyLevels options",
  );
  const finder = await openFinder(program, search, asked ?? DEFAULT_COUNT);
  try {
    const { durationNs } = finder.emulation.systems.ideal;
    const count = asked ?? Math.min(DEFAULT_COUNT, finder.size);
    if (count > finder.size)
      refuse(`These atoms have ${finder.size} levels, and ${count} were asked for.`, {
        count,
        size: finder.size,
      });
    const { fractions, ns } = resolveTimes(times, durationNs);
    const measurements = measurementsOf(observables, finder, count, seed);
    const numbers = [...measurements.values()].reduce((sum, [own]) => sum + (own?.length ?? 0), 0) * count;
    const groundNumbers = overlap && finder.engine === "state-vector" ? 2 * finder.size : 0;
    checkArrayBytes(
      "Keeping the eigenstates' observables",
      8 * ns.length * (numbers + groundNumbers),
      "Ask for fewer times.",
    );

    const share = (overlap ? 0.5 : 1) / ns.length;
    const found: Omit<Eigenstate, "view">[][] = [];
    const observed = new Map([...measurements.keys()].map((tag): [string, ObservedValue[][]] => [tag, []]));
    const grounds: QuantumState[][] = [];
    for (const [at, timeNs] of ns.entries()) {
      const states = await finder.find(timeNs, count, (fraction) =>
        search.onProgress?.(0.999 * share * (at + fraction)),
      );
      found.push(states.map(({ view, ...figures }) => figures));
      for (const [tag, own] of measurements) observed.get(tag)?.push(await measure(own, states, timeNs));
      if (overlap) grounds.push(await groundStates(finder, states, timeNs));
    }
    const run = overlap ? await overlapsWith(grounds, ns, finder, search) : undefined;
    search.onProgress?.(1);
    const isUnbounded = found.flat().some(({ errorEstimate }) => errorEstimate === Infinity);
    const listed = (figure: keyof (typeof found)[0][0]): number[][] =>
      found.map((states) => states.map((state) => state[figure]));
    return {
      engine: finder.engine,
      durationNs,
      times: fractions,
      energies: listed("energy"),
      residuals: listed("residual"),
      errorEstimates: listed("errorEstimate"),
      observables: observed,
      ...run,
      warnings: [...finder.warnings, ...(isUnbounded ? [UNBOUNDED_CUT] : []), ...(run?.warnings ?? [])],
    };
  } finally {
    finder.close();
  }
}

/** One for each level, so that their shots are independent. None for a state that is too large to list as numbers. */
function measurementsOf(
  observables: readonly ObservableOptions[],
  { engine, emulation: { systems, shots } }: LevelFinder,
  count: number,
  seed: number,
): Map<string, (Measurement | undefined)[]> {
  const context = {
    ideal: systems.ideal,
    measuredLevel: systems.measuredLevel,
    noise: undefined,
    seed,
    shots,
    trajectories: 1,
  };
  const measurements = new Map<string, (Measurement | undefined)[]>();
  for (const [position, observable] of observables.entries()) {
    const tag = observable.tag ?? observable.kind;
    if (measurements.has(tag))
      refuse(`Two observables are called ${showValue(tag)}; give one of them a tag of its own.`, { tag });
    if (observable.times)
      refuse(
        `The observable ${showValue(tag)} has times of its own, but eigenstates are measured at every time.`,
        { tag },
      );
    measurements.set(
      tag,
      Array.from({ length: count }, (_, level) =>
        engine === "mps" && observable.kind === "state"
          ? undefined
          : measurementOf(observable, position * count + level, context),
      ),
    );
  }
  return measurements;
}

async function measure(
  measurements: readonly (Measurement | undefined)[],
  states: readonly Eigenstate[],
  timeNs: number,
): Promise<ObservedValue[]> {
  const values: ObservedValue[] = [];
  for (const [level, measurement] of measurements.entries()) {
    const view = states[level].view();
    if (measurement)
      values.push(estimateOf(tallyOf(await measurement.read(view, timeNs, 0)), [], measurement).value);
    else values.push(await view.toState());
  }
  return values;
}

/** All the states of the lowest level, which may be more than were asked for. */
async function groundStates(
  finder: LevelFinder,
  known: readonly Eigenstate[],
  timeNs: number,
): Promise<QuantumState[]> {
  const [lowest] = known;
  const level = known.filter(
    ({ energy, residual }) => energy - lowest.energy <= DEGENERATE * (residual + lowest.residual) + 1e-12,
  );
  if (level.length === known.length && known.length < finder.size) {
    if (known.length >= MAX_LEVELS)
      refuse(`At ${timeNs} ns the lowest level has over ${MAX_LEVELS} states. Leave that time out.`, {
        timeNs,
      });
    const more = Math.min(2 * known.length, finder.size, MAX_LEVELS);
    return groundStates(finder, await finder.find(timeNs, more), timeNs);
  }
  const states: QuantumState[] = [];
  for (const { view } of level) states.push(await view().toState());
  return states;
}

async function overlapsWith(
  grounds: readonly (readonly QuantumState[])[],
  timesNs: readonly number[],
  { sequence, emulation, engine }: LevelFinder,
  { onProgress }: LevelSearchOptions,
): Promise<Required<Pick<EnergyLevels, "groundOverlaps" | "overlapErrorEstimate" | "warnings">>> {
  const observables = grounds.flatMap((states, at) =>
    states.map(
      (state, k) => ({ kind: "fidelity", state, times: { ns: [timesNs[at]] }, tag: `${at} ${k}` }) as const,
    ),
  );
  const results = await emulate(sequence, {
    ...emulation.options,
    engine,
    observables,
    onProgress: (fraction) => onProgress?.(0.999 * (0.5 + fraction / 2)),
  });
  return {
    groundOverlaps: grounds.map((states, at) =>
      states.reduce((sum, _, k) => sum + (results.final(`${at} ${k}`) as number), 0),
    ),
    overlapErrorEstimate: results.engine.errorEstimate as number,
    warnings: results.warnings,
  };
}
