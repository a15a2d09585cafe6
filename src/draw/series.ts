import { areaY, dot, line, ruleX } from "@observablehq/plot";
import { checkOptions, checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { checkedLater, list, object, optional, text } from "../input/rules.js";
import { checkValues, type DrawOptions, drawOptions, extent } from "./arguments.js";
import { SERIES_COLORS } from "./colors.js";
import { straightened, thinned } from "./curves.js";
import { caption, chart, figure, type Panel, stack, xAxis, yAxis } from "./figure.js";
import { heatMapPanel } from "./heat-map.js";
import { legend } from "./legend.js";
import { typesetNumber } from "./markup.js";

/** The real and imaginary parts of a list of numbers. */
export interface ComplexPoints {
  readonly re: ArrayLike<number>;
  readonly im: ArrayLike<number>;
}

/** One curve. */
export interface PlottedSeries {
  readonly label?: string;
  readonly values: ArrayLike<number>;
  /** Half the length of each error bar. */
  readonly errors?: ArrayLike<number>;
}

export interface DrawSeriesOptions extends DrawOptions {
  /** With its unit, as in "Time (µs)". */
  readonly xLabel?: string;
  /** With its unit. */
  readonly yLabel?: string;
}

interface SeriesPanelOptions {
  readonly width: number;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly height?: number;
  /** Values that must be in view. */
  readonly levels?: readonly number[];
  /** What a series stands for, as in "Atom". */
  readonly rowLabel?: string;
}

/** Beyond this, dots and bars would run together, and errors become a band. */
const MAX_MARKED_POINTS = 60;

const seriesOptions = { ...drawOptions, xLabel: optional(text), yLabel: optional(text) };
const numbers = checkedLater<ArrayLike<number>>();
const seriesList = list(object({ label: optional(text), values: numbers, errors: optional(numbers) }), 1);

/** Curves over one axis, with error bars. More than eight become a colour map with a row each. */
export function drawSeries(
  times: ArrayLike<number>,
  series: readonly PlottedSeries[],
  options: DrawSeriesOptions = {},
): string {
  const checked = checkOptions(seriesOptions, options, "drawSeries options");
  const { width, xLabel = "Time", yLabel = "Value" } = checked;
  const list = checkValue(seriesList, series, "series");
  return figure(`${yLabel} against ${xLabel}`, checked, [
    seriesPanel(times, list, { width, xLabel, yLabel }),
  ]);
}

/** A spectrum: real values, or the real and imaginary parts of complex ones. */
export function drawSpectrum(
  frequencies: ArrayLike<number>,
  values: ArrayLike<number> | ComplexPoints,
  options: DrawSeriesOptions = {},
): string {
  const checked = checkOptions(seriesOptions, options, "drawSpectrum options");
  const { width, xLabel = "Angular frequency (rad/µs)", yLabel = "Spectrum" } = checked;
  const series =
    typeof values === "object" && values !== null && "re" in values
      ? [
          { label: "real part", values: values.re },
          { label: "imaginary part", values: values.im },
        ]
      : [{ values }];
  return figure("A spectrum", checked, [seriesPanel(frequencies, series, { width, xLabel, yLabel })]);
}

/** @internal */
export function seriesPanel(
  places: ArrayLike<number>,
  given: readonly PlottedSeries[],
  options: SeriesPanelOptions,
): Panel {
  const { width, xLabel, yLabel, levels = [], height = Math.max(220, 0.45 * width) } = options;
  const unsorted = checkValues(places, "The points along the axis");
  const order = Array.from(unsorted.keys()).sort((a, b) => unsorted[a] - unsorted[b]);
  const inOrder = (values: Float64Array) => Float64Array.from(order, (at) => values[at]);
  const xs = inOrder(unsorted);
  const series = given.map(({ label, values, errors }, k) => ({
    label,
    values: inOrder(checkValues(values, `The values of series ${k}`, xs.length)),
    errors: errors && inOrder(checkValues(errors, `The errors of series ${k}`, xs.length)),
  }));
  if (series.some(({ errors }) => errors?.some((error) => error < 0)))
    refuse("An error bar cannot be negative.");
  if (series.length > SERIES_COLORS.length) {
    const largestError = extent(...series.map(({ errors }) => errors ?? []))[1];
    const map = heatMapPanel({
      rows: series.map(({ values }) => values),
      y: { label: options.rowLabel ?? "Series", names: series.map(({ label }, k) => label ?? String(k)) },
      x: { label: xLabel, places: xs },
      valueLabel: yLabel,
      levels,
      width,
    });
    return stack([
      map,
      largestError > 0 && caption(`Largest error bar: ±${typesetNumber(largestError, 2)}.`, width),
    ]);
  }
  const isMarked = xs.length <= MAX_MARKED_POINTS;
  const curveOf = (values: Float64Array) => straightened(thinned(values, (at) => xs[at]));
  const bounds = series.map(({ values, errors }) =>
    [-1, 1].map((sign) => (errors ? values.map((value, at) => value + sign * errors[at]) : values)),
  );
  const range = widened(extent(levels, ...bounds.flat()));
  const pixel = (range[1] - range[0]) / height;
  const marks = series.map(({ values, errors }, k) => {
    const color = SERIES_COLORS[k];
    const stride = Math.ceil(xs.length / 800);
    const kept = Array.from({ length: Math.ceil((xs.length - 1) / stride) + 1 }, (_, step) =>
      Math.min(step * stride, xs.length - 1),
    );
    const span = {
      x: (at: number) => xs[at],
      y1: (at: number) => bounds[k][0][at],
      y2: (at: number) => bounds[k][1][at],
    };
    // Symmetric atoms share a curve. Dashes let the one underneath show.
    const isCovering = series
      .slice(0, k)
      .some((other) => other.values.every((value, at) => Math.abs(value - values[at]) <= pixel));
    const ariaDescription = "error bars";
    return [
      errors &&
        (isMarked
          ? ruleX(kept, { ...span, stroke: color, ariaDescription })
          : areaY(kept, { ...span, fill: color, fillOpacity: 0.2, ariaDescription })),
      line(curveOf(values), {
        stroke: color,
        strokeWidth: xs.length > 1000 ? 1 : 1.6,
        strokeDasharray: isCovering ? "5,5" : undefined,
      }),
      isMarked && !isCovering ? dot(kept, { x: span.x, y: (at) => values[at], r: 2.2, fill: color }) : null,
    ];
  });
  return stack([
    chart({
      width,
      height,
      x: xAxis(xLabel, widened(extent(xs))),
      y: { ...yAxis(yLabel, range), grid: true, inset: 5 },
      marks,
    }),
    legend(
      series.map(({ label }, k) => label !== undefined && { label, color: SERIES_COLORS[k], shape: "line" }),
      width,
    ),
  ]);
}

/** A range that is one value but for rounding gets room round it, so that the rounding is not drawn as a signal. */
function widened([low, high]: readonly number[]): number[] {
  if (high - low > 1e-7 * Math.abs(high)) return [low, high];
  const room = Math.abs(high) / 10 || 1;
  return [low - room, high + room];
}
