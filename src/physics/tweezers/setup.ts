// Units: µm, µs, µK for temperatures and energies, u for mass, and rad/µs for frequencies.
import { z } from "zod";
import { numberList } from "../dynamics/options.js";

/** √(k_B · 1 µK / 1 u), in µm/µs. */
export const SPEED_UNIT = Math.sqrt(1.380649e-29 / 1.6605390666e-27);
const RUBIDIUM_87_MASS = 86.909180531;

/** The atom in the trap. */
export interface TweezerAtom {
  /** In u. Default: that of ⁸⁷Rb. */
  readonly mass?: number;
  /** In µK. */
  readonly temperature: number;
}

/** A focused Gaussian beam. */
export interface Beam {
  /** The 1/e² radius of the intensity at the focus, in µm. */
  readonly waist: number;
  /** In µm. */
  readonly wavelength: number;
  /** M². Default: 1. */
  readonly beamQuality?: number;
  /** In µm. Default: π waist² / (wavelength M²). */
  readonly rayleighLength?: number;
}

/** A Gaussian beam along z, focused at the origin. */
export interface Trap extends Beam {
  /** In µK. */
  readonly depth: number;
}

/** φ(t) = Σ amplitude · cos(2π · frequency · t + χ), with a fresh χ for each tone and shot. */
export interface PhaseNoise {
  /** In MHz. */
  readonly frequencies: ArrayLike<number>;
  /** In rad. */
  readonly amplitudes: ArrayLike<number>;
}

/** A beam that drives a transition. */
export interface Laser extends Beam {
  /** At the focus, in rad/µs. */
  readonly rabiFrequency: number;
  /** The angle of travel from z towards x. Default: 0 for the red laser and π for the blue. */
  readonly tilt?: number;
  /** The field falls off as exp(−(ρ²/w²)^order). Default: 1, a Gaussian. */
  readonly order?: number;
  /** Default: none. */
  readonly phaseNoise?: PhaseNoise;
}

/** At t = 0, in µm and µm/µs. */
export type AtomSample = readonly [x: number, y: number, z: number, vx: number, vy: number, vz: number];

export type CheckedAtom = Required<TweezerAtom>;
export type CheckedTrap = Trap & { readonly rayleighLength: number };
export type CheckedLaser = Laser & {
  readonly rayleighLength: number;
  readonly tilt: number;
  readonly order: number;
};

export const MAX_ATOMS = 1e7;
const MAX_TONES = 100_000;

export function atomSchema() {
  return z.strictObject({
    mass: z.number().min(1, "expected a mass in u, 1 or more").default(RUBIDIUM_87_MASS),
    temperature: z.number().nonnegative(),
  });
}

function beamFields() {
  const inMicrometres = "expected µm, from 0.1 to 20";
  return {
    waist: z.number().min(0.1, "expected µm, 0.1 or more"),
    wavelength: z.number().min(0.1, inMicrometres).max(20, inMicrometres),
    beamQuality: z.number().min(1).optional(),
    rayleighLength: z.number().positive().optional(),
  };
}

function withRayleighLength<T extends Beam>(beam: T): T & { rayleighLength: number } {
  const { waist, wavelength, beamQuality = 1 } = beam;
  return {
    ...beam,
    rayleighLength: beam.rayleighLength ?? (Math.PI * waist ** 2) / (wavelength * beamQuality),
  };
}

export function trapSchema(): z.ZodType<CheckedTrap> {
  return z.strictObject({ ...beamFields(), depth: z.number().positive() }).transform(withRayleighLength);
}

export function laserSchema(defaultTilt: number): z.ZodType<CheckedLaser> {
  const tones = z
    .strictObject({ frequencies: numberList(), amplitudes: numberList() })
    .refine(
      ({ frequencies, amplitudes }) => frequencies.length === amplitudes.length,
      "expected one amplitude for each frequency",
    )
    .refine(
      ({ frequencies }) => frequencies.length <= MAX_TONES && frequencies.every((frequency) => frequency > 0),
      `expected at most ${MAX_TONES} frequencies, all positive`,
    );
  return z
    .strictObject({
      ...beamFields(),
      rabiFrequency: z.number().nonnegative(),
      tilt: z.number().default(defaultTilt),
      order: z.number().min(1).default(1),
      phaseNoise: tones.optional(),
    })
    .transform(withRayleighLength);
}

export function samplesSchema(): z.ZodType<AtomSample[]> {
  const sample = numberList().refine(({ length }) => length === 6, "expected x, y, z, vx, vy and vz");
  return z.array(sample).min(1).max(MAX_ATOMS) as z.ZodType<unknown> as z.ZodType<AtomSample[]>;
}
