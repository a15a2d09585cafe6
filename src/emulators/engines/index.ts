import { densityMatrixEngine, stateVectorEngine } from "./dense/engine.js";
import type { Engine } from "./engine.js";
import { mpsEngine } from "./mps/engine.js";
import { subspaceEngine } from "./subspace/engine.js";

/** Those that hold the whole space first, then those that cut it, from the quickest to cost. */
const LISTED = [stateVectorEngine, densityMatrixEngine, subspaceEngine, mpsEngine];

/** What the option `engine` takes beside "auto". */
export type EngineName = (typeof LISTED)[number]["name"];

export const ENGINES: readonly Engine<EngineName>[] = LISTED;
export const ENGINE_NAMES = ENGINES.map(({ name }) => name);
