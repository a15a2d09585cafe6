import { z } from "zod";
import { checkDocument } from "../../input/check.js";
import { once } from "../../input/once.js";
import { STATUSES } from "../store/records.js";
import type { Filters } from "../store/selection.js";
import type { Page, Store } from "../store/store.js";
import type { ApiContext } from "./context.js";
import { success } from "./envelope.js";

const MAX_PAGE = 100;

const COMMON = ["id", "start_date", "end_date"] as const;
const LISTED = [
  ...COMMON,
  "status",
  "project_id",
  "user_id",
  "offset",
  "limit",
  "order_by",
  "order_by_direction",
] as const;

/** The parameters that each kind of route takes. Any other is refused, since ignoring a filter selects too much. */
const PARAMETERS = {
  batches: [...LISTED, "device_type", "open", "queue_priority", "tag"],
  jobs: [...LISTED, "min_runs", "max_runs", "batch_id", "errors"],
  cancel: [...COMMON, "min_runs", "max_runs"],
  rebatch: [...COMMON, "min_runs", "max_runs", "status"],
} as const;

const fields = once(() => {
  const one = <Value>(schema: z.ZodType<Value, string>) => z.tuple([schema]).transform(([value]) => value);
  const texts = z.array(z.string());
  const whole = z
    .string()
    .regex(/^\d{1,15}$/, "expected a whole number")
    .transform(Number);
  // Python writes a space for the T, and leaves the zone out of a naive time.
  const date = z
    .string()
    .transform((text) => text.replace(" ", "T"))
    .pipe(z.union([z.iso.datetime({ offset: true, local: true }), z.iso.date()], "expected an ISO 8601 time"))
    .transform((text) => new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text).toISOString());
  return {
    id: texts,
    batch_id: texts,
    project_id: texts,
    user_id: texts,
    device_type: texts,
    queue_priority: texts,
    tag: texts,
    status: z.array(z.enum([...STATUSES, "TIMED_OUT", "PAUSED"])),
    open: one(z.stringbool()),
    errors: one(z.stringbool()),
    min_runs: one(whole),
    max_runs: one(whole),
    start_date: one(date),
    end_date: one(date),
    offset: one(whole),
    limit: one(whole.pipe(z.number().min(1).max(MAX_PAGE))),
    order_by: one(z.enum(["creation_order", "created_at", "updated_at"])),
    order_by_direction: one(z.enum(["ASC", "DESC"])),
  };
});

interface Query extends Filters {
  readonly offset?: number;
  readonly limit?: number;
  readonly order_by?: string;
  readonly order_by_direction?: Page["direction"];
}

const schemas = new Map<string, z.ZodType>();

export function readQuery(context: ApiContext, kind: keyof typeof PARAMETERS): Query {
  const schema =
    schemas.get(kind) ??
    z.strictObject(Object.fromEntries(PARAMETERS[kind].map((name) => [name, fields()[name].optional()])));
  schemas.set(kind, schema);
  return checkDocument(schema, context.req.queries(), "query", "invalid-argument") as Query;
}

/** Answers with one page of the caller's batches or jobs, newest first unless asked otherwise. */
export function listPage<Row>(
  context: ApiContext,
  store: Store,
  table: "batches" | "jobs",
  view: (row: Row) => object,
): Response {
  const {
    offset = 0,
    limit = MAX_PAGE,
    order_by,
    order_by_direction = "DESC",
    ...filters
  } = readQuery(context, table);
  const orderBy = order_by === "updated_at" ? order_by : "position";
  const { owner } = context.var;
  const rows = store.select(table, owner, filters, { offset, limit, orderBy, direction: order_by_direction });
  const total = store.count(table, owner, filters);
  return success(context, (rows as Row[]).map(view), { total, start: offset, end: offset + rows.length });
}
