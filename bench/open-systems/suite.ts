import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";
import { runPulses } from "./pulses.js";
import { runStates } from "./states.js";
import { cavityWorkloads, type Workload } from "./workloads.js";

const PEER_SCRIPT = fileURLToPath(new URL("../peers/open_systems.py", import.meta.url));
/** Errors closer than this are both rounding. */
const ROUNDING = 1e-11;
const COLUMNS = ["rydkit s", "first run s", "error", "QuTiP s", "error", "speed-up", "target"];

/**
 * Prints times and the largest error in the photon number, and returns how each target fared. Errors are
 * from QuTiP's master equation at tight tolerance, and from its direct solution for the steady state.
 */
export async function runOpenSystemsSuite({
  filter = "",
  python,
}: SuiteOptions = {}): Promise<TargetResult[]> {
  const nameOf = ({ solver, levels }: Workload): string => `open-systems/${solver}-${levels}`;
  const chosen = [15, 60]
    .flatMap(cavityWorkloads)
    .filter((workload) => new RegExp(filter).test(nameOf(workload)));
  const results: TargetResult[] = [];
  if (chosen.length > 0) printRow("open systems", COLUMNS);
  for (const workload of chosen) {
    const { solver, levels, target } = workload;
    const { value, ...timing } = await timeRuns(() => workload.run());
    const ours = { ...value, ...timing };
    const peer: { seconds: number; values: number[]; exact: number[] } | undefined = python
      ? JSON.parse(execFileSync(python, [PEER_SCRIPT, solver, String(levels)], { encoding: "utf8" }))
      : undefined;
    const exact = peer?.exact ?? (await workload.reference()).values;
    const error = largestGap(ours.values, exact);
    const cells = [ours.seconds.toPrecision(3), ours.firstSeconds.toPrecision(3), error.toExponential(1)];
    if (peer) {
      const peerError = largestGap(peer.values, exact);
      const ratio = peer.seconds / ours.seconds;
      cells.push(
        peer.seconds.toPrecision(3),
        peerError.toExponential(1),
        `${ratio.toFixed(1)}×`,
        `${target}×`,
      );
      results.push({
        name: nameOf(workload),
        target: `${target}× QuTiP, ${ours.samplingError ? "within sampling error" : "at equal or better accuracy"}`,
        measured: `${ratio.toFixed(1)}×, with an error of ${error.toExponential(1)} against ${peerError.toExponential(1)}`,
        isMet:
          ratio >= target && error <= (ours.samplingError ? 4 * ours.samplingError : peerError + ROUNDING),
      });
    }
    printRow(`${solver}-${levels}`, cells);
  }
  return [...results, ...(await runPulses({ filter, python })), ...(await runStates({ filter, python }))];
}

function largestGap(values: ArrayLike<number>, exact: ArrayLike<number>): number {
  return Math.max(...Array.from(values, (value, index) => Math.abs(value - exact[index])));
}
