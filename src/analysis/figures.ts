import { checkOptions, checkValue } from "../input/options.js";
import { instanceOf, list, number, numberList, oneOf, optional } from "../input/rules.js";
import { type Lattice, staggeredSigns } from "./lattice.js";
import type { Estimate } from "./sample.js";
import { Shots } from "./shots.js";

export const FIGURE_NAMES = [
  "density",
  "order",
  "domain-walls",
  "occupation",
  "correlation",
  "structure-factor",
  "excitations",
] as const;

/** What `analyze` can give. */
export type FigureName = (typeof FIGURE_NAMES)[number];

/** One number of `analyze`, with what it belongs to. */
export interface Figure extends Estimate {
  /** A `FigureName`, `order-squared` or `connected-structure-factor`. */
  readonly figure: string;
  readonly atom?: string;
  readonly otherAtom?: string;
  readonly kx?: number;
  readonly ky?: number;
  readonly kz?: number;
  readonly excitations?: number;
}

export interface AnalyzeOptions {
  /** Default: all that the positions, or their lack, allow. */
  readonly figures?: readonly FigureName[];
  /** Of the structure factor. Default: 0, π/2, 2π/3 and π along each axis that the atoms span. */
  readonly wavevectors?: readonly (readonly number[])[];
}

/** The peaks of a uniform state, and of the orders of period 4, 3 and 2. */
const WAVENUMBERS = [0, Math.PI / 2, (2 * Math.PI) / 3, Math.PI];

/** The usual figures as one flat list, which `tidyCsv` writes. */
export function analyze(shots: Shots, options: AnalyzeOptions = {}): Figure[] {
  const fields = {
    figures: optional(list(oneOf(...FIGURE_NAMES), 1)),
    wavevectors: optional(list(numberList(number(), 1, 3), 1)),
  };
  const { atoms, lattice } = checkValue(instanceOf(Shots, "Shots, as Shots.from gives"), shots, "shots");
  const { figures, wavevectors } = checkOptions(fields, options, "analyze options");
  const rowsOf: Record<FigureName, () => Figure[]> = {
    density: () => [{ figure: "density", ...shots.density() }],
    order() {
      const { mean, meanSquare } = shots.orderParameter();
      return [
        { figure: "order", ...mean },
        { figure: "order-squared", ...meanSquare },
      ];
    },
    "domain-walls": () => [{ figure: "domain-walls", ...shots.domainWalls() }],
    occupation: () => shots.occupations().map((own, i) => ({ figure: "occupation", atom: atoms[i], ...own })),
    correlation: () =>
      shots
        .connectedCorrelations()
        .flatMap((row, i) =>
          row.map((own, j) => ({ figure: "correlation", atom: atoms[i], otherAtom: atoms[j], ...own })),
        ),
    "structure-factor": () =>
      (wavevectors ?? usualWavevectors(lattice)).flatMap((wavevector) => {
        const { full, connected } = shots.structureFactor(wavevector);
        const [kx, ky = 0, kz] = wavevector;
        const place = { kx, ky, ...(kz !== undefined && { kz }) };
        return [
          { figure: "structure-factor", ...place, ...full },
          { figure: "connected-structure-factor", ...place, ...connected },
        ];
      }),
    excitations: () =>
      shots
        .excitationDistribution()
        .map((own, excitations) => ({ figure: "excitations", excitations, ...own })),
  };
  const isPossible: Partial<Record<FigureName, boolean>> = {
    order: lattice !== undefined && staggeredSigns(lattice) !== undefined,
    "domain-walls": shots.bonds.length > 0,
    "structure-factor": lattice !== undefined || wavevectors !== undefined,
  };
  const chosen = figures ?? FIGURE_NAMES.filter((name) => isPossible[name] ?? true);
  return [...new Set(chosen)].flatMap((name) => rowsOf[name]());
}

function usualWavevectors(lattice: Lattice | undefined): number[][] {
  const [origin = [0], ...rest] = lattice?.points ?? [];
  const along = (axis: number): number[] =>
    rest.some((point) => Math.abs(point[axis] - origin[axis]) > 1e-6) ? WAVENUMBERS : [0];
  return along(0).flatMap((kx) =>
    along(1).flatMap((ky) => (along(2).length > 1 ? along(2).map((kz) => [kx, ky, kz]) : [[kx, ky]])),
  );
}
