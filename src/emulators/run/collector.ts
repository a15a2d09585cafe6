import { definedFields } from "../../input/fields.js";
import type { Schedule } from "../observables/schedule.js";
import { estimateOf, type MeanTally } from "../observables/tally.js";
import { Results } from "../results/results.js";
import type { ObservedValue, Series } from "../results/series.js";
import { addBatch, type Batch } from "./batches.js";
import type { Choice } from "./choose-engine.js";
import type { Emulation } from "./emulation.js";

/** Takes every batch in order, and makes the results. */
export class Collector {
  readonly #emulation: Emulation;
  readonly #choice: Choice;
  readonly #schedule: Schedule;
  /** Each batch's mean, for the cells whose standard error needs them. */
  readonly #parts: MeanTally[][];
  #total?: Batch;
  #scouts?: Batch;

  constructor(emulation: Emulation, choice: Choice) {
    this.#emulation = emulation;
    this.#choice = choice;
    this.#schedule = emulation.scheduleOn(choice.engine);
    this.#parts = this.#schedule.cells.map(() => []);
  }

  add(batch: Batch): void {
    if (batch.unseenEvents !== undefined) {
      this.#scouts = batch;
      return;
    }
    this.#schedule.cells.forEach(({ measurement }, cell) => {
      const { count, mean } = batch.tallies[cell] as MeanTally;
      if (measurement.derive) this.#parts[cell].push({ count, mean: mean.slice() });
    });
    if (this.#total) addBatch(this.#total, batch);
    else this.#total = batch;
  }

  results(threads: number, seconds: number): Results {
    const { tallies, errorSum, occupationErrorSum, warnings, details } = this.#total as Batch;
    const { cells, requests, defaultTimes, finalBitstringsCell } = this.#schedule;
    const { seed, noise, systems } = this.#emulation;
    const { trajectories } = this.#choice.job;
    const scouts = this.#scouts;
    const estimates = cells.map(({ measurement }, cell) =>
      estimateOf(
        tallies[cell],
        this.#parts[cell],
        measurement,
        scouts && { tally: scouts.tallies[cell] as MeanTally, unseenEvents: scouts.unseenEvents as number },
      ),
    );
    const observables = new Map<string, Series>();
    for (const { tag, kind, times, cells: own } of requests) {
      const values = own.map((cell) => estimates[cell].value);
      const errors = own.map((cell) => estimates[cell].standardError as ObservedValue);
      observables.set(tag, {
        kind,
        times,
        values,
        standardErrors: kind !== "state" && errors[0] !== undefined ? errors : undefined,
      });
    }
    const final = estimates[finalBitstringsCell];
    const isPlainReadout =
      systems.measuredLevel === systems.levels[1] && !noise?.pFalsePos && !noise?.pFalseNeg;
    return new Results({
      atoms: systems.ideal.atoms,
      durationNs: systems.ideal.durationNs,
      counts: final.value as Map<string, number>,
      countErrors: final.standardError as Map<string, number> | undefined,
      seed,
      engine: definedFields({
        name: this.#choice.engine.name,
        method: this.#choice.cost.method,
        kernel: this.#choice.cost.kernel,
        numberType: this.#choice.cost.numberType,
        threads,
        errorEstimate: errorSum / trajectories,
        occupationErrorEstimate: Math.min(errorSum, occupationErrorSum ?? errorSum) / trajectories,
        seconds,
        trajectories: this.#emulation.isAveragedOn(this.#choice.engine) ? trajectories : undefined,
        details,
      }),
      times: defaultTimes,
      observables,
      warnings: [...this.#emulation.warnings, ...warnings],
      readout: isPlainReadout
        ? undefined
        : {
            level: systems.measuredLevel,
            pFalsePos: noise?.pFalsePos ?? 0,
            pFalseNeg: noise?.pFalseNeg ?? 0,
          },
    });
  }
}
