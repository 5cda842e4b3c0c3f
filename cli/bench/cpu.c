/* The target `cpu`: measures the chosen engines and numbers of threads in alternation. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "cpu_engines.h"
#include "preloaded.h"
#include "results.h"

/* An engine on a number of threads, with a series for each role that some thread has. */
typedef struct trial {
    const char *engine;
    bench_cast cast;
    bench_series series[BENCH_ROLES];
    size_t roles;
} trial;

/* Every pair of an engine and a number of threads, grouped by threads. */
typedef struct comparison {
    trial trials[MOST_LIST_ITEMS * MOST_LIST_ITEMS];
    size_t count;
    void *data[BENCH_LAYOUTS]; /* null for those that no engine needs */
    preloaded_twin twin;
} comparison;

static bench_series new_series(const char *engine, unsigned threads, const char *role,
                               size_t rounds)
{
    const char *method = engine_method(engine, threads);
    return (bench_series){
        .engine = engine,
        .method = method,
        .threads = threads,
        .samples = bench_allocate(rounds, sizeof(bench_sample)),
        .count = rounds,
        .aborts_hidden = engine_hides_aborts(engine, method),
        .role = role,
        .alone = role ? bench_allocate(rounds, sizeof(bench_sample)) : NULL,
    };
}

static void plan(comparison *self, const bench_options *options, size_t rounds)
{
    const bench_workload *workload = options->job.workload;
    for (size_t group = 0; group < options->thread_count; group++) {
        unsigned threads = options->threads[group];
        for (size_t index = 0; index < options->engine_count; index++) {
            const char *engine = options->engines[index];
            if (threads > 1 && engine_is_sequential(engine))
                continue;
            trial *next = &self->trials[self->count++];
            next->engine = engine;
            next->cast = bench_cast_of(workload, threads);
            for (; next->roles < BENCH_ROLES && next->cast.threads[next->roles] > 0; next->roles++)
                next->series[next->roles] =
                    new_series(engine, threads, workload->roles[next->roles], rounds);
        }
    }
}

static int measure(const comparison *self, const bench_job *job, const char *engine,
                   bench_cast cast, bench_sample samples[BENCH_ROLES])
{
    if (engine_is_preloaded(engine))
        return preloaded_measure(&self->twin, cast, samples);
    const bench_kernel *kernel = engine_kernel(job->workload, engine);
    return bench_measure(job, self->data[kernel->layout], kernel, cast, samples);
}

/* Runs all the threads together and then, if they have roles, those of each role alone. Returns 0
 * or an errno value. */
static int measure_trial(trial *self, const bench_job *job, const comparison *compared,
                         size_t round)
{
    bench_sample samples[BENCH_ROLES];
    int error = measure(compared, job, self->engine, self->cast, samples);
    for (size_t role = 0; role < self->roles && error == 0; role++)
        self->series[role].samples[round] = samples[role];
    for (size_t role = 0; role < self->roles && self->series[role].alone && error == 0; role++) {
        bench_cast alone = {0};
        alone.threads[role] = self->cast.threads[role];
        error = measure(compared, job, self->engine, alone, samples);
        self->series[role].alone[round] = samples[role];
    }
    return error;
}

/* Every other round goes backwards, so that no engine always follows the same one. */
static int measure_rounds(comparison *self, const bench_job *job, size_t rounds)
{
    for (size_t round = 0; round < rounds; round++) {
        for (size_t step = 0; step < self->count; step++) {
            trial *next = &self->trials[round % 2 ? self->count - 1 - step : step];
            const bench_series *series = next->series;
            command_progress("round %zu of %zu: %s, %u thread%s", round + 1, rounds, series->engine,
                             series->threads, series->threads == 1 ? "" : "s");
            int error = measure_trial(next, job, self, round);
            if (error != 0)
                return command_fail(STATUS_BAD_USAGE, "cannot start %u threads: %s",
                                    series->threads, strerror(error));
        }
    }
    command_progress_clear();
    return STATUS_DONE;
}

/* A sequential baseline stands for every number of threads. */
static const bench_series *find_baseline(const comparison *self, const char *engine,
                                         unsigned threads, size_t role)
{
    for (const trial *other = self->trials; other < self->trials + self->count; other++) {
        const bench_series *series = &other->series[role];
        if (role < other->roles && strcmp(series->engine, engine) == 0 &&
            (series->threads == threads || engine_is_sequential(engine)))
            return series;
    }
    return NULL;
}

static int add_rows(const comparison *self, const bench_options *options, json_t *rows)
{
    int status = STATUS_DONE;
    for (const trial *next = self->trials; next < self->trials + self->count; next++) {
        const char *fault = NULL;
        for (size_t role = 0; role < next->roles; role++) {
            const bench_series *series = &next->series[role];
            const bench_series *baseline =
                find_baseline(self, options->baseline, series->threads, role);
            json_array_append_new(
                rows, series_row(&options->job, options->target->name, series, baseline));
            fault = fault ? fault : series_fault(series);
        }
        if (fault)
            status = command_fail(STATUS_CHECK_FAILED, "%s on %s with --threads %u: %s",
                                  options->job.workload->name, next->series->engine,
                                  next->series->threads, fault);
    }
    return status;
}

static int create_data(comparison *self, bench_options *options)
{
    bench_job *job = &options->job;
    for (size_t index = 0; index < options->engine_count; index++) {
        job->layout = engine_kernel(job->workload, options->engines[index])->layout;
        if (!self->data[job->layout])
            self->data[job->layout] = job->workload->create(job);
        if (!self->data[job->layout])
            return command_input_error(job->error);
    }
    return STATUS_DONE;
}

/* The input may be a pipe, so the twin reads a copy. */
static int create_data_and_twin(comparison *self, bench_options *options)
{
    bench_job *job = &options->job;
    if (job->input) {
        job->input_copy = tmpfile();
        if (!job->input_copy)
            return command_fail(STATUS_BAD_USAGE, "cannot copy the input: %s", strerror(errno));
    }
    int status = create_data(self, options);
    if (status == STATUS_DONE)
        status = preloaded_start(&self->twin, job);
    if (job->input_copy)
        fclose(job->input_copy);
    job->input_copy = NULL;
    return status;
}

static void release(comparison *self, const bench_workload *workload)
{
    preloaded_stop(&self->twin);
    for (size_t layout = 0; layout < BENCH_LAYOUTS; layout++) {
        if (self->data[layout])
            workload->destroy(self->data[layout]);
    }
    for (trial *next = self->trials; next < self->trials + self->count; next++) {
        for (size_t role = 0; role < next->roles; role++) {
            free(next->series[role].samples);
            free(next->series[role].alone);
        }
    }
}

int cpu_run(bench_options *options, json_t *rows)
{
    int status = cpu_engines_choose(options);
    if (status != STATUS_DONE)
        return status;
    const bench_job *job = &options->job;
    size_t rounds = bench_count(&job->settings, "repeats");
    comparison compared = {0};
    plan(&compared, options, rounds);
    status = engine_is_chosen(options, PRELOADED_ENGINE) ? create_data_and_twin(&compared, options)
                                                         : create_data(&compared, options);
    if (status == STATUS_DONE)
        status = measure_rounds(&compared, job, rounds);
    if (status == STATUS_DONE)
        status = add_rows(&compared, options, rows);
    release(&compared, job->workload);
    return status;
}
