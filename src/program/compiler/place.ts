import { POSITION_PRECISION, roundPoint } from "../../devices/coordinates.js";
import type { Device } from "../../devices/device.js";
import { atomCountViolations, crowdedPairs, registerViolations } from "../../devices/geometry-checks.js";
import { enclosingCentre } from "../../graphs/enclosing-ball.js";
import { closestPair, distance, type Point, radialDistance } from "../../graphs/geometry.js";
import { showValue } from "../../input/check.js";
import type { Register } from "../register.js";
import { type CompilationUnits, type Demand, isMet } from "./demand.js";
import type { CompilationViolation } from "./errors.js";

/** A register at one place in the device's field, still dimensionless. */
export interface Placement {
  readonly ids: readonly string[];
  readonly points: readonly Point[];
  /** What was added to every atom's coordinates. */
  readonly shift: Point;
  readonly gap?: Demand;
  readonly radius?: Demand;
}

const MAX_NAMED = 20;

/** The register where the user put it. A flat device takes a level 3D register as 2D. */
export function placeAsGiven(register: Register, device: Device): Placement {
  const ids = register.qubitsIds;
  const given = [...register.qubits.values()];
  const isLevel = device.dimensions === 2 && given.every((point) => point[2] === given[0][2]);
  const points = isLevel ? given.map((point) => point.slice(0, 2)) : given;
  const pair = closestPair(points);
  // Even a device with no least gap must tell two atoms apart.
  const leastGapUm = Math.max(device.minAtomDistance, 10 * POSITION_PRECISION);
  const gap = pair && gapDemand([ids[pair.first], ids[pair.second]], pair.distance, leastGapUm);
  return {
    ids,
    points,
    shift: points[0].map(() => 0),
    gap,
    radius: radiusDemand(ids, points, device, "the origin"),
  };
}

/** The closest pair or the farthest atom sets the scale. Where that is at fault, this adds all others that are. */
export function withFellowCulprits(
  demand: Demand,
  { ids, points, gap, radius }: Placement,
  units: CompilationUnits,
): Demand[] {
  const isFellow = (other: Demand): boolean =>
    !isMet(other, units) && !other.atoms?.every((id) => demand.atoms?.includes(id));
  if (demand === gap) {
    const positions = points.map((point) => point.map((value) => value * units.distance));
    const pairs = crowdedPairs(positions, gap.deviceLimit).map(([a, b]) =>
      gapDemand([ids[a], ids[b]], distance(points[a], points[b]), gap.deviceLimit),
    );
    return [gap, ...pairs.filter(isFellow)];
  }
  if (demand !== radius) return [demand];
  const others = ids.filter((id, atom) =>
    isFellow({ ...radius, size: radialDistance(points[atom]), atoms: [id] }),
  );
  if (others.length === 0) return [radius];
  const rest = others.length > MAX_NAMED ? ` and ${others.length - MAX_NAMED} more` : "";
  const advice = `Also too far: ${others.slice(0, MAX_NAMED).map(showValue).join(", ")}${rest}.`;
  return [{ ...radius, atoms: [...(radius.atoms ?? []), ...others], advice }];
}

/** The register moved so that its farthest atom is as near to the origin as can be. */
export function centre(placement: Placement, device: Device): Placement {
  const shift = enclosingCentre(placement.points).map((value) => 0 - value);
  const points = placement.points.map((point) => point.map((value, axis) => value + shift[axis]));
  return {
    ...placement,
    points,
    shift,
    radius: radiusDemand(placement.ids, points, device, "the register's centre"),
  };
}

/** The limits that no scale or shift can meet. */
export function shapeViolations({ points }: Placement, device: Device): CompilationViolation[] {
  const found: CompilationViolation[] = atomCountViolations(device, points.length);
  if (points[0].length <= device.dimensions) return found;
  const message = "The register is 3D, but the device holds atoms in one plane. Give every atom the same z.";
  return [...found, { code: "too-many-dimensions", culprit: "the register", value: 3, limit: 2, message }];
}

/** The pass that puts the atoms in µm. Where rounding would carry one over a limit, it moves them by about a picometre. */
export function positionsUm(placement: Placement, device: Device, distanceUnit: number): Point[] {
  const { ids, points, gap, radius } = placement;
  const nudges = [
    0,
    gap ? (1.5 * POSITION_PRECISION) / gap.size : 0,
    radius ? -POSITION_PRECISION / radius.size : 0,
  ];
  const scaled = (nudge: number): Point[] =>
    points.map((point) => point.map((value) => value * (distanceUnit + nudge)));
  const fits = (positions: Point[]): boolean =>
    registerViolations(device, { qubitIds: ids, positions }).length === 0;
  const sit = (positions: Point[]): Point[] => (needsLayout(device) ? positions.map(roundPoint) : positions);
  return sit(scaled(nudges.find((nudge) => fits(sit(scaled(nudge)))) ?? 0));
}

/** A virtual copy keeps its original's flag, but there is no hardware to load. */
export function needsLayout(device: Device): boolean {
  return device.requiresLayout && !device.isVirtual;
}

function gapDemand(atoms: readonly string[], size: number, deviceLimit: number): Demand {
  const culprit = `the distance between atoms ${atoms.map(showValue).join(" and ")}`;
  return { code: "atoms-too-close", culprit, quantity: "distance", bound: "min", size, deviceLimit, atoms };
}

function radiusDemand(
  ids: readonly string[],
  points: readonly Point[],
  device: Device,
  from: string,
): Demand | undefined {
  const radii = points.map(radialDistance);
  const farthest = radii.reduce((best, radius, atom) => (radius > radii[best] ? atom : best), 0);
  if (device.maxRadialDistance === null || radii[farthest] === 0) return undefined;
  return {
    code: "atom-too-far",
    culprit: `the distance of atom ${showValue(ids[farthest])} from ${from}`,
    quantity: "distance",
    bound: "max",
    size: radii[farthest],
    deviceLimit: device.maxRadialDistance,
    atoms: [ids[farthest]],
  };
}
