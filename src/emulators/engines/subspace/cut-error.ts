// What forbidding a pair's doubly excited state costs, from the drive alone.
//
// A drive c = Ω/2 couples the pair's bright state to it with √2·c, across a gap Δ. That shifts the
// bright state by 2c²/Δ, half as a light shift and half as a hop, and lends the forbidden state an
// amplitude √2·c/Δ. The shifts' phases add up over time, and over pairs like independent errors.
//
// Integrating by parts, the amplitude left behind is at most the total change of c/Δ, ∫ (|ċ|/Δ + c|Δ̇|/Δ²) dt,
// or that of its slope over Δ. Either holds at resonance too: a drive that beats at Δ changes enough to show.

import type { AtomSystem } from "../../model/system.js";
import { expectedCandidateJumps } from "../../noise/jumps.js";
import type { EngineJob } from "../engine.js";
import type { Edge } from "./diagram.js";

const MAX_WINDOWS = 64;
/** A phase θ on one part of a state moves the distribution by at most θ/2. The rest allows for pairs that act together. */
const PHASE_SHARE = 0.75;
/** The probe is right to second order, and takes the coarsest steps. */
const PROBE_SAFETY = 2;
/** In atoms. */
const NEIGHBOURHOOD = 3;
/** The largest borrowed amplitude for which second order describes a pair. */
const MAX_BORROWED = 0.4;
/** What a neighbour's pairs leak moves an atom's occupation too. */
const NEIGHBOUR_LEAK = 2;
/** In rad/µs: a larger gap feels each sample's edge. */
const SAMPLE_RATE = 1000;

/** The total change of a series, and of its change from one sample to the next. */
interface Change {
  variation: number;
  bending: number;
}

/** How far the probe moved the state at one output time. */
export interface Response {
  /** In total variation distance, and in any atom's occupation. */
  readonly variation: number;
  readonly occupation: number;
  /** |⟨ψ|ψ′⟩|² */
  readonly fidelity: number;
}

/** What one atom feels during a stretch of time. Rates are in rad/µs and times in µs. */
interface Window {
  peak: number;
  area: number;
  squareArea: number;
  coupling: Change;
  level: Change;
  /** The largest coupling at an output time. */
  atOutput: number;
  lowestLevel: number;
  highestLevel: number;
  mayBeExcited: boolean;
}

export class CutError {
  readonly #system: AtomSystem;
  /** Where each window ends. */
  readonly #endsNs: readonly number[];
  readonly #outputTimesNs: readonly number[];
  readonly #windows = new Map<string, Window[]>();
  #squaredPhase = 0;
  #leak = 0;
  #mostBorrowed = 0;
  /** By atom: the leak of its own pairs, and the sums of its repelling and of its attracting couplings. */
  readonly #ownLeaks: Float64Array;
  readonly #repulsions: Float64Array;
  readonly #attractions: Float64Array;
  #largestOwnLeak = 0;

  constructor(system: AtomSystem, outputTimesNs: readonly number[], edges: readonly Edge[] = []) {
    const { durationNs, interactions } = system;
    const even = Array.from({ length: MAX_WINDOWS }, (_, k) =>
      Math.ceil(((k + 1) * durationNs) / MAX_WINDOWS),
    );
    const changes = interactions.map(({ startNs }) => startNs).filter((ns) => ns > 0 && ns < durationNs);
    this.#system = system;
    this.#outputTimesNs = outputTimesNs;
    this.#endsNs = [...new Set([...even, ...changes])].sort((a, b) => a - b);
    const count = system.atoms.length;
    const { ising } = interactions[interactions.length - 1];
    const sums = (sign: number): Float64Array =>
      Float64Array.from(system.atoms, (_, atom) =>
        ising
          .subarray(atom * count, (atom + 1) * count)
          .reduce((sum, energy) => sum + Math.max(0, sign * energy), 0),
      );
    this.#ownLeaks = new Float64Array(count);
    this.#repulsions = sums(1);
    this.#attractions = sums(-1);
    for (const edge of edges) this.add(edge);
  }

