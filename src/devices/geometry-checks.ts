import { distance, type Point, radialDistance } from "../graphs/geometry.js";
import { KdTree } from "../graphs/kd-tree.js";
import { showValue } from "../input/check.js";
import { POSITION_PRECISION } from "./coordinates.js";
import type { DeviceDefinition } from "./definition.js";
import type { RegisterLayout } from "./layout.js";
import { type Violation, violation } from "./violations.js";

/** Atoms in µm. A `Register` of `rydkit/sequence` is one. */
export interface PlacedAtoms {
  readonly qubitIds: readonly string[];
  readonly positions: readonly Point[];
  readonly layout?: RegisterLayout;
}

/** The most pairs, and the most sites, that are reported for one limit. */
const MAX_REPORTED = 1000;

/** Every limit of the device that the atoms, or their layout, break. */
export function registerViolations(device: DeviceDefinition, register: PlacedAtoms): Violation[] {
  const { positions, qubitIds, layout } = register;
  const found = [
    ...siteViolations(device, positions, qubitIds),
    ...atomCountViolations(device, positions.length),
  ];
  if (!layout) return found;
  return [
    ...found,
    ...layoutViolations(device, layout),
    ...fillingViolations(device, layout, positions.length),
  ];
}

export function atomCountViolations({ maxAtomNum }: DeviceDefinition, atoms: number): Violation[] {
  if (maxAtomNum === null || atoms <= maxAtomNum) return [];
  const wording = () => `has ${atoms} atoms; the device holds at most ${maxAtomNum}`;
  return [violation("too-many-atoms", "the register", atoms, maxAtomNum, wording)];
}

export function layoutViolations(device: DeviceDefinition, layout: RegisterLayout): Violation[] {
  const { minLayoutTraps: least, maxLayoutTraps: most } = device;
  const traps = layout.numberOfTraps;
  const found = siteViolations(device, layout.coords);
  if (traps < least) {
    const wording = () => `has ${traps} traps; the device needs at least ${least}`;
    found.push(violation("too-few-traps", "the layout", traps, least, wording));
  }
  if (most !== null && traps > most) {
    const wording = () => `has ${traps} traps; the device makes at most ${most}`;
    found.push(violation("too-many-traps", "the layout", traps, most, wording));
  }
  return found;
}

export function fillingViolations(
  device: DeviceDefinition,
  layout: RegisterLayout,
  atoms: number,
): Violation[] {
  const traps = layout.numberOfTraps;
  const most = Math.floor(traps * device.maxLayoutFilling);
  const least = traps > device.minLayoutTraps ? Math.ceil(traps * device.minLayoutFilling) : 0;
  const holds = `holds ${atoms} atoms in ${traps} traps; the device fills`;
  if (atoms > most) {
    const wording = () => `${holds} at most ${most} of them, so add traps`;
    return [violation("layout-too-full", "the layout", atoms, most, wording)];
  }
  if (atoms >= least) return [];
  const wording = () => `${holds} at least ${least} of them, so remove traps`;
  return [violation("layout-too-empty", "the layout", atoms, least, wording)];
}

/** The rules on layouts that hardware enforces and emulators do not. */
export function hardwareViolations(
  device: DeviceDefinition,
  layout: RegisterLayout | undefined,
): Violation[] {
  if (!layout) {
    const wording = () => `has no layout, which ${device.name} requires; add one with withAutomaticLayout`;
    return device.requiresLayout ? [violation("layout-required", "the register", 0, 1, wording)] : [];
  }
  if (device.acceptsNewLayouts || device.preCalibratedLayouts.some((known) => known.equals(layout)))
    return [];
  const wording = () => `is new, but ${device.name} takes only its preCalibratedLayouts`;
  return [violation("layout-not-calibrated", "the layout", 1, 0, wording)];
}

/** The sites are atoms when they have `ids`, and traps otherwise. */
function siteViolations(
  device: DeviceDefinition,
  points: readonly Point[],
  ids?: readonly string[],
): Violation[] {
  const noun = ids ? "atom" : "trap";
  const name = (site: number) => (ids ? showValue(ids[site]) : site);
  const blame = (...sites: number[]) => ids && { atoms: sites.map((site) => ids[site]) };
  const found: Violation[] = [];
  if (points[0].length > device.dimensions) {
    const culprit = ids ? "the register" : "the layout";
    found.push(violation("too-many-dimensions", culprit, 3, 2, () => "is 3D, but the device is flat"));
  }
  const leastGap = Math.max(device.minAtomDistance, POSITION_PRECISION);
  for (const [first, second] of crowdedPairs(points, device.minAtomDistance)) {
    const culprit = `${noun}s ${name(first)} and ${name(second)}`;
    const gap = distance(points[first], points[second]);
    const wording = (value: number, limit: number) =>
      `are ${value} µm apart; spread them to at least ${limit} µm`;
    found.push({
      ...violation(`${noun}s-too-close`, culprit, gap, leastGap, wording),
      ...blame(first, second),
    });
  }
  const reach = device.maxRadialDistance ?? Infinity;
  const outside = [...points.keys()].filter((site) => radialDistance(points[site]) > reach);
  for (const site of outside.slice(0, MAX_REPORTED)) {
    const wording = (value: number, limit: number) =>
      `is ${value} µm from the origin; bring it within ${limit} µm`;
    const radius = radialDistance(points[site]);
    found.push({
      ...violation(`${noun}-too-far`, `${noun} ${name(site)}`, radius, reach, wording),
      ...blame(site),
    });
  }
  return found;
}

export function crowdedPairs(points: readonly Point[], minDistance: number): [number, number][] {
  const tree = new KdTree(points);
  const bound = Math.max(minDistance - POSITION_PRECISION, POSITION_PRECISION) ** 2;
  const pairs: [number, number][] = [];
  for (let first = 0; first < points.length && pairs.length < MAX_REPORTED; first++) {
    tree.nearerThan(first, { bound, visit: (second) => void pairs.push([first, second]) });
  }
  return pairs.sort((a, b) => a[0] - b[0] || a[1] - b[1]).slice(0, MAX_REPORTED);
}
