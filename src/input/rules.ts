import type { ErrorCode } from "../errors.js";
import { type Problem, problemsError, showValue } from "./check.js";
import { snakeCase } from "./fields.js";

// These rules check every argument and option bag; zod checks documents. The exceptions are Pulser's files:
// every run starts by reading a device, and building its zod schemas took longer than emulating a small
// sequence. Rules cost nothing to set up.

/** Returns the checked value, or adds to `problems`. */
export type Rule<T> = (value: unknown, path: string, problems: Problem[]) => T;

export type Shape = Record<string, Rule<unknown>>;

type Values<Fields extends Shape> = { [Name in keyof Fields]: ReturnType<Fields[Name]> };
type OptionalNames<T> = { [Name in keyof T]: undefined extends T[Name] ? Name : never }[keyof T];
type WithOptional<T> = Omit<T, OptionalNames<T>> & Partial<Pick<T, OptionalNames<T>>>;

export type Checked<Fields extends Shape> = WithOptional<Values<Fields>>;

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

export function passes<T>(rule: Rule<T>, value: unknown): value is T {
  const problems: Problem[] = [];
  rule(value, "", problems);
  return problems.length === 0;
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
export const share = between(0, 1);
export const positiveShare = positiveUpTo(1);
export const sizeOrInfinity = expecting<number>(
  "a number from 0, or Infinity",
  (value: number) => typeof value === "number" && value >= 0,
);
export const filledText = expecting<string>(
  "a text that is not empty",
  (value) => typeof value === "string" && value !== "",
);
export const textOrNumber = expecting<string | number>(
  "a text or a number",
  (value) => typeof value === "string" || Number.isFinite(value),
);
export const webAddress = expecting<string>(
  "an http or https address",
  (value) => typeof value === "string" && URL.canParse(value) && /^https?:$/.test(new URL(value).protocol),
);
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

export function atLeast(least: number): Rule<number> {
  return number(`a number from ${least}`, (value) => value >= least);
}

export function positiveUpTo(most: number): Rule<number> {
  return number(`a number over 0, up to ${most}`, (value) => value > 0 && value <= most);
}

export function matching(pattern: RegExp, expected: string): Rule<string> {
  return expecting(expected, (value) => typeof value === "string" && pattern.test(value));
}

/** `expected` names the class, as in "a Device": a bundler may change its `name`. */
export function instanceOf<T>(type: { prototype: T }, expected: string): Rule<T> {
  return expecting(expected, (value) => Object.prototype.isPrototypeOf.call(type.prototype, value));
}

/** For a field that the code which uses it checks, with more to say than a rule could. */
export function checkedLater<T>(): Rule<T> {
  return anything as Rule<T>;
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

/** A list is copied, so that no caller can change the next one's default. */
export function withDefault<T>(rule: Rule<T>, fallback: NoInfer<T>): Rule<T>;
export function withDefault<T, const Fallback>(rule: Rule<T>, fallback: Fallback): Rule<T | Fallback>;
export function withDefault(rule: Rule<unknown>, fallback: unknown): Rule<unknown> {
  return (value, path, problems) => {
    if (value !== undefined) return rule(value, path, problems);
    return Array.isArray(fallback) ? [...fallback] : fallback;
  };
}

/** A missing object is read as an empty one, which takes the defaults of its fields. */
export function orEmpty<T>(rule: Rule<T>): Rule<T> {
  return (value, path, problems) => rule(value === undefined ? {} : value, path, problems);
}

export function optional<T>(rule: Rule<T>): Rule<T | undefined> {
  return withDefault(rule, undefined);
}

/** A missing value is null too. */
export function orNull<T>(rule: Rule<T>): Rule<T | null> {
  return (value, path, problems) => (value == null ? null : rule(value, path, problems));
}

export function list<T>(item: Rule<T>, least = 0, most = Infinity): Rule<T[]> {
  const fits = (value: unknown) => Array.isArray(value) && value.length >= least && value.length <= most;
  const whole = expecting<T[]>(`a list${lengths(least, most)}`, fits);
  return (value, path, problems) =>
    fits(value)
      ? checkEach(value as unknown[], problems, (entry, index) => item(entry, `${path}[${index}]`, problems))
      : whole(value, path, problems);
}

function lengths(least: number, most: number): string {
  if (most === Infinity) return least > 0 ? ` of ${least} or more` : "";
  return ` of ${least === most ? least : `${least} to ${most}`}`;
}

/** A list or a typed array. */
export function numberList(item = number(), least = 0, most = Infinity): Rule<number[]> {
  const rule = list(item, least, most);
  return (value, path, problems) =>
    rule(ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value, path, problems);
}

export function tuple<Items extends unknown[]>(
  ...items: { [K in keyof Items]: Rule<Items[K]> }
): Rule<Items> {
  const whole = list(anything, items.length, items.length);
  return (value, path, problems) => {
    const check = (entries: unknown[]) =>
      entries.map((entry, k) => items[k](entry, `${path}[${k}]`, problems));
    return converted(whole, check)(value, path, problems) as Items;
  };
}

/** Lists and typed arrays go by the first rule, and all else by the second. */
export function listOr<List, Other>(ofList: Rule<List>, other: Rule<Other>): Rule<List | Other> {
  return (value, path, problems) =>
    (Array.isArray(value) || ArrayBuffer.isView(value) ? ofList : other)(value, path, problems);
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

/**
 * An object that has these fields and no others. `keyOf` gives the key that a field is written under.
 * A field without a value is left out, so that spreading the result overwrites nothing with it.
 */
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
      const field = fields[name](value[key], path ? `${path}.${key}` : key, problems);
      if (field !== undefined) result[name] = field;
    }
    checkEach([...unread], problems, (key, index) => {
      const known = index === 0 ? ` (known: ${Object.keys(fields).map(keyOf).join(", ") || "none"})` : "";
      problems.push({ path, message: `unknown field ${showValue(key)}${known}` });
    });
    return result as Checked<Fields>;
  };
}

