/* The command line of `weft bench`. */
#ifndef CLI_BENCH_OPTIONS_H
#define CLI_BENCH_OPTIONS_H

#include "bench/workload.h"
#include "portable/workload.h"
#include "rows.h"
#include "targets.h"

enum {
    MOST_LIST_ITEMS = 32,
    MOST_PASSED_SETTINGS = 128,
    MOST_DEVICE_THREADS = 1 << 21
};

struct bench_options {
    enum {
        ACTION_RUN,
        ACTION_LIST,
        ACTION_HELP
    } action;
    bench_job job;                     /* with no workload if the action needs none */
    const portable_workload *portable; /* or null */
    const bench_target *target;
    const char *device;                       /* as given to --on, or the target's name */
    bool names_target;                        /* --on was given */
    const char *passed[MOST_PASSED_SETTINGS]; /* each KEY=VALUE that is not a portable workload's */
    size_t passed_count;
    const char *engines[MOST_LIST_ITEMS]; /* none for the target's default */
    size_t engine_count;
    bool ranks;                        /* --engine all */
    unsigned threads[MOST_LIST_ITEMS]; /* likewise */
    size_t thread_count;
    const char *baseline; /* or null */
    row_printer *print;
    const char *plot;     /* or null */
    const char *svg;      /* likewise */
    const char *programs; /* likewise: the folder of the programs for upmem */
};

/* Returns an exit status, having reported any error. The options point into argv, whose lists and
 * settings are cut up in place. */
int options_parse(bench_options *options, int argc, char **argv);

#endif
