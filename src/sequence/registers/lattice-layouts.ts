import { checkSiteCount, hexagonalSites } from "../../devices/coordinates.js";
import { RegisterLayout } from "../../devices/layout.js";
import type { Point } from "../../graphs/geometry.js";
import { checkOptions, checkValue } from "../../input/options.js";
import { optional, positive, text } from "../../input/rules.js";
import { labelledPoints } from "./base-register.js";
import { Register } from "./register.js";

export interface LayoutRegisterOptions {
  /** Names the atoms prefix0, prefix1, … Default: "q". */
  readonly prefix?: string;
}

/** A hexagonal patch of a triangular lattice, with a trap at the origin. The spacing is in µm. */
export class TriangularLatticeLayout extends RegisterLayout {
  readonly #spacing: number;

  constructor(traps: number, spacing: number) {
    checkSiteCount(traps, "traps");
    const slug = `TriangularLatticeLayout(${traps}, ${spacingText(spacing)}µm)`;
    super(hexagonalSites(traps, spacing), { slug });
    this.#spacing = spacing;
  }

  /** Fills the traps ring by ring, from the origin. */
  hexagonalRegister(atoms: number, options?: LayoutRegisterOptions): Register {
    checkSiteCount(atoms, "atoms");
    return fillTraps(this, hexagonalSites(atoms, this.#spacing), options);
  }

  /** Rows round the origin, from the bottom left, with every other one shifted by half a site. */
  rectangularRegister(rows: number, atomsPerRow: number, options?: LayoutRegisterOptions): Register {
    const sites = gridSteps(rows, atomsPerRow).map(([x, y]) => [
      (x + Math.abs(y % 2) / 2) * this.#spacing,
      y * (Math.sqrt(3) / 2) * this.#spacing,
    ]);
    return fillTraps(this, sites, options);
  }
}

/** A grid with a trap at the origin. Spacings are in µm. */
export class RectangularLatticeLayout extends RegisterLayout {
  readonly #spacings: Point;

  constructor(rows: number, columns: number, colSpacing: number, rowSpacing: number) {
    const spacings = [colSpacing, rowSpacing];
    const slug = `RectangularLatticeLayout(${rows}x${columns}, ${spacings.map(spacingText).join("x")}µm)`;
    super(gridSites(rows, columns, spacings), { slug });
    this.#spacings = spacings;
  }

  /** Rows round the origin, from the bottom left. */
  rectangularRegister(rows: number, columns: number, options?: LayoutRegisterOptions): Register {
    return fillTraps(this, gridSites(rows, columns, this.#spacings), options);
  }

  /** `side` × `side` atoms. */
  squareRegister(side: number, options?: LayoutRegisterOptions): Register {
    return this.rectangularRegister(side, side, options);
  }
}

/** A grid with one spacing, in µm. */
export class SquareLatticeLayout extends RectangularLatticeLayout {
  override readonly slug: string;

  constructor(rows: number, columns: number, spacing: number) {
    super(rows, columns, spacing, spacing);
    this.slug = `SquareLatticeLayout(${rows}x${columns}, ${spacingText(spacing)}µm)`;
  }
}

function fillTraps(layout: RegisterLayout, sites: Point[], options: LayoutRegisterOptions = {}): Register {
  const { prefix = "q" } = checkOptions({ prefix: optional(text) }, options, "register options");
  return new Register(labelledPoints(sites, { center: false, prefix }), { layout });
}

/** [column, row] of each site, counted from the middle one. */
function gridSteps(rows: number, columns: number): Point[] {
  checkSiteCount(rows, "rows");
  checkSiteCount(columns, "columns");
  checkSiteCount(rows * columns, "sites");
  return Array.from({ length: rows * columns }, (_, site) => [
    (site % columns) - Math.ceil(columns / 2) + 1,
    Math.floor(site / columns) - Math.ceil(rows / 2) + 1,
  ]);
}

function gridSites(rows: number, columns: number, [dx, dy]: Point): Point[] {
  return gridSteps(rows, columns).map(([x, y]) => [x * dx, y * dy]);
}

function spacingText(spacing: number): string {
  checkValue(positive, spacing, "spacing");
  return Number.isInteger(spacing) ? spacing.toFixed(1) : String(spacing);
}
