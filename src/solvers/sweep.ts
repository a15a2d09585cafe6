import type { Device } from "../devices/device.js";
import { closestPair, radialDistance } from "../graphs/geometry.js";
import { Drive, type DrivePart } from "../program/drive.js";
import { QuantumProgram } from "../program/program.js";
import { Register } from "../program/register.js";
import { PiecewiseLinear } from "../program/waveforms/linear.js";
import type { DeviceField } from "./field.js";
import type { Layout } from "./layout.js";
import { driveLimits, longestSweepNs, strongestInteraction } from "./limits.js";
import { needsDetuningMap } from "./split.js";

interface Shape {
  /** Shares of the duration: the drive rises, the detuning nears 0, it goes on to its last value, the drive falls. */
  readonly stages: readonly number[];
  readonly amplitude: readonly number[];
  /** In shares of its last value where it is positive, and of its first where it is negative. */
  readonly detuning: readonly number[];
  /** The highest amplitude over the last detuning. */
  readonly peakShare: number;
}

// The shapes were tuned for the share of optimal shots on registers of 6 to 16 atoms.
const PLAIN: Shape = {
  stages: [0.1, 0.2, 0.35, 0.35],
  amplitude: [0, 1, 1, 1, 0],
  detuning: [-1, -1, 0, 1, 1],
  peakShare: 0.6,
};
/** Light atoms settle only once the amplitude is as low as their detuning, so its fall slows down. */
const WEIGHTED: Shape = {
  stages: [0.08, 0.12, 0.3, 0.2, 0.3],
  amplitude: [0, 1, 1, 1, 0.4, 0],
  detuning: [-1, -1, 0, 1, 1, 1],
  peakShare: 0.9,
};
/** The first detuning over the highest amplitude. */
const START_FACTOR = 3;
/** The last detuning over the highest amplitude. Beyond it, the sweep passes its smallest gaps too quickly. */
const MOST_DETUNING = 4;
/** The phase, in rad, that the detuning turns in a sweep on a layout that is not faithful. */
const QUICK_PHASE = 20;
/** Keeps the drive clear of the limits that rounding to the clock could cross. */
const HEADROOM = 0.98;
/** Aquila's local detuning must return to 0, which `toBraket` does after the sweep. */
const RETURN_NS = 100;
/** The straight pieces with which a map follows a detuning of the user's own. */
const MAP_PIECES = 100;

export interface SweepOptions {
  readonly device: Device;
  readonly field: DeviceField;
  readonly deviceMaxDurationRatio?: number;
  readonly drive?: Drive;
}

export interface Sweep {
  /** Compiled. */
  readonly program: QuantumProgram;
  /** The length of the layout's unit. */
  readonly scaleUm: number;
  /** How far the tails were seen to shift one assignment's value against another's. */
  readonly tailError: number;
  /** The layout's flaw, or else one that the drive brings. */
  readonly flaw?: string;
}

/** The end of a sweep, in rad/µs. */
export interface Energies {
  /** That of the layout's 1/r⁶. */
  readonly unit: number;
  /** The detuning for each unit of an atom's weight. */
  readonly perWeight: number;
  /** The global detuning. */
  readonly last: number;
  /** The share of it that the map takes from each atom. */
  readonly shortfalls: readonly number[];
}

/** The atoms lie as close as they may, unless the device's detunings ask for a lower unit and its field has room. */
export function chooseEnergies(
  layout: Layout,
  device: Device,
  field: DeviceField,
  highestUnit = Infinity,
): Energies {
  const weights = layout.atoms.map(({ weight }) => weight);
  const heaviest = largest(weights);
  const dmm = needsDetuningMap(weights) ? device.dmms[0] : undefined;
  const [lowest, highest] = unitRange(layout, device, field);
  for (let detuning = layout.detuning; ; detuning *= 0.95) {
    const wanted = weights.map((weight, a) =>
      dmm
        ? (detuning * weight) / heaviest +
          (layout.corrections?.[a] ?? 0) * Math.min(1, detuning / layout.leastDetuning)
        : detuning,
    );
    const top = largest(wanted);
    const depths = wanted.map((value) => top - Math.max(value, 0));
    // A map cannot play a depth under its least average, so every atom gets that, and the drive makes up for it.
    const floor = (dmm?.minAvgAbsDetuning ?? 0) / HEADROOM ** 2 / mean(WEIGHTED, positivePart(WEIGHTED));
    const room = (limit: number | null | undefined, floors: number): number =>
      HEADROOM * Math.abs(limit ?? Infinity) - floors * floor;
    const allowed = Math.min(
      room(driveLimits(device).maxAbsDetuning, 1) / top,
      room(dmm?.bottomDetuning, 1) / top,
      room(dmm?.totalBottomDetuning, weights.length) / depths.reduce((sum, depth) => sum + depth),
    );
    if (allowed < lowest && detuning > 1e-3 * layout.detuning) continue;
    const useful = (MOST_DETUNING * driveLimits(device).maxAmp) / top;
    const unit = Math.max(lowest, Math.min(highest, highestUnit, allowed, useful));
    const last = unit * top + floor;
    const shortfalls = depths.map((depth) => (unit * depth + floor) / last);
    return { unit, perWeight: (unit * detuning) / heaviest, last, shortfalls };
  }
}

