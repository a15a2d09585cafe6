import type { Command } from "commander";
import { formatNumber } from "../../input/number-text.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { encodeSteps } from "../../solvers/encode.js";
import type { Encoding } from "../../solvers/encoding.js";
import { checkEncodeOptions } from "../../solvers/options.js";
import { PROBLEM_KINDS, type ProblemKind } from "../../solvers/statement.js";
import type { Context } from "../context.js";
import { addEncodingOptions, type EncodingFlags, readEncodingInput } from "../encoding-options.js";
import { checkOutput, type OutputFlags, writeJson } from "../files.js";
import { withProgress } from "../progress.js";
import { counted, printableLine } from "../text.js";
import { wholeNumber } from "../values.js";

interface Flags extends EncodingFlags, OutputFlags {
  readonly seed?: number;
}

export function define(command: Command, context: Context): void {
  addEncodingOptions(command, PROBLEM_KINDS)
    .option("--seed <n>", "of the layout (default: a fresh one)", wholeNumber(0))
    .option("-o, --output <file>", "save the JSON instead of printing it")
    .option("--json", "print the JSON, even with --output")
    .action(async (kind: ProblemKind, path: string, flags: Flags) => {
      await checkOutput(command, "output");
      const { statement, options } = await readEncodingInput(context, command, [kind, path], flags);
      const settings = checkEncodeOptions({ ...options, seed: flags.seed });
      const encoding = await withProgress(context, "Encoding", (progress) =>
        runStepsAsync(encodeSteps(statement, settings), progress),
      );
      context.note(summary(encoding));
      context.warn(encoding.warnings);
      await writeJson(context, flags.output, encoding);
      if (flags.json && (flags.output ?? "-") !== "-") context.printJson(encoding);
    });
}

function summary({
  atoms,
  problem,
  device,
  seed,
  method,
  isExact,
  isFaithful,
  blockadeRadiusUm,
  sequence,
}: Encoding): string {
  const [width, height] = (["x", "y"] as const).map((axis) => {
    const places = atoms.map((atom) => atom[axis]).sort((a, b) => a - b);
    return formatNumber(places[places.length - 1] - places[0], 3);
  });
  const roles = ["variable", "copy", "wire", "crossing"]
    .map((role) => [role, atoms.filter((atom) => atom.role === role).length] as const)
    .flatMap(([role, count]) => (count > 0 ? [`${count} ${role}`] : []));
  return [
    `${counted(problem.ids.length, "variable")} in ${counted(atoms.length, "atom")} on ${printableLine(device)}, seed ${seed}`,
    `Method: ${method}, ${isExact ? "exact" : "not exact"}, ${isFaithful ? "faithful" : "not faithful"}`,
    `Atoms by role: ${roles.join(", ")}`,
    `${width} × ${height} µm, blockade radius ${formatNumber(blockadeRadiusUm, 3)} µm, ${sequence.getDuration()} ns`,
  ].join("\n");
}
