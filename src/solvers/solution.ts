import { type EmbeddingDocument, embeddingToDocument } from "../embedding/document.js";
import type { EmbeddingFit } from "../embedding/fit.js";
import type { Results } from "../emulators/results/results.js";
import type { DataGraph } from "../graphs/data-graph.js";
import type { QuantumProgram } from "../program/program.js";
import type { EncodedAtom, EncodingDocument } from "./encoding.js";

/** A candidate solution in the problem's own ids, with its score. */
export interface Answer {
  /** The nodes in the set or on one side of the cut, or the variables that are 1 (as spins, +1). */
  readonly selected: readonly string[];
  /** The size or weight of the set or the cut, or xᵀQx, or the spins' energy. It includes the problem's offset. */
  readonly value: number;
  /** For a problem of spins: +1 or −1 for each of the solution's `ids`. In a bitstring, 0 is −1. */
  readonly spins?: readonly number[];
}

/** A solver's shots and how good they are, either as measured (`raw`) or after repair (`repaired`). */
export interface SolutionSamples {
  /** By bitstring of the problem's own variables, most frequent first. */
  readonly counts: ReadonlyMap<string, number>;
  /** Of the best valid sample of each connected component, put together. Null if one has none. */
  readonly bestValue: number | null;
  /** The share of shots that are independent sets. Every shot is valid for a QUBO. 0 with no shots. */
  readonly validShare: number;
  /** Null with no shots, or when the optimum is not known. */
  readonly optimalShare: number | null;
}

/** One register that was run. */
export interface SolutionPart {
  /** Its atoms, with their coordinates and edges. */
  readonly graph: DataGraph;
  readonly method: EncodingDocument["method"];
  /** In µm, in the order of the results' bitstrings. */
  readonly atoms: readonly EncodedAtom[];
  readonly blockadeRadiusUm: number;
  readonly fit: EmbeddingFit;
  readonly isFaithful: boolean;
  /** Compiled, so it holds the sequence too. */
  readonly program: QuantumProgram;
  readonly results: Results;
}

/** The answer is the best repaired sample. The classical answers stand beside it and never replace it. */
export interface Solution extends Answer {
  readonly problem: "mis" | "qubo" | "max-cut";
  /** The problem itself: its nodes or variables, and its edges or couplings. */
  readonly graph: DataGraph;
  /** The problem's constant term, if it has one. Every value includes it. */
  readonly offset?: number;
  /** The order of a bitstring's characters. */
  readonly ids: readonly string[];
  /** Null when the optimum is not known. */
  readonly isOptimal: boolean | null;
  /** Whether the atoms' interactions stand for the problem. If not, a warning says why. */
  readonly isFaithful: boolean;
  readonly raw: SolutionSamples;
  readonly repaired: SolutionSamples;
  /** The control: a fair coin for each atom, decoded and repaired as the shots were. */
  readonly random: Omit<SolutionSamples, "counts">;
  /** Whether the shots beat that by three standard errors. Null with under 20 shots. */
  readonly beatsChance: boolean | null;
  readonly greedy: Answer;
  /** The best of ten runs of simulated annealing. */
  readonly annealing: Answer;
  /** Null when a connected component is too large. */
  readonly exact: Answer | null;
  /** Variables for which an excited atom means 0. */
  readonly flipped: readonly string[];
  /** Variables that needed no atom. */
  readonly settled: readonly string[];
  /** Those of `settled` that the exact reductions took out. */
  readonly reduced: readonly string[];
  /** Whether the problem was solved piece by piece. A shot then holds the best answer so far outside its piece. */
  readonly isDecomposed: boolean;
  readonly device: string;
  readonly shots: number;
  readonly seed: number;
  /** The registers that were run. `decode` runs none. */
  readonly parts: readonly SolutionPart[];
  readonly warnings: readonly string[];
  /** A bitstring's value on the original problem, or null if it is not an independent set. */
  evaluate(bitstring: string): number | null;
  toJSON(): SolutionDocument;
}

export type SolutionData = Omit<Solution, "evaluate" | "toJSON" | "graph">;
/** `SolutionSamples` as JSON, where the counts are an object and so keep no order. */
export type SamplesDocument = Omit<SolutionSamples, "counts"> & {
  readonly counts: Readonly<Record<string, number>>;
};

/** What `Solution.toJSON` gives and `rydkit solve --json` prints. */
export interface SolutionDocument
  extends Omit<Solution, "evaluate" | "toJSON" | "graph" | "raw" | "repaired" | "parts"> {
  readonly format: "rydkit/solution";
  readonly version: 1;
  readonly raw: SamplesDocument;
  readonly repaired: SamplesDocument;
  readonly parts: readonly (Pick<SolutionPart, "method" | "isFaithful"> &
    Pick<EmbeddingDocument, "nodes" | "fit"> & { readonly results: ReturnType<Results["toJSON"]> })[];
}

export function solutionDocument({ raw, repaired, parts, ...rest }: SolutionData): SolutionDocument {
  const written = ({ counts, ...figures }: SolutionSamples) => ({
    ...figures,
    counts: Object.fromEntries(counts),
  });
  return {
    format: "rydkit/solution",
    version: 1,
    ...rest,
    raw: written(raw),
    repaired: written(repaired),
    parts: parts.map((part) => {
      const { nodes, fit } = embeddingToDocument(part);
      return { method: part.method, isFaithful: part.isFaithful, nodes, fit, results: part.results.toJSON() };
    }),
  };
}
