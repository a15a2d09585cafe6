// The quickest CZ gate that one global beam can make takes ΩT ≈ 7.61 (Jandura and Pupillo, Quantum 6, 712 (2022)).
// A qubit's 0 is the level h, which no beam drives, and its 1 is g. Only the detuning is tuned.
import { optimize } from "rydkit/control";
import { InterpolatedWaveform, MockDevice, Pulse, Register, Sequence } from "rydkit/sequence";

const RABI = 10;
// At 4.1 µm the atoms interact at 114 Ω, which is near a perfect blockade.
const pair = Register.rectangle(1, 2, { spacing: 4.1 });

function gateOf(durationNs: number): Sequence {
  const sequence = new Sequence(pair, new MockDevice()).declareChannel("beam", "rydberg_global");
  const detuning = sequence.declareVariable("detuning", { size: 7 });
  return sequence.add(new Pulse(RABI, new InterpolatedWaveform(durationNs, detuning)), "beam");
}

let variables = { detuning: [-5, 0, 5, 5, 5, 0, -5] };
const roots: number[] = [];
for (const durationNs of [740, 750, 765]) {
  const best = await optimize(gateOf(durationNs), {
    maximize: { kind: "gate", gate: "CZ" },
    variables,
    target: 1 - 9e-5,
    iterations: 30,
    tolerance: 1e-3,
  });
  variables = best.variables;
  roots.push(Math.sqrt(1 - best.value));
  console.log(
    `ΩT = ${(RABI * durationNs) / 1000}: the infidelity falls from ${(1 - best.history[0]).toExponential(1)} to ${(1 - best.value).toExponential(1)}.`,
  );
}

// Under the shortest time, the infidelity grows as the square of what is missing.
const shortest = 7.5 + (0.1 * roots[1]) / (roots[0] - roots[1]);
console.log(`The gate becomes perfect at ΩT = ${shortest.toFixed(2)}.`);
if (Math.abs(shortest - 7.61) > 0.03 || roots[2] ** 2 > 1e-4)
  throw new Error("That is not the time-optimal gate.");
