import { splittingEngine } from "../engines/dense/engine.js";
import type { Engine } from "../engines/engine.js";

export const stateVectorEngine: Engine = splittingEngine("state-vector");
