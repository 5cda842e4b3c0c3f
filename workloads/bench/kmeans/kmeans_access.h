/* The body of kmeans' transaction. */
#ifndef WEFT_BENCH_KMEANS_ACCESS_H
#define WEFT_BENCH_KMEANS_ACCESS_H

#include "bench/kernel.h"

UNINSTRUMENTED static inline int64_t kmeans_coordinate(const float *point, uint32_t axis)
{
    return (int64_t)point[axis];
}

__attribute__((always_inline)) static inline void
kmeans_add(engine_tx *tx, int64_t *totals, const float *point, uint32_t dimensions, uint64_t pause)
{
    delay_in_block(pause);
    STORE(tx, &totals[dimensions], LOAD(tx, &totals[dimensions]) + 1);
    for (uint32_t axis = 0; axis < dimensions; axis++) {
        delay_in_block(pause);
        STORE(tx, &totals[axis], LOAD(tx, &totals[axis]) + kmeans_coordinate(point, axis));
    }
}

#endif
