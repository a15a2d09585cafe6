import type { ErrorCode } from "../errors.js";
import { type Problem, problemsError, showValue } from "./check.js";
import { snakeCase } from "./fields.js";

// Every run starts by reading a device, and building its zod schemas took longer than emulating a small
// sequence. These rules check the same things at no cost to set up.

/** Returns the checked value, or adds to `problems`. */
export type Rule<T> = (value: unknown, path: string, problems: Problem[]) => T;

export type Shape = Record<string, Rule<unknown>>;

export type Checked<Fields extends Shape> = { [Name in keyof Fields]: ReturnType<Fields[Name]> };

/** Makes the rule of an object whose fields have camelCase names once they are read. */
export type ObjectRule = <Fields extends Shape>(fields: Fields) => Rule<Checked<Fields>>;

const MAX_PROBLEMS_IN_LIST = 100;

/** `what` names the value in the message, as in "device file". */
export function checkRule<T>(
  rule: Rule<T>,
  value: unknown,
  what: string,
  code: ErrorCode = "malformed-input",
): T {
  const problems: Problem[] = [];
  const result = rule(value, "", problems);
  if (problems.length === 0) return result;
  throw problemsError(code, what, problems);
}

export function expecting<T>(expected: string, accepts: (value: never) => boolean): Rule<T> {
  return (value, path, problems) => {
    if (!accepts(value as never)) {
      const message =
        value === undefined
          ? `missing (expected ${expected})`
          : `expected ${expected}, got ${showValue(value)}`;
      problems.push({ path, message });
    }
    return value as T;
  };
}

export function number(
  expected = "a number",
  accepts: (value: number) => boolean = () => true,
): Rule<number> {
  return expecting(expected, (value: number) => Number.isFinite(value) && accepts(value));
}

export const text = expecting<string>("a text", (value) => typeof value === "string");
export const flag = expecting<boolean>("true or false", (value) => typeof value === "boolean");
export const positive = number("a number over 0", (value) => value > 0);
export const size = number("a number from 0", (value) => value >= 0);
export const count = number("a whole number from 1", (value) => Number.isSafeInteger(value) && value > 0);
export const wholeSize = number(
  "a whole number from 0",
  (value) => Number.isSafeInteger(value) && value >= 0,
);
export const integer = number("a whole number", Number.isSafeInteger);
export const anything: Rule<unknown> = (value) => value;
export const anyList = expecting<unknown[]>("a list", Array.isArray);
export const anyObject = expecting<Record<string, unknown>>("an object", isObject);

export function wholeUpTo(limit: number): Rule<number> {
  return wholeBetween(1, limit);
}

export function wholeBetween(least: number, most: number): Rule<number> {
  return number(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

/** Both ends are allowed. */
export function between(least: number, most: number): Rule<number> {
  return number(`a number from ${least} to ${most}`, (value) => value >= least && value <= most);
}

export function callable<Signature>(): Rule<Signature> {
  return expecting("a function", (value) => typeof value === "function");
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function oneOf<const T>(...choices: readonly T[]): Rule<T> {
  return expecting(choices.map(showValue).join(" or "), (value) => choices.includes(value));
}

export function withDefault<T, const Fallback>(rule: Rule<T>, fallback: Fallback): Rule<T | Fallback> {
  return (value, path, problems) => (value === undefined ? fallback : rule(value, path, problems));
}

export function optional<T>(rule: Rule<T>): Rule<T | undefined> {
  return withDefault(rule, undefined);
}

/** A missing value is null too. */
export function orNull<T>(rule: Rule<T>): Rule<T | null> {
  return (value, path, problems) => (value == null ? null : rule(value, path, problems));
}

export function list<T>(item: Rule<T>, least: number, most: number): Rule<readonly T[]> {
  const fits = (value: unknown) => Array.isArray(value) && value.length >= least && value.length <= most;
  const whole = expecting<T[]>(`a list of ${least === most ? least : `${least} to ${most}`}`, fits);
  return (value, path, problems) =>
    fits(value)
      ? checkEach(value as unknown[], problems, (entry, index) => item(entry, `${path}[${index}]`, problems))
      : whole(value, path, problems);
}

/** It gives up on a list that is full of faults, since naming them all would fill the memory. */
function checkEach<Item, T>(
  items: readonly Item[],
  problems: Problem[],
  check: (item: Item, index: number) => T,
): T[] {
  const most = problems.length + MAX_PROBLEMS_IN_LIST;
  const checked: T[] = [];
  for (let index = 0; index < items.length && problems.length < most; index++)
    checked.push(check(items[index], index));
  return checked;
}

/** An object that has these fields and no others. `keyOf` gives the key that a field is written under. */
export function object<Fields extends Shape>(
  fields: Fields,
  keyOf = (name: string) => name,
): Rule<Checked<Fields>> {
  return (value, path, problems) => {
    if (!isObject(value)) return anyObject(value, path, problems) as Checked<Fields>;
    const result: Record<string, unknown> = {};
    const unread = new Set(Object.keys(value));
    for (const name in fields) {
      const key = keyOf(name);
      unread.delete(key);
      result[name] = fields[name](value[key], path ? `${path}.${key}` : key, problems);
    }
    checkEach([...unread], problems, (key) =>
      problems.push({ path, message: `unknown field ${showValue(key)}` }),
    );
    return result as Checked<Fields>;
  };
}

/** An object whose keys are data. */
export function entriesRule<Value>(rule: Rule<Value>): Rule<[string, Value][]> {
  return (value, path, problems) => {
    const fields = anyObject(value, path, problems);
    const keys = isObject(fields) ? Object.keys(fields) : [];
    return checkEach(keys, problems, (key) => [key, rule(fields[key], `${path}.${key}`, problems)]);
  };
}

/** An object as Pulser writes it, with snake_case keys. */
export const fileObject: ObjectRule = (fields) => object(fields, snakeCase);

/** Makes a value from what passes the rule. */
export function converted<T, Result>(rule: Rule<T>, convert: (value: T) => Result): Rule<Result> {
  return (value, path, problems) => {
    const before = problems.length;
    const checked = rule(value, path, problems);
    return problems.length === before ? convert(checked) : (undefined as Result);
  };
}
