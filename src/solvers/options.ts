import type { Device } from "../devices/device.js";
import { embeddingOptions } from "../embedding/config.js";
import type { Backend } from "../execution/backend.js";
import type { NodeId } from "../graphs/node-id.js";
import { asyncFields, checkValue } from "../input/options.js";
import {
  count,
  expecting,
  list,
  object,
  optional,
  positiveShare,
  refined,
  textOrNumber,
} from "../input/rules.js";
import type { AsyncOptions } from "../numerics/steps.js";

export interface SolveOptions extends AsyncOptions {
  /** Default: AnalogDevice, or AnalogDeviceWithDMM when unequal weights or diagonals need a detuning map. */
  readonly device?: Device;
  /** What runs the sequences. Default: a `LocalEmulator` with `numShots` and `seed`. */
  readonly backend?: Pick<Backend, "run">;
  /** For the default backend; another takes its own. Default: 1000. */
  readonly numShots?: number;
  /** Of the embedding and of the default backend. Default: a fresh one, which the solution holds. */
  readonly seed?: number;
  /** The sweep lasts this share, above 0 and up to 1, of the device's longest sequence. Default: 6 µs at most. */
  readonly deviceMaxDurationRatio?: number;
}

export interface SolveQuboOptions extends SolveOptions {
  /** For couplings that no flipping of variables makes positive. "ignore" runs without them. Default: "refuse". */
  readonly negativeCouplings?: "refuse" | "ignore";
  /** An id for each row of a matrix. Default: 0, 1, 2, … */
  readonly labels?: readonly NodeId[];
}

export type SolveSettings = SolveQuboOptions & Required<Pick<SolveQuboOptions, "seed" | "negativeCouplings">>;

const { maxMinDistRatio: _, ...layoutFields } = embeddingOptions;
const solveOptions = refined(
  object({
    ...layoutFields,
    backend: optional(
      expecting<Backend>(
        "a backend, such as new LocalEmulator()",
        (value: unknown) => typeof (value as Backend | null)?.run === "function",
      ),
    ),
    labels: optional(list(textOrNumber)),
    numShots: optional(count),
    deviceMaxDurationRatio: optional(positiveShare),
    ...asyncFields,
  }),
  ({ backend, numShots }) => !backend || numShots === undefined,
  "give numShots to the backend itself",
);

export function checkSolveOptions(options: SolveQuboOptions, solver: string): SolveSettings {
  return checkValue(solveOptions, options, `${solver} options`);
}
