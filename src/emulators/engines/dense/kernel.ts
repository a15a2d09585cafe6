// What runs a dense state: WebAssembly or the native loops, in single or double precision.

import { kernel as splitting } from "../../../numerics/generated/splitting.js";
import { NativeTeam } from "../../../numerics/native.js";
import { Workspace } from "../../../numerics/wasm/workspace.js";
import { COPIES } from "../../stepping/extrapolation.js";
import type { StateSpace } from "../../stepping/propagator.js";
import type { Host } from "../../stepping/session.js";
import { entriesOf, hasQubitInteractions, type SplitSystem, stageWork } from "../../stepping/split-system.js";
import type { EngineJob } from "../engine.js";
import { instructionSetFor, type KernelName, type NumberType } from "../kernels.js";
import { nativeStateSpace } from "./native-propagator.js";
import type { DenseShape, SplittingExports } from "./propagator.js";
import { wasmStateSpace } from "./wasm-propagator.js";

/** A smaller state gains nothing from wider vectors, or from narrower numbers. */
const MIN_NATIVE_ENTRIES = 2 ** 7;
const MIN_SINGLE_ENTRIES = 2 ** 12;
/** Up to here, working out a native sweep's numbers in WebAssembly can take longer than the sweep, and needs threads too. */
const MAX_RECORD_BOUND_ENTRIES = 2 ** 11;
/** JavaScript reads a state with 32-bit indices. */
const MAX_ENTRIES = 2 ** 30;
/** For a unit of `stageWork` in double precision. Single precision takes half. */
const SECONDS_PER_WORK: Readonly<Record<KernelName, number>> = {
  wasm: 0.4e-9,
  neon: 0.25e-9,
  avx2: 0.15e-9,
  avx512: 0.1e-9,
};
const SECONDS_PER_STAGE = 5e-7;
/** A float's relative rounding error, whose root mean square is 2.3e-8, with a margin. */
const SINGLE_ROUNDING = 4e-8;
/** A sweep rounds an amplitude once for each atom, and its diagonal does about this often. */
const DIAGONAL_ROUNDINGS = 10;

export interface DenseKernel {
  readonly name: KernelName;
  readonly numberType: NumberType;
  readonly stateBytes: number;
  readonly maxMemoryBytes: number;
  readonly stageSeconds: number;
  /** What one sweep adds to the state's error, where that matters more than a double's. */
  readonly sweepRounding?: number;
}

/** Those that can run the job and that its options allow, the fastest first. */
export function denseKernels(job: EngineJob, split: SplitSystem): DenseKernel[] {
  const { system, isDensity, isQubits } = split;
  const entries = entriesOf(split);
  const isQubitDensity = isDensity && hasQubitInteractions(split);
  const isWorthLoading = entries >= MIN_NATIVE_ENTRIES || (job.kernel ?? "auto") !== "auto";
  const name = ((isQubits || isQubitDensity) && isWorthLoading && instructionSetFor(job)) || "wasm";
  const kernelOf = (numberType: NumberType, share: number): DenseKernel => ({
    name,
    numberType,
    stateBytes: 16 * share * entries,
    maxMemoryBytes:
      name === "wasm"
        ? job.maxMemoryBytes
        : Math.min(job.maxNativeMemoryBytes, 1.5 * 16 * share * MAX_ENTRIES),
    stageSeconds: SECONDS_PER_STAGE + share * SECONDS_PER_WORK[name] * stageWork(split),
  });
  const double = kernelOf("float64", 1);
  if (!isQubits || job.numberType === "float64") return [double];
  const sweepRounding = SINGLE_ROUNDING * Math.sqrt(system.atoms.length + DIAGONAL_ROUNDINGS);
  const single = { ...kernelOf("float32", 1 / 2), sweepRounding };
  if (job.numberType === "float32") return [single];
  return entries >= MIN_SINGLE_ENTRIES ? [single, double] : [double];
}

/** Gives the memory and threads, and the states of each lane in them. */
export function openKernel(
  { name, numberType }: Pick<DenseKernel, "name" | "numberType">,
  shape: Omit<DenseShape, "isSingle">,
  threads: number,
): { host: Host; spaceOf(lane: number): StateSpace } {
  const workspace = Workspace.open<SplittingExports>(splitting);
  const own = { ...shape, isSingle: numberType === "float32" };
  if (name === "wasm")
    return { host: workspace, spaceOf: (lane) => wasmStateSpace(workspace, own, lane * COPIES) };
  const team = new NativeTeam(name, threads);
  const hire = (): void => {
    if (shape.entries <= MAX_RECORD_BOUND_ENTRIES) workspace.hire(threads);
  };
  return {
    host: { threads: team.threads, hire, close: () => workspace.close() },
    spaceOf: (lane) => nativeStateSpace(workspace, own, lane * COPIES, team),
  };
}
