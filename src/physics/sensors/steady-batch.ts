import { RydkitError } from "../../errors.js";
import type { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { stackedIndex, transposedIndices } from "../quantum/lindblad.js";
import type { Mesh } from "./doppler-mesh.js";
import type { Ensemble } from "./ensemble.js";
import { type Equations, type Term, termsAtStart } from "./equations.js";
import { type BlochWorkspace, KernelFamily, type PlacedTerm } from "./kernel-family.js";

/** Equations that are singular give about 1e16, by rounding. */
const MAX_CONDITION = 1e13;
const MAX_AVERAGE_ERROR = 1e-6;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** A direction of motion that the kernel averages over: on a mesh, or exactly if there is none. */
export interface Average {
  readonly matrix: SparseMatrix;
  readonly mesh?: Mesh;
}

/** Roughly, for one member. */
export function steadyNanoseconds(size: number, average?: Average): number {
  const modes = average?.matrix.entryCount ?? 0;
  return 200 + size ** 3 / 8 + 20 * modes ** 3 + modes * (average?.mesh?.weights.length ?? 0);
}

export function steadyMemberBytes({ equations, velocityTerms }: Ensemble): number {
  return 8 * (equations.size + 3 + equations.terms.length + velocityTerms.length);
}

/** Solves the steady states of up to `capacity` members at a time, with time dependences held at t = 0. */
export class SteadyBatch {
  /** The distance between two members' states in what `solve` returns. */
  readonly stride: number;
  /** The largest rounding error of any state so far. */
  errorEstimate = 0;
  readonly #workspace: BlochWorkspace;
  readonly #ensemble: Ensemble;
  readonly #family: KernelFamily;
  readonly #results: number;
  /** The unknowns that the kernel solves for. The others are 0. */
  readonly #unknowns: readonly number[];

  constructor(workspace: BlochWorkspace, ensemble: Ensemble, capacity: number, average?: Average) {
    const { levels } = ensemble.equations;
    const allTerms = [...termsAtStart(ensemble.equations), ...ensemble.velocityTerms];
    const unknowns = joinedToPopulations(ensemble.equations, [...allTerms, ...(average ? [average] : [])]);
    const indexOf = new Map(unknowns.map((unknown, index) => [unknown, index]));
    const size = unknowns.length;
    let order = 0;
    average?.matrix.forEach((row) => {
      if (indexOf.has(row)) order++;
    });
    const firstSide = size + (size % 2);
    const width = firstSide + 2 + order + (order % 2);
    // The equation of each ρ₀₀ follows from the others, so the trace takes its row.
    const isTraceRow = (unknown: number): boolean => unknown % levels ** 2 === 0;
    const place = ({ matrix, factors }: Term): PlacedTerm => {
      const places: number[] = [];
      const values: number[] = [];
      matrix.forEach((row, column, value) => {
        const [down, across] = [indexOf.get(row), indexOf.get(column)];
        if (isTraceRow(row) || down === undefined || across === undefined) return;
        places.push(down * width + across);
        values.push(value);
      });
      return { places, values, factors };
    };
    const extra = average && place({ matrix: average.matrix, factors: [] });
    const base = new Float64Array(size * width);
    for (const [row, unknown] of unknowns.entries()) {
      for (let level = 0; isTraceRow(unknown) && level < levels; level++) {
        base[row * width + (indexOf.get(unknown + stackedIndex(level, level, levels)) as number)] = 1;
      }
      base[row * width + firstSide + 1] = Math.cos(GOLDEN_ANGLE * row ** 2 + 1);
    }
    base[firstSide] = 1;
    extra?.places.forEach((at, index) => {
      base[at - (at % width) + firstSide + 2 + index] = 1;
    });

    const { exports } = workspace;
    const terms = allTerms.map(place);
    const areaBytes = exports.steadyAreaBytes(size, width, order);
    this.stride = ensemble.equations.size + 2;
    this.#unknowns = unknowns;
    this.#workspace = workspace;
    this.#ensemble = ensemble;
    this.#family = new KernelFamily(workspace, ensemble, { base, terms, extra, capacity, areaBytes });
    this.#results = workspace.allocate(8 * capacity * this.stride);
    exports.setSystem(this.#family.job, size, firstSide, width, this.#results);
    const inPairs = (values: Iterable<number> = []): number => workspace.storeFloat64([...values, 0]);
    const classes = 2 * Math.ceil((average?.mesh?.weights.length ?? 0) / 2);
    exports.setAverage(
      this.#family.job,
      order,
      classes,
      inPairs(average?.mesh?.velocities),
      inPairs(average?.mesh?.weights),
    );
  }

  /** The result is a view of the workspace, good until the next call. */
  async solve(members: Float64Array): Promise<Float64Array> {
    this.#family.load(members);
    this.#workspace.exports.enqueueSteadyStates(0, this.#family.job, members.length, this.#workspace.threads);
    await this.#workspace.run();
    const results = this.#workspace.float64(this.#results, members.length * this.stride);
    const { length } = this.#unknowns;
    if (length + 2 < this.stride) {
      // From the end, since the states spread out in place.
      for (let slot = members.length - 1; slot >= 0; slot--) {
        const solved = results.slice(slot * (length + 2), (slot + 1) * (length + 2));
        results.fill(0, slot * this.stride, (slot + 1) * this.stride);
        for (let at = 0; at < length; at++) results[slot * this.stride + this.#unknowns[at]] = solved[at];
        results[(slot + 1) * this.stride - 2] = solved[length];
        results[(slot + 1) * this.stride - 1] = solved[length + 1];
      }
    }
    this.#check(members, results);
    return results;
  }

  #check(members: Float64Array, results: Float64Array): void {
    for (let slot = 0; slot < members.length; slot++) {
      const condition = results[(slot + 1) * this.stride - 2];
      const error = results[(slot + 1) * this.stride - 1];
      if (!(condition < MAX_CONDITION)) {
        const message = `The sensor has no unique steady state${this.#ensemble.describe(members[slot])}: some levels are not joined to the rest by a coupling or a decay, or nothing decays. Add the missing decay or transit broadening, or call solveTime with an initialState.`;
        throw new RydkitError("no-unique-steady-state", message, { condition });
      }
      if (!(error < MAX_AVERAGE_ERROR)) {
        const message = `The exact Doppler average is ill-conditioned${this.#ensemble.describe(members[slot])}, with an error of ${error.toPrecision(2)}. Average on a mesh instead.`;
        throw new RydkitError("not-converged", message, { error });
      }
      this.errorEstimate = Math.max(this.errorEstimate, error + Number.EPSILON * condition);
    }
  }
}

/**
 * The unknowns that some chain of terms joins to a population. With a polarisation along the quantisation axis
 * that leaves out most coherences between sublevels, and the cost falls as the cube.
 */
function joinedToPopulations(
  { size, levels }: Equations,
  terms: readonly { matrix: SparseMatrix }[],
): number[] {
  const neighbours = Array.from({ length: size }, (): number[] => []);
  for (const { matrix } of terms) {
    matrix.forEach((row, column, value) => {
      if (value === 0) return;
      neighbours[row].push(column);
      neighbours[column].push(row);
    });
  }
  const joined = new Set(
    [...neighbours.keys()].filter((unknown) => (unknown % levels ** 2) % (levels + 1) === 0),
  );
  // A coherence's real and imaginary parts stay together, or a second steady state could hide in one of them.
  const mirror = transposedIndices(levels);
  for (const unknown of joined) {
    const within = unknown % levels ** 2;
    for (const other of [unknown - within + mirror[within], ...neighbours[unknown]]) joined.add(other);
  }
  return [...joined].sort((a, b) => a - b);
}
