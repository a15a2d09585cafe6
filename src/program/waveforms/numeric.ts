type Curve = (t: number) => number;

const SCAN_INTERVALS = 4096;
const REFINED_PEAKS = 16;
/** It is prime, so that periodic curves do not alias. */
export const PANELS = 509;
const MAX_HALVINGS = 30;
const SPLITS_PER_PANEL = 100;

/** The greatest value on [0, end]: a scan, then a search around its highest peaks. */
export function numericMax(curve: Curve, end: number): number {
  const timeAt = (k: number): number => end * (Math.min(Math.max(k, 0), SCAN_INTERVALS) / SCAN_INTERVALS);
  const values = Float64Array.from({ length: SCAN_INTERVALS + 1 }, (_, k) => curve(timeAt(k)));
  const peaks: number[] = [];
  values.forEach((value, k) => {
    if (!(values[k - 1] >= value) && !(values[k + 1] > value)) peaks.push(k);
  });
  const highest = peaks.sort((a, b) => values[b] - values[a]).slice(0, REFINED_PEAKS);
  return Math.max(...highest.map((k) => Math.max(values[k], climb(curve, timeAt(k - 1), timeAt(k + 1)))));
}

function climb(curve: Curve, from: number, to: number): number {
  let [low, high, best] = [from, to, -Infinity];
  for (let step = 0; step < 60; step++) {
    const [left, right] = [low + 0.4 * (high - low), high - 0.4 * (high - low)];
    const [leftValue, rightValue] = [curve(left), curve(right)];
    best = Math.max(best, leftValue, rightValue);
    if (leftValue < rightValue) low = left;
    else high = right;
  }
  return best;
}

export function numericIntegral(curve: Curve, from: number, to: number): number {
  const sizes = Array.from({ length: PANELS }, (_, k) => Math.abs(curve(from + (to - from) * (k / PANELS))));
  const tolerance = (1e-12 * Math.max(...sizes) * (to - from)) / PANELS;
  let total = 0;
  visitNodes(curve, { from, to, panels: PANELS, tolerance }, (weight, value) => {
    total += weight * value;
  });
  return total;
}

/** Adaptive Simpson quadrature, which halves a panel until that changes it by at most `tolerance`. */
export function visitNodes(
  curve: Curve,
  { from, to, panels, tolerance }: { from: number; to: number; panels: number; tolerance: number },
  visit: (weight: number, value: number) => void,
): void {
  let splitsLeft = SPLITS_PER_PANEL * panels;
  const panel = (a: number, b: number, fa: number, fm: number, fb: number, depth: number): void => {
    const [middle, twelfth] = [(a + b) / 2, (b - a) / 12];
    const [left, right] = [curve((a + middle) / 2), curve((middle + b) / 2)];
    const change = twelfth * (4 * (left + right) - 6 * fm - fa - fb);
    if (Math.abs(change) > tolerance && depth < MAX_HALVINGS && splitsLeft-- > 0) {
      panel(a, middle, fa, left, fm, depth + 1);
      panel(middle, b, fm, right, fb, depth + 1);
      return;
    }
    visit(twelfth, fa);
    visit(4 * twelfth, left);
    visit(2 * twelfth, fm);
    visit(4 * twelfth, right);
    visit(twelfth, fb);
  };
  for (let k = 1, a = from, fa = curve(from); k <= panels; k++) {
    const b = Math.min(from + (to - from) * (k / panels), to);
    const fb = curve(b);
    panel(a, b, fa, curve((a + b) / 2), fb, 0);
    [a, fa] = [b, fb];
  }
}
