import { checkValue } from "../../input/options.js";
import { object, openObject } from "../../input/rules.js";
import {
  type AtomSample,
  atomFields,
  type CheckedTrap,
  SPEED_UNIT,
  type Trap,
  type TweezerAtom,
  trapRule,
} from "./setup.js";

/** Of small oscillations at the bottom of the trap. */
export interface TrapFrequencies {
  /** In rad/µs. */
  readonly radial: number;
  /** In rad/µs. */
  readonly axial: number;
}

/** From the bottom of the trap, in µK. */
export function potentialEnergy(
  { depth, waist, rayleighLength }: CheckedTrap,
  x: number,
  y: number,
  z: number,
): number {
  const widening = 1 + (z / rayleighLength) ** 2;
  return depth * (1 - Math.exp((-2 * (x * x + y * y)) / (waist * waist * widening)) / widening);
}

export function kineticEnergy(mass: number, vx: number, vy: number, vz: number): number {
  return (mass * (vx * vx + vy * vy + vz * vz)) / (2 * SPEED_UNIT ** 2);
}

/** Of small oscillations about the focus. */
export function trapFrequencies(options: {
  readonly atom: TweezerAtom;
  readonly trap: Trap;
}): TrapFrequencies {
  const { atom, trap } = checkValue(
    openObject({ atom: object(atomFields), trap: trapRule }),
    options,
    "trap",
  );
  const speed = SPEED_UNIT * Math.sqrt(trap.depth / atom.mass);
  return { radial: (2 * speed) / trap.waist, axial: (Math.SQRT2 * speed) / trap.rayleighLength };
}

/** The sample at a later time: in straight flight, or oscillating in a trap with the given frequencies. */
export function moved(sample: AtomSample, time: number, trap?: TrapFrequencies): AtomSample {
  const [x, y, z, vx, vy, vz] = sample;
  if (!trap) return [x + vx * time, y + vy * time, z + vz * time, vx, vy, vz];
  const swing = (position: number, speed: number, frequency: number): [number, number] => {
    const [cos, sin] = [Math.cos(frequency * time), Math.sin(frequency * time)];
    return [position * cos + (speed / frequency) * sin, speed * cos - position * frequency * sin];
  };
  const [a, b, c] = [swing(x, vx, trap.radial), swing(y, vy, trap.radial), swing(z, vz, trap.axial)];
  return [a[0], b[0], c[0], a[1], b[1], c[1]];
}
