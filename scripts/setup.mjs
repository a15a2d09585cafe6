// Installs and builds whatever is missing or stale. With --sources it stops before dist/.
import { execSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const STAMPS = "node_modules/.cache/rydkit";
// Tools write to stderr, so that `npm start` and `npm pack --json` keep stdout to themselves.
const stdio = ["ignore", 2, 2];

/** A tool that fails has said why. */
function node(...args) {
  if (spawnSync(process.execPath, args, { stdio }).status !== 0) process.exit(1);
}

function digest(paths) {
  const hash = createHash("sha256");
  for (const path of paths) {
    const names = statSync(path).isDirectory() ? readdirSync(path, { recursive: true }).sort() : [""];
    for (const file of names.map((name) => join(path, name))) {
      if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
    }
  }
  return hash.digest("hex");
}

function step(name, { inputs, output }, run) {
  const stamp = join(STAMPS, name);
  const current = digest(inputs);
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, "utf8") === current) return;
  console.error(`Building ${name} …`);
  run();
  mkdirSync(STAMPS, { recursive: true });
  writeFileSync(stamp, current);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const needed = Object.keys({ ...dependencies, ...devDependencies });
if (!needed.every((name) => existsSync(join("node_modules", name)))) {
  // Scripts are skipped because `prepare` would start this one again.
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund --global=false --dry-run=false", {
    stdio,
  });
}

step("formula-parser", { inputs: ["scripts/build-formula-parser.mjs"], output: "src/input/generated" }, () =>
  node("scripts/build-formula-parser.mjs"),
);

const kernels = readdirSync("kernels").filter((file) => file.endsWith(".ts"));
for (const name of kernels.map((file) => file.slice(0, -".ts".length))) {
  const inputs = [`kernels/${name}.ts`, `kernels/${name}`, "kernels/shared", "scripts/build-kernel.mjs"];
  step(
    `kernel-${name}`,
    { inputs: inputs.filter(existsSync), output: `src/numerics/generated/${name}.ts` },
    () => node("scripts/build-kernel.mjs", name),
  );
}

step(
  "kernel-native",
  {
    inputs: ["kernels/native", "scripts/build-native.mjs"],
    output: `src/numerics/generated/${process.platform}-${process.arch}.node`,
  },
  () => node("scripts/build-native.mjs"),
);

if (!process.argv.includes("--sources")) {
  step(
    "dist",
    {
      inputs: [
        "src",
        "tsconfig.json",
        "package.json",
        "scripts/bundle-options.mjs",
        "scripts/finish-dist.mjs",
        "scripts/licence-notices.mjs",
        "scripts/self-contain.mjs",
      ],
      output: "dist",
    },
    () => {
      rmSync("dist", { recursive: true, force: true });
      node("node_modules/typescript/bin/tsc");
      node("scripts/finish-dist.mjs");
    },
  );
}
