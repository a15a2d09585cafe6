import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { list, listOr, number, numberOr, object, wholeBetween } from "../../input/rules.js";
import type { Scalar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { eigenvalues } from "../../numerics/linear-algebra/general-eigen.js";
import { stackedIndex, toRealCoordinates } from "../quantum/lindblad.js";
import type { Ensemble } from "./ensemble.js";
import { strides } from "./parameters.js";
import { PARTS, SensorSolution, TimeSolution } from "./solution.js";

/**
 * A level; a density matrix whose entry [i][j] is `rho(i, j)`; a list of those, one for each point of the scan;
 * or a solution, at its last time if it has times.
 */
export type SensorState =
  number | readonly (readonly Scalar[])[] | readonly (readonly (readonly Scalar[])[])[] | SensorSolution;

const ROUNDING = 1e-8;

/** Gives each member's real coordinates. */
export function initialStates(state: SensorState, ensemble: Ensemble): (member: number) => Float64Array {
  if (state instanceof SensorSolution) return statesOfSolution(state, ensemble);
  const { levels } = ensemble.equations;
  const entry = numberOr(object({ re: number(), im: number() }));
  const matrix = list(list(entry, levels, levels), levels, levels);
  if (Array.isArray(state) && Array.isArray(state[0]?.[0])) {
    if (state.length !== ensemble.points)
      refuseState(`has ${state.length} density matrices, and the scan has ${ensemble.points} points`);
    const states = checkValue(list(matrix), state, "initialState").map((rows) =>
      toRealCoordinates(checkDensity(ComplexMatrix.fromRows(rows))),
    );
    return (member) => states[Math.floor(member / ensemble.classes)];
  }
  const checked = checkValue(listOr(matrix, wholeBetween(0, levels - 1)), state, "initialState");
  const coordinates = toRealCoordinates(
    typeof checked === "number"
      ? ComplexMatrix.from(levels, levels, (i, j) => Number(i === checked && j === checked))
      : checkDensity(ComplexMatrix.fromRows(checked)),
  );
  return () => coordinates;
}

function refuseState(reason: string): never {
  refuse(`The initialState ${reason}.`);
}

function checkDensity(matrix: ComplexMatrix): ComplexMatrix {
  if (matrix.add(matrix.adjoint(), -1).frobeniusNorm() > ROUNDING) refuseState("is not Hermitian");
  if (Math.abs(matrix.trace().re - 1) > ROUNDING)
    refuseState(`has a trace of ${matrix.trace().re} instead of 1`);
  const lowest = Math.min(...eigenvalues(matrix).map(({ re }) => re));
  if (lowest < -ROUNDING) refuseState(`has the negative eigenvalue ${lowest.toPrecision(3)}`);
  return matrix;
}

/** Axes are matched by label, and a solution is repeated along those that it lacks. */
function statesOfSolution(solution: SensorSolution, ensemble: Ensemble): (member: number) => Float64Array {
  const { model, axes, data, isDopplerAveraged, classAxisCount } = solution[PARTS];
  const { levels, size } = ensemble.equations;
  if (model.levels !== levels) refuseState(`has ${model.levels} levels, and the sensor has ${levels}`);
  if (isDopplerAveraged && ensemble.classes > 1) {
    refuseState(
      "is a Doppler average, which has lost the state of each class; solve it with sumDoppler: false",
    );
  }
  const ownAxes = [...ensemble.equations.axes, ...ensemble.classAxes];
  const hasTime = solution instanceof TimeSolution;
  const matches = axes.slice(0, hasTime ? -1 : undefined).map(({ label, values }, index) => {
    const match = ownAxes.findIndex((axis) => axis.label === label);
    if (match < 0) refuseState(`has the axis ${label}, which this solve lacks`);
    const own = ownAxes[match].values;
    if (own.length !== values.length)
      refuseState(`has ${values.length} values of ${label}, and this solve has ${own.length}`);
    if (index < classAxisCount && own.some((velocity, at) => velocity !== values[at]))
      refuseState("has another Doppler mesh");
    return match;
  });
  const steps = strides(axes);
  return (member) => {
    const lastTime = hasTime ? solution.t.length - 1 : 0;
    const point = matches.reduce(
      (sum, axis, index) => sum + steps[index] * ensemble.position(member, axis),
      lastTime,
    );
    const coordinates = data.subarray(point * size, (point + 1) * size);
    // A weighted class has its weight for a trace.
    let trace = 0;
    for (let level = 0; level < levels; level++) trace += coordinates[stackedIndex(level, level, levels)];
    if (!(trace > 0)) refuseState("has a class of no weight; solve it with weightDoppler: false");
    return coordinates.map((value) => value / trace);
  };
}
