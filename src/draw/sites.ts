import { dot, type Markish, text } from "@observablehq/plot";
import { closestPair, type Point } from "../graphs/geometry.js";
import { extent } from "./arguments.js";
import { FAULT, INK } from "./colors.js";
import { FONT_SIZE } from "./figure.js";
import { shortenApart } from "./markup.js";

/** An atom or a node as it is drawn. */
export interface Site {
  readonly id: string;
  /** What is written on it. Default: its id. */
  readonly label?: string;
  readonly point: Point;
  readonly fill: string;
  /** What follows the id when the pointer rests on it. */
  readonly detail?: string;
  readonly isAtFault?: boolean;
}

const MAX_LABEL_LENGTH = 16;
const SMALLEST_FONT = 8;
const MAX_RADIUS = 14;
const MAX_MEASURED_SITES = 300;

/** The gap to the nearest neighbour that three sites in four have, so that one close pair does not shrink them all. */
export function typicalGap(points: readonly Point[]): number {
  const flat = points.map(([x, y]) => [x, y]);
  if (flat.length > MAX_MEASURED_SITES) return closestPair(flat)?.distance ?? Infinity;
  const gaps = flat.map(([x, y]) => Math.min(...flat.map(([u, v]) => Math.hypot(x - u, y - v) || Infinity)));
  return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 4)];
}

/** Discs with their ids: inside where those fit, else above where there is room or `labels` insists. */
export function siteMarks(sites: readonly Site[], pixelsPerUnit: number, labels?: boolean): Markish {
  const gap = pixelsPerUnit * typicalGap(sites.map(({ point }) => point));
  const names = shortenApart(
    sites.map(({ id, label = id }) => label),
    MAX_LABEL_LENGTH,
  );
  const ems = 0.6 * Math.max(1.6, extent(names.map((name) => name.length))[1]);
  const largest = Math.min(MAX_RADIUS, Math.max(0.3 * gap, Math.min(9, 0.4 * gap)));
  const insideFont = Math.min(FONT_SIZE, (2 * largest - 2) / ems);
  const isInside = labels !== false && insideFont >= SMALLEST_FONT;
  const r = isInside ? largest : Math.max(2.5, Math.min(8, 0.28 * gap));
  const aboveFont = Math.max(SMALLEST_FONT, Math.min(FONT_SIZE, gap / ems));
  const isAbove = !isInside && (labels ?? gap >= Math.max(SMALLEST_FONT * ems, 24));
  const place = { x: (site: Site) => site.point[0], y: (site: Site) => site.point[1] };
  const label = { ...place, text: names, pointerEvents: "none" };
  const faults = sites.filter(({ isAtFault }) => isAtFault);
  return [
    dot(faults, { ...place, r: r + 3.5, stroke: FAULT, strokeWidth: 2.5, ariaDescription: "at fault" }),
    dot(sites, {
      ...place,
      r,
      fill: "fill",
      stroke: INK,
      strokeWidth: 0.8,
      title: ({ id, detail }: Site) => (detail ? `${id}: ${detail}` : id),
    }),
    isInside &&
      text(sites, { ...label, fontSize: insideFont, fill: ({ fill }) => (isDark(fill) ? "white" : INK) }),
    isAbove && text(sites, { ...label, fontSize: aboveFont, dy: -r - 3, lineAnchor: "bottom" }),
  ].filter((mark) => mark !== false);
}

/** A named colour counts as light. */
function isDark(color: string): boolean {
  if (!/^#.{6}$/.test(color)) return false;
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue < 135;
}
