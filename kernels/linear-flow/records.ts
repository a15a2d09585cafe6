// The records that src/numerics/ode/flow-layout.ts writes, field by field in this order.

export const MAX_ORDER = 40;
/** Complex coefficients in the polynomial of one term on one piece. */
export const POLYNOMIAL_LENGTH = 14;
export const JUMP_CAPACITY = 32;
export const PATH_BYTES = 128;

export const RUNNING = 0;
export const FINISHED = 1;
export const DIVERGED = 2;

/** A sparse matrix. Row and column indices are byte offsets into a complex vector. */
@unmanaged
export class Matrix {
  norm: f64;
  rowCount: i32;
  rows: usize;
  /** For each listed row, the number of entries up to its end. */
  rowEnds: usize;
  columns: usize;
  values: usize;
  usedColumnCount: i32;
  usedColumns: usize;
  /** For a jump: the term whose coefficient multiplies its rate, or −1. */
  rateTerm: i32;
  /** A jump or a monitor is a sum: the next part, or 0, and the term whose coefficient multiplies this one. */
  next: usize;
  amplitudeTerm: i32;
}

/** Continuous measurement; see diffusion.ts. */
@unmanaged
export class Diffusion {
  /** The longest step. */
  step: f64;
  /** That step times the system's typical rate. */
  reach: f64;
  monitorCount: i32;
  monitors: usize;
  /** The bytes from one population to the next, or 0 for a ket. */
  traceStride: usize;
}

@unmanaged
export class Job {
  /** The error allowed per unit of time, relative to the state's norm. */
  errorRate: f64;
  vectorBytes: usize;
  /** Lists every row that is not a mirror image. */
  constant: Matrix;
  termCount: i32;
  terms: usize;
  /** Pairs of offsets: the second entry is the conjugate of the first. */
  mirrorCount: i32;
  mirrors: usize;
  jumpCount: i32;
  jumps: usize;
  /** One observed value for each row, or for each quadratic form. */
  functionals: Matrix;
  formCount: i32;
  forms: usize;
  valueCount: i32;
  timeCount: i32;
  times: usize;
  /** The products of a matrix and a vector after which a task ends. */
  productsPerTask: i32;
  /** 0 unless the paths diffuse. */
  diffusion: usize;
}

@unmanaged
export class Path {
  time: f64;
  /** Added to every output time. */
  offset: f64;
  error: f64;
  /** The squared norm at which the next jump happens, or the seed of a diffusion. */
  threshold: f64;
  status: i32;
  nextOutput: i32;
  piece: i32;
  steps: i32;
  jumpsMade: i32;
  edges: usize;
  polynomials: usize;
  /** MAX_ORDER + 1 vectors, of which the first is the state. */
  series: usize;
  /** Two spare vectors. */
  work: usize;
  /** Room for the numbers of one step; see series.ts. */
  notes: usize;
  values: usize;
  /** 0 if states are not kept. */
  states: usize;
  /** Two uniform draws for each jump, which are replaced by its time and its channel. */
  draws: usize;
  /** The steps of a diffusion that this path takes as one, and how far it is past the last output. */
  stride: i32;
  substep: i32;
}

export function matrixAt(list: usize, index: i32): Matrix {
  return changetype<Matrix>(load<usize>(list + 4 * index));
}
