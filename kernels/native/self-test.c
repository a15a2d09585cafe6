// Holds every loop against a plain one, without Node, so that it also runs under sanitizers and qemu-user.
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "loops.h"

typedef double complex Complex;
static Team team;
static int checks, failures;

static double uniform(void) { return 2 * drand48() - 1; }

static Argument number(double value) { return (Argument){NUMBER, value, NULL, 0}; }

static size_t bytes_of(Argument array) { return array.length * (array.kind == FLOAT32 ? 4 : 8); }

static double get(Argument array, size_t at) {
  return array.kind == FLOAT32 ? ((float *)array.data)[at] : ((double *)array.data)[at];
}

static Complex entry(Argument array, size_t at) { return get(array, 2 * at) + I * get(array, 2 * at + 1); }

/** `length` numbers, of which the first `filled` are random and the rest 0. */
static Argument array(Kind kind, size_t length, size_t filled) {
  Argument made = {kind, 0, NULL, length};
  if (posix_memalign(&made.data, ALIGNMENT, bytes_of(made))) abort();
  for (size_t at = 0; at < length; at++) {
    const double value = at < filled ? uniform() : 0;
    if (kind == FLOAT32) ((float *)made.data)[at] = (float)value;
    else ((double *)made.data)[at] = value;
  }
  return made;
}

static bool call(InstructionSet set, const char *name, Kind kind, int threads, const Argument *arguments) {
  const Loop *loop = set.loops;
  while (strcmp(loop->name, name)) loop++;
  return (kind == FLOAT32 ? loop->float32 : loop->float64)(arguments, (Threads){&team, threads});
}

static void check(bool holds, InstructionSet set, const char *what, Kind kind, int size) {
  checks++;
  failures += !holds;
  if (!holds) printf("%s, float%d, size %d: %s\n", set.name, kind == FLOAT32 ? 32 : 64, size, what);
}

static void plain_sweep(Complex *state, int bits, bool is_density, const double *energies,
                        const double *record) {
  const double *sites = record + 6;
  const size_t size = (size_t)1 << bits;
  Complex *phases = malloc(size * sizeof(Complex));
  phases[0] = record[2] + I * record[3];
  for (size_t index = 1; index < size; index++) {
    const int top = 63 - __builtin_clzll(index);
    double energy = 0;
    for (int bit = 0; bit < top; bit++) energy += (double)(index >> bit & 1) * energies[top * bits + bit];
    const Complex own = is_density ? 1 : sites[3 * top] + I * sites[3 * top + 1];
    phases[index] = phases[index ^ (size_t)1 << top] * own * cexp(-I * record[0] * energy);
  }
  for (size_t index = 0; index < size; index++) state[index] *= phases[index];
  free(phases);
  for (int bit = 0; bit < bits; bit += 1 + is_density) {
    const size_t stride = (size_t)1 << bit;
    for (Complex *at = state; at < state + size; at++) {
      if ((at - state) >> bit & (is_density ? 3 : 1)) continue;
      const Complex a = at[0], b = at[stride];
      if (!is_density) {
        at[0] = a - sites[3 * bit + 2] * b;
        at[stride] = b + sites[3 * bit + 2] * a;
        continue;
      }
      const Complex c = at[2 * stride], d = at[3 * stride], bloch[] = {b + c, I * (b - c), a - d, a + d};
      Complex image[3] = {0};
      for (int cell = 0; cell < 12; cell++) image[cell / 4] += sites[6 * bit + cell] * bloch[cell % 4];
      at[0] = (a + d + image[2]) / 2;
      at[stride] = (image[0] - I * image[1]) / 2;
      at[2 * stride] = (image[0] + I * image[1]) / 2;
      at[3 * stride] = (a + d - image[2]) / 2;
    }
  }
}

