import { Argument, type Command } from "commander";
import { parseDocument } from "../input/document.js";
import { isObject } from "../input/rules.js";
import type { Drive } from "../program/drive.js";
import { programFromDocument } from "../program/program-file.js";
import { stateProblem } from "../solvers/inputs.js";
import type { EncodeOptions } from "../solvers/options.js";
import type { ProblemKind, Statement } from "../solvers/statement.js";
import type { Context } from "./context.js";
import { DEVICE_CHOICES, readDevice } from "./device-option.js";
import { readInput } from "./files.js";
import { addGraphOptions, asGraph, type GraphFlags, readProblemFile } from "./problem-input.js";
import { refuseStray } from "./usage.js";
import { durationRatio, oneOf, wholeNumber } from "./values.js";

export interface EncodingFlags
  extends GraphFlags,
    Pick<EncodeOptions, "method" | "negativeCouplings" | "reduce" | "maxAtoms"> {
  readonly device?: string;
  readonly durationRatio?: number;
  readonly drive?: string;
}

const MEANINGS = {
  mis: "the largest or heaviest independent set",
  qubo: "the bits that minimise xᵀQx",
  "max-cut": "the heaviest cut",
  coloring: "colours, by repeated independent sets",
};
const SPELLINGS = new Map([
  ["maxcut", "max-cut"],
  ["colouring", "coloring"],
]);

/** The arguments and options that `encode` and `solve` share. */
export function addEncodingOptions(command: Command, kinds: readonly (keyof typeof MEANINGS)[]): Command {
  const parseKind = (text: string): string => oneOf(kinds)(SPELLINGS.get(text) ?? text);
  command
    .addArgument(
      new Argument("<problem>", kinds.map((kind) => `${kind}: ${MEANINGS[kind]}`).join("; ")).argParser(
        parseKind,
      ),
    )
    .argument("<file>", 'a graph or a matrix; "-" is standard input');
  return addGraphOptions(command)
    .option(
      "--device <device>",
      `${DEVICE_CHOICES} (default: analog, or analog-with-dmm for unequal weights)`,
    )
    .option(
      "--method <method>",
      "direct: one atom a variable; exact: wires where needed; auto (default): direct if that is faithful",
      oneOf(["auto", "direct", "exact"]),
    )
    .option(
      "--negative-couplings <action>",
      "for those that no flips make positive: encode (default), refuse or ignore",
      oneOf(["encode", "refuse", "ignore"]),
    )
    .option("--reduce", "first settle the variables that exact reductions can")
    .option("--max-atoms <n>", "the most atoms in a register", wholeNumber(2, 1e6))
    .option("--drive <file>", "a program file whose drive replaces the sweep; it needs no register")
    .option("--duration-ratio <ratio>", "the sweep's share of the device's longest sequence", durationRatio);
}

export async function readEncodingInput(
  context: Context,
  command: Command,
  [kind, path]: [ProblemKind, string],
  flags: EncodingFlags,
): Promise<{ statement: Statement; options: EncodeOptions }> {
  if (kind === "mis") refuseStray(command, ["negativeCouplings"], "is for a QUBO");
  const device = flags.device === undefined ? undefined : await readDevice(context, flags.device);
  const file = await readProblemFile(context, path, flags, kind === "qubo" ? "qubo" : "graph");
  const statement =
    kind === "qubo" && file.kind === "matrix"
      ? stateProblem(kind, file.matrix, file.labels, command.name())
      : stateProblem(kind, asGraph(file), undefined, command.name());
  const drive =
    flags.drive === undefined ? undefined : await readInput(context, flags.drive, ["program"], readDrive);
  const { method, negativeCouplings, reduce, maxAtoms, durationRatio: deviceMaxDurationRatio } = flags;
  return {
    statement,
    options: { device, method, negativeCouplings, reduce, maxAtoms, drive, deviceMaxDurationRatio },
  };
}

function readDrive(bytes: Uint8Array): Drive {
  const document = parseDocument(bytes, "program file");
  const standIn = { format: "rydkit/program", version: 1, register: [{ id: "atom", x: 0, y: 0 }] };
  return programFromDocument(isObject(document) ? { ...standIn, ...document } : document).drive;
}
