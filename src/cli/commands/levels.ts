import type { Command } from "commander";
import { type EnergyLevels, energyLevels, MAX_LEVELS } from "../../control/levels/energy-levels.js";
import { LEVEL_ENGINES, type LevelSearchOptions } from "../../control/levels/finder.js";
import { type MinimumGap, minimumGap } from "../../control/levels/minimum-gap.js";
import { formatNumber } from "../../input/number-text.js";
import type { Context } from "../context.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { withProgress } from "../progress.js";
import { addSequenceOptions, readSequence, type SequenceFlags } from "../sequence-input.js";
import { formatTable } from "../table.js";
import { fraction, listOf, oneOf, positiveNumber, wholeNumber } from "../values.js";

interface Flags
  extends SequenceFlags,
    OutputFlags,
    Pick<LevelSearchOptions, "engine" | "maxBond" | "tolerance" | "modulation"> {
  readonly count?: number;
  readonly at?: readonly number[];
  readonly blockadeRadius?: number;
  readonly gap?: boolean;
  readonly gapLevel?: number;
  readonly overlap?: boolean;
}

export function define(command: Command, context: Context): void {
  const engines = ["auto", ...LEVEL_ENGINES] as const;
  addSequenceOptions(command)
    .option("--count <k>", "how many levels (default: 4)", wholeNumber(1, MAX_LEVELS))
    .option("--at <list>", "when, as fractions of the duration (default: 0,0.1,…,1)", listOf(fraction))
    .option("--gap", "find the smallest gap along the whole sequence, and where it lies")
    .option(
      "--gap-level <k>",
      "the same for the gap from the lowest level to level k",
      wholeNumber(1, MAX_LEVELS - 1),
    )
    .option("--overlap", "run the sequence, and give the state's overlap with the ground level")
    .option("--engine <engine>", `${engines.join(", ")} (default: auto)`, oneOf(engines))
    .option("--blockade-radius <µm>", "for subspace: atoms this close are never both excited", positiveNumber)
    .option("--max-bond <n>", "for mps: the largest bond dimension (default: 256)", wholeNumber(1))
    .option("--tolerance <rad/µs>", "the largest residual (default: 1e-6, or 1e-3 for mps)", positiveNumber)
    .option("--modulation", "play the drive through each channel's bandwidth");
  addOutputOptions(command, "levels").action(async (path: string, flags: Flags) => {
    const { sequence, report, warnings } = await readSequence(context, path, flags);
    context.warn([...(report?.warnings ?? []), ...warnings]);
    const { engine, maxBond, tolerance, modulation, count, overlap, gapLevel } = flags;
    const search = { engine, maxBond, tolerance, modulation, blockadeRadiusUm: flags.blockadeRadius };
    const levels = await withProgress(context, "Finding levels", (progress) =>
      energyLevels(sequence, { ...search, ...progress, count, overlap, times: flags.at }),
    );
    const gap =
      flags.gap || gapLevel
        ? await withProgress(context, "Finding the gap", (progress) =>
            minimumGap(sequence, { ...search, ...progress, level: gapLevel }),
          )
        : undefined;
    context.warn([...new Set([...levels.warnings, ...(gap?.warnings ?? [])])]);
    const { observables: _, ...figures } = levels;
    const document = { format: "rydkit/levels", version: 1, ...figures, minimumGap: gap };
    await writeResult(context, flags, document, () => formatLevels(levels, gap));
  });
}

function formatLevels(levels: EnergyLevels, gap: MinimumGap | undefined): string {
  const { times, durationNs, energies, errorEstimates, groundOverlaps, engine } = levels;
  const header = [
    "time (ns)",
    ...energies[0].map((_, level) => `E${level}`),
    ...(groundOverlaps ? ["ground overlap"] : []),
  ];
  const rows = times.map((time, at) => [
    formatNumber(time * durationNs),
    ...energies[at].map((energy) => (Math.abs(energy) < 5e-6 ? 0 : energy).toFixed(5)),
    ...(groundOverlaps ? [groundOverlaps[at].toFixed(4)] : []),
  ]);
  const worst = errorEstimates.flat().reduce((a, b) => Math.max(a, b));
  return [
    formatTable(header, rows),
    "",
    `Energies in rad/µs, by the ${engine} engine, ${worst === Infinity ? "as upper bounds" : `each within ${formatNumber(worst, 2)}`}.`,
    ...(gap ? [`The smallest gap is ${formatNumber(gap.gap)} rad/µs, at ${gap.timeNs} ns.`] : []),
  ].join("\n");
}
