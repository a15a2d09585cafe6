import { type PlotOptions, plot, type ScaleOptions } from "@observablehq/plot";
import { parseHTML } from "linkedom/worker";
import { INK, MUTED } from "./colors.js";
import { escapeText, serialize, shorten, typesetNumber } from "./markup.js";

/** A part of a picture, drawn from its own top left corner. */
export interface Panel {
  readonly markup: string;
  readonly height: number;
}

export const MARGIN = { left: 58, right: 20, top: 24, bottom: 38 };
export const FONT_SIZE = 12;
/** A generous width of one character, as no font can be measured here. */
export const CHARACTER_WIDTH = 0.56 * FONT_SIZE;
const FONTS = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif";
const LINE_HEIGHT = 17;
const GAP = 4;

// Used in browsers too, so that a picture is the same text everywhere and a worker can draw it.
let document: Document | undefined;

/** One chart. Its colours are taken literally, since Plot's legends need HTML or a canvas. */
export function chart(options: PlotOptions & { width: number; height: number }): Panel {
  document ??= parseHTML("<html></html>").document as Document;
  const svg = plot({
    marginLeft: MARGIN.left,
    marginRight: MARGIN.right,
    marginTop: MARGIN.top,
    marginBottom: MARGIN.bottom,
    color: { type: "identity" },
    r: { type: "identity" },
    ...options,
    document,
  });
  svg.querySelector("style")?.remove();
  for (const name of ["class", "font-family", "font-size", "width", "height", "viewBox"])
    svg.removeAttribute(name);
  return { markup: serialize(svg, "g"), height: options.height };
}

const axis = { labelArrow: "none", tickFormat: (value: number) => typesetNumber(value, 9) } as const;

export function xAxis(label: string | null, domain: readonly number[]): ScaleOptions {
  return { ...axis, label, domain, labelAnchor: "center", tickSpacing: 64 };
}

export function yAxis(label: string | null, domain: readonly number[]): ScaleOptions {
  return { ...axis, label, domain, labelAnchor: "top", tickSpacing: 34 };
}

/** Lines of text, wrapped at spaces. */
export function caption(text: string, width: number, { color = MUTED, isBold = false } = {}): Panel {
  const length = Math.floor((width - 16) / (CHARACTER_WIDTH * (isBold ? 1.05 : 0.95)));
  const lines: string[] = [];
  for (const word of shorten(text, 600).split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < length) lines[last] += ` ${word}`;
    else lines.push(shorten(word, length));
  }
  const style = `fill="${color}"${isBold ? ' font-weight="bold"' : ""}`;
  return {
    markup: lines
      .map((line, row) => `<text x="8" y="${(row + 1) * LINE_HEIGHT}" ${style}>${escapeText(line)}</text>`)
      .join(""),
    height: lines.length * LINE_HEIGHT + 6,
  };
}

export function heading(text: string, width: number): Panel {
  return caption(text, width, { color: INK, isBold: true });
}

export type Panels = readonly (Panel | undefined | false)[];

export function stack(panels: Panels): Panel {
  let height = 0;
  let markup = "";
  for (const panel of panels) {
    if (!panel) continue;
    markup += `<g transform="translate(0,${height})">${panel.markup}</g>`;
    height += Math.ceil(panel.height) + GAP;
  }
  return { markup, height };
}

/** Rows of `columns` panels, each `cellWidth` wide. */
export function grid(panels: readonly Panel[], columns: number, cellWidth: number): Panel {
  return stack(
    Array.from({ length: Math.ceil(panels.length / columns) }, (_, row) => {
      const cells = panels.slice(row * columns, (row + 1) * columns);
      return {
        markup: cells
          .map(({ markup }, k) => `<g transform="translate(${k * cellWidth},0)">${markup}</g>`)
          .join(""),
        height: Math.max(...cells.map(({ height }) => height)),
      };
    }),
  );
}

/** A whole SVG document. `description` is what a screen reader says where there is no title. */
export function figure(
  description: string,
  { width, title }: { readonly width: number; readonly title?: string },
  panels: Panels,
): string {
  const { markup, height: inner } = stack([title !== undefined && heading(title, width), ...panels]);
  const height = inner + GAP;
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"` +
    ` role="img" aria-label="${escapeText(title ?? description)}" font-family="${FONTS}" font-size="${FONT_SIZE}" color="${INK}">` +
    `<rect width="${width}" height="${height}" fill="white"/><g transform="translate(0,${GAP})">${markup}</g></svg>\n`
  );
}
