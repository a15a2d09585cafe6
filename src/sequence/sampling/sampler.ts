import type { Point } from "../../graphs/geometry.js";
import { checkLimit } from "../../input/limits.js";
import { checkOptions } from "../../input/options.js";
import { flag, optional } from "../../input/rules.js";
import type { Declarations } from "../building/declarations.js";
import { MAX_MODULATED_NS, MAX_TOTAL_NS } from "../limits.js";
import type { Timeline } from "../schedule/timeline.js";
import type { Sequence } from "../sequence.js";
import { inputSignals, outputSignals, phaseSignal, type Signals } from "./channel-output.js";
import type { ChannelSamples, PulseSlot, SequenceSamples } from "./samples.js";

export interface SampleOptions {
  /** Whether to give what the atoms feel through each channel's bandwidth, tails included. Default: false. */
  readonly modulation?: boolean;
}

/** An output under this, in rad/µs, is the filter's rounding. */
const SILENCE = 1e-12;

/** Every channel's amplitude, detuning and phase, nanosecond by nanosecond. */
export function sampleSequence(sequence: Sequence, options: SampleOptions = {}): SequenceSamples {
  const { modulation = false } = checkOptions(
    { modulation: optional(flag) },
    options,
    "sampleSequence options",
  );
  const { scheduler, declarations } = sequence.playback;
  const { qubitIds, positions } = sequence.getRegister();
  const timelines = [...scheduler.timelines.values()];
  const durationNs = sequence.getDuration({ includeFallTime: modulation });
  checkLimit(durationNs * timelines.length, MAX_TOTAL_NS, "Channels × duration in ns");
  if (modulation && timelines.some(({ channel }) => channel.modBandwidth !== null)) {
    checkLimit(durationNs, MAX_MODULATED_NS, "The duration in ns of a modulated sequence");
  }
  const channels = timelines.map((timeline): ChannelSamples => {
    const { basis, addressing, propagationDir } = timeline.channel;
    const input = inputSignals(timeline, durationNs);
    const signals = modulation ? outputSignals(timeline, input) : input;
    return {
      name: timeline.name,
      basis,
      addressing,
      ...signals,
      phase: phaseSignal(timeline, durationNs),
      slots: pulseSlots(timeline, signals, modulation),
      noiseSlots: slotsUntilFallen(timeline, durationNs),
      ...dmmWeights(declarations, timeline.name, positions),
      ...(propagationDir && { propagationDirection: propagationDir }),
    };
  });
  const { measurementBasis, magneticField, slmMask } = declarations;
  const masked = magneticField && slmMask && scheduler.firstGlobalPulse;
  return {
    durationNs,
    atoms: qubitIds,
    positionsUm: positions,
    device: sequence.device,
    channels,
    ...(measurementBasis && { measurementBasis }),
    ...(magneticField && { magneticField }),
    ...(masked && { slmMask: { targets: slmMask.targets, endNs: masked.endNs } }),
  };
}

/** A local beam or a DMM acts until its pulse has fallen. A global beam acts whenever it has any output. */
function pulseSlots(timeline: Timeline, { amplitude, detuning }: Signals, modulation: boolean): PulseSlot[] {
  const { channel, declared, openEomBlock } = timeline;
  const durationNs = amplitude.length;
  const pulses = timeline.slots.filter((slot) => slot.kind === "pulse");
  const hasTails = modulation || openEomBlock !== undefined;
  if (!hasTails) return pulses.map(({ startNs, endNs, targets }) => ({ startNs, endNs, targets }));
  if (channel.addressing !== "Global" || declared.weights) return slotsUntilFallen(timeline, durationNs);
  const isLit = (time: number) => Math.abs(amplitude[time]) + Math.abs(detuning[time]) > SILENCE;
  const slots = pulses.map((pulse, k) => {
    let endNs = pulses[k + 1]?.startNs ?? durationNs;
    while (endNs > pulse.endNs && !isLit(endNs - 1)) endNs--;
    return { startNs: pulse.startNs, endNs, targets: pulse.targets };
  });
  const first = slots[0]?.startNs ?? durationNs;
  const lit = amplitude.subarray(0, first).findIndex((_, time) => isLit(time));
  if (lit >= 0) slots[0] = { startNs: lit, endNs: slots[0]?.endNs ?? durationNs, targets: timeline.targets };
  return slots;
}

/** Each pulse with its fall time, up to the next pulse. */
function slotsUntilFallen(timeline: Timeline, durationNs: number): PulseSlot[] {
  const pulses = timeline.slots.filter((slot) => slot.kind === "pulse");
  return pulses.map((pulse, k) => {
    const room = (pulses[k + 1]?.startNs ?? durationNs) - pulse.endNs;
    const fall = room > 0 ? Math.min(room, timeline.fallTime(pulse, timeline.inEomMode(pulse))) : 0;
    return { startNs: pulse.startNs, endNs: pulse.endNs + fall, targets: pulse.targets };
  });
}

function dmmWeights(
  { channels, slmMask }: Declarations,
  name: string,
  positions: readonly Point[],
): Pick<ChannelSamples, "detuningWeights" | "detuningSpots"> {
  const map = channels.get(name)?.detuningMap;
  if (map) {
    const detuningSpots = map.trapCoordinates.map((positionUm, spot) => ({
      positionUm,
      weight: map.weights[spot],
    }));
    return { detuningWeights: map.weightsAt(positions), detuningSpots };
  }
  if (slmMask?.dmmName !== name) return {};
  const detuningWeights = new Float64Array(positions.length);
  for (const atom of slmMask.targets) detuningWeights[atom] = 1;
  return {
    detuningWeights,
    detuningSpots: slmMask.targets.map((atom) => ({ positionUm: positions[atom], weight: 1 })),
  };
}
