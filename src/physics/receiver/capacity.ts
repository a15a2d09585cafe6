// The ergodic capacity of a row of receivers under rich scattering: E log₂ det(1 + K⁻¹ H H†), where K is the
// noise's covariance. Waves come from all sides, as does the thermal field, so both are correlated alike
// from one element to the next. Only the eigenvalues of K⁻¹ times the signal's covariance then matter.

import { showValue } from "../../input/check.js";
import {
  type AsyncOptions,
  asyncFields,
  checkOptions,
  freshSeedField,
  type SeedOptions,
} from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  atLeast,
  between,
  converted,
  listOr,
  numberList,
  positive,
  wholeBetween,
  wholeUpTo,
  withDefault,
} from "../../input/rules.js";
import { BOLTZMANN, SPEED_OF_LIGHT, VACUUM_PERMITTIVITY } from "../../numerics/constants.js";
import { type Complex, complex, conjugate, subtract } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { eigenvalues } from "../../numerics/linear-algebra/general-eigen.js";
import { hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { solve } from "../../numerics/linear-algebra/lu.js";
import { Random } from "../../numerics/random.js";
import { runStepsAsync, type Steps } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import { decibelRule, freeSpaceField, overloadOf, type PathOptions, pathFields } from "./link-options.js";
import { blackbodyFieldNoise, noiseGains } from "./noise.js";
import { Receiver } from "./receiver.js";

export interface CapacityOptions extends AsyncOptions, SeedOptions, Omit<PathOptions, "transmitPowerDbm"> {
  /** In a row, up to 64. Default: 4. */
  readonly receivers?: number;
  /** Far apart, sharing the power evenly; up to 64. Default: 4. */
  readonly transmitters?: number;
  /** Between neighbouring receivers, in wavelengths of the carrier, from 0.05. Default: 0.5. */
  readonly spacing?: number;
  /** Of all transmitters together: one value or a list. Default: 10. */
  readonly transmitPowerDbm?: number | ArrayLike<number>;
  /** In Hz, from the local oscillator upwards. Default: 1e5. */
  readonly bandwidth?: number;
  /** Of each antenna's amplifier. Default: 3. */
  readonly noiseFigureDb?: number;
  /** How many channels are drawn. Default: 500. */
  readonly trials?: number;
}

/** In bit/s/Hz, for each transmit power. */
export interface Capacity {
  readonly mean: Float64Array;
  readonly standardErrors: Float64Array;
}

export interface CapacityComparison {
  readonly transmitPowerDbm: Float64Array;
  /** Vapour cells, which do not disturb each other. */
  readonly atomic: Capacity;
  /** Half-wave dipoles side by side, each matched as if it were alone. */
  readonly coupledAntennas: Capacity;
  /** The same without their mutual impedances. */
  readonly uncoupledAntennas: Capacity;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

const MAX_ELEMENTS = 64;
const SUBBANDS = 8;
/** The temperature to which a noise figure refers, in K. */
const STANDARD_TEMPERATURE = 290;
const IMPEDANCE_OF_SPACE = 1 / (VACUUM_PERMITTIVITY * SPEED_OF_LIGHT);

const capacityFields = {
  ...asyncFields,
  ...freshSeedField,
  ...pathFields,
  transmitPowerDbm: withDefault(
    listOr(
      numberList(decibelRule, 1, 1000),
      converted(decibelRule, (power) => [power]),
    ),
    [10],
  ),
  receivers: withDefault(wholeUpTo(MAX_ELEMENTS), 4),
  transmitters: withDefault(wholeUpTo(MAX_ELEMENTS), 4),
  spacing: withDefault(between(0.05, 1000), 0.5),
  bandwidth: withDefault(positive, 1e5),
  noiseFigureDb: withDefault(atLeast(0), 3),
  trials: withDefault(wholeBetween(2, 1e6), 500),
};

/** The capacity of several receivers in a row, beside that of as many antennas, over the same random channels. */
export async function mimoCapacity(
  receiver: Receiver,
  options: CapacityOptions = {},
): Promise<CapacityComparison> {
  checkArity("mimoCapacity", arguments, 2);
  if (!(receiver instanceof Receiver)) refuse(`Expected a Receiver, got ${showValue(receiver)}.`);
  const settings = checkOptions(capacityFields, options, "mimoCapacity options");
  const { receivers, transmitters, spacing, bandwidth, trials, seed, signal } = settings;
  const { parameters } = receiver;
  const overload = overloadOf(receiver, {
    ...settings,
    transmitPowerDbm: Math.max(...settings.transmitPowerDbm),
  });
  if (overload) refuse(overload.message, overload.data);
  const identity = ComplexMatrix.identity(receivers);
  const byDistance = (entry: (wavelengths: number) => Complex): ComplexMatrix => {
    const entries = Array.from({ length: receivers }, (_, gap) => entry(gap * spacing));
    return ComplexMatrix.from(receivers, receivers, (i, j) => entries[Math.abs(i - j)]);
  };
  /** The signal-to-noise ratio of each mode, for an rms field of 1 V/m. */
  const modes = (signalPower: ComplexMatrix, noiseDensity: ComplexMatrix): number[] =>
    eigenvalues(solve(noiseDensity, signalPower)).map(({ re }) => Math.max(0, re) / bandwidth);

  const frequencies = Float64Array.from(
    { length: SUBBANDS },
    (_, band) => (bandwidth * (band + 0.5)) / SUBBANDS,
  );
  const { scattered, isotropic, shot } = await noiseGains(parameters, frequencies, { signal });
  if (shot === 0) refuse("Nothing reaches the photodiode: the cell is opaque.");
  const correlation = byDistance(fieldCorrelation);
  const atomic = Array.from(scattered, (gain, band) =>
    modes(
      correlation.scale(gain),
      correlation.scale(isotropic[band] * blackbodyFieldNoise(parameters)).add(identity, shot),
    ),
  );

  const impedances = byDistance(mutualImpedance);
  const own = impedances.get(0, 0);
  // The open-circuit voltages are correlated as Re Z, and a matched antenna takes up 3E²λ²/8πη.
  const openCircuit = ComplexMatrix.from(receivers, receivers, (i, j) => impedances.get(i, j).re / own.re);
  const aperture =
    (3 * (SPEED_OF_LIGHT / parameters.carrierFrequency) ** 2) / (8 * Math.PI * IMPEDANCE_OF_SPACE);
  const amplifier = BOLTZMANN * STANDARD_TEMPERATURE * (10 ** (settings.noiseFigureDb / 10) - 1);
  const antennas = (delivered: ComplexMatrix): number[][] => [
    modes(
      delivered.scale(aperture),
      delivered.scale(BOLTZMANN * parameters.temperature).add(identity, amplifier),
    ),
  ];
  const transfer = solve(impedances.add(identity, conjugate(own)), identity.scale(2 * own.re));
  const systems = [
    atomic,
    antennas(transfer.multiply(openCircuit).multiply(transfer.adjoint())),
    antennas(openCircuit),
  ];

  const fieldPowers = settings.transmitPowerDbm.map(
    (transmitPowerDbm) => freeSpaceField({ ...settings, transmitPowerDbm }) ** 2 / (2 * transmitters),
  );
  const [cells, coupledAntennas, uncoupledAntennas] = await runStepsAsync(
    averageOverChannels(systems, fieldPowers, transmitters, trials, new Random(seed)),
    settings,
  );
  return {
    transmitPowerDbm: Float64Array.from(settings.transmitPowerDbm),
    atomic: cells,
    coupledAntennas,
    uncoupledAntennas,
    seed,
  };
}

/** Each system has its modes' gains in each of its bands. */
function* averageOverChannels(
  systems: readonly number[][][],
  powers: readonly number[],
  transmitters: number,
  trials: number,
  random: Random,
): Steps<Capacity[]> {
  const receivers = systems[0][0].length;
  const [sums, squares] = [0, 1].map(() => systems.map(() => new Float64Array(powers.length)));
  for (let trial = 0; trial < trials; trial++) {
    const channel = ComplexMatrix.from(receivers, transmitters, () =>
      complex(random.normal() / Math.SQRT2, random.normal() / Math.SQRT2),
    );
    const gram = channel.multiply(channel.adjoint());
    for (const [system, bands] of systems.entries()) {
      const strengths = bands.flatMap((gains) => {
        const weighted = ComplexMatrix.from(receivers, receivers, (i, j) => {
          const [{ re, im }, weight] = [gram.get(i, j), Math.sqrt(gains[i] * gains[j])];
          return complex(weight * re, weight * im);
        });
        // The others are zero but for rounding.
        return [...hermitianEigenvalues(weighted).slice(-transmitters)];
      });
      powers.forEach((power, at) => {
        const bits =
          strengths.reduce((sum, strength) => sum + Math.log2(1 + power * Math.max(0, strength)), 0) /
          bands.length;
        sums[system][at] += bits;
        squares[system][at] += bits ** 2;
      });
      yield trial / trials;
    }
  }
  return sums.map((sum, system) => {
    const mean = sum.map((value) => value / trials);
    const variances = mean.map((value, at) => Math.max(0, squares[system][at] / trials - value ** 2));
    return { mean, standardErrors: variances.map((variance) => Math.sqrt(variance / (trials - 1))) };
  });
}

/** Of one component of an isotropic field, at two points across it. */
function fieldCorrelation(wavelengths: number): Complex {
  const x = 2 * Math.PI * wavelengths;
  return complex(x === 0 ? 1 : 1.5 * (Math.sin(x) / x + Math.cos(x) / x ** 2 - Math.sin(x) / x ** 3));
}

/** In ohms, of two thin half-wave dipoles side by side, by the induced EMF. At 0 it is one dipole's own. */
export function mutualImpedance(wavelengths: number): Complex {
  const gap = 2 * Math.PI * Math.max(wavelengths, 1e-9);
  const far = Math.hypot(gap, Math.PI) + Math.PI;
  const { re, im } = subtract(exponentialIntegral(gap ** 2 / far, gap), exponentialIntegral(gap, far));
  return complex((IMPEDANCE_OF_SPACE * re) / (4 * Math.PI), (IMPEDANCE_OF_SPACE * im) / (4 * Math.PI));
}

/** ∫ e^(−it)/t dt, by Simpson's rule in ln t. */
function exponentialIntegral(from: number, to: number): Complex {
  const steps = 4000;
  const width = Math.log(to / from) / steps;
  let [re, im] = [0, 0];
  for (let step = 0; step <= steps; step++) {
    const [weight, t] = [
      ((step % steps === 0 ? 1 : 2 + 2 * (step % 2)) * width) / 3,
      from * Math.exp(step * width),
    ];
    re += weight * Math.cos(t);
    im -= weight * Math.sin(t);
  }
  return complex(re, im);
}
