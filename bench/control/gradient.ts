import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { gradient } from "../../src/control/index.js";
import { emulate } from "../../src/emulators/emulate.js";
import { printRow, type SuiteOptions, type TargetResult, timeRuns } from "../suite.js";
import { TUNE_START, tuneSequence } from "./workloads.js";

const TARGET_RATIOS = new Map([
  [12, 30],
  [16, 60],
]);
const MOST_RUNS = 5;
const MEMORY_SHARE = 1 / 5;
const OBJECTIVE = { kind: "occupation" } as const;

interface Side {
  readonly seconds: number;
  readonly peakBytes: number;
  readonly slopes: readonly number[];
}

const flat = (variables: object): number[] => Object.values(variables).flat();

/** In a process of its own, which has the built package and nothing else, so that its memory is the gradient's. */
function firstGradient(document: string): Side {
  const program = `
    import { readFileSync } from "node:fs";
    import { gradient } from "rydkit/control";
    import { Sequence } from "rydkit/sequence";
    const sequence = Sequence.fromJSON(readFileSync(0));
    const start = performance.now();
    const found = await gradient(sequence, ${JSON.stringify(OBJECTIVE)});
    const seconds = (performance.now() - start) / 1000;
    console.log(JSON.stringify({ seconds, peakBytes: 1024 * process.resourceUsage().maxRSS, slopes: Object.values(found.gradient).flat() }));`;
  return JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", program], {
      input: document,
      encoding: "utf8",
    }),
  );
}

/** Errors are the largest gap in a slope from rydkit's at a tolerance of 1e-6, as a share of the largest slope. */
export async function runGradientSuite({
  filter = "",
  dataFolder,
  python,
}: SuiteOptions = {}): Promise<TargetResult[]> {
  const results: TargetResult[] = [];
  printRow("gradient", ["first run s", "best s", "a run, s", "MB", "error", "ratio"]);
  for (const [atoms, targetRatio] of TARGET_RATIOS) {
    const name = `gradient/tune-${atoms}`;
    if (!new RegExp(filter).test(name)) continue;
    const sequence = tuneSequence(atoms, dataFolder);
    const document = JSON.stringify(sequence.toAbstractRepr({ defaults: TUNE_START }));
    const slopesAt = async (tolerance?: number): Promise<number[]> =>
      flat((await gradient(sequence, OBJECTIVE, { variables: TUNE_START, tolerance })).gradient);
    const own = firstGradient(document);
    const best = await timeRuns(() => slopesAt());
    const forward = await timeRuns(() =>
      emulate(sequence.build(TUNE_START), { observables: ["occupation"] }),
    );
    const exact = await slopesAt(1e-6);
    const errorOf = ({ slopes }: Side): string =>
      (
        Math.max(...slopes.map((slope, at) => Math.abs(slope - exact[at]))) / Math.max(...exact.map(Math.abs))
      ).toExponential(1);
    const megabytes = ({ peakBytes }: Side): string => (peakBytes / 1e6).toFixed(0);
    printRow(`tune-${atoms}`, [
      ...[own, best, forward].map(({ seconds }) => seconds.toPrecision(3)),
      megabytes(own),
      errorOf(own),
    ]);
    const runs = best.seconds / forward.seconds;
    results.push({
      name,
      target: `at most ${MOST_RUNS} runs`,
      measured: `${runs.toFixed(1)} runs`,
      isMet: runs <= MOST_RUNS,
    });
    if (!python) continue;

    const script = fileURLToPath(new URL("../peers/gradient.py", import.meta.url));
    const peer: Side = JSON.parse(execFileSync(python, [script], { input: document, encoding: "utf8" }));
    const ratio = peer.seconds / own.seconds;
    printRow("  emu-sv", [
      peer.seconds.toPrecision(3),
      "",
      "",
      megabytes(peer),
      errorOf(peer),
      `${ratio.toFixed(0)}×`,
    ]);
    results.push({
      name,
      target: `${targetRatio}× emu-sv, in a fifth of its memory`,
      measured: `${ratio.toFixed(0)}×, in ${megabytes(own)} MB against ${megabytes(peer)}`,
      isMet: ratio >= targetRatio && own.peakBytes <= MEMORY_SHARE * peer.peakBytes,
    });
  }
  return results;
}
