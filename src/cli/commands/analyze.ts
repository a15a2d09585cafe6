import { type Command, InvalidArgumentError, Option } from "commander";
import { FIGURE_NAMES } from "../../analysis/figures.js";
import { analyze, evolutionKernel, type FigureName, type Positions, Shots } from "../../analysis/index.js";
import { RydkitError } from "../../errors.js";
import { parseDocument } from "../../input/document.js";
import { evaluateFormula } from "../../input/formula.js";
import { refuse } from "../../input/refuse.js";
import { programFromDocument } from "../../program/program-file.js";
import type { Context } from "../context.js";
import { formatFigures, formatMatrix } from "../figures-text.js";
import { kindOf } from "../file-kind.js";
import { addOutputOptions, type OutputFlags, readInput, writeResult } from "../files.js";
import { type FileRun, parseRuns, RESULTS_FILES } from "../results-input.js";
import { readSequenceDocument } from "../sequence-input.js";
import { counted, printableLine } from "../text.js";
import { fraction, listOf, numberWhere, oneOf, positiveNumber, wholeNumber } from "../values.js";

interface Flags extends OutputFlags {
  readonly figures?: FigureName[];
  readonly register?: string;
  readonly chain?: boolean;
  readonly neighbourRadius?: number;
  readonly wavevector?: number[][];
  readonly merge?: boolean;
  readonly maxEmptySites?: number;
  readonly keep?: string;
  readonly blockaded?: boolean;
  readonly falsePos?: number[];
  readonly falseNeg?: number[];
  readonly kernel?: number | true;
}

interface Run {
  readonly name: string;
  readonly values?: FileRun["values"];
  readonly shots: Shots;
}

export function define(command: Command, context: Context): void {
  command
    .argument("<file...>", `${RESULTS_FILES}; "-" is standard input`)
    .option(
      "--figures <list>",
      `any of ${FIGURE_NAMES.join(", ")} (default: all that apply)`,
      listOf(oneOf(FIGURE_NAMES)),
    )
    .option("--register <file>", "the program or the sequence that ran, for the atoms' positions")
    .addOption(new Option("--chain", "the atoms lie in a row, in a bitstring's order").conflicts("register"))
    .option(
      "--neighbour-radius <ratio>",
      "atoms within this many times the smallest distance are neighbours (default: 1.05)",
      numberWhere("a number from 1", (value) => value >= 1),
    )
    .option("--wavevector <kx,ky>", "for the structure factor, such as pi,pi; repeat for more", addWavevector)
    .option("--merge", "pool all the runs")
    .option(
      "--max-empty-sites <count>",
      "keep shots that began with up to so many empty sites",
      wholeNumber(0),
    )
    .option("--keep <pattern>", "keep the shots that match, such as 1xx0, where x is any bit", pattern)
    .option("--blockaded", "keep the shots in which no two neighbours are excited")
    .option(
      "--false-pos <chance>",
      "correct for 0 read as 1: one chance, or one for each atom",
      listOf(fraction),
    )
    .option("--false-neg <chance>", "correct for 1 read as 0, likewise", listOf(fraction))
    .addOption(
      new Option("--kernel [mu]", "give the evolution kernel between the runs instead (default mu: 1)")
        .argParser(positiveNumber)
        .conflicts(["merge", "figures", "wavevector"]),
    );
  command.addOption(new Option("--csv", "print the figures as CSV").conflicts("json"));
  addOutputOptions(command, "figures").action(async (paths: string[], flags: Flags) => {
    const isPlaced = flags.chain || flags.register !== undefined;
    const lattice = ["order", "domain-walls", "structure-factor"];
    const needsPlaces = flags.blockaded || flags.wavevector || flags.neighbourRadius;
    if (!isPlaced && (needsPlaces || flags.figures?.some((name) => lattice.includes(name))))
      command.error("error: that needs the atoms' positions, from '--register' or '--chain'");
    const read = await readRuns(context, paths, flags);
    const pooled = flags.merge
      ? [{ name: "merged", shots: Shots.merge(read.map(({ shots }) => shots)) }]
      : read;
    const runs = pooled.map(
      (run): Run => ({ ...run, shots: naming(run.name, () => refined(run.shots, flags)) }),
    );
    context.warn([...new Set(runs.flatMap(({ shots }) => shots.warnings))]);
    if (flags.kernel) return writeKernel(context, flags, runs);
    await writeFigures(context, flags, runs);
    if (!isPlaced && !flags.figures)
      context.note("Add --register FILE or --chain for the order, domain walls and the structure factor.");
  });
}

