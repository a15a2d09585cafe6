import { existsSync } from "node:fs";
import type { CheckpointStore } from "../emulators/engines/engine.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { checkKeys } from "../sequence/refusals.js";
import { checkWritable, readInputFile, writeFileAtomically } from "./files.js";

export interface FileCheckpointOptions {
  /** The least time between two saves. Default: 60. */
  readonly intervalSeconds?: number;
}

/** Above the largest checkpoint that an engine writes. */
const MAX_BYTES = 2 ** 31;

/** Keeps a run's progress in a file, which is replaced whole at each save. */
export function fileCheckpoint(path: string, options: FileCheckpointOptions = {}): CheckpointStore {
  const { intervalSeconds } = checkKeys(options, ["intervalSeconds"], "fileCheckpoint");
  if (typeof path !== "string" || path === "")
    refuse(`A checkpoint needs the path of a file, got ${showValue(path)}.`);
  if (intervalSeconds !== undefined && !(intervalSeconds >= 0)) {
    const message = `The interval between checkpoints must be 0 or more seconds, got ${showValue(intervalSeconds)}.`;
    refuse(message, { intervalSeconds });
  }
  return {
    intervalSeconds,
    async load() {
      await checkWritable(path);
      return existsSync(path) ? readInputFile(path, { maxBytes: MAX_BYTES }) : undefined;
    },
    save: (bytes) => writeFileAtomically(path, bytes),
  };
}
