import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  callable,
  filledText,
  list,
  numberList,
  optional,
  positive,
  refined,
  size,
  tuple,
  wholeBetween,
  withDefault,
} from "../../input/rules.js";
import { complex, modulus, type Scalar } from "../../numerics/linear-algebra/complex.js";
import { checkArity } from "../quantum/arguments.js";
import {
  arrangeAxes,
  type Coupling,
  type Decoherence,
  type LevelPair,
  mapScannable,
  type Parameter,
  type Scannable,
  type SensorModel,
  scannable,
} from "./parameters.js";

export const MAX_LEVELS = 64;

export interface SensorOptions {
  /** The most probable speed √(2kT/m), in m/s. Only Doppler averages need it. */
  readonly vP?: number;
}

/** Frequencies are in rad/µs, and times in µs. */
export interface CouplingOptions {
  /** Ω, in rad/µs. */
  readonly rabiFrequency: Scannable;
  /** Puts the coupling in the rotating-wave approximation. Positive is blue. */
  readonly detuning?: Scannable;
  /** In place of `detuning`: no approximation is made, and `timeDependence` carries the field's oscillation. */
  readonly transitionFrequency?: Scannable;
  /** In radians, with `detuning` only. Default: 0. */
  readonly phase?: Scannable;
  /** The wave vector's x, y and z, in rad/µm. Default: no Doppler shift. */
  readonly kvec?: ArrayLike<number>;
  /** Multiplies the Rabi frequency. It must depend on the time alone. */
  readonly timeDependence?: (time: number) => Scalar;
  /** Where `timeDependence` starts, stops or peaks. Needed only for pulses briefer than the solver's `scanStep`. */
  readonly breakpoints?: ArrayLike<number>;
  /** Replaces "(0,1)" in the labels of axes. */
  readonly label?: string;
}

/** The field on one transition, as `Sensor.coupling` reads it back. Scanned values are lists. */
export interface CouplingReading {
  /** The lower level, then the upper one. */
  readonly levels: LevelPair;
  readonly label: string;
  /** In rad/µs. */
  readonly rabiFrequency: number | Float64Array;
  /** In rad/µs. Missing without the rotating-wave approximation. */
  readonly detuning?: number | Float64Array;
  /** In rad/µs. A `Cell` always has it. */
  readonly transitionFrequency?: number | Float64Array;
  /** In radians. */
  readonly phase: number | Float64Array;
  /** In rad/µm. */
  readonly kvec: readonly number[];
  readonly timeDependence?: (time: number) => Scalar;
  /** The size in e·a₀, in a `Cell`. */
  readonly dipoleMoment?: number;
}

export interface DecoherenceOptions {
  /** Rates under different labels add up; a second one under the same label replaces the first. */
  readonly label?: string;
}

export interface TransitOptions {
  /** The share of fresh atoms in each level, summing to 1. Default: all in level 0. */
  readonly repopulation?: ArrayLike<number>;
}

/** The key under which the solvers read a sensor; it is not exported from the package. */
export const MODEL = Symbol("model");

const labelRule = filledText;
const rateRule = scannable(size);
const decoherenceFields = { label: optional(labelRule) };
export const couplingFields = {
  rabiFrequency: scannable(),
  detuning: optional(scannable()),
  transitionFrequency: optional(scannable(positive)),
  phase: optional(scannable()),
  kvec: withDefault(
    refined(numberList(), (vector) => vector.length === 3, "expected three numbers"),
    [0, 0, 0],
  ),
  timeDependence: optional(callable<(time: number) => Scalar>()),
  breakpoints: withDefault(numberList(), []),
  label: optional(labelRule),
};

/** An atom of a few levels, numbered from 0, with the fields that drive it and the ways it decays. */
export class Sensor {
  readonly levels: number;
  /** The atoms' most probable speed, in m/s. */
  readonly vP: number | undefined;
  readonly #couplings = new Map<string, Coupling>();
  readonly #decoherences = new Map<string, Decoherence>();
  readonly #energyShifts = new Map<number, Parameter>();
  readonly #zips = new Map<string, readonly string[]>();
  readonly #ownParameters: Parameter[] = [];
  #transit: Decoherence | undefined;

  constructor(levels: number, options: SensorOptions = {}) {
    checkArity("Sensor", arguments, 2);
    this.levels = checkValue(wholeBetween(2, MAX_LEVELS), levels, "number of levels");
    this.vP = checkOptions({ vP: optional(positive) }, options, "Sensor options").vP;
  }

