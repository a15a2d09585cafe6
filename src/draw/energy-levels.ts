import { link, ruleY, text as textMark } from "@observablehq/plot";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { list, optional, text, wholeUpTo } from "../input/rules.js";
import { checkOperator, type Qobj } from "../physics/quantum/qobj.js";
import { checkCount, type DrawOptions, drawOptions, extent } from "./arguments.js";
import { BLUE, FAINT, MUTED } from "./colors.js";
import { chart, figure, MARGIN, yAxis } from "./figure.js";
import { labelWidth, namedAxis } from "./heat-map.js";

export interface DrawEnergyLevelsOptions extends DrawOptions {
  /** The number of lowest levels, up to 1000. Default: all, up to 40. */
  readonly count?: number;
  /** A name for each Hamiltonian. Default: numbers from 1. */
  readonly labels?: readonly string[];
}

const DEFAULT_COUNT = 40;
const HALF_WIDTH = 0.28;

/** The levels of a Hamiltonian, or of several side by side with the k-th levels joined. Equal levels are counted. */
export function drawEnergyLevels(
  hamiltonians: Qobj | readonly Qobj[],
  options: DrawEnergyLevelsOptions = {},
): string {
  const fields = { ...drawOptions, count: optional(wholeUpTo(1000)), labels: optional(list(text)) };
  const checked = checkOptions(fields, options, "drawEnergyLevels options");
  const operators = [hamiltonians].flat();
  if (operators.length === 0) refuse("drawEnergyLevels needs at least one Hamiltonian.");
  checkCount(operators.length, "panels");
  const { width, count = DEFAULT_COUNT, labels: names = operators.map((_, k) => String(k + 1)) } = checked;
  if (names.length !== operators.length)
    refuse(`There are ${names.length} labels for ${operators.length} Hamiltonians.`);
  const spectra = operators.map((operator) =>
    checkOperator(operator, "Each Hamiltonian").eigenenergies({
      eigvals: Math.min(count, operator.shape[0]),
    }),
  );
  const [low, high] = extent(...spectra);
  const span = high - low || 1;
  const levels = spectra.flatMap((energies, column) =>
    energies.flatMap((energy, k) => {
      const isEqual = (other: number): boolean => Math.abs(other - energy) <= 1e-9 * span;
      return isEqual(energies[k - 1]) ? [] : { column, energy, copies: energies.filter(isEqual).length };
    }),
  );
  const joins = spectra
    .slice(1)
    .flatMap((energies, column) =>
      energies.slice(0, spectra[column].length).map((to, k) => ({ column, from: spectra[column][k], to })),
    );
  const inner = Math.min(width - MARGIN.left - MARGIN.right, 180 * operators.length);
  return figure("Energy levels", checked, [
    chart({
      width: inner + MARGIN.left + MARGIN.right,
      height: Math.max(280, 0.6 * width),
      x: namedAxis({ label: "Hamiltonian", names }, inner / (labelWidth(names) + 10)),
      y: yAxis("Energy (in the unit of H)", [low - 0.04 * span, high + 0.04 * span]),
      marks: [
        link(joins, {
          x1: ({ column }) => column + HALF_WIDTH,
          x2: ({ column }) => column + 1 - HALF_WIDTH,
          y1: "from",
          y2: "to",
          stroke: FAINT,
        }),
        ruleY(levels, {
          y: "energy",
          x1: ({ column }) => column - HALF_WIDTH,
          x2: ({ column }) => column + HALF_WIDTH,
          stroke: BLUE,
          strokeWidth: 2,
        }),
        textMark(
          levels.filter(({ copies }) => copies > 1),
          { x: "column", y: "energy", text: ({ copies }) => `×${copies}`, dy: -8, fill: MUTED },
        ),
      ],
    }),
  ]);
}
