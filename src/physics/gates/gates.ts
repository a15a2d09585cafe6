import { checkOptions, checkValue } from "../../input/options.js";
import { number, oneOf, withDefault } from "../../input/rules.js";
import { complex, polar, type Scalar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { checkArity, checkDenseSize, checkInteger } from "../quantum/arguments.js";
import { qeye, sigmax, sigmay, sigmaz, subsystemSizes, tensor } from "../quantum/operators.js";
import { checkOperator, Qobj, squareOperator } from "../quantum/qobj.js";
import { fockDm } from "../quantum/states.js";
import { checkSubsystems } from "../quantum/subsystems.js";

const MAX_QUBITS = 24;

const checkAngle = (angle: number): number => checkValue(number(), angle, "angle");

export function qubitSizes(count: number): number[] {
  return Array<number>(checkInteger(count, 1, MAX_QUBITS, "The number of qubits")).fill(2);
}

/** exp(−i angle P/2), for P² = 1. */
function pauliRotation(pauli: Qobj, angle: number): Qobj {
  return pauli.mul(complex(0, -Math.sin(checkAngle(angle) / 2))).add(Math.cos(angle / 2));
}

/** Keeps |00⟩ and |11⟩. Each of |01⟩ and |10⟩ stays, or moves to the other, with these amplitudes. */
function exchange(stay: Scalar, move: Scalar): Qobj {
  const rows = [
    [1, 0, 0, 0],
    [0, stay, move, 0],
    [0, move, stay, 0],
    [0, 0, 0, 1],
  ];
  return squareOperator(ComplexMatrix.fromRows(rows), [2, 2]);
}

/** exp(−i angle σx/2) */
export function rx(angle: number): Qobj {
  checkArity("rx", arguments, 1);
  return pauliRotation(sigmax(), angle);
}

/** exp(−i angle σy/2) */
export function ry(angle: number): Qobj {
  checkArity("ry", arguments, 1);
  return pauliRotation(sigmay(), angle);
}

/** exp(−i angle σz/2) */
export function rz(angle: number): Qobj {
  checkArity("rz", arguments, 1);
  return pauliRotation(sigmaz(), angle);
}

/** Hadamard's gate, (σx + σz)/√2. */
export function snot(): Qobj {
  checkArity("snot", arguments, 0);
  return sigmax().add(sigmaz()).mul(Math.SQRT1_2);
}

/** The root of σx. */
export function sqrtnot(): Qobj {
  checkArity("sqrtnot", arguments, 0);
  return sigmax().mul(complex(0.5, -0.5)).add(complex(0.5, 0.5));
}

/** Multiplies |1⟩ by e^(i angle). */
export function phasegate(angle: number): Qobj {
  checkArity("phasegate", arguments, 1);
  return new Qobj([
    [1, 0],
    [0, polar(1, checkAngle(angle))],
  ]);
}

/** Applies a gate if a further qubit, which comes first, has the `controlValue` (default 1). */
export function controlledGate(gate: Qobj, options: { readonly controlValue?: 0 | 1 } = {}): Qobj {
  checkArity("controlledGate", arguments, 2);
  const { controlValue } = checkOptions(
    { controlValue: withDefault(oneOf(0, 1), 1) },
    options,
    "controlledGate options",
  );
  const idle = qeye(checkOperator(gate, "The gate").dims[0]);
  return tensor(fockDm(2, controlValue), gate).add(tensor(fockDm(2, 1 - controlValue), idle));
}

/** Flips the second qubit if the first is 1. */
export function cnot(): Qobj {
  checkArity("cnot", arguments, 0);
  return controlledGate(sigmax());
}

/** The controlled Z: multiplies |11⟩ by −1. */
export function csign(): Qobj {
  checkArity("csign", arguments, 0);
  return controlledGate(sigmaz());
}

/** Multiplies |11⟩ by e^(i angle). */
export function cphase(angle: number): Qobj {
  checkArity("cphase", arguments, 1);
  return controlledGate(phasegate(angle));
}

/** Exchanges two qubits. */
export function swap(): Qobj {
  checkArity("swap", arguments, 0);
  return exchange(0, 1);
}

/** Exchanges |01⟩ and |10⟩, times i. */
export function iswap(): Qobj {
  checkArity("iswap", arguments, 0);
  return exchange(0, complex(0, 1));
}

/** The root of `swap`. */
export function sqrtswap(): Qobj {
  checkArity("sqrtswap", arguments, 0);
  return exchange(complex(0.5, 0.5), complex(0.5, -0.5));
}

/** The root of `iswap`. */
export function sqrtiswap(): Qobj {
  checkArity("sqrtiswap", arguments, 0);
  return exchange(Math.SQRT1_2, complex(0, Math.SQRT1_2));
}

/** `swap` to the power `alpha`. */
export function swapalpha(alpha: number): Qobj {
  checkArity("swapalpha", arguments, 1);
  const { re, im } = polar(0.5, Math.PI * checkValue(number(), alpha, "power"));
  return exchange(complex(0.5 + re, im), complex(0.5 - re, -im));
}

/** exp(iπ(2 σx⊗σx + σy⊗σy)/8) */
export function berkeley(): Qobj {
  checkArity("berkeley", arguments, 0);
  return pauliRotation(tensor(sigmax(), sigmax()), -Math.PI / 2).mul(
    pauliRotation(tensor(sigmay(), sigmay()), -Math.PI / 4),
  );
}

/** Flips the third qubit if the first two are 1. */
export function toffoli(): Qobj {
  checkArity("toffoli", arguments, 0);
  return controlledGate(cnot());
}

/** Exchanges the last two qubits if the first is 1. */
export function fredkin(): Qobj {
  checkArity("fredkin", arguments, 0);
  return controlledGate(swap());
}

/** Hadamard's gate on each of the qubits. */
export function hadamardTransform(qubits: number): Qobj {
  checkArity("hadamardTransform", arguments, 1);
  return tensor(qubitSizes(qubits).map(() => snot()));
}

/** The quantum Fourier transform: entry (j, k) is e^(2πi jk/N)/√N, for N = 2^qubits. */
export function qft(qubits: number): Qobj {
  checkArity("qft", arguments, 1);
  const [sizes, size] = [qubitSizes(qubits), 2 ** qubits];
  checkDenseSize(size, size);
  return squareOperator(
    ComplexMatrix.from(size, size, (j, k) => polar(size ** -0.5, (2 * Math.PI * ((j * k) % size)) / size)),
    sizes,
  );
}

/**
 * An operator on the `targets`, in that order, and the identity on the other subsystems. `subsystems` is a
 * number of qubits, or a list of sizes.
 */
export function expandOperator(
  operator: Qobj,
  subsystems: number | readonly number[],
  targets: number | readonly number[],
): Qobj {
  checkArity("expandOperator", arguments, 3);
  const sizes = typeof subsystems === "number" ? qubitSizes(subsystems) : subsystemSizes(subsystems);
  const chosen = [targets].flat();
  checkSubsystems(chosen, sizes.length);
  checkOperator(
    operator,
    `An operator on the subsystems [${chosen.join(", ")}]`,
    chosen.map((target) => sizes[target]),
  );
  const others = [...sizes.keys()].filter((subsystem) => !chosen.includes(subsystem));
  const order = [...chosen, ...others];
  const whole =
    others.length > 0 ? tensor(operator, qeye(others.map((subsystem) => sizes[subsystem]))) : operator;
  return whole.permute(sizes.map((_, subsystem) => order.indexOf(subsystem)));
}
