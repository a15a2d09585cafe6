// All that the page knows. The views draw it, and change it only through the store.
import type { SolutionDocument } from "rydkit";
import type { LinkResult } from "rydkit/physics";
import { z } from "zod";
import { EXAMPLES } from "./examples.js";
import { linkSchema, type Settings, settingsSchema } from "./settings.js";
import { problemSchema, type Source } from "./source.js";
import type { Register } from "./tasks.js";

const atoms = z.array(z.looseObject({ x: z.number(), y: z.number() })).min(1);
const sourceSchema = z.union([
  z.object({ kind: z.literal("problem"), document: problemSchema }),
  z.object({ kind: z.enum(["program", "sequence"]), document: z.looseObject({ register: atoms }) }),
]) as unknown as z.ZodType<Source>;

const workSchema = z.object({
  /** Of the file or the example. */
  name: z.string(),
  /** Set while the source is that example's, unedited. */
  example: z.string().optional(),
  source: sourceSchema,
  /** The file as it was typed. With a fault, `source` is older than the text, and nothing runs. */
  typed: z.object({ text: z.string(), fault: z.string().optional() }).optional(),
  settings: settingsSchema,
});

/** One step of the history. It holds the tab, so that undoing shows what it undid. */
export const stepSchema = z.object({
  tab: z.enum(["array", "receiver"]),
  work: workSchema,
  /** The user's own work, while an example is shown. */
  own: workSchema.optional(),
  link: linkSchema,
});

/** Results carry what they were made from, which tells whether they are stale. Undoing leaves them. */
export const outputsSchema = z.object({
  run: z
    .object({
      work: workSchema,
      outcome: z.union([
        z.object({ results: z.string(), sequence: z.string() }),
        z.object({
          solution: z.custom<SolutionDocument>(),
          values: z.record(z.string(), z.number().nullable()),
          registers: z.array(z.custom<Register>()),
          report: z.string(),
        }),
      ]),
    })
    .optional(),
  frame: z.object({ link: linkSchema, result: z.custom<LinkResult>() }).optional(),
});

export type Work = z.output<typeof workSchema>;
export type Step = z.output<typeof stepSchema>;
export type Outputs = z.output<typeof outputsSchema>;
export type Run = NonNullable<Outputs["run"]>;

export function firstStep(): Step {
  return { tab: "array", work: exampleWork("chain", settingsSchema.parse({})), link: linkSchema.parse({}) };
}

export function exampleWork(example: string, previous: Settings): Work {
  const { label, source, settings } = EXAMPLES[example];
  return { name: label, example, source: source(), settings: { ...forNewSource(previous), ...settings } };
}

/** The device and the scale belong to a program. The settings of a run carry over to the next. */
export function forNewSource({ device: _, profile: __, ...run }: Settings): Settings {
  return settingsSchema.parse(run);
}

export function opening(work: Work, step: Step): Partial<Step> {
  const own = step.work.example ? step.own : step.work;
  return { tab: "array", work, own: work.example ? own : undefined };
}

export function isSame(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

export function isRunOf({ work: ran }: Pick<Run, "work">, { source, settings, typed }: Work): boolean {
  return !typed?.fault && isSame(ran.settings, settings) && isSame(ran.source, source);
}
