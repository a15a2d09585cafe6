import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { formatTable } from "../../src/cli/table.js";
import { formatShare } from "../../src/cli/text.js";
import { AnalogDeviceWithDMM, AquilaDevice, MockDevice } from "../../src/devices/built-in.js";
import type { Device } from "../../src/devices/device.js";
import { planLattice } from "../../src/embedding/gadgets/lattice.js";
import { RydkitError } from "../../src/errors.js";
import { LocalEmulator } from "../../src/execution/local-emulator.js";
import { readGraph } from "../../src/graphs/files/read.js";
import { Random } from "../../src/numerics/random.js";
import { toBraket } from "../../src/sequence/braket/lower.js";
import { decode } from "../../src/solvers/decode.js";
import { encode } from "../../src/solvers/encode.js";
import type { Encoding } from "../../src/solvers/encoding.js";
import type { SuiteOptions, TargetResult } from "../suite.js";
import { cubicGraph, median, type OrdinaryProblem, ordinaryProblems } from "./workloads.js";

const SEED = 1;
const [EMULATED_ATOMS, FEW_VARIABLES] = [30, 7];
/** A share of 1000 shots is no more exact than this. */
const TOLERANCE = 0.02;

/** Encodes ordinary problems exactly. Its cases are "mock/", "fit/" and "shots/" with a problem's name, and "cubic-100". */
export async function runEncodingsSuite({
  filter = "",
  dataFolder,
}: SuiteOptions = {}): Promise<TargetResult[]> {
  const isWanted = (name: string): boolean => new RegExp(filter).test(name);
  const problems = problemsIn(dataFolder);
  const chosen = (group: string): OrdinaryProblem[] =>
    problems.filter(({ name }) => isWanted(`${group}/${name}`));
  return [
    ...(await onMock(chosen("mock"))),
    ...(await onDevices(chosen("fit"))),
    ...(await emulated(chosen("shots"))),
    ...(isWanted("cubic-100") ? [await cubic(100)] : []),
  ];
}

function problemsIn(dataFolder: string | undefined): OrdinaryProblem[] {
  const path = dataFolder && join(dataFolder, "workloads", "problems.json");
  if (!path || !existsSync(path)) return ordinaryProblems(SEED);
  const entries: { name: string; kind: "mis" | "qubo"; graph?: object; matrix: number[][] }[] = JSON.parse(
    readFileSync(path, "utf8"),
  );
  return entries.map(({ name, kind, graph, matrix }) => ({
    name,
    kind,
    data: graph ? readGraph(JSON.stringify(graph)).graph : matrix,
  }));
}

async function ifItFits({ kind, data }: OrdinaryProblem, device?: Device): Promise<Encoding | undefined> {
  try {
    return await encode(kind, data, { device, method: "exact", seed: SEED });
  } catch (error) {
    if (error instanceof RydkitError && error.code === "embedding-failed") return undefined;
    throw error;
  }
}

function isSparse({ name }: OrdinaryProblem): boolean {
  return !name.startsWith("partition");
}

async function onMock(problems: readonly OrdinaryProblem[]): Promise<TargetResult[]> {
  const runs = [];
  for (const problem of problems) {
    const start = performance.now();
    const encoding = (await ifItFits(problem, new MockDevice())) as Encoding;
    const [atoms, variables] = [encoding.atoms.length, encoding.problem.ids.length];
    runs.push({ problem, encoding, atoms, variables, seconds: (performance.now() - start) / 1000 });
  }
  if (runs.length === 0) return [];
  const rows = runs.map(({ problem, encoding, atoms, seconds }) => [
    problem.name,
    encoding.method,
    atoms,
    encoding.tailError ?? "-",
    seconds,
  ]);
  console.log(formatTable(["on mock", "method", "atoms", "tail error", "seconds"], rows));
  const exact = runs.filter(({ encoding }) => encoding.isExact).length;
  const slowest = Math.max(...runs.map(({ seconds }) => seconds));
  const densest = Math.max(...runs.map(({ atoms, variables }) => atoms / variables ** 2));
  const typical = median(
    runs.filter(({ problem }) => isSparse(problem)).map(({ atoms, variables }) => atoms / variables),
  );
  return [
    {
      name: "exact on mock",
      target: "all",
      measured: `${exact} of ${runs.length}`,
      isMet: exact === runs.length,
    },
    { name: "slowest encoding", target: "≤ 2 s", measured: `${slowest.toFixed(2)} s`, isMet: slowest <= 2 },
    { name: "most atoms", target: "≤ 4n²", measured: `${densest.toFixed(2)}n²`, isMet: densest <= 4 },
    {
      name: "atoms of the median sparse one",
      target: "≤ 4n",
      measured: `${typical.toFixed(2)}n`,
      isMet: typical <= 4,
    },
  ];
}