  /** In total variation distance, from the drive alone. */
  get bound(): number {
    return Math.min(1, this.#shift + this.#leak);
  }

  /** The beam, if a probe can measure the shifts and could lower an estimate that the job counts on. */
  probedBeam({
    tolerance,
    readsOccupations,
  }: Pick<EngineJob, "tolerance" | "readsOccupations">): Float64Array | undefined {
    const isSecondOrder = this.#mostBorrowed <= MAX_BORROWED && !this.#attractions.some(Boolean);
    const leak = readsOccupations ? Math.min(this.#leak, NEIGHBOUR_LEAK * this.#largestOwnLeak) : this.#leak;
    return isSecondOrder && leak < 1 && this.#shift > Math.max(tolerance, leak)
      ? steadyBeam(this.#system)
      : undefined;
  }

  /** Of the distribution and of any occupation, with the probe's response at each output time if it ran. */
  measured(responses: readonly Response[]): { distribution: number; occupation: number } {
    if (responses.length === 0) return { distribution: this.bound, occupation: this.bound };
    const largest = (error: (response: Response) => number): number =>
      responses.reduce((top, response) => Math.max(top, error(response)), 0);
    // A response can be small by accident, which the higher orders would not respect. So a share of the
    // states' distance is added: for an occupation, the distance that falls on one atom and its neighbours.
    const [borrowed, share] = [this.#mostBorrowed, Math.min(1, NEIGHBOURHOOD / this.#ownLeaks.length)];
    const distance = (fidelity: number): number => Math.sqrt(Math.max(0, 1 - fidelity));
    const shift = largest(
      ({ variation, fidelity }) => PROBE_SAFETY * variation + borrowed * distance(fidelity),
    );
    const ownShift = largest(
      ({ occupation, fidelity }) => PROBE_SAFETY * occupation + borrowed * distance(fidelity ** share),
    );
    const distribution = Math.min(this.bound, shift + this.#leak);
    return {
      distribution,
      occupation: Math.min(distribution, ownShift + NEIGHBOUR_LEAK * this.#largestOwnLeak),
    };
  }

  get #shift(): number {
    return PHASE_SHARE * Math.sqrt(this.#squaredPhase);
  }

  add([first, second]: Edge): void {
    if (this.#largestOwnLeak >= 1) return;
    const { interactions, atoms } = this.#system;
    const [own, others] = [this.#windowsOf(first), this.#windowsOf(second)];
    let [phase, borrowed, atOutput, shaken, coupled] = [0, 0, 0, 0, 0];
    for (const [window, endNs] of this.#endsNs.entries()) {
      const [a, b] = [own[window], others[window]];
      const peak = Math.hypot(a.peak, b.peak);
      if (!a.mayBeExcited || !b.mayBeExcited || peak === 0) continue;
      const { ising } = interactions.findLast(({ startNs }) => startNs < endNs) ?? interactions[0];
      const energy = ising[first * atoms.length + second];
      // The pair can be excited one atom at a time, or both at once.
      const relief = (atom: Window): number =>
        Math.max(0, energy > 0 ? -atom.lowestLevel : atom.highestLevel);
      // Excited neighbours whose couplings have the other sign can pay for it too.
      const opposed = energy > 0 ? this.#attractions : this.#repulsions;
      const paid = relief(a) + relief(b) + opposed[first] + opposed[second];
      const gap = Math.max(Math.abs(energy) - paid - peak, 1e-100);
      // Near resonance, the coupling itself is the limit.
      const area = Math.hypot(a.area, b.area);
      phase += Math.min((a.squareArea + b.squareArea) / gap, 2 * area);
      borrowed = Math.max(borrowed, peak / gap);
      atOutput = Math.max(atOutput, Math.hypot(a.atOutput, b.atOutput) / gap);
      // A drive that changes smoothly takes back what it lent.
      const shake = (own: Change, other: Change): number =>
        Math.min(
          Math.hypot(own.variation, other.variation),
          (1000 * Math.hypot(own.bending, other.bending)) / Math.min(gap, SAMPLE_RATE),
        ) / gap;
      shaken += shake(a.coupling, b.coupling) + (peak / gap) * shake(a.level, b.level);
      coupled += area;
    }
    this.#squaredPhase += phase ** 2;
    this.#mostBorrowed = Math.max(this.#mostBorrowed, borrowed);
    // Each jump of either atom strands what the pair had borrowed, and near resonance none of it returns.
    const jumps = (2 * expectedCandidateJumps(this.#system)) / atoms.length;
    const amplitude = borrowed > MAX_BORROWED ? borrowed + shaken : atOutput + shaken;
    const stranded = Math.min(borrowed, 1) ** 2 * 2 * jumps + Math.min(borrowed, 1) ** 4;
    const leak = Math.min(amplitude ** 2 + stranded, coupled ** 2, 1);
    this.#leak += leak;
    for (const atom of [first, second]) {
      this.#ownLeaks[atom] += leak;
      this.#largestOwnLeak = Math.max(this.#largestOwnLeak, this.#ownLeaks[atom]);
    }
  }

  #windowsOf(atom: number): Window[] {
    const key = this.#system.terms.map(({ weights }) => weights[atom]).join();
    const windows =
      this.#windows.get(key) ?? measureWindows(this.#system, atom, this.#endsNs, this.#outputTimesNs);
    this.#windows.set(key, windows);
    return windows;
  }
}

/** Each atom's share of the drive, if one beam reaches them all, and nothing jumps. */
function steadyBeam({ terms, jumpOperators }: AtomSystem): Float64Array | undefined {
  const [beam, ...others] = terms.filter(({ row, column }) => row !== column).map(({ weights }) => weights);
  const isSteady = others.every((weights) => weights.every((weight, atom) => weight === beam[atom]));
  return isSteady && beam?.every(Boolean) && jumpOperators.length === 0 ? beam : undefined;
}

function measureWindows(
  system: AtomSystem,
  atom: number,
  endsNs: readonly number[],
  outputTimesNs: readonly number[],
): Window[] {
  // Two entries for the silence before the start come first.
  const [real, imaginary, level] = [0, 1, 2].map(() => new Float64Array(system.durationNs + 2));
  for (const { row, column, isImaginary, values, weights } of system.terms) {
    const target = row === column ? level : isImaginary ? imaginary : real;
    for (let ns = 0; ns < values.length; ns++) target[ns + 2] += weights[atom] * values[ns];
  }
  const size = (re: number, im: number): number => Math.sqrt(re * re + im * im);
  let mayBeExcited = system.initialState !== undefined;
  let output = 0;
  return endsNs.map((endNs, position) => {
    const window = {
      peak: 0,
      area: 0,
      squareArea: 0,
      coupling: { variation: 0, bending: 0 },
      level: { variation: 0, bending: 0 },
      atOutput: 0,
      lowestLevel: 0,
      highestLevel: 0,
    };
    for (let at = (endsNs[position - 1] ?? 0) + 2; at < endNs + 2; at++) {
      const coupling = size(real[at], imaginary[at]);
      const re = real[at] - real[at - 1];
      const im = imaginary[at] - imaginary[at - 1];
      if (coupling > window.peak) window.peak = coupling;
      if (level[at] < window.lowestLevel) window.lowestLevel = level[at];
      if (level[at] > window.highestLevel) window.highestLevel = level[at];
      window.area += coupling / 1000;
      window.squareArea += (coupling * coupling) / 1000;
      window.coupling.variation += size(re, im);
      // The level is there before the drive begins.
      if (at > 2) window.level.variation += Math.abs(level[at] - level[at - 1]);
      if (at > 2)
        window.level.bending += Math.abs(level[at] - 2 * level[at - 1] + level[Math.max(at - 2, 2)]);
      window.coupling.bending += size(
        re - real[at - 1] + real[at - 2],
        im - imaginary[at - 1] + imaginary[at - 2],
      );
    }
    for (; outputTimesNs[output] <= endNs; output++) {
      const at = Math.ceil(outputTimesNs[output]) + 1;
      window.atOutput = Math.max(window.atOutput, size(real[at], imaginary[at]));
    }
    mayBeExcited ||= window.peak > 0;
    return { ...window, mayBeExcited };
  });
}
