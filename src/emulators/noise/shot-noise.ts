import type { NoiseModel } from "../../devices/noise-model.js";
import type { NoiseType } from "../../devices/noise-schemas.js";
import { dopplerSigma } from "../../devices/sim-config.js";
import { RydkitError } from "../../errors.js";
import type { Point } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";
import type { ChannelSamples, SequenceSamples } from "../../sequence/sampling/samples.js";

/** How each atom feels one channel. */
export interface Beam {
  readonly amplitudeFactors: readonly number[];
  readonly detuningFactors: readonly number[];
  /** In rad/µs, like the noise series below. Both act only while a pulse plays. */
  readonly detuningOffsets: readonly number[];
  readonly detuningNoise?: Float64Array;
}

/** The conditions of one shot. */
export interface Shot {
  readonly positionsUm: readonly Point[];
  /** Badly prepared atoms, which are neither driven nor coupled. */
  readonly absent: readonly number[];
  /** One for each channel. */
  readonly beams: readonly Beam[];
}

const TRAP_WAVELENGTH_UM = 0.85;
const DEFAULT_BEAM_DIRECTION = [0, 1, 0];
const UNDEFINED_IN_XY: readonly NoiseType[] = ["amplitude", "detuning", "doppler", "relaxation"];

function hasDmm({ channels }: SequenceSamples): boolean {
  return channels.some((channel) => channel.detuningWeights);
}

export function checkNoise(noise: NoiseModel, samples: SequenceSamples, hasInitialState: boolean): void {
  const refuseNoise = (message: string): never => {
    throw new RydkitError("unsupported", message, { noiseTypes: noise.noiseTypes });
  };
  const undefinedTypes = noise.noiseTypes.filter(
    (type) => samples.magneticField && UNDEFINED_IN_XY.includes(type),
  );
  if (undefinedTypes.length > 0)
    refuseNoise(`XY mode has no model for ${undefinedTypes.join(" or ")} noise.`);
  if (noise.statePrepError > 0 && hasInitialState) {
    refuseNoise(
      "A preparation error is defined only for atoms that start in the ground state; drop it or the initial state.",
    );
  }
  if (noise.noiseTypes.includes("register") && hasDmm(samples) && !noise.detuningMapSpotWaist) {
    refuseNoise(
      "Position noise moves atoms off the spots of a detuning map, so it needs detuningMapSpotWaist.",
    );
  }
}

export function isRandom(noise: NoiseModel, samples: SequenceSamples): boolean {
  return (
    noise.noiseTypes.some((type) => type === "doppler" || type === "register" || type === "detuning") ||
    noise.statePrepError > 0 ||
    noise.ampSigma > 0 ||
    (noise.dmmSigma > 0 && hasDmm(samples))
  );
}

/** A shot with the beams' shapes and nothing random. */
export function steadyShot(noise: NoiseModel | undefined, { channels, positionsUm }: SequenceSamples): Shot {
  return {
    positionsUm,
    absent: [],
    beams: channels.map((channel) => steadyBeam(noise, channel, positionsUm)),
  };
}

export function drawShot(noise: NoiseModel, samples: SequenceSamples, random: Random): Shot {
  const absent = Array.from(samples.atoms.keys()).filter(() => random.uniform() < noise.statePrepError);
  const positionsUm = noise.noiseTypes.includes("register")
    ? samples.positionsUm.map((position) => displace(position, noise, random))
    : samples.positionsUm;
  const sigma = noise.noiseTypes.includes("doppler") ? dopplerSigma(noise.temperature * 1e-6) : 0;
  const dopplerShifts = samples.atoms.map(() => random.normal(0, sigma));
  const beams = samples.channels.map((channel): Beam => {
    const beam = steadyBeam(noise, channel, positionsUm);
    const amplitude = Math.max(0, random.normal(1, noise.ampSigma));
    const detuning = channel.detuningWeights ? Math.max(0, random.normal(1, noise.dmmSigma)) : 1;
    const offset = random.normal(0, noise.detuningSigma);
    return {
      amplitudeFactors: beam.amplitudeFactors.map((factor) => factor * amplitude),
      detuningFactors: beam.detuningFactors.map((factor) => factor * detuning),
      detuningOffsets: dopplerShifts.map((shift) => shift + offset),
      detuningNoise:
        noise.detuningHfPsd.length > 0 ? drawSpectrum(noise, samples.durationNs, random) : undefined,
    };
  });
  return { positionsUm, absent, beams };
}

function steadyBeam(
  noise: NoiseModel | undefined,
  channel: ChannelSamples,
  positionsUm: readonly Point[],
): Beam {
  const {
    addressing,
    propagationDirection = DEFAULT_BEAM_DIRECTION,
    detuningSpots,
    detuningWeights,
  } = channel;
  const waist = addressing === "Global" ? noise?.laserWaist : null;
  const spotWaist = noise?.detuningMapSpotWaist;
  return {
    amplitudeFactors: positionsUm.map((position) =>
      waist ? Math.exp(-squaredDistanceToAxis(position, propagationDirection) / waist ** 2) : 1,
    ),
    detuningFactors: positionsUm.map((position, atom) => {
      if (!spotWaist || !detuningSpots) return detuningWeights?.[atom] ?? 1;
      return detuningSpots.reduce((sum, { positionUm, weight }) => {
        // A spot in the plane is a beam through it, so only the offset in its own coordinates counts.
        const squared = positionUm.reduce((total, value, axis) => total + (value - position[axis]) ** 2, 0);
        return sum + weight * Math.exp(-squared / (2 * spotWaist ** 2));
      }, 0);
    }),
    detuningOffsets: positionsUm.map(() => 0),
  };
}

function squaredDistanceToAxis(position: Point, direction: readonly number[]): number {
  const along =
    position.reduce((sum, value, axis) => sum + value * direction[axis], 0) / Math.hypot(...direction);
  return Math.hypot(...position) ** 2 - along ** 2;
}

/** A thermal atom in a Gaussian trap, which is looser along its axis. */
function displace(
  [x, y, z = 0]: Point,
  { temperature, trapWaist, trapDepth }: NoiseModel,
  random: Random,
): Point {
  const inPlane = (trapWaist / 2) * Math.sqrt(temperature / (trapDepth as number));
  const axial = (Math.PI / TRAP_WAVELENGTH_UM) * Math.SQRT2 * trapWaist * inPlane;
  return [random.normal(x, inPlane), random.normal(y, inPlane), random.normal(z, axial)];
}

/** A tone of random phase at each frequency but the first, with the power of the band below it. */
function drawSpectrum(
  { detuningHfPsd, detuningHfOmegas }: NoiseModel,
  durationNs: number,
  random: Random,
): Float64Array {
  const series = new Float64Array(durationNs);
  for (let tone = 1; tone < detuningHfOmegas.length; tone++) {
    const omega = detuningHfOmegas[tone];
    const amplitude = Math.sqrt(2 * (omega - detuningHfOmegas[tone - 1]) * detuningHfPsd[tone]);
    const phase = random.uniform(0, 2 * Math.PI);
    const [cosine, sine] = [Math.cos(omega / 1000), Math.sin(omega / 1000)];
    let re = amplitude * Math.cos(phase);
    let im = amplitude * Math.sin(phase);
    for (let time = 0; time < durationNs; time++) {
      series[time] += re;
      const turned = re * cosine - im * sine;
      im = re * sine + im * cosine;
      re = turned;
    }
  }
  return series;
}
