import { roundToDecimals } from "../../devices/coordinates.js";
import { showValue } from "../../input/check.js";
import type { JsonObject } from "../../input/json.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { MAX_DEPTH, MAX_EXPRESSION_WORK, MAX_LIST_LENGTH } from "../limits.js";
import { finite } from "../refusals.js";

/** A number, or an expression of variables that gives one when the sequence is built. */
export type Param = number | Expression;

/** A list of numbers, or an expression that gives one. */
export type ListParam = readonly number[] | Expression;

/** The numbers that each variable holds. */
export type Bindings = ReadonlyMap<string, readonly number[]>;

/** An argument of an `Expression`: a number, a list of numbers or another expression. */
export type Operand = Param | ListParam;

export const UNARY = {
  neg: (x: number) => -x,
  abs: Math.abs,
  floor: Math.floor,
  ceil: Math.ceil,
  round: (x: number) => roundToDecimals(x, 0),
  sqrt: Math.sqrt,
  exp: Math.exp,
  log2: Math.log2,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  tanh: Math.tanh,
};

export const BINARY = {
  add: (a: number, b: number) => a + b,
  sub: (a: number, b: number) => a - b,
  mul: (a: number, b: number) => a * b,
  div: (a: number, b: number) => a / b,
  mod: modulo,
  pow: (a: number, b: number) => a ** b,
};

/** What an `Expression` does to its operands. "index" picks from a list. */
export type ExpressionOperator = keyof typeof UNARY | keyof typeof BINARY | "index";

/** The remainder with the divisor's sign, as in Python. */
export function modulo(value: number, divisor: number): number {
  const remainder = value % divisor;
  return remainder !== 0 && remainder < 0 !== divisor < 0 ? remainder + divisor : remainder + 0;
}

/** Arithmetic on a sequence's variables, done number by number when the sequence is built. */
export abstract class Expression {
  /** How many numbers it gives. */
  abstract readonly size: number;
  abstract readonly variables: ReadonlySet<Variable>;
  /** @internal */
  abstract readonly depth: number;
  /** @internal How many numbers an evaluation computes. */
  abstract readonly work: number;

  /** @internal */
  abstract evaluate(bindings: Bindings): readonly number[];
  abstract toJSON(): JsonObject;

  /** For a number on the left: `Expression.of("div", 1000, x)`. */
  static of(operator: ExpressionOperator, left: Operand, right?: Operand): Expression {
    return new Formula(operator, right === undefined ? [left] : [left, right]);
  }

  /** The entry, or entries, at these positions. A negative one counts from the end. */
  at(index: Operand): Expression {
    return Expression.of("index", this, index);
  }

  add(other: Operand): Expression {
    return Expression.of("add", this, other);
  }

  sub(other: Operand): Expression {
    return Expression.of("sub", this, other);
  }

  mul(other: Operand): Expression {
    return Expression.of("mul", this, other);
  }

  div(other: Operand): Expression {
    return Expression.of("div", this, other);
  }

  mod(other: Operand): Expression {
    return Expression.of("mod", this, other);
  }

  pow(other: Operand): Expression {
    return Expression.of("pow", this, other);
  }

  neg(): Expression {
    return this.apply("neg");
  }

  /** A function of each entry: `x.apply("sqrt")`. */
  apply(name: keyof typeof UNARY): Expression {
    return Expression.of(name, this);
  }

  valueOf(): never {
    return refuse("A variable has no value before build. Compute with its methods: x.mul(2), not x * 2.");
  }
}

/** A named list of numbers. `Sequence.declareVariable` makes one. */
export class Variable extends Expression {
  readonly variables: ReadonlySet<Variable> = new Set([this]);
  /** @internal */
  readonly depth = 0;
  /** @internal */
  readonly work = 1;

  /** @internal */
  constructor(
    readonly name: string,
    readonly dtype: "int" | "float",
    readonly size: number,
  ) {
    super();
    if (dtype !== "int" && dtype !== "float")
      refuse(`A variable is "int" or "float", got ${showValue(dtype)}.`);
    if (!Number.isInteger(size) || size < 1)
      refuse(`A variable holds 1 or more numbers, got ${showValue(size)}.`);
    checkLimit(size, MAX_LIST_LENGTH, `The size of variable ${showValue(name)}`);
  }

  /** @internal The value as a list, if it fits this variable. */
  checkValue(value: number | readonly number[]): readonly number[] {
    const what = `Variable ${showValue(this.name)}`;
    const numbers = numberList(typeof value === "object" ? value : [value], what);
    if (numbers.length !== this.size) refuse(`${what} holds ${this.size} numbers, got ${numbers.length}.`);
    const fraction = this.dtype === "int" ? numbers.find((number) => !Number.isInteger(number)) : undefined;
    return fraction === undefined ? numbers : refuse(`${what} holds whole numbers, got ${fraction}.`);
  }

