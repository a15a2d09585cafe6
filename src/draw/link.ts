import { dot } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import type { LinkResult } from "../physics/receiver/link.js";
import { checkCount, checkValues, type DrawOptions, drawOptions, refuseKind } from "./arguments.js";
import { BLUE, ORANGE } from "./colors.js";
import { figure } from "./figure.js";
import { legend } from "./legend.js";
import { plane } from "./plane.js";
import { type ComplexPoints, seriesPanel } from "./series.js";

/** The received symbols of a link over the sent ones, or any complex points. */
export function drawConstellation(
  symbols: Pick<LinkResult, "constellation" | "sentSymbols"> | ComplexPoints,
  options: DrawOptions = {},
): string {
  const checked = checkOptions(drawOptions, options, "drawConstellation options");
  const { width } = checked;
  if (typeof symbols !== "object" || symbols === null)
    refuseKind("drawConstellation", "a link's result or { re, im }", symbols);
  const isLink = "constellation" in symbols;
  const received = pointsOf(isLink ? symbols.constellation : symbols);
  const sent = isLink
    ? [...new Map(pointsOf(symbols.sentSymbols).map((point) => [String(point), point])).values()]
    : [];
  const mirrored = [...received, ...sent].flatMap(([re, im]) => [
    [re, im],
    [-im, -re],
    [im, re],
    [-re, -im],
  ]);
  const axes = ["In phase (relative amplitude)", "Quadrature (relative amplitude)"] as const;
  return figure("A constellation", checked, [
    plane(mirrored, { width, axes, maxHeight: Math.min(width, 420) }, () => [
      dot(sent, { r: 7, stroke: ORANGE, strokeWidth: 1.5 }),
      dot(received, { r: 2.6, fill: BLUE, fillOpacity: 0.7 }),
    ]),
    isLink &&
      legend(
        [
          { label: "sent", color: ORANGE, shape: "ring" },
          { label: "received", color: BLUE, shape: "dot" },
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
