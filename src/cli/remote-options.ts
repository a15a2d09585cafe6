import { type Command, InvalidArgumentError, Option } from "commander";
import type { Device } from "../devices/device.js";
import type { EmulationOptions } from "../emulators/options.js";
import type { RemoteBackend } from "../execution/remote-backend.js";
import { refuse } from "../input/refuse.js";
import { addBraketOptions } from "./braket-options.js";
import { addConnectionOptions, type ConnectionFlags, connect } from "./connection-options.js";
import type { Context } from "./context.js";

export interface TargetFlags extends ConnectionFlags {
  readonly qpu?: string;
  readonly emulator?: string;
}

export function addTargetOptions(command: Command): Command {
  addConnectionOptions(command)
    .option("--emulator <name>", "the remote emulator (default: EMU_FREE)", capitals)
    .addOption(
      new Option("--qpu <name>", "run on this hardware, where shots cost money").conflicts("emulator"),
    )
    .option("--allow-unfaithful", "with --qpu: buy shots even if a problem's layout is not faithful")
    .option("--bucket <name>", "for Braket: the S3 bucket that is to hold the results")
    .option("--reservation <arn>", "for Braket: run in this reserved time");
  return addBraketOptions(command, "0.05").hook("preAction", () => {
    const { remote, qpu, bucket } = command.opts<TargetFlags>();
    if (remote?.provider !== "braket") return;
    if (qpu === undefined) {
      command.error(
        "error: Braket hosts no emulator. Leave out '--remote', or add '--qpu Aquila' to buy shots",
      );
    }
    if (bucket === undefined) command.error("error: Braket needs '--bucket <name>' to hold the results");
  });
}

export function addKeyOption(command: Command): Command {
  return command.option(
    "--key <key>",
    "name the submission: the same key finds its job and sends nothing",
    (key) => {
      if (/^[\w-]{1,64}$/.test(key)) return key;
      throw new InvalidArgumentError("Expected 1 to 64 letters, digits, - or _.");
    },
  );
}

/** The specs of the QPU that was asked for, which a program is then compiled for. */
export async function qpuDevice(context: Context, flags: TargetFlags): Promise<Device | undefined> {
  if (flags.qpu === undefined) return undefined;
  const { findQpu } = await import("../execution/connections/pasqal/hardware.js");
  const connection = await connect(context, flags);
  return findQpu(await connection.fetchAvailableDevices({ signal: context.signal }), flags.qpu)[1];
}

/** A seed is left out where the provider draws the shots its own way. */
export async function remoteBackend(
  context: Context,
  flags: TargetFlags & { readonly seed?: number },
  options: EmulationOptions,
): Promise<RemoteBackend> {
  const connection = await connect(context, flags);
  const { seed, ...unseeded } = options;
  const takesSeed = flags.qpu === undefined && !connection.isPasqal;
  if (!takesSeed && flags.seed !== undefined) context.warn(["--seed does not make these shots repeatable."]);
  if (flags.qpu === undefined) {
    const { RemoteEmulator } = await import("../execution/remote-emulator.js");
    return new RemoteEmulator({ ...(takesSeed ? options : unseeded), connection, name: flags.emulator });
  }
  const { numShots, ...emulation } = unseeded;
  const unusable = Object.keys(emulation);
  if (unusable.length > 0)
    refuse(`A QPU gives only bitstrings; these are for emulators: ${unusable.join(", ")}.`);
  const { QPU } = await import("../execution/qpu.js");
  return new QPU({ connection, numShots, name: flags.qpu });
}

function capitals(name: string): string {
  return name.toUpperCase().replaceAll("-", "_");
}
