import { showValue } from "../../input/check.js";
import { type JsonObject, type JsonSource, jsonValue } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuse, refuseDocument } from "../../input/refuse.js";
import {
  anyList,
  anyObject,
  checkRule,
  entriesRule,
  fileObject,
  instanceOf,
  isObject,
  list,
  optional,
  text,
  wholeSize,
  withDefault,
} from "../../input/rules.js";
import type { Complex } from "../../numerics/linear-algebra/complex.js";
import { at } from "../../sequence/refusals.js";
import type { ObservableKind } from "../observables/observable.js";
import type { EngineReport } from "../results/fields.js";
import { Results } from "../results/results.js";
import { valueSchema } from "../results/results-file.js";
import type { ObservedValue } from "../results/series.js";
import { AGGREGATION, aggregationOf, fractionsRule, fromPulserTag, pulserTagOf } from "./observables.js";
import { writeScalar } from "./quantum-objects.js";

const WHAT = "Pulser results file";
const MAX_ATOMS = 100_000;
/** The imaginary part that rounding may leave on a real value. */
const IMAGINARY_NOISE = 1e-8;
/** Pulser divides times by the duration, so its last may be a rounding away from 1. */
const TIME_NOISE = 1e-9;

/** What `readPulserResults` cannot learn from the document itself. */
export interface PulserResultsContext {
  /** What made the results, which the document does not say. Default: `{ name: "pulser" }`. */
  readonly engine?: EngineReport;
  /** The final counts, for a document that has none. */
  readonly counts?: Readonly<Record<string, number>>;
}

/**
 * The JSON of Pulser's `Results`: every observable but states, at rising times. That format has no place
 * for the seed, the error estimate, standard errors or warnings.
 */
export function writePulserResults(
  results: Results,
  context: {
    readonly observableIds?: ReadonlyMap<string, string>;
    readonly meanStdTags?: readonly string[];
  } = {},
): JsonObject {
  const { observableIds, meanStdTags } = checkOptions(
    {
      observableIds: optional(instanceOf<Map<string, string>>(Map, "a Map")),
      meanStdTags: optional(list(text)),
    },
    context,
    "writePulserResults options",
  );
  const { trajectories = 1 } = results.engine;
  const entries = [...results.observables]
    .filter(([, { kind }]) => kind !== "state")
    .map(([ourTag, { kind, times, values: means, standardErrors }], position) => {
      const tag = pulserTagOf(kind, ourTag);
      const method = meanStdTags?.includes(tag) ? AGGREGATION.meanStd : aggregationOf(kind);
      // Pulser, too, gives the bare value of a run that it does not repeat.
      const errors = method === AGGREGATION.meanStd && trajectories > 1 ? standardErrors : undefined;
      const values = means.map((mean, k) =>
        errors ? [writeValue(kind, mean), spreadOf(errors[k], trajectories)] : writeValue(kind, mean),
      );
      const byTime = [...new Map(times.map((time, k) => [time, values[k]]))].sort(([a], [b]) => a - b);
      const id = observableIds?.get(tag) ?? `00000000-0000-4000-8000-${String(position).padStart(12, "0")}`;
      return { tag, id, method, byTime };
    });
  for (const field of ["tag", "id"] as const) {
    const twin = entries.find((entry, k) => entries.findIndex((other) => other[field] === entry[field]) < k);
    if (twin)
      refuse(`Two observables would have the ${field} ${showValue(twin[field])} in Pulser's results.`);
  }
  const byId = (value: (entry: (typeof entries)[number]) => unknown): JsonObject =>
    Object.fromEntries(entries.map((entry) => [entry.id, value(entry)]));
  return {
    atom_order: results.atoms,
    total_duration: results.durationNs,
    tagmap: Object.fromEntries(entries.map(({ tag, id }) => [tag, id])),
    results: byId(({ byTime }) => byTime.map(([, value]) => value)),
    times: byId(({ byTime }) => byTime.map(([time]) => time)),
    aggregation_methods: byId(({ method }) => method),
  };
}

function writeValue(kind: ObservableKind, value: ObservedValue): unknown {
  if (value instanceof Map) return Object.fromEntries(value);
  if (value instanceof Float64Array) return Array.from(value);
  return kind === "expectation" ? writeScalar(value as Complex) : value;
}

/** σ = √n × the standard error. That of a complex value is one real number. */
function spreadOf(error: unknown, trajectories: number): unknown {
  if (Array.isArray(error)) return error.map((part) => spreadOf(part, trajectories));
  const { re, im } = isObject(error) ? (error as unknown as Complex) : { re: error as number, im: 0 };
  return Math.sqrt(trajectories) * Math.hypot(re, im);
}

