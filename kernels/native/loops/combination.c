// The twin of shared/combination.ts: two weighted sums of three states, the answer and its gap to a lower
// order.
#include "../loops.h"
#include "vector.h"

enum { COPIES = 3, SUMS = 9, WIDE_LANES = VECTOR_BYTES / 8 };

/** The sums are in double precision, whatever the states are in. */
typedef double Wide __attribute__((vector_size(VECTOR_BYTES)));
typedef Real Narrow __attribute__((vector_size(WIDE_LANES * REAL_BYTES), may_alias));

typedef struct {
  /** |a − g|² / |a|², and the complex weights of the answer a and of the gap g. */
  double norm_ratio, weights[2][COPIES][2];
} Numbers;

typedef struct {
  const Narrow *copies[COPIES];
  Narrow *answer;
  size_t vectors, tasks;
  Numbers numbers;
  bool is_second;
  double *sums;
} Combination;

INLINE Wide swap_wide(Wide z) {
  Wide swapped;
  UNROLLED for (int lane = 0; lane < WIDE_LANES; lane++) swapped[lane] = z[lane ^ 1];
  return swapped;
}

INLINE Wide read_copy(const Combination *own, int copy, size_t at) {
  return __builtin_convertvector(own->copies[copy][at], Wide);
}

/** i·z */
INLINE Wide times_i(Wide z) {
  Wide minus_plus;
  UNROLLED for (int lane = 0; lane < WIDE_LANES; lane++) minus_plus[lane] = lane % 2 ? 1 : -1;
  return swap_wide(z) * minus_plus;
}

/** The lanes add up to the real and the imaginary part of ⟨a|b⟩. */
INLINE void add_inner_product(Wide *sums, Wide a, Wide b) {
  sums[0] += a * b;
  sums[1] += times_i(a) * b;
}

/** The three squared norms, and then ⟨0|1⟩, ⟨0|2⟩ and ⟨1|2⟩. */
INLINE void add_overlaps(const Combination *own, size_t at, Wide *sums) {
  const Wide z[] = {read_copy(own, 0, at), read_copy(own, 1, at), read_copy(own, 2, at)};
  UNROLLED for (int copy = 0; copy < COPIES; copy++) sums[copy] += z[copy] * z[copy];
  add_inner_product(sums + 3, z[0], z[1]);
  add_inner_product(sums + 5, z[0], z[2]);
  add_inner_product(sums + 7, z[1], z[2]);
}

/** Stores the answer. Sums |p(a) · norm_ratio − p(a − g)| over the populations, |g|² and ⟨a|g⟩. */
INLINE void add_answer(const Combination *own, size_t at, Wide *sums) {
  Wide answer = {0}, gap = {0};
  UNROLLED for (int copy = 0; copy < COPIES; copy++) {
    const Wide z = read_copy(own, copy, at), turned = times_i(z);
    answer += own->numbers.weights[0][copy][0] * z + own->numbers.weights[0][copy][1] * turned;
    gap += own->numbers.weights[1][copy][0] * z + own->numbers.weights[1][copy][1] * turned;
  }
  own->answer[at] = __builtin_convertvector(answer, Narrow);
  const Wide parts = answer * answer * own->numbers.norm_ratio - (answer - gap) * (answer - gap);
  const Wide change = parts + swap_wide(parts);
  sums[0] += 0.5 * (Wide)((__typeof__(change < 0))change & INT64_MAX);
  sums[1] += gap * gap;
  add_inner_product(sums + 2, answer, gap);
}

static void combine_slice(void *context, int task) {
  const Combination own = *(Combination *)context;
  const size_t from = own.vectors * task / own.tasks, to = own.vectors * (task + 1) / own.tasks;
  Wide sums[SUMS] = {0};
  if (own.is_second)
    for (size_t at = from; at < to; at++) add_answer(&own, at, sums);
  else
    for (size_t at = from; at < to; at++) add_overlaps(&own, at, sums);
  UNROLLED for (int sum = 0; sum < SUMS; sum++) {
    double total = 0;
    for (int lane = 0; lane < WIDE_LANES; lane++) total += sums[sum][lane];
    own.sums[SUMS * task + sum] = total;
  }
}

/** (three states, the answer, `Numbers`, is the second pass, nine sums for each task) */
bool TYPED(combine)(const Argument *arguments, Threads threads) {
  const Argument answer = arguments[COPIES], numbers = arguments[COPIES + 1], sums = arguments[COPIES + 3];
  if (answer.length % WIDE_LANES || numbers.length * sizeof(double) != sizeof(Numbers) ||
      sums.length / SUMS > INT16_MAX)
    return false;
  Combination combination = {
      .answer = answer.data,
      .vectors = answer.length / WIDE_LANES,
      .tasks = sums.length / SUMS,
      .numbers = *(const Numbers *)numbers.data,
      .is_second = arguments[COPIES + 2].number != 0,
      .sums = sums.data,
  };
  for (int copy = 0; copy < COPIES; copy++) {
    if (arguments[copy].length < answer.length) return false;
    combination.copies[copy] = arguments[copy].data;
  }
  parallel_for(threads, combine_slice, &combination, (int)combination.tasks);
  return true;
}
