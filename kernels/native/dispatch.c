#include "loops.h"

extern const Loop avx512_loops[], avx2_loops[], neon_loops[];

int find_instruction_sets(InstructionSet *found) {
  int count = 0;
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 0;
  if (__builtin_cpu_supports("avx512f")) found[count++] = (InstructionSet){"avx512", avx512_loops};
  found[count++] = (InstructionSet){"avx2", avx2_loops};
#else
  found[count++] = (InstructionSet){"neon", neon_loops};
#endif
  return count;
}
