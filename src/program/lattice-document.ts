import { refuse } from "../input/refuse.js";
import type { FileScope } from "./file-scope.js";
import type { LatticeDocument } from "./program-schema.js";
import { Register } from "./register.js";

/** The register that a program file's shorthand stands for. */
export function latticeFromDocument(document: LatticeDocument, scope: FileScope): Register {
  const spacing = scope.number(document.spacing ?? 1, "register.spacing");
  const size = (value: number | string, name: string): number => scope.number(value, `register.${name}`);
  return scope.at("register", () => {
    if ("atoms" in document)
      return without(document.vacancies, Register[document.kind](size(document.atoms, "atoms"), { spacing }));
    const [rows, columns] = [size(document.rows, "rows"), size(document.columns, "columns")];
    const full =
      document.kind === "square"
        ? Register.rectangular(rows, columns, { rowSpacing: spacing, colSpacing: spacing })
        : Register[document.kind](rows, columns, { spacing });
    return without(document.vacancies, full);
  });
}

/** The other atoms keep their ids and their places. */
function without(vacancies: readonly number[] | undefined, register: Register): Register {
  if (!vacancies) return register;
  const sites = new Map([...register.qubits.values()].entries());
  for (const site of new Set(vacancies)) {
    if (!sites.delete(site))
      refuse(`The vacancy ${site} is no site: they run from 0 to ${register.nQubits - 1}.`);
  }
  return new Register(sites);
}