export function tailError({ tailSpread = 0 }: Layout, { unit, perWeight }: Energies): number {
  return (tailSpread * unit) / perWeight;
}

/**
 * The adiabatic sweep of one piece: the drive turns on at a negative detuning, where no atom is
 * excited, and off at the detuning whose ground state is the piece's optimum.
 */
export function compileSweep(layout: Layout, options: SweepOptions): Sweep {
  const { device, field, drive: own } = options;
  const limits = driveLimits(device);
  const highestUnit =
    own &&
    HEADROOM *
      Math.min(
        limits.maxAmp / own.amplitude.max(),
        limits.maxAbsDetuning / Math.max(own.detuning.max(), -own.detuning.min()),
      );
  const energies = chooseEnergies(layout, device, field, highestUnit);
  const { unit, last, shortfalls, perWeight } = energies;
  const heaviest = largest(layout.atoms.map(({ weight }) => weight));
  const weights = shortfalls.some(Boolean)
    ? new Map(layout.atoms.map(({ id }, a) => [id, shortfalls[a]]))
    : undefined;

  const shape = weights ? WEIGHTED : PLAIN;
  const leastPeak = limits.minAvgAmp / HEADROOM ** 2 / mean(shape, shape.amplitude);
  const peak = Math.min(Math.max(shape.peakShare * last, leastPeak), HEADROOM * limits.maxAmp);
  const first = -Math.min(START_FACTOR * peak, HEADROOM * limits.maxAbsDetuning);
  // A slow sweep would put every shot on the optimum of a wrong problem. A quick one spreads them.
  const durationNs = Math.min(
    longestSweepNs(device) - (weights && field.hasRows ? RETURN_NS : 0),
    layout.flaw && !layout.isExact ? (1000 * QUICK_PHASE) / Math.min(last, peak / shape.peakShare) : Infinity,
  );
  const durations = shape.stages.map((share) => (share * durationNs * unit) / 1000);
  const curve = (values: readonly number[], scale = 1) =>
    new PiecewiseLinear(
      durations,
      values.map((value) => (scale * value) / unit),
    );
  const drive = own
    ? own.parts.map((part) => withMap(part, weights)).reduce((whole, part) => whole.concat(part))
    : new Drive({
        amplitude: curve(shape.amplitude, peak),
        detuning: curve(shape.detuning.map((share) => (share > 0 ? share * last : -share * first))),
        weightedDetunings: weights ? [{ weights, waveform: curve(positivePart(shape), -last) }] : [],
      });
  const register = new Register(new Map(layout.atoms.map(({ id }, a) => [id, layout.points[a]])));
  const program = new QuantumProgram(register, drive);
  const ownRatio =
    own || device.maxSequenceDuration === null ? undefined : durationNs / device.maxSequenceDuration;
  program.compileTo(device.with({}).setEnergyUnit(unit), {
    profile: "working-point",
    deviceMaxDurationRatio: options.deviceMaxDurationRatio ?? ownRatio,
  });

  const isTooLow = !own && perWeight * heaviest < layout.leastDetuning * unit;
  const flaws = [
    layout.flaw,
    isTooLow && `${device.name} cannot reach the detuning that a register of this size needs`,
  ];
  return {
    program,
    scaleUm: device.rydbergBlockadeRadius(unit),
    tailError: tailError(layout, energies),
    flaw: flaws.filter(Boolean).join("; ") || undefined,
  };
}

/** The map takes each atom's shortfall from the detuning, where that is positive. */
function withMap(
  { amplitude, detuning, phase }: DrivePart,
  weights: ReadonlyMap<string, number> | undefined,
): Drive {
  if (!weights) return new Drive({ amplitude, detuning, phase });
  const { duration } = detuning;
  const values = Array.from({ length: MAP_PIECES + 1 }, (_, k) =>
    Math.min(0, -detuning.function(duration * (k / MAP_PIECES))),
  );
  const waveform = new PiecewiseLinear(new Array(MAP_PIECES).fill(duration / MAP_PIECES), values);
  return new Drive({ amplitude, detuning, phase, weightedDetunings: [{ weights, waveform }] });
}

/** The layout's unit of energy when it fills the field, and when its atoms are closest. */
function unitRange({ points, unitUm }: Layout, device: Device, field: DeviceField): [number, number] {
  const tightest = unitUm
    ? device.rabiFromBlockade(unitUm)
    : strongestInteraction(device) * (closestPair(points)?.distance ?? 1) ** 6;
  if (unitUm && field.traps) return [tightest, tightest];
  const reach = (axis: number): number => largest(points.map((point) => Math.abs(point[axis])));
  const widestUm = Math.min(
    ((1 - 1e-6) * (device.maxRadialDistance ?? Infinity)) / largest(points.map(radialDistance)),
    ...(unitUm
      ? [(field.halfWidth * field.unitUm) / reach(0), (field.halfHeight * field.unitUm) / reach(1)]
      : []),
  );
  return [Math.min(tightest, device.interactionCoeff / widestUm ** 6), tightest];
}

function largest(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, value));
}

function positivePart({ detuning }: Shape): number[] {
  return detuning.map((share) => Math.max(share, 0));
}

function mean({ stages }: Shape, values: readonly number[]): number {
  return new PiecewiseLinear(stages, values).integral();
}
