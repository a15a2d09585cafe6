import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { EmulationOptions } from "../../src/index.js";
import { MockDevice, Pulse, Register, Sequence } from "../../src/sequence/index.js";
import { ask } from "../emulators/request.js";
import { noiseOf } from "../emulators/workloads.js";
import { sequenceOf } from "../mps/workloads.js";
import { printRow, type SuiteOptions, type TargetResult } from "../suite.js";

const SERIES: readonly { options: EmulationOptions; sizes: readonly number[]; isNoisy?: boolean }[] = [
  { options: { engine: "state-vector" }, sizes: [5, 9, 13, 17, 19, 21] },
  { options: { engine: "density-matrix" }, sizes: [5, 7, 9, 10], isNoisy: true },
  { options: { engine: "subspace", blockadeRadiusUm: 8 }, sizes: [13, 17, 21, 25, 29] },
  { options: { engine: "mps" }, sizes: [13, 17, 25, 35] },
];
const MB = 1e6;
const COMMAND = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const PRINT_PEAK =
  'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';

/** Time against the length of one chain, and the memory of the largest state vector. */
export function runSizesSuite({ filter = "" }: SuiteOptions = {}): TargetResult[] {
  const isChosen = (name: string): boolean => new RegExp(filter).test(`sizes/${name}`);
  const cases = SERIES.flatMap(({ sizes, ...series }) =>
    sizes.map((atoms) => ({ ...series, atoms, name: `${series.options.engine}-${atoms}` })),
  ).filter(({ name }) => isChosen(name));
  if (cases.length > 0) printRow("sizes", ["first run s", "estimate"]);
  for (const { name, atoms, options, isNoisy } of cases) {
    const [sequence, noise] = [sequenceOf("chain", atoms), isNoisy ? noiseOf("decay") : undefined];
    const { firstSeconds, errorEstimate = Number.NaN } = ask({
      backend: "rydkit",
      sequence,
      noise,
      options,
      isOneRun: true,
    });
    printRow(name, [firstSeconds.toPrecision(3), errorEstimate.toExponential(1)]);
  }
  return isChosen("memory")
    ? [measureMemory(27, "wasm", "float64"), measureMemory(29, "native", "float32")]
    : [];
}

/** The peak resident memory of `rydkit run`, which has no TypeScript loader beside it. */
function measureMemory(atoms: number, kernel: string, numberType: string): TargetResult {
  const brief = new Sequence(Register.rectangle(1, atoms, { spacing: 10 }), new MockDevice())
    .declareChannel("ising", "rydberg_global")
    .add(Pulse.constantPulse(16, 10, 0), "ising");
  const { status, stderr } = spawnSync(
    process.execPath,
    [
      "--import",
      PRINT_PEAK,
      COMMAND,
      "run",
      "-",
      "--engine",
      "state-vector",
      "--observe",
      "occupation",
      "--kernel",
      kernel,
      "--number-type",
      numberType,
    ],
    { input: JSON.stringify(brief), encoding: "utf8" },
  );
  if (status !== 0) throw new Error(stderr);
  const peakBytes = 1024 * Number(stderr.trim().split("\n").at(-1));
  const limit = 1.5 * (numberType === "float32" ? 8 : 16) * 2 ** atoms;
  return {
    name: `sizes/memory, ${kernel} in ${numberType}`,
    target: `${atoms} atoms in ${Math.round(limit / MB)} MB`,
    measured: `${Math.round(peakBytes / MB)} MB`,
    isMet: peakBytes <= limit,
  };
}
