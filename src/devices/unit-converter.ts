import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";

/** What one unit of a program is worth: [time in ns, energy in rad/µs, distance in µm]. */
export type UnitFactors = readonly [time: number, energy: number, distance: number];

const INVARIANT_TOLERANCE = 1e-9;

/** Factors from a program's units to physical ones, with TIME · ENERGY = 1000 and DISTANCE⁶ · ENERGY = C₆. */
export class UnitConverter {
  /** In rad/µs · µm⁶. */
  readonly c6: number;
  #factors!: UnitFactors;

  constructor(c6: number, time: number, energy: number, distance: number) {
    this.c6 = positive(c6, "C6 coefficient");
    this.factors = [time, energy, distance];
  }

  static fromTime(c6: number, time: number): UnitConverter {
    const energy = 1000 / positive(time, "time unit");
    return new UnitConverter(c6, time, energy, (c6 / energy) ** (1 / 6));
  }

  static fromEnergy(c6: number, energy: number): UnitConverter {
    return new UnitConverter(c6, 1000 / positive(energy, "energy unit"), energy, (c6 / energy) ** (1 / 6));
  }

  static fromDistance(c6: number, distance: number): UnitConverter {
    const energy = c6 / positive(distance, "distance unit") ** 6;
    return new UnitConverter(c6, 1000 / energy, energy, distance);
  }

  /** In ns. */
  get time(): number {
    return this.#factors[0];
  }

  /** In rad/µs. */
  get energy(): number {
    return this.#factors[1];
  }

  /** In µm. */
  get distance(): number {
    return this.#factors[2];
  }

  get factors(): UnitFactors {
    return this.#factors;
  }

  set factors([time, energy, distance]: UnitFactors) {
    if (!this.validateFactors(time, energy, distance)) {
      refuse(
        `The factors time ${time}, energy ${energy} and distance ${distance} must be positive, with time · energy = 1000 and distance⁶ · energy = ${this.c6}. Derive them with fromTime, fromEnergy or fromDistance.`,
        { time, energy, distance },
      );
    }
    this.#factors = Object.freeze([time, energy, distance] as const);
  }

  /** Whether the factors keep both invariants. */
  validateFactors(time: number, energy: number, distance: number): boolean {
    const ratios = [(time * energy) / 1000, (distance ** 6 * energy) / this.c6];
    return distance > 0 && ratios.every((ratio) => Math.abs(ratio - 1) <= INVARIANT_TOLERANCE);
  }

  factorsFromTime(time: number): UnitFactors {
    return UnitConverter.fromTime(this.c6, time).factors;
  }

  factorsFromEnergy(energy: number): UnitFactors {
    return UnitConverter.fromEnergy(this.c6, energy).factors;
  }

  factorsFromDistance(distance: number): UnitFactors {
    return UnitConverter.fromDistance(this.c6, distance).factors;
  }

  toJSON(): { c6: number; time: number; energy: number; distance: number } {
    return { c6: this.c6, time: this.time, energy: this.energy, distance: this.distance };
  }

  toString(): string {
    const [time, energy, distance] = this.#factors.map((factor) => factor.toFixed(3));
    return `UnitConverter(time = ${time}, energy = ${energy}, distance = ${distance})`;
  }
}

function positive(value: number, what: string): number {
  if (Number.isFinite(value) && value > 0) return value;
  const message = `The ${what} must be a positive number, got ${showValue(value)}.`;
  refuse(message, { value });
}
