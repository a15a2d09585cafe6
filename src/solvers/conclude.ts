import { totalOf } from "../emulators/results/counts.js";
import { DataGraph } from "../graphs/data-graph.js";
import { showValue } from "../input/check.js";
import { formatNumber } from "../input/number-text.js";
import { once } from "../input/once.js";
import { refuse } from "../input/refuse.js";
import type { Steps } from "../numerics/steps.js";
import { type Bits, costOf, isLower, toBits } from "./problem.js";
import { judge, type Tally } from "./samples.js";
import {
  type Answer,
  type Solution,
  type SolutionData,
  type SolutionSamples,
  solutionDocument,
} from "./solution.js";
import { type Statement, type Terms, valueAt } from "./statement.js";
import { type Counts, onAtoms, readShot, type WayBack } from "./way-back.js";

/** Under this share of optimal raw shots, the sweep has not done its work. */
const POOR_SHARE = 0.05;

/** What came of running a problem, in its own variables. */
export interface Outcome
  extends Pick<Solution, "isFaithful" | "isDecomposed" | "device" | "seed" | "parts" | "warnings"> {
  readonly counts: Counts;
  readonly randomCounts: Counts;
  readonly wayBack: WayBack;
  /** The flips under which variables were settled. */
  readonly flips?: Bits;
}

/** Enough random shots to judge by, and fewer where repairing each takes long. */
export function randomShotCount({ terms }: Statement): number {
  return terms.ids.length > 200 ? 100 : 1000;
}

/** Checks the shots against the problem, beside the classical baselines. */
export function* conclude(statement: Statement, outcome: Outcome): Steps<Solution> {
  const { terms, problem } = statement;
  const { counts, randomCounts, wayBack, flips, warnings, ...about } = outcome;
  const { raw, repaired, random, greedy, annealing, exact, beatsChance } = yield* judge(
    problem,
    counts,
    randomCounts,
    about.seed,
  );
  // With no atoms there are no shots, and the settled values are the answer.
  const best = repaired.best ?? readShot(wayBack, []);
  const beats = (bits: Bits): boolean => isLower(costOf(problem, bits), costOf(problem, best));
  const winner = beats(greedy) ? "The greedy baseline" : beats(annealing) ? "Simulated annealing" : undefined;
  const shots = totalOf(counts);
  const share = raw.optimalShare ?? 1;
  const verdicts = [
    winner && `${winner} found a better answer than any sample.`,
    beatsChance === false &&
      "The atoms did no better than chance: random bits, decoded and repaired alike, score as well.",
    beatsChance !== null &&
      about.isFaithful &&
      !about.isDecomposed &&
      share < POOR_SHARE &&
      `Only ${formatNumber(100 * share, 2)}% of the raw shots are optimal, though the layout is faithful: the sweep is too quick for this problem, or tails and noise outweigh its gap.`,
  ];
  const read = onAtoms(wayBack);
  const isFlipped = new Map(read.map((readout) => [readout.variable, readout.isFlipped]));
  const idsOf = (variables: readonly { variable: number }[], isListed = true): string[] => {
    const listed = new Set(variables.map(({ variable }) => variable));
    return terms.ids.filter((_, i) => listed.has(i) === isListed);
  };
  const { counts: _, ...control } = samples(terms, random);
  const data: SolutionData = {
    problem: terms.kind,
    ...answer(terms, best),
    ...(terms.offset ? { offset: terms.offset } : {}),
    isOptimal: exact ? !beats(exact) : winner || (random.best && beats(random.best)) ? false : null,
    ids: terms.ids,
    raw: samples(terms, raw),
    repaired: samples(terms, repaired),
    random: control,
    beatsChance,
    greedy: answer(terms, greedy),
    annealing: answer(terms, annealing),
    exact: exact ? answer(terms, exact) : null,
    flipped: terms.ids.filter((_, i) => isFlipped.get(i) ?? flips?.[i]),
    settled: idsOf(read, false),
    reduced: idsOf(wayBack.eliminations),
    shots,
    ...about,
    warnings: [
      ...new Set(
        [...statement.warnings, ...warnings, ...verdicts].filter((text) => typeof text === "string"),
      ),
    ],
  };
  const graph = once(() => graphOf(statement));
  return {
    ...data,
    get graph() {
      return graph();
    },
    evaluate: (bits) => evaluate(terms, bits),
    toJSON: () => solutionDocument(data),
  };
}

export function isBitstring(text: string, length: number): boolean {
  return typeof text === "string" && text.length === length && /^[01]*$/.test(text);
}

function graphOf({ terms: { kind, ids, diagonal, pairs }, coords }: Statement): DataGraph {
  const graph = DataGraph.fromNodes(ids);
  for (const [i, j, weight] of pairs) graph.addEdge(ids[i], ids[j], kind === "mis" ? {} : { weight });
  if (kind !== "max-cut") graph.nodeWeights = diagonal;
  if (coords) graph.coords = coords;
  return graph;
}

function answer(terms: Terms, bits: Bits): Answer {
  const value = valueAt(terms, bits);
  if (value === null) throw new Error("An answer failed its check against the original graph.");
  const spins = terms.isSpin && { spins: Array.from(bits, (bit) => 2 * bit - 1) };
  return { selected: terms.ids.filter((_, i) => bits[i]), value, ...spins };
}

function samples(terms: Terms, { best, ...figures }: Tally): SolutionSamples {
  return { bestValue: best ? answer(terms, best).value : null, ...figures };
}

function evaluate(terms: Terms, bitstring: string): number | null {
  if (isBitstring(bitstring, terms.ids.length)) return valueAt(terms, toBits(bitstring));
  refuse(`Expected ${terms.ids.length} characters that are 0 or 1, got ${showValue(bitstring)}.`);
}
