// Runs one request on the built package, as ../peers/emulators.py does on a peer.
import { json } from "node:stream/consumers";
import { LocalEmulator, NoiseModel, Sequence } from "rydkit";
import { timeRuns } from "../suite.js";
import type { Request } from "./request.js";

const request = (await json(process.stdin)) as Request;
const sequence = Sequence.fromJSON(request.sequence);
const noise = request.noise && NoiseModel.fromJSON(request.noise);
const { trajectories, isOneRun } = request;
const kind = trajectories || isOneRun ? "occupation" : "probabilities";
const { value, ...timing } = await timeRuns(
  () =>
    new LocalEmulator({ seed: 1, noise, trajectories, observables: [kind], ...request.options }).run(
      sequence,
    ),
  isOneRun ? 1 : undefined,
);
const { errorEstimate, kernel } = value.engine;
console.log(JSON.stringify({ ...timing, errorEstimate, kernel, values: Array.from(value.final(kind)) }));
