import type { Basis, ChannelSamples, SequenceSamples } from "../../sequence/sampling/samples.js";

/** What one channel does to one set of atoms. A series that is zero throughout is left out. */
export interface ChannelSeries {
  /** The channel's position in the samples. */
  readonly channel: number;
  readonly targets: readonly number[];
  /** The parts of Ω/2 · e^(−iφ). */
  readonly real?: Float64Array;
  readonly imaginary?: Float64Array;
  readonly detuning?: Float64Array;
  /** 1 while a pulse plays or falls, which is when detuning noise acts. */
  readonly gate: Float64Array;
}

type Span = readonly [startNs: number, endNs: number];

export function channelSeries(samples: SequenceSamples, bases: readonly Basis[]): ChannelSeries[] {
  return samples.channels.flatMap((channel, index) => {
    if (!bases.includes(channel.basis)) return [];
    const driven = spansByTargets(channel.slots, samples.slmMask);
    const noisy = spansByTargets(channel.noiseSlots ?? channel.slots, samples.slmMask);
    return Array.from(driven, ([key, { targets, spans }]) => {
      const gate = new Float64Array(samples.durationNs);
      for (const [startNs, endNs] of noisy.get(key)?.spans ?? []) gate.fill(1, startNs, endNs);
      return { channel: index, targets, ...cutSeries(channel, spans), gate };
    });
  });
}

function spansByTargets(
  slots: ChannelSamples["slots"],
  mask: SequenceSamples["slmMask"],
): Map<string, { targets: readonly number[]; spans: Span[] }> {
  const groups = new Map<string, { targets: readonly number[]; spans: Span[] }>();
  const add = (targets: readonly number[], startNs: number, endNs: number): void => {
    if (targets.length === 0 || endNs <= startNs) return;
    const key = targets.join();
    const group = groups.get(key) ?? { targets, spans: [] };
    group.spans.push([startNs, endNs]);
    groups.set(key, group);
  };
  for (const { targets, startNs, endNs } of slots) {
    if (mask) {
      const unmasked = targets.filter((atom) => !mask.targets.includes(atom));
      add(unmasked, startNs, Math.min(endNs, mask.endNs));
    }
    add(targets, Math.max(startNs, mask?.endNs ?? 0), endNs);
  }
  return groups;
}

function cutSeries(
  channel: ChannelSamples,
  spans: readonly Span[],
): Omit<ChannelSeries, "channel" | "targets" | "gate"> {
  const { amplitude, phase } = channel;
  const [real, imaginary, detuning] = [0, 1, 2].map(() => new Float64Array(amplitude.length));
  let [lastPhase, cosine, sine] = [0, 0.5, 0];
  for (const [startNs, endNs] of spans) {
    detuning.set(channel.detuning.subarray(startNs, endNs), startNs);
    for (let time = startNs; time < endNs; time++) {
      if (phase[time] !== lastPhase) {
        lastPhase = phase[time];
        cosine = Math.cos(lastPhase) / 2;
        sine = Math.sin(lastPhase) / 2;
      }
      real[time] = amplitude[time] * cosine;
      imaginary[time] = -amplitude[time] * sine;
    }
  }
  const unlessZero = (values: Float64Array): Float64Array | undefined =>
    values.some(Boolean) ? values : undefined;
  return { real: unlessZero(real), imaginary: unlessZero(imaginary), detuning: unlessZero(detuning) };
}
