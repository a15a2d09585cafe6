// Writes a linear flow into the kernel's memory, in the records of kernels/linear-flow/records.ts.
import { SparseMatrix } from "../linear-algebra/sparse-matrix.js";
import type { Workspace } from "../wasm/workspace.js";

/** Multiplications in one task: a few milliseconds. */
const WORK_PER_TASK = 3e6;

/** matrix + Σ c(t) · varying[k].matrix, where each c is the coefficient of one of the system's terms. */
export interface MatrixSum {
  readonly matrix: SparseMatrix;
  readonly varying?: readonly { readonly matrix: SparseMatrix; readonly term: number }[];
}

/** Continuous measurement, as in kernels/linear-flow/diffusion.ts. Each monitor adds a value to each output. */
export interface Diffusion {
  readonly monitors: readonly MatrixSum[];
  /** The longest step, and that times the system's typical rate. */
  readonly step: number;
  readonly reach: number;
}

/** dy/dt = (constant + Σ cₖ(t) terms[k]) y */
export interface LinearSystem {
  readonly constant: SparseMatrix;
  readonly terms: readonly SparseMatrix[];
  /** If entry `mirror[i]` of y is always the conjugate of entry i, only half of y is computed. */
  readonly mirror?: Int32Array;
  /**
   * When ‖y‖² has fallen to a uniform draw, y becomes J y, normalised, with J drawn in proportion to
   * ‖J y‖² times the coefficient of `rateTerm`. Outputs are then normalised too.
   */
  readonly jumps?: readonly (MatrixSum & { readonly rateTerm?: number })[];
  /** With a `mirror`, y is a density matrix, and otherwise a ket. */
  readonly diffusion?: Diffusion;
}

/** What is recorded at each time: the product with a matrix, or y† F y for each of several. */
export type Observed = { readonly functionals: SparseMatrix } | { readonly forms: readonly SparseMatrix[] };

export function valueCount(observed: Observed, diffusion?: Diffusion): number {
  return (
    ("forms" in observed ? observed.forms.length : observed.functionals.rows) +
    (diffusion?.monitors.length ?? 0)
  );
}

export function storeJob(
  workspace: Workspace<unknown>,
  { constant, terms, mirror, jumps = [], diffusion }: LinearSystem,
  observed: Observed,
  times: ArrayLike<number>,
  errorRate: number,
): number {
  const isComputed = (row: number): boolean => !mirror || row <= mirror[row];
  const store = (matrix: SparseMatrix, keeps: (row: number) => boolean = () => true, links?: Links): number =>
    storeMatrix(
      workspace,
      matrix,
      (row) => keeps(row) && matrix.rowStarts[row + 1] > matrix.rowStarts[row],
      links,
    );
  const storeSum = ({ matrix, varying = [] }: MatrixSum, rateTerm = -1): number => {
    const next = varying.reduce((later, part) => store(part.matrix, isComputed, [-1, later, part.term]), 0);
    return diffusion
      ? storeMatrix(workspace, matrix, isComputed, [-1, next, -1])
      : store(matrix, undefined, [rateTerm, next, -1]);
  };
  const list = (entries: readonly number[]): number[] => [entries.length, storeInt32(workspace, entries)];
  const pairs: number[] = [];
  mirror?.forEach((image, row) => {
    if (row <= image) pairs.push(16 * row, 16 * image);
  });
  const work = [constant, ...terms].reduce((sum, { entryCount }) => sum + entryCount + 16, 2 * constant.rows);
  return storeRecord(
    workspace,
    [errorRate],
    [
      16 * constant.rows,
      storeMatrix(workspace, constant, isComputed),
      ...list(terms.map((term) => store(term, isComputed))),
      pairs.length / 2,
      storeInt32(workspace, pairs),
      ...list(jumps.map((jump) => storeSum(jump, jump.rateTerm))),
      store("functionals" in observed ? observed.functionals : SparseMatrix.zeros(0)),
      ...list("forms" in observed ? observed.forms.map((form) => store(form)) : []),
      valueCount(observed, diffusion),
      times.length,
      workspace.storeFloat64(times),
      Math.ceil(WORK_PER_TASK / work),
      diffusion
        ? storeRecord(
            workspace,
            [diffusion.step, diffusion.reach],
            [
              ...list(diffusion.monitors.map((monitor) => storeSum(monitor))),
              mirror ? 16 * (Math.sqrt(mirror.length) + 1) : 0,
            ],
          )
        : 0,
    ],
  );
}

type Links = readonly [rateTerm: number, next: number, amplitudeTerm: number];

function storeMatrix(
  workspace: Workspace<unknown>,
  matrix: SparseMatrix,
  keeps: (row: number) => boolean,
  links: Links = [-1, 0, -1],
): number {
  const rows: number[] = [];
  const rowEnds: number[] = [];
  const columns = new Int32Array(matrix.entryCount);
  const values = new Float64Array(2 * matrix.entryCount);
  const isUsed = new Uint8Array(matrix.columns);
  let count = 0;
  for (let row = 0; row < matrix.rows; row++) {
    if (!keeps(row)) continue;
    for (let k = matrix.rowStarts[row]; k < matrix.rowStarts[row + 1]; k++, count++) {
      columns[count] = 16 * matrix.columnIndices[k];
      values[2 * count] = matrix.values[2 * k];
      values[2 * count + 1] = matrix.values[2 * k + 1];
      isUsed[matrix.columnIndices[k]] = 1;
    }
    rows.push(16 * row);
    rowEnds.push(count);
  }
  const used: number[] = [];
  for (let column = 0; column < isUsed.length; column++) if (isUsed[column]) used.push(16 * column);
  return storeRecord(
    workspace,
    [matrix.normBound()],
    [
      rows.length,
      storeInt32(workspace, rows),
      storeInt32(workspace, rowEnds),
      storeInt32(workspace, columns.subarray(0, count)),
      workspace.storeFloat64(values.subarray(0, 2 * count)),
      used.length,
      storeInt32(workspace, used),
      ...links,
    ],
  );
}

export function storeInt32(workspace: Workspace<unknown>, values: ArrayLike<number>): number {
  const address = workspace.allocate(4 * values.length);
  workspace.int32(address, values.length).set(values);
  return address;
}

/** Floats, then 32-bit words. */
function storeRecord(
  workspace: Workspace<unknown>,
  floats: readonly number[],
  words: readonly number[],
): number {
  const address = storeInt32(workspace, [...floats.flatMap(() => [0, 0]), ...words]);
  workspace.float64(address, floats.length).set(floats);
  return address;
}
