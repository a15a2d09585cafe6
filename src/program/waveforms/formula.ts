import { RydkitError } from "../../errors.js";
import { type ParsedFormula, parseFormula, substituteVariables } from "../../input/formula.js";
import { checkOptions } from "../../input/options.js";
import { number, record, withDefault } from "../../input/rules.js";
import { checkFactor, Waveform } from "./waveform.js";

export interface FormulaOptions {
  /** Values for the formula's other names. */
  readonly variables?: Readonly<Record<string, number>>;
}

const formulaOptions = { variables: withDefault(record(number()), {}) };

/** A typed formula in the time `t` and the duration `T`, such as "sin(pi t / T)^2". */
export class Formula extends Waveform {
  /** The text, with the variables written out as numbers. */
  readonly formula: string;
  readonly #parsed: ParsedFormula;
  readonly #arguments: number[];
  readonly #min: number;
  readonly #max: number;

  constructor(duration: number, formula: string, options: FormulaOptions = {}) {
    const { t, T = duration, ...others } = checkOptions(formulaOptions, options, "Formula options").variables;
    const parsed = parseFormula(formula, ["t", "T", ...Object.keys(others)]);
    if ((t !== undefined && parsed.uses.has("t")) || (T !== duration && parsed.uses.has("T"))) {
      throw new RydkitError(
        "ambiguous-input",
        `In a waveform's formula t is the time and T its duration (${duration}), but a variable gives ` +
          `${t === undefined ? `T the value ${T}` : `t the value ${t}`}. Rename the variable.`,
      );
    }
    const text = substituteVariables(formula, new Map(Object.entries(others)));
    super(duration, { formula: text });
    this.formula = text;
    this.#parsed = parsed;
    this.#arguments = [0, duration, ...Object.values(others)];
    // The scan also refuses a formula that is not finite, while its place in a file is known.
    this.#min = super.min();
    this.#max = super.max();
  }

  function(t: number): number {
    this.#arguments[0] = t;
    return this.#parsed.evaluate(this.#arguments);
  }

  override max(): number {
    return this.#max;
  }

  override min(): number {
    return this.#min;
  }

  override scale(factor: number): Formula {
    return new Formula(this.duration, `${checkFactor(factor)} * (${this.formula})`);
  }
}
