import { findNodeAtLocation, type Node, parseTree } from "jsonc-parser";
import { type ErrorCode, RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { positionOf } from "../../input/position.js";
import { visibleText } from "../../input/text.js";

/** What a reader assumed, merged or left out. */
export type ReadWarningCode =
  | "guessed-encoding"
  | "guessed-layout"
  | "skipped-line"
  | "ignored-data"
  | "directed-edges"
  | "repeated-edge"
  | "self-loop"
  | "incomplete-data"
  | "count-mismatch";

/** Something that a reader assumed, merged or left out. */
export interface ReadWarning {
  readonly code: ReadWarningCode;
  /** A whole sentence, which gives the place too. */
  readonly message: string;
  /** Where it first happened, from 1. */
  readonly line?: number;
  readonly column?: number;
  /** How often it happened. */
  readonly count: number;
}

interface Position {
  readonly line: number;
  readonly column: number;
}

export type JsonPath = readonly (string | number)[];

/** An offset into the text, a path into its JSON, or a way to find a cell. Resolved only for messages. */
export type Place = number | JsonPath | (() => Position) | undefined;

export const FILE = "graph file";

/** A syntax tree takes some forty times the memory of its text. Larger files get only a path. */
const MAX_LOCATED_JSON = 2 ** 23;

/** One reading of a file or of parsed data: it locates faults and gathers warnings. */
export class Reading {
  /** Missing when the caller passed parsed data. */
  readonly text: string | undefined;
  readonly #what: string;
  readonly #warnings = new Map<string, ReadWarning>();
  /** By how they print. */
  readonly #names = new Map<string, string>();
  #tree: Node | undefined;

  constructor(what: string, text?: string) {
    this.#what = what;
    this.text = text;
  }

  get warnings(): ReadWarning[] {
    return [...this.#warnings.values()].map((warning) =>
      warning.count > 1
        ? { ...warning, message: `${warning.message} (${warning.count} such cases)` }
        : warning,
    );
  }

  error(place: Place, detail: string, code?: ErrorCode, data?: Record<string, unknown>): RydkitError {
    const { words, position } = this.#locate(place);
    return new RydkitError(
      code ?? (this.text === undefined ? "invalid-argument" : "malformed-input"),
      `Cannot read the ${this.#what}${words ? ` at ${words}` : ""}: ${detail}.`,
      { ...position, ...data },
    );
  }

  /** Warnings of one `topic` are counted under the first, so a large file cannot flood the caller. */
  warn(code: ReadWarningCode, place: Place, detail: string, topic = ""): void {
    const first = this.#warnings.get(code + topic);
    if (first) {
      this.#warnings.set(code + topic, { ...first, count: first.count + 1 });
      return;
    }
    const { words, position } = this.#locate(place);
    const message = words ? `At ${words}: ${detail}.` : `${detail[0].toUpperCase()}${detail.slice(1)}.`;
    this.#warnings.set(code + topic, { code, message, ...position, count: 1 });
  }

  /** Warns if a new name prints like an earlier one. */
  noteName(id: unknown, place: Place): void {
    if (this.text === undefined) return;
    const [name, visible] = [String(id), visibleText(String(id))];
    const earlier = this.#names.get(visible) ?? name;
    this.#names.set(visible, earlier);
    if (earlier === name) return;
    const detail = `${spelledOut(name)} looks like ${spelledOut(earlier)}, but differs in invisible characters or in how accents are stored, so it is a node of its own`;
    this.warn("guessed-encoding", place, detail, "names");
  }

  #locate(place: Place): { words: string; position?: Position } {
    const path = typeof place === "object" ? formatPath(place) : "";
    const offset = typeof place === "object" ? this.#offsetOf(place) : place;
    if (offset === undefined) return { words: path };
    const position = typeof offset === "number" ? positionOf(this.text ?? "", offset) : offset();
    return { words: `line ${position.line}, column ${position.column}${path ? ` (${path})` : ""}`, position };
  }

  #offsetOf(path: JsonPath): number | undefined {
    if (this.text === undefined || this.text.length > MAX_LOCATED_JSON) return undefined;
    this.#tree ??= parseTree(this.text);
    for (let length = path.length; this.#tree && length >= 0; length--) {
      const node = findNodeAtLocation(this.#tree, path.slice(0, length));
      if (node) return node.offset;
    }
    return undefined;
  }
}

function spelledOut(name: string): string {
  const escaped = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;
  return showValue(name).replace(/(?! )[\p{Z}\p{C}\p{M}\p{DI}]/gu, escaped);
}

function formatPath(path: JsonPath): string {
  return path
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${key.slice(0, 40)}`))
    .join("")
    .replace(/^\./, "");
}
