import { checkedTraps, POSITION_PRECISION, roundPoint } from "../../devices/coordinates.js";
import type { RegisterLayout } from "../../devices/layout.js";
import { RydkitError } from "../../errors.js";
import { type PerNode, perNodeEntries } from "../../graphs/coordinates.js";
import { distance, type Point } from "../../graphs/geometry.js";
import { showValue } from "../../input/check.js";
import type { JsonObject } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { optional, text } from "../../input/rules.js";

/** Places in µm, each with the weight from 0 to 1 by which an atom there feels a DMM's detuning. */
export class DetuningMap {
  readonly trapCoordinates: readonly Point[];
  readonly weights: readonly number[];
  readonly slug: string | undefined;

  constructor(
    trapCoordinates: readonly Point[],
    weights: readonly number[],
    options: { readonly slug?: string } = {},
  ) {
    this.trapCoordinates = checkedTraps(trapCoordinates);
    if (weights?.length !== trapCoordinates.length) {
      refuse(`A detuning map has ${trapCoordinates.length} traps but ${weights?.length ?? "no"} weights.`);
    }
    for (const weight of weights) {
      if (typeof weight === "number" && weight >= 0 && weight <= 1) continue;
      refuse(`A detuning map's weights must be from 0 to 1, got ${showValue(weight)}.`, { weight });
    }
    this.weights = Object.freeze([...weights]);
    this.slug = checkOptions({ slug: optional(text) }, options, "DetuningMap options").slug;
  }

  /** From weights by trap id. */
  static fromLayout(
    layout: RegisterLayout,
    weights: PerNode<number>,
    options?: { readonly slug?: string },
  ): DetuningMap {
    const entries = perNodeEntries(weights, "weights");
    const traps = entries.map(([id]) => trapAt(layout, Number(id)));
    return new DetuningMap(
      traps,
      entries.map(([, weight]) => weight),
      options,
    );
  }

  get dimensionality(): number {
    return this.trapCoordinates[0].length;
  }

  /** The weight at each position, which is 0 where the map has no trap. */
  weightsAt(positions: readonly Point[]): Float64Array {
    const traps = this.trapCoordinates.map((trap, k) => ({
      place: roundPoint(trap),
      weight: this.weights[k],
    }));
    // Along a skew direction even a lattice's traps rarely tie, so a search by it meets few of them.
    const along = ([x, y, z = 0]: Point) => 0.8 * x + y / Math.PI + z / 7;
    traps.sort((a, b) => along(a.place) - along(b.place));
    const reach = POSITION_PRECISION * Math.sqrt(this.dimensionality);
    return Float64Array.from(positions, (position) => {
      let first = 0;
      for (let end = traps.length; first < end; ) {
        const middle = (first + end) >>> 1;
        if (along(traps[middle].place) < along(position) - reach) first = middle + 1;
        else end = middle;
      }
      let total = 0;
      for (let k = first; k < traps.length && along(traps[k].place) <= along(position) + reach; k++) {
        if (distance(traps[k].place, position) < reach) total += traps[k].weight;
      }
      return total;
    });
  }

  toJSON(): JsonObject {
    if (this.dimensionality > 2) {
      throw new RydkitError("unsupported", "Pulser's format has no place for a detuning map in 3D.");
    }
    const traps = this.trapCoordinates.map(([x, y], k) => ({ weight: this.weights[k], x, y }));
    return { traps, ...(this.slug !== undefined && { slug: this.slug }) };
  }
}

export function trapAt(layout: RegisterLayout, id: number): Point {
  const trap = Number.isInteger(id) ? layout.coords[id] : undefined;
  return (
    trap ?? refuse(`The layout's traps are 0 to ${layout.numberOfTraps - 1}, got ${showValue(id)}.`, { id })
  );
}
