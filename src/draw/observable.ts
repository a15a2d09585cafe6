import { rect, ruleX } from "@observablehq/plot";
import type { ObservableKind } from "../emulators/observables/observable.js";
import { totalOf } from "../emulators/results/counts.js";
import { Results } from "../emulators/results/results.js";
import type { ObservedValue, Series } from "../emulators/results/series.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { type DrawOptions, drawOptions, extent, refuseKind } from "./arguments.js";
import { BLUE, INK, SERIES_COLORS } from "./colors.js";
import { correlationPanel } from "./correlation.js";
import { caption, chart, figure, grid, heading, type Panel, stack, yAxis } from "./figure.js";
import { labelWidth, namedAxis } from "./heat-map.js";
import { histogramPanel } from "./histogram.js";
import { typesetNumber } from "./markup.js";
import { type PlottedSeries, seriesPanel } from "./series.js";

const MAX_FRAMES = 4;
const LABELS: Partial<Record<ObservableKind, string>> = {
  bitstrings: "Share of shots",
  probabilities: "Probability",
  occupation: "Occupation (probability)",
  energy: "Energy (rad/µs)",
  "energy-variance": "Energy variance (rad²/µs²)",
  "energy-second-moment": "Energy's second moment (rad²/µs²)",
  fidelity: "Fidelity",
  "entanglement-entropy": "Entanglement entropy (nats)",
};

/** One observable of the results over time, with its standard errors. A correlation is shown at up to four of its times. */
export function drawObservable(results: Results, tag: string, options: DrawOptions = {}): string {
  const checked = checkOptions(drawOptions, options, "drawObservable options");
  if (!(results instanceof Results)) refuseKind("drawObservable", "Results", results);
  return figure(`The observable ${tag}`, checked, [observablePanel(results, tag, checked.width)]);
}

/** The histogram, and below it every observable but states. */
export function drawResults(results: Results, options: DrawOptions = {}): string {
  const checked = checkOptions(drawOptions, options, "drawResults options");
  if (!(results instanceof Results)) refuseKind("drawResults", "Results", results);
  const { width } = checked;
  const panels = drawableTags(results).flatMap((tag) => [
    heading(tag, width),
    observablePanel(results, tag, width),
  ]);
  return figure("The results of a run", checked, panels);
}

export function drawableTags({ observables, shots }: Results): string[] {
  const tags = [...observables].filter(([, { kind }]) => kind !== "state").map(([tag]) => tag);
  return [...(shots > 0 ? ["bitstrings"] : []), ...tags.filter((tag) => tag !== "bitstrings")];
}

function observablePanel(results: Results, tag: string, width: number): Panel {
  const series = results.get(tag);
  const { kind, times } = series;
  const { atoms, durationNs } = results;
  const yLabel = LABELS[kind] ?? tag;
  const dated = (panel: Panel) => stack([panel, timeCaption(durationNs * times[0], width)]);
  if (kind === "state") refuse("A state has no picture of its own. Observe its probabilities or occupation.");
  if (kind === "correlation") return correlationFrames(results.get<"correlation">(tag), results, width);
  if (times.length === 1) {
    if (tag === "bitstrings" && times[0] === 1) return histogramPanel(results, { width });
    if (kind === "bitstrings" || kind === "probabilities")
      return dated(histogramPanel(likeliest(series.values[0], atoms.length), { width }));
    return dated(barsPanel(curvesOf(series, atoms), kind === "occupation" ? "Atom" : "", yLabel, width));
  }
  const timesNs = times.map((fraction) => fraction * durationNs);
  const levels = kind === "occupation" ? [0, 1] : [];
  const rowLabel = kind === "occupation" ? "Atom" : "Entry";
  const curves = curvesOf(series, atoms);
  const isChoice =
    (kind === "bitstrings" || kind === "probabilities") && curves.length === SERIES_COLORS.length;
  return stack([
    seriesPanel(timesNs, curves, { width, xLabel: "Time (ns)", yLabel, levels, rowLabel }),
    isChoice && caption(`Shown: the ${curves.length} bitstrings that rise highest.`, width),
  ]);
}

/** Up to four maps on one colour scale, evenly through the times and ending at the latest. */
function correlationFrames(
  { times, values }: Series<"correlation">,
  { atoms, durationNs }: Results,
  width: number,
): Panel {
  const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
  const count = Math.min(MAX_FRAMES, order.length);
  const chosen = Array.from(
    { length: count },
    (_, k) => order[Math.ceil(((k + 1) * order.length) / count) - 1],
  );
  const levels = extent(...chosen.map((at) => values[at].flat()));
  const columns = count > 1 && width >= 560 ? 2 : 1;
  const cellWidth = Math.floor(width / columns);
  const frames = chosen.map((at) =>
    stack([
      correlationPanel(values[at], { width: cellWidth, atoms, levels }),
      timeCaption(durationNs * times[at], cellWidth),
    ]),
  );
  const note = `Shown: ${count} of the ${order.length} times. The results' JSON and CSV hold them all.`;
  return stack([count < order.length && caption(note, width), grid(frames, columns, cellWidth)]);
}

