// The twin of mps/window.ts: X_s → A_s X_s + X_s B_sᵀ + Σ_b L_b X_s R_bᵀ + Σ_t h_st X_t,
// with a task for each block s.
#include "dense.h"

typedef struct {
  int32_t left, blocks, right, crossings, lefts, rights, on_site, from, to;
  /** The crossing terms in this product, and whether scratch still holds the sides from the last. */
  int32_t terms, is_packed;
} Layout;

typedef struct {
  Layout own;
  double *memory;
  /** `blocks` has X_s, a spare and the sum for each. */
  Vector *lefts, *rights, *blocks;
  size_t left_down, down;
} Window;

static void pack_sides(void *context, int term) {
  const Window w = *(Window *)context;
  const int left = w.own.left, right = w.own.right;
  pack(w.lefts + term * left * w.left_down, w.left_down, w.memory,
      gapless(w.own.lefts + 2 * term * left * left, left, left));
  pack(w.rights + term * right * w.down, w.down, w.memory,
      transposed(gapless(w.own.rights + 2 * term * right * right, right, right)));
}

static void apply_block(void *context, int block) {
  const Window w = *(Window *)context;
  const size_t left = w.own.left, blocks = w.own.blocks, right = w.own.right, down = w.down;
  const size_t vectors = vectors_of(right);
  Vector *x = w.blocks + 3 * block * left * down, *spare = x + left * down, *sum = spare + left * down;
  const unsigned mode = flush_denormals();
  pack(x, down, w.memory, (Matrix){w.own.from + 2 * block * right, left, right, 2 * blocks * right, 2});
  for (int at = -1; at < w.own.terms; at++) {
    const size_t term = at < 0 ? (size_t)block : blocks + at;
    const Real *factor = (Real *)(w.lefts + term * left * w.left_down);
    multiply_packed((Product){at < 0 ? sum : spare, factor, x, down, LANES * w.left_down, 2, down, left,
        left, vectors, false, 1});
    multiply_packed((Product){sum, (Real *)(at < 0 ? x : spare), w.rights + term * right * down, down,
        LANES * down, 2, down, left, right, vectors, true, 1});
  }
  for (size_t row = 0; row < left; row++) {
    double *restrict to = w.memory + w.own.to + 2 * (row * blocks + block) * right;
    for (size_t at = 0; at < 2 * right; at++) to[at] = ((Real *)(sum + row * down))[at];
    for (size_t other = 0; other < blocks; other++) {
      const double *h = w.memory + w.own.on_site + 2 * (block * blocks + other), re = h[0], im = h[1];
      if (re || im)
        add_multiple(to, w.memory + w.own.from + 2 * (row * blocks + other) * right, right, re, im);
    }
  }
  restore_denormals(mode);
}

bool TYPED(window)(const Argument *arguments, Threads threads) {
  const Argument scratch = arguments[0], memory = arguments[1];
  if (arguments[2].length * sizeof(int32_t) < sizeof(Layout)) return false;
  const Layout own = *(Layout *)arguments[2].data;
  const int left = own.left, blocks = own.blocks, right = own.right;
  if ((uint32_t)(left | right) >= 1 << 15 || (uint32_t)(blocks | own.crossings) >= 1 << 14 ||
      own.terms > own.crossings) return false;
  const int sides = blocks + own.crossings;
  const Matrix all[] = {gapless(own.lefts, sides * left, left), gapless(own.rights, sides * right, right),
                        gapless(own.from, left * blocks, right), gapless(own.to, left * blocks, right),
                        gapless(own.on_site, blocks, blocks)};
  for (int at = 0; at < 5; at++) if (!lies_in(memory, all[at])) return false;
  Window w = {own, memory.data, scratch.data, .left_down = vectors_of(left), .down = vectors_of(right) | 1};
  if (sides * (left * w.left_down + right * w.down) + 3 * blocks * left * w.down > scratch.length / LANES)
    return false;
  w.rights = w.lefts + sides * left * w.left_down;
  w.blocks = w.rights + sides * right * w.down;
  if (!own.is_packed) parallel_for(threads, pack_sides, &w, sides);
  parallel_for(threads, apply_block, &w, blocks);
  return true;
}
