import { energyLevels } from "../../src/control/index.js";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";
import { askEmuMps } from "./peer.js";
import { criticalChain } from "./workloads.js";

const TARGET_RATIO = 5;
const LIMIT_SECONDS = 600;

/** Both sides' first runs, with their defaults. A lower energy is a better one. */
export async function runGroundState({ python }: SuiteOptions): Promise<TargetResult[]> {
  const sequence = criticalChain(51);
  const { value, firstSeconds } = await timeRuns(() => energyLevels(sequence, { count: 1, times: [1] }), 1);
  const [energy, residual] = [value.energies[0][0], value.residuals[0][0]];
  printRow("mps", ["seconds", "above ours", "ratio", "energy", "residual"]);
  printRow("ground-51", [firstSeconds.toPrecision(3), "", "", energy.toFixed(7), residual.toExponential(1)]);
  if (!python) return [];

  const peer = askEmuMps(python, sequence.toJSON(), LIMIT_SECONDS, "dmrg");
  const ratio = peer.seconds / firstSeconds;
  const excess = (peer.energy ?? Number.NaN) - energy;
  printRow("  emu-mps", [peer.seconds.toPrecision(3), excess.toExponential(1), `${ratio.toFixed(1)}×`]);
  return [
    {
      name: "mps/ground-51",
      target: `${TARGET_RATIO}× emu-mps's DMRG, at an energy as low`,
      measured: `${ratio.toFixed(1)}×, with its energy ${excess.toExponential(1)} rad/µs above ours`,
      isMet: ratio >= TARGET_RATIO && excess >= 0,
    },
  ];
}