function timeCaption(timeNs: number, width: number): Panel {
  return caption(`At ${typesetNumber(timeNs, 7)} ns.`, width);
}

function curvesOf({ kind, values, standardErrors }: Series, atoms: readonly string[]): PlottedSeries[] {
  const curve = <Value>(
    label: string | undefined,
    read: (value: Value, time: number) => number,
  ): PlottedSeries => ({
    label,
    values: (values as Value[]).map(read),
    errors: (standardErrors as Value[] | undefined)?.map(read),
  });
  if (kind === "expectation") {
    return (["re", "im"] as const).map((part) =>
      curve<{ re: number; im: number }>(
        part === "re" ? "real part" : "imaginary part",
        (value) => value[part],
      ),
    );
  }
  if (kind === "bitstrings") {
    const totals = (values as Map<string, number>[]).map(totalOf);
    return leaders(values, atoms.length).map((bits) =>
      curve<Map<string, number>>(bits, (counts, time) => (counts.get(bits) ?? 0) / totals[time]),
    );
  }
  if (kind === "probabilities")
    return leaders(values, atoms.length).map((bits) =>
      curve<Float64Array>(bits, (all) => all[Number.parseInt(bits, 2)]),
    );
  const [first] = values;
  if (!Array.isArray(first)) return [curve<number>(undefined, (value) => value)];
  return first.map((_, entry) =>
    curve<number[]>(kind === "occupation" ? atoms[entry] : String(entry), (list) => list[entry]),
  );
}

/** The bitstrings that reach the highest values at any time, as many as there are colours. */
function leaders(values: readonly ObservedValue[], atoms: number): string[] {
  const peaks = new Map<string, number>();
  for (const value of values) {
    for (const [bits, weight] of likeliest(value, atoms, SERIES_COLORS.length))
      peaks.set(bits, Math.max(weight, peaks.get(bits) ?? 0));
  }
  return [...peaks]
    .sort(([, a], [, b]) => b - a)
    .slice(0, SERIES_COLORS.length)
    .map(([bits]) => bits);
}

/** Counts as they are, or the largest probabilities by bitstring: naming each of millions would take seconds. */
function likeliest(value: ObservedValue, atoms: number, count = 16): Map<string, number> {
  if (value instanceof Map) return value;
  const probabilities = value as Float64Array;
  const best: number[] = [];
  probabilities.forEach((probability, index) => {
    if (probability <= (best.length < count ? 0 : probabilities[best[count - 1]])) return;
    best.splice(best.findLastIndex((other) => probabilities[other] >= probability) + 1, 0, index);
    best.length = Math.min(best.length, count);
  });
  return new Map(best.map((index) => [index.toString(2).padStart(atoms, "0"), probabilities[index]]));
}

/** Values at one time: a bar for each, or a single one in words. */
function barsPanel(curves: readonly PlottedSeries[], xLabel: string, yLabel: string, width: number): Panel {
  const bars = curves.map(({ values, errors }, place) => ({
    place,
    value: values[0],
    error: errors?.[0] ?? 0,
  }));
  if (bars.length === 1) {
    const [{ value, error }] = bars;
    return caption(
      `${yLabel}: ${typesetNumber(value, 6)}${error > 0 ? ` ± ${typesetNumber(error, 2)}` : ""}`,
      width,
      { color: INK },
    );
  }
  const names = curves.map(({ label }) => label ?? "");
  const ends = bars.flatMap(({ value, error }) => [value - error, value + error]);
  const [low, high] = extent([0], ends);
  return chart({
    width,
    height: 220,
    x: namedAxis({ label: xLabel, names }, (0.8 * width) / (labelWidth(names) + 10)),
    y: { ...yAxis(yLabel, [low, high > low ? high : 1]), grid: true, nice: true },
    marks: [
      rect(bars, {
        x1: ({ place }) => place - 0.36,
        x2: ({ place }) => place + 0.36,
        y1: 0,
        y2: "value",
        fill: BLUE,
      }),
      ruleX(bars, {
        x: "place",
        y1: ({ value, error }) => value - error,
        y2: ({ value, error }) => value + error,
        stroke: INK,
      }),
    ],
  });
}
