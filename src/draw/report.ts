import { Results } from "../emulators/results/results.js";
import { RydkitError } from "../errors.js";
import { checkOptions } from "../input/options.js";
import { flag, instanceOf, optional, text } from "../input/rules.js";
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
const HEADINGS = { mis: "Independent set", qubo: "QUBO", "max-cut": "Maximum cut" };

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

/** One self-contained HTML page about what a solver or `decode` found. */
export function solutionReport(solution: Solution, options: ReportOptions = {}): string {
  const { title = "rydkit solve" } = checkOptions(reportOptions, options, "solutionReport options");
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
    pictured(`${heading} (selected: as good as the answer)`, () =>
      drawHistogram(counts, { selected: best(counts) }),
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
        "Valid raw shots": percent(raw.validShare),
        "Optimal raw shots": percent(raw.optimalShare),
        "Optimal after repair": percent(repaired.optimalShare),
        "Optimal random bits after repair": percent(solution.random.optimalShare),
        "Flipped (an excited atom means 0)": listed(solution.flipped),
        "Settled without atoms": listed(solution.settled),
        "Settled by exact reductions": solution.reduced.length || undefined,
        "Order of the bits": solution.ids.join(", "),
        Device: solution.device,
        Shots: solution.shots,
        Seed: solution.seed,
      },
      warnings: [...solution.warnings, ...unseen],
    },
    pictured("Answer", () => drawGraph(solution.graph, { selected: solution.selected })),
    ...(solution.shots > 0 ? [samples("Raw samples", raw), samples("Repaired samples", repaired)] : []),
    ...parts
      .slice(0, MAX_PARTS)
      .flatMap((part, k) => partSections(part, parts.length > 1 ? ` ${k + 1}` : "")),
  ]);
}

function partSections(part: SolutionPart, number: string): Section[] {
  const { graph, fit, atoms, program, results } = part;
  const isDirect = atoms.every(({ role }) => role === "variable");
  return [
    pictured(`Embedding${number}`, () => (isDirect ? drawEmbedding({ graph, fit }) : drawEncoding(part))),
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
