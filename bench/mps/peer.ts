import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export interface Reply {
  readonly seconds: number;
  /** At the end. Absent when the run was stopped. */
  readonly occupation?: readonly number[];
  /** In rad/µs, from DMRG. */
  readonly energy?: number;
}

/** `python` needs peers/requirements.txt. The limit leaves out the imports. */
export function askEmuMps(
  python: string,
  sequence: object,
  limitSeconds: number,
  solver: "tdvp" | "dmrg" = "tdvp",
): Reply {
  const script = fileURLToPath(new URL("../peers/mps.py", import.meta.url));
  const input = JSON.stringify({ sequence, limitSeconds, solver });
  return JSON.parse(execFileSync(python, [script], { input, encoding: "utf8" }));
}
