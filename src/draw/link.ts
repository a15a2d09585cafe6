import { dot } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import type { LinkResult } from "../physics/receiver/link.js";
import { checkCount, checkValues, type DrawOptions, drawOptions, refuseKind } from "./arguments.js";
import { BLUE, FAULT, ORANGE } from "./colors.js";
import { figure } from "./figure.js";
import { legend } from "./legend.js";
import { typesetNumber } from "./markup.js";
import { plane } from "./plane.js";
import { type ComplexPoints, seriesPanel } from "./series.js";

/** A point this many times further out than the sent ones, and than three in four of the rest, is off the scale. */
const OUTLIER = 2.5;

/** The received symbols of a link over the sent ones, or any complex points. Outliers are drawn at the edge. */
export function drawConstellation(
  symbols: Pick<LinkResult, "constellation" | "sentSymbols"> | ComplexPoints,
  options: DrawOptions = {},
): string {
  const checked = checkOptions(drawOptions, options, "drawConstellation options");
  const { width } = checked;
  if (typeof symbols !== "object" || symbols === null)
    refuseKind("drawConstellation", "a link's result or { re, im }", symbols);
  const isLink = "constellation" in symbols;
  const all = pointsOf(isLink ? symbols.constellation : symbols);
  const sent = isLink
    ? [...new Map(pointsOf(symbols.sentSymbols).map((point) => [String(point), point])).values()]
    : [];
  const sizeOf = ([re, im]: number[]): number => Math.max(Math.abs(re), Math.abs(im));
  const sizes = all.map(sizeOf).sort((a, b) => a - b);
  const reach =
    OUTLIER *
    sent.reduce((most, point) => Math.max(most, sizeOf(point)), sizes[Math.floor(0.75 * (sizes.length - 1))]);
  const isFar = (point: number[]): boolean => reach > 0 && sizeOf(point) > reach;
  const received = all.filter((point) => !isFar(point));
  const edge = 1.15 * [...received, ...sent].reduce((most, point) => Math.max(most, sizeOf(point)), 0);
  const outliers = all.filter(isFar).map((point) => point.map((part) => (part * edge) / sizeOf(point)));
  const mirrored = [...received, ...sent, ...outliers].flatMap(([re, im]) => [
    [re, im],
    [-im, -re],
    [im, re],
    [-re, -im],
  ]);
  const axes = ["In phase (relative amplitude)", "Quadrature (relative amplitude)"] as const;
  return figure("A constellation", checked, [
    plane(mirrored, { width, axes, maxHeight: Math.min(width, 420) }, () => [
      dot(sent, { r: 7, stroke: ORANGE, strokeWidth: 1.5 }),
      outliers.length > 0 ? dot(outliers, { r: 4, fill: FAULT, ariaDescription: "outlier" }) : null,
      dot(received, { r: 2.6, fill: BLUE, fillOpacity: 0.7 }),
    ]),
    legend(
      [
        isLink && { label: "sent", color: ORANGE, shape: "ring" },
        isLink && { label: "received", color: BLUE, shape: "dot" },
        outliers.length > 0 && {
          label: `${outliers.length} far outside, up to ${typesetNumber(sizes[sizes.length - 1], 2)}`,
          color: FAULT,
          shape: "dot",
        },
      ],
      width,
    ),
  ]);
}

/** The field that reaches the cell, above the photocurrent that it causes. */
export function drawLink(
  link: Pick<LinkResult, "times" | "sentWaveform" | "receivedWaveform">,
  options: DrawOptions = {},
): string {
  const checked = checkOptions(drawOptions, options, "drawLink options");
  if (!link?.sentWaveform) refuseKind("drawLink", "the result of simulateLink", link);
  const scaled = (values: ArrayLike<number>, factor: number) =>
    checkValues(values, "A link's samples").map((value) => factor * value);
  const times = scaled(link.times, 1e6);
  const shared = { width: checked.width, height: 200, xLabel: "Time (µs)" };
  const sent = [
    { label: "in phase", values: scaled(link.sentWaveform.re, 1e3) },
    { label: "quadrature", values: scaled(link.sentWaveform.im, 1e3) },
  ];
  return figure("A link's sent and received waveforms", checked, [
    seriesPanel(times, sent, { ...shared, yLabel: "Sent: field at the cell (mV/m)" }),
    seriesPanel(times, [{ values: scaled(link.receivedWaveform, 1e9) }], {
      ...shared,
      yLabel: "Received: change in photocurrent (nA)",
    }),
  ]);
}

function pointsOf(symbols: ComplexPoints): [number, number][] {
  const re = checkValues(symbols?.re, "The symbols' real parts");
  const im = checkValues(symbols.im, "The symbols' imaginary parts", re.length);
  checkCount(re.length, "points");
  return Array.from(re, (value, at) => [value, im[at]]);
}
