import type { Runnable } from "../../execution/programs.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { between, wholeBetween, wholeUpTo, withDefault } from "../../input/rules.js";
import { MAX_LEVELS } from "./energy-levels.js";
import { type LevelSearchOptions, openFinder, searchFields, UNBOUNDED_CUT } from "./finder.js";

export interface MinimumGapOptions extends LevelSearchOptions {
  /** The gap is E[level] − E[0]. Where a sweep ends in k degenerate states, take k. Default: 1. */
  readonly level?: number;
  /** The part of the sequence to search, as fractions of its duration. Default: 0 and 1. */
  readonly from?: number;
  readonly to?: number;
  /** The evenly spaced times of the first scan. A dip that leaves no trace at any of them is missed. Default: 21. */
  readonly points?: number;
}

export interface MinimumGap {
  /** In rad/µs. */
  readonly gap: number;
  readonly errorEstimate: number;
  /** The start of the sample where it lies: in ns, and as a fraction of the duration. */
  readonly timeNs: number;
  readonly time: number;
  readonly warnings: readonly string[];
}

const GOLDEN = (3 - Math.sqrt(5)) / 2;
const SCAN_SHARE = 0.7;

/** Scans the sequence, and then narrows each dip of the scan down to one sample by golden sections. */
export async function minimumGap(program: Runnable, options: MinimumGapOptions = {}): Promise<MinimumGap> {
  const { level, from, to, points, ...search } = checkOptions(
    {
      level: withDefault(wholeUpTo(MAX_LEVELS - 1), 1),
      from: withDefault(between(0, 1), 0),
      to: withDefault(between(0, 1), 1),
      points: withDefault(wholeBetween(2, 100_000), 21),
      ...searchFields,
    },
    options,
    "minimumGap options",
  );
  if (from > to) refuse(`The search goes from ${from} to ${to}, which is backwards.`, { from, to });
  const finder = await openFinder(program, search, level + 1);
  try {
    if (level >= finder.size)
      refuse(`These atoms have ${finder.size} levels, counted from 0, so there is no level ${level}.`);
    const { durationNs } = finder.emulation.systems.ideal;
    const known = new Map<number, Pick<MinimumGap, "gap" | "errorEstimate" | "timeNs">>();
    const gapAt = async (timeNs: number): Promise<number> => {
      let entry = known.get(timeNs);
      if (!entry) {
        const { 0: lower, [level]: upper } = await finder.find(timeNs, level + 1);
        entry = {
          gap: upper.energy - lower.energy,
          errorEstimate: upper.errorEstimate + lower.errorEstimate,
          timeNs,
        };
        known.set(timeNs, entry);
      }
      return entry.gap;
    };
    const sampleAt = (point: number): number =>
      Math.min(durationNs - 1, Math.floor(durationNs * (from + ((to - from) * point) / (points - 1))));
    const scan = [...new Set(Array.from({ length: points }, (_, point) => sampleAt(point)))];
    const gaps: number[] = [];
    for (const timeNs of scan) {
      gaps.push(await gapAt(timeNs));
      search.onProgress?.((SCAN_SHARE * gaps.length) / scan.length);
    }
    // Of a flat stretch, only the ends count as dips.
    const rise = (other: number, at: number): number => (gaps[other] ?? Infinity) - gaps[at];
    const dips = [...scan.keys()].filter((at) => {
      const rises = [rise(at - 1, at), rise(at + 1, at)];
      return Math.min(...rises) > -finder.tolerance && Math.max(...rises) > finder.tolerance;
    });
    for (const [done, at] of dips.entries()) {
      await narrow(gapAt, scan[at - 1] ?? scan[at], scan[at], scan[at + 1] ?? scan[at]);
      search.onProgress?.(SCAN_SHARE + ((1 - SCAN_SHARE) * done) / dips.length);
    }
    search.onProgress?.(1);
    const least = [...known.values()].reduce((best, entry) => (entry.gap < best.gap ? entry : best));
    const warnings = [...finder.warnings, ...(least.errorEstimate === Infinity ? [UNBOUNDED_CUT] : [])];
    if (least.gap <= least.errorEstimate && least.errorEstimate < Infinity)
      warnings.push(
        `At ${least.timeNs} ns the gap is within its error of 0. If the lowest level is degenerate there, ask for a higher level.`,
      );
    return { ...least, time: least.timeNs / durationNs, warnings };
  } finally {
    finder.close();
  }
}

/** `best` is the lowest of the three. */
async function narrow(
  gapAt: (timeNs: number) => Promise<number>,
  low: number,
  best: number,
  high: number,
): Promise<void> {
  const wider = high - best > best - low ? high - best : low - best;
  if (Math.abs(wider) <= 1) return;
  const trial = best + Math.sign(wider) * Math.max(1, Math.round(GOLDEN * Math.abs(wider)));
  const isLower = (await gapAt(trial)) < (await gapAt(best));
  if (isLower) return wider > 0 ? narrow(gapAt, best, trial, high) : narrow(gapAt, low, trial, best);
  return wider > 0 ? narrow(gapAt, low, best, trial) : narrow(gapAt, trial, best, high);
}
