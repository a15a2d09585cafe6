import { printRow, type SuiteOptions, type TargetResult } from "../suite.js";
import { printPeaks } from "./peaks.js";
import { ask, type Reply, type Request } from "./request.js";
import { type Family, noiseOf, sequenceOf, workloadName } from "./workloads.js";

type Job = Omit<Request, "backend">;
type Peer = "qutip" | "emu-sv";

interface Case {
  readonly name: string;
  readonly job: () => Job;
  readonly peers: readonly Peer[];
}

/** How many times faster than the faster peer our first run should be: by default, and in WebAssembly alone. */
const TARGETS: Readonly<Record<string, readonly [number, number]>> = {
  "sweep-04": [3, 3],
  "sweep-08": [10, 10],
  "sweep-12": [40, 30],
  "sweep-16": [100, 60],
  "sweep-20": [120, 60],
  "mis-12": [10, 10],
  "mis-16": [100, 60],
  "mis-20": [120, 60],
  "molecule-12": [10, 10],
  "molecule-16": [60, 40],
  "molecule-20": [120, 60],
  "decay-06": [10, 10],
  "decay-08": [200, 98],
  "drift-10": [150, 76],
};
/** What a run of 22 atoms may cost with these, beside one that reads only its final populations. */
const CORNER_RATIO = 1.5;
const SIZES: Readonly<Record<Family, readonly number[]>> = {
  sweep: [4, 8, 12, 16, 20],
  mis: [12, 16, 20],
  molecule: [12, 16, 20],
};
/** QuTiP is the slower peer from 16 atoms on, and here would run into the time limit. */
const TOO_LARGE_FOR_QUTIP = 20;
const ROUNDS = 5;
const COLUMNS = ["first run s", "best run s", "error", "first ratio", "best ratio"];

function casesOf(folder: string | undefined): Case[] {
  const plain = (family: Family, atoms: number): Job => ({ sequence: sequenceOf(family, atoms, folder) });
  const noisy = (kind: "decay" | "drift", atoms: number): Job => ({
    ...plain("sweep", atoms),
    noise: noiseOf(kind, folder),
  });
  const both: Peer[] = ["qutip", "emu-sv"];
  const noiseless = Object.entries(SIZES).flatMap(([family, sizes]) =>
    sizes.map((atoms) => ({
      name: workloadName(family as Family, atoms),
      job: () => plain(family as Family, atoms),
      peers: atoms < TOO_LARGE_FOR_QUTIP ? both : both.slice(1),
    })),
  );
  const density = { options: { engine: "density-matrix" } } as const;
  return [
    ...noiseless,
    {
      name: "tuned-molecule-16",
      job: () => ({ ...plain("molecule", 16), peerOptions: { dt: 60, krylov_tolerance: 1e-5 } }),
      peers: ["emu-sv"],
    },
    {
      name: "tuned-sweep-16",
      job: () => ({ ...plain("sweep", 16), peerOptions: { dt: 5, krylov_tolerance: 1e-6 } }),
      peers: ["emu-sv"],
    },
    {
      name: "accurate-molecule-16",
      job: () => ({ ...plain("molecule", 16), options: { tolerance: 2e-6 } }),
      peers: ["emu-sv"],
    },
    { name: "decay-06", job: () => ({ ...noisy("decay", 6), ...density }), peers: both },
    { name: "decay-08", job: () => ({ ...noisy("decay", 8), ...density }), peers: both },
    { name: "drift-10", job: () => ({ ...noisy("drift", 10), trajectories: 40 }), peers: both },
  ];
}

/**
 * Errors are total variation distances from rydkit at a far tighter tolerance, which the tests check
 * against SciPy. Over trajectories they are the largest gap in an occupation from 1000 trajectories.
 */
