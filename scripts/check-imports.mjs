// Fails when a source file imports from a folder that is not below its own. Biome checks for cycles.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize, sep } from "node:path";

const LAYERS = [
  "errors",
  "input",
  "numerics",
  "graphs",
  "devices",
  "embedding",
  "sequence",
  "program",
  "emulators",
  "analysis",
  "execution",
  "braket",
  "solvers",
  "control",
  "physics",
  "draw",
  "index",
  "node",
  "server",
  "cli",
];
const HIGHEST_IMPORT = { physics: "emulators" };
const FIRST_NODE_ONLY_LAYER = LAYERS.indexOf("node");

const layerOf = (path) => path.split(sep)[0].replace(/\.[jt]s$/, "");

function fault(file, specifier) {
  const layer = layerOf(file);
  if (!LAYERS.includes(layer)) return `is in no known layer`;
  if (specifier.startsWith("node:") && LAYERS.indexOf(layer) < FIRST_NODE_ONLY_LAYER) {
    return `imports ${specifier}, but must run in a browser`;
  }
  if (!specifier.startsWith(".")) return undefined;
  const target = layerOf(normalize(join(dirname(file), specifier)));
  const rank = LAYERS.indexOf(target);
  const allowed = target === layer || (rank >= 0 && rank <= LAYERS.indexOf(HIGHEST_IMPORT[layer] ?? layer));
  return allowed ? undefined : `imports ${specifier}, which is not below ${layer}`;
}

const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
const faults = files.flatMap((file) =>
  [
    ...readFileSync(join("src", file), "utf8").matchAll(
      /(?:\bfrom |^import |\bawait import\(|=> import\()"([^"]+)"/gm,
    ),
  ]
    .map(([, specifier]) => fault(file, specifier))
    .filter(Boolean)
    .map((message) => `src/${file} ${message}`),
);
for (const message of faults) console.error(message);
console.log(`Import direction: ${files.length} files, ${faults.length} faults.`);
process.exitCode = faults.length > 0 ? 1 : 0;