async function onDevices(problems: readonly OrdinaryProblem[]): Promise<TargetResult[]> {
  const results: TargetResult[] = [];
  for (const [device, share] of problems.length > 0
    ? ([
        [new AnalogDeviceWithDMM(), 32 / 48],
        [new AquilaDevice(), 36 / 48],
      ] as const)
    : []) {
    const fitted: Encoding[] = [];
    for (const problem of problems) {
      const encoding = await ifItFits(problem, device);
      if (encoding && device instanceof AquilaDevice) toBraket(encoding.sequence);
      if (encoding?.isExact) fitted.push(encoding);
    }
    const least = Math.round(share * problems.length);
    results.push({
      name: `exact on ${device.name}`,
      target: `≥ ${least}`,
      measured: `${fitted.length} of ${problems.length}; ${fitted.filter(({ isFaithful }) => isFaithful).length} faithful`,
      isMet: fitted.length >= least,
    });
  }
  return results;
}

/** On the default device. */
async function emulated(problems: readonly OrdinaryProblem[]): Promise<TargetResult[]> {
  const runs = [];
  for (const problem of problems) {
    const encoding = await ifItFits(problem);
    const isFew = isSparse(problem) && (encoding?.problem.ids.length ?? Infinity) <= FEW_VARIABLES;
    if (!encoding || (encoding.atoms.length > EMULATED_ATOMS && !isFew)) continue;
    const results = await new LocalEmulator({ seed: SEED, tolerance: TOLERANCE }).run(encoding.sequence);
    const { raw, repaired, random } = await decode(encoding, results);
    const shares = [raw, repaired, random].map(({ optimalShare }) => optimalShare ?? 0);
    runs.push({
      isFew,
      share: shares[0],
      row: [problem.name, encoding.atoms.length, results.engine.name, ...shares.map(formatShare)],
    });
  }
  if (runs.length === 0) return [];
  console.log(
    formatTable(
      ["optimal shots", "atoms", "engine", "raw", "repaired", "random, repaired"],
      runs.map(({ row }) => row),
    ),
  );
  const typical = median(runs.map(({ share }) => share));
  const worst = Math.min(1, ...runs.filter(({ isFew }) => isFew).map(({ share }) => share));
  return [
    {
      name: `median optimal raw shots, up to ${EMULATED_ATOMS} atoms`,
      target: "≥ 50%",
      measured: `${formatShare(typical)} of ${runs.length}`,
      isMet: typical >= 0.5,
    },
    {
      name: `least optimal raw shots, up to ${FEW_VARIABLES} variables`,
      target: "≥ 20%",
      measured: formatShare(worst),
      isMet: worst >= 0.2,
    },
  ];
}

async function cubic(nodes: number): Promise<TargetResult> {
  const start = performance.now();
  const { atoms, problem, isExact } = await encode("mis", cubicGraph(nodes, SEED), {
    device: new MockDevice(),
    seed: SEED,
  });
  const seconds = (performance.now() - start) / 1000;
  const lattice = planLattice({ linear: problem.diagonal, pairs: problem.pairs }, new Random(SEED));
  return {
    name: `3-regular graph of ${nodes} nodes on mock`,
    target: "≤ 10 s",
    measured: `${seconds.toFixed(1)} s; ${atoms.length} atoms, and about ${lattice.atoms} in the trimmed crossing lattice`,
    isMet: isExact && seconds <= 10,
  };
}
