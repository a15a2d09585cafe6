// One-atom propagators on vectors in registers: real rotations of qubits, and Bloch maps of a density matrix.
#pragma once
#include "phases.h"

/** (a, b) → (a − t·b, b + t·a) for each of `bits` qubits, on the 2^bits vectors that they span. */
INLINE void rotate_vectors(Vector *v, int bits, const Vector *tangents) {
  UNROLLED for (int bit = 0; bit < bits; bit++) {
    UNROLLED for (int low = 0; low < 1 << bits; low++) {
      if (low >> bit & 1) continue;
      const Vector a = v[low], b = v[low + (1 << bit)];
      v[low] = a - tangents[bit] * b;
      v[low + (1 << bit)] = b + tangents[bit] * a;
    }
  }
}

/** The same for the qubits inside one vector. Their tangents carry the lanes' signs. */
INLINE Vector rotate_lanes(Vector v, const Vector *tangents) {
  UNROLLED for (int bit = 0; bit < LANE_BITS; bit++) v += tangents[bit] * partners(v, 1 << bit);
  return v;
}

/** Half the rows of x, y and z over (x, y, z, t), with the signs that a product by i needs. */
typedef struct {
  Vector rows[3][4];
} BlochMap;

/** See splitting/bloch-map.ts. `numbers` has the twelve entries row by row. */
INLINE BlochMap bloch_map_of(const double *numbers) {
  BlochMap map;
  UNROLLED for (int at = 0; at < 12; at++) {
    const bool has_one_i = (at / 4 == 1) != (at % 4 == 1);
    map.rows[at / 4][at % 4] = (Real)(numbers[at] / 2) * (has_one_i ? signs(1) : splat(1));
  }
  return map;
}

/** On ρ₀₀, ρ₀₁, ρ₁₀ and ρ₁₁, where y = i (ρ₀₁ − ρ₁₀). */
INLINE void map_vectors(Vector *v, const BlochMap *map) {
  const Vector x = v[1] + v[2], y = swap_parts(v[1] - v[2]), z = v[0] - v[3], t = v[0] + v[3];
  Vector half[3];
  UNROLLED for (int row = 0; row < 3; row++) half[row] =
      map->rows[row][0] * x + map->rows[row][1] * y + map->rows[row][2] * z + map->rows[row][3] * t;
  v[0] = (Real)0.5 * t + half[2];
  v[3] = (Real)0.5 * t - half[2];
  v[1] = half[0] + swap_parts(half[1]);
  v[2] = half[0] - swap_parts(half[1]);
}

/** The vectors that hold the lowest atom's four entries. */
enum { SITE_VECTORS = ENTRIES < 4 ? 4 / ENTRIES : 1 };

/** The lowest atom's map, as the factor by which entry k xor `distance` adds to entry k. */
typedef struct {
  Factor factors[SITE_VECTORS][4];
} LaneMap;

static void prepare_lane_map(LaneMap *target, const double *numbers) {
  const BlochMap map = bloch_map_of(numbers);
  for (int column = 0; column < 4; column++) {
    Vector image[4] = {0};
    image[column][0] = 1;
    map_vectors(image, &map);
    for (int entry = 0; entry < SITE_VECTORS * ENTRIES; entry++) {
      Factor *factor = &target->factors[entry / ENTRIES][(entry ^ column) % 4];
      for (int part = 0; part < 2; part++) {
        factor->re[2 * (entry % ENTRIES) + part] = image[entry % 4][0];
        factor->im[2 * (entry % ENTRIES) + part] = (2 * part - 1) * image[entry % 4][1];
      }
    }
  }
}

INLINE void map_lanes(Vector *v, const LaneMap *map) {
  Vector direct[SITE_VECTORS] = {0}, crossed[SITE_VECTORS] = {0};
  UNROLLED for (int at = 0; at < SITE_VECTORS; at++) {
    UNROLLED for (int distance = 0; distance < 4; distance++) {
      const Vector source = partners(v[at ^ distance / ENTRIES], distance % ENTRIES);
      direct[at] += source * map->factors[at][distance].re;
      crossed[at] += source * map->factors[at][distance].im;
    }
  }
  UNROLLED for (int at = 0; at < SITE_VECTORS; at++) v[at] = direct[at] - swap_parts(crossed[at]);
}
