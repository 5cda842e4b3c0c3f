#include "workload.h"

#include <assert.h>
#include <string.h>

#define PORTABLE_EACH(name) &portable_##name,
const portable_workload *const portable_workloads[] = {PORTABLE_WORKLOADS NULL};

const bench_setting portable_common_settings[] = {
    {"size", 0, 0, 1, BENCH_NAMED, "the defaults of the other settings: quick, paper"},
    {"batch", 0, 0, 1 << 24, BENCH_WHOLE, "requests in a batch; 0 suits the device"},
    {"repeats", 0, 0, 1000, BENCH_WHOLE, "measurements of each row; 0 for 5, or 1 on a simulator"},
    {0},
};

const portable_workload *portable_find(const char *name)
{
    const portable_workload *const *workload = portable_workloads;
    while (*workload && strcmp((*workload)->name, name) != 0)
        workload++;
    return *workload;
}

bool portable_is_simulator(const char *kind)
{
    return strcmp(kind, "gpu-sim") == 0 || strcmp(kind, "dpu-sim") == 0;
}

bool portable_is_dpu(const char *kind)
{
    return strcmp(kind, "dpu-sim") == 0 || strcmp(kind, "upmem") == 0;
}

void portable_job_start(bench_job *job, const portable_workload *workload, const char *kind)
{
    job->name = workload->name;
    bench_settings_add(&job->settings, workload->settings);
    bench_settings_add(&job->settings, portable_common_settings);
    if (portable_is_simulator(kind))
        bench_settings_suggest(&job->settings, workload->simulated);
}

bool portable_apply_size(bench_job *job, const portable_workload *workload)
{
    if (bench_count(&job->settings, "size") == 0)
        return true;
    if (!workload->paper)
        return false;
    bench_settings_suggest(&job->settings, workload->settings);
    bench_settings_suggest(&job->settings, workload->paper);
    return true;
}

void portable_add_counter(portable_counters *totals, const weft_gpu_counter *counter)
{
    for (weft_gpu_counter *total = totals->entries; total < totals->entries + totals->count;
         total++) {
        if (strcmp(total->name, counter->name) != 0)
            continue;
        if (!counter->is_level)
            total->value += counter->value;
        else if (counter->value > total->value)
            total->value = counter->value;
        return;
    }
    assert(totals->count < WEFT_GPU_MAX_COUNTERS);
    totals->entries[totals->count++] = *counter;
}

void portable_add_stats(portable_run *run, const weft_gpu_stats *stats)
{
    run->totals.commits += stats->commits;
    run->totals.aborts += stats->aborts;
    run->totals.rounds += stats->rounds;
    run->totals.cycles += stats->cycles;
    run->totals.simulated_seconds += stats->simulated_seconds;
    if (stats->threads > run->totals.threads)
        run->totals.threads = stats->threads;
}

weft_status portable_submit(portable_run *run, const weft_gpu_batch *batch)
{
    weft_gpu_stats stats;
    const weft_status status = weft_gpu_run(run->program, run->cells, batch, &stats);
    portable_add_stats(run, &stats);
    for (size_t index = 0; weft_gpu_counter_at(run->gpu, index); index++)
        portable_add_counter(&run->counters, weft_gpu_counter_at(run->gpu, index));
    return status;
}
