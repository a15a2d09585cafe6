import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  instanceOf,
  list,
  listOr,
  number,
  oneOf,
  optional,
  wholeBetween,
  withDefault,
} from "../../input/rules.js";
import { polar } from "../../numerics/linear-algebra/complex.js";
import { checkArity } from "../quantum/arguments.js";
import { qeye, sigmax, sigmay, sigmaz } from "../quantum/operators.js";
import { checkOperator, Qobj } from "../quantum/qobj.js";
import { ket2dm } from "../quantum/states.js";
import * as gates from "./gates.js";

/** Each gate's matrix, and how many of its qubits are controls. A gate takes an `argValue` if its function does. */
const GATES = {
  X: [sigmax, 0],
  Y: [sigmay, 0],
  Z: [sigmaz, 0],
  H: [gates.snot, 0],
  SNOT: [gates.snot, 0],
  S: [() => gates.phasegate(Math.PI / 2), 0],
  T: [() => gates.phasegate(Math.PI / 4), 0],
  SQRTNOT: [gates.sqrtnot, 0],
  RX: [gates.rx, 0],
  RY: [gates.ry, 0],
  RZ: [gates.rz, 0],
  PHASEGATE: [gates.phasegate, 0],
  GLOBALPHASE: [(angle: number) => qeye(2).mul(polar(1, angle)), 0],
  CNOT: [gates.cnot, 1],
  CZ: [gates.csign, 1],
  CSIGN: [gates.csign, 1],
  CPHASE: [gates.cphase, 1],
  CRX: [(angle: number) => gates.controlledGate(gates.rx(angle)), 1],
  CRY: [(angle: number) => gates.controlledGate(gates.ry(angle)), 1],
  CRZ: [(angle: number) => gates.controlledGate(gates.rz(angle)), 1],
  SWAP: [gates.swap, 0],
  ISWAP: [gates.iswap, 0],
  SQRTSWAP: [gates.sqrtswap, 0],
  SQRTISWAP: [gates.sqrtiswap, 0],
  SWAPalpha: [gates.swapalpha, 0],
  BERKELEY: [gates.berkeley, 0],
  FREDKIN: [gates.fredkin, 1],
  TOFFOLI: [gates.toffoli, 2],
} satisfies Record<GateName, [(argValue: number) => Qobj, number]>;

/** QuTiP's names. */
export type GateName =
  | "X"
  | "Y"
  | "Z"
  | "H"
  | "SNOT"
  | "S"
  | "T"
  | "SQRTNOT"
  | "RX"
  | "RY"
  | "RZ"
  | "PHASEGATE"
  | "GLOBALPHASE"
  | "CNOT"
  | "CZ"
  | "CSIGN"
  | "CPHASE"
  | "CRX"
  | "CRY"
  | "CRZ"
  | "SWAP"
  | "ISWAP"
  | "SQRTSWAP"
  | "SQRTISWAP"
  | "SWAPalpha"
  | "BERKELEY"
  | "FREDKIN"
  | "TOFFOLI";

export interface GateOptions {
  /** The qubits that it acts on, from 0. Only a global phase needs none. */
  readonly targets?: number | readonly number[];
  /** The qubits that must be 1. Any gate may have more than its name implies. */
  readonly controls?: number | readonly number[];
  /** The angle in rad, or the power of `SWAPalpha`. */
  readonly argValue?: number;
}

/** A list of gates on qubits, of which qubit 0 is the top digit. */
export class QubitCircuit {
  readonly qubitCount: number;
  readonly #steps: { readonly matrix: Qobj; readonly qubits: readonly number[] }[] = [];

  constructor(qubitCount: number) {
    checkArity("new QubitCircuit", arguments, 1);
    this.qubitCount = gates.qubitSizes(qubitCount).length;
  }

