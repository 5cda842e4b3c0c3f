#include "cpu_engines.h"

#include <string.h>

#include "bench/maps/maps.h"
#include "command.h"
#include "preloaded.h"
#include "support/team.h"

bool engine_is_sequential(const char *engine)
{
    return strcmp(engine, "none") == 0;
}

static bool is_resumable(const char *engine)
{
    return strcmp(engine, "weft-resumable") == 0;
}

bool engine_is_preloaded(const char *engine)
{
    return strcmp(engine, PRELOADED_ENGINE) == 0;
}

const bench_kernel *engine_kernel(const bench_workload *workload, const char *engine)
{
    return engine_is_preloaded(engine) ? preloaded_kernel(workload)
                                       : bench_find_kernel(workload, engine);
}

static bool runs_on_weft(const char *engine)
{
    bool on_counters = strcmp(engine, "mrv") == 0 || strcmp(engine, "phases") == 0;
    return strcmp(engine, "weft") == 0 || is_resumable(engine) || on_counters ||
           engine_is_preloaded(engine);
}

const char *engine_method(const char *engine, unsigned threads)
{
    if (strcmp(engine, "libitm") == 0)
        return libitm_method(threads);
    return runs_on_weft(engine) ? weft_pinned_mode() : NULL;
}

bool engine_hides_aborts(const char *engine, const char *method)
{
    if (runs_on_weft(engine))
        return is_resumable(engine) || weft_may_run_in_hardware();
    return method && strcmp(method, "htm") == 0;
}

static void fill_in_defaults(bench_options *options)
{
    if (options->engine_count == 0) {
        for (const bench_kernel *const *kernel = options->job.workload->kernels; *kernel;
             kernel++) {
            if (!engine_is_sequential((*kernel)->engine))
                options->engines[options->engine_count++] = (*kernel)->engine;
            if (*kernel == preloaded_kernel(options->job.workload))
                options->engines[options->engine_count++] = PRELOADED_ENGINE;
        }
    }
    if (options->thread_count == 0 && options->job.workload->usual_threads > 0)
        options->threads[options->thread_count++] = options->job.workload->usual_threads;
    if (options->thread_count == 0) {
        size_t processors = team_processors();
        options->threads[options->thread_count++] = 1;
        options->threads[options->thread_count++] = processors < 2 ? 2 : (unsigned)processors;
    }
}

bool engine_is_chosen(const bench_options *options, const char *engine)
{
    for (size_t index = 0; index < options->engine_count; index++) {
        if (strcmp(options->engines[index], engine) == 0)
            return true;
    }
    return false;
}

static int check_engines(bench_options *options)
{
    const bench_workload *workload = options->job.workload;
    bool has_one_thread = false;
    for (size_t index = 0; index < options->thread_count; index++)
        has_one_thread |= options->threads[index] == 1;

    for (size_t index = 0; index < options->engine_count; index++) {
        const char *engine = options->engines[index];
        if (engine_is_sequential(engine) && !has_one_thread)
            return command_usage_error("the engine %s runs only on 1 thread", engine);
        bool is_libitm = strcmp(engine, "libitm") == 0;
        if (is_libitm && libitm_is_replaced())
            return command_fail(STATUS_UNAVAILABLE,
                                "libweft-itm has replaced libitm in this process; take it out of "
                                "LD_PRELOAD, since the engine weft-itm preloads it by itself");
        if (engine_kernel(workload, engine))
            continue;
        if ((is_libitm || engine_is_preloaded(engine)) &&
            !engine_kernel(bench_workloads[0], engine))
            return command_fail(
                STATUS_UNAVAILABLE,
                "this build has no engine %s, which needs GCC's -fgnu-tm and no sanitizer", engine);
        if (strcmp(engine, "urcu") == 0 && workload == &map_workload)
            return command_fail(STATUS_UNAVAILABLE,
                                "this build has no engine urcu, which needs userspace RCU");
        return command_fail(STATUS_BAD_USAGE,
                            "%s has no engine '%s'; `weft bench %s --list` shows those that it has",
                            workload->name, engine, workload->name);
    }
    const char *usual = workload->baseline ? workload->baseline : "mutex";
    if (!options->baseline)
        options->baseline = engine_is_chosen(options, usual) ? usual : options->engines[0];
    if (!engine_is_chosen(options, options->baseline))
        return command_usage_error("the baseline '%s' is not among the engines that run",
                                   options->baseline);
    return STATUS_DONE;
}

int cpu_engines_choose(bench_options *options)
{
    fill_in_defaults(options);
    return check_engines(options);
}