const documentRule = fileObject({
  atomOrder: list(text, 1, MAX_ATOMS),
  totalDuration: wholeSize,
  tagmap: entriesRule(text),
  results: entriesRule(anyList),
  times: entriesRule(fractionsRule),
  aggregationMethods: withDefault(entriesRule(wholeSize), []),
});

/** Reads the JSON of Pulser's `Results`. The results' warnings name any observable that has no form here. */
export function readPulserResults(source: JsonSource, context: PulserResultsContext = {}): Results {
  checkOptions(
    { engine: optional(anyObject), counts: optional(anyObject) },
    context,
    "readPulserResults options",
  );
  const { engine = { name: "pulser" }, counts: fallback } = context;
  const document = checkRule(documentRule, jsonValue(source, WHAT), WHAT);
  const [valuesById, timesById] = [new Map(document.results), new Map(document.times)];
  const tagged = new Set(document.tagmap.map(([, id]) => id));
  const stray = [...valuesById.keys(), ...timesById.keys()].find((id) => !tagged.has(id));
  if (stray !== undefined) refuseDocument(WHAT, `tagmap gives no tag to ${showValue(stray)}`);

  const warnings: string[] = [];
  const observables = document.tagmap.flatMap(([pulserTag, id]) => {
    const [values, times] = [valuesById.get(id), timesById.get(id)];
    if (!values || values.length !== times?.length)
      refuseDocument(WHAT, `${showValue(pulserTag)} needs as many results as times`);
    const series = readSeries(pulserTag, values, document.atomOrder.length);
    if (series.length === 0)
      warnings.push(`The observable ${showValue(pulserTag)} has no form in rydkit, and was left out.`);
    return series.map((entry) => ({ ...entry, times }));
  });
  const sampled = observables.find(({ tag }) => tag === "bitstrings");
  const counts = sampled?.values[sampled.times.findIndex((time) => time > 1 - TIME_NOISE)] ?? fallback;
  if (!counts) warnings.push("The results hold no bitstrings at the end of the sequence.");
  const { details, ...report } = engine;
  const ours = {
    format: "rydkit/results",
    version: 1,
    atoms: document.atomOrder,
    durationNs: document.totalDuration,
    engine: { ...report, ...details },
    counts: counts ?? {},
    times: observables.find((series) => series !== sampled)?.times ?? sampled?.times,
    observables,
    warnings,
  };
  return at(WHAT, () => Results.fromJSON(ours));
}

/** A pair of mean and standard deviation, as `MEANSTD` makes, gives two series. One that has no form here gives none. */
function readSeries(
  pulserTag: string,
  values: readonly unknown[],
  atomCount: number,
): { tag: string; kind: ObservableKind; values: unknown[] }[] {
  if (pulserTag === "probabilities" || pulserTag === "entanglement-entropy")
    return [{ tag: pulserTag, kind: pulserTag, values: [...values] }];
  const known = fromPulserTag(pulserTag);
  const shapes: { tag: string; kind: ObservableKind; read(value: unknown): unknown }[] = [
    ...(known ? [{ ...known, read: known.kind === "expectation" ? asComplex : asReal }] : []),
    // The observables that users write themselves often give numbers, and may be called energy_density.
    ...(known && known.tag === known.kind
      ? []
      : [{ tag: pulserTag, kind: "callback" as const, read: (value: unknown) => [value].flat() }]),
  ];
  const arePairs = values.every((value) => Array.isArray(value) && value.length === 2);
  for (const { tag, kind, read } of shapes) {
    const schema = valueSchema(kind, atomCount);
    const allFit = (list: readonly unknown[]): boolean =>
      list.every((value) => schema.safeParse(value).success);
    const plain = values.map(read);
    if (allFit(plain)) return [{ tag, kind, values: plain }];
    if (!arePairs) continue;
    const [means, spreads] = [0, 1].map((part) => values.map((pair) => read((pair as unknown[])[part])));
    if (!allFit(means)) continue;
    const spread = allFit(spreads) ? [{ tag: `${pulserTag}_std`, kind, values: spreads }] : [];
    return [{ tag, kind, values: means }, ...spread];
  }
  // Under one of Pulser's own names, a wrong shape is a fault for the check of the whole to name.
  const [{ tag, kind, read }] = shapes;
  return tag === kind ? [{ tag, kind, values: values.map(read) }] : [];
}

function asComplex(value: unknown): unknown {
  return isObject(value) ? { re: value.real, im: value.imag } : { re: value, im: 0 };
}

/** Some emulators keep real quantities in complex numbers. Anything else is left for the check of shapes. */
function asReal(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asReal);
  if (!isObject(value) || typeof value.real !== "number" || typeof value.imag !== "number") return value;
  return Math.abs(value.imag) <= IMAGINARY_NOISE * Math.max(1, Math.abs(value.real)) ? value.real : value;
}
