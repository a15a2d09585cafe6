import type { Device } from "../../devices/device.js";

/** The pair of levels that a channel drives. */
export type Basis = "ground-rydberg" | "digital" | "XY";

/** One pulse on a channel, over [startNs, endNs). Outside its slots a channel drives no atom. */
export interface PulseSlot {
  readonly startNs: number;
  readonly endNs: number;
  /** Positions in `SequenceSamples.atoms`. A global channel lists every atom. */
  readonly targets: readonly number[];
}

/** One channel's output. Sample k holds during [k, k + 1) ns; each array spans the whole sequence. */
export interface ChannelSamples {
  readonly name: string;
  readonly basis: Basis;
  readonly addressing: "Global" | "Local";
  /** In rad/µs. */
  readonly amplitude: Float64Array;
  /** In rad/µs. */
  readonly detuning: Float64Array;
  /** In rad, with the phase shifts that came before each pulse. */
  readonly phase: Float64Array;
  /** In order of time. With modulation, a slot reaches to the end of its pulse's tail. */
  readonly slots: readonly PulseSlot[];
  /** Where shot-to-shot detuning noise acts, if not in `slots`: as in Pulser, in each pulse and its fall time. */
  readonly noiseSlots?: readonly PulseSlot[];
  /** Set on a detuning map modulator: atom i feels `detuningWeights[i] * detuning`. */
  readonly detuningWeights?: Float64Array;
  /** Set on a DMM: the centre in µm and the weight of each spot, for noise that lets a spot reach other atoms. */
  readonly detuningSpots?: readonly { readonly positionUm: readonly number[]; readonly weight: number }[];
  /** The beam's direction, where the device gives one. */
  readonly propagationDirection?: readonly number[];
}

/** A sequence as the emulators see it. */
export interface SequenceSamples {
  readonly durationNs: number;
  /** Atom ids, in register order. */
  readonly atoms: readonly string[];
  /** [x, y] or [x, y, z] of each atom, in µm. */
  readonly positionsUm: readonly (readonly number[])[];
  readonly device: Device;
  /** Every declared channel, in order of declaration. */
  readonly channels: readonly ChannelSamples[];
  /** The basis that the sequence measures in, if it says. */
  readonly measurementBasis?: Basis;
  /** In gauss. Set in XY mode. */
  readonly magneticField?: readonly number[];
  /** In XY mode, the atoms that are neither driven nor coupled before `endNs`. Elsewhere a mask is a DMM channel. */
  readonly slmMask?: { readonly targets: readonly number[]; readonly endNs: number };
}
