import { rect } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { oneOf, withDefault } from "../input/rules.js";
import { linspace } from "../physics/quantum/arguments.js";
import { checkState } from "../physics/quantum/measures.js";
import type { Qobj } from "../physics/quantum/qobj.js";
import { spinQFunction, spinWigner } from "../physics/quantum/spin-distributions.js";
import { checkCount, type DrawOptions, drawOptions, extent } from "./arguments.js";
import { BLUE } from "./colors.js";
import { contourPanel } from "./contours.js";
import { caption, chart, figure, MARGIN, xAxis, yAxis } from "./figure.js";
import { namedAxis } from "./heat-map.js";
import { typesetNumber } from "./markup.js";

export interface DrawSpinDistributionOptions extends DrawOptions {
  /** Default: "husimi", the Q function. */
  readonly kind?: "wigner" | "husimi";
}

/** Levels beyond the last that has this share of the tallest bar are left out. */
const UNSEEN = 1e-4;
const FEWEST_BARS = 8;

/** The probability of each number of quanta in one mode's state. */
export function drawFockDistribution(state: Qobj, options: DrawOptions = {}): string {
  const checked = checkOptions(drawOptions, options, "drawFockDistribution options");
  const { width } = checked;
  if (checkState(state, "The state").dims[0].length > 1)
    refuse("A Fock distribution needs the state of one mode; choose it with ptrace().");
  const all = new Float64Array(state.shape[0]);
  state.sparse.forEach((row, column, re, im) => {
    if (state.type === "ket") all[row] = re * re + im * im;
    else if (row === column) all[row] = re;
  });
  const [low, high] = extent([0], all);
  const shown = [
    ...all.subarray(0, Math.max(FEWEST_BARS, 2 + all.findLastIndex((share) => share > UNSEEN * high))),
  ];
  checkCount(shown.length, "points");
  const mean = all.reduce((sum, share, level) => sum + share * level, 0);
  const variance = all.reduce((sum, share, level) => sum + share * (level - mean) ** 2, 0);
  const label = "Number of quanta";
  return figure("A Fock distribution", checked, [
    chart({
      width,
      height: Math.max(220, 0.42 * width),
      x:
        shown.length > 20
          ? xAxis(label, [-0.5, shown.length - 0.5])
          : namedAxis({ label, names: shown.map((_, level) => String(level)) }, width / 28),
      y: { ...yAxis("Probability", [low, high]), grid: true },
      marks: [
        rect(shown, {
          x1: (_, level) => level - 0.4,
          x2: (_, level) => level + 0.4,
          y1: 0,
          y2: (share) => share,
          fill: BLUE,
        }),
      ],
    }),
    caption(
      `Mean ${typesetNumber(mean)}, variance ${typesetNumber(variance)}, in ${all.length} levels.`,
      width,
    ),
  ]);
}

/** The Q or Wigner function of one spin's state over the sphere, with spin up at the top. Negative values are blue. */
export function drawSpinDistribution(state: Qobj, options: DrawSpinDistributionOptions = {}): string {
  const fields = { ...drawOptions, kind: withDefault(oneOf("wigner", "husimi"), "husimi") };
  const checked = checkOptions(fields, options, "drawSpinDistribution options");
  const isWigner = checked.kind === "wigner";
  // A spin j has up to 2j fringes around the equator, and each needs several points.
  const count = Math.min(201, Math.max(61, isWigner ? 3 * checkState(state, "The state").shape[0] : 0));
  const columns = (isWigner ? spinWigner : spinQFunction)(
    state,
    linspace(0, Math.PI, count),
    linspace(-Math.PI, Math.PI, 2 * count - 1),
  );
  const inner = checked.width - MARGIN.left - MARGIN.right;
  return figure("A spin's distribution", checked, [
    contourPanel({
      rows: Array.from({ length: count }, (_, row) => Float64Array.from(columns, (values) => values[row])),
      x: { label: "Azimuth φ (π rad)", from: -1, to: 1, pixels: inner },
      y: { label: "Polar angle θ (π rad)", from: 0, to: 1, pixels: inner / 2, isDownward: true },
      isSigned: isWigner,
      valueLabel: isWigner ? "W(θ, φ)" : "Q(θ, φ)",
      width: checked.width,
    }),
  ]);
}