static void test_sweep(InstructionSet set, Kind kind, int bits, bool is_density) {
  const size_t size = (size_t)1 << bits, length = bits < 6 ? 128 : 2 * size, sweeps = 3;
  const size_t numbers = 6 + (is_density ? 6 : 3) * bits;
  const Argument state = array(kind, length, 2 * size), other = array(kind, length, 0);
  const Argument energies = array(FLOAT64, bits * bits, bits * bits),
                 records = array(FLOAT64, sweeps * numbers, sweeps * numbers);
  memcpy(other.data, state.data, bytes_of(state));
  Complex *expected = malloc(size * sizeof(Complex));
  for (size_t at = 0; at < size; at++) expected[at] = entry(state, at);
  for (size_t sweep = 0; sweep < sweeps; sweep++) {
    double *record = (double *)records.data + sweep * numbers;
    if (sweep == 1) record[0] = *(double *)records.data;
    record[1] = 1;
    record[4] = cos(sweep);
    record[5] = sin(sweep);
    plain_sweep(expected, bits, is_density, energies.data, record);
  }
  Argument arguments[] = {state,   number(bits), number(is_density), energies,
                          records, number(0),    number(true)};
  call(set, "sweep", kind, 1, arguments);
  double error = 0, norm = 0;
  for (size_t at = 0; at < size; at++) {
    error += pow(cabs(entry(state, at) - expected[at]), 2);
    norm += pow(cabs(expected[at]), 2);
  }
  check(sqrt(error / norm) < (kind == FLOAT32 ? 2e-6 : 1e-13), set, "a sweep is wrong", kind, bits);
  arguments[0] = other;
  arguments[4].length = numbers;
  arguments[6] = number(false);
  call(set, "sweep", kind, 3, arguments);
  arguments[4] = records;
  arguments[5] = arguments[6] = number(1);
  call(set, "sweep", kind, 3, arguments);
  check(!memcmp(state.data, other.data, bytes_of(state)), set, "threads or batches change a sweep", kind,
        bits);
  arguments[0].length = 2 * size - 1;
  check(!call(set, "sweep", kind, 1, arguments), set, "a short state is swept", kind, bits);
  free(state.data), free(other.data), free(energies.data), free(records.data), free(expected);
}

static void test_combination(InstructionSet set, Kind kind, bool is_second) {
  enum { SIZE = 1000, TASKS = 7, SUMS = 9 };
  Argument arguments[7] = {[4] = array(FLOAT64, 13, 13), number(is_second), array(FLOAT64, SUMS * TASKS, 0)};
  for (int at = 0; at < 4; at++) arguments[at] = array(kind, 2 * SIZE, 2 * SIZE);
  call(set, "combine", kind, 3, arguments);
  const double *numbers = arguments[4].data;
  double sums[SUMS] = {0}, error = 0, sum_error = 0;
  for (size_t at = 0; at < SIZE; at++) {
    Complex z[3], answer = 0, gap = 0;
    for (int copy = 0; copy < 3; copy++) {
      z[copy] = entry(arguments[copy], at);
      answer += (numbers[1 + 2 * copy] + I * numbers[2 + 2 * copy]) * z[copy];
      gap += (numbers[7 + 2 * copy] + I * numbers[8 + 2 * copy]) * z[copy];
    }
    if (is_second) {
      sums[0] += fabs(pow(cabs(answer), 2) * numbers[0] - pow(cabs(answer - gap), 2));
      sums[1] += pow(cabs(gap), 2);
      sums[2] += creal(conj(answer) * gap);
      sums[3] += cimag(conj(answer) * gap);
      error = fmax(error, cabs(entry(arguments[3], at) - answer));
    }
    for (int pair = 0; pair < 3 && !is_second; pair++) {
      const Complex product = conj(z[pair / 2]) * z[pair ? 2 : 1];
      sums[pair] += pow(cabs(z[pair]), 2);
      sums[3 + 2 * pair] += creal(product);
      sums[4 + 2 * pair] += cimag(product);
    }
  }
  for (int at = 0; at < SUMS * TASKS; at++) sums[at % SUMS] -= get(arguments[6], at);
  for (int sum = 0; sum < SUMS; sum++) sum_error += fabs(sums[sum]);
  check(sum_error < 1e-9, set, "a sum is wrong", kind, SIZE);
  check(error < (kind == FLOAT32 ? 1e-6 : 1e-14), set, "an answer is wrong", kind, SIZE);
  for (int at = 0; at < 7; at++) free(arguments[at].data);
}

static void test_transitions(InstructionSet set, Kind kind, int bits) {
  const size_t size = (size_t)1 << bits;
  const Argument mu = array(kind, 2 * size, 2 * size), phi = array(kind, 2 * size, 2 * size);
  const Argument found = array(FLOAT64, 4 * bits, 0);
  call(set, "transitions", kind, 3, (Argument[]){mu, phi, found});
  double error = 0, scale = 0;
  for (int atom = 0; atom < bits; atom++) {
    const size_t mask = size >> (atom + 1);
    Complex m[2][2] = {{0}};
    for (size_t at = 0; at < size; at++)
      for (int b = 0; b < 2; b++) m[!!(at & mask)][b] += conj(entry(mu, at)) * entry(phi, b ? at | mask : at & ~mask);
    const double exact[] = {cimag(m[0][0]), cimag(m[0][1] + m[1][0]), creal(m[1][0] - m[0][1]), cimag(m[1][1])};
    for (int at = 0; at < 4; at++)
      error = fmax(error, fabs(get(found, 4 * atom + at) - exact[at])), scale = fmax(scale, fabs(exact[at]));
  }
  check(error < scale * (kind == FLOAT32 ? 1e-5 : 1e-12), set, "a transition is wrong", kind, bits);
  free(mu.data), free(phi.data), free(found.data);
}

