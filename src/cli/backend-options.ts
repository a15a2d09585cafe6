import type { Command } from "commander";
import type { EmulationOptions } from "../emulators/options.js";
import type { Backend } from "../execution/backend.js";
import { LocalEmulator } from "../execution/local-emulator.js";
import type { Context } from "./context.js";
import { addEmulationOptions, type EmulationFlags } from "./emulation-options.js";
import { addKeyOption, addTargetOptions, remoteBackend, type TargetFlags } from "./remote-options.js";

export interface BackendFlags extends EmulationFlags, TargetFlags {
  readonly key?: string;
}

export function addBackendOptions(command: Command): Command {
  return addKeyOption(addTargetOptions(addEmulationOptions(command)));
}

export async function openBackend(
  context: Context,
  flags: BackendFlags,
  options: EmulationOptions,
): Promise<Pick<Backend, "run">> {
  if (flags.remote === undefined)
    return new LocalEmulator({ ...options, onForecast: ({ message }) => context.note(message) });
  const backend = await remoteBackend(context, flags, options);
  return {
    async run(programs, { variables, signal, onProgress } = {}) {
      const job = await backend.submit(programs, { variables, signal, key: flags.key });
      // With the id on the screen, the results outlive this process.
      context.note(flags.key === undefined ? `Submitted job ${job.id}.` : keyNote(flags.key, job.id));
      return job.results({ signal, onProgress });
    },
  };
}

/** A key finds its job whatever program comes with it, which must not pass for a run of that program. */
export function keyNote(key: string, jobId: string): string {
  return `The key ${key} names job ${jobId}. If you used it before, that is the earlier job.`;
}
