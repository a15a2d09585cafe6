// An optimised sweep finds a graph's largest independent set more often than the solver's own, in a third of the time.
import { AnalogDevice, DataGraph, LocalEmulator, solveMis } from "rydkit";
import { optimize } from "rydkit/control";
import { InterpolatedWaveform, Pulse, Sequence } from "rydkit/sequence";

// A ring of six with a tail.
const graph = new DataGraph([
  [0, 1],
  [1, 2],
  [2, 3],
  [3, 4],
  [4, 5],
  [5, 0],
  [0, 6],
  [6, 7],
  [7, 8],
]);
const device = new AnalogDevice();
const solution = await solveMis(graph, { device, seed: 1 });
const usual = solution.parts[0].program.compiledSequence;

const durationNs = 4 * Math.floor(usual.getDuration() / 3 / 4);
const short = ({ amplitude, detuning }: { amplitude: number[]; detuning: number[] }): Sequence =>
  new Sequence(usual.register, device)
    .declareChannel("beam", "rydberg_global")
    .add(
      new Pulse(
        new InterpolatedWaveform(durationNs, [0, ...amplitude, 0]),
        new InterpolatedWaveform(durationNs, detuning),
      ),
      "beam",
    );

// The objective knows the graph, and not its answer.
const best = await optimize(short, {
  minimize: { kind: "cost", problem: graph },
  variables: { amplitude: [4, 4, 4, 4], detuning: [-8, -4, -1, 2, 5, 8] },
  iterations: 40,
});

async function optimalShare(sequence: Sequence): Promise<number> {
  const results = await new LocalEmulator({ numShots: 100_000, seed: 1 }).run(sequence);
  const optimal = [...results.finalBitstrings].filter(
    ([bitstring]) => solution.evaluate(bitstring) === solution.value,
  );
  return optimal.reduce((sum, [, count]) => sum + count, 0) / 100_000;
}

const [before, after] = [await optimalShare(usual), await optimalShare(best.sequence)];
console.log(
  `The solver's sweep of ${usual.getDuration()} ns: ${(100 * before).toFixed(1)}% of the shots are optimal.`,
);
console.log(`The optimised sweep of ${durationNs} ns: ${(100 * after).toFixed(1)}%.`);
if (after <= before) throw new Error("The optimised sweep is no better.");
