// For the part U of the evolution that stays among the d states of the qubits, and the gate G, the average
// gate fidelity is (|tr(G†Z†U)|² + tr(U†U)) / (d(d + 1)) (Pedersen, Møller and Mølmer, Phys. Lett. A 367, 47).
// Z is a phase on each qubit, which a lab corrects for nothing. It is the same for every draw of the noise.

import type { Level } from "../../emulators/model/levels.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import {
  add,
  type Complex,
  complex,
  conjugate,
  direction,
  multiply,
  polar,
} from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import type { Objective } from "../objective.js";
import type { Score } from "./adjoint.js";
import type { StateBasis } from "./state-basis.js";

type GateObjective = Extract<Objective, { kind: "gate" }>;

const MAX_QUBITS = 6;
const UNITARITY = 1e-6;
const ROUNDS = 50;

export function qubitLevels({ levels = ["h", "g"] }: GateObjective): readonly Level[] {
  if (levels[0] === levels[1]) refuse(`A qubit needs two different levels, got ${levels[0]} twice.`);
  return levels;
}

function gateMatrix({ gate }: GateObjective, size: number): ComplexMatrix {
  if (gate === "CZ")
    return ComplexMatrix.from(size, size, (row, column) => (row !== column ? 0 : row === size - 1 ? -1 : 1));
  if (gate.length !== size || gate.some((row) => row?.length !== size))
    refuse(`The gate must be ${size} × ${size}, a row and a column for each state of the register's qubits.`);
  const matrix = ComplexMatrix.fromRows(gate);
  if (!(matrix.adjoint().multiply(matrix).add(ComplexMatrix.identity(size), -1).infinityNorm() < UNITARITY))
    refuse("The gate is not unitary.");
  return matrix;
}

export function gateScore(objective: GateObjective, qubits: number, basis: StateBasis): Score {
  checkLimit(qubits, MAX_QUBITS, "The number of atoms in a gate");
  const size = 2 ** qubits;
  const [gate, levels] = [gateMatrix(objective, size), qubitLevels(objective)];
  const states = Array.from({ length: size }, (_, state) => state);
  const indices = states.map((state) => {
    const letters = Array.from(state.toString(2).padStart(qubits, "0"), (bit) => levels[Number(bit)]).join(
      "",
    );
    return basis.indexOf(letters) ?? refuse(`The gate's input ${letters} is not among the atoms' states.`);
  });
  const entry = (state: FloatArray, row: number): Complex =>
    complex(state[2 * indices[row]], state[2 * indices[row] + 1]);
  const sum = (term: (state: number) => Complex): Complex => states.map(term).reduce(add);
  return {
    firstStates: indices.map((index) => [[index, 1, 0]]),
    evaluate(draws) {
      // tr(G†Z†U) = Σ_y z_y* t_y, with t_y = Σ_x G*_yx U_yx.
      const rows = draws.map((own) =>
        states.map((y) => sum((x) => multiply(conjugate(gate.get(y, x)), entry(own[x], y)))),
      );
      const phases = bestPhases(rows, qubits);
      const traces = rows.map((own) => sum((y) => multiply(conjugate(phases[y]), own[y])));
      const scale = 1 / (draws.length * size * (size + 1));
      const squared = ({ re, im }: Complex): number => re * re + im * im;
      const kept = draws
        .flat()
        .reduce((total, state) => states.reduce((own, y) => own + squared(entry(state, y)), total), 0);
      return {
        value: scale * traces.reduce((total, trace) => total + squared(trace), kept),
        costateOf(draw, x) {
          const costate = new Float64Array(2 * basis.size);
          for (const y of states) {
            const { re, im } = add(
              multiply(traces[draw], multiply(phases[y], gate.get(y, x))),
              entry(draws[draw][x], y),
            );
            costate.set([scale * re, scale * im], 2 * indices[y]);
          }
          return costate;
        },
      };
    },
  };
}

/** z_y for each state y. With the other qubits held, tr = A + z* B, which is largest where z has the phase of Σ A* B. */
function bestPhases(draws: readonly (readonly Complex[])[], qubits: number): Complex[] {
  const bits = Array.from({ length: qubits }, (_, qubit) => 1 << qubit);
  const overDraws = (term: (rows: readonly Complex[]) => Complex): Complex =>
    direction(draws.map(term).reduce(add));
  // The guess is turned a little, off the saddle that it is for a gate with no conditional phase.
  const own = bits.map((bit) =>
    multiply(
      polar(1, 0.5),
      overDraws((rows) => multiply(conjugate(rows[0]), rows[bit])),
    ),
  );
  const phaseOf = (state: number): Complex =>
    own.reduce((phase, z, qubit) => (state & bits[qubit] ? multiply(phase, z) : phase), complex(1));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [qubit, bit] of bits.entries()) {
      own[qubit] = overDraws((rows) => {
        const part = (side: number): Complex =>
          rows.reduce(
            (total, row, y) =>
              (y & bit) === side ? add(total, multiply(conjugate(phaseOf(y & ~bit)), row)) : total,
            complex(0),
          );
        return multiply(conjugate(part(0)), part(bit));
      });
    }
  }
  return draws[0].map((_, state) => phaseOf(state));
}
