import { type Command, InvalidArgumentError } from "commander";
import { deviceByName } from "../devices/built-in.js";
import type { Device } from "../devices/device.js";
import { throwIfViolated } from "../devices/violations.js";
import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { parseDocument } from "../input/document.js";
import { parseJson } from "../input/json.js";
import { once } from "../input/once.js";
import { refuse } from "../input/refuse.js";
import { checkVersion } from "../input/version.js";
import type { CompileOptions } from "../program/compiler/options.js";
import type { CompilationReport } from "../program/compiler/report.js";
import type { PhaseConvention } from "../sequence/braket/format.js";
import type { BuildValues } from "../sequence/file/sequence-file.js";
import { Sequence } from "../sequence/sequence.js";
import type { Context } from "./context.js";
import { DEVICE_CHOICES, readDevice } from "./device-option.js";
import { kindOf, misplaced } from "./file-kind.js";
import { openInput } from "./files.js";
import { asNumber, durationRatio, numberWhere, oneOf } from "./values.js";

export interface SequenceFlags {
  readonly device?: string;
  readonly profile?: "max-energy" | "working-point";
  readonly durationRatio?: number;
  readonly maxDrift?: number;
  readonly var?: ReadonlyMap<string, string>;
  readonly phaseConvention?: PhaseConvention;
  readonly qpu?: string;
  readonly allowUnfaithful?: boolean;
  /** The format that the sequence is then written in. */
  readonly to?: "pulser" | "braket";
}

export interface SequenceInput {
  /** It has no open variables. */
  readonly sequence: Sequence;
  /** Set when the file was a program. */
  readonly report?: CompilationReport;
  /** The reader's and the sequence's. The report has its own. */
  readonly warnings: readonly string[];
}

const RUNNABLE_KINDS = ["program", "Pulser sequence", "Braket program"] as const;

export function addSequenceOptions(command: Command): Command {
  return command
    .argument(
      "<file>",
      'a program file, an encoding, a Pulser sequence or a Braket program; "-" is standard input',
    )
    .option("--device <device>", `${DEVICE_CHOICES} (default: analog, or the file's own)`)
    .option(
      "--profile <profile>",
      "max-energy (default) or working-point",
      oneOf(["max-energy", "working-point"]),
    )
    .option(
      "--duration-ratio <ratio>",
      "stretch the drive to this share of the device's longest sequence",
      durationRatio,
    )
    .option(
      "--max-drift <rad>",
      "how far rounding to the clock may move the drive's integrals; 0 keeps them (default: 0.05)",
      numberWhere("a number from 0", (value) => value >= 0),
    )
    .option("--var <name=value>", "set a variable of the file; repeat for more", addVariable)
    .option(
      "--phase-convention <whose>",
      "the sign of a Braket program's phase: aquila (default) or simulator",
      oneOf(["aquila", "simulator"]),
    );
}

/** Reads a program file, a Pulser sequence or a Braket program, told apart by content. */
export async function readSequence(
  context: Context,
  path: string,
  flags: SequenceFlags,
  programDevice?: string | Device,
): Promise<SequenceInput> {
  return (await openSequence(context, path, flags, programDevice))(flags.var);
}

/** Reads the files once. The function that it gives builds the sequence for any values of its variables. */
export async function openSequence(
  context: Context,
  path: string,
  flags: SequenceFlags,
  programDevice: string | Device = "analog",
): Promise<(variables: SequenceFlags["var"]) => Promise<SequenceInput>> {
  const device = flags.device === undefined ? undefined : await readDevice(context, flags.device);
  const use = await openInput(context, path, [...RUNNABLE_KINDS, "encoding", "optimization"]);
  const { document, notes } = await use((bytes) => sequenceIn(parseDocument(bytes, "file"), flags));
  const fallback = once(() =>
    typeof programDevice === "string" ? deviceByName(programDevice) : programDevice,
  );
  const build = async (variables: SequenceFlags["var"]): Promise<SequenceInput> => {
    const kind = runnableKind(document);
    if (flags.phaseConvention !== undefined && kind !== "Braket program" && flags.to !== "braket") {
      const message = `--phase-convention is for reading or writing a Braket program, and this is a ${kind}.`;
      refuse(message);
    }
    if (kind === "program")
      return compileProgram(document, device ?? fallback(), { ...flags, var: variables });
    refuseCompileFlags(kind, flags);
    const read = kind === "Braket program" ? await readBraket(document, flags) : readPulser(document, device);
    const sequence = withValues(device ? movedTo(device, read.sequence) : read.sequence, variables);
    return { sequence, warnings: [...notes, ...read.warnings, ...sequence.warnings] };
  };
  return (variables) => use(() => build(variables));
}

/** A Pulser sequence or a Braket program as it stands, whatever its device's limits. */
export async function readSequenceDocument(source: unknown): Promise<Sequence> {
  const { document } = await sequenceIn(source, {});
  if (runnableKind(document) === "Braket program") return (await readBraket(document, {})).sequence;
  return Sequence.fromJSON(document as object, { violations: "collect" });
}