  /** The labels of the scanned parameters, in the order of a solution's axes. */
  get axisLabels(): string[] {
    return arrangeAxes(this.#parameters(), this.#zips).axes.map(({ label }) => label);
  }

  /** Drives `[lower, upper]`. A second coupling on a pair replaces the first. */
  addCoupling(levels: LevelPair, options: CouplingOptions): this {
    checkArity("Sensor.addCoupling", arguments, 2);
    this.setCoupling(levels, options);
    return this;
  }

  /** The field between two levels, given in either order, if there is one. */
  coupling(levels: LevelPair): CouplingReading | undefined {
    const pair = this.checkPair(levels).toSorted().join();
    for (const coupling of this[MODEL]().couplings) {
      const transition = coupling.transitions.find((other) => other.levels.toSorted().join() === pair);
      if (!transition) continue;
      const { label, rabiFrequency, detuning, transitionFrequency, phase, offset, timeDependence } = coupling;
      const { re, im } = transition.amplitude;
      const [size, turn] = im === 0 ? [re, 0] : [modulus(transition.amplitude), Math.atan2(im, re)];
      return {
        levels: [...transition.levels],
        label,
        rabiFrequency: mapScannable(rabiFrequency.value, (value) => size * value),
        ...(detuning && { detuning: mapScannable(detuning.value, (value) => value - offset) }),
        ...(transitionFrequency && { transitionFrequency: mapScannable(transitionFrequency.value, Number) }),
        phase: mapScannable(phase.value, (value) => value + turn),
        kvec: [...coupling.kvec],
        ...(timeDependence && { timeDependence }),
      };
    }
    return undefined;
  }

  /** @internal One with a `name` is replaced only by another of the same name and label. */
  protected setCoupling(
    levels: LevelPair,
    options: CouplingOptions,
    { offset = 0, name }: { offset?: number; name?: string } = {},
  ): Coupling {
    const [lower, upper] = this.checkPair(levels);
    const what = `coupling ${name ?? `(${lower},${upper})`}`;
    const given = checkOptions(couplingFields, options, what);
    const refuseCoupling = (reason: string): never =>
      refuse(`The ${what} ${reason}.`, { levels: [lower, upper] });
    if (lower === upper) refuseCoupling("joins a level to itself; use addEnergyShift to move a level");
    if ((given.detuning === undefined) === (given.transitionFrequency === undefined)) {
      refuseCoupling(
        "needs either a detuning (for the rotating-wave approximation) or a transitionFrequency",
      );
    }
    if (given.detuning === undefined && (!given.timeDependence || given.phase !== undefined)) {
      refuseCoupling("has no detuning, so a timeDependence must give its field's oscillation and phase");
    }
    const label = given.label ?? name ?? `(${lower},${upper})`;
    const named = (field: string, value: number | Float64Array): Parameter => ({
      label: `${label}_${field}`,
      value,
    });
    const optional = (name: "detuning" | "transitionFrequency"): Parameter | undefined =>
      given[name] === undefined ? undefined : named(name, given[name]);
    const coupling: Coupling = {
      label,
      levels: [lower, upper],
      transitions: [{ levels: [lower, upper], amplitude: complex(1) }],
      offset,
      rabiFrequency: named("rabiFrequency", given.rabiFrequency),
      phase: named("phase", given.phase ?? 0),
      detuning: optional("detuning"),
      transitionFrequency: optional("transitionFrequency"),
      kvec: given.kvec,
      timeDependence: given.timeDependence,
      breakpoints: given.breakpoints,
    };
    this.#couplings.set(name ? name + label : [lower, upper].sort().join(), coupling);
    return coupling;
  }

  /** Decay `[from, to]` at `gamma` per µs. From a level to itself it is pure dephasing. */
  addDecoherence(levels: LevelPair, gamma: Scannable, options: DecoherenceOptions = {}): this {
    checkArity("Sensor.addDecoherence", arguments, 3);
    this.setDecoherence(levels, gamma, options);
    return this;
  }

  /** @internal */
  protected setDecoherence(levels: LevelPair, gamma: Scannable, options: DecoherenceOptions): Decoherence {
    const [from, to] = this.checkPair(levels);
    const { label: suffix } = checkOptions(decoherenceFields, options, "decoherence options");
    const label = `(${from},${to})_gamma${suffix ? `_${suffix}` : ""}`;
    const value = checkValue(rateRule, gamma, `rate ${label}`);
    const decoherence: Decoherence = {
      jumps: [[{ levels: [from, to], amplitude: 1 }]],
      rate: { label, value },
    };
    this.#decoherences.set(label, decoherence);
    return decoherence;
  }

  /** Dephasing that adds `gamma` per µs to the level's width, as collisions do. */
  addSelfBroadening(level: number, gamma: Scannable, options: DecoherenceOptions = {}): this {
    checkArity("Sensor.addSelfBroadening", arguments, 3);
    return this.addDecoherence([level, level], gamma, {
      label: "self",
      ...checkOptions(decoherenceFields, options, "decoherence options"),
    });
  }

  /** Atoms in every level leave the beam at `gamma` per µs, and fresh ones enter. A second call replaces the first. */
  addTransitBroadening(gamma: Scannable, options: TransitOptions = {}): this {
    checkArity("Sensor.addTransitBroadening", arguments, 2);
    const shares = refined(
      refined(
        numberList(size),
        (list) => list.length <= this.levels,
        `expected at most ${this.levels} shares`,
      ),
      (list) => Math.abs(list.reduce((a, b) => a + b, 0) - 1) < 1e-9,
      "the shares must sum to 1",
    );
    const fields = { repopulation: withDefault(shares, [1]) };
    const { repopulation } = checkOptions(fields, options, "transit options");
    this.#transit = {
      jumps: repopulation.flatMap((share, to) =>
        Array.from({ length: share > 0 ? this.levels : 0 }, (_, from) => [
          { levels: [from, to] as const, amplitude: Math.sqrt(share) },
        ]),
      ),
      rate: { label: "transit", value: checkValue(rateRule, gamma, "transit rate") },
    };
    return this;
  }

