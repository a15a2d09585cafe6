import { Document, isScalar, visit } from "yaml";

import { RydkitError } from "../errors.js";
import type { Point } from "../graphs/geometry.js";
import type { NodeId } from "../graphs/node-id.js";
import { checkDocument, countValues, showValue } from "../input/check.js";
import { MAX_YAML_CHARACTERS, parseDocument } from "../input/document.js";
import { tooMany } from "../input/limits.js";
import { checkOptions, checkValue } from "../input/options.js";
import {
  expecting,
  instanceOf,
  isObject,
  oneOf,
  orEmpty,
  prepared,
  record,
  textOrNumber,
  withDefault,
} from "../input/rules.js";
import type { TextSource } from "../input/text.js";
import { checkVersion } from "../input/version.js";
import { Drive, type DrivePart } from "./drive.js";
import { FileScope } from "./file-scope.js";
import { latticeFromDocument } from "./lattice-document.js";
import { QuantumProgram } from "./program.js";
import {
  type DriveDocument,
  type NumberOrFormula,
  PROGRAM_FORMAT,
  PROGRAM_VERSION,
  type ProgramDocument,
  programSchema,
  type WaveformDocument,
} from "./program-schema.js";
import { MAX_ATOMS, Register } from "./register.js";
import { waveformFromDocument, waveformToDocument } from "./waveforms/document.js";
import type { Waveform } from "./waveforms/waveform.js";
import { WeightedDetuning } from "./weighted-detuning.js";

const MAX_DRIVES = 10_000;
const MAX_VARIABLES = 256;
const MAX_VALUES = 4_000_000;

export interface ReadProgramOptions {
  /** Numbers or formulas that replace the defaults under the file's `variables`. */
  readonly variables?: Readonly<Record<string, NumberOrFormula>> | ReadonlyMap<string, NumberOrFormula>;
}

export interface WriteProgramOptions {
  /** Default: "json". */
  readonly format?: "json" | "yaml";
}

const variablesRule = prepared(
  (value) => (value instanceof Map ? Object.fromEntries(value) : value),
  record(textOrNumber),
);
const readOptions = { variables: orEmpty(variablesRule) };
const writeOptions = { format: withDefault(oneOf("json", "yaml"), "json") };
const sourceRule = expecting(
  "a text or bytes",
  (value) => typeof value === "string" || ArrayBuffer.isView(value),
);

/** Reads a program file's text or bytes, in JSON or YAML. */
export function readProgram(source: TextSource, options: ReadProgramOptions = {}): QuantumProgram {
  checkValue(sourceRule, source, "program text");
  return programFromDocument(parseDocument(source, "program file"), options);
}

/** The text of a program file. It holds the values that variables had, and not their names. */
export function writeProgram(program: QuantumProgram, options: WriteProgramOptions = {}): string {
  const { format } = checkOptions(writeOptions, options, "writeProgram options");
  const document = programToDocument(program);
  return format === "json" ? `${JSON.stringify(document, null, 2)}\n` : toYaml(document);
}

/** Whether parsed JSON or YAML says that it is a program file. */
function isProgramDocument(value: unknown): boolean {
  return (value as { format?: unknown } | null | undefined)?.format === PROGRAM_FORMAT;
}

/** Builds a program from a program file that is already parsed. */
export function programFromDocument(value: unknown, options: ReadProgramOptions = {}): QuantumProgram {
  const { variables } = checkOptions(readOptions, options, "readProgram options");
  checkHeader(value);
  checkSize(value as ProgramDocument);
  const document = checkDocument(programSchema(), value, "program file");
  const overrides = variables instanceof Map ? variables : new Map(Object.entries(variables));
  const scope = new FileScope(document.variables ?? {}, overrides);
  const register = Array.isArray(document.register)
    ? registerFrom(document.register, scope)
    : latticeFromDocument(document.register, scope);
  const parts = [document.drive].flat();
  const [first, ...others] = parts.map((part, k) =>
    driveFrom(part, scope, Array.isArray(document.drive) ? `drive[${k}]` : "drive"),
  );
  return scope.at("drive", () => new QuantumProgram(register, first.concat(...others)));
}

/** The content of a program file, ready for `JSON.stringify`. */
export function programToDocument(program: QuantumProgram): ProgramDocument {
  const { register, drive } = checkValue(instanceOf(QuantumProgram, "a QuantumProgram"), program, "program");
  const parts = drive.parts.map(partToDocument);
  return {
    format: PROGRAM_FORMAT,
    version: PROGRAM_VERSION,
    register: Array.from(register.qubits, ([id, [x, y, z]]) => ({
      id: register.writtenId(id),
      x,
      y,
      ...(z !== undefined && { z }),
    })),
    drive: parts.length === 1 ? parts[0] : parts,
  };
}

