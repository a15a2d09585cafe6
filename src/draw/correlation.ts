import { Results } from "../emulators/results/results.js";
import { type MatrixLike, squareMatrix } from "../graphs/matrix.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { flag, list, optional, text } from "../input/rules.js";
import { type DrawOptions, drawOptions } from "./arguments.js";
import { caption, figure, type Panel } from "./figure.js";
import { type HeatMap, heatMapPanel } from "./heat-map.js";

export interface DrawCorrelationOptions extends DrawOptions {
  /** Whether to take ⟨nᵢ⟩⟨nⱼ⟩ away, as read from the diagonal. Default: false. */
  readonly connected?: boolean;
  /** The names of the rows. Default: the results' atoms, or numbers from 0. */
  readonly atoms?: readonly string[];
}

const correlationOptions = { ...drawOptions, connected: optional(flag), atoms: optional(list(text)) };

/** A map of ⟨nᵢ nⱼ⟩: any square matrix, or the latest `correlation` of results. */
export function drawCorrelation(source: Results | MatrixLike, options: DrawCorrelationOptions = {}): string {
  const checked = checkOptions(correlationOptions, options, "drawCorrelation options");
  const [matrix, atoms] = source instanceof Results ? [source.final("correlation"), source.atoms] : [source];
  const times = source instanceof Results ? source.get("correlation").times : [];
  return figure("A map of correlations", checked, [
    correlationPanel(matrix, { ...checked, atoms: checked.atoms ?? atoms }),
    times.length > 1 && caption(`Shown: the latest of the ${times.length} times.`, checked.width),
  ]);
}

/** @internal */
export function correlationPanel(
  given: MatrixLike,
  { width, connected, atoms, levels }: DrawCorrelationOptions & Pick<HeatMap, "width" | "levels">,
): Panel {
  const matrix = squareMatrix(given, "correlation matrix");
  if (matrix.length === 0) refuse("The correlation matrix is empty.");
  const names = atoms ?? matrix.map((_, atom) => String(atom));
  if (names.length !== matrix.length) refuse(`There are ${names.length} atoms for ${matrix.length} rows.`);
  return heatMapPanel({
    rows: matrix.map((row, i) =>
      Float64Array.from(row, (value, j) => (connected ? value - matrix[i][i] * matrix[j][j] : value)),
    ),
    x: { label: "Atom j", names },
    y: { label: "Atom i", names },
    valueLabel: connected ? "Covariance of the occupations" : "Joint occupation",
    levels,
    width,
  });
}
