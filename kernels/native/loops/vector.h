// The widest vector of the instruction set, of REAL_BYTES-byte numbers. It holds complex numbers with
// their real and imaginary parts interleaved, as JavaScript reads them.
#pragma once
#include <stdint.h>

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

#if REAL_BYTES == 4
typedef float Real;
typedef int32_t Integer;
#else
typedef double Real;
typedef int64_t Integer;
#endif
typedef Real Vector __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef Integer Mask __attribute__((vector_size(VECTOR_BYTES)));

#define LANES (VECTOR_BYTES / REAL_BYTES)
/** The complex numbers in a vector, and the bits of an index that choose among them. */
#define ENTRIES (LANES / 2)
#define LANE_BITS (ENTRIES == 8 ? 3 : ENTRIES / 2)

#define LANES_2(f, x) f(0, x), f(1, x)
#define LANES_4(f, x) LANES_2(f, x), f(2, x), f(3, x)
#define LANES_8(f, x) LANES_4(f, x), f(4, x), f(5, x), f(6, x), f(7, x)
#define LANES_16(f, x) \
  LANES_8(f, x), f(8, x), f(9, x), f(10, x), f(11, x), f(12, x), f(13, x), f(14, x), f(15, x)
#if LANES == 16
#define EACH_LANE LANES_16
#elif LANES == 8
#define EACH_LANE LANES_8
#elif LANES == 4
#define EACH_LANE LANES_4
#else
#define EACH_LANE LANES_2
#endif

#if defined(__clang__)
#define SHUFFLE(v, f, x) __builtin_shufflevector(v, v, EACH_LANE(f, x))
#else
#define SHUFFLE(v, f, x) __builtin_shuffle(v, (Mask){EACH_LANE(f, x)})
#endif
#define LANE_XOR(lane, bits) ((lane ^ bits) % LANES)
#define LANE_PART(lane, part) ((lane & ~1) + part)
#define LANE_SIGN(lane, bit) (lane & bit ? 1 : -1)
#define LANE_SAME(lane, value) value

INLINE Vector splat(Real value) { return (Vector){EACH_LANE(LANE_SAME, value)}; }

/** +1 in the lanes whose number has the `bit`, and −1 in the others. */
INLINE Vector signs(int bit) { return (Vector){EACH_LANE(LANE_SIGN, bit)}; }

/** Entry k of the result is entry k xor `bits`, for `bits` of 0 to 4. */
INLINE Vector partners(Vector v, int bits) {
  if (bits == 1) return SHUFFLE(v, LANE_XOR, 2);
  if (bits == 2) return SHUFFLE(v, LANE_XOR, 4);
  if (bits == 3) return SHUFFLE(v, LANE_XOR, 6);
  return bits == 4 ? SHUFFLE(v, LANE_XOR, 8) : v;
}

INLINE Vector swap_parts(Vector z) { return SHUFFLE(z, LANE_XOR, 1); }

/** A complex factor as (re, re) and (−im, im). */
typedef struct {
  Vector re, im;
} Factor;

INLINE Factor factor_of(Vector z) {
  const Mask minus = (Mask)signs(1) ^ (Mask)splat(1);
  return (Factor){SHUFFLE(z, LANE_PART, 0), (Vector)((Mask)SHUFFLE(z, LANE_PART, 1) ^ minus)};
}

INLINE Vector multiply(Vector z, Factor factor) { return z * factor.re + swap_parts(z) * factor.im; }

/** Denormal numbers are slow on x86, and too small to matter. Returns the mode to restore. */
INLINE unsigned flush_denormals(void) {
#if defined(__x86_64__)
  const unsigned mode = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(mode | 0x8040);
  return mode;
#else
  return 0;
#endif
}

INLINE void restore_denormals(unsigned mode) {
#if defined(__x86_64__)
  __builtin_ia32_ldmxcsr(mode);
#else
  (void)mode;
#endif
}
