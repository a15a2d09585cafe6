import { expect, test } from "vitest";
import { Sequence, sampleSequence } from "../../src/sequence/index.js";
import { randomSequence } from "../sequence/random-sequences.js";
import { runPython } from "./python.js";

const FIRST_SEED = Number(process.env.RYDKIT_FIRST_SEED ?? 0);
const COUNT = Number(process.env.RYDKIT_SEEDS ?? 200);
const TOLERANCE = 1e-9;

const cases = Array.from({ length: COUNT }, (_, k) => ({
  seed: FIRST_SEED + k,
  ...randomSequence(FIRST_SEED + k),
}));

const unpack = (text) => new Float64Array(new Uint8Array(Buffer.from(text, "base64")).buffer);

/** The first place where two signals differ, in words. */
function difference(what, ours, theirs) {
  if (ours.length !== theirs.length) return [`${what}: ${ours.length} values, not ${theirs.length}`];
  const at = ours.findIndex((value, k) => !(Math.abs(value - theirs[k]) <= TOLERANCE));
  return at < 0 ? [] : [`${what}[${at}] is ${ours[at]}, not ${theirs[at]}`];
}

/** What one atom feels, read from the samples the way that an emulator reads them. */
function felt(samples, basis, atom, signal) {
  const total = new Float64Array(samples.durationNs);
  const from = samples.slmMask?.targets.includes(atom) ? samples.slmMask.endNs : 0;
  for (const channel of samples.channels.filter((channel) => channel.basis === basis)) {
    const weight = channel.detuningWeights?.[atom] ?? 1;
    for (const { startNs, endNs } of channel.slots.filter(({ targets }) => targets.includes(atom))) {
      for (let time = Math.max(startNs, from); time < endNs; time++)
        total[time] += weight * channel[signal][time];
    }
  }
  return total;
}

function sampleDifferences(sequence, expected, modulation) {
  const samples = sampleSequence(sequence, { modulation });
  if (samples.durationNs !== expected.duration)
    return [`duration ${samples.durationNs}, not ${expected.duration}`];
  if (expected.duration === 0) return [];
  const ofChannels = samples.channels.flatMap((channel) =>
    ["amplitude", "detuning", "phase"].flatMap((signal) =>
      difference(
        `${channel.name} ${signal}`,
        channel[signal],
        unpack(expected.channels[channel.name][signal]),
      ),
    ),
  );
  const ofNoise = samples.channels.flatMap(({ name, noiseSlots }) =>
    difference(
      `${name} noise slots`,
      noiseSlots.flatMap(({ startNs, endNs }) => [startNs, endNs]),
      expected.channels[name].noiseSlots,
    ),
  );
  if (ofChannels.length + ofNoise.length > 0) return [...ofChannels, ...ofNoise];
  return Object.entries(expected.felt).flatMap(([key, values]) => {
    const [basis, atom, signal] = key.split(" ");
    const ours = felt(
      samples,
      basis,
      samples.atoms.indexOf(atom),
      signal === "amp" ? "amplitude" : "detuning",
    );
    return difference(key, ours, unpack(values));
  });
}

function differences(sequence, reply) {
  const timing = sequence.schedule.flatMap(({ name, slots }) => [
    ...difference(
      `${name} starts`,
      slots.filter(({ kind }) => kind === "pulse").map(({ startNs }) => startNs),
      reply.starts[name],
    ),
    ...difference(`${name} end`, [sequence.getDuration({ channel: name })], [reply.ends[name]]),
  ]);
  const references = Object.entries(reply.references).flatMap(([basis, phases]) =>
    difference(
      `${basis} references`,
      sequence.register.qubitIds.map((id) => sequence.currentPhaseRef(id, basis)),
      phases,
    ),
  );
  if (timing.length + references.length > 0) return [...timing, ...references];
  return [
    ...sampleDifferences(sequence, reply.plain, false),
    ...sampleDifferences(sequence, reply.modulated, true).map((fault) => `modulated ${fault}`),
  ];
}

test("the random sequences use every operation and waveform", () => {
  const text = JSON.stringify(cases.map(({ document }) => document.operations));
  const count = (key) => new Set(text.match(new RegExp(`"${key}":"[\\w-]+"`, "g"))).size;
  expect([count("op"), count("kind"), count("protocol"), count("expression")]).toEqual([14, 9, 3, 19]);
});

test("Pulser loads what we write, times and samples it as we do, and we load what it writes", async () => {
  const sequences = cases.map(({ document }) => Sequence.fromJSON(document));
  const requests = sequences.map((document, k) => ({ document, values: cases[k].values }));
  const replies = await runPython("sequences.py", requests);
  const faults = cases.flatMap(({ seed, values }, k) => {
    const reply = replies[k];
    if (reply.refusal) return [`seed ${seed}: ${reply.refusal}`];
    const found = differences(sequences[k].build(values), reply);
    if (found.length === 0)
      found.push(...differences(Sequence.fromJSON(reply.rewritten), reply).map((fault) => `reread ${fault}`));
    return found.length > 0 ? [`seed ${seed}: ${found.slice(0, 2).join("; ")}`] : [];
  });
  expect(faults).toEqual([]);
});

test("Pulser refuses what we refuse", async () => {
  const refused = cases.flatMap(({ seed, values, refused }) =>
    refused.slice(-2).map((item) => ({ seed, values, ...item })),
  );
  const replies = await runPython(
    "sequences.py",
    refused.map(({ document, values }) => ({ document, values, loadOnly: true })),
  );
  expect(refused.length).toBeGreaterThan(COUNT);
  expect(
    refused.filter((_, k) => !replies[k].refusal).map(({ seed, reason }) => `seed ${seed}: ${reason}`),
  ).toEqual([]);
});
