import { z } from "zod";
import { showValue } from "../input/check.js";
import { MAX_ATOMS } from "./register.js";
import { INTERPOLATORS } from "./waveforms/interpolated.js";

export const PROGRAM_FORMAT = "rydkit/program";
export const PROGRAM_VERSION = 1;

/** A number, or a formula in the file's variables. */
export type NumberOrFormula = number | string;

/** A waveform of a program file. Its fields are the arguments of the class of its `kind`. */
export type WaveformDocument =
  | { kind: "delay"; duration: NumberOrFormula }
  | { kind: "constant"; duration: NumberOrFormula; value: NumberOrFormula }
  | { kind: "ramp"; duration: NumberOrFormula; initialValue: NumberOrFormula; finalValue: NumberOrFormula }
  | { kind: "piecewise-linear"; durations: NumberOrFormula[]; values: NumberOrFormula[] }
  | { kind: "blackman"; duration: NumberOrFormula; area: NumberOrFormula }
  | {
      kind: "sin";
      duration: NumberOrFormula;
      amplitude?: NumberOrFormula;
      omega?: NumberOrFormula;
      phi?: NumberOrFormula;
      shift?: NumberOrFormula;
    }
  | {
      kind: "interpolated";
      duration: NumberOrFormula;
      values: NumberOrFormula[];
      times?: NumberOrFormula[];
      interpolator?: (typeof INTERPOLATORS)[number];
    }
  | { kind: "formula"; duration: NumberOrFormula; formula: NumberOrFormula }
  | { kind: "composite"; waveforms: WaveformDocument[] };

/** One drive of a program file. */
export interface DriveDocument {
  amplitude?: WaveformDocument;
  detuning?: WaveformDocument;
  phase?: NumberOrFormula;
  weightedDetunings?: { weights: Record<string, NumberOrFormula>; waveform: WaveformDocument }[];
}

/** The content of a program file. */
export interface ProgramDocument {
  $schema?: string;
  format: typeof PROGRAM_FORMAT;
  version: typeof PROGRAM_VERSION;
  variables?: Record<string, NumberOrFormula>;
  register: { id: string | number; x: NumberOrFormula; y: NumberOrFormula; z?: NumberOrFormula }[];
  drive: DriveDocument | DriveDocument[];
}

const ROW_LATTICES = ["line", "circle"] as const;
const PLANE_LATTICES = ["square", "triangular", "honeycomb", "kagome", "lieb"] as const;

/** A register as a lattice, whose sites have the ids 0, 1, 2, … */
export type LatticeDocument = { spacing?: NumberOrFormula; vacancies?: number[] } & (
  | { kind: (typeof ROW_LATTICES)[number]; atoms: NumberOrFormula }
  | { kind: (typeof PLANE_LATTICES)[number]; rows: NumberOrFormula; columns: NumberOrFormula }
);

/** What people may write. rydkit itself lists every atom. */
type ProgramFile = Omit<ProgramDocument, "register"> & {
  register: ProgramDocument["register"] | LatticeDocument;
};

let schema: z.ZodType<ProgramFile> | undefined;

export function programSchema(): z.ZodType<ProgramFile> {
  schema ??= buildSchema();
  return schema;
}

/** The JSON Schema of the program file, for editors and other tools. */
export function programJsonSchema(): Record<string, unknown> {
  return z.toJSONSchema(programSchema(), { io: "input" });
}

function unknownKind(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== "invalid_union") return undefined;
  const kinds = (issue.options as string[]).join(", ");
  return `expected one of ${kinds}, got ${showValue((issue.input as { kind?: unknown }).kind)}`;
}

function buildSchema(): z.ZodType<ProgramFile> {
  const numeric = z
    .union([z.number(), z.string()])
    .meta({ id: "numeric", description: "A number, or a formula in the variables, such as 2 * omega." });
  const numbers = z.array(numeric);
  const optional = numeric.optional();
  const kind = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
    z.strictObject({ kind: z.literal(name), ...shape });
  const duration = numeric;

  const waveform: z.ZodType<WaveformDocument> = z
    .discriminatedUnion(
      "kind",
      [
        kind("delay", { duration }),
        kind("constant", { duration, value: numeric }),
        kind("ramp", { duration, initialValue: numeric, finalValue: numeric }),
        kind("piecewise-linear", { durations: numbers.min(1), values: numbers.min(2) }),
        kind("blackman", { duration, area: numeric }),
        kind("sin", { duration, amplitude: optional, omega: optional, phi: optional, shift: optional }),
        kind("interpolated", {
          duration,
          values: numbers.min(2),
          times: numbers
            .optional()
            .describe("Rising fractions of the duration. Default: evenly from 0 to 1."),
          interpolator: z.enum(INTERPOLATORS).optional(),
        }),
        kind("formula", {
          duration,
          formula: z
            .union([z.string(), z.number()])
            .describe("In the time t, the duration T and the variables."),
        }),
        kind("composite", { waveforms: z.array(z.lazy(() => waveform)).min(1) }),
      ],
      { error: unknownKind },
    )
    .meta({ id: "waveform" });

  const weightedDetuning = z.strictObject({
    weights: z.record(z.string(), numeric).describe("A weight from 0 to 1 for each atom id."),
    waveform,
  });
  const drive = z
    .strictObject({
      amplitude: waveform.optional(),
      detuning: waveform.optional(),
      phase: optional,
      weightedDetunings: z.array(weightedDetuning).optional(),
    })
    .meta({ id: "drive" });
  const atom = z.strictObject({ id: z.union([z.string(), z.number()]), x: numeric, y: numeric, z: optional });
  const atoms = z.array(atom).min(1).max(MAX_ATOMS).describe("The atoms, in the order of a bitstring.");
  const everyLattice = {
    spacing: optional.describe("The distance between neighbours. Default: 1."),
    vacancies: z.array(z.int()).optional().describe("The ids of the sites that stay empty."),
  };
  const lattice = z.discriminatedUnion(
    "kind",
    [
      z.strictObject({ kind: z.enum(ROW_LATTICES), atoms: numeric, ...everyLattice }),
      z.strictObject({ kind: z.enum(PLANE_LATTICES), rows: numeric, columns: numeric, ...everyLattice }),
    ],
    { error: unknownKind },
  );

  return z
    .strictObject({
      $schema: z.string().optional(),
      format: z.literal(PROGRAM_FORMAT),
      version: z.literal(PROGRAM_VERSION),
      variables: z.record(z.string(), numeric).optional().describe("Defaults. Each may use those before it."),
      register: z.union([atoms, lattice]),
      drive: z.union([drive, z.array(drive).min(1)]).describe("One drive, or several that play in order."),
    })
    .meta({
      title: "rydkit program",
      description: "A dimensionless analog program for a Rydberg atom array.",
    });
}
