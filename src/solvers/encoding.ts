import { z } from "zod";
import { RydkitError } from "../errors.js";
import { checkDocument } from "../input/check.js";
import type { JsonObject } from "../input/json.js";
import { once } from "../input/once.js";
import { refuseDocument } from "../input/refuse.js";
import { checkVersion } from "../input/version.js";
import type { Sequence } from "../sequence/sequence.js";
import { MAX_VARIABLES, MAX_WEIGHT } from "./problem.js";

const WHAT = "encoding file";

/** An atom of an encoding, at a place in µm. */
export interface EncodedAtom {
  readonly id: string;
  /** Its weight in the unit-disk graph, in the units of the problem's values. */
  readonly weight: number;
  /** A copy repeats a variable or its opposite; a wire carries a coupling; a crossing lets two of those pass. */
  readonly role: "variable" | "copy" | "wire" | "crossing";
  readonly x: number;
  readonly y: number;
}

/** What `Encoding.toJSON` gives and `rydkit encode` saves. It holds all that `decode` needs. */
export interface EncodingDocument {
  readonly format: "rydkit/encoding";
  readonly version: 1;
  /** Whether every heaviest independent set of the atoms' unit-disk graph decodes to an optimum. */
  readonly isExact: boolean;
  /** Whether the device's real interactions and drive stand for the problem. If not, a warning says why. */
  readonly isFaithful: boolean;
  /** The first three have one atom for each variable. */
  readonly method: "own-coordinates" | "unit-disk" | "interaction" | "wires" | "crossing-lattice";
  readonly device: string;
  readonly seed: number;
  /** Atoms within it are joined. */
  readonly blockadeRadiusUm: number;
  /** How far the tails of 1/r⁶ shifted sampled assignments' values against each other. No bound. Null if not exact. */
  readonly tailError: number | null;
  /** In the order of a bitstring. */
  readonly atoms: readonly EncodedAtom[];
  readonly warnings: readonly string[];
  readonly problem: {
    readonly kind: "mis" | "qubo" | "max-cut";
    readonly ids: readonly string[];
    /** The nodes' weights, the QUBO's diagonal or the spins' fields. A cut has none. */
    readonly diagonal: readonly number[];
    /** Two places in `ids`, and the edge's weight or the pair's whole cost. */
    readonly pairs: readonly (readonly [i: number, j: number, weight: number])[];
    /** Added to every value. */
    readonly offset?: number;
    /** Whether a bit stands for a spin: 1 for +1, and 0 for −1. */
    readonly isSpin?: boolean;
  };
  readonly decoding: {
    readonly settled: string;
    readonly readouts: readonly {
      readonly variable: number;
      readonly groups: readonly (readonly number[])[];
      readonly isFlipped: boolean;
    }[];
    readonly eliminations: readonly {
      readonly variable: number;
      readonly field: number;
      readonly links: readonly { readonly to: number; readonly coupling: number }[];
    }[];
  };
  /** Pulser's JSON. */
  readonly sequence: JsonObject;
}

/** A problem as a sequence for a device, with the way back from its shots. */
export interface Encoding extends Omit<EncodingDocument, "sequence"> {
  readonly sequence: Sequence;
  toJSON(): EncodingDocument;
}

const schema = once(() => {
  const index = z.int().min(0);
  const weight = z
    .number()
    .min(-2 * MAX_WEIGHT)
    .max(2 * MAX_WEIGHT);
  return z.object({
    format: z.literal("rydkit/encoding"),
    version: z.literal(1),
    isExact: z.boolean(),
    isFaithful: z.boolean(),
    method: z.enum(["own-coordinates", "unit-disk", "interaction", "wires", "crossing-lattice"]),
    device: z.string(),
    seed: z.int(),
    blockadeRadiusUm: z.number().positive(),
    tailError: z.number().nullable(),
    atoms: z
      .array(
        z.object({
          id: z.string(),
          x: z.number(),
          y: z.number(),
          weight: z.number(),
          role: z.enum(["variable", "copy", "wire", "crossing"]),
        }),
      )
      .min(1),
    warnings: z.array(z.string()),
    problem: z.object({
      kind: z.enum(["mis", "qubo", "max-cut"]),
      ids: z.array(z.string()).min(1).max(MAX_VARIABLES),
      diagonal: z.array(weight),
      pairs: z.array(z.tuple([index, index, weight])),
      offset: z.number().optional(),
      isSpin: z.boolean().optional(),
    }),
    decoding: z.object({
      settled: z.string().regex(/^[01]*$/),
      readouts: z.array(
        z.object({ variable: index, groups: z.array(z.array(index)), isFlipped: z.boolean() }),
      ),
      eliminations: z.array(
        z.object({
          variable: index,
          field: z.number(),
          links: z.array(z.object({ to: index, coupling: z.number() })),
        }),
      ),
    }),
    sequence: z.custom<JsonObject>(
      (value) => typeof value === "object" && value !== null,
      "expected Pulser's JSON",
    ),
  });
});

export function checkEncoding(value: unknown): EncodingDocument {
  if (typeof value === "object" && value !== null) checkVersion(value, 1, WHAT);
  const document = checkDocument(schema(), value, WHAT);
  const { atoms, problem, decoding } = document;
  const count = problem.ids.length;
  if (new Set(problem.ids).size < count) refuseDocument(WHAT, "two variables have the same id");
  if (problem.diagonal.length !== count || decoding.settled.length !== count)
    refuseDocument(
      WHAT,
      `problem.diagonal and decoding.settled must each have an entry for all ${count} variables`,
    );
  const variables = [
    ...problem.pairs.flatMap((pair) => pair.slice(0, 2)),
    ...decoding.readouts.map(({ variable }) => variable),
    ...decoding.eliminations.flatMap(({ variable, links }) => [variable, ...links.map(({ to }) => to)]),
  ];
  if (variables.some((i) => i >= count)) refuseDocument(WHAT, `it names a variable beyond its ${count}`);
  const distinct = new Set(
    problem.pairs.flatMap(([i, j]) => (i === j ? [] : [Math.min(i, j) * count + Math.max(i, j)])),
  );
  if (distinct.size < problem.pairs.length)
    refuseDocument(WHAT, "problem.pairs repeats a pair, or joins a variable to itself");
  if (decoding.readouts.some(({ groups }) => groups.flat().some((atom) => atom >= atoms.length)))
    refuseDocument(WHAT, `decoding.readouts names an atom beyond its ${atoms.length}`);
  return document;
}

/** Hardware is never paid for such a layout unasked. */
export function unfaithful(warnings: readonly string[]): RydkitError {
  const message = `No shots were bought. ${warnings.join(" ")} To run it all the same, set allowUnfaithful.`;
  return new RydkitError("embedding-failed", message, { warnings });
}
