/* The workload `handover`: threads in a ring pass a token, and each sleeps until it comes. */
#ifndef WEFT_BENCH_HANDOVER_H
#define WEFT_BENCH_HANDOVER_H

#include "bench/workload.h"

/* Entries of the tally. */
enum {
    HANDOVER_PASSES,
    HANDOVER_OUT_OF_TURN
};

/* Where a thread waits. */
typedef struct BENCH_ALIGNED handover_seat {
    uint64_t has_token;
    pthread_cond_t arrival;
} handover_seat;

typedef struct handover {
    uint64_t passes;
    uint64_t last_lap;
    handover_seat seats[BENCH_MOST_THREADS];
} handover;

extern const bench_workload handover_workload;

#endif
