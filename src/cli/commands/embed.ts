import type { Command } from "commander";
import { embeddingToDocument } from "../../embedding/document.js";
import {
  EMBEDDING_METHODS,
  type EmbeddingMethod,
  embedByMethod,
  type MethodEmbedding,
} from "../../embedding/methods.js";
import { listSome, showPair } from "../../embedding/problem.js";
import { formatNumber } from "../../input/number-text.js";
import type { Context } from "../context.js";
import { DEVICE_CHOICES, readDevice } from "../device-option.js";
import { addOutputOptions, type OutputFlags, writeResult } from "../files.js";
import { addProblemOptions, asGraph, type ProblemFlags, readProblemFile } from "../problem-input.js";
import { withProgress } from "../progress.js";
import { formatTable } from "../table.js";
import { counted, formatFixed } from "../text.js";
import { oneOf, wholeNumber } from "../values.js";

interface Flags extends ProblemFlags, OutputFlags {
  readonly method?: EmbeddingMethod;
  readonly device?: string;
  readonly seed?: number;
}

export function define(command: Command, context: Context): void {
  addProblemOptions(command)
    .option(
      "--method <method>",
      `${EMBEDDING_METHODS.join(", ")} (default: unit-disk for a graph without edge weights, else interaction)`,
      oneOf(EMBEDDING_METHODS),
    )
    .option("--device <device>", `keep within the limits of ${DEVICE_CHOICES}`)
    .option("--seed <seed>", "makes the layout repeatable", wholeNumber(0));
  addOutputOptions(command, "embedding").action(async (path: string, flags: Flags) => {
    const device = flags.device === undefined ? undefined : await readDevice(context, flags.device);
    const file = await readProblemFile(context, path, flags);
    const { method = file.kind === "matrix" ? "interaction" : undefined, seed, negativeCouplings } = flags;
    const embedding = await withProgress(context, "Embedding", (progress) =>
      embedByMethod(asGraph(file), { method, device, seed, negativeCouplings, ...progress }),
    );
    context.warn(warningsOf(embedding));
    await writeResult(context, flags, embeddingToDocument(embedding), () => describe(embedding));
  });
}

function warningsOf({ method, fit }: MethodEmbedding): string[] {
  const warnings = [];
  if (method === "unit-disk" && !fit.isUnitDisk) {
    const wrong = listSome(fit.wrongPairs, ({ nodes, kind }) => `${showPair(nodes)} (${kind})`);
    warnings.push(`The embedding is not faithful: the best layout found gets these edges wrong: ${wrong}.`);
  }
  if (fit.negativeCouplings.length > 0) {
    const pairs = listSome(fit.negativeCouplings, ({ nodes }) => showPair(nodes));
    warnings.push(`These negative couplings are laid out as uncoupled: ${pairs}.`);
  }
  return warnings;
}

function describe({ graph, fit, method, seed }: MethodEmbedding): string {
  const figure = (value: number): string => (Number.isFinite(value) ? formatNumber(value, 4) : "-");
  const nodes = Array.from(graph.coords, ([id, point]) => [
    id,
    ...point.map((value) => formatFixed(value, 4)),
  ]);
  return [
    `${counted(graph.order, "node")} and ${counted(graph.size, "edge")}, embedded by ${method} with seed ${seed}`,
    formatTable(["node", "x", "y"], nodes),
    formatTable(
      [],
      [
        ["relative error of 1/r⁶", figure(fit.relativeError)],
        ["unit-disk graph", fit.isUnitDisk ? "yes" : `no, ${counted(fit.wrongPairs.length, "wrong pair")}`],
        ["shortest non-edge / longest edge", figure(fit.margin)],
        ["largest radius / smallest gap", figure(fit.distanceRatio)],
      ],
    ),
  ].join("\n\n");
}
