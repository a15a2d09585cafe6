import type { Command } from "commander";
import { jsonValue } from "../../input/json.js";
import { decode } from "../../solvers/decode.js";
import { checkEncoding } from "../../solvers/encoding.js";
import type { Context } from "../context.js";
import { addOutputOptions, type OutputFlags, readInput, writeResult } from "../files.js";
import { withProgress } from "../progress.js";
import { addReportOption, inputName, type ReportFlags, writeReport } from "../report-option.js";
import { formatSolution } from "../solution-text.js";

export function define(command: Command, context: Context): void {
  command
    .argument("<encoding>", "what `rydkit encode` wrote")
    .argument(
      "<file>",
      "rydkit's, Pulser's or Braket's results, or a JSON object of counts; \"-\" is standard input",
    );
  addOutputOptions(addReportOption(command), "solution").action(
    async (encodingPath: string, resultsPath: string, flags: OutputFlags & ReportFlags) => {
      const encoding = await readInput(context, encodingPath, ["encoding"], (bytes) =>
        checkEncoding(jsonValue(bytes, "encoding file")),
      );
      const solution = await readInput(context, resultsPath, ["results"], (bytes) =>
        withProgress(context, "Decoding", (progress) => decode(encoding, bytes, progress)),
      );
      context.warn(solution.warnings);
      await writeResult(context, flags, solution, () => formatSolution(solution));
      await writeReport(flags, ({ solutionReport }) =>
        solutionReport(solution, {
          title: "rydkit decode",
          input: `${inputName(encodingPath)}, with the shots of ${inputName(resultsPath)}`,
        }),
      );
    },
  );
}
