import type { EnergyLevels } from "../control/levels/energy-levels.js";
import type { MinimumGap } from "../control/levels/minimum-gap.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { checkedLater, optional } from "../input/rules.js";
import { type DrawOptions, drawOptions } from "./arguments.js";
import { SERIES_COLORS } from "./colors.js";
import { caption, figure } from "./figure.js";
import { typesetNumber } from "./markup.js";
import { seriesPanel } from "./series.js";

export interface DrawSweepLevelsOptions extends DrawOptions {
  /** Named under the picture. */
  readonly minimumGap?: Pick<MinimumGap, "gap" | "timeNs">;
}

/** The levels of `energyLevels` above the lowest against time, and the overlap with the ground level if it was found. */
export function drawSweepLevels(
  levels: Pick<EnergyLevels, "times" | "energies"> &
    Partial<Pick<EnergyLevels, "durationNs" | "groundOverlaps">>,
  options: DrawSweepLevelsOptions = {},
): string {
  const fields = {
    ...drawOptions,
    minimumGap: optional(checkedLater<DrawSweepLevelsOptions["minimumGap"]>()),
  };
  const checked = checkOptions(fields, options, "drawSweepLevels options");
  const { width, minimumGap } = checked;
  if (!levels?.energies?.[0]?.length) refuse("drawSweepLevels takes what energyLevels returns.");
  const { times, energies, durationNs, groundOverlaps } = levels;
  const places = times.map((time) => time * (durationNs ?? 1));
  const xLabel = durationNs === undefined ? "Share of the duration" : "Time (ns)";
  const count = energies[0].length;
  const shown = energies[0].slice(1, SERIES_COLORS.length + 1);
  const gaps = shown.map((_, k) => ({
    label: `level ${k + 1}`,
    values: energies.map((own) => own[k + 1] - own[0]),
  }));
  const lowest = [{ values: energies.map(([energy]) => energy) }];
  return figure("Energy levels along a sequence", checked, [
    count > 1
      ? seriesPanel(places, gaps, {
          width,
          xLabel,
          yLabel: "Energy above the lowest level (rad/µs)",
          levels: [0],
        })
      : seriesPanel(places, lowest, { width, xLabel, yLabel: "Lowest energy (rad/µs)" }),
    count - 1 > shown.length && caption(`The lowest ${shown.length + 1} of ${count} levels.`, width),
    minimumGap &&
      caption(
        `The smallest gap is ${typesetNumber(minimumGap.gap, 4)} rad/µs, at ${typesetNumber(minimumGap.timeNs, 7)} ns.`,
        width,
      ),
    groundOverlaps &&
      seriesPanel(places, [{ values: groundOverlaps }], {
        width,
        xLabel,
        yLabel: "Overlap with the ground level",
        levels: [0, 1],
        height: 170,
      }),
  ]);
}
