import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { energyLevels } from "../../src/control/index.js";
import { printRow, type SuiteOptions, type TargetResult, type Timing, timeRuns } from "../suite.js";
import { TUNE_START, tuneSequence } from "./workloads.js";

const TARGET_RATIO = 10;
const TIME_NS = 600;
const COUNT = 4;

/** Errors are the largest gap in an energy from rydkit's at a residual of 1e-10. SciPy's time leaves out building its matrix. */
export async function runLevelsSuite({ dataFolder, python }: SuiteOptions = {}): Promise<TargetResult[]> {
  const sequence = tuneSequence(16, dataFolder).build(TUNE_START);
  const find = async (tolerance?: number): Promise<readonly number[]> =>
    (await energyLevels(sequence, { count: COUNT, times: { ns: [TIME_NS] }, tolerance })).energies[0];
  const own = await timeRuns(() => find());
  const exact = await find(1e-10);
  const errorOf = (energies: readonly number[]): number =>
    Math.max(...energies.map((energy, level) => Math.abs(energy - exact[level])));
  printRow("levels", ["s", "first run s", "error", "ratio"]);
  printRow("tune-16", [
    own.seconds.toPrecision(3),
    own.firstSeconds.toPrecision(3),
    errorOf(own.value).toExponential(1),
  ]);
  if (!python) return [];

  const script = fileURLToPath(new URL("../peers/levels.py", import.meta.url));
  const input = JSON.stringify({ sequence, timeNs: TIME_NS, count: COUNT });
  const peer: Timing & { energies: number[] } = JSON.parse(
    execFileSync(python, [script], { input, encoding: "utf8" }),
  );
  const ratio = peer.seconds / own.seconds;
  const [error, peerError] = [errorOf(own.value), errorOf(peer.energies)];
  printRow("  SciPy's eigsh", [
    peer.seconds.toPrecision(3),
    peer.firstSeconds.toPrecision(3),
    peerError.toExponential(1),
    `${ratio.toFixed(1)}×`,
  ]);
  return [
    {
      name: "levels/tune-16",
      target: `${TARGET_RATIO}× SciPy's eigsh, with both sides' energies within 1e-9`,
      measured: `${ratio.toFixed(1)}×, with an error of ${error.toExponential(1)} against ${peerError.toExponential(1)}`,
      isMet: ratio >= TARGET_RATIO && error <= Math.max(peerError, 1e-9),
    },
  ];
}