export async function runEmulatorsSuite({
  filter = "",
  dataFolder,
  python,
}: SuiteOptions = {}): Promise<TargetResult[]> {
  const isChosen = (name: string): boolean => new RegExp(filter).test(`emulators/${name}`);
  const cases = casesOf(dataFolder).filter(({ name }) => isChosen(name));
  if (cases.length > 0) printRow("emulators", COLUMNS);
  const results = cases.flatMap((one) => compare(one, python));
  const ours = (job: Job): number => ask({ backend: "rydkit", ...job }).seconds;
  if (isChosen("second-core-20")) {
    const sequence = sequenceOf("sweep", 20, dataFolder);
    // The two take turns, so that a busy spell slows them alike.
    const rounds = Array.from({ length: ROUNDS }, () =>
      [1, 2].map((threads) => ours({ sequence, options: { threads } })),
    );
    const [one, two] = [0, 1].map((side) => rounds.reduce((sum, round) => sum + round[side], 0) / ROUNDS);
    const measured = `${(one / two).toFixed(2)}× (${one.toPrecision(3)} s and ${two.toPrecision(3)} s)`;
    results.push({ name: "emulators/second-core-20", target: "1.6×", measured, isMet: one / two >= 1.6 });
  }
  if (isChosen("jumps-16")) {
    const sequence = sequenceOf("sweep", 16, dataFolder);
    const [quiet, noisy] = [
      ours({ sequence }),
      ours({ sequence, noise: noiseOf("decay", dataFolder), trajectories: 10 }) / 10,
    ];
    const measured = `${(noisy / quiet).toFixed(2)}× (${noisy.toPrecision(3)} s and ${quiet.toPrecision(3)} s)`;
    results.push({
      name: "emulators/jumps-16",
      target: "a trajectory in at most 2× a noiseless run",
      measured,
      isMet: noisy <= 2 * quiet,
    });
  }
  if (isChosen("corners-22")) results.push(...corners(dataFolder));
  if (isChosen("peaks")) await printPeaks();
  return results;
}

function corners(folder: string | undefined): TargetResult[] {
  const sequence = sequenceOf("sweep", 22);
  const seconds = (options: Job["options"], rest: Partial<Job> = {}): number =>
    ask({
      backend: "rydkit",
      sequence,
      isOneRun: true,
      options: { engine: "state-vector", ...options },
      ...rest,
    }).seconds;
  const plain = seconds({});
  return Object.entries({
    "five times": seconds({ times: [0.2, 0.4, 0.6, 0.8, 1] }),
    coherences: seconds({ observables: ["occupation", "energy"] }),
    jumps: seconds({}, { noise: noiseOf("decay", folder), trajectories: 3 }) / 3,
  }).map(([corner, own]) => ({
    name: `emulators/corners-22, ${corner}`,
    target: `at most ${CORNER_RATIO}× a plain run`,
    measured: `${(own / plain).toFixed(2)}× (${own.toPrecision(3)} s and ${plain.toPrecision(3)} s)`,
    isMet: own <= CORNER_RATIO * plain,
  }));
}

function compare({ name, job: makeJob, peers }: Case, python: string | undefined): TargetResult[] {
  const job = makeJob();
  const ours = ask({ backend: "rydkit", ...job });
  const inWasm = ask({ backend: "rydkit", ...job, options: { ...job.options, kernel: "wasm" } });
  const tolerance = (ours.values as number[]).length > 2 ** 16 || job.noise ? 2e-6 : 1e-7;
  const exact = ask({
    backend: "rydkit",
    ...job,
    ...(job.trajectories
      ? { trajectories: 1000, options: { seed: 2 } }
      : { options: { ...job.options, tolerance } }),
  }).values as number[];
  const errorOf = ({ values }: Reply): string => {
    const gaps = values?.map((value, index) => Math.abs(value - exact[index]));
    if (!gaps) return "stopped";
    return (job.trajectories ? Math.max(...gaps) : gaps.reduce((a, b) => a + b) / 2).toExponential(1);
  };
  const cellsOf = (reply: Reply): string[] => [
    reply.firstSeconds.toPrecision(3),
    reply.seconds.toPrecision(3),
    errorOf(reply),
  ];
  const ratio = (peer: Reply, field: "seconds" | "firstSeconds", own = ours): string =>
    `${peer.values ? "" : "≥ "}${(peer[field] / own[field]).toFixed(1)}×`;
  printRow(name, [...cellsOf(ours), ours.kernel ?? ""]);
  printRow("  in WebAssembly", cellsOf(inWasm));
  if (!python) return [];
  const replies = peers.map((backend) => {
    const reply = ask({ backend, ...job }, python);
    printRow(`  ${backend}`, [...cellsOf(reply), ratio(reply, "firstSeconds"), ratio(reply, "seconds")]);
    return reply;
  });
  const faster = replies.reduce((a, b) => (b.firstSeconds < a.firstSeconds ? b : a));
  return (TARGETS[name] ?? []).map((target, side) => {
    const own = [ours, inWasm][side];
    return {
      name: `emulators/${name}, ${own.kernel}`,
      target: `${target}× the faster peer`,
      measured: `${ratio(faster, "firstSeconds", own)}, with an error of ${errorOf(own)} against ${errorOf(faster)}`,
      isMet: faster.firstSeconds >= target * own.firstSeconds,
    };
  });
}
