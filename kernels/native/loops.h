// What a native loop looks like. To add one, write it in loops/ and list it in table.c. Each file of
// loops/ is compiled for each instruction set, and for REAL_BYTES of 4 and 8.
#pragma once
#include <stdbool.h>
#include <stddef.h>

#include "threads.h"

#define JOIN_NOW(a, b) a##_##b
#define JOIN(a, b) JOIN_NOW(a, b)
/** A name of this instruction set's own, and of this number type's too. */
#define IN_SET(name) JOIN(INSTRUCTION_SET, name)
#define TYPED(name) JOIN(IN_SET(name), REAL_BYTES)

/** Arrays that a loop reads as vectors start at a multiple of this. */
enum { ALIGNMENT = 64, MAX_ARGUMENTS = 8 };

typedef enum { NUMBER, FLOAT32, FLOAT64, INT32 } Kind;

/** A number or a typed array. */
typedef struct {
  Kind kind;
  double number;
  void *data;
  /** In elements. */
  size_t length;
} Argument;

/** Returns false, and touches nothing, if the sizes of the arguments do not fit together. */
typedef bool LoopBody(const Argument *arguments, Threads threads);

typedef struct {
  const char *name;
  /**
   * A letter for each argument: n a number, i an Int32Array, d a Float64Array, v an aligned array of either
   * float.
   */
  const char *signature;
  /** For v arguments of each type, which all share one. A loop without any has only the second. */
  LoopBody *float32, *float64;
} Loop;

typedef struct {
  const char *name;
  /** Ends with one that has no name. */
  const Loop *loops;
} InstructionSet;

enum { MAX_INSTRUCTION_SETS = 2 };

/** Lists those that this processor has, the widest first, and returns how many. */
int find_instruction_sets(InstructionSet *found);
