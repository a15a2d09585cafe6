// The emulator hands out states and matrices as plain arrays of interleaved parts. Read as a list of real
// amplitudes, such an array is a valid ket of another size, so each is known by what it holds.

/** The sizes of the subsystems along the rows, and along the columns. */
type Sizes = readonly [rows: readonly number[], columns: readonly number[]];

const known = new WeakMap<object, Sizes>();

export function markInterleaved(data: Float64Array, sizes: Sizes): Float64Array {
  known.set(data, sizes);
  return data;
}

export function interleavedSizes(data: object): Sizes | undefined {
  return known.get(data);
}
