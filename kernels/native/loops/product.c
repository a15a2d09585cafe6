// The twin of shared/dense-product.ts.
#include "dense.h"

enum { ACCUMULATE = 1, CONJUGATE_A = 2, CONJUGATE_B = 4, TASK_ROWS = 24 };

typedef struct {
  Matrix c, a, b;
  int32_t flags;
} Layout;

typedef struct {
  Layout own;
  double *memory;
  Product whole;
} Job;

static void multiply_rows(void *context, int task) {
  const Job *job = context;
  const Matrix c = job->own.c;
  const size_t top = (size_t)task * TASK_ROWS;
  Product part = job->whole;
  part.a += top * part.a_down, part.c += top * part.c_down;
  part.rows = part.rows - top < TASK_ROWS ? part.rows - top : TASK_ROWS;
  const unsigned mode = flush_denormals();
  multiply_packed(part);
  for (size_t row = top; row < top + part.rows; row++, part.c += part.c_down) {
    for (size_t v = 0; v < part.vectors && job->own.flags & CONJUGATE_B; v++) part.c[v] *= -signs(1);
    double *restrict to = job->memory + c.at + row * c.down;
    const Real *sums = (Real *)part.c;
    if (job->own.flags & ACCUMULATE) for (int at = 0; at < 2 * c.columns; at++) to[at] += sums[at];
    else for (int at = 0; at < 2 * c.columns; at++) to[at] = sums[at];
  }
  restore_denormals(mode);
}

bool TYPED(product)(const Argument *arguments, Threads threads) {
  const Argument scratch = arguments[0], memory = arguments[1];
  if (arguments[2].length * sizeof(int32_t) < sizeof(Layout)) return false;
  const Layout own = *(Layout *)arguments[2].data;
  const bool by_rows = own.a.across == 2;
  const Matrix c = own.c, b = own.b, a = by_rows ? own.a : transposed(own.a);
  // An odd stride spreads a column over the cache.
  const size_t a_down = vectors_of(a.columns), vectors = vectors_of(b.columns), down = vectors | 1;
  if (!lies_in(memory, a) || !lies_in(memory, b) || !lies_in(memory, c) || c.across != 2) return false;
  if (own.a.rows != c.rows || own.a.columns != b.rows || b.columns != c.columns) return false;
  if (a.rows * a_down + ((size_t)b.rows + c.rows) * down > scratch.length / LANES) return false;
  Vector *packed_a = scratch.data, *packed_b = packed_a + a.rows * a_down;
  pack(packed_a, a_down, memory.data, a);
  pack(packed_b, down, memory.data, b);
  // a · conj(b) = conj(conj(a) · b)
  const int sign = !(own.flags & CONJUGATE_A) == !(own.flags & CONJUGATE_B) ? 1 : -1;
  const size_t a_row = by_rows ? LANES * a_down : 2, a_column = by_rows ? 2 : LANES * a_down;
  Job job = {own, memory.data, {packed_b + b.rows * down, (Real *)packed_a, packed_b, down, a_row, a_column,
                                down, c.rows, b.rows, vectors, false, sign}};
  parallel_for(threads, multiply_rows, &job, (c.rows + TASK_ROWS - 1) / TASK_ROWS);
  return true;
}