async function readRuns(context: Context, paths: readonly string[], flags: Flags): Promise<Run[]> {
  const { maxEmptySites, neighbourRadius } = flags;
  const places = flags.register === undefined ? undefined : await readPlaces(context, flags.register);
  const runs: Run[] = [];
  for (const path of paths) {
    for (const { results, position, values } of await readInput(
      context,
      path,
      ["results", "runs"],
      parseRuns,
    )) {
      const name = position ? `${path}#${position}` : path;
      if (!results || (position && results.shots === 0 && !results.orderedShots)) {
        context.warn([`${name} has no shots, and is left out.`]);
        continue;
      }
      // Bare counts and Braket's shots only number their atoms, so those take the register's order.
      const isNumbered =
        ["unknown", "Braket"].includes(results.engine.name) && results.atoms.every((id) => /^\d+$/.test(id));
      const positions: Positions | undefined = flags.chain
        ? "chain"
        : places && (isNumbered ? [...places.values()] : places);
      const shots = naming(name, () => Shots.from(results, { maxEmptySites, positions, neighbourRadius }));
      runs.push({ name, values, shots });
    }
  }
  return runs.length > 0 ? runs : refuse("No run has any shots.");
}

function readPlaces(context: Context, path: string): Promise<Map<string, readonly number[]>> {
  return readInput(context, path, ["program", "Pulser sequence", "Braket program"], async (bytes) => {
    const document = parseDocument(bytes, "file");
    if (kindOf(document) === "program") return programFromDocument(document).register.qubits;
    return (await readSequenceDocument(document)).getRegister().qubits;
  });
}

function refined(shots: Shots, { keep, blockaded, falsePos, falseNeg }: Flags): Shots {
  const { atoms, bonds } = shots;
  if (keep !== undefined && keep.length !== atoms.length)
    refuse(`The pattern has ${keep.length} characters, and a bitstring ${atoms.length}.`);
  const wanted = Array.from(keep ?? "");
  const kept = shots.postSelect(
    (bits) =>
      wanted.every((bit, atom) => bit === "x" || bit === bits[atom]) &&
      !(blockaded && bonds.some(([i, j]) => bits[i] === "1" && bits[j] === "1")),
  );
  if (!falsePos && !falseNeg) return kept;
  const [pFalsePos, pFalseNeg] = [falsePos, falseNeg].map((list) => (list?.length === 1 ? list[0] : list));
  return kept.correctReadout({ pFalsePos, pFalseNeg });
}

function writeFigures(context: Context, flags: Flags, runs: readonly Run[]): Promise<void> {
  const options = { figures: flags.figures, wavevectors: flags.wavevector };
  const entries = runs.map(({ name, values, shots }) => ({
    name,
    variables: values,
    atoms: shots.atoms,
    shots: shots.total,
    figures: naming(name, () => analyze(shots, options)),
    warnings: shots.warnings,
  }));
  const text = (): string =>
    entries
      .map(({ name, variables = {}, atoms, shots, figures }) => {
        const values = Object.entries(variables).map(([variable, value]) => `${variable} = ${value}`);
        const facts = [...values, counted(atoms.length, "atom"), counted(shots, "shot")].join(", ");
        return `${printableLine(`${name}: ${facts}`)}\n\n${formatFigures(figures)}`;
      })
      .join("\n\n");
  const rows = (): object[] =>
    entries.flatMap(({ name, variables = {}, shots, figures }) => {
      // With a prefix, no variable can take another column's name.
      const values = Object.entries(variables).map(([variable, value]) => [`var_${variable}`, value]);
      const run = { run: name, ...Object.fromEntries(values), shots };
      return figures.map((figure) => ({ ...run, ...figure }));
    });
  return writeResult(context, flags, { format: "rydkit/figures", version: 1, runs: entries }, text, rows);
}

function writeKernel(context: Context, flags: Flags, runs: readonly Run[]): Promise<void> {
  const mu = flags.kernel === true ? 1 : flags.kernel;
  const { values, errors } = evolutionKernel(
    runs.map(({ shots }) => shots),
    { mu },
  );
  const names = runs.map(({ name }) => name);
  const rows = names.flatMap((run, i) =>
    names.map((otherRun, j) => ({ run, otherRun, value: values[i][j], error: errors[i][j] })),
  );
  const document = { format: "rydkit/kernel", version: 1, mu, runs: names, values, errors };
  return writeResult(
    context,
    flags,
    document,
    () => formatMatrix("Evolution kernel", names, rows),
    () => rows,
  );
}

function naming<Value>(name: string, make: () => Value): Value {
  try {
    return make();
  } catch (error) {
    if (error instanceof RydkitError) error.message = `${name}: ${error.message}`;
    throw error;
  }
}

function addWavevector(text: string, previous: number[][] = []): number[][] {
  try {
    return [...previous, text.split(",").map((part) => evaluateFormula(part))];
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

function pattern(text: string): string {
  if (/^[01x]+$/i.test(text)) return text.toLowerCase();
  throw new InvalidArgumentError("Expected a 0, a 1 or an x for each atom.");
}
