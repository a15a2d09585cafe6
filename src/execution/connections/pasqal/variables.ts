import type { BuildValues } from "../../../sequence/file/sequence-file.js";
import { showNames } from "../../../sequence/refusals.js";
import type { Sequence } from "../../../sequence/sequence.js";

/** A job's sequence as Pulser builds it: spare variables are ignored, and whole ones lose their fraction. */
export function buildAsPulser(
  source: Sequence,
  variables: BuildValues,
): { sequence: Sequence; warnings: string[] } {
  const declared = source.declaredVariables;
  const isKnown = (name: string): boolean =>
    declared.has(name) || (name === "qubits" && source.isRegisterMappable());
  const spare = Object.keys(variables).filter((name) => !isKnown(name));
  const cut = new Set<string>();
  const whole = (name: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((entry) => whole(name, entry));
    if (typeof value !== "number" || Number.isInteger(value)) return value;
    cut.add(name);
    return Math.trunc(value);
  };
  const values = Object.entries(variables)
    .filter(([name]) => isKnown(name))
    .map(([name, value]) => [name, declared.get(name)?.dtype === "int" ? whole(name, value) : value]);
  const isOpen = source.isParametrized() || source.isRegisterMappable();
  return {
    sequence: isOpen ? source.build(Object.fromEntries(values)) : source,
    warnings: [
      ...(spare.length > 0 ? [`The sequence has no variables ${showNames(spare)}; they are ignored.`] : []),
      ...(cut.size > 0 ? [`The whole-number variables ${showNames(cut)} lost their fractions.`] : []),
    ],
  };
}
