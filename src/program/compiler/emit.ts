import type { Device } from "../../devices/device.js";
import type { RegisterLayout } from "../../devices/layout.js";
import type { Point } from "../../graphs/geometry.js";
import { Pulse } from "../../sequence/pulse.js";
import { Register, Register3D } from "../../sequence/registers/register.js";
import { Sequence } from "../../sequence/sequence.js";
import type { LoweredDrive } from "./lower.js";
import type { DrivePlan } from "./plan.js";

const CHANNEL_NAME = "rydberg";

/** Atoms in µm. */
export interface Atoms {
  readonly ids: readonly string[];
  readonly positions: readonly Point[];
  readonly layout: RegisterLayout | undefined;
}

/** The pass that writes the sequence. The sequence checks each step against the device. */
export function emit(device: Device, plan: DrivePlan, lowered: LoweredDrive, atoms: Atoms): Sequence {
  const { ids, positions, layout } = atoms;
  const qubits = new Map(ids.map((id, atom) => [id, positions[atom]]));
  const register = new (positions[0].length === 3 ? Register3D : Register)(qubits, { layout });
  const sequence = new Sequence(register, device).declareChannel(CHANNEL_NAME, plan.channel.id);
  // The default protocol would put a gap at each change of phase.
  const protocol = plan.pulses.length > 1 ? "no-delay" : "min-delay";
  lowered.pulses.forEach(({ amplitude, detuning }, k) => {
    sequence.add(new Pulse(amplitude, detuning, plan.pulses[k].phase), CHANNEL_NAME, { protocol });
  });
  plan.maps.forEach(({ dmm, weights }, k) => {
    sequence.configDetuningMap(register.defineDetuningMap(weights), dmm.id);
    const name = [...sequence.declaredChannels.keys()].at(-1) as string;
    for (const waveform of lowered.maps[k]) sequence.addDmmDetuning(waveform, name, { protocol: "no-delay" });
  });
  return sequence;
}
