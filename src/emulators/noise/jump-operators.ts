import type { NoiseModel } from "../../devices/noise-model.js";
import { RydkitError } from "../../errors.js";
import type { Scalar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { Level } from "../model/levels.js";

/** The order of the rows of a custom operator. */
const PULSER_ORDER: readonly Level[] = ["r", "g", "h", "u", "d", "x"];

/** The model's one-atom jump operators, in 1/√µs. */
export function jumpOperators(noise: NoiseModel, levels: readonly Level[]): ComplexMatrix[] {
  const size = levels.length;
  const refuseLevels = (fault: string): never => {
    const message = `${fault}, but this sequence's atoms have the levels ${levels.join(", ")}.`;
    throw new RydkitError("unsupported", message, { levels });
  };
  const operators: ComplexMatrix[] = [];
  const add = (rate: number, entry: (row: Level, column: Level) => Scalar): void => {
    if (rate === 0) return;
    const matrix = ComplexMatrix.from(size, size, (row, column) => entry(levels[row], levels[column]));
    if (matrix.data.some(Boolean)) operators.push(matrix.scale(Math.sqrt(rate)));
  };

  // The projector less a half dephases just the same, and its jumps do not depend on the state.
  for (const level of levels) {
    const rate =
      level === "h" ? noise.hyperfineDephasingRate : level === "r" || level === "d" ? noise.dephasingRate : 0;
    add(2 * rate, (row, column) => (row !== column ? 0 : row === level ? 0.5 : -0.5));
  }

  if (noise.relaxationRate > 0 && !levels.includes("r")) refuseLevels("Relaxation takes the level r to g");
  add(noise.relaxationRate, (row, column) => Number(row === "g" && column === "r"));

  const [zero, one, ...others] = levels.filter((level) => level !== "x");
  if (noise.depolarizingRate > 0 && others.length > 0)
    refuseLevels("Depolarizing noise is defined for two levels");
  const sign = (level: Level): number => Number(level === zero) - Number(level === one);
  const flips = (row: Level, column: Level): number => Number(sign(row) * sign(column) === -1);
  add(noise.depolarizingRate / 4, flips);
  add(noise.depolarizingRate / 4, (row, column) => ({ re: 0, im: flips(row, column) * sign(column) }));
  add(noise.depolarizingRate / 4, (row, column) => (row === column ? sign(row) : 0));

  const order = PULSER_ORDER.filter((level) => levels.includes(level));
  noise.effNoiseOpers.forEach((operator, index) => {
    if (operator.length !== size)
      refuseLevels(`Effective noise operator ${index} is ${operator.length} × ${operator.length}`);
    add(noise.effNoiseRates[index], (row, column) => operator[order.indexOf(row)][order.indexOf(column)]);
  });
  return operators;
}
