import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { Drive } from "./drive.js";
import { Register } from "./register.js";

/** What the compiler reads of a `QuantumProgram`. */
export interface ProgramParts {
  readonly register: Register;
  readonly drive: Drive;
}

export function checkProgramParts(program: ProgramParts): void {
  const { register, drive } = program ?? {};
  if (!(register instanceof Register) || !(drive instanceof Drive)) {
    refuse(
      `A program needs a Register and then a Drive, both from "rydkit", got ${showValue(register)} and ${showValue(drive)}.`,
    );
  }
  const atoms = register.qubits;
  for (const { weights } of drive.parts.flatMap((part) => part.weightedDetunings)) {
    const atom = [...weights.keys()].find((id) => !atoms.has(id));
    if (atom === undefined) continue;
    const ids = register.qubitsIds.slice(0, 8).map(showValue).join(", ") + (atoms.size > 8 ? ", …" : "");
    refuse(`A weighted detuning names the atom ${showValue(atom)}, but the register has ${ids}.`, { atom });
  }
}
