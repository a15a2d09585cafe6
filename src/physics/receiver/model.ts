// The four-level ladder of a superheterodyne receiver: probe on (0,1), coupling laser on (1,2), RF on (2,3).

import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  between,
  flag,
  number,
  oneOf,
  optional,
  positive,
  positiveUpTo,
  size,
  tuple,
  wholeBetween,
  withDefault,
} from "../../input/rules.js";
import {
  ELEMENTARY_CHARGE,
  PLANCK,
  RABI_PER_FIELD,
  SPEED_OF_LIGHT,
  VACUUM_PERMITTIVITY,
} from "../../numerics/constants.js";
import type { Scalar } from "../../numerics/linear-algebra/complex.js";
import { AlkaliAtom } from "../atoms/alkali-atom.js";
import { ATOM_NAMES, type AtomName, SPECIES } from "../atoms/species.js";
import { type AtomicStateLike, d2States } from "../atoms/state.js";
import { mostProbableSpeed, polarisabilityRate, transitRate, vapourDensity } from "../atoms/vapour.js";
import { stackedIndex } from "../quantum/lindblad.js";
import { blochEquations, type Equations } from "../sensors/equations.js";
import { linearShare } from "../sensors/fading.js";
import { mapScannable } from "../sensors/parameters.js";
import { MODEL, Sensor } from "../sensors/sensor.js";

/** The atoms' frequencies are in rad/µs, as for a `Sensor`; the rest is SI. The defaults are a caesium cell. */
export interface ReceiverParameters {
  /** Sets the mass, and the defaults of the wavelengths, dipoles, decay rates, carrier and density. Default: "Cs". */
  readonly atom: AtomName;
  /** Of the vapour and of the blackbody radiation, in K. Default: 300. */
  readonly temperature: number;
  /** In m. Default: 0.02. */
  readonly cellLength: number;
  /** Atoms per m³. Default: the saturated vapour, or 4.89e16 for caesium with no `temperature` given. */
  readonly density: number;
  /** In m. Default: 852e-9. */
  readonly probeWavelength: number;
  /** In m; the beam runs against the probe. Default: 510e-9. */
  readonly couplingWavelength: number;
  /** In rad/µs. Default: 2π × 8.08. */
  readonly probeRabiFrequency: number;
  /** In rad/µs. Default: 2π × 2.05. */
  readonly couplingRabiFrequency: number;
  /** In rad/µs. Default: 0. */
  readonly probeDetuning: number;
  /** In rad/µs. Default: 0. */
  readonly couplingDetuning: number;
  /** In rad/µs. Default: 0. */
  readonly localOscillatorDetuning: number;
  /** Per µs, for 1 → 0, 2 → 1 and 3 → 0. Default: 2π × (5.2, 0.0039, 0.0017). */
  readonly decayRates: readonly [number, number, number];
  /** The probe's 1/e² radius, in m. Default: 1.7e-3. */
  readonly probeWaist: number;
  /** Per µs. Default: from the waist and the temperature. */
  readonly gammaTransit: number;
  /** In e·a₀. Default: 4.5. */
  readonly probeDipole: number;
  /** In e·a₀. Default: 1443.45. */
  readonly rfDipole: number;
  /** The local oscillator's amplitude, in V/m. Default: 0.5. */
  readonly localOscillator: number;
  /** In Hz; only the blackbody noise depends on it. Default: 6.9458e9. */
  readonly carrierFrequency: number;
  /** Before the cell, in W. Default: that of a Gaussian beam with the probe's Rabi frequency at its centre. */
  readonly probePower: number;
  /** Of the photodiode. Default: 0.8. */
  readonly quantumEfficiency: number;
  /** False takes the probe to be as strong all along the cell, which is wrong for a thick one. Default: true. */
  readonly probeFading: boolean;
  /** False holds the atoms at rest. Default: true. */
  readonly doppler: boolean;
  /** Averages on this many even velocities over ±3.5σ, of which those within ±3σ count. Default: a converged average. */
  readonly velocityClasses?: number;
}

/** The parameters that differ from the defaults. */
export type ReceiverOptions = Partial<ReceiverParameters>;

