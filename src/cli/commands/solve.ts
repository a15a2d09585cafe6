import type { Command } from "commander";
import { estimateEngines } from "../../emulators/emulate.js";
import type { EmulationOptions } from "../../emulators/options.js";
import type { Backend } from "../../execution/backend.js";
import { formatNumber } from "../../input/number-text.js";
import { freshSeed } from "../../input/options.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { color, uncolored } from "../../solvers/coloring.js";
import { MAX_PIECES } from "../../solvers/decompose.js";
import { checkSolveOptions } from "../../solvers/options.js";
import { type Plan, planSolve, solve } from "../../solvers/solve.js";
import { PROBLEM_KINDS, type ProblemKind } from "../../solvers/statement.js";
import { addBackendOptions, type BackendFlags, openBackend } from "../backend-options.js";
import type { Context } from "../context.js";
import { readEmulationOptions } from "../emulation-options.js";
import { addEncodingOptions, type EncodingFlags, readEncodingInput } from "../encoding-options.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { withProgress } from "../progress.js";
import { qpuDevice } from "../remote-options.js";
import { addReportOption, type ReportFlags, runConditions, writeReport } from "../report-option.js";
import { formatColoring, formatSolution } from "../solution-text.js";
import { formatTable } from "../table.js";
import { refuseStray } from "../usage.js";

interface Flags extends EncodingFlags, BackendFlags, OutputFlags, ReportFlags {
  readonly estimate?: boolean;
  readonly decompose?: boolean;
  readonly allowUnfaithful?: boolean;
}

export function define(command: Command, context: Context): void {
  addEncodingOptions(command, [...PROBLEM_KINDS, "coloring"])
    .option("--no-reduce", "never apply the reductions (default: only to what does not fit)")
    .option("--decompose", "solve what does not fit piece by piece (default, but not with --qpu)")
    .option("--no-decompose", "refuse what does not fit");
  addBackendOptions(command).option(
    "--estimate",
    "print each register's size and the cost of emulating it, and run nothing",
  );
  addOutputOptions(addReportOption(command), "solution").action(
    async (kind: ProblemKind | "coloring", path: string, flags: Flags) => {
      const isColoring = kind === "coloring";
      if (isColoring) refuseStray(command, ["report"], "is not for a colouring");
      const { statement, options } = await readEncodingInput(
        context,
        command,
        [isColoring ? "mis" : kind, path],
        flags,
      );
      const device = options.device ?? (await qpuDevice(context, flags));
      const { seed = freshSeed(), ...rest } = await readEmulationOptions(context, flags);
      const emulation = { ...rest, seed };
      const { decompose, allowUnfaithful } = flags;
      const settings = checkSolveOptions({ ...options, device, seed, decompose, allowUnfaithful }, "solve");
      const job = { ...settings, isHardware: flags.qpu !== undefined };
      if (flags.estimate) {
        const first = isColoring ? uncolored(statement) : statement;
        const plan = await withProgress(context, "Encoding", (progress) =>
          runStepsAsync(planSolve(first, job), progress),
        );
        return writeEstimate(context, flags, plan, emulation);
      }
      const backend = await keyedByRun(context, flags, emulation);
      if (isColoring) {
        const coloring = await withProgress(context, "Solving", (progress) =>
          color(statement, { ...job, backend, ...progress }),
        );
        context.warn(coloring.warnings);
        return writeResult(context, flags, coloring, () => formatColoring(coloring));
      }
      const solution = await withProgress(context, "Solving", (progress) =>
        solve(statement, { ...job, backend, ...progress }),
      );
      context.warn(solution.warnings);
      await writeResult(context, flags, solution, () => formatSolution(solution));
      await writeReport(flags, ({ solutionReport }) =>
        solutionReport(solution, runConditions(path, flags, emulation)),
      );
    },
  );
}

/** A key names one job, so the later runs of pieces and colours get it with their number. */
async function keyedByRun(
  context: Context,
  flags: Flags,
  options: EmulationOptions,
): Promise<Pick<Backend, "run">> {
  const first = await openBackend(context, flags, options);
  const { key } = flags;
  if (key === undefined) return first;
  let runs = 0;
  return {
    async run(programs, runOptions) {
      const backend =
        ++runs === 1
          ? first
          : await openBackend(context, { ...flags, key: `${key.slice(0, 58)}-${runs}` }, options);
      return backend.run(programs, runOptions);
    },
  };
}

/** The document's `engines` are those of the largest register. */
function writeEstimate(context: Context, flags: Flags, plan: Plan, options: EmulationOptions): Promise<void> {
  const isWhole = "registers" in plan;
  const registers = (isWhole ? plan.registers : [])
    .map(({ atoms, method, flaw, program }) => {
      return {
        atoms: atoms.length,
        method,
        isFaithful: !flaw,
        engines: estimateEngines(program.compiledSequence, options),
      };
    })
    .sort((a, b) => b.atoms - a.atoms);
  const pieces = isWhole ? undefined : { maxAtoms: plan.pieceAtoms, maxCount: MAX_PIECES };
  if (isWhole) context.warn(plan.warnings);
  const document = {
    format: "rydkit/estimate",
    version: 1,
    engines: registers[0]?.engines ?? [],
    registers,
    pieces,
  };
  return writeResult(context, flags, document, () => {
    if (pieces)
      return `The problem does not fit whole. It would take up to ${pieces.maxCount} runs of at most ${pieces.maxAtoms} atoms.`;
    if (registers.length === 0) return "Every variable is settled without atoms, so nothing would run.";
    const rows = registers.map(({ atoms, method, engines }) => {
      const chosen = engines.find(({ isChosen }) => isChosen);
      if (!chosen || "refusal" in chosen) return [method, atoms, "none can run it"];
      const figures = [chosen.memoryBytes / 2 ** 20, chosen.seconds, chosen.cutError];
      return [method, atoms, chosen.engine, ...figures.map((figure) => formatNumber(figure, 2))];
    });
    return formatTable(
      ["register", "atoms", "engine", "memory (MiB)", "rough time (s)", "error of the cut"],
      rows,
    );
  });
}
