import { type Violation, type ViolationCode, violation } from "../../devices/violations.js";
import { closestPair, type Point } from "../../graphs/geometry.js";
import { range } from "../waveforms/waveform.js";
import type { AnalogProgram, Series } from "./format.js";
import { type AquilaLimits, GRID_SLACK, MAX_NET_DETUNING, type SeriesLimits } from "./limits.js";
import { valueAt } from "./series.js";

export type SeriesName = "amplitude" | "detuning" | "phase" | "local detuning";

const RANGE_CODES: Record<SeriesName, [low: ViolationCode, high: ViolationCode]> = {
  amplitude: ["amplitude-too-high", "amplitude-too-high"],
  detuning: ["detuning-too-large", "detuning-too-large"],
  phase: ["phase-too-large", "phase-too-large"],
  "local detuning": ["dmm-detuning-too-low", "dmm-detuning-positive"],
};

/** Every rule of Aquila that the program breaks, each at its worst place. */
export function aquilaViolations(program: AnalogProgram, limits: AquilaLimits): Violation[] {
  const { sites, amplitude, localDetuning } = program;
  return [
    ...siteViolations(sites, limits),
    ...durationViolations(amplitude.times[amplitude.times.length - 1], limits),
    ...seriesViolations("amplitude", amplitude, limits.amplitude),
    ...seriesViolations("detuning", program.detuning, limits.detuning),
    ...seriesViolations("phase", program.phase, limits.phase),
    ...(localDetuning ? localViolations(program, localDetuning, limits.localDetuning) : []),
  ];
}

export function durationViolations(durationNs: number, { maxDurationNs }: AquilaLimits): Violation[] {
  return atMost("sequence-too-long", "the program", "lasts", durationNs, maxDurationNs, "ns");
}

export function countViolations(sites: number, { maxSites }: AquilaLimits): Violation[] {
  return atMost("too-many-atoms", "the register", "has", sites, maxSites, "sites");
}

export function rangeViolations(
  name: SeriesName,
  values: readonly number[] | Float64Array,
  limits: SeriesLimits,
): Violation[] {
  const { min, max } = range(values);
  const [low, high] = RANGE_CODES[name];
  return [
    ...atLeast(low, `the ${name}`, "reaches", min, limits.min, unitOf(name)),
    ...atMost(high, `the ${name}`, "reaches", max, limits.max, unitOf(name)),
  ];
}

export function noLocalDetuning(): Violation {
  const wording = () => "cannot be played: Amazon grants it on request, and this device does not list it";
  return violation("too-many-targets", "the local detuning", 1, 0, wording);
}

export function siteViolations(sites: readonly Point[], limits: AquilaLimits): Violation[] {
  const [width, height] = [0, 1].map((axis) => {
    const { min, max } = range(sites.map((site) => site[axis]));
    return max - min;
  });
  const rows = sites.map(([, y]) => y).sort((a, b) => a - b);
  const rowGap = range(differences(rows).filter((gap) => gap > 1e-9)).min;
  return [
    ...countViolations(sites.length, limits),
    ...atMost("register-too-large", "the register", "has a width of", width, limits.widthUm, "µm"),
    ...atMost("register-too-large", "the register", "has a height of", height, limits.heightUm, "µm"),
    ...gapViolations(sites, [...sites.keys()], limits.minDistanceUm),
    ...atLeast("rows-too-close", "two rows of sites", "have a gap of", rowGap, limits.minRowDistanceUm, "µm"),
    ...offGrid("the register", "coordinate", sites.flat(), limits.positionResolutionUm, "µm"),
  ];
}

function gapViolations(sites: readonly Point[], chosen: readonly number[], leastUm: number): Violation[] {
  const pair = closestPair(chosen.map((site) => sites[site]));
  if (!pair) return [];
  const culprit = `sites ${chosen[pair.first]} and ${chosen[pair.second]}`;
  return atLeast("atoms-too-close", culprit, "have a gap of", pair.distance, leastUm, "µm");
}

