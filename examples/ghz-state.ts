// A chain of 8 atoms is swept into (|01010101⟩ + |10101010⟩)/√2, after Omran et al., Science 365, 570 (2019).
// A light shift on the two atoms at the ends keeps them from both being excited.
import { QuantumState } from "rydkit";
import { optimize } from "rydkit/control";
import {
  ConstantWaveform,
  InterpolatedWaveform,
  MockDevice,
  Pulse,
  Register,
  Sequence,
} from "rydkit/sequence";

const MHZ = 2 * Math.PI;
const [ATOMS, DURATION_NS] = [8, 1100];
const device = new MockDevice();
const chain = Register.rectangle(1, ATOMS, { spacing: device.rydbergBlockadeRadius(24 * MHZ), prefix: "q" });

const sweep = ({ amplitude, detuning }: { amplitude: number[]; detuning: number[] }): Sequence =>
  new Sequence(chain, device)
    .declareChannel("beam", "rydberg_global")
    .configDetuningMap(chain.defineDetuningMap({ q0: 1, q7: 1 }), "dmm_0")
    .addDmmDetuning(new ConstantWaveform(DURATION_NS, -4.5 * MHZ), "dmm_0")
    .add(
      new Pulse(
        new InterpolatedWaveform(DURATION_NS, [0, ...amplitude, 0]),
        new InterpolatedWaveform(DURATION_NS, detuning),
      ),
      "beam",
      { protocol: "no-delay" },
    );

const best = await optimize(sweep, {
  maximize: {
    kind: "fidelity",
    state: QuantumState.fromAmplitudes({ grgrgrgr: Math.SQRT1_2, rgrgrgrg: Math.SQRT1_2 }),
  },
  variables: {
    amplitude: Array.from({ length: 8 }, () => 4 * MHZ),
    detuning: Array.from({ length: 12 }, (_, knot) => (-15 + (30 * knot) / 11) * MHZ),
  },
  bounds: { amplitude: [0, 5 * MHZ], detuning: [-20 * MHZ, 20 * MHZ] },
  target: 0.992,
});
console.log(
  `A linear sweep gives a fidelity of ${best.history[0].toFixed(3)}, and ${best.history.length - 1} steps raise it to ${best.value.toFixed(3)}.`,
);
if (best.value < 0.99) throw new Error("That is no GHZ state.");
