// The twin of shared/combination.ts: two weighted sums of three states, the answer and its gap to a lower order.
#include "../loops.h"
#include "vector.h"

enum { COPIES = 3, SUMS = 4, WIDE_LANES = VECTOR_BYTES / 8 };

/** The sums are in double precision, whatever the states are in. */
typedef double Wide __attribute__((vector_size(VECTOR_BYTES)));
typedef Real Narrow __attribute__((vector_size(WIDE_LANES * REAL_BYTES), may_alias));

typedef struct {
  double weights[COPIES], gap_weights[COPIES];
  /** For the second pass: what normalises the answer, and the squared norm of the other over the answer's. */
  double factor, norm_ratio;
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

static void combine_slice(void *context, int task) {
  const Combination own = *(Combination *)context;
  Wide sums[SUMS] = {0};
  for (size_t at = own.vectors * task / own.tasks, end = own.vectors * (task + 1) / own.tasks; at < end; at++) {
    Wide answer = {0}, gap = {0};
    UNROLLED for (int copy = 0; copy < COPIES; copy++) {
      const Wide z = __builtin_convertvector(own.copies[copy][at], Wide);
      answer += own.numbers.weights[copy] * z;
      gap += own.numbers.gap_weights[copy] * z;
    }
    if (own.is_second) {
      own.answer[at] = __builtin_convertvector(answer * own.numbers.factor, Narrow);
      const Wide parts = answer * answer * own.numbers.norm_ratio - (answer - gap) * (answer - gap);
      const Wide change = parts + swap_wide(parts);
      sums[0] += 0.5 * (Wide)((__typeof__(change < 0))change & INT64_MAX);
    } else {
      sums[0] += answer * answer;
      sums[1] += gap * gap;
      sums[2] += answer * gap;
      sums[3] += answer * swap_wide(gap);
    }
  }
  for (int sum = 0; sum < SUMS; sum++) {
    double total = 0;
    for (int lane = 0; lane < WIDE_LANES; lane++) total += sum == 3 && lane % 2 ? -sums[sum][lane] : sums[sum][lane];
    own.sums[SUMS * task + sum] = total;
  }
}

/** (three states, the answer, `Numbers`, is the second pass, four sums for each task) */
bool TYPED(combine)(const Argument *arguments, Threads threads) {
  const Argument answer = arguments[COPIES], numbers = arguments[COPIES + 1], sums = arguments[COPIES + 3];
  if (answer.length % WIDE_LANES || numbers.length * sizeof(double) != sizeof(Numbers) || sums.length / SUMS > INT16_MAX)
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
