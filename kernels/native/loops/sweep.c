// The twin of splitting/qubit-sweep.ts, for a state vector of qubits or their density matrix. A sweep
// is a diagonal and then the propagator of every atom; splitting/records.ts works out their numbers.
#include "../loops.h"
#include "one-atom.h"

enum {
  /** A tile is the blocks that this many more bits span, and fits the second-level cache. */
  TILE_BITS = 4,
  /** What a pass over main memory turns, when it has nothing else to do. */
  CROSS_BITS = 6,
  /** The most bits that one pass turns in registers. */
  REGISTER_BITS = 3,
};

/** As splitting/records.ts writes it. */
typedef struct {
  double weight;
  /** 0 if all its tangents are. */
  double turns;
  Complex scalar, dither;
  /** For each qubit its factor and its tangent, or for each atom of a density matrix its Bloch map. */
  double sites[];
} Record;

enum { RECORD_NUMBERS = 6, QUBIT_NUMBERS = 3, MAP_NUMBERS = 12 };

typedef struct {
  Vector *state;
  /** Of an index: a qubit has one, and an atom of a density matrix two. */
  int bits, block_bits;
  bool is_density;
  PairPhases pairs;
  /** The pairs' block, times the dither. */
  Vector table[1 << (MAX_BLOCK_BITS - LANE_BITS)];
  BitFactors factors;
  LaneMap lane_map;

  // The pass under way: it finishes the sweep before, sweeps its blocks, and turns its own bits.
  const Record *unfinished, *record;
  bool has_diagonal;
  int low, high;
} Sweep;

INLINE int least(int a, int b) { return a < b ? a : b; }

INLINE size_t vectors(int bits) { return (size_t)1 << (bits - LANE_BITS); }

INLINE Vector tangent(const Sweep *sweep, const Record *record, int bit) {
  return splat(bit < sweep->bits ? (Real)record->sites[QUBIT_NUMBERS * bit + 2] : 0);
}

/**
 * Turns `count` bits from `bit` on. They are among the bits `low` … `high`, which span rows of `run`
 * vectors.
 */
INLINE void turn_in_registers(const Sweep *sweep, const Record *record, Vector *start, int low, int high,
                              size_t run, int bit, int count, bool is_density) {
  Vector tangents[REGISTER_BITS];
  BlochMap map;
  if (is_density) map = bloch_map_of(record->sites + MAP_NUMBERS * (bit / 2));
  else UNROLLED for (int at = 0; at < count; at++) tangents[at] = tangent(sweep, record, bit + at);
  const size_t stride = vectors(bit);
  // Whole rows join into one run.
  const size_t step = run == vectors(low) ? run = stride : vectors(low);
  for (size_t group = 0; group < vectors(high); group += stride << count) {
    for (size_t row = group; row < group + stride; row += step) {
      for (Vector *at = start + row; at < start + row + run; at++) {
        Vector v[1 << REGISTER_BITS];
        UNROLLED for (int k = 0; k < 1 << count; k++) v[k] = at[k * stride];
        if (is_density) map_vectors(v, &map);
        else rotate_vectors(v, count, tangents);
        UNROLLED for (int k = 0; k < 1 << count; k++) at[k * stride] = v[k];
      }
    }
  }
}

/** Turns the bits `low` … `high` − 1, in the first `run` vectors of each row that they span from `start`. */
static void turn(const Sweep *sweep, const Record *record, Vector *start, int low, int high, size_t run) {
  for (int bit = low, count; bit < high && record->turns != 0; bit += count) {
    const int left = high - bit;
    count = sweep->is_density ? 2 : left == 4 ? 2 : least(left, REGISTER_BITS);
    if (sweep->is_density) turn_in_registers(sweep, record, start, low, high, run, bit, 2, true);
    else if (count == 1) turn_in_registers(sweep, record, start, low, high, run, bit, 1, false);
    else if (count == 2) turn_in_registers(sweep, record, start, low, high, run, bit, 2, false);
    else turn_in_registers(sweep, record, start, low, high, run, bit, REGISTER_BITS, false);
  }
}

/** The diagonal of one block, and the turns of the bits inside it. */
INLINE void sweep_block(const Sweep *sweep, Vector *start, bool is_density) {
  const Record *record = sweep->record;
  const Complex undone = {record->dither.re, -record->dither.im};
  const uint64_t above = (uint64_t)(start - sweep->state) << LANE_BITS;
  BlockFactors found;
  find_block_factors(&found, &sweep->pairs, sweep->factors, above,
                     times(record->scalar, times(undone, undone)), record->dither);
  Vector tangents[ROW_BITS];
  UNROLLED for (int bit = 0; bit < ROW_BITS && !is_density; bit++) tangents[bit] =
      tangent(sweep, record, bit) * (bit < LANE_BITS ? signs(2 << bit) : splat(1));
  const int rows = 1 << (sweep->block_bits - ROW_BITS);
  for (int row = 0; row < rows; row++) {
    const Factor own = {splat(found.row_re[row]), found.row_im[row] * signs(1)};
    Vector v[8];
    UNROLLED for (int k = 0; k < 8; k++) {
      v[k] = multiply(
          multiply(multiply(start[8 * row + k], factor_of(sweep->table[8 * row + k])), found.columns[k]),
          own);
      if (!is_density) v[k] = rotate_lanes(v[k], tangents);
    }
    if (is_density) UNROLLED for (int k = 0; k < 8; k += SITE_VECTORS) map_lanes(v + k, &sweep->lane_map);
    else rotate_vectors(v, 3, tangents + LANE_BITS);
    UNROLLED for (int k = 0; k < 8; k++) start[8 * row + k] = v[k];
  }
  const int done = is_density ? 2 : ROW_BITS;
  turn(sweep, record, start, done, least(sweep->bits, sweep->block_bits), vectors(done));
}

