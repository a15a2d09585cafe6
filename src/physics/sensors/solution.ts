import { RydkitError } from "../../errors.js";
import { checkLimit } from "../../input/limits.js";
import { checkOptions, checkValue } from "../../input/options.js";
import { flag, list, oneOf, tuple, wholeBetween, withDefault } from "../../input/rules.js";
import type { Complex, ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { checkArity } from "../quantum/arguments.js";
import { fromRealCoordinates } from "../quantum/lindblad.js";
import { fadedPhases, type ShareTable } from "./fading.js";
import { entryOf, linearProbeShare, probeSusceptibility, type StateGrid } from "./optics.js";
import {
  type Axis,
  countPoints,
  largestSize,
  type Optics,
  type SensorWarning,
  strides,
} from "./parameters.js";

export interface SolutionParts extends StateGrid {
  readonly isDopplerAveraged: boolean;
  /** Where the solver followed the probe along the cell. */
  readonly faded?: { readonly depths: Float64Array; readonly table: ShareTable };
  readonly onWarning: (warning: SensorWarning) => void;
}

export interface SignalToNoiseOptions {
  /** Reads the probe's phase against a strong reference, in place of its power. Default: false. */
  readonly phaseQuadrature?: boolean;
  /** Compares each point with the one before it on the axis, in place of the first. Default: false. */
  readonly diffNearest?: boolean;
}

const MAX_ENTRIES = 2e7;
/** The optical depth from which a probe that is taken not to fade is called out. */
const THICK = 1;
/** The same for one that saturates, whose fading changes the atoms' response at once. */
const THICK_IF_SATURATING = 0.1;
/** In radians over the cell. */
const MAX_POLARISATION_CHANGE = 0.05;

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
    checkArity("SensorSolution.rho", arguments, 2);
    const level = wholeBetween(0, this[PARTS].model.levels - 1);
    checkValue(tuple(level, level), [i, j], "pair of levels");
    return entryOf(this[PARTS], i, j);
  }

  /** The share of the atoms that is in any of `levels`, such as those of `Cell.levelsOf`. */
  population(levels: readonly number[]): Float64Array {
    checkArity("SensorSolution.population", arguments, 1);
    const checked = checkValue(
      list(wholeBetween(0, this[PARTS].model.levels - 1), 1),
      levels,
      "list of levels",
    );
    return [...new Set(checked)]
      .map((level) => entryOf(this[PARTS], level, level).re)
      .reduce((sum, part) => sum.map((value, point) => value + part[point]));
  }

  /** One matrix for each point, as rows whose entry [i][j] is `rho(i, j)`. They serve as an `initialState`. */
  densityMatrices(): Complex[][][] {
    checkArity("SensorSolution.densityMatrices", arguments, 0);
    const { model, data } = this[PARTS];
    const size = model.levels ** 2;
    checkLimit(data.length, MAX_ENTRIES, "The number of entries");
    const levels = [...Array(model.levels).keys()];
    return Array.from({ length: countPoints(this.axes) }, (_, point) => {
      const matrix = fromRealCoordinates(data.subarray(point * size, (point + 1) * size));
      return levels.map((i) => levels.map((j) => matrix.get(i, j)));
    });
  }

  /** Where the probe enters a `Cell`. With rydiqule's sign, the refractive index is 1 − Re χ / 2. */
  susceptibility(): ComplexArray {
    checkArity("SensorSolution.susceptibility", arguments, 0);
    const { re, im } = probeSusceptibility(this[PARTS], this.#optics());
    return { re, im };
  }

  /**
   * −ln of the transmission. In a steady state the probe fades along the cell. Otherwise it is k·L·Im χ, for a
   * probe that is as strong all along, with a warning where that matters.
   */
  opticalDepth(): Float64Array {
    checkArity("SensorSolution.opticalDepth", arguments, 0);
    const optics = this.#optics();
    const { im, spread } = probeSusceptibility(this[PARTS], optics);
    if ((optics.opticalLength * spread) / 2 > MAX_POLARISATION_CHANGE) {
      const message =
        "The vapour treats the probe's polarisations differently, and the change of polarisation along the cell is left out. Probe with one circular polarisation at a time, or shorten the cell.";
      this.#warn({ code: "polarization-changes", message });
    }
    const { faded } = this[PARTS];
    if (faded) return faded.depths.slice();
    const depths = im.map((absorption) => optics.opticalLength * absorption);
    const isSaturating = optics.isFading && linearProbeShare(this[PARTS].model, optics) < 1;
    if (largestSize(depths) > (isSaturating ? THICK_IF_SATURATING : THICK)) {
      const message = `The optical depth reaches ${largestSize(depths).toPrecision(3)}, and this solution takes the probe to be as strong all along the cell. Shorten the cell or cool it. Only a summed steady state, with probeFading, follows the probe as it fades.`;
      this.#warn({ code: "optically-thick", message });
    }
    return depths;
  }

  /** The fraction of the probe's power that leaves the cell. */
  transmission(): Float64Array {
    checkArity("SensorSolution.transmission", arguments, 0);
    return this.opticalDepth().map((depth) => Math.exp(-depth));
  }

  /** k·∫ Re χ dz / 2 in radians, with rydiqule's sign. */
  phaseShift(): Float64Array {
    checkArity("SensorSolution.phaseShift", arguments, 0);
    const depths = this.opticalDepth();
    const { faded } = this[PARTS];
    if (faded) return fadedPhases(faded.table, depths);
    const { opticalLength } = this.#optics();
    return this.susceptibility().re.map((re) => (opticalLength * re) / 2);
  }

  /**
   * The change of the probe along one axis over its shot noise, as amplitudes, in one second of a perfect
   * detector: 2|Δ√Φ| for Φ photons, or 2√Φ |Δφ|. It grows as the root of the time. The beam has the cell's `beamArea`.
   */
  signalToNoise(axisLabel: string, options: SignalToNoiseOptions = {}): Float64Array {
    checkArity("SensorSolution.signalToNoise", arguments, 2);
    const optics = this.#optics();
    const axis = this.axisLabels.indexOf(checkValue(oneOf(...this.axisLabels), axisLabel, "axis label"));
    const fields = { phaseQuadrature: withDefault(flag, false), diffNearest: withDefault(flag, false) };
    const { phaseQuadrature, diffNearest } = checkOptions(fields, options, "signalToNoise options");
    const { power } = probeSusceptibility(this[PARTS], optics);
    const amplitudes = this.opticalDepth().map((depth) => Math.exp(-depth / 2));
    const phases = phaseQuadrature ? this.phaseShift() : undefined;
    const stride = strides(this.axes)[axis];
    return amplitudes.map((amplitude, point) => {
      const position = Math.floor(point / stride) % this.shape[axis];
      const other = point - stride * (diffNearest ? Math.min(1, position) : position);
      const change = phases
        ? amplitude * Math.sin(phases[point] - phases[other])
        : amplitude - amplitudes[other];
      return 2 * Math.sqrt(optics.photonRate * power[point]) * Math.abs(change);
    });
  }

  #optics(): Optics {
    const { optics } = this[PARTS].model;
    if (!optics) {
      const message =
        "Only a Cell with a coupling knows its probe's dipole moment and density. For a Sensor, read rho(1, 0).";
      throw new RydkitError("unsupported", message);
    }
    const varying = optics.transitions.find(({ coupling }) => coupling.timeDependence);
    if (varying) {
      const message = `The probe ${varying.coupling.label} has a time dependence, so it has no susceptibility. Read its coherence with rho.`;
      throw new RydkitError("unsupported", message);
    }
    for (const warning of optics.warnings) this.#warn(warning);
    return optics;
  }

  #warn(warning: SensorWarning): void {
    if (this.#warnings.some(({ code }) => code === warning.code)) return;
    this.#warnings.push(warning);
    this[PARTS].onWarning(warning);
  }
}

/** What the steady-state solvers give. */
export class SteadyStateSolution extends SensorSolution {
  /** The largest error expected in any entry of ρ, from rounding and from the Doppler mesh. */
  readonly errorEstimate: number;

  /** @internal */
  constructor(parts: SolutionParts, warnings: readonly SensorWarning[], errorEstimate: number) {
    super(parts, warnings);
    this.errorEstimate = errorEstimate;
  }
}

/** What `solveTime` gives. */
export class TimeSolution extends SensorSolution {
  /** The largest error expected in any entry of ρ, from the steps and from the Doppler mesh. */
  readonly errorEstimate: number;

  /** @internal */
  constructor(parts: SolutionParts, warnings: readonly SensorWarning[], errorEstimate: number) {
    super(parts, warnings);
    this.errorEstimate = errorEstimate;
  }

  /** The output times in µs, which are the last axis. */
  get t(): Float64Array {
    return this.axes[this.axes.length - 1].values;
  }
}
