import { contour, frame } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import { oneOf, optional, positiveUpTo, withDefault } from "../input/rules.js";
import { linspace } from "../physics/quantum/arguments.js";
import { checkState } from "../physics/quantum/measures.js";
import { qfunc, wigner } from "../physics/quantum/phase-space.js";
import type { Qobj } from "../physics/quantum/qobj.js";
import { ket2dm } from "../physics/quantum/states.js";
import { type DrawOptions, drawOptions, extent } from "./arguments.js";
import { colorScale, FAINT } from "./colors.js";
import { chart, figure, MARGIN, xAxis, yAxis } from "./figure.js";
import { colorBar } from "./legend.js";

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

const BANDS = 10;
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
  const [low, high] = extent(...rows);
  const peak = Math.max(-low, high) || 1;
  const shades = colorScale(kind === "wigner" ? -peak : 0, peak);
  const step = peak / BANDS;
  const thresholds = Array.from({ length: 2 * BANDS + 1 }, (_, band) => (band - BANDS - 0.5) * step);
  const side = Math.min(width - MARGIN.left - MARGIN.right, 420);
  // Plot puts a grid's samples at the centres of its cells.
  const edge = reach * (1 + 1 / (size - 1));
  return figure(kind === "wigner" ? "A Wigner function" : "A Husimi function", checked, [
    chart({
      width: side + MARGIN.left + MARGIN.right,
      height: side + MARGIN.top + MARGIN.bottom,
      x: xAxis("x (dimensionless)", [-edge, edge]),
      y: { ...yAxis("p (dimensionless)", [-edge, edge]), tickSpacing: 80 },
      marks: [
        contour(
          rows.flatMap((row) => [...row]),
          {
            width: size,
            height: size,
            x1: -edge,
            x2: edge,
            y1: -edge,
            y2: edge,
            thresholds,
            value: (value: number) => value,
            fill: ({ value }: { value: number }) => shades.color(value + step / 2),
          },
        ),
        frame({ stroke: FAINT }),
      ],
    }),
    colorBar(shades, kind === "wigner" ? "W(x, p)" : "Q(x, p)", width),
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
