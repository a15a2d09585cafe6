// What a RemoteEmulator sends to Pasqal, run on the backend that EMU_FREE is.
import { beforeAll, expect, test } from "vitest";
import { batchFields, jobFields } from "../../src/execution/connections/pasqal/batch.js";
import {
  LocalEmulator,
  NoiseModel,
  QuantumState,
  RemoteEmulator,
  readPulserResults,
} from "../../src/index.js";
import { MockDevice, Pulse, Register, Sequence } from "../../src/sequence/index.js";
import { runPython } from "./python.js";

function turn(area, device = new MockDevice(), channel = "rydberg_global") {
  const sequence = new Sequence(new Register({ q: [0, 0] }), device).declareChannel("c", channel);
  return sequence.add(Pulse.constantPulse(400, area / 0.4, 0, 0), "c");
}
const threeLevels = turn(Math.PI / 3)
  .declareChannel("raman", "raman_global")
  .add(Pulse.constantPulse(400, 5, 0, 0), "raman")
  .measure("ground-rydberg");
const shaky = new NoiseModel({ ampSigma: 0.3 });
const misreading = new MockDevice().with({ noiseModel: new NoiseModel({ pFalseNeg: 0.4 }) });

const CASES = {
  "shot-to-shot noise": [turn(3 * Math.PI), { noise: shaky, observables: ["occupation"] }],
  "trajectories beside runs": [
    turn(Math.PI),
    { noise: shaky.with({ runs: 3 }), trajectories: 10, numShots: 100 },
  ],
  "jumps alone": [turn(Math.PI), { noise: new NoiseModel({ relaxationRate: 3 }), trajectories: 10 }],
  "jumps and empty sites": [
    turn(Math.PI),
    { noise: new NoiseModel({ relaxationRate: 3, statePrepError: 0.05 }) },
  ],
  "a device's readout errors": [turn(Math.PI, misreading), { noise: "device" }],
  "three levels": [
    threeLevels,
    { initialState: QuantumState.fromAmplitudes({ g: 1 }), observables: ["occupation"] },
  ],
};

const theirs = {};
beforeAll(async () => {
  const connection = Object.fromEntries(
    ["submit", "tasks", "results", "cancel", "fetchAvailableDevices"].map((name) => [
      name,
      expect.unreachable,
    ]),
  );
  const requests = Object.values(CASES).map(([sequence, options]) => {
    const backend = new RemoteEmulator({ connection, ...options });
    const task = backend.taskFor(sequence, 0);
    return {
      config: batchFields(backend.target, [task], true).backend_configuration,
      ...jobFields(task, true),
    };
  });
  const replies = await runPython("pulser_noise.py", requests);
  for (const [k, name] of Object.keys(CASES).entries()) theirs[name] = readPulserResults(replies[k]);
});

test.each(Object.keys(CASES))("%s mean the same to Pulser", async (name) => {
  const [sequence, options] = CASES[name];
  const ours = await new LocalEmulator({ ...options, seed: 1 }).run(sequence);
  expect(theirs[name].shots).toBe(ours.shots);
  const [own, other] = [ours, theirs[name]].map((results) => results.samplingDistribution.get("1"));
  expect(Math.abs(own - other)).toBeLessThan(4 * Math.SQRT2 * ours.samplingErrors.get("1"));
  if (!options.observables) return;
  const [error] = ours.get("occupation").standardErrors?.[0] ?? [0.002];
  expect(Math.abs(ours.final("occupation")[0] - theirs[name].final("occupation")[0])).toBeLessThan(
    4 * Math.SQRT2 * error,
  );
});
