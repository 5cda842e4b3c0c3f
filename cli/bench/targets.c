#include "targets.h"

#include <string.h>

const bench_target bench_targets[] = {
    {"cpu", "threads on this machine's processors", cpu_run},
    {"opencl", "an OpenCL device", NULL},
    {"cuda", "a CUDA device", NULL},
    {"gpu-sim", "a simulated GPU", NULL},
    {"dpu-sim", "simulated processing-in-memory chips", NULL},
    {"upmem", "UPMEM processing-in-memory chips", NULL},
    {0},
};

const bench_target *target_find(const char *name)
{
    for (const bench_target *target = bench_targets; target->name; target++) {
        if (strcmp(target->name, name) == 0)
            return target;
    }
    return NULL;
}
