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
  /** 1 while a pulse plays, which is when detuning noise acts. */
  readonly gate: Float64Array;
}

type Span = readonly [startNs: number, endNs: number];

export function channelSeries(samples: SequenceSamples, bases: readonly Basis[]): ChannelSeries[] {
  return samples.channels.flatMap((channel, index) =>
    bases.includes(channel.basis)
      ? spansByTargets(channel, samples.slmMask).map(({ targets, spans }) => ({
          channel: index,
          targets,
          ...cutSeries(channel, spans),
        }))
      : [],
  );
}

function spansByTargets(
  { slots }: ChannelSamples,
  mask: SequenceSamples["slmMask"],
): { targets: readonly number[]; spans: Span[] }[] {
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
  return [...groups.values()];
}

function cutSeries(
  channel: ChannelSamples,
  spans: readonly Span[],
): Omit<ChannelSeries, "channel" | "targets"> {
  const { amplitude, phase } = channel;
  const [real, imaginary, detuning, gate] = [0, 1, 2, 3].map(() => new Float64Array(amplitude.length));
  let [lastPhase, cosine, sine] = [0, 0.5, 0];
  for (const [startNs, endNs] of spans) {
    gate.fill(1, startNs, endNs);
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
  return { real: unlessZero(real), imaginary: unlessZero(imaginary), detuning: unlessZero(detuning), gate };
}
