import { Results } from "../emulators/results/results.js";
import { checkOptions } from "../input/options.js";
import { instanceOf, optional, text } from "../input/rules.js";
import { Sequence } from "../sequence/sequence.js";
import type { Answer, Solution, SolutionPart } from "../solvers/solution.js";
import { refuseKind } from "./arguments.js";
import { drawEmbedding } from "./embedding.js";
import { drawEncoding } from "./encoding.js";
import { drawGraph } from "./graph.js";
import { drawHistogram } from "./histogram.js";
import { typesetNumber } from "./markup.js";
import { drawableTags, drawObservable } from "./observable.js";
import { page, type Section } from "./page.js";
import { conditionFields, originFacts, type RunConditions, runFacts } from "./run-facts.js";
import { drawSequence } from "./sequence.js";

export interface ReportOptions extends RunConditions {
  /** The page's heading. */
  readonly title?: string;
  /** The name of the file that was run or solved. Default: none. */
  readonly input?: string;
}

export interface ResultsReportOptions extends ReportOptions {
  /** What was run, to show its atoms and pulses. Default: none. */
  readonly sequence?: Sequence;
}

const MAX_PARTS = 8;
const HEADINGS = { mis: "Independent set", qubo: "QUBO", "max-cut": "Maximum cut" };

const pictured = (heading: string, draw: Section["draw"]): Section => ({ heading, draw });

const reportOptions = { title: optional(text), input: optional(text), ...conditionFields };
const resultsOptions = {
  ...reportOptions,
  sequence: optional(instanceOf(Sequence, "a Sequence")),
};

/** One self-contained HTML page about a run. */
export function resultsReport(results: Results, options: ResultsReportOptions = {}): string {
  const {
    title = "rydkit run",
    input,
    sequence,
    ...run
  } = checkOptions(resultsOptions, options, "resultsReport options");
  if (!(results instanceof Results)) refuseKind("resultsReport", "Results", results);
  const capitalised = (tag: string) =>
    tag === results.get(tag).kind ? tag[0].toUpperCase() + tag.slice(1) : tag;
  return page(title, [
    {
      heading: "Run",
      facts: { Input: input, Device: sequence?.device.name, ...runFacts(results, run, sequence) },
      warnings: results.warnings,
    },
    ...drawableTags(results).map((tag) =>
      pictured(capitalised(tag), (size) => drawObservable(results, tag, size)),
    ),
    ...(sequence
      ? [
          pictured("Sequence", (size) =>
            drawSequence(sequence, { ...size, register: true, modulation: run.modulation }),
          ),
        ]
      : []),
  ]);
}

/** One self-contained HTML page about what a solver or `decode` found. */
export function solutionReport(solution: Solution, options: ReportOptions = {}): string {
  const {
    title = "rydkit solve",
    input,
    ...run
  } = checkOptions(reportOptions, options, "solutionReport options");
  if (typeof solution?.evaluate !== "function") refuseKind("solutionReport", "a solver's Solution", solution);
  const { raw, repaired, parts, isOptimal } = solution;
  const percent = (share: number | null) =>
    share === null ? undefined : `${typesetNumber(100 * share, 3)}%`;
  const value = (answer: Answer | null) => (answer ? typesetNumber(answer.value, 10) : "not computed");
  // Equal values that were summed in another order differ by rounding.
  const isTied = (other: number | null) =>
    other !== null &&
    Math.abs(other - solution.value) <= 1e-12 * (Math.abs(solution.value) + Math.abs(solution.offset ?? 0));
  const best = (counts: ReadonlyMap<string, number>) =>
    [...counts.keys()].slice(0, 200).filter((bits) => isTied(solution.evaluate(bits)));
  const listed = (ids: readonly string[]) => ids.join(", ") || undefined;
  const samples = (heading: string, { counts }: Solution["raw"]) =>
    pictured(`${heading} (selected: as good as the answer)`, (size) =>
      drawHistogram(counts, { ...size, selected: best(counts) }),
    );
  const unseen =
    parts.length > MAX_PARTS ? [`Only the first ${MAX_PARTS} of ${parts.length} registers are drawn.`] : [];
  return page(title, [
    {
      heading: solution.spins ? "Ising problem" : HEADINGS[solution.problem],
      facts: {
        Selected: solution.selected.join(", ") || "none",
        Value: value(solution),
        Optimal: isOptimal === null ? "not known" : isOptimal ? "yes" : "no",
        "Exact answer": value(solution.exact),
        "Greedy answer": value(solution.greedy),
        "Simulated annealing": value(solution.annealing),
        "Valid raw shots": percent(solution.shots > 0 ? raw.validShare : null),
        "Optimal raw shots": percent(raw.optimalShare),
        "Optimal after repair": percent(repaired.optimalShare),
        "Optimal random bits after repair": percent(solution.random.optimalShare),
        "Flipped (an excited atom means 0)": listed(solution.flipped),
        "Settled without atoms": listed(solution.settled),
        "Settled by exact reductions": solution.reduced.length || undefined,
        "Order of the bits": solution.ids.join(", "),
        Input: input,
        ...(solution.shots > 0
          ? originFacts(parts[0]?.results.engine, run, parts[0]?.program.compiledSequence)
          : { Emulated: "Nothing ran: every variable was settled without atoms." }),
        Device: solution.device,
        Shots: solution.shots,
        Seed: solution.seed,
      },
      warnings: [...solution.warnings, ...unseen],
    },
    pictured("Answer", (size) => drawGraph(solution.graph, { ...size, selected: solution.selected })),
    ...(solution.shots > 0 ? [samples("Raw samples", raw), samples("Repaired samples", repaired)] : []),
    ...parts
      .slice(0, MAX_PARTS)
      .flatMap((part, k) => partSections(part, parts.length > 1 ? ` ${k + 1}` : "", run)),
  ]);
}

function partSections(part: SolutionPart, number: string, run: RunConditions): Section[] {
  const { graph, fit, atoms, program, results } = part;
  const sequence = program.compiledSequence;
  const isDirect = atoms.every(({ role }) => role === "variable");
  return [
    {
      heading: `Embedding${number}`,
      draw: (size) => (isDirect ? drawEmbedding({ graph, fit }, size) : drawEncoding(part, size)),
    },
    {
      heading: `Sequence${number}`,
      facts: runFacts(results, run, sequence),
      draw: (size) => drawSequence(sequence, { ...size, register: true, modulation: run.modulation }),
    },
  ];
}
