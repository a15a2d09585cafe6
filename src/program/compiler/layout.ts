import { generateLayout, hasRoomForTraps } from "../../devices/automatic-layout.js";
import { placeKey } from "../../devices/coordinates.js";
import type { Device } from "../../devices/device.js";
import type { RegisterLayout } from "../../devices/layout.js";
import type { Point } from "../../graphs/geometry.js";
import type { Fit } from "./fit.js";
import { needsLayout, type Placement, positionsUm } from "./place.js";

/** A register that leaves no room is spread by this factor at a time, up to twice its size. */
const [SPREAD, MAX_SPREAD] = [1.02, 2];

/** The pass that gives the atoms traps, where the device needs them. */
export function chooseLayout(positions: readonly Point[], device: Device): RegisterLayout | undefined {
  if (!needsLayout(device)) return undefined;
  const holdsAtoms = ({ coords }: RegisterLayout): boolean => {
    const traps = new Set(coords.map(placeKey));
    return positions.every((position) => traps.has(placeKey(position)));
  };
  const calibrated = device.acceptsNewLayouts ? undefined : device.preCalibratedLayouts.find(holdsAtoms);
  return calibrated ?? generateLayout(positions, device);
}

/** The fastest of the slower scales that leaves room for spare traps, as when they come to fit between the atoms. */
export function spreadForTraps(
  crowded: Fit,
  given: Placement,
  device: Device,
  fitAt: (placement: Placement) => Fit,
): Fit | undefined {
  if (!given.gap) return undefined;
  const culprit = `${given.gap.culprit}, to leave room for spare traps,`;
  for (let factor = SPREAD; factor <= MAX_SPREAD; factor *= SPREAD) {
    const deviceLimit = factor * given.gap.size * crowded.trial.units.distance;
    const spread = fitAt({ ...given, gap: { ...given.gap, culprit, deviceLimit } });
    const { placement, units, broken } = spread.trial;
    if (broken.length > 0) break;
    if (hasRoomForTraps(positionsUm(placement, device, units.distance), device)) return spread;
  }
  return undefined;
}