/** Another kind of file, or a newer one, gets one sentence and not a list of every key that differs. */
function checkHeader(value: unknown): void {
  if (!isProgramDocument(value)) {
    const format = (value as { format?: unknown } | null | undefined)?.format;
    const found = format === undefined ? "has none" : `has ${showValue(format)}`;
    throw new RydkitError(
      "malformed-input",
      `This is not a program file: its "format" must be "${PROGRAM_FORMAT}", but it ${found}.`,
    );
  }
  checkVersion(value, PROGRAM_VERSION, "program file");
}

/** Comes before the schema, which would first check every one of too many. */
function checkSize(document: ProgramDocument): void {
  const { register, drive, variables } = document;
  const checkCount = (list: unknown, limit: number, things: string): void => {
    if (!Array.isArray(list) || list.length <= limit) return;
    const message = `The program has ${list.length} ${things}; the limit is ${limit}.`;
    throw new RydkitError("limit-exceeded", message, { value: list.length, limit });
  };
  checkCount(register, MAX_ATOMS, "atoms");
  checkCount(drive, MAX_DRIVES, "drives");
  checkCount(isObject(variables) && Object.keys(variables), MAX_VARIABLES, "variables");
  if (countValues(document, MAX_VALUES) > MAX_VALUES) throw tooMany("program file", "values", MAX_VALUES);
}

function registerFrom(atoms: ProgramDocument["register"], scope: FileScope): Register {
  const axes = atoms.some((atom) => atom.z !== undefined)
    ? (["x", "y", "z"] as const)
    : (["x", "y"] as const);
  const qubits = new Map<NodeId, Point>();
  atoms.forEach((atom, k) => {
    scope.at(`register[${k}]`, () => {
      if (qubits.has(atom.id))
        throw new RydkitError("malformed-input", `The id ${showValue(atom.id)} is used twice.`);
    });
    qubits.set(
      atom.id,
      axes.map((axis) => scope.number(atom[axis] ?? 0, `register[${k}].${axis}`)),
    );
  });
  return scope.at("register", () => new Register(qubits));
}

function driveFrom(document: DriveDocument, scope: FileScope, path: string): Drive {
  const waveform = (name: "amplitude" | "detuning"): Waveform | undefined =>
    document[name] && waveformFromDocument(document[name], scope, `${path}.${name}`);
  const weightedDetunings = document.weightedDetunings?.map((entry, k) => {
    const here = `${path}.weightedDetunings[${k}]`;
    const weights = new Map(
      Object.entries(entry.weights).map(([id, weight]) => [
        id,
        scope.number(weight, `${here}.weights.${id}`),
      ]),
    );
    const shape = waveformFromDocument(entry.waveform, scope, `${here}.waveform`);
    return scope.at(here, () => new WeightedDetuning({ weights, waveform: shape }));
  });
  const [amplitude, detuning] = [waveform("amplitude"), waveform("detuning")];
  const phase = scope.number(document.phase ?? 0, `${path}.phase`);
  return scope.at(path, () => new Drive({ amplitude, detuning, phase, weightedDetunings }));
}

function partToDocument({ amplitude, detuning, phase, weightedDetunings }: DrivePart): DriveDocument {
  const maps = weightedDetunings.map(({ weights, waveform }) => ({
    weights: Object.fromEntries(weights),
    waveform: waveformToDocument(waveform),
  }));
  const shape: WaveformDocument = waveformToDocument(detuning);
  return {
    amplitude: waveformToDocument(amplitude),
    ...(shape.kind !== "delay" && { detuning: shape }),
    phase,
    ...(maps.length > 0 && { weightedDetunings: maps }),
  };
}

/** An atom, a weight map or a list of numbers takes one line. */
function toYaml(content: ProgramDocument): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  visit(document, {
    Map: (_, map) => {
      map.flow = map.items.every(({ value }) => isScalar(value));
    },
    Seq: (_, list) => {
      list.flow = list.items.every((item) => isScalar(item));
    },
  });
  const text = document.toString({ lineWidth: 0 });
  if (text.length <= MAX_YAML_CHARACTERS) return text;
  throw new RydkitError(
    "limit-exceeded",
    `The program takes ${text.length} characters of YAML, but only ${MAX_YAML_CHARACTERS} can be read back. Write it as JSON.`,
    { limit: MAX_YAML_CHARACTERS },
  );
}
