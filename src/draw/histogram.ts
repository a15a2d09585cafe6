import { rect, ruleY, text } from "@observablehq/plot";
import { Results } from "../emulators/results/results.js";
import { showValue } from "../input/check.js";
import { checkOptions, checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { list, optional, size, text as textRule, wholeUpTo } from "../input/rules.js";
import { type DrawOptions, drawOptions, extent } from "./arguments.js";
import { BLUE, colorScale, INK, MUTED, ORANGE } from "./colors.js";
import { caption, chart, figure, grid, MARGIN, type Panel, stack, xAxis } from "./figure.js";
import { cellMarks, labelWidth, namedAxis } from "./heat-map.js";
import { legend } from "./legend.js";
import { typesetNumber } from "./markup.js";

/** Counts or probabilities by bitstring. */
export type BitstringCounts = ReadonlyMap<string, number> | Readonly<Record<string, number>>;

export interface DrawHistogramOptions extends DrawOptions {
  /** How many of the most frequent bitstrings to show, up to 200. Default: 16. */
  readonly top?: number;
  /** Bitstrings to mark, such as a problem's solutions. */
  readonly selected?: readonly string[];
}

const histogramOptions = {
  ...drawOptions,
  top: optional(wholeUpTo(200)),
  selected: optional(list(textRule)),
};

const DEFAULT_TOP = 16;
const ROW_HEIGHT = 19;
const DIGIT_WIDTH = 7.3;
const MONOSPACE = "Menlo, Consolas, 'Liberation Mono', 'DejaVu Sans Mono', monospace";
const TOP_MARGIN = 8;

/** Bars for the most frequent bitstrings, from results (with standard errors), counts or probabilities. */
export function drawHistogram(counts: Results | BitstringCounts, options: DrawHistogramOptions = {}): string {
  const checked = checkOptions(histogramOptions, options, "drawHistogram options");
  return figure("A histogram of bitstrings", checked, [histogramPanel(counts, checked)]);
}

/** @internal Bitstrings too long to write become strips with a cell for each atom. */
export function histogramPanel(
  source: Results | BitstringCounts,
  options: DrawHistogramOptions & { readonly width: number },
): Panel {
  const { width, top = DEFAULT_TOP, selected = [] } = options;
  const [counts, errors] =
    source instanceof Results ? [source.finalBitstrings, source.samplingErrors] : [source];
  const all = sortedCounts(counts);
  const shown = all.slice(0, top);
  const sum = (entries: typeof all) => entries.reduce((total, [, count]) => total + count, 0);
  const isShots = all.every(([, count]) => Number.isInteger(count)) && sum(all) > (errors ? 0 : 1);
  // Probabilities stay as they are, since they may be only the largest of many.
  const total = isShots ? sum(all) : Math.max(1, sum(all));
  const atoms = extent(shown.map(([bits]) => bits.length))[1];
  const isWritten = atoms * DIGIT_WIDTH <= 0.5 * width;
  const labelsWidth = Math.ceil(isWritten ? Math.max(MARGIN.left, atoms * DIGIT_WIDTH + 16) : 0.62 * width);
  const rows = {
    height: ROW_HEIGHT * shown.length + TOP_MARGIN + MARGIN.bottom,
    marginTop: TOP_MARGIN,
    y: { domain: [shown.length - 0.5, -0.5], axis: null },
  };
  const y = (_: unknown, row: number) => row;
  const columns = Array.from({ length: atoms + 1 }, (_, atom) => atom - 0.5);
  const names = source instanceof Results ? source.atoms : columns.slice(1).map((_, atom) => String(atom));
  const labels = chart({
    ...rows,
    width: labelsWidth,
    marginLeft: 10,
    marginRight: 6,
    ...(isWritten
      ? { marks: [text(shown, { y, text: ([bits]) => bits, frameAnchor: "right", fontFamily: MONOSPACE })] }
      : {
          x: namedAxis({ label: "Atom (dark is 1)", names }, labelsWidth / (labelWidth(names) + 24)),
          marks: [
            cellMarks(
              shown.map(([bits]) => Array.from(bits, (bit) => (bit === "0" ? 0.12 : 1))),
              columns,
              colorScale(0, 1),
              0.12,
            ),
          ],
        }),
  });
  const share = ([, count]: [string, number]) => (100 * count) / total;
  const reach = (sign: number) => (entry: [string, number]) =>
    share(entry) + 100 * sign * (errors?.get(entry[0]) ?? 0);
  const bars = chart({
    ...rows,
    width: width - labelsWidth,
    marginLeft: 6,
    marginRight: 50,
    x: {
      ...xAxis(isShots ? "Share of shots (%)" : "Probability (%)", [0, extent(shown.map(reach(1)))[1]]),
      grid: true,
    },
    marks: [
      rect(shown, {
        x1: 0,
        x2: share,
        y1: (_, row) => row - 0.38,
        y2: (_, row) => row + 0.38,
        fill: ([bits]) => (selected.includes(bits) ? ORANGE : BLUE),
        title: ([bits, count]) => `${bits}: ${count}`,
      }),
      errors && ruleY(shown, { y, x1: reach(-1), x2: reach(1), stroke: INK, ariaDescription: "error bars" }),
      text(shown, {
        x: reach(1),
        y,
        text: ([, count]) => (isShots ? String(count) : `${typesetNumber((100 * count) / total, 3)}%`),
        textAnchor: "start",
        dx: 4,
        fill: MUTED,
      }),
    ],
  });
  const rest = all.slice(top);
  const others =
    rest.length > 0 &&
    `Not shown: ${rest.length} more, with ${typesetNumber((100 * sum(rest)) / total, 3)}%.`;
  const note = [isShots && `Shots: ${total}.`, others].filter(Boolean).join(" ");
  return stack([
    grid([labels, bars], 2, labelsWidth),
    legend(
      [shown.some(([bits]) => selected.includes(bits)) && { label: "selected", color: ORANGE, shape: "dot" }],
      width,
    ),
    note !== "" && caption(note, width),
  ]);
}

function sortedCounts(counts: BitstringCounts): [string, number][] {
  const entries: [string, number][] = counts instanceof Map ? [...counts] : Object.entries(counts ?? {});
  for (const [bits, count] of entries) {
    if (typeof bits !== "string" || !/^[01]+$/.test(bits))
      refuse(`A histogram takes counts by bitstring, got the key ${showValue(bits)}.`);
    if (!(Number.isFinite(count) && count >= 0)) checkValue(size, count, `count of ${showValue(bits)}`);
  }
  if (!entries.some(([, count]) => count > 0)) refuse("There are no counts to draw.");
  return entries.sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
}
