// A family of sequences, as a function of a flat list of numbers.

import { MockDevice } from "../devices/built-in.js";
import { throwIfViolated } from "../devices/violations.js";
import { RydkitError } from "../errors.js";
import { type Runnable, sequenceBuilders } from "../execution/programs.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { expecting, record } from "../input/rules.js";
import { compile } from "../program/compiler/compile.js";
import type { QuantumProgram } from "../program/program.js";
import { Sequence } from "../sequence/sequence.js";

/** A number or a list of numbers for each variable. */
export type Variables = Readonly<Record<string, number | readonly number[]>>;

/** A parametrized sequence, or a function that makes a sequence or a compiled program of its variables. */
export type Tunable<Values extends Variables = Variables> = Runnable | ((variables: Values) => Runnable);

export const variablesRule = record(
  expecting<number | readonly number[]>("a number or a list of numbers", (value: number[]) =>
    Array.isArray(value) ? value.length > 0 && value.every(Number.isFinite) : Number.isFinite(value),
  ),
);

export interface Played {
  readonly sequence: Sequence;
  /** Set where the sequence is a program's. */
  readonly program?: QuantumProgram;
}

export class Family {
  readonly start: Float64Array;
  /** Of each number: its variable, and whether it must be whole. */
  readonly names: readonly string[];
  readonly isWhole: readonly boolean[];
  readonly #tunable: Tunable<never>;
  readonly #shapes: Variables;

  constructor(tunable: Tunable<never>, given: Variables = {}) {
    const declared = tunable instanceof Sequence ? tunable.declaredVariables : new Map<string, never>();
    const { qubits: _, ...defaults } = tunable instanceof Sequence ? tunable.defaults : { qubits: undefined };
    const values = { ...(defaults as Variables), ...given };
    const unset = [...declared.keys()].filter((name) => !Object.hasOwn(values, name));
    if (unset.length > 0)
      refuse(`The variable ${showValue(unset[0])} needs a value to start from.`, { missing: unset });
    // A sequence's file has a list for every variable.
    this.#shapes = Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        declared.get(name)?.size === 1 && !Object.hasOwn(given, name) ? [value].flat()[0] : value,
      ]),
    );
    this.#tunable = tunable;
    this.start = Float64Array.from(Object.values(values).flat());
    this.names = Object.entries(values).flatMap(([name, value]) => [value].flat().map(() => name));
    this.isWhole = this.names.map((name) => declared.get(name)?.dtype === "int");
  }

  /** Gives the numbers their variables' names and shapes. */
  named(numbers: ArrayLike<number>): Record<string, number | number[]> {
    let at = 0;
    return Object.fromEntries(
      Object.entries(this.#shapes).map(([name, shape]) => [
        name,
        typeof shape === "number" ? numbers[at++] : shape.map(() => numbers[at++]),
      ]),
    );
  }

  rounded(point: Float64Array): Float64Array {
    return point.map((value, at) => (this.isWhole[at] ? Math.round(value) : value));
  }

  /** The largest size among the numbers of each one's variable, or 1 for a variable of zeros. */
  sizesAt(point: Float64Array): number[] {
    const sizes = new Map<string, number>();
    for (const [at, name] of this.names.entries())
      sizes.set(name, Math.max(sizes.get(name) ?? 0, Math.abs(point[at])));
    return this.names.map((name) => sizes.get(name) || 1);
  }

  /** Throws where the device cannot play it. */
  play(point: Float64Array): Played {
    const variables = this.named(this.rounded(point));
    const tunable = this.#tunable;
    const made = typeof tunable === "function" ? tunable(variables as never) : tunable;
    if (Array.isArray(made)) refuse("Expected one program or sequence, not a list.");
    const sequence = sequenceBuilders(made, typeof tunable === "function" ? undefined : variables)[0]();
    throwIfViolated(sequence.violations);
    return made instanceof Sequence ? { sequence } : { sequence, program: made };
  }

  /** Nothing where the device cannot play it. */
  tryToPlay(point: Float64Array): Played | undefined {
    try {
      return this.play(point);
    } catch (error) {
      if (error instanceof RydkitError) return undefined;
      throw error;
    }
  }
}

/**
 * A neighbour of the `centre`, to take differences of. A program's sequence jumps as its duration is rounded
 * to the clock, so a program is compiled again without rounding, at the scale that gives it the same duration.
 */
export function smoothNeighbour({ sequence, program }: Played, centre: Played): Sequence {
  const report = centre.program?.compilationReport;
  if (!program || report?.timeStretch !== 1) return sequence;
  const [{ modBandwidth, clockPeriod }] = sequence.declaredChannels.values();
  const channels = { rydberg_global: { modBandwidth, clockPeriod } };
  const device = new MockDevice().with({ rydbergLevel: sequence.device.rydbergLevel, channels });
  const { samples, exactDurationNs } = report.rounding;
  device.setTimeUnit((samples === "means" ? exactDurationNs : report.durationNs) / program.drive.duration);
  return compile(program, device, { profile: "working-point", maxDriftRad: 0 }).sequence;
}
