// Figures of a whole shot: a user's function, and the number of excitations.

import { RydkitError } from "../errors.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import {
  EMPTY,
  type Estimate,
  occupationIn,
  occupationOf,
  type Sample,
  stepOf,
  sumOfMeans,
} from "./sample.js";

/** Of a bitstring, in which `-` marks an empty site. True counts as 1. */
export type ShotFunction = (bits: string) => number | boolean;

const MAX_CORRECTED_ATOMS = 20;

export function meanOf(sample: Sample, given: ShotFunction): Estimate {
  const checked = (bits: string): number => {
    const value = given(bits);
    if (typeof value === "boolean" || Number.isFinite(value)) return Number(value);
    return refuse(`The function must give a finite number, but for ${bits} it gave ${showValue(value)}.`, {
      bits,
    });
  };
  const term = sample.misreadings ? corrected(sample, checked) : checked;
  // The function need not be defined for a bitstring that no shot gave.
  const nearby = (bits: string): number => {
    try {
      return term(bits);
    } catch {
      return Number.NaN;
    }
  };
  const [usual] = sample.counts.keys();
  const own = term(usual);
  const steps = Array.from(usual, (bit, at) => {
    const flipped = `${usual.slice(0, at)}${bit === "1" ? 0 : 1}${usual.slice(at + 1)}`;
    return Math.abs(nearby(flipped) - own) || 0;
  });
  // An event that no shot showed may be far from them all.
  const isEvent = typeof given(usual) === "boolean";
  return sumOfMeans(
    sample,
    [term],
    steps.reduce((a, b) => Math.max(a, b), Number(isEvent)),
  );
}

/** Any function of bits is linear in each of them, so x takes the place of one bit after another. */
function corrected(sample: Sample, measure: (bits: string) => number): (bits: string) => number {
  const size = sample.atoms.length;
  if (size > MAX_CORRECTED_ATOMS) {
    const message =
      `Correcting a function for readout calls it on every bitstring, of at most ${MAX_CORRECTED_ATOMS} atoms; ` +
      `there are ${size}. Use select() on the atoms that it reads.`;
    throw new RydkitError("limit-exceeded", message, { value: size, limit: MAX_CORRECTED_ATOMS });
  }
  if ([...sample.counts.keys()].some((bits) => bits.includes(EMPTY)))
    refuse("A function cannot be corrected for readout in shots with empty sites. Leave maxEmptySites at 0.");
  const table = Float64Array.from({ length: 2 ** size }, (_, index) =>
    measure(index.toString(2).padStart(size, "0")),
  );
  for (let atom = 0; atom < size; atom++) {
    const bit = 2 ** (size - 1 - atom);
    const [low, high] = [0, 1].map((read) => occupationOf(sample, atom, read));
    for (let index = 0; index < table.length; index++) {
      if (index & bit) continue;
      const slope = table[index + bit] - table[index];
      table[index + bit] = table[index] + high * slope;
      table[index] += low * slope;
    }
  }
  return (bits) => table[Number.parseInt(bits, 2)];
}

/** The chance of k excitations is the mean coefficient of tᵏ in Π (1 − xᵢ + xᵢ t). */
export function excitationDistribution(sample: Sample): Estimate[] {
  const size = sample.atoms.length;
  const chanceOf = sample.misreadings ? coefficients(sample) : indicators(sample);
  const step = sample.atoms.reduce((most, _, atom) => Math.max(most, stepOf(sample, atom)), 1);
  return Array.from({ length: size + 1 }, (_, k) => sumOfMeans(sample, [(bits) => chanceOf(bits, k)], step));
}

function indicators({ counts }: Sample): (bits: string, k: number) => number {
  const ones = new Map(Array.from(counts.keys(), (bits) => [bits, bits.split("1").length - 1]));
  return (bits, k) => Number(ones.get(bits) === k);
}

function coefficients(sample: Sample): (bits: string, k: number) => number {
  const products = new Map<string, Float64Array>();
  for (const bits of sample.counts.keys()) {
    const product = new Float64Array(bits.length + 1);
    product[0] = 1;
    for (let atom = 0; atom < bits.length; atom++) {
      const x = occupationIn(sample, atom, bits) || 0;
      for (let k = atom + 1; k >= 0; k--)
        product[k] = (1 - x) * product[k] + (k > 0 ? x * product[k - 1] : 0);
    }
    products.set(bits, product);
  }
  return (bits, k) => (products.get(bits) as Float64Array)[k];
}
