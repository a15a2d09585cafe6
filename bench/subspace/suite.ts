import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { emulate } from "../../src/emulators/emulate.js";
import type { EmulationOptions } from "../../src/emulators/options.js";
import { readGraph } from "../../src/graphs/files/read.js";
import { instructionSets } from "../../src/numerics/native.js";
import { solveMis } from "../../src/solvers/mis.js";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";
import { askBloqade } from "./peer.js";
import { scars, sequenceOf } from "./workloads.js";

const TARGET_RATIOS = { native: 30, wasm: 20 };
const REFERENCE_TOLERANCE = 1e-6;
/** The largest independent sets that JPMorgan Chase's hardness-of-mis-on-udg publishes. */
const KINGS = { "L7-seed0": 14, "L7-seed1": 13, "L7-seed3": 15 };

/** `python` needs peers/requirements-bloqade.txt. The data folder may hold the king's graphs under kings/. */
export async function runSubspaceSuite({
  filter = "",
  dataFolder,
  python,
}: SuiteOptions = {}): Promise<TargetResult[]> {
  const isChosen = (name: string): boolean => new RegExp(filter).test(`subspace/${name}`);
  const results = isChosen("scars-25") ? await compareScars(python) : [];
  const graphs = Object.entries(KINGS)
    .map(([name, optimum]) => ({
      name: `kings-${name}`,
      optimum,
      path: join(dataFolder ?? "", "kings", `${name}.json`),
    }))
    .filter(({ name, path }) => dataFolder && isChosen(name) && existsSync(path));
  if (graphs.length > 0) printRow("subspace", ["seconds", "engine", "optimum", "raw best", "hits"]);
  for (const graph of graphs) results.push(await solveKings(graph));
  return results;
}

/** Errors are total variation distances from rydkit at a far tighter tolerance, in the same subspace. */
async function compareScars(python: string | undefined): Promise<TargetResult[]> {
  const workload = scars(25);
  const [sequence, options] = [sequenceOf(workload), { blockadeRadiusUm: workload.radiusUm, seed: 1 }];
  const kernels = instructionSets().length > 0 ? (["native", "wasm"] as const) : (["wasm"] as const);
  const times: number[] = [];
  for (const kernel of kernels)
    times.push((await timeRuns(() => emulate(sequence, { ...options, kernel }))).firstSeconds);
  const probabilitiesWith = async (more: EmulationOptions): Promise<Float64Array> => {
    const results = await emulate(sequence, { ...options, ...more, observables: ["probabilities"] });
    return results.get("probabilities").values[0] as Float64Array;
  };
  const exact = await probabilitiesWith({ tolerance: REFERENCE_TOLERANCE });
  const errors: number[] = [];
  printRow("subspace", ["first run s", "error", "ratio"]);
  for (const [at, kernel] of kernels.entries()) {
    const own = await probabilitiesWith({ kernel });
    errors.push(own.reduce((sum, value, index) => sum + Math.abs(value - exact[index]) / 2, 0));
    printRow(`scars-25, ${kernel}`, [times[at].toPrecision(3), errors[at].toExponential(1)]);
  }
  if (!python) return [];

  const { seconds, indices, probabilities } = askBloqade(python, workload);
  // Its state loses norm, which sampling would not show.
  const norm = probabilities.reduce((sum, value) => sum + value);
  const peerError = indices.reduce(
    (sum, index, at) => sum + Math.abs(probabilities[at] / norm - exact[index]) / 2,
    0,
  );
  const ratios = times.map((own) => `${(seconds / own).toFixed(1)}×`);
  printRow("  bloqade-analog", [seconds.toPrecision(3), peerError.toExponential(1), ...ratios]);
  return kernels.map((kernel, at) => ({
    name: `subspace/scars-25, ${kernel}`,
    target: `${TARGET_RATIOS[kernel]}× bloqade-analog, at equal or better accuracy`,
    measured: `${ratios[at]}, with an error of ${errors[at].toExponential(1)} against ${peerError.toExponential(1)}`,
    isMet: seconds >= TARGET_RATIOS[kernel] * times[at] && errors[at] <= peerError,
  }));
}

/** With the defaults of `rydkit solve mis`. */
async function solveKings({
  name,
  optimum,
  path,
}: {
  name: string;
  optimum: number;
  path: string;
}): Promise<TargetResult> {
  const { graph } = readGraph(readFileSync(path));
  const { value: solution, firstSeconds } = await timeRuns(() => solveMis(graph, { seed: 1 }));
  const { raw, parts, shots } = solution;
  const hits = [...raw.counts].reduce(
    (sum, [bits, count]) => sum + (solution.evaluate(bits) === optimum ? count : 0),
    0,
  );
  const engines = [...new Set(parts.map(({ results }) => results.engine.name))].join();
  printRow(name, [firstSeconds.toPrecision(3), engines, ...[optimum, raw.bestValue, hits].map(String)]);
  return {
    name: `subspace/${name}`,
    target: `the published optimum, ${optimum}, among the raw samples`,
    measured: `${hits} of ${shots} shots, in ${firstSeconds.toPrecision(3)} s`,
    isMet: hits > 0,
  };
}
