import { Readable } from "node:stream";
import { z } from "zod";
import type { DrawOptions } from "../draw/arguments.js";
import * as draw from "../draw/index.js";
import { Results } from "../emulators/results/results.js";
import { checkDocument } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { checkVersion } from "../input/version.js";
import { programFromDocument } from "../program/program-file.js";
import { Sequence } from "../sequence/sequence.js";
import { checkEncoding } from "../solvers/encoding.js";
import { Context } from "./context.js";
import { documentIn, type FileKind, kindOf, misplaced } from "./file-kind.js";
import { readInput } from "./files.js";
import { asGraph, type GraphFlags, parseProblem } from "./problem-input.js";
import { readSequence, type SequenceFlags } from "./sequence-input.js";

export interface PictureFlags extends SequenceFlags, GraphFlags, DrawOptions {
  readonly modulation?: boolean;
  readonly observe?: string;
}

type Kind = FileKind | "graph";

const COMPILING_FLAGS = ["device", "profile", "durationRatio", "maxDrift", "modulation"] as const;
const SEQUENCE_FLAGS = [...COMPILING_FLAGS, "var"] as const;
const FLAGS_BY_KIND: Readonly<Partial<Record<Kind, readonly (keyof PictureFlags)[]>>> = {
  graph: ["format", "radius"],
  program: SEQUENCE_FLAGS,
  "Pulser sequence": SEQUENCE_FLAGS,
  "Braket program": [...SEQUENCE_FLAGS, "phaseConvention"],
  results: ["observe"],
  embedding: [],
  encoding: [],
  levels: [],
  optimization: [],
  solution: [],
};
const DRAWN_KINDS = Object.keys(FLAGS_BY_KIND).filter((kind) => kind !== "graph") as FileKind[];

/** The SVG for a file of any kind, told apart by content. */
export async function pictureOfFile(context: Context, path: string, flags: PictureFlags): Promise<string> {
  const options = { width: flags.width, title: flags.title };
  const { bytes, svg } = await readInput(context, path, DRAWN_KINDS, (content) => ({
    bytes: content,
    svg: pictureAsWritten(context, content, flags, options),
  }));
  if (svg !== undefined) return svg;
  // Standard input has been read by now, so the sequence's reader gets a copy.
  const { stdout, stderr } = context.streams;
  const again = new Context({ stdin: Readable.from([bytes]), stdout, stderr }, context.signal);
  const { sequence, report, warnings } = await readSequence(again, path, flags);
  context.warn([...(report?.warnings ?? []), ...warnings]);
  return draw.drawSequence(sequence, { ...options, register: true, modulation: flags.modulation });
}

/** Nothing for a file that must first be compiled, built or converted. */
function pictureAsWritten(
  context: Context,
  bytes: Uint8Array,
  flags: PictureFlags,
  options: DrawOptions,
): string | undefined {
  const document = flags.format === undefined ? documentIn(bytes) : undefined;
  const kind = kindOf(document) ?? "graph";
  checkFlags(kind, flags);
  switch (kind) {
    case "graph":
    case "embedding":
      return draw.drawGraph(asGraph(parseProblem(context, bytes, flags)), options);
    case "encoding":
      return draw.drawEncoding(checkEncoding(document), options);
    case "program":
      if (COMPILING_FLAGS.some((name) => flags[name] !== undefined)) return undefined;
      return draw.drawProgram(programFromDocument(document, { variables: flags.var }), options);
    case "Braket program":
      return undefined;
    case "Pulser sequence": {
      const isChanged = SEQUENCE_FLAGS.some((name) => name !== "modulation" && flags[name] !== undefined);
      if (isChanged) return undefined;
      const sequence = Sequence.fromJSON(document as object, { violations: "collect" });
      if (sequence.isParametrized() || sequence.isRegisterMappable()) return undefined;
      context.warn([...sequence.violations, ...sequence.warnings]);
      return draw.drawSequence(sequence, { ...options, register: true, modulation: flags.modulation });
    }
    case "levels": {
      checkVersion(document, 1, "levels file");
      const numbers = z.array(z.number()).min(1);
      const schema = z.object({
        times: numbers,
        energies: z.array(numbers).min(1),
        durationNs: z.number().optional(),
        groundOverlaps: numbers.optional(),
        minimumGap: z.object({ gap: z.number(), timeNs: z.number() }).optional(),
      });
      const { minimumGap, ...levels } = checkDocument(schema, document, "levels file");
      return draw.drawSweepLevels(levels, { ...options, minimumGap });
    }
    case "optimization":
      checkVersion(document, 1, "optimisation file");
      return draw.drawConvergence(
        checkDocument(z.object({ history: z.array(z.number()) }), document, "optimisation file"),
        options,
      );
    case "results": {
      const results = Results.fromJSON(document as object);
      return flags.observe === undefined
        ? draw.drawResults(results, options)
        : draw.drawObservable(results, flags.observe, options);
    }
    case "solution": {
      checkVersion(document, 1, "solution file");
      const samples = z.object({ raw: z.object({ counts: z.record(z.string(), z.number()) }) });
      const { counts } = checkDocument(samples, document, "solution file").raw;
      return draw.drawHistogram(counts, { ...options, title: options.title ?? "Raw samples" });
    }
    default:
      throw misplaced(kind);
  }
}

function checkFlags(kind: Kind, flags: PictureFlags): void {
  const stray = Object.values(FLAGS_BY_KIND)
    .flat()
    .find((name) => flags[name] !== undefined && !FLAGS_BY_KIND[kind]?.includes(name));
  if (stray === undefined) return;
  const flag = stray.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  refuse(`--${flag} does not apply to this ${kind} file.`);
}
