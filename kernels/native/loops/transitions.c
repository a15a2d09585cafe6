// The twin of `transitions` in src/control/gradient/state-basis.ts, for qubits.
#include "../loops.h"
#include "vector.h"

enum { MAX_BITS = 32, MAX_TASKS = 32, BLOCK = 128, VECTORS_PER_TASK = 1 << 12 };

typedef struct {
  const Vector *mu, *phi;
  size_t vectors, tasks;
  int bits;
  /** By task and bit: the four entries of that qubit's matrix. */
  double sums[MAX_TASKS][MAX_BITS][4];
} Reading;

INLINE double sum_lanes(Vector v) {
  double sum = 0;
  UNROLLED for (int lane = 0; lane < LANES; lane++) sum += v[lane];
  return sum;
}

/** The lanes of times_i(μ) · φ add up to Im(μ* φ), and those of μ · φ to Re(μ* φ). */
INLINE Vector times_i(Vector z) { return swap_parts(z) * signs(1); }

static void read_slice(void *context, int task) {
  Reading *reading = context;
  const Vector *mu = reading->mu, *phi = reading->phi;
  const size_t share = reading->vectors / reading->tasks, block = share < BLOCK ? share : BLOCK;
  for (size_t start = task * share; start < (task + 1) * share; start += block) {
    Vector all = {0};
    for (size_t at = start; at < start + block; at++) all += times_i(mu[at]) * phi[at];
    for (int bit = 0; bit < reading->bits; bit++) {
      Vector real = {0}, imaginary = {0}, tilt = {0};
      const size_t stride = bit < LANE_BITS ? 0 : (size_t)1 << (bit - LANE_BITS);
      for (size_t at = start; at < start + block; at++) {
        const Vector turned = times_i(mu[at]), partner = stride ? phi[at ^ stride] : partners(phi[at], 1 << bit);
        const Real sign = !stride || at & stride ? 1 : -1;
        real += turned * partner;
        imaginary += sign * mu[at] * partner;
        tilt += sign * turned * phi[at];
      }
      const Vector side = stride ? splat(1) : signs(2 << bit);
      const double total = sum_lanes(all), excess = sum_lanes(side * tilt);
      double *sums = reading->sums[task][bit];
      sums[0] += (total - excess) / 2;
      sums[1] += sum_lanes(real);
      sums[2] += sum_lanes(side * imaginary);
      sums[3] += (total + excess) / 2;
    }
  }
}

/** (μ, φ, four entries for each atom, of which the first is the top bit) */
bool TYPED(transitions)(const Argument *arguments, Threads threads) {
  const Argument mu = arguments[0], phi = arguments[1], target = arguments[2];
  const size_t bits = target.length / 4;
  if (bits >= MAX_BITS || mu.length != (size_t)2 << bits || mu.length < LANES || phi.length != mu.length) return false;
  const size_t vectors = mu.length / LANES, wanted = (vectors + VECTORS_PER_TASK - 1) / VECTORS_PER_TASK;
  Reading reading = {mu.data, phi.data, vectors, wanted < MAX_TASKS ? wanted : MAX_TASKS, (int)bits, {{{0}}}};
  parallel_for(threads, read_slice, &reading, (int)reading.tasks);
  for (size_t at = 0; at < 4 * bits; at++) {
    double sum = 0;
    for (size_t task = 0; task < reading.tasks; task++) sum += reading.sums[task][bits - 1 - at / 4][at % 4];
    ((double *)target.data)[at] = sum;
  }
  return true;
}
