import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { formatTable } from "../../src/cli/table.js";
import type { TargetResult } from "../suite.js";

const COMMAND = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const EXAMPLE = fileURLToPath(new URL("../../examples/program.yaml", import.meta.url));
const PRINT_TIME =
  'data:text/javascript,process.on("exit", () => console.log(process.cpuUsage().user + process.cpuUsage().system))';
const MAX_POINT_MS = 10;
const REPEATS = 11;
const MAX_HELP_RATIO = 2;
const MAX_RUN_EXTRA_SECONDS = 0.4;

const PROGRAM = `format: rydkit/program
version: 1
register:
  - { id: a, x: 0, y: 0 }
  - { id: b, x: 1, y: 0 }
  - { id: c, x: 0.3, y: 1.1 }
  - { id: d, x: 1.5, y: 1.2 }
drive:
  amplitude: { kind: interpolated, duration: 200, values: [0, 0.2, 0] }
  detuning: { kind: ramp, duration: 200, initialValue: -1, finalValue: 0.5 }
`;

function node(args: readonly string[], input = ""): string {
  return execFileSync(process.execPath, args, { input, encoding: "utf8", stdio: "pipe" });
}

/** Times the built command from start to exit, beside a Node that does nothing. Run `npm run build` first. */
export function runStartupSuite({ filter = "" }: { readonly filter?: string | RegExp } = {}): TargetResult[] {
  if (!new RegExp(filter).test("startup")) return [];
  const sequence = node([COMMAND, "compile", "-"], PROGRAM);
  const cases = Object.entries({
    "bare node": () => node(["--eval", ""]),
    "rydkit --help": () => node([COMMAND, "--help"]),
    "rydkit run, a program of 4 atoms": () => node([COMMAND, "run", "-"], PROGRAM),
    "rydkit run, a sequence of 4 atoms": () => node([COMMAND, "run", "-"], sequence),
  });
  // The cases take turns, so that a busy spell slows them alike.
  const rounds = Array.from({ length: REPEATS }, () => cases.map(([, run]) => secondsOf(run)));
  const medians = cases.map((_, k) => rounds.map((round) => round[k]).sort((a, b) => a - b)[REPEATS >> 1]);
  console.log(
    formatTable(
      ["", "median (s)"],
      cases.map(([name], k) => [name, medians[k].toFixed(3)]),
    ),
  );
  const [bare, help, ...runs] = medians;
  return [
    {
      name: cases[1][0],
      target: `≤ ${MAX_HELP_RATIO}× bare node`,
      measured: `${(help / bare).toFixed(2)}×`,
      isMet: help <= MAX_HELP_RATIO * bare,
    },
    sweepPoint(),
    ...runs.map((seconds, k) => ({
      name: cases[k + 2][0],
      target: `≤ bare node + ${MAX_RUN_EXTRA_SECONDS} s`,
      measured: `+ ${(seconds - bare).toFixed(2)} s`,
      isMet: seconds - bare <= MAX_RUN_EXTRA_SECONDS,
    })),
  ];
}

/** The processor time that one more point adds to a sweep of three atoms. */
function sweepPoint(): TargetResult {
  const microseconds = (points: number): number => {
    const flags = ["--vary", `delta=-1:1:${points}`, "--var", "time=10", "--threads", "1"];
    return Number(
      node(["--import", PRINT_TIME, COMMAND, "sweep", EXAMPLE, ...flags])
        .trim()
        .split("\n")
        .at(-1),
    );
  };
  const ms = (microseconds(1010) - microseconds(10)) / 1e6;
  return {
    name: "rydkit sweep, a point of 3 atoms",
    target: `≤ ${MAX_POINT_MS} ms of processor time`,
    measured: `${ms.toFixed(1)} ms`,
    isMet: ms <= MAX_POINT_MS,
  };
}

function secondsOf(run: () => unknown): number {
  const start = performance.now();
  run();
  return (performance.now() - start) / 1000;
}
