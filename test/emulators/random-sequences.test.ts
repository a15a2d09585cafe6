import { expect, test } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { sequenceLevels } from "../../src/index.js";
import { Random } from "../../src/numerics/random.js";
import { Sequence, sampleSequence } from "../../src/sequence/index.js";
import { randomSequence } from "../sequence/random-sequences.js";
import { COHERENT, TIMES } from "./cases.js";
import { expectWithinEstimate, fixture, stateDistance, variation, withOneCopy } from "./helpers.js";
import { hostileCase } from "./hostile-drives.js";
import { taylorStates } from "./taylor.js";

test.each(["three levels", "XY mode", "a detuning map"])(
  "the Taylor reference agrees with SciPy: %s",
  (name) => {
    const { levels, states, durationNs } = fixture("coherent")[name];
    const timesNs = TIMES.map((time) => time * durationNs);
    taylorStates(sampleSequence(COHERENT[name]().sequence), levels, timesNs).forEach((data, stop) => {
      expect(stateDistance({ kind: "vector", data }, states[stop])).toBeLessThan(1e-10);
    });
  },
);

test.each(Array.from({ length: 40 }, (_, seed) => seed))(
  "random sequence %i meets its tolerance",
  async (seed) => {
    const random = new Random(seed, 7);
    const { document, values } = randomSequence(seed, 10);
    const sequence = Sequence.fromJSON({ ...document, measurement: null }).build(values);
    sequence.delay(20, "ch0");
    const modulation = random.uniform() < 0.4;
    const samples = sampleSequence(sequence, { modulation });
    const ns = [random.uniform(), random.uniform(), 1]
      .map((time) => time * samples.durationNs)
      .sort((a, b) => a - b);
    const levels = sequenceLevels(sequence);
    const options = {
      modulation,
      times: { ns },
      tolerance: 10 ** -random.uniform(2, 9),
      engine: seed % 4 === 3 && levels.length === 2 ? "density-matrix" : "state-vector",
      threads: 1,
    };
    const states = taylorStates(samples, levels, ns);
    await expectWithinEstimate(sequence, options, { levels, states }, 1e-12);
    await expectWithinEstimate(sequence, withOneCopy(sequence, options), { levels, states }, 1e-12);
  },
);

test.each(Array.from({ length: 16 }, (_, seed) => seed))(
  "hostile drive %i meets its tolerance",
  async (seed) => {
    const { sequence, options } = hostileCase(seed);
    const run = (tolerance) =>
      emulate(sequence, {
        ...options,
        times: [1],
        tolerance,
        engine: "state-vector",
        observables: ["probabilities"],
      });
    const tolerance = 10 ** -(1 + (seed % 4));
    const [loose, tight] = [await run(tolerance), await run(1e-7)];
    const error = variation(...[loose, tight].map((results) => Array.from(results.final("probabilities"))));
    expect(error).toBeLessThanOrEqual(loose.engine.errorEstimate + tight.engine.errorEstimate);
    expect(loose.engine.errorEstimate).toBeLessThanOrEqual(tolerance);
  },
);
