import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { between, optional, text, withDefault } from "../input/rules.js";

export interface DrawOptions {
  /** In pixels, from 280 to 4000. The height follows from the content. Default: 640. */
  readonly width?: number;
  /** A heading above the picture. Default: none. */
  readonly title?: string;
}

export const drawOptions = { width: withDefault(between(280, 4000), 640), title: optional(text) };

/** The most that one picture holds. More could not be told apart, and would take long. */
export const LIMITS = {
  "atoms or nodes": 20_000,
  edges: 100_000,
  cells: 2 ** 20,
  panels: 200,
  points: 100_000,
};

export function checkCount(count: number, what: keyof typeof LIMITS): void {
  const limit = LIMITS[what];
  if (count <= limit) return;
  throw new RydkitError("limit-exceeded", `A picture holds at most ${limit} ${what}, got ${count}.`, {
    count,
    limit,
  });
}

export function refuseKind(drawer: string, expected: string, value: unknown): never {
  return refuse(`${drawer} takes ${expected}, got ${showValue(value)}.`);
}

/** `what` starts a sentence, as in "The frequencies". */
export function checkValues(values: ArrayLike<number>, what: string, length?: number): Float64Array {
  if (!(Array.isArray(values) || ArrayBuffer.isView(values)) || values.length === 0)
    refuse(`${what} must be a list of numbers, got ${showValue(values)}.`);
  if (length !== undefined && values.length !== length)
    refuse(`${what} must be ${length} numbers, got ${values.length}.`);
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at]))
      refuse(`${what} must be finite, got ${showValue(values[at])} at [${at}].`);
  }
  return values instanceof Float64Array ? values : Float64Array.from(values);
}

/** The places of `wanted` among `ids`. */
export function indicesOf(ids: readonly string[], wanted: Iterable<string | number>, what: string): number[] {
  const places = new Map(ids.map((id, place) => [id, place]));
  return Array.from(
    wanted,
    (id) =>
      places.get(String(id)) ??
      refuse(`The option ${what} names ${showValue(id)}, which is not in the picture.`),
  );
}

export function extent(...lists: readonly Iterable<number>[]): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}
