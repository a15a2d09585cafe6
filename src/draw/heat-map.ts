import { frame, geo, type Markish, type ScaleOptions, text } from "@observablehq/plot";
import { checkCount, extent } from "./arguments.js";
import { type ColorScale, colorScale, FAINT, INK } from "./colors.js";
import { CHARACTER_WIDTH, chart, MARGIN, type Panel, stack, xAxis } from "./figure.js";
import { colorBar } from "./legend.js";
import { shortenApart, typesetNumber } from "./markup.js";

interface NamedAxis {
  readonly label: string;
  readonly names: readonly string[];
}

export interface HeatMap {
  readonly rows: readonly Float64Array[];
  readonly x: NamedAxis | { readonly label: string; readonly places: Float64Array };
  readonly y: NamedAxis;
  readonly valueLabel: string;
  /** Values that the colours must span. */
  readonly levels?: readonly number[];
  readonly width: number;
}

const SHADES = 64;
const MAX_NAME_LENGTH = 12;
const MIN_NUMBERED_CELL = 44;

/** A coloured cell for each value, with the first row on top. Two named axes make the cells square. */
export function heatMapPanel({ rows, x, y, valueLabel, levels = [], width }: HeatMap): Panel {
  checkCount(rows.length * rows[0].length, "cells");
  const shades = colorScale(...extent(levels, ...rows));
  const marginLeft = Math.max(MARGIN.left, 16 + labelWidth(y.names));
  const room = width - marginLeft - MARGIN.right;
  const isSquare = "names" in x;
  const innerWidth = isSquare ? Math.min(room, 90 * rows.length, 0.8 * width) : room;
  const innerHeight = isSquare ? innerWidth : Math.min(16 * rows.length, Math.max(260, 0.65 * width));
  const edges = isSquare
    ? [...x.names.keys(), x.names.length].map((column) => column - 0.5)
    : cellEdges(x.places);
  const cells = rows.flatMap((values, row) =>
    isSquare && innerWidth / rows.length >= MIN_NUMBERED_CELL
      ? Array.from(values, (value, column) => [column, row, value])
      : [],
  );
  const reach = shades.domain[1];
  return stack([
    chart({
      width: marginLeft + innerWidth + MARGIN.right,
      height: innerHeight + MARGIN.top + MARGIN.bottom,
      marginLeft,
      x: isSquare
        ? namedAxis(x, innerWidth / (labelWidth(x.names) + 10))
        : xAxis(x.label, [edges[0], edges[edges.length - 1]]),
      y: { ...namedAxis(y, innerHeight / 15), reverse: true, labelAnchor: "top" },
      marks: [
        cellMarks(rows, edges, shades),
        frame({ stroke: FAINT }),
        text(cells, {
          text: ([, , value]) => typesetNumber(Math.abs(value) < 1e-3 * reach ? 0 : value, 2),
          fill: ([, , value]) => (Math.abs(value) > 0.7 * reach ? "white" : INK),
        }),
      ],
    }),
    colorBar(shades, valueLabel, width),
  ]);
}

export function labelWidth(names: readonly string[]): number {
  return CHARACTER_WIDTH * Math.min(MAX_NAME_LENGTH, extent(names.map(({ length }) => length))[1]);
}

/** An axis with one unit for each name, of which it writes at most `room`. */
export function namedAxis({ label, names }: NamedAxis, room: number): ScaleOptions {
  const stride = Math.ceil(names.length / Math.max(1, Math.floor(room)));
  const shown = shortenApart(names, MAX_NAME_LENGTH);
  return {
    ...xAxis(label, [-0.5, names.length - 0.5]),
    ticks: names.map((_, place) => place).filter((place) => place % stride === 0),
    tickFormat: (place: number) => shown[place],
  };
}

/** Each cell reaches halfway to its neighbours, and none beyond the first and last places. */
function cellEdges(places: ArrayLike<number>): number[] {
  const last = places.length - 1;
  if (last === 0) return [places[0] - 0.5, places[0] + 0.5];
  const inner = Array.from({ length: last }, (_, k) => (places[k] + places[k + 1]) / 2);
  return [places[0], ...inner, places[last]];
}

/** One path for each shade, with runs of equal cells merged: an element for each cell would take megabytes. */
export function cellMarks(
  rows: readonly ArrayLike<number>[],
  edges: readonly number[],
  shades: ColorScale,
  inset = 0,
): Markish {
  const [low, high] = shades.domain;
  const shadeOf = (value: number) => Math.round((SHADES * (value - low)) / (high - low));
  const runs = new Map<number, number[][][][]>();
  rows.forEach((values, row) => {
    for (let start = 0, end = 1; start < values.length; start = end++) {
      const shade = shadeOf(values[start]);
      while (end < values.length && shadeOf(values[end]) === shade) end++;
      const [left, right, top, bottom] = [edges[start], edges[end], row - 0.5 + inset, row + 0.5 - inset];
      if (!runs.has(shade)) runs.set(shade, []);
      runs.get(shade)?.push([
        [
          [left, top],
          [right, top],
          [right, bottom],
          [left, bottom],
          [left, top],
        ],
      ]);
    }
  });
  return geo(
    Array.from(runs.values(), (coordinates) => ({ type: "MultiPolygon", coordinates })),
    {
      fill: Array.from(runs.keys(), (shade) => shades.color(low + ((high - low) * shade) / SHADES)),
      shapeRendering: "crispEdges",
    },
  );
}