export const LEVELS = 4;
export const PROBE_LEVELS = [0, 1] as const;
export const RF_LEVELS = [2, 3] as const;
/** The unknowns that hold Re and Im rho(1, 0). */
export const DISPERSION = stackedIndex(1, 0, LEVELS);
export const ABSORPTION = stackedIndex(0, 1, LEVELS);

const TAU = 2 * Math.PI;
const rate = size;
const wavelength = between(1e-7, 1e-4);
const optionFields = {
  atom: withDefault(oneOf(...ATOM_NAMES), "Cs"),
  temperature: optional(positive),
  cellLength: withDefault(positive, 0.02),
  density: optional(positive),
  probeWavelength: optional(wavelength),
  couplingWavelength: optional(wavelength),
  probeRabiFrequency: withDefault(positive, TAU * 8.08),
  couplingRabiFrequency: withDefault(positive, TAU * 2.05),
  probeDetuning: withDefault(number(), 0),
  couplingDetuning: withDefault(number(), 0),
  localOscillatorDetuning: withDefault(number(), 0),
  decayRates: optional(tuple(rate, rate, rate)),
  probeWaist: withDefault(positive, 1.7e-3),
  gammaTransit: optional(rate),
  probeDipole: optional(positive),
  rfDipole: optional(positive),
  localOscillator: withDefault(size, 0.5),
  carrierFrequency: optional(positive),
  probePower: optional(positive),
  quantumEfficiency: withDefault(positiveUpTo(1), 0.8),
  probeFading: withDefault(flag, true),
  doppler: withDefault(flag, true),
  velocityClasses: optional(wholeBetween(11, 100001)),
};

type AtomicConstants = Pick<
  ReceiverParameters,
  "probeWavelength" | "couplingWavelength" | "decayRates" | "probeDipole" | "rfDipole" | "carrierFrequency"
>;

/** The published cell's. They are those of `ladderConstants`, rounded, but for the Rydberg levels' decay. */
const CAESIUM: AtomicConstants = {
  probeWavelength: 852e-9,
  couplingWavelength: 510e-9,
  decayRates: [TAU * 5.2, TAU * 0.0039, TAU * 0.0017],
  probeDipole: 4.5,
  rfDipole: 1443.45,
  carrierFrequency: 6.9458e9,
};
const CAESIUM_DENSITY = 4.89e16;
const RYDBERG_N = 47;

/** For the D2 line's stretched states, and then 47D5/2 and 48P3/2 at mj = 1/2. */
function ladderConstants(name: AtomName, temperature: number): AtomicConstants {
  const atom = new AlkaliAtom(name);
  const [ground, excited] = d2States(name);
  const [lower, upper] = [
    [RYDBERG_N, 2, 2.5],
    [RYDBERG_N + 1, 1, 1.5],
  ];
  const hertz = (from: AtomicStateLike, to: AtomicStateLike): number =>
    (1e6 * Math.abs(atom.transitionFrequency(from, to))) / TAU;
  const decay = (state: AtomicStateLike): number => 1 / atom.lifetime(state, { temperature });
  return {
    probeWavelength: SPEED_OF_LIGHT / hertz(ground, excited),
    couplingWavelength: SPEED_OF_LIGHT / hertz(excited, lower),
    decayRates: [1 / atom.lifetime(excited), decay(lower), decay(upper)],
    probeDipole: atom.dipoleMoment({ ...ground, mj: 0.5 }, { ...excited, mj: 1.5 }, 1),
    rfDipole: atom.dipoleMoment([...lower, 0.5], [...upper, 0.5]),
    carrierFrequency: hertz(lower, upper),
  };
}

