// The native sweep beside what the processor and its memory can do at best.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openKernel } from "../../src/emulators/engines/dense/kernel.js";
import { Emulation } from "../../src/emulators/run/emulation.js";
import { splitSystem } from "../../src/emulators/stepping/split-system.js";
import { type InstructionSet, instructionSets } from "../../src/numerics/native.js";
import { Sequence } from "../../src/sequence/index.js";
import { printRow, timeRuns } from "../suite.js";
import { sequenceOf } from "./workloads.js";

/** The atoms that a sweep's first pass over memory turns. Each further pass takes six. */
const FIRST_PASS_ATOMS: Readonly<Record<InstructionSet, number>> = { avx512: 20, avx2: 19, neon: 18 };

function measurePeaks(threads: number): { operations: number; bytes: number } {
  const folder = mkdtempSync(join(tmpdir(), "rydkit-peaks-"));
  try {
    const sources = ["peaks.c", "threads.c"].map((file) =>
      fileURLToPath(new URL(`../../kernels/native/${file}`, import.meta.url)),
    );
    const flags = [
      "-O3",
      "-ffp-contract=fast",
      "-pthread",
      process.arch === "x64" ? "-march=native" : "-mcpu=native",
    ];
    execFileSync(process.env.CC || "cc", [...flags, ...sources, "-o", join(folder, "peaks")]);
    const [operations, bytes] = execFileSync(join(folder, "peaks"), [String(threads)], { encoding: "utf8" })
      .split(" ")
      .map(Number);
    return { operations, bytes };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function sweepSeconds(name: InstructionSet, atoms: number, threads: number): Promise<number> {
  const { steady } = new Emulation(Sequence.fromJSON(sequenceOf("sweep", atoms)), {}).systems;
  const split = splitSystem(steady, false, 1e-4, 1);
  const { host, spaceOf } = openKernel(
    { name, numberType: "float32" },
    { entries: 2 ** atoms, isParallel: true, signal: undefined },
    threads,
  );
  const propagator = spaceOf(0).createPropagator();
  propagator.restart(split);
  await propagator.setPairs(split.pairs[0]);
  const count = atoms > 22 ? 24 : 200;
  let timeNs = 0;
  const { seconds } = await timeRuns(() => {
    const stages = Array.from({ length: count }, () => ({
      timeNs: ++timeNs,
      weightNs: 1,
      leadNs: 0.5,
      curve: undefined,
    }));
    return propagator.advance(stages, timeNs, () => {});
  });
  host.close();
  // Ending at a state that can be read takes one more sweep, and one more diagonal.
  return seconds / (count + 1.5);
}

/** A sweep in single precision takes 4 operations an atom, and 18 for its diagonal, on each amplitude. */
export async function printPeaks(): Promise<void> {
  const [name] = instructionSets();
  if (!name) return;
  printRow(`peaks of ${name}`, ["threads", "sweep s", "Gflop/s", "of peak", "GB/s", "of peak"]);
  for (const [atoms, threads] of [
    [16, 1],
    [20, availableParallelism()],
    [26, availableParallelism()],
  ]) {
    const peak = measurePeaks(threads);
    const seconds = await sweepSeconds(name, atoms, threads);
    const rate = (amount: number, most: number): string[] => [
      (amount / seconds / 1e9).toPrecision(3),
      `${Math.round((100 * amount) / seconds / most)}%`,
    ];
    const passes = 1 + Math.ceil((atoms - FIRST_PASS_ATOMS[name]) / 6);
    printRow(`${atoms} atoms`, [
      String(threads),
      seconds.toPrecision(3),
      ...rate((4 * atoms + 18) * 2 ** atoms, peak.operations),
      // The smaller states stay in the caches.
      ...(atoms === 26 ? rate(passes * 2 * 8 * 2 ** atoms, peak.bytes) : []),
    ]);
  }
}
