import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { EmulationOptions } from "../../src/index.js";
import type { Timing } from "../suite.js";

/** One workload on one emulator. Each runs in a fresh process, and is timed after its imports. */
export interface Request {
  readonly backend: "rydkit" | "rydkit-python" | "qutip" | "emu-sv";
  readonly sequence: object;
  readonly noise?: object;
  readonly trajectories?: number;
  readonly options?: EmulationOptions;
  readonly peerOptions?: Readonly<Record<string, number>>;
  /** For rydkit: runs once and keeps only the occupations. */
  readonly isOneRun?: boolean;
}

export interface Reply extends Timing {
  /** The final probabilities, or over trajectories the mean occupations. Absent when the run was stopped. */
  readonly values?: readonly number[];
  /** Only rydkit gives these. */
  readonly errorEstimate?: number;
  readonly kernel?: string;
}

const LIMIT_SECONDS = 600;
const path = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

export function ask(request: Request, python?: string): Reply {
  const [command, ...args] =
    request.backend === "rydkit"
      ? [process.execPath, "--import", "tsx", path("ours.ts")]
      : [python as string, path("../peers/emulators.py")];
  const { stdout, status, signal, error } = spawnSync(command, args, {
    input: JSON.stringify(request),
    stdio: ["pipe", "pipe", "inherit"],
    timeout: 1000 * LIMIT_SECONDS,
    maxBuffer: 2 ** 29,
    encoding: "utf8",
  });
  if (signal && error && request.backend !== "rydkit")
    return { seconds: LIMIT_SECONDS, firstSeconds: LIMIT_SECONDS };
  if (status !== 0) throw new Error(`${request.backend} failed.`, { cause: error });
  return JSON.parse(stdout);
}
