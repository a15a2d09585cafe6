// Complex matrices for the twins of shared/dense-*.ts and mps/window.ts. They live as doubles in the
// memory of the WebAssembly kernel, and are copied into scratch as `Real`s, in rows of whole vectors.
#pragma once
#include "../loops.h"
#include "vector.h"

/** Positions and strides count doubles from the start of the memory. */
typedef struct {
  int32_t at, rows, columns, down, across;
} Matrix;

/** AVX2 has half the registers of the others. */
enum { TILE_ROWS = VECTOR_BYTES == 32 ? 3 : 4, TILE_VECTORS = 2 };

INLINE Matrix gapless(int32_t at, int32_t rows, int32_t columns) {
  return (Matrix){at, rows, columns, 2 * columns, 2};
}
INLINE Matrix transposed(Matrix m) { return (Matrix){m.at, m.columns, m.rows, m.across, m.down}; }
INLINE size_t vectors_of(size_t columns) { return (columns + ENTRIES - 1) / ENTRIES; }

INLINE bool lies_in(Argument memory, Matrix m) {
  if ((m.at | m.rows | m.columns | m.down | m.across) < 0) return false;
  const size_t last = m.at + (size_t)(m.rows - 1) * m.down + (size_t)(m.columns - 1) * m.across;
  return !m.rows || !m.columns || last + 2 <= memory.length;
}

/** Runs of doubles start anywhere. */
typedef double Doubles __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
enum { DOUBLES = VECTOR_BYTES / 8 };

INLINE Doubles swap_doubles(Doubles z) {
  Doubles swapped = {0};
  UNROLLED for (int lane = 0; lane < DOUBLES; lane++) swapped[lane] = z[lane ^ 1];
  return swapped;
}

/** to += (re + i·im) · from */
INLINE void add_multiple(double *to, const double *from, size_t length, double re, double im) {
  Doubles turn = {0};
  UNROLLED for (int lane = 0; lane < DOUBLES; lane++) turn[lane] = lane & 1 ? im : -im;
  const double *end = from + 2 * length;
  for (; from + DOUBLES <= end; from += DOUBLES, to += DOUBLES)
    *(Doubles *)to += re * *(Doubles *)from + turn * swap_doubles(*(Doubles *)from);
  for (; from < end; from += 2, to += 2)
    to[0] += re * from[0] - im * from[1], to[1] += re * from[1] + im * from[0];
}

/** Rows go `down` vectors apart, and end in zeros. */
static inline void pack(Vector *to, size_t down, const double *memory, Matrix m) {
  for (int row = 0; row < m.rows && m.columns; row++, to += down) {
    const double *from = memory + m.at + (size_t)row * m.down;
    to[vectors_of(m.columns) - 1] = splat(0);
    Real *numbers = (Real *)to;
    if (m.across == 2) for (int at = 0; at < 2 * m.columns; at++) numbers[at] = from[at];
    else for (int at = 0; at < m.columns; at++, from += m.across)
      numbers[2 * at] = from[0], numbers[2 * at + 1] = from[1];
  }
}

/** c (+)= a · b, or conj(a) · b with a `sign` of −1. Strides count vectors, but those of `a` count `Real`s. */
typedef struct {
  Vector *c;
  const Real *a;
  const Vector *b;
  size_t c_down, a_down, a_across, b_down, rows, depth, vectors;
  bool adds;
  int sign;
} Product;

/** Σ Re(a) b and Σ Im(a) b are kept apart, so that the inner loop has no shuffle. */
INLINE void multiply_tile(const Product *p, size_t top, size_t left, int width) {
  Vector re[TILE_ROWS][TILE_VECTORS] = {0}, im[TILE_ROWS][TILE_VECTORS] = {0};
  const Real *a[TILE_ROWS];
  UNROLLED for (int row = 0; row < TILE_ROWS; row++)
    a[row] = p->a + (top + row < p->rows ? top + row : top) * p->a_down;
  const Vector *b = p->b + left;
  for (size_t k = 0, at = 0; k < p->depth; k++, at += p->a_across, b += p->b_down)
    UNROLLED for (int row = 0; row < TILE_ROWS; row++)
      UNROLLED for (int v = 0; v < width; v++)
        re[row][v] += a[row][at] * b[v], im[row][v] += a[row][at + 1] * b[v];
  UNROLLED for (int row = 0; row < TILE_ROWS; row++)
    UNROLLED for (int v = 0; v < width; v++) {
      if (top + row >= p->rows) return;
      Vector *c = p->c + (top + row) * p->c_down + left + v;
      if (p->adds) re[row][v] += *c;
      *c = re[row][v] + swap_parts(im[row][v]) * (signs(1) * (Real)p->sign);
    }
}

static inline void multiply_packed(const Product p) {
  for (size_t left = 0; left < p.vectors; left += TILE_VECTORS)
    for (size_t top = 0; top < p.rows; top += TILE_ROWS)
      left + 1 < p.vectors ? multiply_tile(&p, top, left, TILE_VECTORS) : multiply_tile(&p, top, left, 1);
}
