// npm run bench -- [SUITE[/CASE]] [--short] [--data FOLDER] [--python PATH]; see docs/benchmarks.md.
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { ensurePython } from "../scripts/python-env.mjs";
import { formatTable } from "../src/cli/table.js";
import { runGradientSuite } from "./control/gradient.js";
import { runLevelsSuite } from "./control/levels.js";
import { runEmbeddingSuite } from "./embedding/suite.js";
import { runEmulatorsSuite } from "./emulators/suite.js";
import { runGraphSuite } from "./graphs/suite.js";
import { runMpsSuite } from "./mps/suite.js";
import { runOpenSystemsSuite } from "./open-systems/suite.js";
import { runPythonSuite } from "./python/suite.js";
import { runSensorsSuite } from "./sensors/suite.js";
import { runServiceSuite } from "./service/suite.js";
import { runSizesSuite } from "./sizes/suite.js";
import { runEncodingsSuite } from "./solvers/encodings.js";
import { runSolversSuite } from "./solvers/suite.js";
import { runStartupSuite } from "./startup/suite.js";
import { runSubspaceSuite } from "./subspace/suite.js";
import type { SuiteOptions, TargetResult } from "./suite.js";

interface Suite {
  run(options: SuiteOptions & { filter: string }): TargetResult[] | Promise<TargetResult[]>;
  /** The file in peers/ that pins its peers. */
  readonly requirements?: string;
  /** The cases of the short form. Without any, the short form leaves the suite out. */
  readonly short?: string;
}

const SUITES: Readonly<Record<string, Suite>> = {
  emulators: {
    run: runEmulatorsSuite,
    requirements: "requirements",
    short: "/(sweep|mis|molecule|decay)-(0.|12|16)",
  },
  subspace: { run: runSubspaceSuite, requirements: "requirements-bloqade", short: "scars" },
  mps: { run: runMpsSuite, requirements: "requirements", short: "sweep-16" },
  python: { run: runPythonSuite, requirements: "requirements" },
  gradient: { run: runGradientSuite, requirements: "requirements", short: "" },
  levels: { run: runLevelsSuite, requirements: "requirements", short: "" },
  sizes: { run: runSizesSuite },
  embedding: { run: runEmbeddingSuite, requirements: "requirements", short: "planted|/dense/8" },
  "open-systems": { run: runOpenSystemsSuite, requirements: "requirements", short: "-15" },
  sensors: { run: runSensorsSuite, requirements: "requirements-rydiqule", short: "steady|mesh|exact" },
  graphs: { run: runGraphSuite },
  solvers: { run: runSolversSuite },
  encodings: { run: runEncodingsSuite },
  service: { run: runServiceSuite },
  startup: { run: runStartupSuite, short: "" },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { short: { type: "boolean" }, data: { type: "string" }, python: { type: "string" } },
});
const [head = "", ...tail] = (positionals[0] ?? "").split("/");
const named = Object.keys(SUITES).filter((name) => new RegExp(`^(${head})$`).test(name));
const filter = named.length > 0 ? tail.join("/") : (positionals[0] ?? "");

function pythonFor({ requirements }: Suite): string | undefined {
  if (values.short || !requirements) return undefined;
  const file = fileURLToPath(new URL(`peers/${requirements}.txt`, import.meta.url));
  return values.python ?? ensurePython(requirements.replace("requirements", "bench"), file);
}

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
const results: TargetResult[] = [];
for (const name of named.length > 0 ? named : Object.keys(SUITES)) {
  const suite = SUITES[name];
  const cases = values.short && !positionals[0] ? suite.short : filter;
  if (cases === undefined) continue;
  results.push(...(await suite.run({ filter: cases, dataFolder: values.data, python: pythonFor(suite) })));
  console.log();
}
const rows = results.map(({ name, target, measured, isMet }) => [
  name,
  target,
  measured,
  isMet ? "met" : "MISSED",
]);
if (rows.length > 0) console.log(formatTable(["Case", "Target", "Measured", ""], rows));
