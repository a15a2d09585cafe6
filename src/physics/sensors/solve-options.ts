// What the public solvers share: their options, and the way from a sensor to a solution's parts.

import { showValue } from "../../input/check.js";
import { asyncFields, threadsField } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { callable, checkedLater, flag, optional, positive } from "../../input/rules.js";
import { stackedIndex } from "../quantum/lindblad.js";
import type { ClassTreatment } from "./collector.js";
import { type DopplerMeshMethod, dopplerMesh, type Mesh } from "./doppler-mesh.js";
import type { Ensemble } from "./ensemble.js";
import { blochEquations, type Equations } from "./equations.js";
import type { SensorRunOptions } from "./kernel-family.js";
import { meshError } from "./mesh-error.js";
import type { Axis, SensorModel, SensorWarning } from "./parameters.js";
import { MODEL, Sensor } from "./sensor.js";
import type { SolutionParts } from "./solution.js";

export interface SensorSolveOptions extends SensorRunOptions {
  /** Averages over the velocity along every direction in which a wave vector points. Default: false. */
  readonly doppler?: boolean;
  /** Default: the split mesh of 561 classes, but a summed steady state is exact along one direction. */
  readonly dopplerMeshMethod?: DopplerMeshMethod;
  /** False keeps the classes as leading axes, each times its weight. Default: true. */
  readonly sumDoppler?: boolean;
  /** False keeps the classes as leading axes, each a density matrix of its own. Default: true. */
  readonly weightDoppler?: boolean;
  /** Default: `console.warn`. The solution also lists its warnings. */
  readonly onWarning?: (warning: SensorWarning) => void;
}

export const runFields = { ...threadsField, memoryBudget: optional(positive), ...asyncFields };

export const solveFields = {
  ...runFields,
  doppler: optional(flag),
  dopplerMeshMethod: optional(checkedLater<DopplerMeshMethod>()),
  sumDoppler: optional(flag),
  weightDoppler: optional(flag),
  onWarning: optional(callable<(warning: SensorWarning) => void>()),
};

/** How far the weights of a mesh may be from 1 before it is called out. The default one is 0.5% short. */
const WEIGHT_SLACK = 0.05;
const COARSE = 0.05;
/** The halves of a mesh lie far further apart than the whole lies from the truth. */
const COARSE_HALVES = 0.25;

/** One solve of a sensor, from its checked options to its solution's parts. */
export class SolveSetup {
  readonly model: SensorModel;
  readonly equations: Equations;
  readonly mesh: Mesh;
  readonly treatment: ClassTreatment;
  readonly warnings: SensorWarning[] = [];
  readonly #options: SensorSolveOptions;

  /** `mayTurn` lets a sum over the default mesh run along other directions than x, y and z. */
  constructor(sensor: Sensor, options: SensorSolveOptions, mayTurn: boolean) {
    if (!(sensor instanceof Sensor)) refuse(`Expected a Sensor or a Cell, got ${showValue(sensor)}.`);
    const { doppler = false, dopplerMeshMethod, sumDoppler = true, weightDoppler = true } = options;
    this.#options = options;
    this.model = sensor[MODEL](doppler);
    this.treatment = weightDoppler ? (sumDoppler ? "checked" : "weighted") : "unweighted";
    this.equations = blochEquations(this.model, doppler, mayTurn && this.isSummed && !dopplerMeshMethod);
    this.mesh = dopplerMesh(dopplerMeshMethod);
    this.warnings.push(...(this.model.warnings ?? []));
    const idle = this.model.couplings.find(
      ({ breakpoints, timeDependence }) => breakpoints.length > 0 && !timeDependence,
    );
    if (idle) {
      const message = `The breakpoints of the coupling ${idle.label} do nothing, because it has no timeDependence.`;
      this.warnings.push({ code: "option-unused", message });
    }
    const weight = this.mesh.weights.reduce((a, b) => a + b);
    if (this.equations.doppler.length === 0 && (doppler || dopplerMeshMethod || !this.isSummed)) {
      const given = dopplerMeshMethod ? "a mesh" : "sumDoppler or weightDoppler";
      const cause = doppler ? "no coupling has a wave vector" : `${given} was given without doppler: true`;
      this.warnings.push({
        code: "doppler-unused",
        message: `There is no Doppler average, because ${cause}.`,
      });
    } else if (this.isSummed && Math.abs(weight - 1) > WEIGHT_SLACK) {
      const message = `The weights of the Doppler mesh sum to ${weight.toPrecision(3)} instead of 1; make it wider or finer.`;
      this.warnings.push({ code: "mesh-incomplete", message });
    }
  }

  get isSummed(): boolean {
    return this.treatment === "checked";
  }

  /** The error that the ensemble's mesh leaves in sums that `Collector` made. */
  meshError(ensemble: Ensemble, sums: { data: Float64Array; alternating: Float64Array[] }): number {
    if (sums.alternating.length === 0) return 0;
    const { error, coarseness } = meshError(ensemble, this.mesh, sums);
    this.checkCoarseness(coarseness, COARSE_HALVES);
    return error;
  }

  /** `coarseness` is the mesh's error as a share of the largest coherence. */
  checkCoarseness(coarseness: number, limit = COARSE): void {
    if (!(coarseness > limit) || this.warnings.some(({ code }) => code.startsWith("mesh"))) return;
    const message = `The Doppler mesh may be off by ${Math.round(100 * coarseness)}% of the largest coherence. Give a finer dopplerMeshMethod; a steady state is exact without one.`;
    this.warnings.push({ code: "mesh-coarse", message });
  }

  parts(ensemble: Ensemble, data: Float64Array, timeAxis?: Axis): SolutionParts {
    const { model } = this;
    const isDopplerAveraged = this.isSummed && this.equations.doppler.length > 0;
    if (isDopplerAveraged) fillGroundState(data, model.levels);
    const classAxes = isDopplerAveraged ? [] : ensemble.classAxes;
    return {
      model,
      axes: [...classAxes, ...model.axes, ...(timeAxis ? [timeAxis] : [])],
      classAxisCount: classAxes.length,
      isDopplerAveraged,
      data,
      onWarning: this.#options.onWarning ?? (({ message }) => console.warn(message)),
    };
  }
}

/** Atoms too fast for the mesh are far off resonance, so they count as being in level 0. */
function fillGroundState(data: Float64Array, levels: number): void {
  for (let at = 0; at < data.length; at += levels * levels) {
    data[at] = 1;
    for (let level = 1; level < levels; level++) data[at] -= data[at + stackedIndex(level, level, levels)];
  }
}
