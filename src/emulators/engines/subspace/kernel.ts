// What sweeps a state of the subspace. It always lies in WebAssembly's memory, where the native loop reaches it.

import { NativeTeam } from "../../../numerics/native.js";
import type { AtomSystem } from "../../model/system.js";
import { instructionSetFor, type KernelName, type KernelOptions, type NumberType } from "../kernels.js";
import type { Diagram } from "./diagram.js";
import { stageWork } from "./sizes.js";

/** In a smaller subspace, working out a sweep's numbers takes about as long as the sweep. */
const MIN_NATIVE_STATES = 2 ** 8;
const MIN_SINGLE_STATES = 2 ** 12;
/** For a unit of `stageWork`. NEON's is a guess. */
const SECONDS_PER_WORK: Readonly<Record<KernelName, Record<NumberType, number>>> = {
  wasm: { float64: 2e-9, float32: 1.2e-9 },
  neon: { float64: 1.5e-9, float32: 1e-9 },
  avx2: { float64: 1.2e-9, float32: 0.8e-9 },
  avx512: { float64: 1e-9, float32: 0.65e-9 },
};
/** A float's relative rounding error, with a margin. */
const SINGLE_ROUNDING = 4e-8;
/** A sweep rounds the two amplitudes of a pair about this often, and the diagonal each amplitude. */
const PAIR_ROUNDINGS = 3.5;
const DIAGONAL_ROUNDINGS = 10;

export interface SubspaceKernel {
  readonly name: KernelName;
  readonly numberType: NumberType;
  readonly stageSeconds: number;
  /** What one sweep adds to the state's error, where that matters more than a double's. */
  readonly sweepRounding?: number;
}

/** An opened kernel. Default: WebAssembly in double precision. */
export interface Sweeper {
  readonly isSingle?: boolean;
  readonly team?: NativeTeam;
}

/** Those that can run the job and that its options allow, the fastest first. */
export function subspaceKernels(
  job: KernelOptions & { system: AtomSystem },
  diagram: Diagram,
): SubspaceKernel[] {
  const { size, excitations } = diagram.root;
  const isWorthLoading = size >= MIN_NATIVE_STATES || (job.kernel ?? "auto") !== "auto";
  const name = (isWorthLoading && instructionSetFor(job)) || "wasm";
  const kernelOf = (numberType: NumberType): SubspaceKernel => ({
    name,
    numberType,
    stageSeconds: SECONDS_PER_WORK[name][numberType] * stageWork(diagram),
  });
  const double = kernelOf("float64");
  // The factors of a decay would round the same way in every sweep.
  if (job.system.jumpOperators.length > 0 || job.numberType === "float64") return [double];
  const sweepRounding =
    SINGLE_ROUNDING * Math.sqrt((PAIR_ROUNDINGS * excitations) / size + DIAGONAL_ROUNDINGS);
  const single = { ...kernelOf("float32"), sweepRounding };
  if (job.numberType === "float32") return [single];
  return size >= MIN_SINGLE_STATES ? [single, double] : [double];
}

export function openSweeper(
  { name, numberType }: Pick<SubspaceKernel, "name" | "numberType">,
  threads: number,
): Sweeper {
  return {
    isSingle: numberType === "float32",
    team: name === "wasm" ? undefined : new NativeTeam(name, threads),
  };
}
