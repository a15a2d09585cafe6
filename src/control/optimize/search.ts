// What the two optimisers share: the aim, and the box that the variables stay in.

import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { type Checked, expecting, list, optional, record } from "../../input/rules.js";
import { type Objective, objectiveRule } from "../objective.js";
import { type Family, type Variables, variablesRule } from "../tunable.js";

/** Give `maximize` or `minimize`. */
export interface SearchOptions<Values extends Variables = Variables, Aim extends Objective = Objective> {
  readonly maximize?: Aim;
  readonly minimize?: Aim;
  /** Where to start. The device must be able to play that. Default: the values in a sequence's file. */
  readonly variables?: Values;
  /** The lowest and the highest value of a variable, or of each of its numbers. Equal ones hold it still. */
  readonly bounds?: Readonly<Record<string, readonly [low: number, high: number]>>;
}

const side = expecting<number>("a number", (value) => typeof value === "number" && !Number.isNaN(value));

export const searchFields = {
  maximize: optional(objectiveRule),
  minimize: optional(objectiveRule),
  variables: optional(variablesRule),
  bounds: optional(record(list(side, 2, 2))),
};

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** What a large change of each number is. */
  readonly scales: readonly number[];
}

/** `sign` times the objective is to be minimised. */
export function aimOf({ maximize, minimize }: Checked<typeof searchFields>): {
  objective: Objective;
  sign: number;
} {
  if (!maximize === !minimize) refuse("Give an objective to either maximize or minimize.");
  return { objective: (maximize ?? minimize) as Objective, sign: maximize ? -1 : 1 };
}

export function boxOf(family: Family, { bounds = {} }: Checked<typeof searchFields>): Box {
  const { names, start } = family;
  if (names.length === 0) refuse("There is nothing to tune: the sequence or the program has no variables.");
  for (const [name, [low, high]] of Object.entries(bounds)) {
    if (!names.includes(name))
      refuse(
        `There is no variable ${showValue(name)} to bound; the variables are ${[...new Set(names)].join(", ")}.`,
        { name },
      );
    if (low > high)
      refuse(`The bounds of ${showValue(name)} are backwards: ${low} is over ${high}.`, { name });
  }
  const sideOf = (side: 0 | 1, open: number, whole: (value: number) => number): Float64Array =>
    Float64Array.from(names, (name, at) => {
      const value = Object.hasOwn(bounds, name) ? bounds[name][side] : open;
      return family.isWhole[at] ? whole(value) : value;
    });
  const [lower, upper] = [sideOf(0, -Infinity, Math.ceil), sideOf(1, Infinity, Math.floor)];
  const outside = start.findIndex((value, at) => value < lower[at] || value > upper[at]);
  if (outside >= 0) {
    const message = `The variable ${showValue(names[outside])} starts at ${start[outside]}, outside its bounds of ${lower[outside]} to ${upper[outside]}.`;
    refuse(message, { name: names[outside] });
  }
  const scales = family.sizesAt(start).map((size, at) => {
    const span = upper[at] - lower[at];
    return span > 0 && span < Infinity ? Math.min(span / 2, Math.max(size, span / 10)) : size;
  });
  return { lower, upper, scales };
}
