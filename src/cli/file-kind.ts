import { RydkitError } from "../errors.js";
import { parseDocument } from "../input/document.js";
import { isObject } from "../input/rules.js";
import { decodeText } from "../input/text.js";
import { isBraketProgram } from "../sequence/braket/format.js";

const RUNNABLE = "`rydkit run`, `compile`, `sweep` or `draw`";

/** What each kind of document is for, to follow "This is". */
const USES = {
  program: `a program, which goes to ${RUNNABLE}`,
  "Pulser sequence": `a Pulser sequence, which goes to ${RUNNABLE}`,
  "Braket program": `a Braket program, which goes to ${RUNNABLE}`,
  results: "a results file, which goes to `rydkit draw` or `analyze`, or second to `rydkit decode`",
  runs: "a list of results, which goes to `rydkit analyze`",
  solution: "a solution, which goes to `rydkit draw`",
  embedding: "an embedding, which goes to `rydkit draw` or `rydkit solve mis`",
  encoding: "an encoding, which goes to `rydkit run`, `compile`, `draw` or `decode`",
  levels: "a file of energy levels, which goes to `rydkit draw`",
  optimization:
    "an optimisation, whose sequence goes to `rydkit run` or `compile`, and its history to `draw`",
  device: "a device, which goes after --device",
  noise: "a noise model, which goes after --noise",
  config: "an emulation config, which goes after --config",
  register: "a register without pulses. Save the whole sequence, with to_abstract_repr()",
  legacy: "in Pulser's legacy serialization. Save it with to_abstract_repr()",
  output: "an output of rydkit that no command reads",
} as const;

export type FileKind = keyof typeof USES;

const KIND_BY_FORMAT = new Map<unknown, FileKind>([
  ["rydkit/results", "results"],
  ["rydkit/sweep", "runs"],
  ["rydkit/job-results", "runs"],
  ["rydkit/solution", "solution"],
  ["rydkit/optimization", "optimization"],
  ["rydkit/levels", "levels"],
  ["rydkit/embedding", "embedding"],
  ["rydkit/encoding", "encoding"],
  ...["estimate", "devices", "job", "jobs", "coloring", "figures", "kernel"].map(
    (name) => [`rydkit/${name}`, "output"] as const,
  ),
]);
/** JSON objects, and YAML with a key of a program file. Tables are slow to rule out with a YAML parser. */
const DOCUMENT = /^\s*\{|^[ \t]*["']?(format|drive)["']?:|\bformat["']?:\s*["']?rydkit\//m;
/** A larger file is not parsed again just to word its refusal. */
const MAX_EXPLAINED_BYTES = 2 ** 20;

/** Nothing for a graph, a matrix or anything unknown. */
export function kindOf(document: unknown): FileKind | undefined {
  if (!isObject(document)) return undefined;
  const has = (key: string): boolean => key in document;
  const own = KIND_BY_FORMAT.get(document.format);
  if (own) return own;
  if (has("drive") || String(document.format).startsWith("rydkit/")) return "program";
  if (isBraketProgram(document)) return "Braket program";
  if (has("operations") || (has("register") && has("device"))) return "Pulser sequence";
  if (has("rydberg_level")) return "device";
  if (has("noise_types")) return "noise";
  if (has("observables")) return "config";
  if (has("__module__")) return "legacy";
  if (has("register")) return has("format") ? "program" : "register";
  return undefined;
}

/** The parsed file, unless it is a table or XML. */
export function documentIn(bytes: Uint8Array): unknown {
  const text = decodeText(bytes);
  return DOCUMENT.test(text) ? parseDocument(text, "file") : undefined;
}

export function misplaced(kind: FileKind): RydkitError {
  return new RydkitError("malformed-input", `This is ${USES[kind]}.`, { kind });
}

/** A reader's error, or a plainer one if the file is of another kind than it reads. */
export function explained(error: RydkitError, bytes: Uint8Array, expected: readonly FileKind[]): RydkitError {
  if (bytes.length > MAX_EXPLAINED_BYTES) return error;
  try {
    const kind = kindOf(documentIn(bytes));
    return kind === undefined || expected.includes(kind) ? error : misplaced(kind);
  } catch {
    return error;
  }
}
