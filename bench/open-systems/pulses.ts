import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import {
  cnot,
  expandOperator,
  optimizePulse,
  type Qobj,
  qeye,
  qft,
  qzero,
  sigmam,
  sigmax,
  sigmay,
  sigmaz,
  tensor,
} from "../../src/physics/index.js";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";

const PEER_SCRIPT = fileURLToPath(new URL("../peers/pulses.py", import.meta.url));
const TARGET = 5;

/** An Ising chain with σx and σy on each qubit. Both sides start from one pulse and stop at `error`. */
const CASES = [
  { name: "grape-cnot", qubits: 2, slots: 40, duration: 4, decay: 0, error: 1e-8 },
  { name: "grape-qft-3", qubits: 3, slots: 100, duration: 10, decay: 0, error: 1e-8 },
  { name: "grape-qft-4", qubits: 4, slots: 150, duration: 24, decay: 0, error: 1e-4 },
  { name: "grape-lossy-cnot", qubits: 2, slots: 40, duration: 4, decay: 0.005, error: 2.5e-4 },
];

export async function runPulses({ filter = "", python }: SuiteOptions): Promise<TargetResult[]> {
  const chosen = CASES.filter(({ name }) => new RegExp(filter).test(`open-systems/${name}`));
  const results: TargetResult[] = [];
  if (chosen.length > 0)
    printRow("pulses", [
      "rydkit s",
      "first run s",
      "iterations",
      "QuTiP s",
      "iterations",
      "speed-up",
      "target",
    ]);
  for (const problem of chosen) {
    const { name, qubits, slots, duration, decay, error } = problem;
    const sites = [...Array(qubits).keys()];
    const on = (operator: Qobj, ...targets: number[]): Qobj => expandOperator(operator, qubits, targets);
    const sizes = sites.map(() => 2);
    const drift = qzero(sizes).add(
      ...sites.slice(1).map((site) => on(tensor(sigmaz(), sigmaz()), site - 1, site)),
    );
    const controls = sites.flatMap((site) => [on(sigmax(), site), on(sigmay(), site)]);
    const { value, seconds, firstSeconds } = await timeRuns(() =>
      optimizePulse(drift, controls, qeye(sizes), qubits === 2 ? cnot() : qft(qubits), {
        numTslots: slots,
        evoTime: duration,
        ampLbound: -3,
        ampUbound: 3,
        fidErrTarg: error,
        maxIter: 5000,
        cOps: decay > 0 ? sites.map((site) => on(sigmam(), site).mul(Math.sqrt(decay))) : [],
        initialAmps: controls.map((_, k) =>
          Array.from({ length: slots }, (_, slot) => Math.sin((slot + 1) ** 2 * (k + 1))),
        ),
      }),
    );
    const cells = [seconds.toPrecision(3), firstSeconds.toPrecision(3), String(value.history.length - 1)];
    if (python) {
      const peer: { seconds: number; error: number; iterations: number } = JSON.parse(
        execFileSync(python, [PEER_SCRIPT, JSON.stringify(problem)], { encoding: "utf8" }),
      );
      const ratio = peer.seconds / seconds;
      cells.push(peer.seconds.toPrecision(3), String(peer.iterations), `${ratio.toFixed(1)}×`, `${TARGET}×`);
      results.push({
        name: `open-systems/${name}`,
        target: `${TARGET}× QuTiP, to an error of ${error.toExponential()}`,
        measured: `${ratio.toFixed(1)}×, with an error of ${value.fidErr.toExponential(1)} against ${peer.error.toExponential(1)}`,
        isMet: ratio >= TARGET && value.fidErr <= Math.max(error, peer.error),
      });
    }
    printRow(name, cells);
  }
  return results;
}
