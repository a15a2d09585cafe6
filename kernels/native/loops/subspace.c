// Sweeps of a state in the blockade subspace: the twin of kernels/subspace, whose job.ts describes the tables.
#include "../loops.h"
#include "vector.h"

enum { MAX_BLOCK = 2048, TAYLOR_TERMS = REAL_BYTES == 4 ? 7 : 11 };
/** Adding this rounds to a whole number. */
static const double ROUNDER = 6755399441055744;

typedef struct {
  int32_t sites, outer_sites, states, tasks, blocks, links;
} Tables;

typedef struct {
  int32_t start, tree, pairs, excited;
} Block;

typedef struct {
  double diagonal_ns, direction, phase;
  struct Turn {
    double tangent, sine, phase, factor;
  } turns[];
} Stage;

typedef struct {
  Real *state;
  const double *energies;
  const int32_t *places;
  Tables tables;
  const Stage *stage;
  bool has_diagonal, has_inner_sites;
  int outer_site;
} Pass;

/** Rotates the runs of `width` states that `list` holds, and moves it on to the next list. */
#define ROTATE_RUNS(width)                                                                             \
  for (const int32_t *end = list + 1 + *list; ++list < end;) {                                         \
    enum { PARTS = 2 * width < LANES ? 2 * width : LANES };                                            \
    typedef Real Part __attribute__((vector_size(PARTS * REAL_BYTES), aligned(REAL_BYTES), may_alias)); \
    Part *low = (Part *)(lower + 2 * (*list & 0xffff)), *high = (Part *)(upper + 2 * (*list >> 16));   \
    UNROLLED for (int at = 0; at < 2 * width / PARTS; at++) {                                          \
      const Part a = low[at] - high[at] * tangent;                                                     \
      const Part b = high[at] + a * sine;                                                              \
      low[at] = a - b * tangent, high[at] = b;                                                         \
    }                                                                                                  \
  }

INLINE void rotate_pairs(Real *lower, Real *upper, const int32_t *list, struct Turn turn) {
  const Real tangent = (Real)turn.tangent, sine = (Real)turn.sine;
  if (turn.sine == 0) return;
  ROTATE_RUNS(8) ROTATE_RUNS(4) ROTATE_RUNS(2) ROTATE_RUNS(1)
}

/** cos x for a `first` power of 0, and sin x / x for 1, within a quarter turn. */
INLINE Real series(Real square, int first) {
  double terms[TAYLOR_TERMS] = {1};
  UNROLLED for (int at = 1; at < TAYLOR_TERMS; at++)
    terms[at] = -terms[at - 1] / ((2 * at + first - 1) * (2 * at + first));
  Real sum = (Real)terms[TAYLOR_TERMS - 1];
  UNROLLED for (int at = TAYLOR_TERMS - 2; at >= 0; at--) sum = sum * square + (Real)terms[at];
  return sum;
}

/** `phases` and `factors` are what the inner sites give each state. */
INLINE void apply_diagonal(const Pass *pass, Block block, const double *phases, const Real *factors) {
  const int32_t *excited = pass->places + block.excited;
  double phase = pass->stage->phase, factor = 1;
  for (int at = 1; at <= *excited; at++) {
    phase += pass->stage->turns[excited[at]].phase;
    factor *= pass->stage->turns[excited[at]].factor;
  }
  Real *restrict state = pass->state + 2 * (size_t)block.start;
  const double *energies = pass->energies + block.start, time = pass->stage->diagonal_ns;
  for (int at = 0, size = pass->places[block.tree]; at < size; at++) {
    const double turns = phase + phases[at] - time * energies[at];
    const double halves = 2 * (turns - (turns + ROUNDER - ROUNDER)), whole = halves + ROUNDER - ROUNDER;
    const Real angle = (Real)(3.141592653589793 * (halves - whole)), square = angle * angle;
    const Real scale = (Real)(factor - 2 * factor * whole * whole) * factors[at];
    const Real cosine = scale * series(square, 0), sine = scale * angle * series(square, 1);
    const Real re = state[2 * at], im = state[2 * at + 1];
    state[2 * at] = re * cosine - im * sine;
    state[2 * at + 1] = re * sine + im * cosine;
  }
}

