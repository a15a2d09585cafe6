// Each objective's value on the final states, and its costates λ = ∂J/∂ψ*.

import type { Level } from "../../emulators/model/levels.js";
import type { QuantumState } from "../../emulators/model/quantum-state.js";
import type { SystemBuilder } from "../../emulators/model/system-builder.js";
import { refuse } from "../../input/refuse.js";
import { addScaled, type FloatArray, innerProduct } from "../../numerics/linear-algebra/vectors.js";
import { isShotObjective, lowestMean, type Objective, type ShotObjective, shotValue } from "../objective.js";
import type { Amplitudes, Score } from "./adjoint.js";
import { gateScore, qubitLevels } from "./gate-fidelity.js";
import type { StateBasis } from "./state-basis.js";

/** The levels that the atoms must have for the objective, driven or not. */
export function levelsNamedBy(objective: Objective): readonly Level[] {
  if (objective.kind === "gate") return qubitLevels(objective);
  if (objective.kind === "fidelity") return objective.state.namedLevels();
  return objective.kind === "expectation" ? objective.operator.levels : [];
}

function amplitudesIn(basis: StateBasis, state: QuantumState): Amplitudes {
  return [...state.amplitudes()].flatMap(([letters, { re, im }]) => {
    const index = basis.indexOf(letters);
    return index === undefined ? [] : [[index, re, im] as const];
  });
}

export function scoreOf(objective: Objective, systems: SystemBuilder, basis: StateBasis): Score {
  const { levels, atoms, initialState } = systems.ideal;
  if (initialState?.kind === "density-matrix") refuse("A gradient needs a pure initial state.");
  if (objective.kind === "gate") {
    if (initialState) refuse("A gate is judged on all its inputs, so it takes no initialState.");
    return gateScore(objective, atoms.length, basis);
  }
  const firstStates = [initialState ? amplitudesIn(basis, initialState) : ([[0, 1, 0]] as const)];
  if (isShotObjective(objective)) return { firstStates, evaluate: onPopulations(objective, systems, basis) };
  if (objective.kind === "fidelity" && objective.state.atomCount !== atoms.length)
    refuse(`The fidelity's state has ${objective.state.atomCount} atoms, and the register ${atoms.length}.`);
  const apply =
    objective.kind === "fidelity"
      ? projector(amplitudesIn(basis, objective.state.inLevels(levels)))
      : hermitianPart();

  function hermitianPart(): (state: FloatArray) => Float64Array {
    const operator = (objective as Extract<Objective, { kind: "expectation" }>).operator.inSpace(
      levels,
      atoms.length,
    );
    const terms = [...operator.terms, ...operator.adjoint().terms];
    return (state) => {
      const sum = new Float64Array(state.length);
      for (const { coefficient, factors } of terms)
        addScaled(
          sum,
          0,
          basis.product(factors, state),
          0,
          basis.size,
          coefficient.re / 2,
          coefficient.im / 2,
        );
      return sum;
    };
  }
  return {
    firstStates,
    // J = ⟨ψ|O|ψ⟩, so λ = Oψ.
    evaluate(states) {
      const costates = states.map(([state]) => apply(state).map((part) => part / states.length));
      const value = costates.reduce(
        (sum, costate, draw) => sum + innerProduct(states[draw][0], costate).re,
        0,
      );
      return { value, costateOf: (draw) => costates[draw] };
    },
  };
}

function projector(target: Amplitudes): (state: FloatArray) => Float64Array {
  return (state) => {
    let [re, im] = [0, 0];
    for (const [index, x, y] of target) {
      re += x * state[2 * index] + y * state[2 * index + 1];
      im += x * state[2 * index + 1] - y * state[2 * index];
    }
    const product = new Float64Array(state.length);
    for (const [index, x, y] of target) product.set([re * x - im * y, re * y + im * x], 2 * index);
    return product;
  };
}

function onPopulations(
  objective: ShotObjective,
  { ideal, measuredLevel }: SystemBuilder,
  basis: StateBasis,
): Score["evaluate"] {
  const valueOfShot = shotValue(objective, ideal.atoms);
  const one = ideal.levels.indexOf(measuredLevel);
  const [values, bits] = [new Float64Array(basis.size), new Uint8Array(ideal.atoms.length)];
  basis.forEachState((index, digits) => {
    for (let atom = 0; atom < bits.length; atom++) bits[atom] = digits[atom] === one ? 1 : 0;
    values[index] = valueOfShot(bits);
  });
  return (states) => {
    const populations = new Float64Array(basis.size);
    for (const [state] of states)
      for (let at = 0; at < basis.size; at++)
        populations[at] += (state[2 * at] ** 2 + state[2 * at + 1] ** 2) / states.length;
    const { mean, slopes } = lowestMean(
      values,
      populations,
      objective.kind === "cost" ? objective.quantile : 1,
    );
    // The norm is kept, so a constant changes no slope. Without the mean, the states' errors weigh less.
    const centre = slopes.reduce((sum, slope, at) => sum + slope * populations[at], 0);
    return {
      value: mean,
      costateOf(draw) {
        const costate = states[draw][0].slice();
        for (let at = 0; at < costate.length; at++) costate[at] *= (slopes[at >> 1] - centre) / states.length;
        return costate;
      },
    };
  };
}