/** An object that has these fields. Its others pass unchecked. */
export function openObject<Fields extends Shape>(fields: Fields): Rule<Checked<Fields>> {
  const closed = object(fields);
  return (value, path, problems) => {
    if (!isObject(value)) return closed(value, path, problems);
    const known = Object.fromEntries(Object.keys(fields).map((name) => [name, value[name]]));
    return { ...value, ...closed(known, path, problems) };
  };
}

/** An object whose field `key` says which of the rules it goes by. */
export function variants<Rules extends Shape>(
  key: string,
  rules: Rules,
): Rule<ReturnType<Rules[keyof Rules]>> {
  const head = openObject({ [key]: oneOf(...Object.keys(rules)) });
  return (value, path, problems) => {
    const check = (fields: Record<string, string>) => rules[fields[key]](value, path, problems);
    return converted(head, check)(value, path, problems) as ReturnType<Rules[keyof Rules]>;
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

/** Adds a condition on what passes the rule. `fault` says what is wrong otherwise. */
export function refined<T>(rule: Rule<T>, holds: (value: T) => boolean, fault: string): Rule<T> {
  return (value, path, problems) => {
    const before = problems.length;
    const checked = rule(value, path, problems);
    if (problems.length === before && !holds(checked)) problems.push({ path, message: fault });
    return checked;
  };
}

/** An object whose keys are data, as an object. */
export function record<Value>(rule: Rule<Value>): Rule<Record<string, Value>> {
  return converted(entriesRule(rule), Object.fromEntries);
}

/** Checks what `prepare` makes of the value. */
export function prepared<T>(prepare: (value: unknown) => unknown, rule: Rule<T>): Rule<T> {
  return (value, path, problems) => rule(prepare(value), path, problems);
}

/** Objects go by the rule, and all else must be a number. */
export function numberOr<T>(rule: Rule<T>, plain = number()): Rule<number | T> {
  return (value, path, problems) => (isObject(value) ? rule : plain)(value, path, problems);
}
