import { checkedPoints, checkSiteCount, hashPoints, sortedPoints } from "../../devices/coordinates.js";
import { RegisterLayout } from "../../devices/layout.js";
import { type PerNode, perNodeEntries } from "../../graphs/coordinates.js";
import type { Point } from "../../graphs/geometry.js";
import { type NodeId, nodeKey } from "../../graphs/node-id.js";
import { showValue } from "../../input/check.js";
import type { JsonObject } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { flag, instanceOf, list, optional, text, textOrNumber } from "../../input/rules.js";
import { showNames } from "../refusals.js";
import { DetuningMap, trapAt } from "./detuning-map.js";

export interface RegisterOptions {
  /** The traps that the atoms sit in. Each atom takes its trap's coordinates, which have six decimals. */
  readonly layout?: RegisterLayout;
}

export interface CoordinateOptions {
  /** Whether to move the atoms' mean to the origin. Default: true. */
  readonly center?: boolean;
  /** Names the atoms prefix0, prefix1, … Default: "0", "1", … */
  readonly prefix?: string;
  /** The atoms' ids, in place of a prefix. */
  readonly labels?: readonly NodeId[];
}

/** Atom ids in a fixed order, which is that of a bitstring. */
export abstract class NamedAtoms {
  readonly qubitIds: readonly string[];
  readonly #indices = new Map<string, number>();

  /** @internal */
  protected constructor(ids: readonly NodeId[]) {
    checkSiteCount(ids.length, "atoms");
    this.qubitIds = Object.freeze(ids.map(nodeKey));
    for (const id of this.qubitIds) {
      if (this.#indices.has(id)) refuse(`Two atoms have the id ${showValue(id)}.`, { id });
      this.#indices.set(id, this.#indices.size);
    }
  }

  /** @internal Checks an index. A negative one counts from the end. */
  positionOf(index: number): number {
    const count = this.qubitIds.length;
    if (Number.isInteger(index) && index >= -count && index < count) return (index + count) % count;
    return refuse(`There is no atom at index ${index}; the register has ${count}.`, { index });
  }

  /** The position of each id in the register. */
  findIndices(ids: Iterable<NodeId>): number[] {
    return Array.from(ids, (id) => {
      const index = this.#indices.get(nodeKey(id));
      return (
        index ??
        refuse(`There is no atom ${showValue(id)}; the register has ${showNames(this.qubitIds)}.`, { id })
      );
    });
  }
}

/** Atoms at positions in µm. A plain object puts integer-like ids first, so give those in a Map. */
export abstract class BaseRegister extends NamedAtoms {
  readonly positions: readonly Point[];
  readonly layout: RegisterLayout | undefined;

  /** @internal */
  protected constructor(dimensions: 2 | 3, qubits: PerNode<Point>, options: RegisterOptions) {
    const entries = perNodeEntries(qubits, "atoms");
    super(entries.map(([id]) => id));
    const points = checkedPoints(
      entries.map(([, point]) => point),
      "atom",
    );
    if (points[0].length !== dimensions) {
      refuse(
        dimensions === 2
          ? "A Register is flat; for [x, y, z] use Register3D."
          : "A Register3D needs [x, y, z].",
      );
    }
    const { layout } = checkOptions(
      { layout: optional(instanceOf(RegisterLayout, "a RegisterLayout")) },
      options,
      "Register options",
    );
    this.layout = layout;
    this.positions = layout
      ? Object.freeze(layout.getTrapsFromCoordinates(points).map((id) => layout.coords[id]))
      : points;
    if (layout && new Set(this.positions).size < points.length) refuse("Two atoms are in one trap.");
  }

  static fromCoordinates<T>(
    this: new (
      qubits: PerNode<Point>,
      options?: RegisterOptions,
    ) => T,
    coords: readonly Point[],
    options: CoordinateOptions = {},
  ): T {
    return new this(labelledPoints(coords, options));
  }

  /** Atoms in some of a layout's traps. They are named q0, q1, … unless `qubitIds` is given. */
  static fromLayout<T>(
    this: new (
      qubits: PerNode<Point>,
      options?: RegisterOptions,
    ) => T,
    layout: RegisterLayout,
    trapIds: readonly number[],
    options: { readonly qubitIds?: readonly NodeId[] } = {},
  ): T {
    const labels = checkOptions(
      { qubitIds: optional(list(textOrNumber)) },
      options,
      "fromLayout options",
    ).qubitIds;
    const traps = trapIds.map((id) => trapAt(layout, id));
    return new this(labelledPoints(traps, { center: false, ...(labels ? { labels } : { prefix: "q" }) }), {
      layout,
    });
  }

  get dimensionality(): number {
    return this.positions[0].length;
  }

  get qubits(): Map<string, Point> {
    return new Map(this.qubitIds.map((id, atom) => [id, this.positions[atom]]));
  }

  /** Rounded to six decimals, and sorted by x, then y, then z. */
  get sortedCoords(): Point[] {
    return sortedPoints(this.positions);
  }

  /** The SHA-256 of the sorted coordinates, equal to Pulser's. */
  coordsHexHash(): string {
    return hashPoints(this.positions);
  }

  /** A detuning map from weights by atom id. Other atoms get 0. */
  defineDetuningMap(weights: PerNode<number>, options?: { readonly slug?: string }): DetuningMap {
    const entries = perNodeEntries(weights, "weights");
    const traps = this.findIndices(entries.map(([id]) => id)).map((atom) => this.positions[atom]);
    return new DetuningMap(
      traps,
      entries.map(([, weight]) => weight),
      options,
    );
  }

  toJSON(): JsonObject {
    const register = this.positions.map(([x, y, z], atom) => ({
      name: this.qubitIds[atom],
      x,
      y,
      ...(z !== undefined && { z }),
    }));
    return { register, ...(this.layout && { layout: this.layout.toJSON() }) };
  }
}

export function labelledPoints(coords: readonly Point[], options: CoordinateOptions): Map<string, Point> {
  const {
    center = true,
    prefix,
    labels,
  } = checkOptions(
    { center: optional(flag), prefix: optional(text), labels: optional(list(textOrNumber)) },
    options,
    "fromCoordinates options",
  );
  const points = checkedPoints(coords, "atom");
  if (labels && prefix !== undefined) refuse("Give a prefix or labels, not both.");
  const ids = labels?.map(nodeKey) ?? points.map((_, atom) => `${prefix ?? ""}${atom}`);
  if (ids.length !== points.length) refuse(`There are ${ids.length} labels for ${points.length} atoms.`);
  const repeated = ids.toSorted().find((id, k, sorted) => id === sorted[k - 1]);
  if (repeated !== undefined) refuse(`Two atoms have the id ${showValue(repeated)}.`, { id: repeated });
  const placed = center ? centred(points) : points;
  return new Map(ids.map((id, atom) => [id, placed[atom]]));
}

export function centred(points: readonly Point[]): Point[] {
  const mean = points[0].map(
    (_, axis) => points.reduce((total, point) => total + point[axis], 0) / points.length,
  );
  return points.map((point) => point.map((coordinate, axis) => coordinate - mean[axis]));
}
