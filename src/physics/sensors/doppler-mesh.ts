import { checkValue } from "../../input/options.js";
import {
  number,
  numberList,
  object,
  oneOf,
  positive,
  refined,
  variants,
  wholeBetween,
  withDefault,
} from "../../input/rules.js";

/** How to sample the velocities along one direction, in units of the most probable speed. */
export type DopplerMeshMethod =
  /** Evenly over ±`widthDoppler`. Defaults: 2 and 1601. */
  | { readonly method: "uniform"; readonly widthDoppler?: number; readonly nUniform?: number }
  /** At even quantiles of a unit normal, as in rydiqule, which crowds the classes near rest. Default: 400. */
  | { readonly method: "isopop"; readonly nIsopop?: number }
  /** Finely over ±`widthCoherent` (0.4, 401 points), and coarsely beyond it (±2, 201 points). */
  | {
      readonly method: "split";
      readonly widthDoppler?: number;
      readonly widthCoherent?: number;
      readonly nDoppler?: number;
      readonly nCoherent?: number;
    }
  /** The given velocities, rising. */
  | { readonly method: "direct"; readonly dopplerVelocities: ArrayLike<number> };

export interface Mesh {
  readonly velocities: Float64Array;
  readonly weights: Float64Array;
}

const MAX_CLASSES = 1e6;
const count = wholeBetween(2, MAX_CLASSES);

const methodRule = variants("method", {
  uniform: object({
    method: oneOf("uniform"),
    widthDoppler: withDefault(positive, 2),
    nUniform: withDefault(count, 1601),
  }),
  isopop: object({ method: oneOf("isopop"), nIsopop: withDefault(count, 400) }),
  split: object({
    method: oneOf("split"),
    widthDoppler: withDefault(positive, 2),
    widthCoherent: withDefault(positive, 0.4),
    nDoppler: withDefault(count, 201),
    nCoherent: withDefault(count, 401),
  }),
  direct: object({
    method: oneOf("direct"),
    dopplerVelocities: refined(
      numberList(number(), 2, MAX_CLASSES),
      (list) => list.every((value, at) => at === 0 || value > list[at - 1]),
      "expected rising values",
    ),
  }),
});

/** The velocities that a mesh samples, in units of the most probable speed. The default has 561. */
export function dopplerClasses(method: DopplerMeshMethod = { method: "split" }): Float64Array {
  const mesh = checkValue(methodRule, method, "Doppler mesh");
  switch (mesh.method) {
    case "uniform":
      return evenlySpaced(mesh.widthDoppler, mesh.nUniform);
    case "isopop":
      return evenlySpaced(1 - 1 / mesh.nIsopop, mesh.nIsopop).map((share) => Math.SQRT2 * inverseErf(share));
    case "split": {
      const isOutside = (velocity: number): boolean => Math.abs(velocity) > mesh.widthCoherent * (1 + 1e-12);
      const wings = evenlySpaced(mesh.widthDoppler, mesh.nDoppler).filter(isOutside);
      return Float64Array.from([...wings, ...evenlySpaced(mesh.widthCoherent, mesh.nCoherent)]).sort();
    }
    case "direct":
      return Float64Array.from(mesh.dopplerVelocities);
  }
}

/** Each class weighs the thermal density times the mean gap to its neighbours. */
export function dopplerMesh(method?: DopplerMeshMethod): Mesh {
  const velocities = dopplerClasses(method);
  const weights = velocities.map((velocity, index) => {
    const [before, after] = [Math.max(index - 1, 0), Math.min(index + 1, velocities.length - 1)];
    return (thermalDensity(velocity) * (velocities[after] - velocities[before])) / (after - before);
  });
  return { velocities, weights };
}

export function thermalDensity(velocity: number): number {
  return Math.exp(-velocity * velocity) / Math.sqrt(Math.PI);
}

function evenlySpaced(reach: number, points: number): Float64Array {
  return Float64Array.from(
    { length: points },
    (_, index) => (reach * (2 * index - points + 1)) / (points - 1),
  );
}

/** Newton's method, which cannot overshoot from 0, on erf x = 2 e^(−x²)/√π · Σ x (2x²)ᵏ/(2k + 1)!!. */
function inverseErf(target: number): number {
  let x = 0;
  for (let change = 1; Math.abs(change) > 1e-9; x += change) {
    let series = 0;
    for (let term = x, odd = 3; series + term !== series; odd += 2) {
      series += term;
      term *= (2 * x * x) / odd;
    }
    change = target / (2 * thermalDensity(x)) - series;
  }
  return x;
}
