// The multifrontal method with delayed pivots (Duff and Reid, SIAM J. Sci. Stat. Comput. 5, 633).
import { refuse } from "../../input/refuse.js";
import { kernel } from "../generated/frontal.js";
import type { Steps } from "../steps.js";
import { Workspace } from "../wasm/workspace.js";
import { dissect } from "./dissection.js";
import type { SparseMatrix } from "./sparse-matrix.js";

/** The kernel's room for a packed panel, in numbers. */
const PANEL_ROOM = 256;

interface Exports {
  eliminate(
    front: number,
    size: number,
    candidates: number,
    rows: number,
    columns: number,
    work: number,
  ): number;
  addRemainder(
    parent: number,
    size: number,
    child: number,
    childSize: number,
    pivots: number,
    places: number,
  ): void;
  keepFactor(front: number, size: number, pivots: number, factor: number): void;
  substituteForward(factor: number, size: number, pivots: number, right: number, local: number): void;
  substituteBackward(
    factor: number,
    size: number,
    pivots: number,
    right: number,
    solution: number,
    local: number,
  ): void;
}

interface Factor {
  readonly address: number;
  readonly size: number;
  readonly pivots: number;
}

/** A dense part of the matrix after its elimination. What its parent takes over lies on `rows` and `columns`. */
interface Front extends Factor {
  readonly rows: number[];
  readonly columns: number[];
  /** The first so many of those found no stable pivot. */
  readonly delayed: number;
}

/** Solves A x = b for a real vector. */
export type SparseSolver = (right: Float64Array) => Float64Array;

/** Factors the real part of a square sparse matrix. The factors last as long as `use` runs. */
export function* withSparseLu<Result>(
  matrix: SparseMatrix,
  use: (solve: SparseSolver) => Steps<Result>,
): Steps<Result> {
  const workspace = Workspace.open<Exports>(kernel);
  try {
    const factorization = new Factorization(workspace, matrix);
    yield* factorization.run();
    return yield* use((right) => factorization.solve(right));
  } finally {
    workspace.close();
  }
}

class Factorization {
  readonly #workspace: Workspace<Exports>;
  readonly #matrix: SparseMatrix;
  readonly #transposed: SparseMatrix;
  /** For each variable, the number of the front that owns it, or 0 while that is still to come. */
  readonly #owner: Int32Array;
  readonly #lastSeen: Int32Array;
  readonly #rowPlace: Int32Array;
  readonly #columnPlace: Int32Array;
  readonly #factors: Factor[] = [];
  /** The addresses of fronts that are done with, by their room. */
  readonly #spare = new Map<number, number[]>();
  readonly #work: number;
  readonly #vectors: number;
  #current = 0;

  constructor(workspace: Workspace<Exports>, matrix: SparseMatrix) {
    this.#workspace = workspace;
    this.#matrix = matrix;
    this.#transposed = matrix.transpose();
    this.#owner = new Int32Array(matrix.rows);
    this.#lastSeen = new Int32Array(matrix.rows);
    this.#rowPlace = new Int32Array(matrix.rows);
    this.#columnPlace = new Int32Array(matrix.rows);
    this.#work = workspace.allocate(8 * (matrix.rows + PANEL_ROOM));
    this.#vectors = workspace.allocate(16 * matrix.rows);
  }