  /** Appends a gate, given by its name or as a unitary on its targets. Returns this circuit. */
  addGate(gate: GateName | Qobj, options: GateOptions): this {
    checkArity("QubitCircuit.addGate", arguments, 2);
    const qubit = wholeBetween(0, this.qubitCount - 1);
    const qubits = withDefault(listOr(list(qubit), qubit), []);
    const checked = checkOptions(
      { targets: qubits, controls: qubits, argValue: optional(number()) },
      options,
      "addGate options",
    );
    const [targets, controls] = [[checked.targets].flat(), [checked.controls].flat()];
    const [build, ownControls] =
      gate instanceof Qobj
        ? [() => checkOperator(gate, "A gate"), 0]
        : GATES[checkValue(oneOf(...(Object.keys(GATES) as GateName[])), gate, "gate name")];
    const name = gate instanceof Qobj ? "The gate" : gate;
    if (build.length > 0 !== (checked.argValue !== undefined))
      refuse(`${name} ${build.length > 0 ? "needs an" : "takes no"} argValue.`);
    let matrix = build(checked.argValue as number);
    if (gate === "GLOBALPHASE" && targets.length === 0)
      targets.push([...Array(this.qubitCount).keys()].find((spare) => !controls.includes(spare)) ?? 0);
    const needed = matrix.dims[0].length - ownControls;
    if (matrix.dims[0].some((size) => size !== 2))
      refuse(`A gate's dims must list qubits, as in [[2, 2], [2, 2]]; got [${matrix.dims[0].join(", ")}].`);
    if (targets.length !== needed || controls.length < ownControls)
      refuse(
        `${name} needs ${needed} of targets and ${ownControls} or more of controls, got ${targets.length} and ${controls.length}.`,
      );
    if (new Set([...controls, ...targets]).size < controls.length + targets.length)
      refuse(`${name} names a qubit twice.`);
    if (!matrix.mul(matrix.dag()).equals(qeye(matrix.dims[0]), 1e-6)) refuse(`${name} is not unitary.`);
    for (let extra = controls.length - ownControls; extra > 0; extra--) matrix = gates.controlledGate(matrix);
    this.#steps.push({ matrix, qubits: [...controls, ...targets] });
    return this;
  }

  /** Appends another circuit, whose qubit 0 is qubit `start` here (default 0). Returns this circuit. */
  addCircuit(circuit: QubitCircuit, start = 0): this {
    checkArity("QubitCircuit.addCircuit", arguments, 2);
    const room =
      this.qubitCount - checkValue(instanceOf(QubitCircuit, "a QubitCircuit"), circuit, "circuit").qubitCount;
    if (!(Number.isInteger(start) && start >= 0 && start <= room))
      refuse(
        `A circuit of ${circuit.qubitCount} qubits does not fit from qubit ${start} of ${this.qubitCount}.`,
      );
    for (const { matrix, qubits } of [...circuit.#steps])
      this.#steps.push({ matrix, qubits: qubits.map((qubit) => qubit + start) });
    return this;
  }

  /** Each gate as an operator on all qubits, in the order in which they act. */
  propagators(): Qobj[] {
    checkArity("QubitCircuit.propagators", arguments, 0);
    return this.#steps.map(({ matrix, qubits }) => gates.expandOperator(matrix, this.qubitCount, qubits));
  }

  /** The product of the gates. */
  computeUnitary(): Qobj {
    checkArity("QubitCircuit.computeUnitary", arguments, 0);
    return this.#applyTo(qeye(gates.qubitSizes(this.qubitCount)));
  }

  /** The ket or the density matrix after the gates. */
  run(state: Qobj): Qobj {
    checkArity("QubitCircuit.run", arguments, 1);
    if (state?.type === "ket") return this.#applyTo(state);
    return this.#applyTo(this.#applyTo(ket2dm(state)).dag()).dag();
  }

  #applyTo(start: Qobj): Qobj {
    return this.#steps.reduce(
      (result, { matrix, qubits }) => gates.expandOperator(matrix, this.qubitCount, qubits).mul(result),
      start,
    );
  }
}
