import {
  type ProgramDocument,
  programFromDocument,
  programToDocument,
  type QuantumProgram,
  readProgram,
  Sequence,
  writeProgram,
} from "rydkit";
import { z } from "zod";
import { READ_FORMATS } from "../../src/graphs/files/read.js";

export interface Atom {
  id?: string | number;
  name?: string;
  x: number;
  y: number;
  z?: number;
}

export type Fields = Record<string, unknown>;

/** The content of a program file with plain numbers for its atoms, or of a Pulser sequence. */
export type Playable =
  | { readonly kind: "program"; readonly document: Omit<ProgramDocument, "register"> & { register: Atom[] } }
  | {
      readonly kind: "sequence";
      readonly document: { register: Atom[]; operations: Fields[]; layout?: unknown };
    };

/** A graph's or a matrix's file. What is left out is told from its content. */
export const problemSchema = z.object({
  text: z.string(),
  kind: z.enum(["mis", "qubo", "max-cut"]).optional(),
  format: z.enum(READ_FORMATS).optional(),
  radius: z.number().optional(),
});

export type Problem = z.output<typeof problemSchema>;

/** What is being edited. */
export type Source = Playable | { readonly kind: "problem"; readonly document: Problem };

export const MAX_ATOMS = 256;

export function atomName({ id, name }: Atom): string {
  return String(id ?? name);
}

export function programSource(program: QuantumProgram): Playable {
  return withinLimit({ kind: "program", document: programToDocument(program) } as Playable);
}

export function sequenceSource(sequence: Sequence): Playable {
  const built = sequence.isParametrized() || sequence.isRegisterMappable() ? sequence.build() : sequence;
  return withinLimit({ kind: "sequence", document: JSON.parse(JSON.stringify(built)) });
}

/** Nothing for a file of another kind, which may be a graph. */
export function readSource(text: string): Playable | undefined {
  if (/rydkit\\?\/program/.test(text)) return programSource(readProgram(text));
  if (/"operations"\s*:/.test(text))
    return sequenceSource(Sequence.fromJSON(text, { violations: "collect" }));
  return undefined;
}

export function sourceText({ kind, document }: Source): string {
  if (kind === "problem") return document.text;
  try {
    if (kind === "program") return writeProgram(programFromDocument(document), { format: "yaml" });
  } catch {
    // A program with a fault is shown as it is, so that the fault can be mended there.
  }
  return JSON.stringify(document, null, 2);
}

export function checkAtomCount(count: number, noun = "atoms"): void {
  if (count > MAX_ATOMS)
    throw new Error(`The playground takes up to ${MAX_ATOMS} ${noun}, and this has ${count}.`);
}

function withinLimit(source: Playable): Playable {
  checkAtomCount(source.document.register.length);
  return source;
}
