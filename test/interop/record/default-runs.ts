// Prints test/emulators/fixtures/default-runs.json, in about a quarter of an hour.
// Run it with tsx, and with RYDKIT_INTEROP_PYTHON set to a Python that has the pinned peers.
import { DEFAULT_RUNS } from "../../emulators/default-run-cases.js";
import { runPython } from "../python.js";

const documents = Object.entries(DEFAULT_RUNS).map(([name, build]) => [name, build()]);
console.log(JSON.stringify(await runPython("record/default_runs.py", Object.fromEntries(documents))));
