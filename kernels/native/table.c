// The loops of one instruction set. src/numerics/native.ts gives their types in TypeScript.
#include "loops.h"

#define OF_EACH_TYPE(name) JOIN(IN_SET(name), 4), JOIN(IN_SET(name), 8)

LoopBody OF_EACH_TYPE(transitions), OF_EACH_TYPE(sweep), OF_EACH_TYPE(combine), OF_EACH_TYPE(apply);
LoopBody OF_EACH_TYPE(product), OF_EACH_TYPE(window), JOIN(IN_SET(factor_qr), 8);
LoopBody OF_EACH_TYPE(subspace);

const Loop IN_SET(loops)[] = {
    {"sweep", "vnnddnn", OF_EACH_TYPE(sweep)},
    {"transitions", "vvd", OF_EACH_TYPE(transitions)},
    {"combine", "vvvvdnd", OF_EACH_TYPE(combine)},
    {"apply", "vnd", OF_EACH_TYPE(apply)},
    {"product", "vdi", OF_EACH_TYPE(product)},
    {"window", "vdi", OF_EACH_TYPE(window)},
    {"factorQr", "din", NULL, JOIN(IN_SET(factor_qr), 8)},
    {"subspace", "vidd", OF_EACH_TYPE(subspace)},
    {0},
};
