// Where a series of samples is smooth. A step that crosses a jump or a kink loses its order.

/** Spans end at multiples of this, so that a step size can follow the drive. */
const SPAN_NS = 128;
/** A fourth difference this many times those beside it marks a break. */
const OUTLIER = 10;
const NEIGHBOURS = 8;
/** In rad/µs: above what rounding samples to nine decimals leaves in a fourth difference. */
const ROUNDING = 2e-8;

/** A stretch of one smooth curve. Values are in rad/µs and times in ns. */
export interface Span {
  readonly endNs: number;
  /** Whether the curve ends here. */
  readonly endsInBreak: boolean;
  readonly peak: number;
  readonly isConstant: boolean;
  /** In rad/ns: how fast the curve bends, or 0 for a cubic. */
  readonly frequency: number;
  readonly steepest: number;
  /** The total change of the slope. */
  readonly bending: number;
}

const known = new WeakMap<Float64Array, readonly Span[]>();

export function spansOf(values: Float64Array): readonly Span[] {
  let spans = known.get(values);
  if (!spans) {
    spans = findSpans(values);
    known.set(values, spans);
  }
  return spans;
}

function findSpans(values: Float64Array): Span[] {
  const fourth = fourthDifferences(values);
  const spans: Span[] = [];
  for (let start = 0; start < values.length; ) {
    const end = curveEnd(fourth, start);
    for (let from = start; from < end; ) {
      const to = Math.min(end, (Math.floor(from / SPAN_NS) + 1) * SPAN_NS);
      spans.push(measureSpan(values, fourth, start, from, to, to === end));
      from = to;
    }
    start = end;
  }
  return spans;
}

/** Entry k is how far sample k is from the cubic through the four before it, or 0 within rounding. */
function fourthDifferences(values: Float64Array): Float64Array {
  const fourth = new Float64Array(values.length);
  for (let k = 4; k < values.length; k++) {
    const middle = values[k - 2];
    const gap = Math.abs(values[k] + values[k - 4] - 4 * (values[k - 1] + values[k - 3]) + 6 * middle);
    if (gap > ROUNDING && gap > 1e-13 * Math.abs(middle)) fourth[k] = gap;
  }
  return fourth;
}

function largest(values: Float64Array, from: number, to: number): number {
  if (from >= to) return Number.POSITIVE_INFINITY;
  let top = 0;
  for (let k = from; k < to; k++) top = Math.max(top, values[k]);
  return top;
}

/** Fewer than five samples cannot show that they are smooth, so each is then a curve of its own. */
function curveEnd(fourth: Float64Array, start: number): number {
  const firstWindow = start + 4;
  if (firstWindow >= fourth.length) return start + 1;
  for (let k = firstWindow; k < fourth.length; k++) {
    if (fourth[k] === 0) continue;
    const before = largest(fourth, Math.max(firstWindow, k - NEIGHBOURS), k);
    const after = largest(fourth, k + 4, Math.min(fourth.length, k + 4 + NEIGHBOURS));
    const usual = Math.min(before, after);
    const limit = usual === Number.POSITIVE_INFINITY ? 0 : OUTLIER * Math.max(usual, ROUNDING);
    if (fourth[k] <= limit) continue;
    if (k === firstWindow) return start + 1;
    // The sample at a kink lies on both curves. Choosing the even time lines up the breaks of all series.
    return k % 2 === 1 && fourth[k + 3] <= limit / OUTLIER ? k - 1 : k;
  }
  return fourth.length;
}

function measureSpan(
  values: Float64Array,
  fourth: Float64Array,
  curveStart: number,
  from: number,
  to: number,
  endsInBreak: boolean,
): Span {
  let peak = Math.abs(values[from]);
  let steepest = 0;
  let bending = 0;
  let sharpest = 0;
  let roughest = 0;
  const first = Math.max(from, curveStart + 1);
  let lastSlope =
    first === to
      ? 0
      : first > curveStart + 1
        ? values[first - 1] - values[first - 2]
        : values[first] - values[first - 1];
  for (let k = first; k < to; k++) {
    const slope = values[k] - values[k - 1];
    const bend = Math.abs(slope - lastSlope);
    lastSlope = slope;
    bending += bend;
    if (bend > sharpest) sharpest = bend;
    if (slope > steepest || -slope > steepest) steepest = Math.abs(slope);
    if (values[k] > peak || -values[k] > peak) peak = Math.abs(values[k]);
    if (fourth[k] > roughest && k >= curveStart + 4) roughest = fourth[k];
  }
  const frequency = roughest > 0 ? Math.min(Math.PI, Math.sqrt(roughest / sharpest)) : 0;
  return { endNs: to, endsInBreak, peak, isConstant: steepest === 0, frequency, steepest, bending };
}
