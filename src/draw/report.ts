import { Results } from "../emulators/results/results.js";
import { RydkitError } from "../errors.js";
import { checkOptions } from "../input/options.js";
import { flag, instanceOf, optional, text } from "../input/rules.js";
import { Sequence } from "../sequence/sequence.js";
import type { Answer, Solution, SolutionPart } from "../solvers/solution.js";
import { refuseKind } from "./arguments.js";
import { drawEmbedding } from "./embedding.js";
import { drawGraph } from "./graph.js";
import { drawHistogram } from "./histogram.js";
import { typesetNumber } from "./markup.js";
import { drawableTags, drawObservable } from "./observable.js";
import { page, type Section } from "./page.js";
import { drawSequence } from "./sequence.js";

export interface ReportOptions {
  /** The page's heading. */
  readonly title?: string;
}

export interface ResultsReportOptions extends ReportOptions {
  /** What was run, to show its atoms and pulses. Default: none. */
  readonly sequence?: Sequence;
  /** Whether it ran with modulation. Default: false. */
  readonly modulation?: boolean;
}

const MAX_PARTS = 8;

const reportOptions = { title: optional(text) };
const resultsOptions = {
  ...reportOptions,
  sequence: optional(instanceOf(Sequence, "a Sequence")),
  modulation: optional(flag),
};

/** One self-contained HTML page about a run. */
export function resultsReport(results: Results, options: ResultsReportOptions = {}): string {
  const {
    title = "rydkit run",
    sequence,
    modulation,
  } = checkOptions(resultsOptions, options, "resultsReport options");
  if (!(results instanceof Results)) refuseKind("resultsReport", "Results", results);
  const capitalised = (tag: string) =>
    tag === results.get(tag).kind ? tag[0].toUpperCase() + tag.slice(1) : tag;
  return page(title, [
    {
      heading: "Run",
      facts: { Device: sequence?.device.name, ...runFacts(results) },
      warnings: results.warnings,
    },
    ...drawableTags(results).map((tag) => pictured(capitalised(tag), () => drawObservable(results, tag))),
    ...(sequence ? [pictured("Sequence", () => drawSequence(sequence, { register: true, modulation }))] : []),
  ]);
}

/** One self-contained HTML page about what `solveMis` or `solveQubo` found. */
export function solutionReport(solution: Solution, options: ReportOptions = {}): string {
  const { title = "rydkit solve" } = checkOptions(reportOptions, options, "solutionReport options");
  if (typeof solution?.evaluate !== "function") refuseKind("solutionReport", "a solver's Solution", solution);
  const { raw, repaired, parts, isOptimal } = solution;
  const percent = (share: number | null) =>
    share === null ? undefined : `${typesetNumber(100 * share, 3)}%`;
  const value = (answer: Answer | null) => (answer ? typesetNumber(answer.value, 10) : "not computed");
  const best = (counts: ReadonlyMap<string, number>) =>
    [...counts.keys()].slice(0, 200).filter((bits) => solution.evaluate(bits) === solution.value);
  const samples = (heading: string, { counts }: Solution["raw"]) =>
    pictured(`${heading} (selected: as good as the answer)`, () =>
      drawHistogram(counts, { selected: best(counts) }),
    );
  const unseen =
    parts.length > MAX_PARTS ? [`Only the first ${MAX_PARTS} of ${parts.length} registers are drawn.`] : [];
  return page(title, [
    {
      heading: solution.problem === "mis" ? "Independent set" : "QUBO",
      facts: {
        Selected: solution.selected.join(", ") || "none",
        Value: value(solution),
        Optimal: isOptimal === null ? "not known" : isOptimal ? "yes" : "no",
        "Exact answer": value(solution.exact),
        "Greedy answer": value(solution.greedy),
        "Valid raw shots": percent(raw.validShare),
        "Optimal raw shots": percent(raw.optimalShare),
        "Optimal after repair": percent(repaired.optimalShare),
        "Order of the bits": solution.ids.join(", "),
        Device: solution.device,
        Shots: solution.shots,
        Seed: solution.seed,
      },
      warnings: [...solution.warnings, ...unseen],
    },
    samples("Raw samples", raw),
    samples("Repaired samples", repaired),
    ...parts
      .slice(0, MAX_PARTS)
      .flatMap((part, k) => partSections(part, solution, parts.length > 1 ? ` ${k + 1}` : "")),
  ]);
}

function partSections(
  { graph, fit, program, results }: SolutionPart,
  solution: Solution,
  number: string,
): Section[] {
  const selected = solution.selected.filter((id) => graph.hasNode(id));
  return [
    pictured(`Answer on register${number}`, () => drawGraph(graph, { selected })),
    pictured(`Embedding${number}`, () => drawEmbedding({ graph, fit })),
    {
      ...pictured(`Sequence${number}`, () => drawSequence(program.compiledSequence, { register: true })),
      facts: runFacts(results),
    },
  ];
}

function runFacts({ atoms, durationNs, shots, seed, engine }: Results): Section["facts"] {
  return {
    Atoms: `${atoms.length}: ${atoms.join(", ")}`,
    Duration: `${durationNs} ns`,
    Shots: shots,
    Seed: seed,
    Engine: engine.name,
    Trajectories: engine.trajectories,
    "Error estimate": engine.errorEstimate === undefined ? undefined : typesetNumber(engine.errorEstimate, 2),
  };
}

/** A picture that cannot be drawn says why, and does not cost the run its report. */
function pictured(heading: string, draw: () => string): Section {
  try {
    return { heading, pictures: [draw()] };
  } catch (error) {
    if (!(error instanceof RydkitError)) throw error;
    return { heading, warnings: [error.message] };
  }
}
