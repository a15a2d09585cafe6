import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ask, type Reply } from "../emulators/request.js";
import { sequenceOf, workloadName } from "../emulators/workloads.js";
import { printRow, type SuiteOptions, type TargetResult } from "../suite.js";

const MAX_OVERHEAD_MS = 10;
/** How many times faster than the faster peer, by atoms. At 16 it is a share of TypeScript's ratio. */
const TARGETS = { 5: 2, 12: 20, 16: undefined };
const SHARE_OF_TYPESCRIPT = 0.8;

/** Whole `run()` calls of one script, on each backend. The first on ours includes starting Node. */
export function runPythonSuite({ filter = "", dataFolder, python }: SuiteOptions = {}): TargetResult[] {
  const cases = Object.entries(TARGETS)
    .map(([atoms, ratio]) => ({ name: `python/${workloadName("sweep", +atoms)}`, atoms: +atoms, ratio }))
    .filter(({ name }) => new RegExp(filter).test(name));
  if (!python || cases.length === 0) return [];
  execFileSync(process.execPath, [fileURLToPath(new URL("../../scripts/build-python.mjs", import.meta.url))]);
  printRow("python", ["first run s", "best run s", "error", "first ratio", "best ratio"]);
  return cases.flatMap(({ name, atoms, ratio }) => {
    const sequence = sequenceOf("sweep", atoms, dataFolder);
    const exact = ask({ backend: "rydkit", sequence, options: { tolerance: 1e-7 } }).values as number[];
    const typescript = ask({
      backend: "rydkit",
      sequence,
      options: { observables: ["state", "probabilities"] },
    });
    const ours = ask({ backend: "rydkit-python", sequence }, python);
    const print = (label: string, reply: Reply): Reply => {
      const error = reply.values?.reduce((sum, value, at) => sum + Math.abs(value - exact[at]) / 2, 0);
      const fields = ["firstSeconds", "seconds"] as const;
      printRow(label, [
        ...fields.map((field) => reply[field].toPrecision(3)),
        error?.toExponential(1) ?? "stopped",
        ...fields.map((field) => `${(reply[field] / ours[field]).toFixed(1)}×`),
      ]);
      return reply;
    };
    print(name, ours);
    print("  TypeScript", typescript);
    const peers = (["qutip", "emu-sv"] as const).map((backend) =>
      print(`  ${backend}`, ask({ backend, sequence }, python)),
    );
    const peerSeconds = Math.min(...peers.map(({ seconds }) => seconds));
    const wanted = ratio ?? (SHARE_OF_TYPESCRIPT * peerSeconds) / typescript.seconds;
    const speed = {
      name,
      target: `${wanted.toFixed(0)}× the faster peer${ratio ? "" : ", a fifth under TypeScript"}, warm`,
      measured: `${(peerSeconds / ours.seconds).toFixed(1)}×`,
      isMet: peerSeconds >= wanted * ours.seconds,
    };
    const overheadMs = 1000 * (ours.seconds - typescript.seconds);
    const overhead = {
      name,
      target: `under ${MAX_OVERHEAD_MS} ms more than TypeScript, warm`,
      measured: `${overheadMs.toFixed(1)} ms`,
      isMet: overheadMs < MAX_OVERHEAD_MS,
    };
    return atoms === 5 ? [overhead, speed] : [speed];
  });
}
