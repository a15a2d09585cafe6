import { range } from "../waveforms/waveform.js";
import type { SeriesLimits } from "./limits.js";

/** A waveform that Aquila is to play. */
export interface Signal {
  /** One for each ns, in rad/µs. */
  readonly samples: Float64Array;
  readonly limits: SeriesLimits;
  /** Whether it must start and end at 0. Otherwise it holds its end values beyond the sequence. */
  readonly hasZeroEnds: boolean;
}

/** The time that a program spans, in ns from the sequence's start. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Steps from `first` to `last` ns that are too sudden, and the span of the ramp that keeps their area. */
export interface Edge extends Span {
  readonly first: number;
  readonly last: number;
  readonly rise: number;
}

/** A step this many times larger than both of its neighbours is a jump, however small. */
const JUMP_RATIO = 8;
/** The compiler starts a drive up to a clock tick late. */
const MAX_LATE_START_NS = 4;

function valueAt({ samples, hasZeroEnds }: Signal, ns: number): number {
  return samples[ns] ?? (hasZeroEnds ? 0 : samples[ns < 0 ? 0 : samples.length - 1]);
}

export function findEdges(signal: Signal): Edge[] {
  const { samples, limits, hasZeroEnds } = signal;
  const { min, max } = range(samples);
  const height = hasZeroEnds ? Math.max(max, -min) : max - min;
  const slewPerNs = limits.slewRate / 1000;
  const steepest = Math.min(slewPerNs, height / limits.minStepNs) * (1 + 1e-9);
  const step = (ns: number) => valueAt(signal, ns) - valueAt(signal, ns - 1);
  const direction = (ns: number): number => {
    const neighbours = Math.max(Math.abs(step(ns - 1)), Math.abs(step(ns + 1)));
    const threshold = Math.max(Math.min(steepest, JUMP_RATIO * neighbours), limits.resolution);
    return Math.abs(step(ns)) > threshold ? Math.sign(step(ns)) : 0;
  };
  const edges: Edge[] = [];
  for (let first = 0; first <= samples.length; first++) {
    if (direction(first) === 0) continue;
    let [last, rise, moment] = [first - 1, 0, 0];
    while (direction(last + 1) === direction(first)) {
      rise += step(++last);
      moment += last * step(last);
    }
    const half = Math.max(limits.minStepNs, Math.abs(rise) / slewPerNs, last - first) / 2;
    const centre = moment / rise;
    edges.push({
      first,
      last,
      rise,
      start: Math.floor(centre - half + 1e-6),
      end: Math.ceil(centre + half - 1e-6),
    });
    first = last;
  }
  return edges;
}

/**
 * A detuning that jumps as the light first comes on, with its value after the jump from the start. Atoms in the
 * ground state feel none in the dark, while a ramp for that jump would reach into the light.
 */
export function withoutLateStart(detuning: Signal, amplitude: Float64Array): Signal {
  const [edge] = findEdges(detuning);
  const lit = amplitude.findIndex(Boolean);
  if (!edge || edge.last < lit || edge.last > lit + 1 || edge.last > MAX_LATE_START_NS) return detuning;
  return { ...detuning, samples: detuning.samples.slice().fill(valueAt(detuning, edge.last), 0, edge.last) };
}

/** The signal over a span. */
export function extended(signal: Signal, { start, end }: Span): Float64Array {
  return Float64Array.from({ length: end - start }, (_, k) => valueAt(signal, start + k));
}

/** The signal over a span, with a ramp for each edge. A ramp that would stick out of the span is moved in. */
export function softened(signal: Signal, edges: readonly Edge[], span: Span): Float64Array {
  const samples = extended(signal, span);
  for (const edge of edges) {
    const width = edge.end - edge.start;
    const start = Math.max(span.start, Math.min(edge.start, span.end - width));
    const before = valueAt(signal, edge.first - 1);
    const end = Math.min(Math.max(start + width, edge.last), span.end);
    for (let ns = Math.max(Math.min(start, edge.first), span.start); ns < end; ns++) {
      const sudden = valueAt(signal, Math.max(edge.first - 1, Math.min(ns, edge.last))) - before;
      samples[ns - span.start] += edge.rise * Math.max(0, Math.min((ns + 0.5 - start) / width, 1)) - sudden;
    }
  }
  return samples;
}
