/* What the tests of the benchmarks share. */
#ifndef TESTS_BENCH_FIXTURE_H
#define TESTS_BENCH_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bench/workload.h"

/* Does nothing if the workload has no such setting. */
static inline void set_if_present(bench_job *job, const char *key, double value)
{
    bench_setting *setting = bench_settings_find(&job->settings, key);
    if (setting)
        setting->value = value;
}

/* A job so small that transactions often meet, and every rare case comes up. */
static inline bench_job small_job(const char *workload)
{
    bench_job job = {.seed = 1};
    bench_job_start(&job, bench_find_workload(workload));
    set_if_present(&job, "operations", 5000);
    set_if_present(&job, "accounts", 32);
    set_if_present(&job, "audits", 10);
    set_if_present(&job, "keys", 64);
    set_if_present(&job, "updates", 60);
    set_if_present(&job, "points", 500);
    set_if_present(&job, "passes", 3);
    set_if_present(&job, "relations", 64);
    set_if_present(&job, "bookings", 60);
    set_if_present(&job, "reads", 10);
    set_if_present(&job, "steps", 5);
    set_if_present(&job, "units", 20);
    set_if_present(&job, "padding", 0.2);
    return job;
}

#endif