INLINE int share(const Pass *pass, const int32_t *list, int task) {
  return (int)((int64_t)*list * task / pass->tables.tasks);
}

static void pass_blocks(void *context, int task) {
  const Pass *pass = context;
  const int32_t *places = pass->places, *list = places + pass->tables.blocks;
  const int outer = pass->tables.outer_sites, inner = pass->has_inner_sites ? pass->tables.sites - outer : 0;
  const struct Turn *turns = pass->stage->turns;
  const unsigned mode = flush_denormals();
  double phases[MAX_BLOCK];
  Real factors[MAX_BLOCK];
  phases[0] = 0, factors[0] = 1;
  for (int index = share(pass, list, task), tabulated = 0; index < share(pass, list, task + 1); index++) {
    const Block block = ((const Block *)(list + 1))[index];
    const int32_t *tree = places + block.tree + 1;
    for (int at = 1; pass->has_diagonal && block.tree != tabulated && at < tree[-1]; at++) {
      phases[at] = phases[tree[at] & 0xffff] + turns[(uint32_t)tree[at] >> 16].phase;
      factors[at] = factors[tree[at] & 0xffff] * (Real)turns[(uint32_t)tree[at] >> 16].factor;
    }
    tabulated = block.tree;
    if (pass->has_diagonal) apply_diagonal(pass, block, phases, factors);
    Real *start = pass->state + 2 * (size_t)block.start;
    for (int step = 0; step < inner; step++) {
      const int site = pass->stage->direction > 0 ? step : inner - 1 - step;
      rotate_pairs(start, start, places + places[block.pairs + site], turns[outer + site]);
    }
  }
  restore_denormals(mode);
}

static void pass_links(void *context, int task) {
  const Pass *pass = context;
  const int32_t *list = pass->places + pass->places[pass->tables.links + pass->outer_site];
  const unsigned mode = flush_denormals();
  for (int index = share(pass, list, task); index < share(pass, list, task + 1); index++) {
    const int32_t *link = list + 1 + 3 * (size_t)index;
    rotate_pairs(pass->state + 2 * (size_t)link[0], pass->state + 2 * (size_t)link[1], pass->places + link[2],
                 pass->stage->turns[pass->outer_site]);
  }
  restore_denormals(mode);
}

/** (state, tables, each state's energy, stages). What the tables hold beyond their head is trusted. */
bool TYPED(subspace)(const Argument *arguments, Threads threads) {
  const Argument state = arguments[0], tables = arguments[1], energies = arguments[2], stages = arguments[3];
  if (tables.length * sizeof(int32_t) < sizeof(Tables)) return false;
  const Tables head = *(const Tables *)tables.data;
  const size_t numbers = 3 + 4 * (size_t)head.sites, states = (size_t)head.states;
  if (state.length != 2 * states || energies.length != states || stages.length % numbers) return false;
  Pass pass = {.state = state.data, .energies = energies.data, .places = tables.data, .tables = head};
  for (size_t at = 0; at < stages.length; at += numbers) {
    pass.stage = (const Stage *)((const double *)stages.data + at);
    const double direction = pass.stage->direction;
    pass.has_diagonal = true, pass.has_inner_sites = direction < 0;
    parallel_for(threads, pass_blocks, &pass, head.tasks);
    for (int step = 0; direction != 0 && step < head.outer_sites; step++) {
      pass.outer_site = direction > 0 ? step : head.outer_sites - 1 - step;
      parallel_for(threads, pass_links, &pass, head.tasks);
    }
    pass.has_diagonal = false, pass.has_inner_sites = true;
    if (direction > 0) parallel_for(threads, pass_blocks, &pass, head.tasks);
  }
  return true;
}
