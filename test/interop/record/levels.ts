// Prints test/control/fixtures/levels.json.
// Run it with tsx, and with RYDKIT_INTEROP_PYTHON set to a Python that has the pinned peers.
import { LEVEL_CASES, LEVEL_TIMES } from "../../control/level-cases.js";
import { runPython } from "../python.js";

const documents = Object.fromEntries(Object.entries(LEVEL_CASES).map(([name, build]) => [name, build()]));
console.log(JSON.stringify(await runPython("record/levels.py", { documents, times: LEVEL_TIMES })));