static void test_operator(InstructionSet set, Kind kind, int bit) {
  enum { SIZE = 1 << 16 };
  const Argument state = array(kind, 2 * SIZE, 2 * SIZE), before = array(kind, 2 * SIZE, 0);
  const Argument matrix = array(FLOAT64, 8, 8);
  memcpy(before.data, state.data, bytes_of(state));
  call(set, "apply", kind, 3, (Argument[]){state, number(bit), matrix});
  double error = 0;
  for (size_t at = 0, mask = (size_t)1 << bit; at < SIZE; at++) {
    const size_t row = at & mask ? 2 : 0;
    const Complex exact =
        entry(matrix, row) * entry(before, at & ~mask) + entry(matrix, row + 1) * entry(before, at | mask);
    error = fmax(error, cabs(entry(state, at) - exact));
  }
  check(error < (kind == FLOAT32 ? 1e-6 : 1e-14), set, "an operator is wrong", kind, bit);
  free(state.data), free(before.data), free(matrix.data);
}

/** A window with one crossing term, a product Lᵀ conj(X), and its QR. Each matrix has a slot of the memory. */
static void test_matrices(InstructionSet set, Kind kind, int left, int right) {
  enum { SLOT = 4096, LEFTS = 0, RIGHTS = SLOT, ON_SITE = 2 * SLOT, X = 3 * SLOT, Y = 4 * SLOT,
      Z = 5 * SLOT, END = 6 * SLOT };
  const Argument memory = array(FLOAT64, END, END), scratch = array(kind, 8 * SLOT, 0);
  const Complex *l = (Complex *)memory.data, *r = l + RIGHTS / 2, *h = l + ON_SITE / 2, *x = l + X / 2,
      *y = l + Y / 2, *z = l + Z / 2;
  const double limit = kind == FLOAT32 ? 3e-5 : 1e-12;
  int32_t window[] = {left, 2, right, 1, LEFTS, RIGHTS, ON_SITE, X, Y, 1, 0};
  call(set, "window", kind, 3, (Argument[]){scratch, memory, {INT32, 0, window, 11}});
  int32_t product[] = {Z, left, right, 2 * right, 2, LEFTS, left, left, 2, 2 * left, X, left, right,
      4 * right, 2, 4};
  call(set, "product", kind, 1, (Argument[]){scratch, memory, {INT32, 0, product, 16}});
  double errors[2] = {0};
  for (int at = 0; at < 2 * left * right; at++) {
    const int i = at / right / 2, s = at / right % 2, j = at % right;
    Complex sum = h[2 * s] * x[2 * i * right + j] + h[2 * s + 1] * x[(2 * i + 1) * right + j], plain = 0;
    for (int m = 0; m < left; m++) {
      plain += l[m * left + i] * conj(x[2 * m * right + j]);
      for (int n = 0; n < right; n++)
        sum += x[(2 * m + s) * right + n] * ((n == j) * l[(s * left + i) * left + m] +
            (m == i) * r[(s * right + j) * right + n] +
                                             l[(2 * left + i) * left + m] * r[(2 * right + j) * right + n]);
    }
    errors[0] = fmax(errors[0], cabs(y[at] - sum));
    errors[1] = fmax(errors[1], cabs(z[i * right + j] - plain));
  }
  check(errors[0] < limit, set, "a window's product is wrong", kind, left);
  check(errors[1] < limit, set, "a product is wrong", kind, left);
  window[8] = product[0] = END - 1;
  check(!call(set, "window", kind, 1, (Argument[]){scratch, memory, {INT32, 0, window, 11}}), set,
      "a window overruns", kind, left);
  check(!call(set, "product", kind, 1, (Argument[]){scratch, memory, {INT32, 0, product, 16}}), set,
      "a product overruns", kind, left);

  memcpy((Complex *)y, z, left * right * sizeof(Complex));
  int32_t qr[] = {Y, left, right, RIGHTS, LEFTS, ON_SITE, left < right ? left : right};
  call(set, "factorQr", FLOAT64, 1, (Argument[]){memory, {INT32, 0, qr, 7}, number(0)});
  double error = 0;
  for (int at = 0; at < left * right; at++) {
    Complex sum = 0;
    for (int k = 0; k < qr[6]; k++) sum += l[k * left + at / right] * r[k * right + at % right];
    error = fmax(error, cabs(sum - z[at]));
  }
  check(error < 1e-12, set, "a QR is wrong", kind, left);
  free(memory.data), free(scratch.data);
}

