import { type ErrorCode, RydkitError } from "../errors.js";
import { showValue } from "./check.js";
import { loadMathjsParser } from "./generated/mathjs-parser.js";

const MAX_CHARACTERS = 2000;
const MAX_DEPTH = 32;

/** A parsed formula. Only its tree comes from mathjs; nothing that a user types is run as code. */
export interface ParsedFormula {
  /** The variables that it uses. */
  readonly uses: ReadonlySet<string>;
  /** Takes the variables' values in the order of their names. The result may not be finite. */
  readonly evaluate: Evaluator;
}

type Evaluator = (values: readonly number[]) => number;
type Operation = (...args: number[]) => number;

/** The fields of mathjs's nodes that are read here. */
interface Node {
  readonly type: string;
  readonly value?: unknown;
  readonly name?: string;
  readonly fn?: string | Node;
  readonly args?: readonly Node[];
  readonly content?: Node;
  readonly implicit?: boolean;
}

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const NAME = String.raw`[A-Za-z_Α-Ωα-ω][\wΑ-Ωα-ω]*`;
const PLAIN_NUMBER = new RegExp(`^[+-]?${NUMBER}$`);

const CONSTANTS = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["e", Math.E],
]);

const mod: Operation = (a, b) => a - b * Math.floor(a / b);

const OPERATORS = new Map<unknown, Operation>([
  ["add", (a, b) => a + b],
  ["subtract", (a, b) => a - b],
  ["multiply", (a, b) => a * b],
  ["divide", (a, b) => a / b],
  ["pow", Math.pow],
  ["mod", mod],
  ["unaryMinus", (a) => -a],
  ["unaryPlus", (a) => a],
]);

/** Each takes as many arguments as it declares; `min` and `max` also take more. */
const FUNCTIONS = new Map<string, Operation>([
  ...(
    [
      ...["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"],
      ...["exp", "log", "log2", "log10", "sqrt", "cbrt", "pow"],
      ...["abs", "sign", "floor", "ceil", "round", "min", "max"],
    ] as (keyof Math & string)[]
  ).map((name): [string, Operation] => [name, Math[name] as Operation]),
  ["sech", (x) => 1 / Math.cosh(x)],
  ["ln", Math.log],
  ["mod", mod],
]);

let parseTree: ((text: string) => unknown) | undefined;

/** Parses arithmetic in the variables `names`, such as "sin(pi t / T)^2". */
export function parseFormula(text: string, names: readonly string[] = []): ParsedFormula {
  const refuseFormula = (reason: string, code: ErrorCode = "malformed-input"): never => {
    throw new RydkitError(code, `Cannot read the formula ${showValue(text)}: ${reason}.`, { formula: text });
  };
  if (typeof text !== "string") refuseFormula("it must be text", "invalid-argument");
  if (text.length > MAX_CHARACTERS) {
    refuseFormula(`it has ${text.length} characters, and the limit is ${MAX_CHARACTERS}`, "limit-exceeded");
  }
  const uses = new Set<string>();
  const source = normalised(text);
  if (PLAIN_NUMBER.test(source)) return { uses, evaluate: () => Number(source) };

  const symbol = (name: string): Evaluator => {
    const position = names.indexOf(name);
    if (position >= 0) {
      uses.add(name);
      return (values) => values[position];
    }
    const constant = CONSTANTS.get(name);
    if (constant !== undefined) return () => constant;
    if (FUNCTIONS.has(name)) refuseFormula(`${name} needs brackets, as in ${name}(x)`);
    return refuseFormula(`${name} is not defined; the known names are ${[...names, "pi", "e"].join(", ")}`);
  };

  const call = (name: string, args: readonly Node[]): Evaluator => {
    if (names.includes(name) || CONSTANTS.has(name)) refuseFormula(`write ${name} * (…) to multiply`);
    const operation =
      FUNCTIONS.get(name) ??
      refuseFormula(`${name} is none of the functions ${[...FUNCTIONS.keys()].join(", ")}`);
    const takesMore = name === "min" || name === "max";
    if (args.length < operation.length || (args.length > operation.length && !takesMore)) {
      refuseFormula(
        `${name} takes ${operation.length === 1 ? "one argument" : "two arguments"}, got ${args.length}`,
      );
    }
    return apply(operation, args.map(build));
  };

  const build = ({ type, value, name = "", fn, args = [], content, implicit }: Node): Evaluator => {
    if (type === "ConstantNode" && Number.isFinite(value)) return () => value as number;
    if (type === "ConstantNode") refuseFormula(`${value} is not a finite number`);
    if (type === "SymbolNode") return symbol(name);
    if (content) return build(content);
    if (type === "FunctionNode" && (fn as Node).type === "SymbolNode") return call(name, args);
    if ((fn === "divide" && args[1].implicit) || (implicit && args[0].fn === "divide")) {
      refuseFormula("a / b c has two readings; write (a / b) * c or a / (b * c)", "ambiguous-input");
    }
    const operation =
      OPERATORS.get(fn) ?? refuseFormula("only arithmetic and functions such as sin(x) are allowed");
    return apply(operation, args.map(build));
  };

  return { uses, evaluate: build(treeOf(source, refuseFormula)) };
}

