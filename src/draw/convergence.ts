import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { type DrawOptions, drawOptions } from "./arguments.js";
import { figure } from "./figure.js";
import { seriesPanel } from "./series.js";

/** The objective at each step of `optimize` or `optimizeFromShots`. */
export function drawConvergence(
  optimization: { readonly history: readonly number[] },
  options: DrawOptions = {},
): string {
  const checked = checkOptions(drawOptions, options, "drawConvergence options");
  const values = optimization?.history;
  if (!values?.length)
    refuse("drawConvergence takes what an optimiser returns, with at least one value in its history.");
  const panel = seriesPanel([...values.keys()], [{ values }], {
    width: checked.width,
    xLabel: "Step",
    yLabel: "Objective",
  });
  return figure("The objective at each step of an optimisation", checked, [panel]);
}
