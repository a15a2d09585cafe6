import { Constant, DataGraph, Drive, PiecewiseLinear, QuantumProgram, Ramp, Register } from "rydkit";
import * as pulser from "rydkit/sequence";
import type { Settings } from "./settings.js";
import { programSource, type Source, sequenceSource } from "./source.js";

export interface Example {
  readonly label: string;
  readonly settings?: Partial<Settings>;
  source(): Source;
}

/** From a detuning that keeps every atom down to one that excites as many as the blockade allows. */
function sweep(duration: number, amplitude: number, detuning: number): Drive {
  const edge = duration / 5;
  return new Drive({
    amplitude: new PiecewiseLinear([edge, 3 * edge, edge], [0, amplitude, amplitude, 0]),
    detuning: new Ramp(duration, -2 * detuning, detuning),
  });
}

const program = (register: Register, drive: Drive): Source =>
  programSource(new QuantumProgram(register, drive));

export const EXAMPLES: Readonly<Record<string, Example>> = {
  chain: {
    label: "Antiferromagnet on a chain of 7",
    source: () => program(Register.line(7), sweep(100, 0.25, 0.4)),
  },
  pair: {
    label: "Blockade of two atoms",
    settings: { profile: "working-point" },
    source: () =>
      program(
        new Register({ left: [-0.55, 0], right: [0.55, 0] }),
        new Drive({ amplitude: new Constant(68, 0.1) }),
      ),
  },
  checkerboard: {
    label: "Checkerboard on 4 × 4 (slower)",
    source: () => program(Register.square(4), sweep(60, 0.4, 0.8)),
  },
  weighted: {
    label: "Ring with one atom held down",
    settings: { device: "AnalogDeviceWithDMM" },
    source: () => {
      const { amplitude, detuning } = sweep(100, 0.25, 0.4);
      const weightedDetunings = [{ weights: { 0: 1 }, waveform: new Constant(100, -0.6) }];
      return program(
        Register.fromGraph(DataGraph.circle(8)),
        new Drive({ amplitude, detuning, weightedDetunings }),
      );
    },
  },
  local: {
    label: "Local pulses (Pulser sequence)",
    source: () => {
      const turn = (area: number) => pulser.Pulse.constantDetuning(new pulser.BlackmanWaveform(600, area), 0);
      const register = new pulser.Register({ control: [-2.5, 0], target: [2.5, 0] });
      return sequenceSource(
        new pulser.Sequence(register, new pulser.DigitalAnalogDevice())
          .declareChannel("beam", "rydberg_local", { initialTarget: "control" })
          .add(turn(Math.PI / 2), "beam")
          .target("target", "beam")
          .add(turn(Math.PI), "beam"),
      );
    },
  },
};