/** Two blocks of one shape under one outer site. Their one inner site pairs runs of every width. */
static void test_subspace(InstructionSet set, Kind kind) {
  enum { HALF = 15, BLOCK = 2 * HALF + 1, SIZE = 2 * BLOCK, NUMBERS = 11, INNER = HALF << 16, SAME = 1 << 16 | 1 };
  // clang-format off
  int32_t tables[46 + BLOCK] = {
      2, 1, SIZE, 2, 6, 15,
      /* 6: blocks */ 2, 0, 45, 20, 21, BLOCK, 45, 20, 22,
      /* 15: links */ 16, 1, 0, BLOCK, 35,
      /* 20: pairs; excited sites */ 24, 0, 1, 0,
      /* 24: inner runs */ 1, INNER, 1, INNER + 8 * SAME, 1, INNER + 12 * SAME, 1, INNER + 14 * SAME,
      [35] = 3, 0, 8 * SAME, 16 * SAME, 1, 24 * SAME, 1, 28 * SAME, 0, [45] = BLOCK};
  // clang-format on
  for (int at = 1; at < BLOCK; at++) tables[46 + at] = 1 << 16 | (at < HALF ? at - 1 : 0);
  const Argument state = array(kind, 2 * SIZE, 2 * SIZE), energies = array(FLOAT64, SIZE, SIZE);
  const Argument stages = array(FLOAT64, 3 * NUMBERS, 3 * NUMBERS);
  Complex exact[SIZE];
  for (int at = 0; at < SIZE; at++) exact[at] = entry(state, at);
  for (int direction = -1; direction <= 1; direction++) {
    double *stage = (double *)stages.data + (direction + 1) * NUMBERS, *turns[] = {stage + 3, stage + 7};
    stage[0] *= 50, stage[1] = direction, turns[0][3] = 0.9, turns[1][3] = 0.8;
    for (int at = 0; at < SIZE; at++) {
      const int counts[] = {at / BLOCK, at % BLOCK < HALF ? at % BLOCK : 1};
      exact[at] *= cexp(2 * M_PI * I * (stage[2] - stage[0] * get(energies, at)));
      for (int site = 0; site < 2; site++)
        exact[at] *= cexp(counts[site] * (2 * M_PI * I * turns[site][2] + log(turns[site][3])));
    }
    for (int step = 0; step < 2 && direction != 0; step++) {
      const int site = direction > 0 ? step : 1 - step, stride = site ? HALF : BLOCK;
      const double angle = 2 * atan(turns[site][0]);
      turns[site][1] = sin(angle);
      for (int at = 0; at < SIZE; at++) {
        if (site ? at % BLOCK >= HALF : at >= BLOCK - 1) continue;
        const Complex a = exact[at], b = exact[at + stride];
        exact[at] = a * cos(angle) - b * sin(angle), exact[at + stride] = a * sin(angle) + b * cos(angle);
      }
    }
  }
  Argument arguments[] = {state, {INT32, 0, tables, 46 + BLOCK}, energies, stages};
  call(set, "subspace", kind, 3, arguments);
  double error = 0;
  for (int at = 0; at < SIZE; at++) error += cabs(entry(state, at) - exact[at]) / SIZE;
  check(error < (kind == FLOAT32 ? 1e-6 : 1e-13), set, "a sweep of the subspace is wrong", kind, SIZE);
  arguments[0].length -= 2;
  check(!call(set, "subspace", kind, 1, arguments), set, "a short subspace is swept", kind, SIZE);
  free(state.data), free(energies.data), free(stages.data);
}

/** The arguments are the sizes to sweep, in bits. */
int main(int count, char **sizes) {
  InstructionSet sets[MAX_INSTRUCTION_SETS];
  for (int set = 0, found = find_instruction_sets(sets); set < found; set++) {
    for (Kind kind = FLOAT32; kind <= FLOAT64; kind++) {
      for (int at = 1; at < count; at++) {
        const int bits = atoi(sizes[at]);
        test_sweep(sets[set], kind, bits, false);
        if (kind == FLOAT64 && bits % 2 == 0) test_sweep(sets[set], kind, bits, true);
      }
      for (int bit = 0; bit < 16; bit += bit < 4 ? 1 : 11) test_operator(sets[set], kind, bit);
      test_transitions(sets[set], kind, 6);
      test_transitions(sets[set], kind, 16);
      test_combination(sets[set], kind, false);
      test_combination(sets[set], kind, true);
      test_subspace(sets[set], kind);
      for (int left = 1; left < 24; left += 7) test_matrices(sets[set], kind, left, 25 - left);
    }
    printf("%s\n", sets[set].name);
  }
  printf("%d checks, %d failures\n", checks, failures);
  return failures > 0;
}