/** The finite value of a number or a formula that a user typed, such as "2 pi" or "1.5 * omega". */
export function evaluateFormula(text: string, variables: ReadonlyMap<string, number> = new Map()): number {
  const value = parseFormula(text, [...variables.keys()]).evaluate([...variables.values()]);
  if (Number.isFinite(value)) return value;
  throw new RydkitError("malformed-input", `The formula ${showValue(text)} gives ${value}.`, {
    formula: text,
  });
}

/** Whether a formula can use this as the name of a variable. */
export function isVariableName(name: string): boolean {
  const keywords = /^(pi|π|to|in|and|or|xor|not|end|true|false|null|undefined|NaN|Infinity|__proto__)$/;
  return new RegExp(`^${NAME}$`).test(name) && !keywords.test(name) && !FUNCTIONS.has(name);
}

/** The formula with these variables written out as numbers. */
export function substituteVariables(text: string, variables: ReadonlyMap<string, number>): string {
  return text.replace(new RegExp(`${NUMBER}|${NAME}`, "g"), (token) =>
    variables.has(token) ? `(${variables.get(token)})` : token,
  );
}

/** Takes Python's power sign, and the signs that come with text copied from a paper. */
function normalised(text: string): string {
  return text.replaceAll("**", "^").replace(/[−–]/g, "-").replace(/[×·⋅]/g, "*").replace(/\s+/g, " ").trim();
}

function treeOf(source: string, refuseFormula: (reason: string, code?: ErrorCode) => never): Node {
  if (source === "") refuseFormula("it is empty");
  if (/^[+-]?[\d.]+,\d+$/.test(source))
    refuseFormula("write decimals with a point, and no commas", "ambiguous-input");
  const stray = /[^\w Α-Ωα-ω.,()+\-*/^%]/u.exec(source);
  if (stray)
    refuseFormula(`${showValue(stray[0])} is not allowed; use arithmetic and functions such as sin(x)`);
  let depth = 0;
  for (const character of source) {
    if (character === ")") depth--;
    if (character === "(" && ++depth > MAX_DEPTH) {
      refuseFormula(`its brackets nest more than ${MAX_DEPTH} deep`, "limit-exceeded");
    }
  }
  parseTree ??= loadMathjsParser();
  try {
    return parseTree(source) as Node;
  } catch (error) {
    if (error instanceof RangeError) refuseFormula("it nests too deeply", "limit-exceeded");
    return refuseFormula((error as Error).message.replace(/^\w/, (letter) => letter.toLowerCase()));
  }
}

function apply(operation: Operation, args: readonly Evaluator[]): Evaluator {
  const [first, second] = args;
  if (args.length === 1) return (values) => operation(first(values));
  if (args.length === 2) return (values) => operation(first(values), second(values));
  return (values) => operation(...args.map((argument) => argument(values)));
}
