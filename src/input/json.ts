import { printParseErrorCode, visit } from "jsonc-parser";
import { RydkitError } from "../errors.js";
import { showValue } from "./check.js";
import { tooMany } from "./limits.js";
import { errorAt } from "./position.js";
import { decodeText, type TextSource } from "./text.js";

/** How deep lists and objects may nest in a JSON or YAML file. */
export const MAX_NESTING = 128;

/** A short text can parse to twenty times its size, so the parts of a file are counted first. */
const MAX_CONTAINERS = 5_000_000;
const MAX_KEYS = 8_000_000;
const MAX_VALUES = 20_000_000;
/** The keys of one object, which are slow to parse since no two are alike. */
const MAX_OWN_KEYS = 3_000_000;

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Array.from(
  '"\\,:[]{}',
  (character) => character.charCodeAt(0),
);

const EXPECTED: Readonly<Record<string, string>> = {
  PropertyNameExpected: "a key in double quotes",
  ColonExpected: 'a ":"',
  CommaExpected: 'a ","',
  CloseBraceExpected: 'a "}"',
  CloseBracketExpected: 'a "]"',
  EndOfFileExpected: "the end of the file",
  UnexpectedEndOfString: "a string that ends on its line",
  InvalidCharacter: "a string without raw tabs or control characters",
  InvalidEscapeCharacter: "a string whose backslashes are doubled",
  InvalidUnicode: "four hex digits after \\u",
  UnexpectedEndOfNumber: "a complete number",
};

/** A Pulser document: its text, its bytes, or the value that parsing them gives. */
export type JsonSource = TextSource | object;

/** A document as it is written. */
export type JsonObject = Record<string, unknown>;

export function jsonValue(source: JsonSource, what: string): unknown {
  return typeof source === "string" || source instanceof Uint8Array ? parseJson(source, what) : source;
}

/** Told the length of the outermost list, or of each list in the outermost object, before any is parsed. */
type ListCheck = (key: string | undefined, length: number) => void;

/** Parses a JSON file. `what` names it in messages, as in "device file". */
export function parseJson(source: TextSource, what: string, checkList?: ListCheck): unknown {
  const text = decodeText(source);
  const writtenKeys = scan(text, what, checkList);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throwFirstFault(text, what);
    throw new RydkitError("malformed-input", `The ${what} is not valid JSON: ${String(cause)}`);
  }
  // JSON.parse keeps only the last of two equal keys, which shows as a key too few.
  if (countKeys(value) !== writtenKeys) throwFirstFault(text, what);
  return value;
}

export function nestingError(text: string, offset: number, what: string): RydkitError {
  const detail = `the limit is ${MAX_NESTING} levels`;
  return errorAt("limit-exceeded", text, offset, `The ${what} nests too deeply`, detail);
}

export function repeatedKeyError(text: string, offset: number, what: string, key: string): RydkitError {
  const fault = `The ${what} repeats the key ${showValue(key)}`;
  return errorAt("malformed-input", text, offset, fault, "keep one of the two");
}

/** Refuses what is too deep or too large before any parser meets it, and counts the keys as written. */
function scan(text: string, what: string, checkList?: ListCheck): number {
  const ownKeys = new Uint32Array(MAX_NESTING + 1);
  const ownCommas = new Uint32Array(MAX_NESTING + 1);
  let outerKeyAt = -1;
  let depth = 0;
  let keys = 0;
  let containers = 0;
  let commas = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      if (depth === 1) outerKeyAt = at + 1;
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) {
        if (text.charCodeAt(at) === BACKSLASH) at++;
      }
    } else if (code === COMMA) {
      ownCommas[depth]++;
      if (++commas >= MAX_VALUES) throw tooMany(what, "values", MAX_VALUES);
    } else if (code === COLON) {
      if (++keys > MAX_KEYS) throw tooMany(what, "keys", MAX_KEYS);
      if (++ownKeys[depth] > MAX_OWN_KEYS) throw tooMany(what, "keys in one object", MAX_OWN_KEYS);
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
      if (checkList && code === CLOSE_LIST && depth === (ownKeys[1] > 0 ? 2 : 1)) {
        const key = depth === 2 ? text.slice(outerKeyAt, text.indexOf('"', outerKeyAt)) : undefined;
        checkList(key, ownCommas[depth] + 1);
      }
      // The parser stops at a bracket too many.
      if (--depth < 0) break;
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (++depth > MAX_NESTING) throw nestingError(text, at, what);
      if (++containers > MAX_CONTAINERS) throw tooMany(what, "lists and objects", MAX_CONTAINERS);
      ownKeys[depth] = ownCommas[depth] = 0;
    }
  }
  return keys;
}

function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
  let keys = Array.isArray(value) ? 0 : children.length;
  for (const child of children) if (typeof child === "object") keys += countKeys(child);
  return keys;
}

/** The slow, careful reading, for a text that is known to be faulty. */
function throwFirstFault(text: string, what: string): void {
  if (text.trim() === "") throw new RydkitError("malformed-input", `The ${what} is empty.`);
  const openObjects: Set<string>[] = [];
  visit(
    text,
    {
      onObjectBegin: () => void openObjects.push(new Set()),
      onObjectEnd: () => void openObjects.pop(),
      onObjectProperty: (key, offset) => {
        const keys = openObjects[openObjects.length - 1];
        if (keys.has(key)) throw repeatedKeyError(text, offset, what, key);
        keys.add(key);
      },
      onError: (code, offset, length) => {
        const detail = explain(printParseErrorCode(code), text, offset, length);
        throw errorAt("malformed-input", text, offset, `The ${what} is not valid JSON`, detail);
      },
    },
    { disallowComments: true },
  );
}

function explain(fault: string, text: string, offset: number, length: number): string {
  if (offset >= text.length) return "it ends too early, so it may have been cut short";
  const rest = text.slice(offset, offset + 16);
  const notFinite = /^-?(NaN|Infinity)\b/.exec(rest);
  if (notFinite) {
    return `${notFinite[0]} is how Python writes a number that is not finite; put a finite number there`;
  }
  const python = /^(True|False|None)\b|^'/.exec(rest);
  if (python) return `found ${python[0]} as Python prints it; save the data with json.dump instead`;
  if (rest.startsWith("```")) return "remove the ``` lines of the Markdown fence";
  if (/^\/[/*]|^#/.test(rest)) return "JSON has no comments";
  if (/^[\]}]/.test(rest) && text.slice(0, offset).trimEnd().endsWith(",")) {
    return `remove the comma before ${showValue(rest[0])}`;
  }
  return `expected ${EXPECTED[fault] ?? "a value"}, found ${showValue(text.slice(offset, offset + length))}`;
}
