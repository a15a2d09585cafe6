import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { checkArrayBytes } from "../limits.js";
import { type Measurement, type MeasurementContext, measurementOf } from "./measurement.js";
import type { ObservableKind, ObservableOptions } from "./observable.js";
import { type EvaluationTimes, resolveTimes } from "./times.js";

/** One observable at one output time. */
export interface Cell {
  readonly measurement: Measurement;
  readonly output: number;
}

export interface Request {
  readonly tag: string;
  readonly kind: ObservableKind;
  readonly times: readonly number[];
  /** The position in `cells` of each time's value. */
  readonly cells: readonly number[];
}

/** When each observable is measured. */
export interface Schedule {
  readonly defaultTimes: readonly number[];
  readonly outputTimesNs: readonly number[];
  readonly requests: readonly Request[];
  /** In order of their output times. */
  readonly cells: readonly Cell[];
  readonly finalBitstringsCell: number;
}

export function scheduleObservables(
  observables: readonly ObservableOptions[],
  times: EvaluationTimes,
  context: MeasurementContext,
): Schedule {
  const { durationNs } = context.ideal;
  const defaults = resolveTimes(times, durationNs);
  const tags = observables.map(({ kind, tag }) => tag ?? kind);
  const repeated = tags.find(
    (tag, position) =>
      tags.indexOf(tag) < position || (tag === "bitstrings" && observables[position].kind !== tag),
  );
  if (repeated !== undefined) {
    const message = `Two observables are called ${showValue(repeated)}; give one of them a tag of its own.`;
    refuse(message, { tag: repeated });
  }
  const all: readonly ObservableOptions[] = tags.includes("bitstrings")
    ? observables
    : [...observables, { kind: "bitstrings", times: [1] }];
  const planned = all.map((observable, position) => {
    const tag = observable.tag ?? observable.kind;
    const own = observable.times ? resolveTimes(observable.times, durationNs) : defaults;
    const isMain = tag === "bitstrings";
    const measurement = measurementOf(observable, isMain ? 0 : position + 1, context);
    return {
      tag,
      kind: observable.kind,
      own,
      measurement,
      isMain,
      measured: new Set(isMain ? [...own.ns, durationNs] : own.ns),
    };
  });
  const numbers = planned.reduce(
    (sum, { measurement, measured }) => sum + measurement.length * measured.size,
    0,
  );
  checkArrayBytes("Keeping the observables", 8 * numbers, "Ask for fewer times, or for smaller observables.");

  const outputTimesNs = [...new Set(planned.flatMap(({ measured }) => [...measured]))].sort((a, b) => a - b);
  const cells: Cell[] = [];
  const cellAt = planned.map(() => new Map<number, number>());
  outputTimesNs.forEach((timeNs, output) => {
    planned.forEach(({ measurement, measured }, position) => {
      if (measured.has(timeNs)) cellAt[position].set(timeNs, cells.push({ measurement, output }) - 1);
    });
  });
  return {
    defaultTimes: defaults.fractions,
    outputTimesNs,
    cells,
    requests: planned.map(({ tag, kind, own }, position) => ({
      tag,
      kind,
      times: own.fractions,
      cells: own.ns.map((timeNs) => cellAt[position].get(timeNs) as number),
    })),
    finalBitstringsCell: cellAt[planned.findIndex(({ isMain }) => isMain)].get(durationNs) as number,
  };
}
