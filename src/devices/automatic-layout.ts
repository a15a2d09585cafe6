import { closestPair, type Point } from "../graphs/geometry.js";
import { significant } from "../input/number-text.js";
import { checkedPoints, checkSiteCount, roundToDecimals } from "./coordinates.js";
import type { DeviceDefinition } from "./definition.js";
import { fillingViolations, layoutViolations, registerViolations } from "./geometry-checks.js";
import { RegisterLayout } from "./layout.js";
import { addSpareTraps } from "./spare-traps.js";
import { packTightly } from "./tight-packing.js";
import { DeviceViolationError, throwIfViolated, violation } from "./violations.js";

/** The mesh wastes room, so a crowded field is packed without one. That takes quadratic time. */
const MAX_PACKED_TRAPS = 1024;
/** The shares of its size at which a register that leaves no room is tried, for the advice. */
const TIGHTER = [0.92, 0.85];

/**
 * A layout with a trap under each atom, and as many spare traps as the device likes, as near to the atoms as
 * they may be. Throws a `DeviceViolationError` that names the limit which cannot be met.
 */
export function generateLayout(
  positions: readonly Point[],
  device: DeviceDefinition,
  options: { readonly slug?: string } = {},
): RegisterLayout {
  const atoms = checkedPoints(positions, "atom");
  throwIfViolated(
    registerViolations(device, { qubitIds: atoms.map((_, atom) => `${atom}`), positions: atoms }),
  );
  const traps = findTraps(atoms, device);
  const { least } = trapCounts(atoms.length, device);
  if (traps.length < least) {
    const wording = () =>
      `leaves room for only ${traps.length} traps ${device.minAtomDistance} µm apart within ${device.maxRadialDistance} µm of the origin, but its ${atoms.length} atoms need ${least}; ${remedy(atoms, device)}. To emulate it as it is, use the device's toVirtual(), which needs no traps`;
    throw new DeviceViolationError([
      violation("no-room-for-traps", "the register", traps.length, least, wording),
    ]);
  }
  const layout = new RegisterLayout(traps, options);
  throwIfViolated([...layoutViolations(device, layout), ...fillingViolations(device, layout, atoms.length)]);
  return layout;
}

/** Whether `generateLayout` finds as many traps as the device needs. */
export function hasRoomForTraps(atoms: readonly Point[], device: DeviceDefinition): boolean {
  return findTraps(atoms, device).length >= trapCounts(atoms.length, device).least;
}

function findTraps(atoms: readonly Point[], device: DeviceDefinition): Point[] {
  const { least, best } = trapCounts(atoms.length, device);
  checkSiteCount(best, "traps");
  const traps = addSpareTraps(atoms, best, device);
  const { minAtomDistance: spacing, maxRadialDistance: radius } = device;
  if (traps.length >= least || least > MAX_PACKED_TRAPS || !spacing || !radius || atoms[0].length !== 2)
    return traps;
  const packed = packTightly(atoms, { least, most: best }, spacing, radius);
  return packed.length > traps.length ? packed : traps;
}

/** Gaps too narrow for a trap are wasted, so the same shape may fit when it is tighter. */
function remedy(atoms: readonly Point[], device: DeviceDefinition): string {
  const gap = closestPair(atoms)?.distance ?? 0;
  const scaledTo = (wanted: number) => atoms.map((atom) => atom.map((value) => (value * wanted) / gap));
  const tighter = TIGHTER.map((share) => significant(share * gap, 2)).find(
    (wanted) => wanted >= device.minAtomDistance && wanted < gap && hasRoomForTraps(scaledTo(wanted), device),
  );
  if (tighter === undefined) return "use fewer atoms, or pack them closer";
  return `the same shape fits with its closest atoms ${tighter} µm apart, not ${significant(gap, 3)}`;
}

function trapCounts(atoms: number, device: DeviceDefinition): { least: number; best: number } {
  const { minLayoutTraps, minLayoutFilling, maxLayoutFilling } = device;
  let least = Math.max(Math.ceil(atoms / maxLayoutFilling), minLayoutTraps);
  if (Math.floor(least * maxLayoutFilling) < atoms) least++;
  const optimal = roundToDecimals(atoms / (device.optimalLayoutFilling ?? maxLayoutFilling), 0);
  const most = Math.min(Math.floor(atoms / minLayoutFilling), device.maxLayoutTraps ?? Infinity);
  return { least, best: Math.max(least, Math.min(optimal, most)) };
}
