// Checks the Python package. Arguments go to pytest.
import { spawnSync } from "node:child_process";
import { ensurePython } from "./python-env.mjs";

await import("./build-python.mjs");
const python = ensurePython("python", "python/requirements.txt");
const checks = [
  ["ruff", "check"],
  ["ruff", "format", "--check"],
  ["mypy"],
  ["pytest", ...process.argv.slice(2)],
];
for (const check of checks) {
  if (spawnSync(python, ["-m", ...check], { cwd: "python", stdio: "inherit" }).status !== 0) process.exit(1);
}
