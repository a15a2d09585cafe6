import { generateLayout } from "../../devices/automatic-layout.js";
import { checkSiteCount, hexagonalSites } from "../../devices/coordinates.js";
import type { Device } from "../../devices/device.js";
import { registerViolations } from "../../devices/geometry-checks.js";
import { layoutRule, type RegisterLayout } from "../../devices/layout.js";
import { throwIfViolated } from "../../devices/violations.js";
import type { PerNode } from "../../graphs/coordinates.js";
import type { Point } from "../../graphs/geometry.js";
import type { NodeId } from "../../graphs/node-id.js";
import { type JsonSource, jsonValue } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  anyList,
  checkRule,
  expecting,
  fileObject,
  list,
  number,
  object,
  optional,
  positive,
  text,
  withDefault,
} from "../../input/rules.js";
import { finite } from "../refusals.js";
import { BaseRegister, labelledPoints, type RegisterOptions } from "./base-register.js";
import { flattenPoints } from "./plane.js";

export interface LatticeOptions {
  /** Between neighbours, in µm. Default: 4. */
  readonly spacing?: number;
  /** Names the atoms prefix0, prefix1, … Default: "0", "1", … */
  readonly prefix?: string;
}

/** Atoms in a plane, in µm. Its lattices are centred, and numbered row by row from the bottom left. */
export class Register extends BaseRegister {
  constructor(qubits: PerNode<Point>, options: RegisterOptions = {}) {
    super(2, qubits, options);
  }

  static fromJSON(source: JsonSource): Register {
    const register = readRegisterFile(source);
    return register instanceof Register ? register : refuse("The register is 3D; use Register3D.fromJSON.");
  }

  static square(side: number, options?: LatticeOptions): Register {
    return Register.rectangle(side, side, options);
  }

  static rectangle(rows: number, columns: number, options?: LatticeOptions): Register {
    const { spacing, prefix } = latticeOptions(options);
    return Register.rectangularLattice(rows, columns, { rowSpacing: spacing, colSpacing: spacing, prefix });
  }

  /** By default rows are 4 µm apart and columns 2 µm. */
  static rectangularLattice(
    rows: number,
    columns: number,
    options: { readonly rowSpacing?: number; readonly colSpacing?: number; readonly prefix?: string } = {},
  ): Register {
    const { rowSpacing, colSpacing, prefix } = checkOptions(
      { rowSpacing: withDefault(positive, 4), colSpacing: withDefault(positive, 2), prefix: optional(text) },
      options,
      "rectangularLattice options",
    );

    return Register.fromCoordinates(
      gridSites(rows, columns).map(([x, y]) => [x * colSpacing, y * rowSpacing]),
      { prefix },
    );
  }

  static triangularLattice(rows: number, atomsPerRow: number, options?: LatticeOptions): Register {
    const { spacing, prefix } = latticeOptions(options);
    const rowHeight = (spacing * Math.sqrt(3)) / 2;
    const sites = gridSites(rows, atomsPerRow);
    // Pulser shifts every other row, counted from the middle one.
    const shift = (row: number) => (Math.abs(row - Math.ceil(rows / 2) + 1) % 2) / 2;
    return Register.fromCoordinates(
      sites.map(([x, y]) => [(x + shift(y)) * spacing, y * rowHeight]),
      { prefix },
    );
  }

  /** An atom at the origin, and `layers` rings round it. */
  static hexagon(layers: number, options?: LatticeOptions): Register {
    const { spacing, prefix } = latticeOptions(options);
    const atoms = 1 + 3 * layers * (layers + 1);
    checkSiteCount(layers, "layers");
    checkSiteCount(atoms, "atoms");
    return Register.fromCoordinates(hexagonalSites(atoms, spacing), { center: false, prefix });
  }

  /** The densest packing that the device allows. The spacing defaults to its minimum. */
  static maxConnectivity(atoms: number, device: Device, options: LatticeOptions = {}): Register {
    const { spacing, prefix } = latticeOptions({
      ...options,
      spacing: options.spacing ?? device.minAtomDistance,
    });
    checkSiteCount(atoms, "atoms");
    const register = Register.fromCoordinates(hexagonalSites(atoms, spacing), { center: false, prefix });
    throwIfViolated(registerViolations(device, register));
    return register;
  }

