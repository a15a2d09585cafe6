import { z } from "zod";
import { RydkitError } from "../../errors.js";
import { checkDocument, showValue } from "../../input/check.js";
import { definedFields } from "../../input/fields.js";
import { type JsonObject, type JsonSource, jsonValue } from "../../input/json.js";
import { once } from "../../input/once.js";
import { refuseDocument } from "../../input/refuse.js";
import { isObject } from "../../input/rules.js";
import { LEVELS } from "../model/levels.js";
import { QuantumState } from "../model/quantum-state.js";
import { OBSERVABLE_KINDS, type ObservableKind } from "../observables/observable.js";
import { sortCounts, totalOf } from "./counts.js";
import type { ResultsFields } from "./fields.js";
import type { ObservedValue, Series } from "./series.js";
import { SHOT_FAULTS } from "./shots.js";

const FORMAT = "rydkit/results";
const VERSION = 1;
const WHAT = "results file";
/** Ends the check of a long list at this fault. */
const STOP = { abort: true };

function sameTimes(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((time, position) => time === b[position]);
}

function writeValue(value: ObservedValue): unknown {
  if (value instanceof Map) return Object.fromEntries(value);
  if (value instanceof Float64Array) return Array.from(value);
  if (value instanceof QuantumState)
    return { kind: value.kind, levels: value.levels, data: Array.from(value.data) };
  return value;
}

/** An observable under its own kind's name and at the common times is a field of its own. The rest are listed. */
export function writeResults(fields: ResultsFields): JsonObject {
  const { atoms, durationNs, counts, countErrors, seed, engine, times = [1], warnings, readout } = fields;
  const plain: JsonObject = {};
  const plainErrors: JsonObject = {};
  const listed: JsonObject[] = [];
  for (const [tag, series] of fields.observables ?? []) {
    const { kind } = series;
    if (tag === "bitstrings" && sameTimes(series.times, [1])) continue;
    const values = series.values.map(writeValue);
    const standardErrors = series.standardErrors?.map(writeValue);
    if (tag !== kind || !sameTimes(series.times, times)) {
      listed.push(definedFields({ tag, kind, times: series.times, values, standardErrors }));
      continue;
    }
    plain[tag] = values;
    if (standardErrors) plainErrors[tag] = standardErrors;
  }
  if (countErrors) plainErrors.counts = Object.fromEntries(countErrors);
  const { details, ...report } = engine;
  return definedFields({
    format: FORMAT,
    version: VERSION,
    atoms,
    durationNs,
    shots: totalOf(counts),
    seed,
    engine: definedFields({ ...report, ...details }),
    counts: Object.fromEntries(counts),
    orderedShots: fields.orderedShots,
    times,
    ...plain,
    standardErrors: Object.keys(plainErrors).length > 0 ? plainErrors : undefined,
    observables: listed.length > 0 ? listed : undefined,
    readout,
    warnings: warnings?.length ? warnings : undefined,
  });
}

export function valueSchema(kind: ObservableKind, atomCount: number): z.ZodType<ObservedValue> {
  const numbers = z.array(z.number());
  const isNumbers = (value: unknown): boolean => Array.isArray(value) && value.every(Number.isFinite);
  // A check for each entry is too slow for the millions that these can have.
  const long = z
    .custom<number[]>(isNumbers, "expected a list of numbers")
    .transform((list) => Float64Array.from(list));
  switch (kind) {
    case "bitstrings":
      return countsSchema(atomCount, z.number().nonnegative());
    case "occupation":
      return numbers.length(atomCount);
    case "correlation":
      return z.array(numbers.length(atomCount)).length(atomCount);
    case "probabilities":
      return long.refine(({ length }) => length === 2 ** atomCount, `expected 2^${atomCount} probabilities`);
    case "expectation":
      return z.strictObject({ re: z.number(), im: z.number() });
    case "callback":
      return numbers;
    case "state":
      return z
        .strictObject({
          kind: z.enum(["vector", "density-matrix"]),
          levels: z
            .array(z.enum(LEVELS))
            .min(2)
            .refine((levels) => new Set(levels).size === levels.length, "a level is listed twice"),
          data: long,
        })
        .refine(
          (state) =>
            state.data.length === 2 * state.levels.length ** (atomCount * (state.kind === "vector" ? 1 : 2)),
          `the data does not fit ${atomCount} atoms`,
        )
        .transform((state) => new QuantumState(state.kind, state.levels, atomCount, state.data));
    default:
      return z.number();
  }
}

/** It stops at the first wrong entry, of what may be millions. */
function countsSchema(atomCount: number, count: z.ZodNumber): z.ZodType<Map<string, number>> {
  return z
    .custom<Record<string, number>>(isObject, "expected counts by bitstring")
    .transform((counts, context) => {
      const bitstrings = Object.keys(counts);
      for (const key of bitstrings) {
        const issue =
          key.length !== atomCount || /[^01]/.test(key)
            ? { message: `${showValue(key)} is not a bitstring of ${atomCount} atoms` }
            : count
                .safeParse(counts[key])
                .error?.issues.map(({ message }) => ({ message, path: [key], input: counts[key] }))[0];
        if (!issue) continue;
        context.issues.push({ code: "custom", input: undefined, ...issue });
        return z.NEVER;
      }
      return sortCounts(bitstrings.map((key) => [key, counts[key]]));
    });
}

