import { contour, frame } from "@observablehq/plot";
import { extent } from "./arguments.js";
import { colorScale, FAINT } from "./colors.js";
import { chart, MARGIN, type Panel, stack, xAxis, yAxis } from "./figure.js";
import { colorBar } from "./legend.js";

/** Even samples, both ends included. */
interface SampledAxis {
  readonly label: string;
  readonly from: number;
  readonly to: number;
  readonly pixels: number;
}

interface Contours {
  /** One for each y. */
  readonly rows: readonly Float64Array[];
  readonly x: SampledAxis;
  readonly y: SampledAxis & { readonly isDownward?: boolean };
  readonly isSigned: boolean;
  readonly valueLabel: string;
  readonly width: number;
}

const BANDS = 10;

/** A smooth function of two variables as bands of colour, with its scale. */
export function contourPanel({ rows, x, y, isSigned, valueLabel, width }: Contours): Panel {
  const [low, high] = extent(...rows);
  const peak = Math.max(-low, high) || 1;
  const shades = colorScale(isSigned ? -peak : 0, peak);
  const step = peak / BANDS;
  const thresholds = Array.from({ length: 2 * BANDS + 1 }, (_, band) => (band - BANDS - 0.5) * step);
  // Plot puts a grid's samples at the centres of its cells.
  const edges = ({ from, to }: SampledAxis, count: number): number[] => {
    const half = (to - from) / (2 * (count - 1));
    return [from - half, to + half];
  };
  const [[x1, x2], [y1, y2]] = [edges(x, rows[0].length), edges(y, rows.length)];
  return stack([
    chart({
      width: x.pixels + MARGIN.left + MARGIN.right,
      height: y.pixels + MARGIN.top + MARGIN.bottom,
      x: xAxis(x.label, [x1, x2]),
      y: { ...yAxis(y.label, [y1, y2]), tickSpacing: 80, reverse: y.isDownward },
      marks: [
        contour(
          rows.flatMap((row) => [...row]),
          {
            width: rows[0].length,
            height: rows.length,
            x1,
            x2,
            y1,
            y2,
            thresholds,
            value: (value: number) => value,
            fill: ({ value }: { value: number }) => shades.color(value + step / 2),
          },
        ),
        frame({ stroke: FAINT }),
      ],
    }),
    colorBar(shades, valueLabel, width),
  ]);
}