export function receiverParameters(options: ReceiverOptions): ReceiverParameters {
  const checked = checkOptions(optionFields, options, "Receiver options");
  const { atom, temperature = 300 } = checked;
  if (checked.velocityClasses !== undefined && !checked.doppler)
    refuse("Atoms at rest have no velocityClasses. Leave them out, or set doppler: true.");
  const isPublished = atom === "Cs" && checked.temperature === undefined;
  const given = {
    ...(atom === "Cs" ? CAESIUM : ladderConstants(atom, temperature)),
    ...checked,
    temperature,
    density: checked.density ?? (isPublished ? CAESIUM_DENSITY : vapourDensity(SPECIES[atom], temperature)),
  } as ReceiverParameters;
  const peakField = given.probeRabiFrequency / (RABI_PER_FIELD * given.probeDipole);
  const beamPower =
    (Math.PI / 4) * VACUUM_PERMITTIVITY * SPEED_OF_LIGHT * (peakField * given.probeWaist) ** 2;
  return Object.freeze({
    ...given,
    decayRates: [...given.decayRates] as const,
    gammaTransit:
      checked.gammaTransit ?? transitRate(SPECIES[given.atom], given.temperature, given.probeWaist),
    probePower: checked.probePower ?? beamPower,
  });
}

export function thermalSpeed({ atom, temperature }: ReceiverParameters): number {
  return mostProbableSpeed(SPECIES[atom], temperature);
}

/** Per µs. It sets how long the atoms remember. */
export function slowestDecay({ decayRates, gammaTransit }: ReceiverParameters): number {
  return Math.min(...decayRates) + gammaTransit;
}

export function linearProbeShare({
  decayRates,
  gammaTransit,
  probeRabiFrequency,
}: ReceiverParameters): number {
  return linearShare(
    decayRates.map((decay) => decay + gammaTransit),
    probeRabiFrequency,
  );
}

/** In rad/µm. */
export function wavenumber(wavelength: number): number {
  return (1e-6 * TAU) / wavelength;
}

/** In rad/µs for each V/m. */
export function rfRabiPerField({ rfDipole }: ReceiverParameters): number {
  return RABI_PER_FIELD * rfDipole;
}

/** The optical depth for each unit of Im rho(1, 0). */
export function depthPerAbsorption(parameters: ReceiverParameters): number {
  const { density, probeDipole, probeRabiFrequency, probeWavelength, cellLength } = parameters;
  return (
    ((2 * polarisabilityRate(density, probeDipole)) / probeRabiFrequency) *
    (TAU / probeWavelength) *
    cellLength
  );
}

/** The photocurrent behind a clear cell, in A. */
export function fullPhotocurrent({
  quantumEfficiency,
  probePower,
  probeWavelength,
}: ReceiverParameters): number {
  return (quantumEfficiency * ELEMENTARY_CHARGE * probePower * probeWavelength) / (PLANCK * SPEED_OF_LIGHT);
}

/** The equations under an RF amplitude `field` in V/m, with a `share` of the probe's power. */
export function receiverEquations(
  parameters: ReceiverParameters,
  field: number | Float64Array,
  share = 1,
  timeDependences: { readonly [Field in "rf" | "probe"]?: (time: number) => Scalar } = {},
): Equations {
  const sensor = new Sensor(LEVELS, { vP: thermalSpeed(parameters) })
    .addCoupling(PROBE_LEVELS, {
      rabiFrequency: parameters.probeRabiFrequency * Math.sqrt(share),
      timeDependence: timeDependences.probe,
      detuning: parameters.probeDetuning,
      kvec: [wavenumber(parameters.probeWavelength), 0, 0],
    })
    .addCoupling([1, 2], {
      rabiFrequency: parameters.couplingRabiFrequency,
      detuning: parameters.couplingDetuning,
      kvec: [-wavenumber(parameters.couplingWavelength), 0, 0],
    })
    .addCoupling(RF_LEVELS, {
      rabiFrequency: mapScannable(field, (amplitude) => amplitude * rfRabiPerField(parameters)),
      detuning: parameters.localOscillatorDetuning,
      timeDependence: timeDependences.rf,
    })
    .addDecoherence([1, 0], parameters.decayRates[0])
    .addDecoherence([2, 1], parameters.decayRates[1])
    .addDecoherence([3, 0], parameters.decayRates[2])
    .addTransitBroadening(parameters.gammaTransit);
  return blochEquations(sensor[MODEL](), parameters.doppler);
}