  /** Raises one level by `shift` rad/µs, on top of any detuning. A second call replaces the first. */
  addEnergyShift(level: number, shift: Scannable): this {
    checkArity("Sensor.addEnergyShift", arguments, 2);
    this.checkPair([level, level]);
    const value = checkValue(scannable(), shift, "energy shift");
    this.#energyShifts.set(level, { label: `(${level},${level})_energyShift`, value });
    return this;
  }

  /** Scans the parameters with these axis labels together, along one axis that holds the first one's values. */
  zipParameters(labels: readonly string[], zipLabel = `zip_${this.#zips.size}`): this {
    checkArity("Sensor.zipParameters", arguments, 2);
    const members = checkValue(list(labelRule, 2), labels, "labels to zip");
    checkValue(labelRule, zipLabel, "zip label");
    arrangeAxes(this.#parameters(), new Map([...this.#zips, [zipLabel, members]]));
    this.#zips.set(zipLabel, members);
    return this;
  }

  /** @internal Its axis follows the transit's. */
  protected addParameter(label: string, value: number | Float64Array): Parameter {
    const parameter = { label, value };
    this.#ownParameters.push(parameter);
    return parameter;
  }

  /** @internal */
  [MODEL](_isDoppler = false): SensorModel {
    return {
      levels: this.levels,
      vP: this.vP,
      couplings: [...this.#couplings.values()],
      decoherences: [...this.#decoherences.values(), ...(this.#transit ? [this.#transit] : [])],
      energyShifts: [...this.#energyShifts].map(([level, shift]) => ({ level, shift })),
      ...arrangeAxes(this.#parameters(), this.#zips),
    };
  }

  /** @internal */
  protected checkPair(levels: LevelPair): LevelPair {
    const level = wholeBetween(0, this.levels - 1);
    return checkValue(tuple(level, level), levels, "pair of levels");
  }

  /** In the order of their axes: transit first, then by pair of levels, then by name. */
  #parameters(): Parameter[] {
    const placed = (levels: LevelPair, name: string, parameter?: Parameter): [number, string, Parameter][] =>
      parameter ? [[levels[0] * this.levels + levels[1], name, parameter]] : [];
    const names = ["detuning", "phase", "rabiFrequency", "transitionFrequency"] as const;
    return [
      ...placed([-1, 0], "", this.#transit?.rate),
      ...this.#ownParameters.flatMap((parameter) => placed([-1, 1], parameter.label, parameter)),
      ...[...this.#couplings.values()].flatMap((coupling) =>
        names.flatMap((name) => placed(coupling.levels, name, coupling[name])),
      ),
      ...[...this.#decoherences.values()].flatMap(({ jumps, rate }) =>
        placed(jumps[0][0].levels, `gamma${rate.label}`, rate),
      ),
      ...[...this.#energyShifts].flatMap(([level, shift]) => placed([level, level], "energyShift", shift)),
    ]
      .sort((a, b) => a[0] - b[0] || Number(a[1] > b[1]) - Number(a[1] < b[1]))
      .map(([, , parameter]) => parameter);
  }
}