  /** @internal */
  evaluate(bindings: Bindings): readonly number[] {
    return bindings.get(this.name) ?? refuse(`Variable ${showValue(this.name)} has no value.`);
  }

  toJSON(): JsonObject {
    return { variable: this.name };
  }
}

class Formula extends Expression {
  readonly size: number;
  readonly variables: ReadonlySet<Variable>;
  readonly depth: number;
  readonly work: number;
  readonly #operator: ExpressionOperator;
  readonly #operands: readonly Operand[];

  constructor(operator: ExpressionOperator, operands: readonly Operand[]) {
    super();
    const arity = Object.hasOwn(UNARY, operator) ? 1 : 2;
    if (arity === 2 && operator !== "index" && !Object.hasOwn(BINARY, operator)) {
      refuse(`There is no operator ${showValue(operator)}.`);
    }
    if (operands.length !== arity) refuse(`"${operator}" takes ${arity} operands, got ${operands.length}.`);
    const what = `An operand of "${operator}"`;
    this.#operator = operator;
    this.#operands = operands.map((operand) =>
      typeof operand === "object" ? listParam(operand, what) : finite(operand, what),
    );
    const inner = expressionsIn(operands);
    const sizes = operands.map(sizeOf);
    this.size = operator === "index" ? sizes[1] : Math.max(...sizes);
    if (operator !== "index" && sizes.some((size) => size !== 1 && size !== this.size)) {
      refuse(`"${operator}" needs lists of one length, got ${sizes.join(" and ")}.`);
    }
    this.variables = new Set(inner.flatMap(({ variables }) => [...variables]));
    this.depth = 1 + Math.max(0, ...inner.map(({ depth }) => depth));
    this.work = inner.reduce((sum, { work }) => sum + work, this.size);
    checkLimit(this.depth, MAX_DEPTH, "The depth of an expression");
    checkLimit(this.work, MAX_EXPRESSION_WORK, "The count of numbers that an expression computes");
  }

  /** @internal */
  evaluate(bindings: Bindings): readonly number[] {
    const operator = this.#operator;
    const [left, right = [0]] = this.#operands.map((operand) => listValue(operand, bindings));
    if (operator === "index") {
      const entry = (index: number) => (Number.isInteger(index) ? left.at(index) : undefined);
      return right.map((index) => entry(index) ?? refuse(`A list of ${left.length} has no index ${index}.`));
    }
    const compute =
      operator in UNARY ? UNARY[operator as keyof typeof UNARY] : BINARY[operator as keyof typeof BINARY];
    return Array.from({ length: this.size }, (_, k) => {
      const inputs = [left[k % left.length], right[k % right.length]];
      const value = compute(inputs[0], inputs[1]);
      if (Number.isFinite(value)) return value;
      return refuse(
        `${operator}(${inputs.slice(0, this.#operands.length).join(", ")}) is not a finite number.`,
      );
    });
  }

  toJSON(): JsonObject {
    const [lhs, rhs] = this.#operands.map(writeValue);
    return { expression: this.#operator, lhs, ...(rhs !== undefined && { rhs }) };
  }
}

/** Checks an argument that takes one number. */
export function param(value: Param, what: string): Param {
  if (!(value instanceof Expression)) return finite(value, what);
  if (value.size !== 1) refuse(`${what} must be one number, but its expression gives ${value.size}.`);
  // Pulser's format takes a whole variable only where it takes a list.
  return value instanceof Variable ? value.at(0) : value;
}

/** Checks and copies an argument that takes a list. */
export function listParam(value: ListParam, what: string): ListParam {
  return value instanceof Expression ? value : numberList(value, what);
}

export function numberList(
  values: ArrayLike<number>,
  what: string,
  limit = MAX_LIST_LENGTH,
): readonly number[] {
  if (typeof values !== "object" || !(values?.length > 0)) {
    refuse(`${what} must be a list of numbers, got ${showValue(values)}.`);
  }
  checkLimit(values.length, limit, `${what}: the length`);
  return Object.freeze(Array.from(values, (value) => finite(value, `${what}: each entry`)));
}

export function sizeOf(value: Operand): number {
  return value instanceof Expression ? value.size : typeof value === "number" ? 1 : value.length;
}

export function listValue(value: Operand, bindings: Bindings): readonly number[] {
  return value instanceof Expression ? value.evaluate(bindings) : typeof value === "number" ? [value] : value;
}

export function numberValue(value: Param, bindings: Bindings): number {
  return listValue(value, bindings)[0];
}

/** The expressions among some arguments, and inside those that hold others. */
export function expressionsIn(values: readonly unknown[]): Expression[] {
  return values.flatMap((value) => {
    if (value instanceof Expression) return [value];
    return (value as { expressions?: readonly Expression[] } | undefined)?.expressions ?? [];
  });
}

/** A value, a list of values, or an object with `toJSON`, as plain JSON. */
export function writeValue(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(writeValue);
  return (value as { toJSON?(): unknown } | undefined)?.toJSON?.() ?? value;
}
