import { RydkitError } from "../errors.js";
import { BaseGraph } from "../graphs/base-graph.js";
import {
  checkedCoords,
  distances,
  measurePairs,
  type PerNode,
  perNodeEntries,
  radialDistances,
} from "../graphs/coordinates.js";
import type { LatticeOptions } from "../graphs/data-graph.js";
import { closestPair, interaction, type Point, radialDistance } from "../graphs/geometry.js";
import { cellSites, circleLattice, gridSites, UNIT_CELLS, type UnitCell } from "../graphs/lattices.js";
import type { NodeId } from "../graphs/node-id.js";
import type { PairMap } from "../graphs/pair-map.js";
import { showValue } from "../input/check.js";
import { checkOptions, checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { count, positive, withDefault } from "../input/rules.js";

export const MAX_ATOMS = 100_000;

export interface RectangularOptions {
  /** The distance between rows, which follow one another along x. Default: 1. */
  readonly rowSpacing?: number;
  /** The distance between columns, along y. Default: 1. */
  readonly colSpacing?: number;
}

const spacing = withDefault(positive, 1);
const latticeOptions = { spacing };
const rectangularOptions = { rowSpacing: spacing, colSpacing: spacing };

/** Atoms at dimensionless places in a plane or in space. Their order is that of a bitstring's characters. */
export class Register {
  readonly #qubits: ReadonlyMap<string, Point>;
  readonly #numericIds: ReadonlySet<string>;
  readonly #minDistance: number;

  /** Takes [x, y] or [x, y, z] for each id. Use a `Map` to keep integer-like ids in your order. */
  constructor(qubits: PerNode<Point>) {
    const entries = perNodeEntries(qubits, "qubits");
    if (entries.length === 0) refuse("A register needs at least one atom.");
    checkAtomCount(entries.length);
    this.#qubits = checkedCoords(qubits);
    this.#numericIds = new Set(entries.filter(([id]) => typeof id === "number").map(([id]) => String(id)));
    if (this.#qubits.has("__proto__")) refuse('No atom can be named "__proto__".');
    const closest = closestPair([...this.#qubits.values()].map((point) => Object.freeze(point)));
    if (closest?.distance === 0) {
      const atoms = [closest.first, closest.second].map((position) => String(entries[position][0]));
      refuse(`Atoms ${atoms.map(showValue).join(" and ")} are at the same place. Move one of them.`, {
        atoms,
      });
    }
    this.#minDistance = closest?.distance ?? Infinity;
  }

  /** Atoms with the ids 0, 1, 2, … */
  static fromCoordinates(coords: readonly Point[]): Register {
    return new Register(coords);
  }

  /** The graph's nodes, with their ids and in their order. */
  static fromGraph(graph: BaseGraph): Register {
    if (!(graph instanceof BaseGraph))
      refuse(`Register.fromGraph needs a DataGraph, got ${showValue(graph)}.`);
    if (graph.order > 0 && !graph.hasCoords)
      refuse("Not every node of the graph has coordinates. Set graph.coords, or embed the graph first.");
    const idOf = (node: string): NodeId => (typeof graph.writtenId(node) === "number" ? Number(node) : node);
    return new Register(new Map(Array.from(graph.coords, ([node, point]) => [idOf(node), point])));
  }

  /** `n` atoms along x. Like the other lattices, it is centred on the origin. */
  static line(n: number, options: LatticeOptions = {}): Register {
    return Register.rectangular(n, 1, { rowSpacing: spacingOf(options) });
  }

  /** `n` × `n` atoms. */
  static square(n: number, options: LatticeOptions = {}): Register {
    return Register.rectangular(n, n, { rowSpacing: spacingOf(options), colSpacing: spacingOf(options) });
  }

  /** Centred on the origin. */
  static rectangular(rows: number, cols: number, options: RectangularOptions = {}): Register {
    const { rowSpacing, colSpacing } = checkOptions(rectangularOptions, options, "lattice options");
    return centred(sites(rows, cols).map(([row, col]) => [row * rowSpacing, col * colSpacing]));
  }

  /** Rows along x, with every other one shifted by half a site. */
  static triangular(rows: number, atomsPerRow: number, options: LatticeOptions = {}): Register {
    const side = spacingOf(options);
    const height = (side * Math.sqrt(3)) / 2;
    return centred(
      sites(rows, atomsPerRow).map(([row, col]) => [(col + (row % 2) / 2) * side, row * height]),
    );
  }

  /** Hexagons, as `rows` × `cols` cells of two atoms. Atoms go cell by cell, along x first. */
  static honeycomb(rows: number, cols: number, options: LatticeOptions = {}): Register {
    return tiled(UNIT_CELLS.honeycomb, rows, cols, options);
  }

  /** Triangles that share their corners, as `rows` × `cols` cells of three atoms. */
  static kagome(rows: number, cols: number, options: LatticeOptions = {}): Register {
    return tiled(UNIT_CELLS.kagome, rows, cols, options);
  }

  /** Squares with an atom on each side, as `rows` × `cols` cells of a corner and the atoms along x and y. */
  static lieb(rows: number, cols: number, options: LatticeOptions = {}): Register {
    return tiled(UNIT_CELLS.lieb, rows, cols, options);
  }

  /** A ring, anticlockwise from the right. */
  static circle(n: number, options: LatticeOptions = {}): Register {
    const side = spacingOf(options);
    return new Register(circleLattice(sites(n, 1).length).points.map(([x, y]) => [x * side, y * side]));
  }

  get nQubits(): number {
    return this.#qubits.size;
  }

  /** A copy of the coordinates by id. */
  get qubits(): Map<string, Point> {
    return new Map(this.#qubits);
  }

  /** In the order of a bitstring's characters. */
  get qubitsIds(): string[] {
    return [...this.#qubits.keys()];
  }

  /** An atom's id in the type that it was given in, for writers. */
  writtenId(atom: string): NodeId {
    return this.#numericIds.has(atom) ? Number(atom) : atom;
  }

  distances(): PairMap {
    return distances(this.#qubits);
  }

  /** The interaction 1/r⁶ of each pair. */
  interactions(): PairMap {
    return measurePairs(this.#qubits, interaction);
  }

  /** The smallest distance between two atoms, or Infinity for a single atom. */
  minDistance(): number {
    return this.#minDistance;
  }

  /** Each atom's distance from the origin. */
  radialDistances(): Map<string, number> {
    return radialDistances(this.#qubits);
  }

  /** Of the atom that is farthest from the origin. */
  maxRadialDistance(): number {
    return [...this.#qubits.values()].reduce((max, point) => Math.max(max, radialDistance(point)), 0);
  }
}

function checkAtomCount(count: number): void {
  if (count <= MAX_ATOMS) return;
  throw new RydkitError("limit-exceeded", `The register has ${count} atoms; the limit is ${MAX_ATOMS}.`, {
    count,
    limit: MAX_ATOMS,
  });
}

function spacingOf(options: LatticeOptions): number {
  return checkOptions(latticeOptions, options, "lattice options").spacing;
}

function sites(rows: number, cols: number): [number, number][] {
  for (const side of [rows, cols]) checkValue(count, side, "lattice size");
  checkAtomCount(rows * cols);
  return gridSites(rows, cols);
}

function tiled(cell: UnitCell, rows: number, cols: number, options: LatticeOptions): Register {
  const side = spacingOf(options);
  const cells = sites(rows, cols);
  checkAtomCount(cells.length * cell.sites.length);
  return centred(
    cells.flatMap(([row, col]) => cellSites(cell, row, col)).map(([x, y]) => [x * side, y * side]),
  );
}

function centred(points: readonly Point[]): Register {
  const [x0, y0] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  return new Register(points.map(([x, y]) => [x - x0, y - y0]));
}
