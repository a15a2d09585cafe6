// The twin of the QR of shared/dense-factors.ts, in double precision alone.
#include <math.h>

#include "dense.h"

#if REAL_BYTES == 8
typedef struct {
  double re, im;
} Complex;

/** Σ conj(a) · b */
INLINE Complex dot(const double *a, const double *b, size_t length) {
  Doubles straight = {0}, crossed = {0};
  Complex sum = {0};
  const double *end = a + 2 * length;
  for (; a + DOUBLES <= end; a += DOUBLES, b += DOUBLES)
    straight += *(Doubles *)a * *(Doubles *)b, crossed += *(Doubles *)a * swap_doubles(*(Doubles *)b);
  for (; a < end; a += 2, b += 2) sum.re += a[0] * b[0] + a[1] * b[1], sum.im += a[0] * b[1] - a[1] * b[0];
  UNROLLED for (int lane = 0; lane < DOUBLES; lane += 2)
    sum.re += straight[lane] + straight[lane + 1], sum.im += crossed[lane] - crossed[lane + 1];
  return sum;
}

/** Only with a `factor`, and from an empty basis. The rank replaces `max_rank`. */
bool TYPED(factor_qr)(const Argument *arguments, Threads threads) {
  (void)threads;
  const Argument memory = arguments[0];
  struct { int32_t matrix, rows, columns, basis, factor, weights, max_rank; } *own = arguments[1].data;
  if (arguments[1].length * sizeof(int32_t) < sizeof(*own) || (uint32_t)(own->rows | own->columns) >= 1 << 30)
    return false;
  const Matrix all[] = {gapless(own->matrix, own->rows, own->columns), gapless(own->weights, 1, own->rows),
                        gapless(own->basis, own->max_rank, own->columns),
                        gapless(own->factor, own->max_rank, own->rows)};
  for (int at = 0; at < 4; at++) if (!lies_in(memory, all[at])) return false;
  const size_t rows = own->rows, columns = own->columns, down = 2 * columns;
  double *start = memory.data, *matrix = start + own->matrix, *weights = start + own->weights;
  for (size_t row = 0; row < rows; row++)
    weights[row] = dot(matrix + row * down, matrix + row * down, columns).re;
  int rank = 0;
  for (; rank < own->max_rank && rows; rank++) {
    size_t pivot = 0;
    double total = 0;
    for (size_t row = 0; row < rows; row++)
      total += weights[row], pivot = weights[row] > weights[pivot] ? row : pivot;
    if (!(total > arguments[2].number)) break;
    double *unit = start + own->basis + rank * down;
    Complex *shares = (Complex *)(start + own->factor) + rank * rows;
    const double length = sqrt(weights[pivot]);
    for (size_t at = 0; at < down; at++) unit[at] = matrix[pivot * down + at] * (1 / length);
    weights[pivot] = 0;
    // Loops of their own let the processor overlap the rows.
    for (size_t row = 0; row < rows; row++)
      shares[row] = weights[row] > 0 ? dot(unit, matrix + row * down, columns) :
          (Complex){row == pivot ? length : 0, 0};
    for (size_t row = 0; row < rows; row++) {
      if (!(weights[row] > 0)) continue;
      add_multiple(matrix + row * down, unit, columns, -shares[row].re, -shares[row].im);
      weights[row] = dot(matrix + row * down, matrix + row * down, columns).re;
    }
  }
  own->max_rank = rank;
  return true;
}
#endif
