import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { formatTable } from "../../src/cli/table.js";
import { formatShare } from "../../src/cli/text.js";
import { AnalogDevice } from "../../src/devices/built-in.js";
import { readGraph } from "../../src/graphs/files/read.js";
import { solveMis } from "../../src/solvers/mis.js";
import type { Solution } from "../../src/solvers/solution.js";
import type { TargetResult } from "../suite.js";
import { median, unitDiskGraphs } from "./workloads.js";

export interface SolversSuiteOptions {
  /** Matches a case's name, such as "unit-disk-12" or "farm". */
  readonly filter?: string | RegExp;
  /** May hold QOBLIB's DIMACS graphs under graphs/. */
  readonly dataFolder?: string;
  /** Of the graphs and the solver. Default: 1. */
  readonly seed?: number;
}

const GRAPHS = 40;
const SHOTS = 1000;
const TARGET_SHARE = 0.95;
/** The largest independent sets that QOBLIB publishes, of graphs that fit no layout on AnalogDevice. */
const PUBLISHED = { farm: 10, "mammalia-kangaroo-interactions": 4, ibm32: 13, karate: 20, chesapeake: 17 };

/** Solves independent-set problems from the bare graph on AnalogDevice, and prints how good the shots are. */
export async function runSolversSuite({
  filter = "",
  dataFolder,
  seed = 1,
}: SolversSuiteOptions = {}): Promise<TargetResult[]> {
  const isWanted = (name: string): boolean => new RegExp(filter).test(name);
  const options = { device: new AnalogDevice(), numShots: SHOTS, seed };
  const rows: (string | number)[][] = [];
  const record = (name: string, solution: Solution): Solution => {
    const { isFaithful, exact, raw, repaired, greedy } = solution;
    const shares = [raw.validShare, raw.optimalShare, repaired.optimalShare].map((share) =>
      share === null ? "-" : formatShare(share),
    );
    rows.push([
      name,
      isFaithful ? "yes" : "no",
      exact?.value ?? "-",
      greedy.value,
      raw.bestValue ?? "-",
      ...shares,
    ]);
    return solution;
  };

  const targets: TargetResult[] = [];
  const shares: number[] = [];
  for (const graph of unitDiskGraphs(GRAPHS, seed)) {
    const name = `unit-disk-${graph.order}, ${graph.size} edges`;
    if (isWanted(name)) shares.push(record(name, await solveMis(graph, options)).raw.optimalShare ?? 0);
  }
  if (shares.length > 0) {
    const solved = shares.filter((share) => share > 0).length;
    targets.push({
      name: "unit-disk graphs whose raw shots hold an optimum",
      target: `≥ ${100 * TARGET_SHARE}%`,
      measured: `${solved} of ${shares.length}; median ${formatShare(median(shares))} of shots optimal`,
      isMet: solved >= TARGET_SHARE * shares.length,
    });
  }

  for (const [name, optimum] of Object.entries(PUBLISHED)) {
    const path = dataFolder && join(dataFolder, "graphs", `${name}.gph`);
    if (!path || !existsSync(path) || !isWanted(name)) continue;
    const { value, reduced, ids, parts } = record(
      name,
      await solveMis(readGraph(readFileSync(path)).graph, options),
    );
    targets.push({
      name,
      target: `${optimum}`,
      measured: `${value}; ${reduced.length} of ${ids.length} nodes reduced, ${parts.length} registers`,
      isMet: value === optimum,
    });
  }
  const header = [
    "graph",
    "faithful",
    "optimum",
    "greedy",
    "raw best",
    "raw valid",
    "raw optimal",
    "repaired optimal",
  ];
  if (rows.length > 0) console.log(formatTable(header, rows));
  return targets;
}
