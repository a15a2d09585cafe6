import { existsSync } from "node:fs";
import type { CheckpointStore } from "../emulators/engines/engine.js";
import { showValue } from "../input/check.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { optional, sizeOrInfinity } from "../input/rules.js";
import { checkWritable, readInputFile, writeFileAtomically } from "./files.js";

export interface FileCheckpointOptions {
  /** The least time between two saves. Default: 60. */
  readonly intervalSeconds?: number;
}

/** Above the largest checkpoint that an engine writes. */
const MAX_BYTES = 2 ** 31;

/** Keeps a run's progress in a file, which is replaced whole at each save. */
export function fileCheckpoint(path: string, options: FileCheckpointOptions = {}): CheckpointStore {
  const { intervalSeconds } = checkOptions(
    { intervalSeconds: optional(sizeOrInfinity) },
    options,
    "fileCheckpoint options",
  );
  if (typeof path !== "string" || path === "")
    refuse(`A checkpoint needs the path of a file, got ${showValue(path)}.`);
  return {
    intervalSeconds,
    async load() {
      await checkWritable(path);
      return existsSync(path) ? readInputFile(path, { maxBytes: MAX_BYTES }) : undefined;
    },
    save: (bytes) => writeFileAtomically(path, bytes),
  };
}
