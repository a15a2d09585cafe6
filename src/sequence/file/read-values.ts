import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import {
  Expression,
  type ExpressionOperator,
  type ListParam,
  type Param,
  type Variable,
} from "../building/expression.js";
import { MAX_DEPTH } from "../limits.js";
import { at, showNames } from "../refusals.js";
import {
  ConstantWaveform,
  CustomWaveform,
  InterpolatedWaveform,
  joinWaveforms,
  RampWaveform,
} from "../waveforms/basic.js";
import type { Waveform } from "../waveforms/waveform.js";
import { BlackmanWaveform, KaiserWaveform } from "../waveforms/windows.js";

/**
 * One object of a sequence document, read field by field. The builder checks each value, as it does for
 * code, so this checks only that every field is there and that none is left unread.
 */
export class Fields {
  readonly #object: Record<string, unknown>;
  readonly #unread: Set<string>;

  constructor(
    value: unknown,
    readonly variables: ReadonlyMap<string, Variable>,
    readonly depth = 0,
  ) {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      refuse(`Expected an object, got ${showValue(value)}.`);
    }
    checkLimit(depth, 2 * MAX_DEPTH + 2, "The depth of nesting");
    this.#object = value as Record<string, unknown>;
    this.#unread = new Set(Object.keys(value));
  }

  has(key: string): boolean {
    return Object.hasOwn(this.#object, key);
  }

  raw(key: string): unknown {
    if ((this.has(key) ? this.#object[key] : null) === null) refuse(`The field "${key}" has no value.`);
    this.#unread.delete(key);
    return this.#object[key];
  }

  text<T extends string = string>(key: string): T {
    const value = this.raw(key);
    return typeof value === "string"
      ? (value as T)
      : refuse(`"${key}" must be a text, got ${showValue(value)}.`);
  }

  flag(key: string): boolean | undefined {
    const value = this.has(key) ? this.raw(key) : undefined;
    if (value === undefined || typeof value === "boolean") return value;
    return refuse(`"${key}" must be true or false, got ${showValue(value)}.`);
  }

  list<T = unknown>(key: string): T[] {
    const value = this.raw(key);
    return Array.isArray(value) ? value : refuse(`"${key}" must be a list, got ${showValue(value)}.`);
  }

  /** A number, a list of numbers or an expression. */
  param<T extends Param | ListParam = Param>(key: string): T {
    return this.operand(this.raw(key), key) as T;
  }

  operand(value: unknown, place: string): Param | ListParam {
    const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
    return isObject ? this.nested(value, place, readExpression) : (value as number);
  }

  waveform(key: string): Waveform {
    return this.nested(this.raw(key), key, readWaveform);
  }

  nested<T>(value: unknown, place: string, read: (fields: Fields) => T): T {
    return at(place, () => new Fields(value, this.variables, this.depth + 1).readAll(read));
  }

  readAll<T>(read: (fields: Fields) => T): T {
    const result = read(this);
    return this.#unread.size === 0 ? result : refuse(`Unknown fields: ${showNames(this.#unread)}.`);
  }

  /** The entry of `table` that a field names. */
  choose<T>(key: string, table: Readonly<Record<string, T>>): T {
    const name = this.text(key);
    if (Object.hasOwn(table, name)) return table[name];
    return refuse(`There is no ${key} ${showValue(name)}; there are ${Object.keys(table).join(", ")}.`);
  }
}

const WAVEFORMS: Record<string, (fields: Fields) => Waveform> = {
  constant: (fields) => new ConstantWaveform(fields.param("duration"), fields.param("value")),
  ramp: (fields) => new RampWaveform(fields.param("duration"), fields.param("start"), fields.param("stop")),
  blackman: (fields) => new BlackmanWaveform(fields.param("duration"), fields.param("area")),
  blackman_max: (fields) => BlackmanWaveform.fromMaxVal(fields.param("max_val"), fields.param("area")),
  kaiser: (fields) =>
    new KaiserWaveform(fields.param("duration"), fields.param("area"), { beta: fields.param("beta") }),
  kaiser_max: (fields) =>
    KaiserWaveform.fromMaxVal(fields.param("max_val"), fields.param("area"), { beta: fields.param("beta") }),
  interpolated: (fields) =>
    new InterpolatedWaveform(fields.param("duration"), fields.param("values"), {
      times: fields.param<ListParam>("times"),
    }),
  custom: (fields) => new CustomWaveform(fields.list<number>("samples")),
  composite: (fields) =>
    joinWaveforms(fields.list("waveforms"), (part, index) =>
      fields.nested(part, `waveforms[${index}]`, readWaveform),
    ),
};

export function readWaveform(fields: Fields): Waveform {
  return fields.choose("kind", WAVEFORMS)(fields);
}

function readExpression(fields: Fields): Param | ListParam {
  if (fields.has("variable")) {
    const name = fields.text("variable");
    return fields.variables.get(name) ?? refuse(`Variable ${showValue(name)} is not declared.`);
  }
  const operator = fields.text<ExpressionOperator>("expression");
  const expression = Expression.of(
    operator,
    fields.param("lhs"),
    fields.has("rhs") ? fields.param("rhs") : undefined,
  );
  if (expression.variables.size > 0) return expression;
  const values = expression.evaluate(new Map());
  return values.length === 1 ? values[0] : values;
}
