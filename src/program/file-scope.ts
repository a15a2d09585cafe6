import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { evaluateFormula, isVariableName } from "../input/formula.js";
import { refuse } from "../input/refuse.js";
import type { NumberOrFormula } from "./program-schema.js";

/** Characters of formulas in one file. A waveform's formula is evaluated thousands of times, so it counts apart. */
const FORMULA_BUDGET = { field: 500_000, waveform: 20_000 };

/** The variables of one program file, and the place in it that an error belongs to. */
export class FileScope {
  readonly variables = new Map<string, number>();
  readonly #spent = { field: 0, waveform: 0 };

  constructor(
    defaults: Readonly<Record<string, NumberOrFormula>>,
    overrides: ReadonlyMap<string, NumberOrFormula>,
  ) {
    const names = Object.keys(defaults);
    for (const name of overrides.keys()) {
      if (names.includes(name)) continue;
      const known =
        names.length > 0 ? `Its variables are ${names.join(", ")}.` : "It declares none under `variables`.";
      refuse(`The program has no variable ${showValue(name)}. ${known}`, {
        name,
      });
    }
    for (const name of names) {
      this.at("variables", () => {
        if (isVariableName(name)) return;
        throw new RydkitError(
          "malformed-input",
          `${showValue(name)} cannot name a variable. Start with a letter, go on with letters, digits or _, ` +
            "and avoid the names of functions and constants.",
        );
      });
      this.variables.set(name, this.number(overrides.get(name) ?? defaults[name], `variables.${name}`));
    }
  }

  number(value: NumberOrFormula, path: string): number {
    if (typeof value === "number") return value;
    return this.at(path, () => {
      this.spend(value, "field");
      return evaluateFormula(value, this.variables);
    });
  }

  spend(formula: string, budget: keyof typeof FORMULA_BUDGET): void {
    this.#spent[budget] += formula.length;
    const limit = FORMULA_BUDGET[budget];
    if (this.#spent[budget] <= limit) return;
    throw new RydkitError(
      "limit-exceeded",
      `The formulas of its ${budget}s have over ${limit} characters in all.`,
      { limit },
    );
  }

  /** Runs `build`, and names `path` in an error that has no place yet. */
  at<T>(path: string, build: () => T): T {
    try {
      return build();
    } catch (error) {
      if (!(error instanceof RydkitError) || "path" in error.data) throw error;
      const code = error.code === "invalid-argument" ? "malformed-input" : error.code;
      throw new RydkitError(
        code,
        `Invalid program file at ${path}. ${error.message}`,
        { ...error.data, path },
        { cause: error },
      );
    }
  }
}