  *run(): Steps<void> {
    const waiting: Front[] = [];
    for (const { variables, childCount } of dissect(this.#matrix, this.#transposed)) {
      waiting.push(this.#eliminate(variables, waiting.splice(waiting.length - childCount)));
      yield;
    }
    if (waiting.some(({ delayed }) => delayed > 0)) refuse("The matrix is singular.");
  }

  solve(right: Float64Array): Float64Array {
    const { exports } = this.#workspace;
    const solution = this.#vectors + 8 * right.length;
    this.#workspace.float64(this.#vectors, right.length).set(right);
    for (const { address, size, pivots } of this.#factors)
      exports.substituteForward(address, size, pivots, this.#vectors, this.#work);
    for (const { address, size, pivots } of this.#factors.toReversed()) {
      exports.substituteBackward(address, size, pivots, this.#vectors, solution, this.#work);
    }
    return this.#workspace.float64(solution, right.length).slice();
  }

  /** A front's rows and columns are its own variables, those delayed, then all that they touch. */
  #eliminate(variables: Int32Array, children: readonly Front[]): Front {
    const workspace = this.#workspace;
    const border = this.#claim(variables, children);
    const [rows, columns] = (["rows", "columns"] as const).map((side) =>
      Array.from(variables).concat(
        children.flatMap((child) => child[side].slice(0, child.delayed)),
        border,
      ),
    );
    const size = rows.length;
    const candidates = size - border.length;
    for (let k = 0; k < size; k++) this.#rowPlace[rows[k]] = this.#columnPlace[columns[k]] = k;

    const address = this.#spare.get(roomFor(size))?.pop() ?? workspace.allocate(roomFor(size));
    const ids = address + 8 * size * size;
    workspace.int32(ids, 2 * size).set(rows.concat(columns));
    this.#addEntries(workspace.float64(address, size * size).fill(0), size, variables);
    for (const child of children) this.#addChild(address, size, child);

    const pivots = workspace.exports.eliminate(address, size, candidates, ids, ids + 4 * size, this.#work);
    const factor = workspace.allocate(8 * (pivots * (2 * size - pivots) + size));
    workspace.exports.keepFactor(address, size, pivots, factor);
    this.#factors.push({ address: factor, size, pivots });
    const left = (list: number): number[] =>
      Array.from(workspace.int32(list, candidates).subarray(pivots)).concat(border);
    return {
      address,
      size,
      pivots,
      rows: left(ids),
      columns: left(ids + 4 * size),
      delayed: candidates - pivots,
    };
  }

  /** Gives the variables to the next front, and returns the later ones that it touches. */
  #claim(variables: Int32Array, children: readonly Front[]): number[] {
    const current = ++this.#current;
    for (const variable of variables) this.#owner[variable] = current;
    const border: number[] = [];
    const reach = (variable: number): void => {
      if (this.#owner[variable] !== 0 || this.#lastSeen[variable] === current) return;
      this.#lastSeen[variable] = current;
      border.push(variable);
    };
    for (const { rows } of children) rows.forEach(reach);
    for (const { rowStarts, columnIndices } of [this.#matrix, this.#transposed]) {
      for (const variable of variables) {
        for (let k = rowStarts[variable]; k < rowStarts[variable + 1]; k++) reach(columnIndices[k]);
      }
    }
    return border;
  }

  #addEntries(values: Float64Array, size: number, variables: Int32Array): void {
    const matrix = this.#matrix;
    const transposed = this.#transposed;
    for (let place = 0; place < variables.length; place++) {
      const variable = variables[place];
      for (let k = matrix.rowStarts[variable]; k < matrix.rowStarts[variable + 1]; k++) {
        const column = matrix.columnIndices[k];
        const isPending = this.#owner[column] === 0 || this.#owner[column] === this.#current;
        if (isPending) values[place * size + this.#columnPlace[column]] = matrix.values[2 * k];
      }
      for (let k = transposed.rowStarts[variable]; k < transposed.rowStarts[variable + 1]; k++) {
        const row = transposed.columnIndices[k];
        if (this.#owner[row] === 0) values[this.#rowPlace[row] * size + place] = transposed.values[2 * k];
      }
    }
  }

  #addChild(parent: number, size: number, child: Front): void {
    const rest = child.rows.length;
    const places = this.#workspace.int32(this.#work, 2 * rest);
    for (let k = 0; k < rest; k++) {
      places[k] = this.#rowPlace[child.rows[k]];
      places[rest + k] = this.#columnPlace[child.columns[k]];
    }
    this.#workspace.exports.addRemainder(parent, size, child.address, child.size, child.pivots, this.#work);
    const room = roomFor(child.size);
    this.#spare.set(room, [...(this.#spare.get(room) ?? []), child.address]);
  }
}

/** The bytes of a front and its ids, rounded up so that fronts of like size can share memory. */
function roomFor(size: number): number {
  return 2 ** Math.ceil(Math.log2(8 * size * (size + 1)));
}
