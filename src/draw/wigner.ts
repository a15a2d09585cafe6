import { checkOptions } from "../input/options.js";
import { oneOf, optional, positiveUpTo, withDefault } from "../input/rules.js";
import { linspace } from "../physics/quantum/arguments.js";
import { checkState } from "../physics/quantum/measures.js";
import { qfunc, wigner } from "../physics/quantum/phase-space.js";
import type { Qobj } from "../physics/quantum/qobj.js";
import { ket2dm } from "../physics/quantum/states.js";
import { type DrawOptions, drawOptions } from "./arguments.js";
import { contourPanel } from "./contours.js";
import { figure, MARGIN } from "./figure.js";

export interface DrawWignerOptions extends DrawOptions {
  /** x and p run from minus this to this. Default: enough for the levels that are occupied. */
  readonly reach?: number;
  /** "husimi" draws the Q function. Default: "wigner". */
  readonly kind?: "wigner" | "husimi";
}

const wignerOptions = {
  ...drawOptions,
  reach: optional(positiveUpTo(100)),
  kind: withDefault(oneOf("wigner", "husimi"), "wigner"),
};

const UNSEEN_POPULATION = 1e-2;

/** The Wigner function of one mode's state, with α = (x + i p)/√2. Negative values are blue. */
export function drawWigner(state: Qobj, options: DrawWignerOptions = {}): string {
  const checked = checkOptions(wignerOptions, options, "drawWigner options");
  const { width, kind } = checked;
  const radius = Math.sqrt(2 * highestLevel(checkState(state, "The state")) + 1);
  const reach = checked.reach ?? radius + 2;
  // Fringes are π / radius apart at the closest, and each needs several points.
  const size = Math.min(301, Math.max(101, 2 * Math.ceil(2 * reach * radius) + 1));
  const places = linspace(-reach, reach, size);
  const rows = (kind === "wigner" ? wigner : qfunc)(state, places, places);
  const axis = { from: -reach, to: reach, pixels: Math.min(width - MARGIN.left - MARGIN.right, 420) };
  return figure(kind === "wigner" ? "A Wigner function" : "A Husimi function", checked, [
    contourPanel({
      rows,
      x: { ...axis, label: "x (dimensionless)" },
      y: { ...axis, label: "p (dimensionless)" },
      isSigned: kind === "wigner",
      valueLabel: kind === "wigner" ? "W(x, p)" : "Q(x, p)",
      width,
    }),
  ]);
}

function highestLevel(state: Qobj): number {
  const populations = ket2dm(state).diag();
  let level = populations.length - 1;
  for (let above = 0; level > 0; level--) {
    above += populations[level].re;
    if (above > UNSEEN_POPULATION) break;
  }
  return level;
}
