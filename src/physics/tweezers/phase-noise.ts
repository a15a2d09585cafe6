import { checkOptions } from "../../input/options.js";
import { list, numberList, object, positive, refined, size, withDefault } from "../../input/rules.js";
import type { Random } from "../../numerics/random.js";
import { linspace } from "../quantum/arguments.js";
import type { PhaseNoise } from "./setup.js";

/** A Gaussian peak in the frequency noise. */
export interface ServoBump {
  /** In MHz²/MHz. */
  readonly height: number;
  /** In MHz. */
  readonly center: number;
  /** The standard deviation, in MHz. */
  readonly width: number;
}

export interface PhaseNoiseOptions {
  /** The two-sided density h₀ of white frequency noise, in MHz²/MHz. Default: 13e-6. */
  readonly white?: number;
  /** Default: two, at 0.130 and 0.234 MHz. */
  readonly bumps?: readonly ServoBump[];
  /** Increasing, in MHz. Default: 0.01 to 1 in steps of 0.0025. */
  readonly frequencies?: ArrayLike<number>;
}

/**
 * The tones of a laser with white frequency noise and servo bumps:
 * S_φ(f) = (h₀ + Σ bumps) / f², and each tone has the amplitude 2 √(S_φ Δf).
 */
export function laserPhaseNoise(options: PhaseNoiseOptions = {}): PhaseNoise {
  const fields = {
    white: withDefault(size, 13e-6),
    bumps: withDefault(list(object({ height: size, center: size, width: positive })), [
      { height: 25e-6, center: 0.13, width: 0.018 },
      { height: 0.01, center: 0.234, width: 0.0015 },
    ]),
    frequencies: withDefault(
      refined(
        numberList(),
        (list) => list.length > 1 && list.every((value, k) => value > (list[k - 1] ?? 0)),
        "expected two or more, positive and increasing",
      ),
      [...linspace(0.01, 1, 397)],
    ),
  };
  const { white, bumps, frequencies } = checkOptions(fields, options, "laserPhaseNoise options");
  const amplitudes = frequencies.map((frequency, k) => {
    const [low, high] = [Math.max(k - 1, 0), Math.min(k + 1, frequencies.length - 1)];
    const spacing = (frequencies[high] - frequencies[low]) / (high - low);
    const density = bumps.reduce(
      (sum, { height, center, width }) => sum + height * Math.exp(-(((frequency - center) / width) ** 2) / 2),
      white,
    );
    return (2 * Math.sqrt(density * spacing)) / frequency;
  });
  return { frequencies, amplitudes };
}

/** One shot's φ(t). */
export function drawPhase(noise: PhaseNoise | undefined, random: Random): (time: number) => number {
  if (!noise) return () => 0;
  const { frequencies, amplitudes } = noise;
  const offsets = new Float64Array(frequencies.length).map(() => random.uniform());
  return (time) => {
    let phase = 0;
    for (let k = 0; k < offsets.length; k++)
      phase += amplitudes[k] * Math.cos(2 * Math.PI * (frequencies[k] * time + offsets[k]));
    return phase;
  };
}