  /** Turned counter-clockwise round the origin. The copy has no layout. */
  rotated(degrees: number): Register {
    const angle = (finite(degrees, "An angle") * Math.PI) / 180;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const turned = this.positions.map(([x, y]) => [x * cos - y * sin, x * sin + y * cos]);
    return Register.fromCoordinates(turned, { center: false, labels: this.qubitIds });
  }

  /** The same atoms, with the same ids and order, in a layout that the device accepts. */
  withAutomaticLayout(device: Device, options: { readonly slug?: string } = {}): Register {
    throwIfViolated(registerViolations(device, { qubitIds: this.qubitIds, positions: this.positions }));
    return new Register(this.qubits, { layout: generateLayout(this.positions, device, options) });
  }
}

/** Atoms in space, in µm. */
export class Register3D extends BaseRegister {
  constructor(qubits: PerNode<Point>, options: RegisterOptions = {}) {
    super(3, qubits, options);
  }

  static fromJSON(source: JsonSource): Register3D {
    const register = readRegisterFile(source);
    return register instanceof Register3D ? register : refuse("The register is 2D; use Register.fromJSON.");
  }

  static cubic(side: number, options?: LatticeOptions): Register3D {
    return Register3D.cuboid(side, side, side, options);
  }

  /** Centred, and numbered along x (columns), then y (rows), then z (layers). */
  static cuboid(rows: number, columns: number, layers: number, options?: LatticeOptions): Register3D {
    const { spacing, prefix } = latticeOptions(options);
    const sites = gridSites(rows, columns, layers).map((site) => site.map((step) => step * spacing));
    return Register3D.fromCoordinates(sites, { prefix });
  }

  /** The atoms in the plane that fits them best, if they fill a slab at most `tolWidth` µm thick (default 0). */
  to2D(options: { readonly tolWidth?: number } = {}): Register {
    const { tolWidth = 0 } = checkOptions({ tolWidth: optional(number()) }, options, "to2D options");
    const { points, width } = flattenPoints(this.positions);
    if (width > tolWidth) {
      refuse(
        `The atoms are not in one plane: they fill a slab ${width} µm thick, and tolWidth is ${tolWidth}.`,
        { width },
      );
    }
    return Register.fromCoordinates(points, { labels: this.qubitIds });
  }
}

/** An atom's id in a file. Old versions of Pulser wrote numbers. */
export const qubitIdRule = expecting<NodeId>("a text", (id) => typeof id === "string" || Number.isFinite(id));

/** The `register` list of a register or sequence document. */
export function readAtoms(
  entries: readonly unknown[],
  layout: RegisterLayout | undefined,
): Register | Register3D {
  checkSiteCount(entries.length, "atoms");
  const atom = object({ name: qubitIdRule, x: number(), y: number(), z: optional(number()) });
  const atoms = checkRule(list(atom, 1, entries.length), entries, "register");
  const points = atoms.map(({ x, y, z }) => (z === undefined ? [x, y] : [x, y, z]));
  return placeAtoms(labelledPoints(points, { center: false, labels: atoms.map(({ name }) => name) }), layout);
}

/** A register of as many dimensions as the points have. */
export function placeAtoms(
  qubits: ReadonlyMap<string, Point>,
  layout: RegisterLayout | undefined,
): Register | Register3D {
  const [first] = qubits.values();
  return first?.length === 3 ? new Register3D(qubits, { layout }) : new Register(qubits, { layout });
}

function readRegisterFile(source: JsonSource): Register | Register3D {
  const rule = fileObject({ register: anyList, layout: optional(layoutRule), pulserVersion: optional(text) });
  const { register, layout } = checkRule(rule, jsonValue(source, "register file"), "register file");
  return readAtoms(register, layout);
}

function latticeOptions(options: LatticeOptions = {}): { spacing: number; prefix?: string } {
  return checkOptions(
    { spacing: withDefault(positive, 4), prefix: optional(text) },
    options,
    "lattice options",
  );
}

/** [column, row, layer] of each site, the column running fastest. */
function gridSites(rows: number, columns: number, layers = 1): Point[] {
  const counts = { rows, columns, layers, atoms: rows * columns * layers };
  for (const [what, count] of Object.entries(counts)) checkSiteCount(count, what);
  return Array.from({ length: counts.atoms }, (_, site) => [
    site % columns,
    Math.floor(site / columns) % rows,
    Math.floor(site / (rows * columns)),
  ]);
}
