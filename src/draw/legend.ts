import { rect } from "@observablehq/plot";
import { type ColorScale, INK } from "./colors.js";
import { CHARACTER_WIDTH, chart, MARGIN, type Panel, xAxis } from "./figure.js";
import { escapeText, shortenApart } from "./markup.js";

export interface LegendEntry {
  readonly label: string;
  readonly color: string;
  readonly shape: "line" | "dashed" | "dot" | "ring" | "area";
}

const ROW_HEIGHT = 18;
const SWATCH_WIDTH = 22;
const BAR_STEPS = 48;

const SWATCHES: Record<LegendEntry["shape"], (color: string) => string> = {
  line: (color) => `<path d="M0,0h16" stroke="${color}" stroke-width="2"/>`,
  dashed: (color) => `<path d="M0,0h16" stroke="${color}" stroke-width="2" stroke-dasharray="4,3"/>`,
  dot: (color) => `<circle cx="10" r="5" fill="${color}"/>`,
  ring: (color) => `<circle cx="10" r="4.5" fill="none" stroke="${color}" stroke-width="1.5"/>`,
  area: (color) => `<circle cx="9" r="7" fill="${color}" fill-opacity="0.25"/>`,
};

export function legend(
  entries: readonly (LegendEntry | false | undefined)[],
  width: number,
): Panel | undefined {
  const left = width < 480 ? 8 : MARGIN.left;
  let [x, y] = [left, ROW_HEIGHT / 2 + 2];
  let markup = "";
  const shown = entries.filter((entry) => !!entry);
  const labels = shortenApart(
    shown.map(({ label }) => label),
    Math.floor((width - left - SWATCH_WIDTH) / CHARACTER_WIDTH),
  );
  for (const [place, entry] of shown.entries()) {
    const label = labels[place];
    const length = SWATCH_WIDTH + Math.ceil(label.length * CHARACTER_WIDTH);
    if (x > left && x + length > width) [x, y] = [left, y + ROW_HEIGHT];
    const text = `<text x="${SWATCH_WIDTH}" y="4" fill="${INK}">${escapeText(label)}</text>`;
    markup += `<g transform="translate(${x},${y})">${SWATCHES[entry.shape](entry.color)}${text}</g>`;
    x += length + 12;
  }
  return markup ? { markup, height: y + ROW_HEIGHT / 2 + 2 } : undefined;
}

export function colorBar({ domain, color }: ColorScale, label: string, width: number): Panel {
  const step = (domain[1] - domain[0]) / BAR_STEPS;
  const starts = Array.from({ length: BAR_STEPS }, (_, k) => domain[0] + k * step);
  return chart({
    width: Math.min(width, 380),
    height: 54,
    marginTop: 6,
    x: xAxis(label, domain),
    marks: [
      rect(starts, {
        x1: (start) => start,
        x2: (start) => start + step,
        fill: (start) => color(start + step / 2),
        shapeRendering: "crispEdges",
      }),
    ],
  });
}
