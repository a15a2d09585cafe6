// Observables as Pulser's config lists them, and their names in its results.

import { RydkitError } from "../../errors.js";
import { definedFields } from "../../input/fields.js";
import type { JsonObject } from "../../input/json.js";
import {
  anything,
  converted,
  count,
  fileObject,
  isObject,
  list,
  number,
  object,
  oneOf,
  optional,
  orNull,
  type Rule,
  text,
  wholeSize,
} from "../../input/rules.js";
import { MAX_TIMES } from "../limits.js";
import { LEVELS } from "../model/levels.js";
import type { ObservableKind, ObservableOptions } from "../observables/observable.js";
import type { EvaluationTimes } from "../observables/times.js";
import { operatorRule, stateRule, writeOperator, writeState } from "./quantum-objects.js";

/** Pulser's codes for how the values of several runs are combined. */
export const AGGREGATION = { skipWithWarning: 1, mean: 2, union: 3, meanStd: 4 } as const;

/** The longer of two names that start alike comes first. */
const PULSER_NAMES = new Map<ObservableKind, string>([
  ["bitstrings", "bitstrings"],
  ["occupation", "occupation"],
  ["correlation", "correlation_matrix"],
  ["energy-variance", "energy_variance"],
  ["energy-second-moment", "energy_second_moment"],
  ["energy", "energy"],
  ["fidelity", "fidelity"],
  ["expectation", "expectation"],
]);

export interface PulserObservable {
  readonly options: ObservableOptions;
  readonly pulserTag: string;
  readonly uuid: string | undefined;
  readonly aggregation: number | undefined;
}

export function aggregationOf(kind: ObservableKind): number {
  if (kind === "bitstrings") return AGGREGATION.union;

  return kind === "energy-variance" ? AGGREGATION.skipWithWarning : AGGREGATION.mean;
}

/** Pulser's tags start with the observable's name, so a tag that does not gets it in front. */
export function pulserTagOf(kind: ObservableKind, tag: string = kind): string {
  const name = PULSER_NAMES.get(kind);
  if (name === undefined) return tag;
  if (tag === kind) return name;
  return tag.startsWith(`${name}_`) ? tag : `${name}_${tag}`;
}

/** The kind that a tag of Pulser's names, and our tag for it. */
export function fromPulserTag(pulserTag: string): { kind: ObservableKind; tag: string } | undefined {
  for (const [kind, name] of PULSER_NAMES) {
    if (pulserTag === name) return { kind, tag: kind };
    if (pulserTag.startsWith(`${name}_`)) return { kind, tag: pulserTag };
  }
  return undefined;
}

export const fractionsRule = list(
  number("a fraction from 0 to 1", (value) => value >= 0 && value <= 1),
  1,
  MAX_TIMES,
);

/** The times as Pulser takes them, which is as rising fractions, if they have that form. */
export function pulserTimes(times: EvaluationTimes): readonly number[] | undefined {
  if (times === "minimal") return [0, 1];
  return Array.isArray(times) && times.every((time, k) => k === 0 || time > times[k - 1]) ? times : undefined;
}

const oneState = orNull(oneOf(...LEVELS));
const OWN_FIELDS: Readonly<Record<string, Record<string, Rule<unknown>>>> = {
  bitstrings: { oneState, numShots: orNull(count) },
  occupation: { oneState },
  correlation: { oneState },
  fidelity: { state: stateRule },
  expectation: { operator: operatorRule },
};

export const pulserObservableRule: Rule<PulserObservable> = (value, path, problems) => {
  const [kind = "energy", name] =
    [...PULSER_NAMES].find(([, known]) => isObject(value) && value.observable === known) ?? [];
  const fields = fileObject({
    observable: oneOf(...PULSER_NAMES.values()),
    evaluationTimes: orNull(fractionsRule),
    tagSuffix: orNull(text),
    defaultAggregationMethod: optional(wholeSize),
    uuid: optional(text),
    ...OWN_FIELDS[kind],
  });
  return converted(
    fields,
    ({ observable: _, evaluationTimes, tagSuffix, defaultAggregationMethod, uuid, ...own }) => {
      const { oneState: level, ...rest } = own as JsonObject;
      const tag = tagSuffix === null ? null : `${name}_${tagSuffix}`;
      const given = Object.entries({ kind, times: evaluationTimes, tag, level, ...rest }).filter(
        ([, field]) => field != null,
      );
      const options = Object.fromEntries(given) as ObservableOptions;
      return { options, pulserTag: tag ?? (name as string), uuid, aggregation: defaultAggregationMethod };
    },
  )(value, path, problems);
};

/** Nothing, for an observable whose kind or times Pulser cannot state. */
export function writePulserObservable(observable: ObservableOptions): JsonObject | undefined {
  const { kind, tag, times } = observable;
  const name = PULSER_NAMES.get(kind);
  const evaluationTimes = times === undefined ? null : pulserTimes(times);
  if (name === undefined || evaluationTimes === undefined) return undefined;
  const { level = null, numShots = null } = observable as { level?: string; numShots?: number };
  return {
    observable: name,
    evaluation_times: evaluationTimes,
    tag_suffix: pulserTagOf(kind, tag).slice(name.length + 1) || null,
    ...(OWN_FIELDS[kind]?.oneState && { one_state: level }),
    ...(kind === "bitstrings" && { num_shots: numShots }),
    ...writtenObjects(observable),
  };
}

/** One of ours that Pulser cannot state, under our names. Its fields are checked with the other options. */
export const extraObservableRule = object({
  position: wholeSize,
  kind: text,
  tag: anything,
  times: anything,
  level: anything,
  numShots: anything,
  atoms: anything,
  state: optional(stateRule),
  operator: optional(operatorRule),
});

export function writeExtraObservable(observable: ObservableOptions, position: number): JsonObject {
  if (observable.kind === "callback") {
    throw new RydkitError(
      "unsupported",
      'A callback cannot be written down. Observe the "state", and apply it to that.',
    );
  }
  return { position, ...definedFields(observable), ...writtenObjects(observable) };
}

function writtenObjects(observable: ObservableOptions): JsonObject {
  if (observable.kind === "fidelity") return { state: writeState(observable.state) };
  return observable.kind === "expectation" ? { operator: writeOperator(observable.operator) } : {};
}
