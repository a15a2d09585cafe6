import { formatNumber } from "../input/number-text.js";
import type { Coloring } from "../solvers/coloring.js";
import type { Answer, Solution } from "../solvers/solution.js";
import { formatEngine } from "./results-text.js";
import { type Cell, formatHistogram, formatTable } from "./table.js";
import { counted, formatShare, printableLine } from "./text.js";

const VALUE_DIGITS = 10;
const LISTED_PARTS = 5;

/** A solution for people: what ran, the raw histogram, the baselines and the answer. */
export function formatSolution(solution: Solution): string {
  const { ids, raw, repaired, random, greedy, annealing, exact, shots } = solution;
  const samples = (name: string, { bestValue, validShare, optimalShare }: Solution["random"]): Cell[] => [
    name,
    bestValue === null ? "-" : value(bestValue),
    ...[validShare, optimalShare].map((share) => (share === null ? "-" : formatShare(share))),
  ];
  const classical = (name: string, answer: Answer | null): Cell[] => [
    name,
    answer ? value(answer.value) : "-",
  ];
  const columns = { value: (bitstring: string) => value(solution.evaluate(bitstring)) };
  const sections = [
    heading(solution),
    shots > 0 && `Raw samples; from the left: ${names(ids)}\n${formatHistogram(raw.counts, { columns })}`,
    formatTable(
      ["", "best value", "valid shots", "optimal shots"],
      [
        ...(shots > 0
          ? [
              samples("raw samples", raw),
              samples("repaired samples", repaired),
              samples("repaired random bits", random),
            ]
          : []),
        classical("greedy baseline", greedy),
        classical("simulated annealing", annealing),
        classical("exact optimum", exact),
      ],
    ),
    formatAnswer(solution),
  ];
  return sections.filter(Boolean).join("\n\n");
}

function formatAnswer(solution: Solution): string {
  const { ids, selected, spins, offset } = solution;
  const chosen = spins
    ? `Spins: ${names(ids.map((id, i) => `${id}=${spins[i] > 0 ? "+1" : "-1"}`))}`
    : `Selected: ${names(selected) || "none"}`;
  const included = offset ? `, with the offset of ${value(offset)}` : "";
  return `${chosen}\nValue: ${value(solution.value)} (${verdict(solution)})${included}`;
}

function heading({
  problem,
  ids,
  spins,
  device,
  shots,
  seed,
  parts,
  flipped,
  settled,
  reduced,
  isDecomposed,
}: Solution): string {
  const what =
    problem === "mis"
      ? `Independent set of ${counted(ids.length, "node")}`
      : problem === "max-cut"
        ? `Maximum cut of ${counted(ids.length, "node")}`
        : spins
          ? `Ising problem of ${counted(ids.length, "spin")} (1 is +1, 0 is -1)`
          : `QUBO of ${counted(ids.length, "variable")}`;
  const listed = isDecomposed ? 1 : LISTED_PARTS;
  const lines = [
    `${what} on ${printableLine(device)}, ${counted(shots, "shot")}, seed ${seed}`,
    ...parts
      .slice(0, listed)
      .flatMap(({ graph, method, isFaithful, results }) => [
        `Register of ${counted(graph.order, "atom")} (${method}, ${isFaithful ? "faithful" : "not faithful"}), ${results.durationNs} ns`,
        `  ${formatEngine(results)}`,
      ]),
    parts.length > listed && `and ${counted(parts.length - listed, "more register")}`,
    flipped.length > 0 && `Flipped, so that an excited atom means 0: ${names(flipped)}`,
    settled.length > 0 && `Settled without atoms: ${names(settled)}`,
    reduced.length > 0 && `Exact reductions settled ${reduced.length} of ${ids.length} classically`,
  ];
  return lines.filter(Boolean).join("\n");
}

function verdict({ isOptimal, isFaithful }: Solution): string {
  const rank = isOptimal === null ? "the optimum is not known" : isOptimal ? "optimal" : "not optimal";
  return isFaithful ? rank : `${rank}; the embedding is not faithful`;
}

function value(figure: number | null): string {
  return figure === null ? "invalid" : formatNumber(figure, VALUE_DIGITS);
}

function names(ids: readonly string[]): string {
  return printableLine(ids.join(ids.some((id) => id.includes(" ")) ? ", " : " "));
}

export function formatColoring({ colors, greedyColors, rounds, seed }: Coloring): string {
  const rows = rounds.map(({ parts, raw, selected }, k) => [
    String(k + 1),
    parts.reduce((most, { atoms }) => Math.max(most, atoms.length), 0),
    raw.optimalShare === null ? "-" : formatShare(raw.optimalShare),
    names(selected),
  ]);
  return [
    `Colouring of ${counted(colors.flat().length, "node")}, seed ${seed}`,
    formatTable(["colour", "atoms", "optimal shots", "nodes"], rows),
    `Colours: ${colors.length} (the greedy baseline needs ${greedyColors}; the fewest is not known)`,
  ].join("\n\n");
}
