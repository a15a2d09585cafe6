import type { SeedOptions } from "../../input/options.js";
import { asyncFields, checkOptions, freshSeedField } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { number, object, oneOf, wholeBetween, wholeUpTo, withDefault } from "../../input/rules.js";
import { Random } from "../../numerics/random.js";
import { type AsyncOptions, runStepsAsync, type Steps } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import { kineticEnergy, potentialEnergy } from "./motion.js";
import {
  type AtomSample,
  atomFields,
  type CheckedAtom,
  type CheckedTrap,
  MAX_ATOMS,
  SPEED_UNIT,
  type Trap,
  type TweezerAtom,
  trapRule,
} from "./setup.js";

const DRAWS_BETWEEN_PAUSES = 2048;
const LOWEST_ACCEPTANCE = 1e-3;

export interface SamplingOptions extends AsyncOptions, SeedOptions {
  readonly atom: TweezerAtom;
  readonly trap: Trap;
  /** How many atoms are drawn. */
  readonly count?: number;
  /** `harmonic` (the default) treats the trap as a parabola; `metropolis` samples the Gaussian beam. */
  readonly sampler?: "harmonic" | "metropolis";
  /** An atom within this share of the depth from the rim is not trapped. Default: 0.001. */
  readonly cutoff?: number;
  /** Metropolis steps before the first sample. Default: 1000. */
  readonly burnIn?: number;
  /** Metropolis steps for each sample. Default: 10. */
  readonly thinning?: number;
}

/** Thermal atoms in a trap. */
export interface AtomSamples {
  readonly samples: AtomSample[];
  /** The share of Metropolis steps that were taken; 1 for the harmonic sampler. */
  readonly acceptanceRate: number;
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

export type Sampling = Required<Omit<SamplingOptions, keyof AsyncOptions>> & {
  atom: CheckedAtom;
  trap: CheckedTrap;
};

export function samplingFields(defaultCount: number) {
  return {
    ...asyncFields,
    atom: object(atomFields),
    trap: trapRule,
    count: withDefault(wholeUpTo(MAX_ATOMS), defaultCount),
    sampler: withDefault(oneOf("harmonic", "metropolis"), "harmonic"),
    cutoff: withDefault(
      number("a number between 0 and 1", (value) => value > 0 && value < 1),
      1e-3,
    ),
    burnIn: withDefault(wholeBetween(0, 1e8), 1000),
    thinning: withDefault(wholeUpTo(1e4), 10),
    ...freshSeedField,
  };
}

/** Draws the positions and velocities of trapped atoms in thermal equilibrium. Default count: 1000. */
export async function sampleAtoms(options: SamplingOptions): Promise<AtomSamples> {
  checkArity("sampleAtoms", arguments, 1);
  const sampling = checkOptions(samplingFields(1000), options, "sampleAtoms options");
  return runStepsAsync(drawAtoms(sampling), options);
}

export function* drawAtoms(sampling: Sampling, reportsProgress = true): Steps<AtomSamples> {
  const { atom, trap, count, sampler, cutoff, burnIn, thinning, seed } = sampling;
  const random = new Random(seed);
  const isHarmonic = sampler === "harmonic" || atom.temperature === 0;
  // Longer Metropolis steps than the trap is wide would never be taken.
  const widths = thermalWidths(
    atom.mass,
    isHarmonic ? atom.temperature : Math.min(atom.temperature, trap.depth / 8),
    trap,
  );
  const rim = trap.depth * (1 - cutoff);
  const samples: AtomSample[] = [];
  const origin: AtomSample = [0, 0, 0, 0, 0, 0];
  let current = origin;
  let energy = 0;
  let accepted = 0;
  let draws = 0;
  while (samples.length < count) {
    const trial = (isHarmonic ? origin : current).map((value, k) =>
      random.normal(value, widths[k]),
    ) as unknown as AtomSample;
    const [x, y, z, vx, vy, vz] = trial;
    const trialEnergy = potentialEnergy(trap, x, y, z) + kineticEnergy(atom.mass, vx, vy, vz);
    const ceiling = isHarmonic ? rim : Math.min(rim, energy + atom.temperature * random.exponential());
    const isAccepted = trialEnergy < ceiling;
    if (isAccepted) {
      current = trial;
      energy = trialEnergy;
      accepted++;
    }
    draws++;
    if (isHarmonic ? isAccepted : draws > burnIn && (draws - burnIn) % thinning === 0) samples.push(current);
    if (draws % DRAWS_BETWEEN_PAUSES > 0) continue;
    if (accepted + 10 < LOWEST_ACCEPTANCE * draws) {
      const message = `Almost no atom at ${atom.temperature} µK is held by a trap ${trap.depth} µK deep. Both are in µK; for a hot atom, use the metropolis sampler.`;
      refuse(message, {
        temperature: atom.temperature,
        depth: trap.depth,
      });
    }
    yield reportsProgress ? samples.length / count : undefined;
  }
  return { samples, acceptanceRate: isHarmonic ? 1 : accepted / draws, seed };
}

function thermalWidths(
  mass: number,
  temperature: number,
  { depth, waist, rayleighLength }: CheckedTrap,
): number[] {
  const radial = (waist / 2) * Math.sqrt(temperature / depth);
  const speed = SPEED_UNIT * Math.sqrt(temperature / mass);
  return [radial, radial, rayleighLength * Math.sqrt(temperature / (2 * depth)), speed, speed, speed];
}
