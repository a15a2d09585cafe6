import { refuse } from "../../input/refuse.js";
import type { Coupling, Parameter, SensorModel } from "./parameters.js";

/** The couplings that lead to a level, with +1 for each step up and −1 for each step down. */
export type Path = ReadonlyMap<Coupling, number>;

/** What a coupling adds to its upper level's energy in the rotating frame: `sign` times `parameter`. */
export function energyStep({ detuning, transitionFrequency }: Coupling): {
  sign: number;
  parameter: Parameter;
} {
  return detuning
    ? { sign: -1, parameter: detuning }
    : { sign: 1, parameter: transitionFrequency as Parameter };
}

/** The shortest path to each level from the lowest-numbered one that it is coupled to. */
export function rotatingFrame(model: SensorModel, isDoppler: boolean): Path[] {
  const paths: Path[] = [];
  for (let root = 0; root < model.levels; root++) {
    if (paths[root]) continue;
    paths[root] = new Map();
    const queue = [root];
    for (const level of queue) {
      for (const coupling of model.couplings) {
        const side = coupling.levels.indexOf(level);
        const other = coupling.levels[1 - side];
        if (side < 0 || paths[other]) continue;
        paths[other] = new Map([...paths[level], [coupling, 1 - 2 * side]]);
        queue.push(other);
      }
    }
  }
  for (const coupling of model.couplings) checkLoop(model, coupling, paths, isDoppler);
  return paths;
}

/** Round a loop of couplings the steps must cancel, or no frame makes the Hamiltonian constant. */
function checkLoop(model: SensorModel, closing: Coupling, paths: readonly Path[], isDoppler: boolean): void {
  const [lower, upper] = closing.levels;
  const loop = model.couplings
    .map((coupling) => ({
      coupling,
      turn:
        (paths[lower].get(coupling) ?? 0) + Number(coupling === closing) - (paths[upper].get(coupling) ?? 0),
    }))
    .filter(({ turn }) => turn !== 0);
  const refuseLoop = (what: string, remedy: string): never => {
    const names = loop.map(({ coupling }) => `(${coupling.levels})`).join(", ");
    const message = `The couplings ${names} form a loop whose ${what} do not cancel. ${remedy}`;
    refuse(message, { levels: closing.levels });
  };

  const byAxis = new Map<number | undefined, number[]>();
  let size = 0;
  for (const { coupling, turn } of loop) {
    const { sign, parameter } = energyStep(coupling);
    const axis = model.axisOf.get(parameter);
    const values = typeof parameter.value === "number" ? [parameter.value] : [...parameter.value];
    byAxis.set(
      axis,
      values.map((value, index) => (byAxis.get(axis)?.[index] ?? 0) + turn * sign * value),
    );
    size = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), size);
  }
  for (const pick of [Math.min, Math.max]) {
    const extreme = [...byAxis.values()].reduce(
      (sum, values) => sum + values.reduce((a, b) => pick(a, b)),
      0,
    );
    if (Math.abs(extreme) > 1e-12 * size) {
      refuseLoop(
        "detunings",
        "Zip scanned detunings that move together, or give one coupling the rest as a timeDependence.",
      );
    }
  }
  for (let axis = 0; isDoppler && axis < 3; axis++) {
    const mismatch = loop.reduce((sum, { coupling, turn }) => sum + turn * coupling.kvec[axis], 0);
    if (Math.abs(mismatch) > 1e-6)
      refuseLoop("wave vectors", "A Doppler average needs a phase-matched loop.");
  }
}
