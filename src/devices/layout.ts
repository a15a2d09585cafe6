import type { Point } from "../graphs/geometry.js";
import { deepFreeze, writeFields } from "../input/fields.js";
import { type JsonObject, type JsonSource, jsonValue } from "../input/json.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { anyList, checkRule, converted, fileObject, optional, text } from "../input/rules.js";
import { checkedTraps, hashPoints, placeKey, sortedPoints } from "./coordinates.js";

/** The traps that atoms can be loaded into. They are numbered from 0, by x, then y, then z. */
export class RegisterLayout {
  /** In µm, rounded to six decimals. A trap's id is its position in this list. */
  readonly coords: readonly Point[];
  readonly slug: string | undefined;

  constructor(trapCoordinates: readonly Point[], options: { readonly slug?: string } = {}) {
    this.coords = deepFreeze(sortedPoints(checkedTraps(trapCoordinates)));
    this.slug = checkOptions({ slug: optional(text) }, options, "RegisterLayout options").slug;
  }

  static fromJSON(source: JsonSource): RegisterLayout {
    return checkRule(layoutRule, jsonValue(source, "layout file"), "layout file");
  }

  get numberOfTraps(): number {
    return this.coords.length;
  }

  get dimensionality(): number {
    return this.coords[0].length;
  }

  /** The id of the trap at each point. */
  getTrapsFromCoordinates(points: readonly Point[]): number[] {
    const ids = new Map(this.coords.map((trap, id) => [placeKey(trap), id]));
    return points.map((point) => {
      const id = ids.get(placeKey(point));
      if (id !== undefined) return id;
      return refuse(`The layout has no trap at (${point.join(", ")}).`, { point });
    });
  }

  /** Whether the traps are the same, whatever the slugs. */
  equals(other: RegisterLayout): boolean {
    return this.coords.join(";") === other.coords.join(";");
  }

  staticHash(): string {
    return hashPoints(this.coords);
  }

  toJSON(): JsonObject {
    return writeFields({ coordinates: this.coords, slug: this.slug });
  }
}

export const layoutRule = converted(
  fileObject({ coordinates: anyList, slug: optional(text), pulserVersion: optional(text) }),
  ({ coordinates, slug }) => new RegisterLayout(coordinates as Point[], { slug }),
);