/** An encoding or an optimisation stands for the sequence that it holds. */
async function sequenceIn(
  document: unknown,
  flags: SequenceFlags,
): Promise<{ document: unknown; notes: readonly string[] }> {
  if (kindOf(document) === "optimization") {
    checkVersion(document, 1, "optimisation file");
    return { document: (document as { sequence?: unknown }).sequence, notes: [] };
  }
  if (kindOf(document) !== "encoding") return { document, notes: [] };
  const { checkEncoding, unfaithful } = await import("../solvers/encoding.js");
  const { sequence, isFaithful, warnings } = checkEncoding(document);
  if (flags.qpu !== undefined && !isFaithful && !flags.allowUnfaithful) throw unfaithful(warnings);
  return { document: sequence, notes: warnings };
}

export function runnableKind(document: unknown): (typeof RUNNABLE_KINDS)[number] {
  const kind = kindOf(document);
  const runnable = RUNNABLE_KINDS.find((candidate) => candidate === kind);
  if (runnable) return runnable;
  if (kind) throw misplaced(kind);
  throw new RydkitError(
    "malformed-input",
    'Expected a program file (with "format: rydkit/program"), a Pulser sequence or a Braket program. Graphs and matrices go to `rydkit solve` or `rydkit embed`.',
  );
}

export function refuseCompileFlags(kind: string, flags: SequenceFlags): void {
  if (Object.values(compileOptionsOf(flags)).some((flag) => flag !== undefined))
    refuse(
      `A ${kind} is compiled already, so --profile, --duration-ratio and --max-drift do not apply to it.`,
    );
}

export function compileOptionsOf({ profile, durationRatio, maxDrift }: SequenceFlags): CompileOptions {
  return { profile, deviceMaxDurationRatio: durationRatio, maxDriftRad: maxDrift };
}

async function compileProgram(
  document: unknown,
  device: Device,
  flags: SequenceFlags,
): Promise<SequenceInput> {
  const { programFromDocument } = await import("../program/program-file.js");
  const values = Array.from(flags.var ?? [], ([name, text]) => [name, asNumber(text) ?? text] as const);
  const program = programFromDocument(document, { variables: new Map(values) });
  const sequence = program.compileTo(device, compileOptionsOf(flags));
  return { sequence, report: program.compilationReport, warnings: sequence.warnings };
}

async function readBraket(document: unknown, { phaseConvention }: SequenceFlags): Promise<SequenceInput> {
  const { fromBraket } = await import("../sequence/braket/read.js");
  return fromBraket(document as object, { phaseConvention });
}

/** When another device is named, its limits count and the file's own do not. */
function readPulser(document: unknown, device: Device | undefined): SequenceInput {
  return {
    sequence: Sequence.fromJSON(document as object, { violations: device ? "collect" : "throw" }),
    warnings: [],
  };
}

/** Positions are in µm, so under another C₆ the same file would be another problem. */
export function movedTo(device: Device, sequence: Sequence): Sequence {
  const own = sequence.device;
  const isXY = sequence.getAddressedBases().includes("XY");
  if (
    own.interactionCoeff !== device.interactionCoeff ||
    (isXY && own.interactionCoeffXY !== device.interactionCoeffXY)
  ) {
    const strength = ({ name, interactionCoeff, interactionCoeffXY }: Device): string =>
      `${name} (C₆ = ${interactionCoeff}${isXY ? `, C₃ = ${interactionCoeffXY}` : ""})`;
    refuse(
      `The sequence was made for ${strength(own)}, and its atoms would interact differently on ${strength(device)}. Leave out --device, or name one with the Rydberg level ${own.rydbergLevel}.`,
    );
  }
  return sequence.withNewDevice(device);
}

function withValues(sequence: Sequence, variables: ReadonlyMap<string, string> = new Map()): Sequence {
  const isOpen = sequence.isParametrized() || sequence.isRegisterMappable() || variables.size > 0;
  const values = Object.fromEntries(
    Array.from(variables, ([name, text]) => [name, sequenceValue(name, text)]),
  );
  try {
    const built = isOpen ? sequence.build(values as BuildValues) : sequence;
    throwIfViolated(built.violations);
    return built;
  } catch (error) {
    if (error instanceof RydkitError && isOpen && variables.size === 0)
      error.message += " Add --var NAME=VALUE.";
    throw error;
  }
}

/** A number, numbers between commas, or JSON, as the traps of a mappable register are. */
export function sequenceValue(name: string, text: string): unknown {
  if (/^\s*[[{]/.test(text)) return parseJson(text, `value of --var ${name}`);
  const numbers = text.split(",").map(asNumber);
  if (!numbers.includes(undefined)) return numbers.length === 1 ? numbers[0] : numbers;
  const message = `The variable ${showValue(name)} of a sequence takes numbers, got ${showValue(text)}.`;
  refuse(message);
}

function addVariable(text: string, previous: ReadonlyMap<string, string> = new Map()): Map<string, string> {
  const [, name, value] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Expected NAME=VALUE.");
  if (previous.has(name)) throw new InvalidArgumentError("That variable is set twice.");
  return new Map([...previous, [name, value]]);
}
