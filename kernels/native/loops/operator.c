// ψ ← Aψ for a complex 2 × 2 matrix A on one qubit, as in a quantum jump.
#include "../loops.h"
#include "vector.h"

/** In vectors, or pairs of them. */
enum { TASK_SIZE = 1 << 12 };

typedef struct {
  Vector *state;
  size_t size;
  int bit;
  /** By row and column. For a qubit inside a vector, row 0 has each lane's own factor and its partner's. */
  Factor factors[2][2];
} Operator;

static void apply_slice(void *context, int task) {
  const Operator own = *(Operator *)context;
  for (size_t at = (size_t)task * TASK_SIZE; at < own.size && at < (size_t)(task + 1) * TASK_SIZE; at++) {
    const bool is_inside = own.bit < LANE_BITS;
    const size_t stride = is_inside ? 0 : (size_t)1 << (own.bit - LANE_BITS);
    Vector *low = own.state + at + (at & -stride);
    const Vector a = *low, b = is_inside ? partners(a, 1 << own.bit) : low[stride];
    if (!is_inside) low[stride] = multiply(a, own.factors[1][0]) + multiply(b, own.factors[1][1]);
    *low = multiply(a, own.factors[0][0]) + multiply(b, own.factors[0][1]);
  }
}

/** (state, the qubit's bit, the matrix row by row) */
bool TYPED(apply)(const Argument *arguments, Threads threads) {
  const Argument state = arguments[0], matrix = arguments[2];
  if (!(arguments[1].number >= 0 && arguments[1].number < 40) || matrix.length != 8) return false;
  Operator own = {.state = state.data, .bit = (int)arguments[1].number};
  if (state.length % LANES || state.length % ((size_t)4 << own.bit)) return false;
  own.size = state.length / LANES / (own.bit < LANE_BITS ? 1 : 2);
  for (int cell = 0; cell < 4; cell++) {
    Vector entry;
    for (int lane = 0; lane < LANES; lane++) {
      const bool is_upper = (size_t)lane / 2 >> own.bit & 1;
      entry[lane] = (Real)((const double *)matrix.data)[2 * (is_upper ? 3 - cell : cell) + lane % 2];
    }
    own.factors[cell / 2][cell % 2] = factor_of(entry);
  }
  parallel_for(threads, apply_slice, &own, (int)((own.size + TASK_SIZE - 1) / TASK_SIZE));
  return true;
}