function localViolations(
  { sites, detuning }: AnalogProgram,
  local: NonNullable<AnalogProgram["localDetuning"]>,
  limits: AquilaLimits["localDetuning"],
): Violation[] {
  if (!limits) return [noLocalDetuning()];
  const detuned = [...sites.keys()].filter((site) => local.weights[site] > 0);
  const weights = range(local.weights);
  const { weightRange: [least, most] = [0, 1], maxNetDetuning = MAX_NET_DETUNING } = limits;
  // The sum is linear between the two series' points and in the weight, so it is largest at one of their ends.
  const nets = [...detuning.times, ...local.times].flatMap((time) =>
    [weights.min, weights.max].map((weight) =>
      Math.abs(valueAt(detuning, time) + weight * valueAt(local, time)),
    ),
  );
  return [
    ...atLeast(
      "dmm-detuning-too-low",
      "the local detuning",
      "has a weight of",
      weights.min,
      least,
      "at a site",
    ),
    ...atMost(
      "dmm-detuning-too-low",
      "the local detuning",
      "has a weight of",
      weights.max,
      most,
      "at a site",
    ),
    ...atMost(
      "detuning-too-large",
      "the net detuning of a site",
      "reaches",
      range(nets).max,
      maxNetDetuning,
      "rad/µs",
    ),
    ...seriesViolations("local detuning", local, limits),
    ...atMost("too-many-targets", "the local detuning", "reaches", detuned.length, limits.maxSites, "sites"),
    ...gapViolations(sites, detuned, limits.minDistanceUm),
  ];
}

function seriesViolations(name: SeriesName, { times, values }: Series, limits: SeriesLimits): Violation[] {
  const [culprit, unit] = [`the ${name}`, unitOf(name)];
  const steps = differences(times);
  const slew = range(differences(values).map((rise, k) => (1000 * Math.abs(rise)) / steps[k])).max;
  const ends = Object.entries({
    starts: name === "detuning" ? 0 : values[0],
    ends: name === "detuning" || name === "phase" ? 0 : values[values.length - 1],
  }).filter(([, value]) => value !== 0);
  return [
    ...rangeViolations(name, values, limits),
    ...atLeast("duration-too-short", culprit, "has a step of", range(steps).min, limits.minStepNs, "ns"),
    ...atMost("slew-too-fast", culprit, "changes by", slew, limits.slewRate, "rad/µs²"),
    ...offGrid(culprit, "time", times, limits.timeResolutionNs, "ns"),
    ...offGrid(culprit, "value", values, limits.resolution, unit),
    ...ends.map(([verb, end]) =>
      violation("nonzero-end", culprit, end, 0, (value) => `${verb} at ${value} ${unit}; Aquila needs 0`),
    ),
  ];
}

function offGrid(
  culprit: string,
  noun: string,
  values: readonly number[],
  grid: number,
  unit: string,
): Violation[] {
  const stray = values.find((value) => Math.abs(value / grid - Math.round(value / grid)) > GRID_SLACK);
  if (stray === undefined) return [];
  const wording = () => `has the ${noun} ${stray} ${unit}; Aquila takes multiples of ${grid} ${unit}`;
  return [violation("off-grid", culprit, stray, grid, wording)];
}

function bound(side: "most" | "least") {
  return (
    code: ViolationCode,
    culprit: string,
    verb: string,
    value: number,
    limit: number,
    unit: string,
  ): Violation[] => {
    const excess = side === "most" ? value - limit : limit - value;
    if (!(excess > 1e-12 * Math.abs(limit))) return [];
    const wording = (shown: number, edge: number) =>
      `${verb} ${shown} ${unit}; Aquila takes at ${side} ${edge} ${unit}`;
    return [violation(code, culprit, value, limit, wording)];
  };
}

const atMost = bound("most");
const atLeast = bound("least");

function unitOf(name: SeriesName): string {
  return name === "phase" ? "rad" : "rad/µs";
}

function differences(values: readonly number[]): number[] {
  return values.slice(1).map((value, k) => value - values[k]);
}
