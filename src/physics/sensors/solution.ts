import { RydkitError } from "../../errors.js";
import { checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { tuple, wholeBetween } from "../../input/rules.js";
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { stackedIndex } from "../quantum/lindblad.js";
import { type Axis, countPoints, type Parameter, type SensorModel, strides } from "./parameters.js";

/** A sign that a solution may not mean what was intended. */
export interface SensorWarning {
  readonly code: "optically-thick" | "doppler-unused" | "mesh-incomplete";
  readonly message: string;
}

export interface SolutionParts {
  readonly model: SensorModel;
  /** The velocity classes if they are kept, the scanned parameters, and the time if there is one. */
  readonly axes: readonly Axis[];
  readonly classAxisCount: number;
  readonly isDopplerAveraged: boolean;
  /** The real coordinates of the state at each point. */
  readonly data: Float64Array;
  readonly onWarning: (warning: SensorWarning) => void;
}

/** The key under which `solveTime` reads a solution; it is not exported from the package. */
export const PARTS = Symbol("parts");

/** The state of a sensor over its axes. Every array is row-major over `axes`, the last one running fastest. */
export class SensorSolution {
  readonly axes: readonly Axis[];
  /** @internal */
  readonly [PARTS]: SolutionParts;
  readonly #warnings: SensorWarning[] = [];

  /** @internal */
  constructor(parts: SolutionParts, warnings: readonly SensorWarning[]) {
    this.axes = parts.axes;
    this[PARTS] = parts;
    for (const warning of warnings) this.#warn(warning);
  }

  get axisLabels(): string[] {
    return this.axes.map(({ label }) => label);
  }

  get shape(): number[] {
    return this.axes.map(({ values }) => values.length);
  }

  /** Those given so far. */
  get warnings(): readonly SensorWarning[] {
    return this.#warnings;
  }

  /** ⟨|i⟩⟨j|⟩, as rydiqule's `rho_ij`: a probe on (0,1) is absorbed where `rho(1, 0).im` is positive. */
  rho(i: number, j: number): ComplexArray {
    const { model, data } = this[PARTS];
    const { levels } = model;
    const level = wholeBetween(0, levels - 1);
    checkValue(tuple(level, level), [i, j], "pair of levels");
    const realPart = stackedIndex(Math.max(i, j), Math.min(i, j), levels);
    const imaginaryPart = stackedIndex(Math.min(i, j), Math.max(i, j), levels);
    const re = new Float64Array(countPoints(this.axes));
    const im = new Float64Array(re.length);
    for (let point = 0, at = 0; point < re.length; point++, at += levels * levels) {
      re[point] = data[at + realPart];
      if (i !== j) im[point] = i > j ? data[at + imaginaryPart] : -data[at + imaginaryPart];
    }
    return { re, im };
  }

  /** The probe's susceptibility in a `Cell`. With rydiqule's sign, the refractive index is 1 − Re χ / 2. */
  susceptibility(): ComplexArray {
    const { probe, strength } = this.#optics();
    const { re, im } = this.rho(probe.levels[1], probe.levels[0]);
    const [rabiAt, phaseAt] = [this.#reader(probe.rabiFrequency), this.#reader(probe.phase)];
    for (let point = 0; point < re.length; point++) {
      if (rabiAt(point) === 0) refuse("A probe whose Rabi frequency is 0 has no susceptibility.");
      const scale = (2 * strength) / rabiAt(point);
      const [cosine, sine] = [scale * Math.cos(phaseAt(point)), scale * Math.sin(phaseAt(point))];
      [re[point], im[point]] = [re[point] * cosine - im[point] * sine, re[point] * sine + im[point] * cosine];
    }
    return { re, im };
  }

  /** k·L·Im χ, for a probe that is as strong all along the cell. Warns above 1, where it is not. */
  opticalDepth(): Float64Array {
    const { opticalLength } = this.#optics();
    const depths = this.susceptibility().im.map((absorption) => opticalLength * absorption);
    const deepest = depths.reduce((a, b) => Math.max(a, b));
    if (deepest > 1) {
      const message = `The optical depth reaches ${deepest.toPrecision(3)}. Above 1 the probe fades along the cell, which the model leaves out; shorten the cell or cool it.`;
      this.#warn({ code: "optically-thick", message });
    }
    return depths;
  }

  /** The fraction of the probe's power that leaves the cell. */
  transmission(): Float64Array {
    return this.opticalDepth().map((depth) => Math.exp(-depth));
  }

  #optics(): NonNullable<SensorModel["optics"]> {
    const { optics } = this[PARTS].model;
    if (!optics) {
      const message =
        "Only a Cell with a coupling knows its probe's dipole moment and density. For a Sensor, read rho(1, 0).";
      throw new RydkitError("unsupported", message);
    }
    if (optics.probe.timeDependence) {
      const message = `The probe (${optics.probe.levels}) has a time dependence, so it has no susceptibility. Read its coherence with rho.`;
      throw new RydkitError("unsupported", message);
    }
    return optics;
  }

  #reader(parameter: Parameter): (point: number) => number {
    const { value } = parameter;
    if (typeof value === "number") return () => value;
    const { model, classAxisCount } = this[PARTS];
    const stride = strides(this.axes)[classAxisCount + (model.axisOf.get(parameter) as number)];
    return (point) => value[Math.floor(point / stride) % value.length];
  }

  #warn(warning: SensorWarning): void {
    if (this.#warnings.some(({ code }) => code === warning.code)) return;
    this.#warnings.push(warning);
    this[PARTS].onWarning(warning);
  }
}

/** What the steady-state solvers give. */
export class SteadyStateSolution extends SensorSolution {
  /** The largest rounding error expected in any entry of ρ. A Doppler mesh's own error is not in it. */
  readonly errorEstimate: number;

  /** @internal */
  constructor(parts: SolutionParts, warnings: readonly SensorWarning[], errorEstimate: number) {
    super(parts, warnings);
    this.errorEstimate = errorEstimate;
  }
}

/** What `solveTime` gives. */
export class TimeSolution extends SensorSolution {
  /** The output times in µs, which are the last axis. */
  get t(): Float64Array {
    return this.axes[this.axes.length - 1].values;
  }
}
