import { checkEmulationOptions, type EmulationOptions } from "../emulators/options.js";
import { Emulation } from "../emulators/run/emulation.js";
import { checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { anyObject, optional, text } from "../input/rules.js";
import type { Sequence } from "../sequence/sequence.js";
import type { RemoteConnection, Task } from "./connection.js";
import { taskSeed } from "./programs.js";
import { RemoteBackend } from "./remote-backend.js";

/** Without the options that cannot leave this process. */
export interface RemoteEmulatorOptions
  extends Omit<EmulationOptions, "signal" | "onProgress" | "onForecast" | "checkpoint"> {
  readonly connection: RemoteConnection;
  /** The provider's emulator. At Pasqal: "EMU_FREE" (default), "EMU_SV", "EMU_MPS" or "EMU_FRESNEL". */
  readonly name?: string;
}

/** Runs programs on a provider's emulator, and never on hardware. */
export class RemoteEmulator extends RemoteBackend {
  readonly options: EmulationOptions;

  constructor(given: RemoteEmulatorOptions) {
    checkValue(anyObject, given, "RemoteEmulator options");
    const { connection, name, ...options } = given;
    checkValue(optional(text), name, "emulator name");
    checkEmulationOptions(options);
    const local = ["signal", "onProgress", "onForecast", "checkpoint"].find((key) => key in options);
    if (local) refuse(`A RemoteEmulator has no option ${local}. Its run takes signal and onProgress.`);
    super(connection, { kind: "emulator", name, options });
    this.options = options;
  }

  /** @internal */
  taskFor(sequence: Sequence, position: number): Task {
    const { seed } = this.options;
    // Setting the run up refuses here what the provider would refuse later.
    const { shots } = new Emulation(sequence, this.options);
    return {
      sequence,
      numShots: shots,
      ...(seed !== undefined && { seed: taskSeed(seed, position) }),
    };
  }
}
