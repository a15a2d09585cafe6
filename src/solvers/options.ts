import type { Device } from "../devices/device.js";
import { embeddingOptions } from "../embedding/config.js";
import type { Backend } from "../execution/backend.js";
import type { NodeId } from "../graphs/node-id.js";
import { type AsyncOptions, asyncFields, checkValue } from "../input/options.js";
import {
  count,
  expecting,
  flag,
  instanceOf,
  list,
  object,
  oneOf,
  optional,
  positiveShare,
  refined,
  textOrNumber,
  wholeBetween,
  withDefault,
} from "../input/rules.js";
import { Drive } from "../program/drive.js";

/** What `encode` and the solvers share. */
export interface EncodeOptions extends AsyncOptions {
  /** Default: AnalogDevice, or AnalogDeviceWithDMM when unequal weights need a detuning map. */
  readonly device?: Device;
  /**
   * "direct" has one atom for each variable, faithful or not. "exact" is always a weighted unit-disk graph, with
   * wires where it needs them. "auto" is the first if that is faithful, and else the second. Default: "auto".
   */
  readonly method?: "auto" | "direct" | "exact";
  /** Of the layout and of the default backend. Default: a fresh one, which the result holds. */
  readonly seed?: number;
  /** The sweep lasts this share, above 0 and up to 1, of the device's longest sequence. Default: 6 µs at most. */
  readonly deviceMaxDurationRatio?: number;
  /** In place of the sweep. Its unit of energy is the longest edge's interaction. The weights' map is added. */
  readonly drive?: Drive;
  /** Whether exact reductions come first. Default: for `encode` never, and for a solver if the problem does not fit. */
  readonly reduce?: boolean;
  /** The most atoms in a register. Default: the device's; but 24 for a solver's gadgets, unless it runs on a QPU. */
  readonly maxAtoms?: number;
  /** For couplings that no flipping of variables makes positive. "ignore" runs without them. Default: "encode". */
  readonly negativeCouplings?: "encode" | "refuse" | "ignore";
  /** An id for each row of a matrix. Default: 0, 1, 2, … */
  readonly labels?: readonly NodeId[];
}

export interface SolveOptions extends Omit<EncodeOptions, "negativeCouplings" | "labels"> {
  /** What runs the sequences. Default: a `LocalEmulator` with `numShots` and `seed`. */
  readonly backend?: Pick<Backend, "run">;
  /** For the default backend; another takes its own. Default: 1000. */
  readonly numShots?: number;
  /** Whether what does not fit is solved piece by piece, in many runs. Default: true, but false on a QPU. */
  readonly decompose?: boolean;
  /** Whether a layout that is not faithful may run. Default: true, but false on a QPU. */
  readonly allowUnfaithful?: boolean;
}

export interface SolveQuboOptions extends SolveOptions, EncodeOptions {}

type Filled<Options extends EncodeOptions> = Options &
  Required<Pick<Options, "seed" | "method" | "negativeCouplings">>;
export type EncodeSettings = Filled<EncodeOptions>;
export type SolveSettings = Filled<SolveQuboOptions>;

const encodeFields = {
  seed: embeddingOptions.seed,
  device: embeddingOptions.device,
  method: withDefault(oneOf("auto", "direct", "exact"), "auto"),
  negativeCouplings: withDefault(oneOf("encode", "refuse", "ignore"), "encode"),
  labels: optional(list(textOrNumber)),
  deviceMaxDurationRatio: optional(positiveShare),
  drive: optional(
    refined(
      instanceOf(Drive, "a Drive"),
      (drive) => drive.weightedDetunings.length === 0,
      "the encoding sets the weighted detunings, so the drive must have none",
    ),
  ),
  reduce: optional(flag),
  maxAtoms: optional(wholeBetween(2, 1e6)),
  ...asyncFields,
};

const solveOptions = refined(
  object({
    ...encodeFields,
    backend: optional(
      expecting<Backend>(
        "a backend, such as new LocalEmulator()",
        (value: unknown) => typeof (value as Backend | null)?.run === "function",
      ),
    ),
    numShots: optional(count),
    decompose: optional(flag),
    allowUnfaithful: optional(flag),
  }),
  ({ backend, numShots }) => !backend || numShots === undefined,
  "give numShots to the backend itself",
);

export function checkEncodeOptions(options: EncodeOptions): EncodeSettings {
  return checkValue(object(encodeFields), options, "encode options");
}

export function checkSolveOptions(options: SolveQuboOptions, solver: string): SolveSettings {
  return checkValue(solveOptions, options, `${solver} options`);
}
