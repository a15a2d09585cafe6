import { eomBufferTime, phaseJumpTime, RISE_TIME_AT_1_MHZ, riseTime } from "../../devices/channel.js";
import { isDriving, type Span, type Timeline } from "../schedule/timeline.js";
import { modulate, modulateHoldingEnds } from "./modulation.js";

export interface Signals {
  readonly amplitude: Float64Array;
  readonly detuning: Float64Array;
}

/** What the channel is told to play. One that ends in EOM mode keeps its detuning. */
export function inputSignals(timeline: Timeline, durationNs: number): Signals {
  const amplitude = new Float64Array(durationNs);
  const detuning = new Float64Array(durationNs).fill(timeline.openEomBlock?.detuningOff ?? 0, timeline.endNs);
  for (const slot of timeline.slots) {
    if (slot.kind !== "pulse") continue;
    amplitude.set(slot.amplitude.sharedSamples, slot.startNs);
    detuning.set(slot.detuning.sharedSamples, slot.startNs);
  }
  return { amplitude, detuning };
}

/** The phase changes one phase-jump time before a pulse, or when the pulse before it ends. */
export function phaseSignal({ slots, channel }: Timeline, durationNs: number): Float64Array {
  const phase = new Float64Array(durationNs);
  const pulses = slots.filter(isDriving);
  let from = 0;
  for (const [k, pulse] of pulses.entries()) {
    const until = Math.max(pulse.endNs, (pulses[k + 1]?.startNs ?? Infinity) - phaseJumpTime(channel));
    phase.fill(pulse.phase, from, until);
    from = until;
  }
  return phase;
}

/** What the atoms feel, once the channel's bandwidth has smoothed and delayed its input. */
export function outputSignals(timeline: Timeline, input: Signals): Signals {
  const { channel, eomBlocks } = timeline;
  const durationNs = input.amplitude.length;
  if (channel.modBandwidth === null || durationNs === 0) return input;
  const slow = eomBlocks.length > 0 ? withoutEomPulses(timeline, input) : input;
  const output = {
    amplitude: modulate(slow.amplitude, channel).slice(0, durationNs),
    detuning: modulateHoldingEnds(slow.detuning, channel, riseTime(channel)).slice(0, durationNs),
  };
  if (eomBlocks.length > 0) overlayEom(timeline, input, slow, output);
  return output;
}

/** The slow modulator's share: in EOM mode it holds the detuning between pulses, and no amplitude. */
function withoutEomPulses({ eomBlocks }: Timeline, input: Signals): Signals {
  const [amplitude, detuning] = [input.amplitude.slice(), input.detuning.slice()];
  for (const { startNs, endNs, detuningOff } of eomBlocks) {
    amplitude.fill(0, startNs, endNs);
    detuning.fill(detuningOff, startNs, endNs);
  }
  return { amplitude, detuning };
}

/** Writes the EOM's fast output over `output` in EOM mode, and the detuning's change in the buffers round it. */
function overlayEom(timeline: Timeline, input: Signals, slow: Signals, output: Signals): void {
  const { channel, eomBlocks, openEomBlock } = timeline;
  const eom = channel.eomConfig ?? channel;
  const durationNs = input.amplitude.length;
  const fall = 2 * riseTime(eom);
  const tails = eomBlocks.flatMap(({ endNs }) =>
    endNs === undefined ? [] : [{ startNs: endNs, endNs: endNs + fall }],
  );

  // After a block the detuning leaves the fast modulator and follows the slow one to zero.
  const fastInput = input.detuning.slice();
  if (openEomBlock) fastInput.fill(openEomBlock.detuningOff, -fall);
  copySpans(output.detuning, fastInput, tails);
  const lead = eomBlocks[0].startNs === 0 ? 1 : 0;
  const led = new Float64Array(durationNs + lead).fill(eomBlocks[0].detuningOff);
  led.set(fastInput, lead);
  const fastDetuning = modulateHoldingEnds(led, eom, riseTime(channel)).subarray(lead);

  const buffers = eomBuffers(timeline);
  const bufferModulator = {
    modBandwidth: RISE_TIME_AT_1_MHZ / Math.max(Math.floor(eomBufferTime(channel) / 2), 1),
  };
  const fastSpans = eomBlocks.map(({ startNs, endNs = durationNs }) => ({ startNs, endNs: endNs + fall }));
  const held = heldBetween(slow.detuning, [...buffers, ...fastSpans]);
  copySpans(modulateHoldingEnds(held, bufferModulator, riseTime(bufferModulator)), output.detuning, buffers);

  copySpans(fastDetuning, output.detuning, fastSpans);
  copySpans(modulate(input.amplitude, eom), output.amplitude, fastSpans);
}

/** The slots that lead into EOM mode and out of it. As in Pulser, a stay that holds no slot is never left. */
function eomBuffers(timeline: Timeline): Span[] {
  let stay = 0;
  let wasInside = false;
  return timeline.slots.filter((slot) => {
    if (slot.startNs === slot.endNs) return false;
    const isInside = timeline.inEomMode(slot);
    const leaves = wasInside && !isInside;
    wasInside = isInside;
    if (leaves) stay++;
    return leaves || (!isInside && slot.endNs === timeline.eomBlocks[stay]?.startNs);
  });
}

/** The signal inside the spans. Each half of a gap between them holds the value at its own end of the gap. */
function heldBetween(signal: Float64Array, spans: readonly Span[]): Float64Array {
  const held = signal.slice();
  const closing = { startNs: signal.length, endNs: signal.length };
  let from = 0;
  for (const { startNs, endNs } of [...spans.toSorted((a, b) => a.startNs - b.startNs), closing]) {
    const middle = from === 0 ? 0 : Math.floor((from + startNs) / 2);
    if (from < startNs) held.fill(signal[from], from, middle).fill(signal[startNs - 1], middle, startNs);
    from = Math.max(from, endNs);
  }
  return held;
}

function copySpans(from: Float64Array, to: Float64Array, spans: readonly Span[]): void {
  for (const { startNs, endNs } of spans) {
    if (startNs < to.length) to.set(from.subarray(startNs, Math.min(endNs, to.length)), startNs);
  }
}
