/* One batch on a new gpu-sim, through the public interface. */
#ifndef TESTS_GPU_KILO_RUN_H
#define TESTS_GPU_KILO_RUN_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <weft/gpu.h>

#include <cmocka.h>

enum {
    RUN_CELLS = 8192
};

typedef struct run {
    void (*body)(weft_kernel_tx *tx);
    const char *engine; /* null for kilo */
    const char *settings, *device;
    uint32_t requests;
    weft_cell constant;
} run;

typedef struct result {
    weft_status status;
    weft_gpu_stats stats;
    weft_gpu_counter counters[WEFT_GPU_MAX_COUNTERS];
    weft_cell cells[RUN_CELLS];
} result;

/* Each result lasts until the next run. The second fails the test unless the batch commits. */
const result *run_batch(run run);
const result *run_well(run run);

/* Fails the test if there is no such counter. */
uint64_t counted(const result *result, const char *name);

#endif
