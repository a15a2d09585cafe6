import { text } from "@observablehq/plot";
import type { Point } from "../graphs/geometry.js";
import { checkOptions } from "../input/options.js";
import { manifoldName, projectionOf } from "../physics/atoms/state.js";
import { Cell } from "../physics/sensors/cell.js";
import { largestSize, type SensorModel } from "../physics/sensors/parameters.js";
import { MODEL, Sensor } from "../physics/sensors/sensor.js";
import { type DrawOptions, drawOptions, extent, refuseKind } from "./arguments.js";
import { INK, MUTED, SERIES_COLORS } from "./colors.js";
import { CHARACTER_WIDTH, chart, figure } from "./figure.js";
import { legend } from "./legend.js";
import { typesetNumber } from "./markup.js";
import { type Segment, segments } from "./plane.js";

/** Where each level lies, as its column and row, and what is written beside the rows and under the columns. */
interface Arrangement {
  readonly places: readonly Point[];
  readonly rowNames: readonly string[];
  readonly columnLabel?: string;
}

const HALF_BAR = 0.36;
const COLORS = SERIES_COLORS.filter((color) => color !== INK);

/** A sensor's levels, with its fields as arrows and its decays dashed. Heights give only the order. */
export function drawLevelDiagram(sensor: Sensor, options: DrawOptions = {}): string {
  const checked = checkOptions(drawOptions, options, "drawLevelDiagram options");
  if (!(sensor instanceof Sensor)) refuseKind("drawLevelDiagram", "a Sensor or a Cell", sensor);
  const { width } = checked;
  const model = sensor[MODEL]();
  const { places, rowNames, columnLabel } = sensor instanceof Cell ? byEnergy(sensor) : byCouplings(model);
  const [left, right] = extent(places.map(([column]) => column));
  const joining = ([from, to]: readonly number[], shift: number): Segment => {
    const lift = 0.05 * Math.sign(places[to][1] - places[from][1]);
    return [
      [places[from][0] + shift, places[from][1] + lift],
      [places[to][0] + shift, places[to][1] - lift],
    ];
  };
  const allDecays = model.decoherences
    .filter(
      ({ rate }) =>
        rate.label !== "transit" && !rate.label.endsWith("mismatch") && largestSize(rate.value) > 0,
    )
    .flatMap(({ jumps }) => jumps.flat().map(({ levels }) => levels))
    .filter(([from, to]) => from !== to);
  // Those between sublevels would hide the fields.
  const decays = columnLabel ? [] : allDecays;
  const describe = (value: number | Float64Array): string =>
    typeof value === "number" ? typesetNumber(value, 3) : "scanned";
  const columns = [...new Set(places.map(([column]) => column))];
  const levels = chart({
    width,
    height: 40 + rowNames.length * (rowNames.length > 6 ? 52 : 80),
    marginTop: 8,
    marginBottom: columnLabel ? 38 : 8,
    marginLeft: 16 + CHARACTER_WIDTH * Math.max(0, ...rowNames.map(({ length }) => length)),
    x: {
      domain: [left - 0.6, right + 0.6],
      axis: columnLabel ? "bottom" : null,
      label: columnLabel,
      labelAnchor: "center",
      labelArrow: "none",
      ticks: columns,
      tickFormat: (m: number) => (Number.isInteger(m) ? typesetNumber(m) : `${typesetNumber(2 * m)}/2`),
    },
    y: {
      domain: [-0.3, rowNames.length - 0.7],
      ticks: [...rowNames.keys()],
      tickFormat: (row: number) => rowNames[row],
      tickSize: 0,
      label: null,
    },
    marks: [
      segments(
        decays.map((pair) => joining(pair, 0.14)),
        { stroke: MUTED, strokeDasharray: "4,3", markerEnd: "arrow", ariaDescription: "decay" },
      ),
      model.couplings.map(({ transitions }, index) =>
        segments(
          transitions.map((transition) => joining(transition.levels, columnLabel ? 0 : -0.08)),
          {
            stroke: COLORS[index % COLORS.length],
            strokeWidth: transitions.length > 4 ? 1.1 : 1.8,
            markerEnd: "arrow",
            ariaDescription: "field",
          },
        ),
      ),
      segments(
        places.map(([x, y]) => [
          [x - HALF_BAR, y],
          [x + HALF_BAR, y],
        ]),
        { stroke: INK, strokeWidth: 2.5, ariaDescription: "level" },
      ),
      text(
        places.map(([x, y]) => [x - HALF_BAR, y]),
        {
          text: [...places.keys()].map(String),
          dy: -8,
          textAnchor: "start",
          fontSize: columnLabel ? 10 : undefined,
        },
      ),
    ],
  });
  const fields = model.couplings
    .slice(0, 2 * COLORS.length)
    .map(({ label, rabiFrequency, detuning }, index) => ({
      label: `${label}: Ω ${describe(rabiFrequency.value)}${detuning ? `, Δ ${describe(detuning.value)}` : ""}`,
      color: COLORS[index % COLORS.length],
      shape: "line" as const,
    }));
  return figure("Levels of a sensor", checked, [
    levels,
    legend([...fields, decays.length > 0 && { label: "decay", color: MUTED, shape: "dashed" }], width),
  ]);
}

/** A row for each manifold. Sublevels lie by their projection, and whole levels by their orbital. */
function byEnergy({ states, atom }: Cell): Arrangement {
  const rowNames = [...new Set(states.toSorted((a, b) => atom.transitionFrequency(b, a)).map(manifoldName))];
  const places = states.map((state) => [
    projectionOf(state) ?? state.l,
    rowNames.indexOf(manifoldName(state)),
  ]);
  const [{ mj, mf }] = states;
  return { places, rowNames, columnLabel: mf !== undefined ? "mF" : mj !== undefined ? "mj" : undefined };
}

/** Each coupling puts its upper level one row above its lower one. */
function byCouplings({ levels, couplings }: SensorModel): Arrangement {
  const rows: number[] = [];
  const place = (level: number, row: number): void => {
    if (rows[level] !== undefined) return;
    rows[level] = row;
    for (const {
      levels: [lower, upper],
    } of couplings) {
      if (lower === level) place(upper, row + 1);
      if (upper === level) place(lower, row - 1);
    }
  };
  for (let level = 0; level < levels; level++) place(level, 0);
  const [lowest, highest] = extent(rows);
  return {
    places: rows.map((row, level) => [level, row - lowest]),
    rowNames: Array(highest - lowest + 1).fill(""),
  };
}
