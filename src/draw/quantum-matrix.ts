import { frame, rect } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { list, optional, text } from "../input/rules.js";
import { qpt } from "../physics/quantum/channels.js";
import { Qobj } from "../physics/quantum/qobj.js";
import { ket2dm, stateIndexNumber } from "../physics/quantum/states.js";
import { checkCount, type DrawOptions, drawOptions, extent, refuseKind } from "./arguments.js";
import { BLUE, FAINT, ORANGE, PHASE_COLORS } from "./colors.js";
import { caption, chart, figure, MARGIN } from "./figure.js";
import { heatMapPanel, labelWidth, namedAxis } from "./heat-map.js";
import { colorBar, legend } from "./legend.js";
import { typesetNumber } from "./markup.js";

export interface DrawMatrixOptions extends DrawOptions {
  /** The names of the rows and of the columns. Default: each subsystem's level, or for a tomography of qubits I, X, Y and Z. */
  readonly labels?: readonly string[];
}

const matrixOptions = { ...drawOptions, labels: optional(list(text)) };
/** A square under this share of the largest one's area would be less than a pixel. */
const UNSEEN = 1e-5;

/** A complex matrix, or a ket's density matrix, as squares. An entry's area is its modulus, and its colour its phase. */
export function drawHinton(value: Qobj, options: DrawMatrixOptions = {}): string {
  const checked = checkOptions(matrixOptions, options, "drawHinton options");
  if (!(value instanceof Qobj)) refuseKind("drawHinton", "a Qobj", value);
  const { width, labels } = checked;
  const matrix = value.type === "ket" || value.type === "bra" ? ket2dm(value) : value;
  const [rowCount, columnCount] = matrix.shape;
  checkCount(rowCount * columnCount, "cells");
  const largest = matrix.norm("max");
  const squares: { row: number; column: number; half: number; phase: number }[] = [];
  let isReal = true;
  matrix.sparse.forEach((row, column, re, im) => {
    const share = Math.hypot(re, im) / largest;
    if (!(share >= UNSEEN)) return;
    squares.push({ row, column, half: 0.46 * Math.sqrt(share), phase: Math.atan2(im, re) / Math.PI });
    isReal &&= Math.abs(im) < UNSEEN * largest;
  });
  checkCount(squares.length, "points");
  const [rows, columns] = matrix.dims.map((sizes) => namesOf(sizes, labels));
  const marginLeft = Math.max(MARGIN.left, 16 + labelWidth(rows));
  const cell = Math.min(64, (width - marginLeft - MARGIN.right) / columnCount, (0.8 * width) / rowCount);
  return figure("A Hinton diagram", checked, [
    chart({
      width: marginLeft + cell * columnCount + MARGIN.right,
      height: cell * rowCount + MARGIN.top + MARGIN.bottom,
      marginLeft,
      x: namedAxis({ label: "Column", names: columns }, (cell * columnCount) / (labelWidth(columns) + 10)),
      y: {
        ...namedAxis({ label: "Row", names: rows }, (cell * rowCount) / 15),
        reverse: true,
        labelAnchor: "top",
      },
      marks: [
        rect(squares, {
          x1: ({ column, half }) => column - half,
          x2: ({ column, half }) => column + half,
          y1: ({ row, half }) => row - half,
          y2: ({ row, half }) => row + half,
          fill: ({ phase }) => PHASE_COLORS.color(isReal ? Math.round(phase) : phase),
        }),
        frame({ stroke: FAINT }),
      ],
    }),
    isReal
      ? legend(
          [
            { label: "positive", color: ORANGE, shape: "dot" },
            { label: "negative", color: BLUE, shape: "dot" },
          ],
          width,
        )
      : colorBar(PHASE_COLORS, "Phase (π rad)", width),
    caption(`Area stands for the modulus; the largest is ${typesetNumber(largest, 3)}.`, width),
  ]);
}

/** The real and imaginary parts of a χ matrix from `qpt`, or of that of a map of qubits in the Pauli basis. */
export function drawTomography(value: Qobj, options: DrawMatrixOptions = {}): string {
  const checked = checkOptions(matrixOptions, options, "drawTomography options");
  if (!(value instanceof Qobj)) refuseKind("drawTomography", "a map or its χ matrix", value);
  const chi = value.superrep === "chi" ? value : qpt(value);
  checkCount(chi.shape[0] ** 2, "cells");
  const [sizes] = chi.dims;
  const names = namesOf(sizes, checked.labels, sizes.every((size) => size === 4) ? "IXYZ" : undefined);
  const entries = chi.full();
  const reach = extent(
    entries.flatMap((row) => row.flatMap(({ re, im }) => [Math.abs(re), Math.abs(im)])),
  )[1];
  return figure(
    "A process tomography",
    checked,
    (["re", "im"] as const).map((part) =>
      heatMapPanel({
        rows: entries.map((row) => Float64Array.from(row, (entry) => entry[part])),
        x: { label: "Operator n", names },
        y: { label: "Operator m", names },
        valueLabel: `${part === "re" ? "Real" : "Imaginary"} part of χ`,
        levels: [-reach, reach],
        width: checked.width,
      }),
    ),
  );
}

function namesOf(sizes: readonly number[], labels?: readonly string[], letters?: string): readonly string[] {
  const count = sizes.reduce((total, size) => total * size);
  if (labels && labels.length !== count)
    refuse(`There are ${labels.length} labels for ${count} rows or columns.`);
  const separator = sizes.some((size) => size > 10) ? "," : "";
  return (
    labels ??
    Array.from({ length: count }, (_, row) =>
      stateIndexNumber(sizes, row)
        .map((level) => letters?.[level] ?? level)
        .join(separator),
    )
  );
}
