/* The engines of the host's workloads, by name: which of them run, and what is known of each. */
#ifndef CLI_BENCH_CPU_ENGINES_H
#define CLI_BENCH_CPU_ENGINES_H

#include "options.h"

/* Fills in the engines, threads and baseline that the user left open, and refuses what cannot run.
 * Returns an exit status, having reported any error. */
int cpu_engines_choose(bench_options *options);

bool engine_is_chosen(const bench_options *options, const char *engine);
bool engine_is_sequential(const char *engine);
bool engine_is_preloaded(const char *engine);

/* Null if the workload does not run on this engine. */
const bench_kernel *engine_kernel(const bench_workload *workload, const char *engine);

/* The method that libitm uses, or the mode that Weft is pinned to. Otherwise null. */
const char *engine_method(const char *engine, unsigned threads);

/* Whether the workload's count of attempts may miss some of the engine's. */
bool engine_hides_aborts(const char *engine, const char *method);

#endif
