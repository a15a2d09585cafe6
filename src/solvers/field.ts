import type { Device } from "../devices/device.js";
import { type Field, OPEN_FIELD } from "../embedding/gadgets/gadgets.js";
import { SLACK } from "../embedding/gadgets/patch.js";
import { closestPair } from "../graphs/geometry.js";
import { needsLayout } from "../program/compiler/place.js";
import { AQUILA_LIMITS } from "../sequence/braket/limits.js";
import { leastDistanceUm } from "./limits.js";

/** Where a device holds atoms. */
export interface DeviceField extends Field {
  /** The field's unit of length. */
  readonly unitUm: number;
}

export function fieldOf(device: Device): DeviceField {
  const unitUm = 1.01 * leastDistanceUm(device);
  const field = {
    ...OPEN_FIELD,
    unitUm,
    maxAtoms: device.maxAtomNum ?? Infinity,
    radius: (device.maxRadialDistance ?? Infinity) / unitUm - 2 * SLACK,
  };
  if (/^aquila$/i.test(device.name)) {
    const halfWidth = AQUILA_LIMITS.widthUm / 2 / unitUm - 2 * SLACK;
    return {
      ...field,
      halfWidth,
      halfHeight: Math.floor(AQUILA_LIMITS.heightUm / 2 / unitUm),
      hasRows: true,
    };
  }
  if (!needsLayout(device)) return field;
  const filled = (traps: number): number =>
    Math.min(field.maxAtoms, Math.floor(traps * device.maxLayoutFilling));
  const [layout] = device.preCalibratedLayouts;
  if (device.acceptsNewLayouts || !layout)
    return { ...field, maxAtoms: filled(device.maxLayoutTraps ?? Infinity) };
  const spacing = closestPair(layout.coords)?.distance ?? unitUm;
  const traps = layout.coords.map(([x, y]) => [x / spacing, y / spacing]);
  const radius = Math.max(...traps.map(([x, y]) => Math.hypot(x, y)));
  return { ...OPEN_FIELD, unitUm: spacing, maxAtoms: filled(traps.length), radius, traps };
}

/** As in "holds 80 atoms within 38 µm of its centre". */
export function describeField({ maxAtoms, hasRows, traps }: Field, { maxRadialDistance }: Device): string {
  const count = Number.isFinite(maxAtoms) ? `at most ${maxAtoms} atoms` : "atoms";
  if (traps) return `holds ${count} on its calibrated layout`;
  if (hasRows) return `holds ${count} in rows within ${AQUILA_LIMITS.widthUm} × ${AQUILA_LIMITS.heightUm} µm`;
  return maxRadialDistance === null
    ? `holds ${count}`
    : `holds ${count} within ${maxRadialDistance} µm of its centre`;
}
