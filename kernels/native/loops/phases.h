// The diagonal of a sweep, without a table of the state's size; see splitting/qubit-phases.ts.
//
// With the bits above a block fixed, an entry's phase is that of the pairs inside the block, times a
// factor for its column and one for its row. All three are made in double precision and rounded once.
#pragma once
#include <math.h>
#include <string.h>

#include "vector.h"

enum {
  MAX_BITS = 36,
  /** A row is eight vectors, which stay in registers. */
  ROW_BITS = LANE_BITS + 3,
  /** A block fits the first-level cache. */
  MAX_BLOCK_BITS = LANE_BITS + 9,
};

typedef struct {
  double re, im;
} Complex;

INLINE Complex times(Complex a, Complex b) {
  return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/** A complex number for each bit. The parts lie apart, so that the compiler vectorises loops over them. */
typedef struct {
  double re[MAX_BITS + 4], im[MAX_BITS + 4];
} BitFactors;

/** What depends only on the interaction phase's weight. */
typedef struct {
  double weight;
  /** Of each bit with those below it. */
  BitFactors by_bit[MAX_BITS];
  _Alignas(VECTOR_BYTES) double block_re[1 << MAX_BLOCK_BITS], block_im[1 << MAX_BLOCK_BITS];
} PairPhases;

/** Entry `mask` becomes seed × the factors of the mask's bits, which count from bit `first`. */
INLINE void fill_products(double *restrict re, double *restrict im, Complex seed, const BitFactors *factors,
                          int first, int bits) {
  re[0] = seed.re;
  im[0] = seed.im;
  UNROLLED for (int bit = 0; bit < bits; bit++) {
    const Complex factor = {factors->re[first + bit], factors->im[first + bit]};
    for (int at = 0; at < 1 << bit; at++) {
      const Complex product = times((Complex){re[at], im[at]}, factor);
      re[(1 << bit) + at] = product.re;
      im[(1 << bit) + at] = product.im;
    }
  }
}

/** `energies` is bits × bits. Bits beyond those pad a small state. */
static void prepare_pairs(PairPhases *pairs, double weight, const double *energies, int bits,
                          int block_bits) {
  pairs->weight = weight;
  for (int high = 0; high < bits || high < block_bits; high++) {
    for (int low = 0; low < MAX_BITS + 4; low++) {
      const double angle = high < bits && low < high ? -weight * energies[high * bits + low] : 0;
      pairs->by_bit[high].re[low] = angle == 0 ? 1 : cos(angle);
      pairs->by_bit[high].im[low] = angle == 0 ? 0 : sin(angle);
    }
  }
  double *re = pairs->block_re, *im = pairs->block_im;
  re[0] = 1;
  im[0] = 0;
  for (int bit = 0; bit < block_bits; bit++) {
    const int half = 1 << bit;
    fill_products(re + half, im + half, (Complex){1, 0}, &pairs->by_bit[bit], 0, bit);
    for (int at = 0; at < half; at++) {
      const Complex product = times((Complex){re[at], im[at]}, (Complex){re[half + at], im[half + at]});
      re[half + at] = product.re;
      im[half + at] = product.im;
    }
  }
}

INLINE void round_entries(Real *restrict target, const double *re, const double *im, Complex factor,
                          int count) {
  for (int at = 0; at < count; at++) {
    const Complex product = times((Complex){re[at], im[at]}, factor);
    target[2 * at] = (Real)product.re;
    target[2 * at + 1] = (Real)product.im;
  }
}

typedef struct {
  Factor columns[1 << (ROW_BITS - LANE_BITS)];
  Real row_re[1 << (MAX_BLOCK_BITS - ROW_BITS)], row_im[1 << (MAX_BLOCK_BITS - ROW_BITS)];
} BlockFactors;

/** `own` has each bit's factor, and `above` the excited bits above the block. The columns take the `dither`. */
INLINE void find_block_factors(BlockFactors *found, const PairPhases *pairs, BitFactors own, uint64_t above,
                               Complex constant, Complex dither) {
  while (above) {
    const int bit = 63 - __builtin_clzll(above);
    above ^= (uint64_t)1 << bit;
    constant = times(constant, (Complex){own.re[bit], own.im[bit]});
    for (int low = 0; low < ((bit + 7) & ~7); low++) {
      const Complex product = times((Complex){own.re[low], own.im[low]},
                                    (Complex){pairs->by_bit[bit].re[low], pairs->by_bit[bit].im[low]});
      own.re[low] = product.re;
      own.im[low] = product.im;
    }
  }
  enum { COLUMNS = 1 << ROW_BITS, ROWS = 1 << (MAX_BLOCK_BITS - ROW_BITS) };
  _Alignas(VECTOR_BYTES) double re[COLUMNS > ROWS ? COLUMNS : ROWS], im[COLUMNS > ROWS ? COLUMNS : ROWS];
  Vector columns[COLUMNS / ENTRIES];
  fill_products(re, im, dither, &own, 0, ROW_BITS);
  round_entries((Real *)columns, re, im, (Complex){1, 0}, COLUMNS);
  for (int at = 0; at < COLUMNS / ENTRIES; at++) found->columns[at] = factor_of(columns[at]);
  fill_products(re, im, constant, &own, ROW_BITS, MAX_BLOCK_BITS - ROW_BITS);
  for (int row = 0; row < ROWS; row++) {
    found->row_re[row] = (Real)re[row];
    found->row_im[row] = (Real)im[row];
  }
}