/** The bits of a row of a task. */
static int run_bits(const Sweep *sweep) {
  return sweep->has_diagonal ? sweep->block_bits
                             : least(sweep->low, sweep->block_bits + TILE_BITS - (sweep->high - sweep->low));
}

static void sweep_tile(void *context, int task) {
  const Sweep *sweep = context;
  const unsigned mode = flush_denormals();
  const int low = sweep->low, high = sweep->high, in_row = 1 << (low - run_bits(sweep));
  const size_t run = vectors(run_bits(sweep));
  Vector *start = sweep->state + task / in_row * vectors(high) + task % in_row * run;
  if (sweep->unfinished) turn(sweep, sweep->unfinished, start, low, high, run);
  for (size_t row = 0; sweep->has_diagonal && row < vectors(high); row += vectors(low)) {
    if (REAL_BYTES == 8 && sweep->is_density) sweep_block(sweep, start + row, true);
    else sweep_block(sweep, start + row, false);
  }
  turn(sweep, sweep->record, start, low, high, run);
  restore_denormals(mode);
}

static void pass(Sweep *sweep, Threads threads, int low, int high, bool has_diagonal) {
  sweep->low = low;
  sweep->high = high;
  sweep->has_diagonal = has_diagonal;
  const int task_bits = sweep->bits - (high - low) - run_bits(sweep);
  parallel_for(threads, sweep_tile, sweep, task_bits > 0 ? 1 << task_bits : 1);
  sweep->unfinished = NULL;
}

static void prepare_sweep(Sweep *sweep, const Record *record, const double *energies) {
  const bool is_new = record->weight != sweep->pairs.weight;
  if (is_new) prepare_pairs(&sweep->pairs, record->weight, energies, sweep->bits, sweep->block_bits);
  if (is_new || record->dither.re != sweep->record->dither.re ||
      record->dither.im != sweep->record->dither.im)
    round_entries((Real *)sweep->table, sweep->pairs.block_re, sweep->pairs.block_im, record->dither,
                  1 << sweep->block_bits);
  for (int bit = 0; bit < MAX_BITS + 4; bit++) {
    const bool has_own = bit < sweep->bits && !sweep->is_density;
    sweep->factors.re[bit] = has_own ? record->sites[QUBIT_NUMBERS * bit] : 1;
    sweep->factors.im[bit] = has_own ? record->sites[QUBIT_NUMBERS * bit + 1] : 0;
  }
  if (sweep->is_density) prepare_lane_map(&sweep->lane_map, record->sites);
  sweep->record = record;
}

/**
 * (state, bits, is a density matrix, the energies of pairs of bits, records, sweeps so far, whether to
 * finish) The state can be read once it is finished. Until then, the next call's records begin with this
 * one's last.
 */
bool TYPED(sweep)(const Argument *arguments, Threads threads) {
  const Argument state = arguments[0], energies = arguments[3], records = arguments[4];
  if (!(arguments[1].number >= 1 && arguments[1].number <= MAX_BITS)) return false;
  const int bits = (int)arguments[1].number, padded = bits > ROW_BITS ? bits : ROW_BITS;
  const bool is_density = arguments[2].number != 0;
  const size_t size = RECORD_NUMBERS + (is_density ? MAP_NUMBERS * (bits / 2) : QUBIT_NUMBERS * bits);
  if (state.length < (size_t)2 << padded || energies.length != (size_t)(bits * bits) || records.length % size)
    return false;
  if (is_density && (REAL_BYTES != 8 || bits % 2)) return false;
  const bool continues = arguments[5].number > 0, finishes = arguments[6].number != 0;
  if (records.length < (1 + continues) * size) return false;

  Sweep sweep;
  // An atom's two bits stay together.
  const int whole = is_density ? ~1 : ~0;
  sweep.state = state.data;
  sweep.bits = bits;
  sweep.block_bits = least(padded, MAX_BLOCK_BITS & whole);
  sweep.is_density = is_density;
  sweep.pairs.weight = NAN;
  sweep.unfinished = NULL;
  sweep.record = records.data;
  // Turns commute. So a sweep leaves one of two groups of bits to the next, which begins with it. That saves
  // a pass over memory.
  const int top = least(padded, sweep.block_bits + 2 * TILE_BITS);
  const bool defers = top > sweep.block_bits + TILE_BITS;
  const int bounds[] = {sweep.block_bits, defers ? (sweep.block_bits + top + 1) / 2 & whole : top, top};
  int group = defers && fmod(arguments[5].number, 2) == 1;
  for (size_t at = continues * size; at < records.length; at += size) {
    if (defers && at > 0) sweep.unfinished = sweep.record;
    prepare_sweep(&sweep, (const Record *)((const double *)records.data + at), energies.data);
    pass(&sweep, threads, bounds[group], bounds[group + 1], true);
    for (int low = top; low < bits && sweep.record->turns != 0; low += CROSS_BITS)
      pass(&sweep, threads, low, least(bits, low + CROSS_BITS), false);
    group ^= defers;
  }
  if (defers && finishes && sweep.record->turns != 0)
    pass(&sweep, threads, bounds[group], bounds[group + 1], false);
  return true;
}
