import { refuse } from "../../input/refuse.js";
import type { Coupling, LevelPair, Parameter, SensorModel } from "./parameters.js";

/** The couplings that lead to a level, with +1 for each step up and −1 for each step down. */
export type Path = ReadonlyMap<Coupling, number>;

/** Two levels that a coupling joins, or without one a constant field. */
interface Link {
  readonly levels: LevelPair;
  readonly coupling?: Coupling;
}

/** In rad/µs. An offset is a difference of optical frequencies, and keeps their rounding. */
const OFFSET_ROUNDING = 1e-5;

/** What a coupling adds to its upper level's energy in the rotating frame: `sign` times `parameter`, and its offset. */
export function energyStep({ detuning, transitionFrequency }: Coupling): {
  sign: number;
  parameter: Parameter;
} {
  return detuning
    ? { sign: -1, parameter: detuning }
    : { sign: 1, parameter: transitionFrequency as Parameter };
}

/** The shortest path to each level from the lowest-numbered one that it is coupled to. */
export function rotatingFrame(model: SensorModel, isDoppler: boolean): Path[] {
  const links: Link[] = [
    ...model.couplings.flatMap((coupling) =>
      coupling.transitions.map(({ levels }) => ({ levels, coupling })),
    ),
    ...(model.sharedFrames ?? []).map((levels) => ({ levels })),
  ];
  const paths: Path[] = [];
  for (let root = 0; root < model.levels; root++) {
    if (paths[root]) continue;
    const sibling = model.siblings?.[root].find((level) => paths[level]);
    paths[root] = sibling === undefined ? new Map() : paths[sibling];
    const queue = [root];
    for (const level of queue) {
      for (const { levels, coupling } of links) {
        const side = levels.indexOf(level);
        const other = levels[1 - side];
        if (side < 0 || paths[other]) continue;
        paths[other] = combine(paths[level], stepOf(coupling), 1 - 2 * side);
        queue.push(other);
      }
    }
  }
  for (const link of links) checkLoop(model, link, paths, isDoppler);
  return paths;
}

/** Equal for two pairs of levels whose coherences turn at the same frequency in the frame. */
export function frameKey(
  model: SensorModel,
  paths: readonly Path[],
  isDoppler: boolean,
  pair: LevelPair,
): string {
  const path = combine(paths[pair[1]], paths[pair[0]], -1);
  const rounded = (values: number[]): number[] => values.map((value) => Math.round(1e4 * value));
  const energies = [...energyAlong(model, path)].map(([axis, values]) => [axis, rounded(values)] as const);
  const kept = energies.filter(([, values]) => values.some((value) => value !== 0)).sort(([a], [b]) => a - b);
  return JSON.stringify([kept, rounded(isDoppler ? waveVectorAlong(path) : [0, 0, 0])]);
}

export const SAME_FRAME = "[[],[0,0,0]]";

function stepOf(coupling: Coupling | undefined): Path {
  return new Map(coupling ? [[coupling, 1]] : []);
}

function combine(first: Path, second: Path, sign: number): Path {
  const sum = new Map(first);
  for (const [coupling, turns] of second) sum.set(coupling, (sum.get(coupling) ?? 0) + sign * turns);
  return new Map([...sum].filter(([, turns]) => turns !== 0));
}

/** The part of the energy that varies along each axis, with the constant part under −1. */
function energyAlong(model: SensorModel, path: Path): Map<number, number[]> {
  const byAxis = new Map<number, number[]>();
  const add = (axis: number, value: number | Float64Array, factor: number): void => {
    const values = typeof value === "number" ? [value] : [...value];
    byAxis.set(
      axis,
      values.map((part, index) => (byAxis.get(axis)?.[index] ?? 0) + factor * part),
    );
  };
  for (const [coupling, turns] of path) {
    const { sign, parameter } = energyStep(coupling);
    add(model.axisOf.get(parameter) ?? -1, parameter.value, turns * sign);
    add(-1, coupling.offset, turns);
  }
  return byAxis;
}

export function waveVectorAlong(path: Path): number[] {
  return [0, 1, 2].map((axis) => [...path].reduce((sum, [{ kvec }, turns]) => sum + turns * kvec[axis], 0));
}

/** Round a loop of couplings the steps must cancel, or no frame makes the Hamiltonian constant. */
function checkLoop(model: SensorModel, closing: Link, paths: readonly Path[], isDoppler: boolean): void {
  const [lower, upper] = closing.levels;
  const loop = combine(combine(paths[lower], paths[upper], -1), stepOf(closing.coupling), 1);
  const couplings = model.couplings.filter((coupling) => loop.has(coupling));
  const refuseLoop = (what: string, remedy: string): never => {
    const names = couplings.map(({ label }) => label).join(", ");
    const through = closing.coupling ? "" : ", through the magnetic field,";
    refuse(`The couplings ${names} form a loop${through} whose ${what} do not cancel. ${remedy}`, {
      levels: closing.levels,
    });
  };

  const rounding = couplings.reduce((most, coupling) => {
    const { value } = energyStep(coupling).parameter;
    const size =
      typeof value === "number" ? Math.abs(value) : value.reduce((a, b) => Math.max(a, Math.abs(b)), 0);
    return Math.max(most, 1e-12 * size, coupling.offset === 0 ? 0 : OFFSET_ROUNDING);
  }, 0);
  const parts = [...energyAlong(model, loop).values()];
  for (const pick of [Math.min, Math.max]) {
    const extreme = parts.reduce((sum, values) => sum + values.reduce((a, b) => pick(a, b)), 0);
    if (Math.abs(extreme) > rounding) {
      refuseLoop(
        "detunings",
        "Zip scanned detunings that move together, or give one coupling the rest as a timeDependence.",
      );
    }
  }
  if (isDoppler && waveVectorAlong(loop).some((mismatch) => Math.abs(mismatch) > 1e-6))
    refuseLoop("wave vectors", "A Doppler average needs a phase-matched loop.");
}
