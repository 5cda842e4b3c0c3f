/* One measurement of one workload on one engine, on this machine's processors. */
#ifndef WEFT_BENCH_MEASURE_H
#define WEFT_BENCH_MEASURE_H

#include "workload.h"

enum {
    BENCH_FAULT_SIZE = 128
};

typedef struct bench_sample {
    uint64_t commits;
    uint64_t aborts;
    double seconds;
    double joules;                /* of the whole machine's packages; 0 if unknown */
    char fault[BENCH_FAULT_SIZE]; /* what the check found, or how the run died; empty if all is well
                                   */
} bench_sample;

/* How many threads have each role. */
typedef struct bench_cast {
    unsigned threads[BENCH_ROLES];
} bench_cast;

bench_cast bench_cast_of(const bench_workload *workload, unsigned threads);

/* Runs the kernel on new threads, checks the data, and gives a sample for each role. All this
 * happens in a child process, so the caller's data stays as it was, no engine inherits another's
 * heap or threads, and a crash is only a fault. The caller must have no other threads. Returns 0,
 * or an errno value if the process or its threads could not be made. */
int bench_measure(const bench_job *job, void *data, const bench_kernel *kernel, bench_cast cast,
                  bench_sample samples[BENCH_ROLES]);

#endif
