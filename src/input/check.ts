import type { z } from "zod";
import { type ErrorCode, RydkitError } from "../errors.js";

const MAX_LISTED_PROBLEMS = 8;
const MAX_SHOWN_CHARACTERS = 40;
/** Above this many values, a document's first fault ends the check: one for each value would fill the memory. */
const MAX_FULLY_CHECKED = 10_000;

export interface Problem {
  readonly path: string;
  readonly message: string;
}

/** Checks the parsed content of a file. `what` names it in the message, as in "program file". */
export function checkDocument<T>(
  schema: z.ZodType<T>,
  value: unknown,
  what: string,
  code: ErrorCode = "malformed-input",
): T {
  const abortEarly = countValues(value, MAX_FULLY_CHECKED) > MAX_FULLY_CHECKED;
  let result: z.ZodSafeParseResult<T>;
  try {
    const context = { reportInput: true, abortEarly };
    result = schema.safeParse(value, context);
  } catch (cause) {
    // zod goes on after a number that is out of range, and then passes all its issues on the stack.
    if (!(cause instanceof RangeError)) throw cause;
    throw new RydkitError(
      code,
      `Invalid ${what}: it has too many faults to list, or nests too deeply.`,
      {},
      { cause },
    );
  }
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) => describe(issue, []));
  throw problemsError(code, what, problems);
}

/** A user's value, short and quoted, for a message. */
export function showValue(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "object" && value !== null) return "an object";
  if (typeof value === "function") return "a function";
  const text = typeof value === "string" ? quoted(value.slice(0, MAX_SHOWN_CHARACTERS)) : String(value);
  return text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;
}

/** An accent that is stored apart from its letter is spelt out, since the text would look like its twin. */
function quoted(text: string): string {
  const json = JSON.stringify(text);
  if (json === json.normalize()) return json;
  return json.replace(/[\u0300-\u036f]/g, (accent) => `\\u0${accent.charCodeAt(0).toString(16)}`);
}

export function problemsError(code: ErrorCode, what: string, problems: readonly Problem[]): RydkitError {
  const lines = problems
    .slice(0, MAX_LISTED_PROBLEMS)
    .map(({ path, message }) => (path ? `${path}: ${message}` : message));
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  const detail = lines.length === 1 ? ` ${lines[0]}.` : lines.map((line) => `\n  - ${line}`).join("");
  return new RydkitError(code, `Invalid ${what}:${detail}`, { problems });
}

/** The values in a parsed document. It stops counting once it is past `most`. */
export function countValues(root: unknown, most: number): number {
  const pending = typeof root === "object" ? [root] : [];
  let count = 1;
  while (pending.length > 0) {
    const value = pending.pop() ?? {};
    const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
    count += children.length;
    if (count > most) break;
    for (const child of children) if (typeof child === "object") pending.push(child);
  }
  return count;
}

function describe(issue: z.core.$ZodIssue, parent: readonly PropertyKey[]): Problem[] {
  const path = [...parent, ...issue.path];
  if (issue.code === "invalid_union" && issue.errors.length > 0) {
    // The alternative that matched deepest is the one that the user meant.
    const depth = (branch: z.core.$ZodIssue[]): number =>
      branch.reduce(
        (most, { path, code }) => Math.max(most, path.length + (code === "invalid_type" ? 0 : 0.5)),
        0,
      );
    const closest = issue.errors.reduce((best, branch) => (depth(branch) > depth(best) ? branch : best));
    return closest.flatMap((inner) => describe(inner, path));
  }
  return [{ path: formatPath(path), message: explain(issue) }];
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code === "invalid_type" && issue.input === undefined)
    return `missing (expected ${issue.expected})`;
  const message = issue.message.replace(/^Invalid input: /, "").replace(/, received \w+$/, "");
  const isPlain = typeof issue.input !== "object" || issue.input === null;
  const showsInput = issue.code === "invalid_type" || (isPlain && issue.input !== undefined);
  return showsInput ? `${message}, got ${showValue(issue.input)}` : message;
}

function formatPath(path: readonly PropertyKey[]): string {
  return path
    .map((key, position) =>
      typeof key === "number" ? `[${key}]` : `${position > 0 ? "." : ""}${String(key)}`,
    )
    .join("");
}
