import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { scratchFiles } from "./harness.js";

const file = scratchFiles();

test.skipIf(process.platform === "win32")("output that a file cannot hold whole is a failure", () => {
  const script = 'ulimit -f 1; exec "$0" dist/cli/main.js devices analog --json > "$1"';
  const { status, stderr } = spawnSync("sh", ["-c", script, process.execPath, file("cut.json")]);
  expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/Cannot write the output.*too large/)]);
});
