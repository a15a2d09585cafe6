import type { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import { checkValue } from "../input/options.js";
import { oneOf } from "../input/rules.js";
import { runStepsAsync, type Steps } from "../numerics/steps.js";
import type { EncodedAtom, Encoding } from "./encoding.js";
import { stateProblem } from "./inputs.js";
import { checkEncodeOptions, type EncodeOptions, type EncodeSettings } from "./options.js";
import { reduce } from "./reductions.js";
import { type Prepared, prepareRegisters } from "./registers.js";
import { PROBLEM_KINDS, type Statement } from "./statement.js";

/**
 * Turns a problem into one register and a sweep that the device accepts, and runs nothing. It takes what the
 * solvers take: a graph for "mis" and "max-cut", and a matrix or a graph for "qubo". `decode` is the way back.
 */
export async function encode(
  kind: "mis" | "qubo" | "max-cut",
  data: DataGraph | MatrixLike,
  options: EncodeOptions = {},
): Promise<Encoding> {
  checkValue(oneOf(...PROBLEM_KINDS), kind, "kind of problem");
  const settings = checkEncodeOptions(options);
  return runStepsAsync(encodeSteps(stateProblem(kind, data, settings.labels, "encode"), settings), settings);
}

export function* encodeSteps(
  { terms, problem, coords, warnings }: Statement,
  settings: EncodeSettings,
): Steps<Encoding> {
  const { kernel, eliminations } = settings.reduce
    ? yield* reduce(problem)
    : { kernel: problem, eliminations: [] };
  const prepared = yield* prepareRegisters(kernel, { ...settings, coords, isWhole: true }, eliminations);
  const [register] = prepared.registers;
  const { settled, readouts } = prepared.wayBack;
  const isSolved = eliminations.length === terms.ids.length;
  const fields = {
    format: "rydkit/encoding",
    version: 1,
    isExact: register.isExact,
    isFaithful: prepared.flaws.length === 0,
    method: register.method,
    device: prepared.device.name,
    seed: settings.seed,
    tailError: register.isExact ? register.tailError : null,
    ...placed(register),
    warnings: [
      ...warnings,
      ...prepared.warnings,
      ...(isSolved ? ["The reductions settled every variable, so the one atom decides nothing."] : []),
    ],
    problem: terms,
    decoding: { settled: settled.join(""), readouts: readouts[0], eliminations },
  } as const;
  const sequence = register.program.compiledSequence;
  return { ...fields, sequence, toJSON: () => ({ ...fields, sequence: sequence.toJSON() }) };
}

/** The atoms where the sequence has them. */
export function placed({ atoms, program, radius, scaleUm }: Prepared): {
  blockadeRadiusUm: number;
  atoms: EncodedAtom[];
} {
  const { positions } = program.compiledSequence.getRegister();
  return {
    blockadeRadiusUm: radius * scaleUm,
    atoms: atoms.map(({ id, weight, role }, a) => ({
      id,
      x: positions[a][0],
      y: positions[a][1],
      weight,
      role,
    })),
  };
}
