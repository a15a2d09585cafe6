import { RydkitError } from "../../errors.js";
import { INSTRUCTION_SETS, type InstructionSet, instructionSets } from "../../numerics/native.js";

export const KERNEL_NAMES = ["wasm", ...INSTRUCTION_SETS] as const;
export const NUMBER_TYPES = ["float32", "float64"] as const;
export const KERNEL_CHOICES = ["auto", "native", ...KERNEL_NAMES] as const;
export const NUMBER_TYPE_CHOICES = ["auto", ...NUMBER_TYPES] as const;

/** WebAssembly, or the instruction set of the native kernel. */
export type KernelName = (typeof KERNEL_NAMES)[number];
export type NumberType = (typeof NUMBER_TYPES)[number];

/** A seed gives the same bits wherever both are the same. A job that cannot have what they name is refused. */
export interface KernelOptions {
  /** `native` is this processor's widest instruction set. Default: `auto`, the fastest that can run the job. */
  readonly kernel?: (typeof KERNEL_CHOICES)[number];
  /** Default: `auto`, which takes `float32` where it is faster and its rounding fits well inside the tolerance. */
  readonly numberType?: (typeof NUMBER_TYPE_CHOICES)[number];
}

/** The instruction set that a job with native loops should use, if any. */
export function instructionSetFor({ kernel = "auto" }: KernelOptions): InstructionSet | undefined {
  if (kernel === "wasm") return undefined;
  const available = instructionSets();
  const set =
    kernel === "auto" || kernel === "native" ? available[0] : available.find((own) => own === kernel);
  if (set || kernel === "auto") return set;
  const reason =
    available.length > 0
      ? `this processor has ${available.join(" and ")}`
      : "it needs Node, a build with a C compiler, and AVX2 or NEON";
  const message = `The ${kernel} kernel is not available: ${reason}. Leave the option kernel out, or take wasm.`;
  throw new RydkitError("unsupported", message, { kernel, available: [...available, "wasm"] });
}

/** Refuses an engine's offer that is not what the options pin. */
export function checkPinned(
  { kernel = "auto", numberType = "auto" }: KernelOptions,
  engine: string,
  offered: { readonly kernel: KernelName; readonly numberType: NumberType },
): void {
  // A kernel that is missing is the reason for every engine.
  if (kernel !== "auto") instructionSetFor({ kernel });
  const check = (option: keyof KernelOptions, asked: string, isMet: boolean): void => {
    if (asked === "auto" || isMet) return;
    const message = `The ${engine} engine runs this job only with ${offered[option]}, not ${asked}. Leave the option ${option} out.`;
    throw new RydkitError("unsupported", message, { option, engine });
  };
  check("kernel", kernel, kernel === offered.kernel || (kernel === "native" && offered.kernel !== "wasm"));
  check("numberType", numberType, numberType === offered.numberType);
}
