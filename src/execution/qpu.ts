import { checkValue } from "../input/options.js";
import { anyObject, count, object, optional, text, withDefault } from "../input/rules.js";
import type { Sequence } from "../sequence/sequence.js";
import type { RemoteConnection, Task } from "./connection.js";
import { checkForHardware } from "./hardware-checks.js";
import { RemoteBackend } from "./remote-backend.js";

export interface QPUOptions {
  readonly connection: RemoteConnection;
  /** For each task. Default: 100. */
  readonly numShots?: number;
  /** The QPU, as `fetchAvailableDevices` lists it. Default: the device that the program was compiled for. */
  readonly name?: string;
}

const DEFAULT_SHOTS = 100;

/** Runs programs on hardware, where every shot costs money. No other class does. */
export class QPU extends RemoteBackend {
  readonly numShots: number;

  constructor(options: QPUOptions) {
    const rule = object({
      connection: anyObject,
      numShots: withDefault(count, DEFAULT_SHOTS),
      name: optional(text),
    });
    const { numShots, name } = checkValue(rule, options, "QPU options");
    super(options.connection, { kind: "qpu", name });
    this.numShots = numShots;
  }

  /** @internal */
  taskFor(sequence: Sequence): Task {
    const task = { sequence, numShots: this.numShots };
    checkForHardware(task);
    return task;
  }
}
