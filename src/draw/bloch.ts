import { dot, line, type Markish, text } from "@observablehq/plot";
import type { Point } from "../graphs/geometry.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { text as textRule, tuple, withDefault } from "../input/rules.js";
import { checkState } from "../physics/quantum/measures.js";
import { Qobj } from "../physics/quantum/qobj.js";
import { ket2dm } from "../physics/quantum/states.js";
import { checkCount, checkValues, type DrawOptions, drawOptions } from "./arguments.js";
import { BLUE, FAINT, MUTED, ORANGE } from "./colors.js";
import { caption, figure } from "./figure.js";
import { typesetNumber } from "./markup.js";
import { plane, project, segments } from "./plane.js";

/** A state of two levels, or its [⟨σx⟩, ⟨σy⟩, ⟨σz⟩]. */
export type BlochState = Qobj | readonly number[];

export interface DrawBlochSphereOptions extends DrawOptions {
  /** The names of the north and south poles. Default: ["|0⟩", "|1⟩"]. */
  readonly poles?: readonly [north: string, south: string];
}

const blochOptions = { ...drawOptions, poles: withDefault(tuple(textRule, textRule), ["|0⟩", "|1⟩"]) };
const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** One state as an arrow, or a list of states as a path that ends in one. */
export function drawBlochSphere(
  states: BlochState | readonly BlochState[],
  options: DrawBlochSphereOptions = {},
): string {
  const checked = checkOptions(blochOptions, options, "drawBlochSphere options");
  const { width, poles } = checked;
  const list = (Array.isArray(states) && typeof states[0] === "object" ? states : [states]) as BlochState[];
  checkCount(list.length, "points");
  const vectors = list.map(blochVector);
  const last = vectors[vectors.length - 1];
  const tip = project(last);
  const turns = Array.from({ length: 97 }, (_, step) => (2 * Math.PI * step) / 96);
  const circles = [2, 1, 0].map((normal) =>
    turns.map((turn) => [Math.cos(turn), Math.sin(turn)].toSpliced(normal, 0, 0)),
  );
  const labelPlaces = [
    [1.3, 0, 0],
    [0, 1.16, 0],
    [0, 0, 1.15],
    [0, 0, -1.15],
  ].map(project);
  const sphere = plane(
    [
      [-1.1, -1.1],
      [1.1, 1.1],
    ],
    { width, maxHeight: Math.min(width, 420) },
    (scale) => [
      dot([[0, 0]], { r: scale, fill: BLUE, fillOpacity: 0.04, stroke: MUTED, strokeWidth: 1 }),
      circles.map((circle) => path(circle, FAINT, 1)),
      segments(
        AXES.map((axis) => [project(axis.map((value) => -value)), project(axis)]),
        { stroke: MUTED, strokeWidth: 0.8 },
      ),
      text(labelPlaces, { text: ["x", "y", ...poles], fontSize: 15 }),
      path(vectors, BLUE, 1.8),
      dot([project(vectors[0])], { r: 3, fill: BLUE }),
      segments([[[0, 0], tip]], { stroke: ORANGE, strokeWidth: 2.5 }),
      dot([tip], { r: 5, fill: ORANGE }),
    ],
  );
  const components = last.map((value) => typesetNumber(Math.round(1000 * value) / 1000)).join(", ");
  return figure("The Bloch sphere", checked, [
    sphere,
    caption(`${list.length > 1 ? "Last" : "Bloch"} vector: (${components}).`, width),
  ]);
}

/** Paler where it runs behind the centre. */
function path(points: readonly Point[], stroke: string, strokeWidth: number): Markish {
  const seen = points.map(project);
  return [
    line(seen, { stroke, strokeWidth, strokeOpacity: 0.35 }),
    line(
      seen.map((point) => (point[2] >= 0 ? point : [Number.NaN, Number.NaN])),
      { stroke, strokeWidth },
    ),
  ];
}

function blochVector(state: BlochState): number[] {
  if (!(state instanceof Qobj)) {
    const vector = [...checkValues(state, "A Bloch vector", 3)];
    if (Math.hypot(...vector) > 1.001)
      refuse(`A Bloch vector is at most 1 long, got ${Math.hypot(...vector)}.`);
    return vector;
  }
  const [levels] = checkState(state, "The state").shape;
  if (levels !== 2)
    refuse(`The Bloch sphere shows states of 2 levels, got ${levels}. Choose one atom with ptrace().`);
  const density = ket2dm(state);
  const { re, im } = density.get(1, 0);
  const [upper, lower] = density.diag().map((entry) => entry.re);
  return [2 * re, 2 * im, upper - lower].map((value) => value / (upper + lower));
}
