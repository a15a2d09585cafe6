import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MockDevice, Pulse, RampWaveform, Register, Sequence } from "../../src/sequence/index.js";
import { sequenceOf as emulatorSequence } from "../emulators/workloads.js";

export type Family = "chain" | "sweep";

const RABI = 4 * Math.PI;

/** Pulser's JSON, from the folder if it has the workload. */
export function sequenceOf(family: Family, atoms: number, folder?: string): object {
  if (family === "sweep") return emulatorSequence(family, atoms, folder);
  const path =
    folder && ["", "workloads"].map((part) => join(folder, part, `chain-${atoms}.json`)).find(existsSync);
  return path ? JSON.parse(readFileSync(path, "utf8")) : chain(atoms).toJSON();
}

/** One step of emu-mps on the same chain, at the detuning where it starts to order. Bonds are largest there. */
export function criticalChain(atoms: number): Sequence {
  return openChain(atoms).add(Pulse.constantPulse(10, RABI, 0.6 * RABI), "ising");
}

function openChain(atoms: number): Sequence {
  const register = Register.rectangle(1, atoms, { spacing: 6.9 });
  return new Sequence(register, new MockDevice()).declareChannel("ising", "rydberg_global");
}

/** A 4 µs sweep of a straight chain into the phase in which every second atom is excited. */
function chain(atoms: number): Sequence {
  const [rabi, edge] = [RABI, 2 * RABI];
  return openChain(atoms)
    .add(Pulse.constantDetuning(new RampWaveform(400, 0, rabi), -edge), "ising")
    .add(Pulse.constantAmplitude(rabi, new RampWaveform(3200, -edge, edge)), "ising")
    .add(Pulse.constantDetuning(new RampWaveform(400, rabi, 0), edge), "ising");
}
