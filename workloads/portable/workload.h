/* What the harness knows of a workload that runs through weft/gpu.h, on any kind of device.
 *
 * NAME_body.h is the transaction, and includes nothing but weft/kernel.h and files like itself,
 * since its text is also what OpenCL compiles. NAME.c makes the requests and checks what became of
 * them. */
#ifndef WEFT_PORTABLE_WORKLOAD_H
#define WEFT_PORTABLE_WORKLOAD_H

#include <weft/pim.h>

#include "bench/workload.h"

/* What is the same for every device and engine. */
typedef struct portable_data {
    void *own;
    uint32_t dpus;          /* if not 0, it runs on a set of so many; see shards.h */
    size_t cell_count;      /* of each shard */
    weft_cell *first_cells; /* which every run starts from; the harness frees them */

    /* The most that one transaction makes. */
    uint32_t writer_loads;
    uint32_t reader_loads; /* after weft_read_only() */
    uint32_t stores;
    uint32_t locks;   /* declared */
    uint32_t scratch; /* words */
} portable_data;

/* A simulator's counters, over several batches. */
typedef struct portable_counters {
    weft_gpu_counter entries[WEFT_GPU_MAX_COUNTERS];
    size_t count;
} portable_counters;

/* One run, on one engine. */
typedef struct portable_run {
    weft_gpu *gpu; /* for a workload that outgrows its cells */
    weft_gpu_program *program;
    weft_gpu_cells *cells;
    weft_pim *pim;         /* null, or a loaded set in place of those three */
    weft_gpu_stats totals; /* of the batches so far; `threads` is the most in any */
    portable_counters counters;
} portable_run;

/* Something that a run counted, and the name of its field in a row. */
typedef struct portable_count {
    const char *name;
    uint64_t value;
} portable_count;

typedef struct portable_counts {
    portable_count entries[8]; /* those not in use have no name */
} portable_counts;

typedef struct portable_workload {
    const char *name;
    const char *summary;
    const bench_setting *settings;
    /* Null, or defaults for the simulator, as keys and values that end with a null key. */
    const bench_setting *simulated;
    /* Null, or likewise the defaults for size=paper, on any device. They may include `batch`. */
    const bench_setting *paper;
    bool reads_input;
    bool has_locks; /* its body also runs on the engines that use them */
    void (*body)(weft_kernel_tx *tx);
    const char *body_name;
    const char *source;

    /* About how many cells a request uses, from which the default `batch` follows. */
    double (*accesses)(const bench_settings *settings);
    /* False, with the cause in job->error and nothing allocated, for bad settings or input.
     * Corrects any settings that it overrides. */
    bool (*create)(bench_job *job, portable_data *data);
    /* Calls portable_submit() once or more. All of it is timed, the host's own work too. */
    weft_status (*run)(void *own, portable_run *run);
    /* Returns null if some serial order gives these cells and the last run's replies, or else what
     * is wrong. */
    const char *(*check)(const void *own, const weft_cell *cells);
    /* Either may be null. They are about the last run that was checked. Drawing gives 0 or an errno
     * value. */
    portable_counts (*counts)(const void *own);
    int (*draw)(const void *own, const char *path);
    void (*destroy)(void *own);
} portable_workload;

/* The members that name a body. CMake writes NAME_body.inc, the bytes of NAME_body.h. */
#define PORTABLE_BODY(name, text) .body = name##_body, .body_name = #name "_body", .source = (text)

/* CMakeLists.txt has the list. */
#define PORTABLE_EACH(name) extern const portable_workload portable_##name;
PORTABLE_WORKLOADS
#undef PORTABLE_EACH

/* Every workload, ending with null. */
extern const portable_workload *const portable_workloads[];

/* The settings that every workload has. */
extern const bench_setting portable_common_settings[];

/* Null if there is no such workload. */
const portable_workload *portable_find(const char *name);

/* Gives a job that has no workload yet the name of this one, and its default settings on a kind
 * of device. */
void portable_job_start(bench_job *job, const portable_workload *workload, const char *kind);

/* Once the user's settings are in, gives the others the defaults that `size` asks for. False if the
 * workload has no such size. */
bool portable_apply_size(bench_job *job, const portable_workload *workload);

bool portable_is_simulator(const char *kind);
bool portable_is_dpu(const char *kind);

void portable_add_stats(portable_run *run, const weft_gpu_stats *stats);
void portable_add_counter(portable_counters *totals, const weft_gpu_counter *counter);

/* Runs a batch, and adds to the totals. */
weft_status portable_submit(portable_run *run, const weft_gpu_batch *batch);

#endif
