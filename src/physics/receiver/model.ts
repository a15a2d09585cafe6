// The four-level ladder of a superheterodyne receiver: probe on (0,1), coupling laser on (1,2), RF on (2,3).

import { checkOptions } from "../../input/options.js";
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
import { ATOM_NAMES, type AtomName, SPECIES } from "../atoms/species.js";
import { mostProbableSpeed, polarisabilityRate, transitRate } from "../atoms/vapour.js";
import { stackedIndex } from "../quantum/lindblad.js";
import { blochEquations, type Equations } from "../sensors/equations.js";
import { mapScannable } from "../sensors/parameters.js";
import { MODEL, Sensor } from "../sensors/sensor.js";

/** The atoms' frequencies are in rad/µs, as for a `Sensor`; the rest is SI. The defaults are a caesium cell. */
export interface ReceiverParameters {
  /** Sets only the mass. Default: "Cs". */
  readonly atom: AtomName;
  /** Of the vapour and of the blackbody radiation, in K. Default: 300. */
  readonly temperature: number;
  /** In m. Default: 0.02. */
  readonly cellLength: number;
  /** Atoms per m³. Default: 4.89e16. */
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
  /** False holds the atoms at rest. Default: true. */
  readonly doppler: boolean;
  /** Averages on this many even velocities over ±3.5σ, of which those within ±3σ count. Default: a converged average. */
  readonly velocityClasses?: number;
}

/** The parameters that differ from the defaults. */
export type ReceiverOptions = Partial<ReceiverParameters>;

export const LEVELS = 4;
export const RF_LEVELS = [2, 3] as const;
/** The unknown that holds Im rho(1, 0). */
export const ABSORPTION = stackedIndex(0, 1, LEVELS);

const TAU = 2 * Math.PI;
const rate = size;
const wavelength = between(1e-7, 1e-4);
const optionFields = {
  atom: withDefault(oneOf(...ATOM_NAMES), "Cs"),
  temperature: withDefault(positive, 300),
  cellLength: withDefault(positive, 0.02),
  density: withDefault(positive, 4.89e16),
  probeWavelength: withDefault(wavelength, 852e-9),
  couplingWavelength: withDefault(wavelength, 510e-9),
  probeRabiFrequency: withDefault(positive, TAU * 8.08),
  couplingRabiFrequency: withDefault(positive, TAU * 2.05),
  probeDetuning: withDefault(number(), 0),
  couplingDetuning: withDefault(number(), 0),
  localOscillatorDetuning: withDefault(number(), 0),
  decayRates: withDefault(tuple(rate, rate, rate), [TAU * 5.2, TAU * 0.0039, TAU * 0.0017]),
  probeWaist: withDefault(positive, 1.7e-3),
  gammaTransit: optional(rate),
  probeDipole: withDefault(positive, 4.5),
  rfDipole: withDefault(positive, 1443.45),
  localOscillator: withDefault(size, 0.5),
  carrierFrequency: withDefault(positive, 6.9458e9),
  probePower: optional(positive),
  quantumEfficiency: withDefault(positiveUpTo(1), 0.8),
  doppler: withDefault(flag, true),
  velocityClasses: optional(wholeBetween(11, 100001)),
};

export function receiverParameters(options: ReceiverOptions): ReceiverParameters {
  const given = checkOptions(optionFields, options, "Receiver options");
  const peakField = given.probeRabiFrequency / (RABI_PER_FIELD * given.probeDipole);
  const beamPower =
    (Math.PI / 4) * VACUUM_PERMITTIVITY * SPEED_OF_LIGHT * (peakField * given.probeWaist) ** 2;
  return Object.freeze({
    ...given,
    gammaTransit: given.gammaTransit ?? transitRate(SPECIES[given.atom], given.temperature, given.probeWaist),
    probePower: given.probePower ?? beamPower,
  });
}

export function thermalSpeed({ atom, temperature }: ReceiverParameters): number {
  return mostProbableSpeed(SPECIES[atom], temperature);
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

/** The equations under an RF amplitude `field` in V/m, which `timeDependence` multiplies as for a `Sensor`. */
export function receiverEquations(
  parameters: ReceiverParameters,
  field: number | Float64Array,
  timeDependence?: (time: number) => Scalar,
): Equations {
  const sensor = new Sensor(LEVELS, { vP: thermalSpeed(parameters) })
    .addCoupling([0, 1], {
      rabiFrequency: parameters.probeRabiFrequency,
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
      timeDependence,
    })
    .addDecoherence([1, 0], parameters.decayRates[0])
    .addDecoherence([2, 1], parameters.decayRates[1])
    .addDecoherence([3, 0], parameters.decayRates[2])
    .addTransitBroadening(parameters.gammaTransit);
  return blochEquations(sensor[MODEL](), parameters.doppler);
}
