import { z } from "zod";
import { RydkitError } from "../../errors.js";
import { checkDocument } from "../../input/check.js";
import { parseJson } from "../../input/json.js";
import { checkLimit } from "../../input/limits.js";
import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf, optional } from "../../input/rules.js";
import { MAX_INPUT_BYTES, type TextSource } from "../../input/text.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { checkArity, MAX_DIMENSION } from "../quantum/arguments.js";
import { describe, Qobj } from "../quantum/qobj.js";
import { product } from "../quantum/subsystems.js";
import type { Evolution, TrajectoryEvolution } from "./result.js";

const VERSION = 1;
const FORMATS = {
  qobj: "rydkit/qobj",
  evolution: "rydkit/evolution",
  trajectories: "rydkit/trajectories",
} as const;
const WHAT = "saved state or result";

/** What `qsave` writes and `qload` reads. */
export type Saveable = Qobj | Evolution | TrajectoryEvolution;

/** JSON text that `qload` reads back with every digit. */
export function qsave(value: Saveable): string {
  checkArity("qsave", arguments, 1);
  if (!(value instanceof Qobj) && !(value?.times instanceof Float64Array && "errorEstimate" in value))
    refuse(`Only a Qobj or a solver's result can be saved, got ${describe(value)}.`);
  const format =
    value instanceof Qobj ? FORMATS.qobj : "trajectories" in value ? FORMATS.trajectories : FORMATS.evolution;
  const text = JSON.stringify(
    { format, version: VERSION, ...(value instanceof Qobj ? writeQobj(value) : value) },
    (key, part) => {
      if (part instanceof Qobj) return writeQobj(part);
      if (typeof part === "number" && !Number.isFinite(part))
        refuse(`Cannot save ${part}, found at "${key}".`);
      return part instanceof Float64Array ? Array.from(part) : part;
    },
  );
  checkLimit(text.length, MAX_INPUT_BYTES, "The number of bytes to save");
  return text;
}

/** Reads what `qsave` wrote. Naming the kind checks it, and gives the result its type. */
export function qload(source: TextSource, kind: "qobj"): Qobj;
export function qload(source: TextSource, kind: "evolution"): Evolution;
export function qload(source: TextSource, kind: "trajectories"): TrajectoryEvolution;
export function qload(source: TextSource): Saveable;
export function qload(source: TextSource, kind?: keyof typeof FORMATS): Saveable {
  checkArity("qload", arguments, 2);
  checkValue(optional(oneOf(...Object.keys(FORMATS))), kind, "kind of saved value");
  const header = z.looseObject({
    format: z.enum(kind ? [FORMATS[kind]] : Object.values(FORMATS)),
    version: z.int().positive(),
  });
  const { format, version, ...body } = checkDocument(header, parseJson(source, WHAT), WHAT);
  if (version > VERSION) {
    const message = `The file has version ${version} of ${format}, and this release reads up to ${VERSION}. Update rydkit.`;
    throw new RydkitError("unsupported", message, { format, version });
  }
  if (format === FORMATS.qobj) return checkDocument(qobjSchema(), body, WHAT);
  const numbers = z.array(z.number()).transform((list) => Float64Array.from(list));
  const count = Array.isArray(body.times) ? body.times.length : 0;
  const perTime = numbers.refine(
    ({ length }) => length === count,
    `expected one value for each of the ${count} times`,
  );
  const series = z.array(z.strictObject({ re: perTime, im: perTime }));
  const states = z
    .array(qobjSchema())
    .refine(({ length }) => length === 0 || length === count, `expected no states or ${count}`);
  const common = { times: numbers, expect: series, states, errorEstimate: z.number().nonnegative() };
  if (format === FORMATS.evolution)
    return checkDocument(z.strictObject({ ...common, finalState: qobjSchema() }), body, WHAT);
  const jumps = z.array(z.strictObject({ time: z.number(), channel: z.int().nonnegative() }));
  const records = z
    .array(
      numbers.refine(
        ({ length }) => length === count - 1,
        `expected one value for each of the ${count - 1} intervals`,
      ),
    )
    .optional();
  const trajectories = z.array(
    z.strictObject({
      jumps,
      measurement: records,
      dW: records,
      expect: series.optional(),
      states: states.optional(),
    }),
  );
  return checkDocument(
    z.strictObject({ ...common, standardErrors: series, trajectories, seed: z.int() }),
    body,
    WHAT,
  );
}

function writeQobj({ dims, isSuper, superrep, sparse }: Qobj): object {
  const entries: number[][] = [];
  sparse.forEach((...entry) => {
    entries.push(entry);
  });
  return { dims, isSuper, superrep: isSuper ? undefined : superrep, entries };
}

function qobjSchema(): z.ZodType<Qobj> {
  const sizes = z
    .array(z.int().positive())
    .min(1)
    .refine((list) => product(list) <= MAX_DIMENSION, `more than ${MAX_DIMENSION} levels`);
  const index = z.int({ abort: true }).nonnegative({ abort: true });
  const entry = z.tuple([index, index, z.number(), z.number()]);
  // Empty rows cost memory but no text, so their total over the file is limited.
  let rowsLeft = 4 * MAX_DIMENSION;
  return z
    .strictObject({
      dims: z.tuple([sizes, sizes]),
      isSuper: z.boolean(),
      superrep: z.enum(["choi", "chi"]).optional(),
      entries: z.array(entry),
    })
    .transform(({ dims, isSuper, superrep, entries }, context) => {
      const addIssue = (message: string): never => {
        context.issues.push({ code: "custom", message, input: undefined });
        return z.NEVER;
      };
      const [rows, columns] = dims.map(product);
      rowsLeft -= Math.max(rows, columns);
      if (rowsLeft < 0) return addIssue(`the states have more than ${4 * MAX_DIMENSION} rows in all`);
      const outside = entries.findIndex(([row, column]) => row >= rows || column >= columns);
      if (outside >= 0) return addIssue(`entry ${outside} lies outside the ${rows}×${columns} matrix`);
      if (new Set(entries.map(([row, column]) => row * columns + column)).size < entries.length)
        return addIssue("an entry is given twice");
      const matrix = SparseMatrix.build(rows, columns, (add) => {
        for (const values of entries) add(...values);
      });
      try {
        return new Qobj(matrix, { dims, isSuper, superrep });
      } catch (error) {
        return addIssue((error as Error).message.replace(/\.$/, ""));
      }
    });
}
