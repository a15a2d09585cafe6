import { distance, interaction, type Point } from "../../graphs/geometry.js";
import { refuse } from "../../input/refuse.js";
import { expecting, optional } from "../../input/rules.js";
import type { SequenceSamples } from "../../sequence/sampling/samples.js";
import type { Level } from "./levels.js";
import type { Interactions } from "./system.js";

/** The rows of a symmetric atoms × atoms matrix in rad/µs, in the register's order. */
export type PairMatrix = readonly ArrayLike<number>[];

export interface InteractionOptions {
  /** Replaces C₆/r⁶: a symmetric atoms × atoms matrix in rad/µs, whose diagonal is not used. */
  readonly interactionMatrix?: PairMatrix;
  /** Replaces C₃(1 − 3cos²θ)/r³ in XY mode, in the same way. */
  readonly exchangeMatrix?: PairMatrix;
}

/** The level that C₆ acts through, or −1 where the atoms have no Rydberg level. */
export function isingLevelOf(levels: readonly Level[]): number {
  return levels.findIndex((level) => level === "r" || level === "u");
}

export function checkInteractionOptions(
  options: InteractionOptions,
  atomCount: number,
  levels: readonly Level[],
): void {
  const applies = { interactionMatrix: isingLevelOf(levels) >= 0, exchangeMatrix: levels.includes("u") };
  for (const name of ["interactionMatrix", "exchangeMatrix"] as const) {
    const matrix = options[name];
    if (!matrix) continue;
    const refuseMatrix = (fault: string): never => refuse(`The ${name} ${fault}.`, { option: name });
    if (!applies[name]) refuseMatrix(`has no effect on atoms with the levels ${levels.join(", ")}`);
    if (matrix.length !== atomCount || matrix.some((row) => row?.length !== atomCount)) {
      refuseMatrix(`must be ${atomCount} × ${atomCount}, a row and a column for each atom`);
    }
    for (let i = 0; i < atomCount; i++) {
      for (let j = 0; j < i; j++) {
        const [below, above] = [matrix[i][j], matrix[j][i]];
        if (Number.isFinite(below) && Math.abs(below - above) <= 1e-12 * Math.abs(below)) continue;
        refuseMatrix(
          `must be finite and symmetric, but [${i}][${j}] is ${below} and [${j}][${i}] is ${above}`,
        );
      }
    }
  }
}

/** `absent` atoms interact with none. */
export function buildInteractions(
  { device, magneticField, slmMask, atoms }: SequenceSamples,
  levels: readonly Level[],
  positionsUm: readonly Point[],
  absent: readonly number[],
  { interactionMatrix, exchangeMatrix }: InteractionOptions,
): Interactions[] {
  const count = atoms.length;
  const c6 = isingLevelOf(levels) >= 0 ? device.interactionCoeff : 0;
  const matrixOf = (excluded: readonly number[], entry: (i: number, j: number) => number): Float64Array => {
    const matrix = new Float64Array(count * count);
    const present = Array.from(atoms.keys()).filter((atom) => !excluded.includes(atom));
    for (const i of present) {
      for (const j of present) {
        if (j >= i) break;
        const value = entry(i, j);
        if (!Number.isFinite(value)) {
          const message = `Atoms ${atoms[j]} and ${atoms[i]} are at the same place, so their interaction is infinite.`;
          refuse(message, { atoms: [atoms[j], atoms[i]] });
        }
        matrix[i * count + j] = value;
        matrix[j * count + i] = value;
      }
    }
    return matrix;
  };
  const from = (startNs: number, excluded: readonly number[]): Interactions => ({
    startNs,
    ising: matrixOf(
      excluded,
      (i, j) => interactionMatrix?.[i][j] ?? c6 * interaction(positionsUm[i], positionsUm[j]),
    ),
    exchange:
      magneticField &&
      matrixOf(
        excluded,
        (i, j) =>
          exchangeMatrix?.[i][j] ??
          device.interactionCoeffXY * dipolar(positionsUm[i], positionsUm[j], magneticField),
      ),
  });
  return slmMask
    ? [from(0, [...absent, ...slmMask.targets]), from(slmMask.endNs, absent)]
    : [from(0, absent)];
}

/** (1 − 3cos²θ)/r³, with θ between the pair's axis and the field. */
function dipolar(a: Point, b: Point, field: readonly number[]): number {
  const gap = distance(a, b);
  const along = a.reduce((sum, value, axis) => sum + (value - b[axis]) * field[axis], 0);
  const cosine = along / (gap * Math.hypot(...field));
  return (1 - 3 * cosine ** 2) / gap ** 3;
}

/** The diagonal is never read, and C₆/r⁶ is infinite there. */
function isPairRow(row: ArrayLike<number>, atom: number): boolean {
  const isList = Array.isArray(row) || ArrayBuffer.isView(row);
  return isList && Array.from(row).every((value, other) => other === atom || Number.isFinite(value));
}

const pairMatrix = optional(
  expecting<PairMatrix>(
    "a list of rows of finite numbers",
    (rows: PairMatrix) => Array.isArray(rows) && rows.every(isPairRow),
  ),
);

export const interactionFields = { interactionMatrix: pairMatrix, exchangeMatrix: pairMatrix };
