import { sortCounts, totalOf } from "../emulators/results/counts.js";
import { showValue } from "../input/check.js";
import { checkOptions, checkValue, freshSeedField, type SeedOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import {
  atLeast,
  callable,
  checkedLater,
  instanceOf,
  list,
  listOr,
  number,
  numberList,
  oneOf,
  optional,
  share,
  sizeOrInfinity,
  text,
  wholeBetween,
  withDefault,
} from "../input/rules.js";
import { Random } from "../numerics/random.js";
import { excitationDistribution, meanOf, type ShotFunction } from "./functions.js";
import { bondsOf, type Lattice, latticeOf, type Positions, staggeredSigns } from "./lattice.js";
import { Pairs } from "./pairs.js";
import { type Estimate, occupationIn, type Sample, stepOf, sumOfMeans } from "./sample.js";
import { type ShotSource, type SourceOptions, sampleOf } from "./source.js";

export interface ShotsOptions extends SourceOptions {
  /** For the structure factor, the staggered order and domain walls. */
  readonly positions?: Positions;
  /** Atoms are neighbours within this many times the smallest distance. Default: 1.05. */
  readonly neighbourRadius?: number;
}

/** Each is one chance for all atoms, or a list in their order. Default: 0. */
export interface ReadoutErrors {
  /** That a 0 is read as 1. */
  readonly pFalsePos?: number | readonly number[];
  /** That a 1 is read as 0. */
  readonly pFalseNeg?: number | readonly number[];
}

const shotsFields = {
  atoms: optional(list(text, 1)),
  maxEmptySites: optional(sizeOrInfinity),
  tag: optional(text),
  time: optional(share),
  positions: optional(checkedLater<Positions>()),
  neighbourRadius: optional(atLeast(1)),
};

/** Measured or emulated bitstrings, and the figures that follow from them, each with its standard error. */
export class Shots {
  /** In the order of a bitstring's characters. */
  readonly atoms: readonly string[];
  /** As they were read, most frequent first. `-` marks an empty site. */
  readonly counts: ReadonlyMap<string, number>;
  /** The number of shots. */
  readonly total: number;
  readonly warnings: readonly string[];
  readonly #sample: Sample;
  readonly #lattice: Lattice | undefined;
  readonly #isPostSelected: boolean;
  #pairTable: Pairs | undefined;

  private constructor(
    sample: Sample,
    lattice: Lattice | undefined,
    warnings: string[],
    isPostSelected = false,
  ) {
    this.atoms = sample.atoms;
    this.counts = sortCounts([...sample.counts].filter(([, count]) => count > 0));
    this.total = totalOf(this.counts);
    if (this.total === 0) refuse(["There are no shots to analyse.", ...warnings].join(" "));
    if (isPostSelected && sample.misreadings)
      warnings.push(
        "Shots were selected by bits that may have been misread, which no readout correction undoes.",
      );
    this.warnings = [...new Set(warnings)];
    this.#sample = { ...sample, counts: this.counts };
    this.#lattice = lattice;
    this.#isPostSelected = isPostSelected;
  }

  static from(source: ShotSource, options: ShotsOptions = {}): Shots {
    const { positions, neighbourRadius, ...choice } = checkOptions(shotsFields, options, "Shots options");
    const { sample, warnings } = sampleOf(source, choice);
    const lattice = positions === undefined ? undefined : latticeOf(positions, sample.atoms, neighbourRadius);
    return new Shots(sample, lattice, warnings);
  }

  /** Pools runs of one experiment. Their atoms are matched by id, and take the first run's order. */
  static merge(runs: readonly Shots[]): Shots {
    const [first] = checkValue(list(instanceOf(Shots, "Shots"), 1), runs, "runs to merge");
    const ids = new Set(first.atoms);
    const aligned = runs.map((run, k) => {
      if (run.#sample.misreadings) refuse("Merge the runs first, and correct their readout after that.");
      const stranger = run.atoms.find((atom) => !ids.has(atom));
      if (stranger !== undefined)
        refuse(`Run ${k + 1} has the atom ${showValue(stranger)}, which the first lacks.`);
      if (run.atoms.length < ids.size)
        refuse(`Run ${k + 1} has ${run.atoms.length} atoms, and the first ${ids.size}.`);
      return run.select(first.atoms);
    });
    const counts = summed(aligned.flatMap((run) => [...run.counts]));
    const dependence =
      runs.reduce((sum, run) => sum + run.total * run.#sample.dependence, 0) / totalOf(counts);
    const warnings = runs.flatMap((run) => run.warnings);
    const varied = aligned.filter((run) => run.counts.size > 2).map((run) => String([...run.counts]));
    if (new Set(varied).size < varied.length)
      warnings.push(
        "Two runs have the same counts. If they are one run, or share a seed, the errors are too small.",
      );
    const lattice = aligned.find((run) => run.lattice)?.lattice;
    const isPostSelected = runs.some((run) => run.#isPostSelected);
    return new Shots({ atoms: first.atoms, counts, dependence }, lattice, warnings, isPostSelected);
  }

  /** The pairs of neighbours, as positions in `atoms`. None without positions. */
  get bonds(): [number, number][] {
    return this.#lattice ? bondsOf(this.#lattice) : [];
  }

  /** @internal */
  get lattice(): Lattice | undefined {
    return this.#lattice;
  }

  /** The shots whose bitstring passes. */
  postSelect(keep: (bits: string) => boolean): Shots {
    checkValue(callable(), keep, "postSelect's test");
    const counts = new Map([...this.counts].filter(([bits]) => keep(bits)));
    if (counts.size === 0) refuse(`None of the ${this.total} shots passes the post-selection.`);
    const isPostSelected = this.#isPostSelected || counts.size < this.counts.size;
    return new Shots({ ...this.#sample, counts }, this.#lattice, [...this.warnings], isPostSelected);
  }

  /** The same shots on some of the atoms, in the order given. */
  select(atoms: readonly string[]): Shots {
    const known = new Map(this.atoms.map((atom, place) => [atom, place]));
    const places = checkValue(list(text, 1), atoms, "atoms to select").map(
      (atom) => known.get(atom) ?? refuse(`There is no atom ${showValue(atom)}.`, { atom }),
    );
    if (new Set(places).size < places.length) refuse("An atom is selected twice.");
    const pick = <Item>(items: ArrayLike<Item>): Item[] => places.map((place) => items[place]);
    const { misreadings, dependence } = this.#sample;
    const counts = summed(Array.from(this.counts, ([bits, count]) => [pick(bits).join(""), count]));
    const sample = { atoms: [...atoms], counts, misreadings: misreadings && pick(misreadings), dependence };
    const lattice = this.#lattice && { ...this.#lattice, points: pick(this.#lattice.points) };
    return new Shots(sample, lattice, [...this.warnings], this.#isPostSelected);
  }

  /** Every figure then estimates its value before the readout, so a probability may fall outside 0 to 1. */
  correctReadout(errors: ReadoutErrors): Shots {
    const { length } = this.atoms;
    const chances = withDefault(listOr(numberList(share, length, length), share), 0);
    const given = checkOptions({ pFalsePos: chances, pFalseNeg: chances }, errors, "readout errors");
    if (this.#sample.misreadings) refuse("These shots are corrected for readout already.");
    const misreadings = this.atoms.map((id, atom) => {
      const [pFalsePos, pFalseNeg] = [given.pFalsePos, given.pFalseNeg].map((p) =>
        Array.isArray(p) ? p[atom] : p,
      );
      if (pFalsePos + pFalseNeg < 1) return { pFalsePos, pFalseNeg };
      return refuse(
        `pFalsePos and pFalseNeg must sum to under 1, but for the atom ${showValue(id)} they do not.`,
      );
    });
    return new Shots(
      { ...this.#sample, misreadings },
      this.#lattice,
      [...this.warnings],
      this.#isPostSelected,
    );
  }

  /** ⟨nᵢ⟩ by atom. */
  occupations(): Estimate[] {
    const sample = this.#sample;
    return this.atoms.map((_, i) =>
      sumOfMeans(sample, [(bits) => occupationIn(sample, i, bits)], stepOf(sample, i)),
    );
  }

  /** The mean occupation of an atom. */
  density(): Estimate {
    return this.#weightedSum(
      this.atoms.map(() => 1 / this.atoms.length),
      0,
    );
  }

  /** The rows of ⟨nᵢ nⱼ⟩ − ⟨nᵢ⟩⟨nⱼ⟩. */
  connectedCorrelations(): Estimate[][] {
    return this.atoms.map((_, i) => this.atoms.map((_, j) => this.#pairs.connected(i, j)));
  }

  /**
   * S(k) = Σᵢⱼ e^(ik·(rᵢ − rⱼ)) ⟨nᵢ nⱼ⟩ / N, and the same of the connected correlations. The wavevector is in
   * radians for each smallest distance, so a checkerboard has its peak at [π, π].
   */
  structureFactor(wavevector: number | readonly number[]): { full: Estimate; connected: Estimate } {
    const k = [checkValue(listOr(numberList(number(), 1, 3), number()), wavevector, "wavevector")].flat();
    const norm = Math.sqrt(this.atoms.length);
    const weights = this.#latticeFor("The structure factor").points.map((point) => {
      const phase = k.reduce((sum, part, axis) => sum + part * (point[axis] ?? 0), 0);
      return { re: Math.cos(phase) / norm, im: Math.sin(phase) / norm };
    });
    return { full: this.#pairs.meanSquare(weights, 0), connected: this.#pairs.meanSquare(weights) };
  }

  /**
   * ⟨m⟩ and ⟨m²⟩ of m = Σ wᵢ (2nᵢ − 1) / Σ |wᵢ|. Only the square shows an order whose sign differs from shot
   * to shot. The pattern w defaults to the staggered one: +1 on the first atom, and opposite on neighbours.
   */
  orderParameter(pattern?: readonly number[]): { mean: Estimate; meanSquare: Estimate } {
    const { length } = this.atoms;
    const signs =
      checkValue(optional(numberList(number(), length, length)), pattern, "pattern") ??
      staggeredSigns(this.#latticeFor("The staggered order")) ??
      refuse(
        "The neighbours do not form one lattice of two sublattices. Give a pattern, or another neighbourRadius.",
      );
    const total = signs.reduce((sum, sign) => sum + Math.abs(sign), 0);
    if (total === 0) refuse("The pattern is 0 on every atom.");
    const weights = signs.map((sign) => (2 * sign) / total);
    const meanSquare = this.#pairs.meanSquare(
      weights.map((re) => ({ re, im: 0 })),
      0.5,
    );
    return { mean: this.#weightedSum(weights, 0.5), meanSquare };
  }

  /** The mean number of bonds that break the order: by default, those whose two atoms are in the same state. */
  domainWalls(options: { readonly order?: "antiferromagnetic" | "ferromagnetic" } = {}): Estimate {
    const fields = { order: optional(oneOf("antiferromagnetic", "ferromagnetic")) };
    const sign = checkOptions(fields, options, "domainWalls options").order === "ferromagnetic" ? -1 : 1;
    const sample = this.#sample;
    const bonds = bondsOf(this.#latticeFor("The number of domain walls"));
    if (bonds.length === 0) refuse("No two of these atoms are neighbours. Give a larger neighbourRadius.");
    const spin = (atom: number, bits: string): number => 2 * occupationIn(sample, atom, bits) - 1;
    const steps = this.atoms.map(() => 0);
    for (const [i, j] of bonds) for (const end of [i, j]) steps[end] += stepOf(sample, i) * stepOf(sample, j);
    const terms = bonds.map(
      ([i, j]) =>
        (bits: string) =>
          (1 + sign * spin(i, bits) * spin(j, bits)) / 2,
    );
    return sumOfMeans(sample, terms, largest(steps));
  }

  /** The chance of 0, 1, … N excited atoms. */
  excitationDistribution(): Estimate[] {
    return excitationDistribution(this.#sample);
  }

  /** The mean of your own function of a bitstring. */
  mean(measure: ShotFunction): Estimate {
    return meanOf(this.#sample, checkValue(callable<ShotFunction>(), measure, "function to average"));
  }

  /** Any statistic, such as a ratio of means, with the error from `resamples` (default 200) drawn anew. */
  bootstrap(
    statistic: (shots: Shots) => number,
    options: SeedOptions & { readonly resamples?: number } = {},
  ): Estimate {
    const fields = { ...freshSeedField, resamples: withDefault(wholeBetween(2, 100_000), 200) };
    const { seed, resamples } = checkOptions(fields, options, "bootstrap options");
    checkValue(callable(), statistic, "statistic");
    const measure = (shots: Shots): number =>
      checkValue(number(), statistic(shots), "value of the statistic");
    const value = measure(this);
    const all = [...this.counts].flatMap(([bits, count]) => new Array<string>(count).fill(bits));
    const random = new Random(seed);
    const values = Array.from({ length: resamples }, () => {
      const counts = summed(all.map(() => [all[random.integer(all.length)], 1]));
      return measure(new Shots({ ...this.#sample, counts }, this.#lattice, []));
    });
    // About the value itself, so that the statistic's bias counts too.
    const variance = values.reduce((sum, other) => sum + (other - value) ** 2, 0) / resamples;
    return { value, error: Math.sqrt(this.#sample.dependence * variance) };
  }

  get #pairs(): Pairs {
    this.#pairTable ??= new Pairs(this.#sample, this.occupations());
    return this.#pairTable;
  }

  /** Σ wᵢ (⟨nᵢ⟩ − centre) */
  #weightedSum(weights: readonly number[], centre: number): Estimate {
    const sample = this.#sample;
    const terms = weights.flatMap((weight, atom) =>
      weight === 0 ? [] : [(bits: string) => weight * (occupationIn(sample, atom, bits) - centre)],
    );
    return sumOfMeans(
      sample,
      terms,
      largest(weights.map((weight, atom) => Math.abs(weight) * stepOf(sample, atom))),
    );
  }

  #latticeFor(figure: string): Lattice {
    return this.#lattice ?? refuse(`${figure} needs the option positions: a register, points, or "chain".`);
  }
}

function summed(entries: Iterable<readonly [string, number]>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const [bits, count] of entries) counts.set(bits, (counts.get(bits) ?? 0) + count);
  return counts;
}

function largest(values: readonly number[]): number {
  return values.reduce((a, b) => Math.max(a, b));
}
