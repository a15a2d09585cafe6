// Prints this machine's peaks for the benchmarks, on the number of threads given: operations on floats
// a second, and bytes a second that are read or written while a large array is changed in place.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define REAL_BYTES 4
#include "loops/vector.h"
#include "threads.h"

enum { TASKS = 256, CHAINS = 12, ROUNDS = 1 << 18, ARRAY_BYTES = 1 << 29, STREAMS = 4, TRIES = 5 };

static void multiply_and_add(void *array, int task) {
  Vector *own = (Vector *)array + task * CHAINS, v[CHAINS];
  UNROLLED for (int chain = 0; chain < CHAINS; chain++) v[chain] = own[chain];
  for (int round = 0; round < ROUNDS; round++)
    UNROLLED for (int chain = 0; chain < CHAINS; chain++) v[chain] = v[chain] * 0.5f + 1;
  UNROLLED for (int chain = 0; chain < CHAINS; chain++) own[chain] = v[chain];
}

static void stream(void *array, int task) {
  enum { RUN = ARRAY_BYTES / VECTOR_BYTES / TASKS / STREAMS };
  Vector *own = (Vector *)array + (size_t)task * RUN * STREAMS;
  for (int at = 0; at < RUN; at++) UNROLLED for (int run = 0; run < STREAMS; run++) own[run * RUN + at] += 1;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double least_seconds(Threads threads, Task *task, void *array) {
  double least = 1e9;
  for (int try = 0; try < TRIES; try++) {
    const double start = now();
    parallel_for(threads, task, array, TASKS);
    if (now() - start < least) least = now() - start;
  }
  return least;
}

int main(int count, char **arguments) {
  static Team team;
  static Vector array[ARRAY_BYTES / VECTOR_BYTES];
  const Threads threads = {&team, count > 1 ? atoi(arguments[1]) : 1};
  const double operations =
      2.0 * LANES * CHAINS * ROUNDS * TASKS / least_seconds(threads, multiply_and_add, array);
  printf("%g %g\n", operations, 2.0 * ARRAY_BYTES / least_seconds(threads, stream, array));
}