function documentSchema(atomCount: number) {
  const times = z.array(z.number().min(0, STOP).max(1, STOP)).min(1);
  const share = z.number().min(0).max(1);
  const values = (kind: ObservableKind): z.ZodType<ObservedValue[]> => z.array(valueSchema(kind, atomCount));
  const plain = Object.fromEntries(OBSERVABLE_KINDS.map((kind) => [kind, values(kind).optional()])) as Record<
    ObservableKind,
    z.ZodOptional<z.ZodType<ObservedValue[]>>
  >;
  const [listed, ...moreListed] = OBSERVABLE_KINDS.map((kind) =>
    z.strictObject({
      tag: z.string(),
      kind: z.literal(kind),
      times,
      values: values(kind),
      standardErrors: values(kind).optional(),
    }),
  );
  const figure = z.number().nonnegative().optional();
  return z.strictObject({
    format: z.literal(FORMAT),
    version: z.literal(VERSION),
    atoms: z.array(z.string()).min(1),
    durationNs: z.number().nonnegative(),
    shots: z.int().nonnegative().optional(),
    seed: z.int().optional(),
    engine: z
      .object({
        name: z.string(),
        method: z.string().optional(),
        kernel: z.string().optional(),
        numberType: z.string().optional(),
        threads: figure,
        errorEstimate: figure,
        occupationErrorEstimate: figure,
        seconds: figure,
        trajectories: figure,
      })
      .catchall(z.number().optional()),
    counts: countsSchema(atomCount, z.int().nonnegative()),
    orderedShots: z
      .array(
        z.strictObject({
          bits: z.string().regex(new RegExp(`^[01?-]{${atomCount}}$`), {
            ...STOP,
            error: `expected ${atomCount} of 0, 1, - and ?`,
          }),
          fault: z.enum(SHOT_FAULTS).optional(),
        }),
      )
      .optional(),
    times: times.default([1]),
    ...plain,
    standardErrors: z
      .strictObject({ ...plain, counts: countsSchema(atomCount, z.number().nonnegative()).optional() })
      .default({}),
    observables: z.array(z.discriminatedUnion("kind", [listed, ...moreListed])).default([]),
    readout: z.strictObject({ level: z.enum(LEVELS), pFalsePos: share, pFalseNeg: share }).optional(),
    warnings: z.array(z.string()).optional(),
  });
}

const headerSchema = once(() =>
  z.object({ format: z.literal(FORMAT), version: z.int(), atoms: z.array(z.string()) }),
);
/** Making a schema takes longer than a small run, and a sweep reads thousands of results of one size. */
let lastSchema: { atomCount: number; schema: ReturnType<typeof documentSchema> } | undefined;

export function readResults(source: JsonSource): ResultsFields {
  const value = jsonValue(source, WHAT);
  const header = checkDocument(headerSchema(), value, WHAT);
  if (header.version > VERSION) {
    const message = `The ${WHAT} has version ${header.version}, and this rydkit reads up to ${VERSION}; upgrade rydkit.`;
    throw new RydkitError("unsupported", message, { version: header.version });
  }
  const atomCount = header.atoms.length;
  if (lastSchema?.atomCount !== atomCount) lastSchema = { atomCount, schema: documentSchema(atomCount) };
  const document = checkDocument(lastSchema.schema, value, WHAT);
  const { atoms, durationNs, counts, shots, seed, times, standardErrors, readout, warnings } = document;
  if (shots !== undefined && shots !== totalOf(counts))
    refuseDocument(WHAT, `the counts sum to ${totalOf(counts)}, not to the ${shots} shots`);
  if (new Set(atoms).size < atoms.length) refuseDocument(WHAT, "two atoms have the same id");
  const orphan = OBSERVABLE_KINDS.find((kind) => standardErrors[kind] && !document[kind]);
  if (orphan) refuseDocument(WHAT, `${showValue(orphan)} has standard errors but no values`);
  const observables = new Map<string, Series>();
  const plain = OBSERVABLE_KINDS.flatMap((kind) => {
    const values = document[kind];
    return values ? [{ tag: kind, kind, times, values, standardErrors: standardErrors[kind] }] : [];
  });
  for (const { tag, ...series } of [...plain, ...document.observables]) {
    if (tag === "bitstrings" && series.kind !== tag)
      refuseDocument(WHAT, `the tag "bitstrings" cannot hold ${series.kind}`);
    if (observables.has(tag)) refuseDocument(WHAT, `two observables are called ${showValue(tag)}`);
    if (
      [series.values, series.standardErrors ?? series.values].some(
        ({ length }) => length !== series.times.length,
      )
    ) {
      refuseDocument(WHAT, `${showValue(tag)} needs one value for each of its ${series.times.length} times`);
    }
    observables.set(tag, series);
  }
  const {
    name,
    method,
    kernel,
    numberType,
    threads,
    errorEstimate,
    occupationErrorEstimate,
    seconds,
    trajectories,
    ...details
  } = document.engine;
  const engine = definedFields({
    name,
    method,
    kernel,
    numberType,
    threads,
    errorEstimate,
    occupationErrorEstimate,
    seconds,
    trajectories,
    details: Object.keys(details).length > 0 ? (details as Record<string, number>) : undefined,
  });
  return {
    atoms,
    durationNs,
    counts,
    countErrors: standardErrors.counts,
    orderedShots: document.orderedShots,
    seed,
    engine,
    times,
    observables,
    readout,
    warnings,
  };
}
