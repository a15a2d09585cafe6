import type { Command } from "commander";
import { Option } from "commander";
import type { ShotObjective } from "../../control/objective.js";
import { optimizeFromShots, type ShotOptimization } from "../../control/optimize/from-shots.js";
import { MAX_ITERATIONS, type Optimization, optimize } from "../../control/optimize/optimize.js";
import { formatNumber } from "../../input/number-text.js";
import { openBackend } from "../backend-options.js";
import type { Context } from "../context.js";
import { addEmulationOptions, type EmulationFlags, readEmulationOptions } from "../emulation-options.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { withProgress } from "../progress.js";
import { addTargetOptions, qpuDevice, type TargetFlags } from "../remote-options.js";
import { addSequenceOptions, type SequenceFlags } from "../sequence-input.js";
import { formatTable } from "../table.js";
import { addBound, OBJECTIVE_FORMS, readObjective, readTunable } from "../tunable-input.js";
import { refuseStray } from "../usage.js";
import { durationRatio, numberWhere, wholeNumber } from "../values.js";

interface Flags extends SequenceFlags, EmulationFlags, TargetFlags, OutputFlags {
  readonly maximize?: string;
  readonly minimize?: string;
  readonly bound?: Record<string, [number, number]>;
  readonly quantile?: number;
  readonly iterations?: number;
  readonly target?: number;
  readonly draws?: number;
  readonly shotBudget?: number;
}

const STOPS = {
  target: "The target was reached",
  converged: "The search converged",
  "max-iterations": "The iterations are used up",
  budget: "The shots are used up",
  cancelled: "The search was stopped",
  failed: "A job failed",
};

export function define(command: Command, context: Context): void {
  addSequenceOptions(command)
    .option("--maximize <objective>", OBJECTIVE_FORMS)
    .addOption(new Option("--minimize <objective>", "in the same forms").conflicts("maximize"))
    .option("--bound <name=low:high>", "keep a variable in a range; repeat for more", addBound)
    .option(
      "--quantile <share>",
      "for a problem's cost: take the mean of this best share of the shots",
      durationRatio,
    )
    .option(
      "--iterations <n>",
      "the most steps; 0 gives the value and the gradient (default: 100)",
      wholeNumber(0, MAX_ITERATIONS),
    )
    .option("--target <value>", "stop at a value this good", numberWhere("a number", Number.isFinite))
    .option("--draws <n>", "with shot-to-shot noise: how many draws to average (default: 8)", wholeNumber(1))
    .option(
      "--shot-budget <n>",
      "tune from shots alone, here or remotely, and take at most this many",
      wholeNumber(1),
    );
  addOutputOptions(addTargetOptions(addEmulationOptions(command)), "outcome").action(
    async (path: string, flags: Flags) => {
      const { shotBudget, iterations, target, draws } = flags;
      const aim =
        flags.maximize ??
        flags.minimize ??
        command.error("error: give '--maximize <objective>' or '--minimize <objective>'");
      refuseStray(command, ["observe", "at", "config"], "is not for optimize");
      if (shotBudget)
        refuseStray(command, ["iterations", "target", "draws"], "is for a search by gradients, not by shots");
      else
        refuseStray(
          command,
          ["remote", "shots", "engine", "trajectories", "maxBond", "precision"],
          "needs --shot-budget",
        );
      const { tunable, variables } = await readTunable(context, path, flags, await qpuDevice(context, flags));
      const objective = await readObjective(context, aim, flags.quantile);
      const search = {
        variables,
        bounds: flags.bound,
        [flags.maximize === undefined ? "minimize" : "maximize"]: objective as ShotObjective,
      };
      const { numShots: shotsPerTrial, seed, ...emulation } = await readEmulationOptions(context, flags);
      const outcome = await withProgress<Optimization | ShotOptimization>(
        context,
        "Optimising",
        (progress) => {
          if (!shotBudget)
            return optimize(tunable, {
              ...search,
              ...emulation,
              ...progress,
              seed,
              iterations,
              target,
              draws,
            });
          const backend = (job: object) =>
            openBackend(context, { ...flags, seed: undefined }, { ...emulation, ...job });
          return optimizeFromShots(tunable, {
            ...search,
            ...progress,
            seed,
            backend,
            shotBudget,
            shotsPerTrial,
          });
        },
      );
      context.warn(outcome.warnings);
      await writeResult(context, flags, { format: "rydkit/optimization", version: 1, ...outcome }, () =>
        formatOutcome(outcome),
      );
      if (outcome.stop === "failed") context.hasFailed = true;
    },
  );
}

function formatOutcome(outcome: Optimization | ShotOptimization): string {
  const { value, variables, history, stop } = outcome;
  const listed = (numbers: number | readonly number[], digits: number): string =>
    [numbers]
      .flat()
      .map((own) => formatNumber(own, digits))
      .join(", ");
  const slopes = "gradient" in outcome ? outcome.gradient : undefined;
  const rows = Object.entries(variables).map(([name, own]) => [
    name,
    listed(own, 6),
    ...(slopes ? [listed(slopes[name], 3)] : []),
  ]);
  const summary =
    "gradient" in outcome
      ? `${STOPS[stop]} after ${history.length - 1} steps. The value is ${formatNumber(value)}, from ${formatNumber(history[0])} at the start.`
      : `${STOPS[stop]} after ${outcome.shots} shots.${Number.isNaN(value) ? "" : ` The value is ${formatNumber(value, 4)} ± ${formatNumber(outcome.standardError, 2)}.`}`;
  return `${formatTable(["variable", "value", ...(slopes ? ["slope"] : [])], rows)}\n\n${summary}`;
}
