/* A portable workload on a device: builds it with each engine, and measures them in alternation. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "command.h"
#include "comparison.h"
#include "many.h"
#include "portable/forms.h"
#include "variant_settings.h"

static int exit_status_of(weft_status status)
{
    if (status == WEFT_MISUSE || status == WEFT_NO_MEMORY)
        return STATUS_BAD_USAGE;
    return STATUS_UNAVAILABLE;
}

static bool has_variant(const bench_options *options, const char *label)
{
    for (size_t index = 0; index < options->engine_count; index++) {
        if (strcmp(options->engines[index], label) == 0)
            return true;
    }
    return false;
}

static int check_choices(comparison *self)
{
    bench_options *options = self->options;
    self->engines_are_default = options->engine_count == 0;
    int status = variants_choose(options, self->variants);
    if (status != STATUS_DONE)
        return status;
    if (!options->baseline)
        options->baseline = options->engines[0];
    if (!has_variant(options, options->baseline))
        return command_usage_error("the baseline '%s' is not among the engines that run",
                                   options->baseline);
    return variants_check_settings(options, self->variants);
}

static int device_error(const comparison *self, weft_status status)
{
    return command_fail(exit_status_of(status), "%s: %s", self->options->device, weft_gpu_error());
}

static int open_device(comparison *self)
{
    const bench_options *options = self->options;
    const size_t wanted = device_counts_threads(options) ? options->thread_count : 1;
    for (size_t index = 0; index < wanted; index++) {
        opening *next = &self->openings[self->opening_count++];
        next->settings = device_settings(options, options->threads[index]);
        char *text = settings_text(next->settings);
        const weft_status status = weft_gpu_open(options->device, text, &next->gpu);
        free(text);
        if (status != WEFT_OK)
            return device_error(self, status);
        weft_gpu_describe(next->gpu, &self->device);
    }
    return STATUS_DONE;
}

static int create_data(comparison *self)
{
    bench_options *options = self->options;
    if (bench_settings_find(&options->job.settings, "dpus") &&
        bench_count(&options->job.settings, "dpus") > 0 && !portable_is_dpu(self->device.kind))
        return command_usage_error("the setting dpus needs --on dpu-sim or --on upmem");
    if (!portable_create(&self->bench, options->portable, &options->job, &self->device))
        return command_input_error(options->job.error);
    for (opening *next = self->openings; next < self->openings + self->opening_count; next++) {
        const weft_status status =
            weft_gpu_cells_create(next->gpu, self->bench.data.cell_count, &next->cells);
        if (status != WEFT_OK)
            return device_error(self, status);
    }
    return STATUS_DONE;
}

/* An engine that the device cannot run is left out, unless the user asked for it. */
static int give_up(const comparison *self, trial *failed, weft_status status, const char *cause)
{
    const char *engine = failed->series.engine;
    if (status != WEFT_UNAVAILABLE || !self->engines_are_default ||
        strcmp(engine, self->options->baseline) == 0)
        return command_fail(exit_status_of(status), "%s: %s", engine, cause);
    command_fail(STATUS_DONE, "%s is left out: %s", engine, cause);
    weft_gpu_program_destroy(failed->program);
    failed->program = NULL;
    return STATUS_DONE;
}

static weft_gpu_body body_for(const bench_options *options, const char *engine, char path[PATH_MAX])
{
    weft_gpu_body body = portable_forms(options->portable, engine);
    snprintf(path, PATH_MAX, "%s/%s-%s.dpu", options->programs ? options->programs : ".",
             options->job.name, engine);
    body.dpu_program = path;
    return body;
}

static int add_trial(comparison *self, const variant *chosen, size_t group)
{
    const bench_options *options = self->options;
    const unsigned threads = options->threads[group];
    const size_t repeats = bench_count(&options->job.settings, "repeats");
    trial *next = &self->trials[self->count++];
    *next = (trial){
        .place = &self->openings[group % self->opening_count],
        .engine = chosen->engine,
        .threads_asked = threads,
        .settings = variant_settings(chosen, options, &self->device, &self->bench.data, threads),
        .series = {.engine = chosen->label,
                   .samples = bench_allocate(repeats, sizeof(bench_sample)),
                   .count = repeats},
    };
    command_progress("compiling %s", chosen->label);
    char path[PATH_MAX];
    const weft_gpu_body body = body_for(options, chosen->engine, path);
    if (strcmp(self->device.kind, "upmem") == 0 && access(path, R_OK) != 0) {
        char cause[PATH_MAX + 64];
        snprintf(cause, sizeof cause, "cannot read %s: give its folder with --programs", path);
        return give_up(self, next, WEFT_UNAVAILABLE, cause);
    }
    if (strcmp(self->device.kind, "cuda") == 0 && !body.cuda)
        return give_up(self, next, WEFT_UNAVAILABLE, portable_why_no_cuda());
    char *text = settings_text(next->settings);
    const weft_status status =
        weft_gpu_compile(next->place->gpu, &body, chosen->engine, text, &next->program);
    free(text);
    return status == WEFT_OK ? STATUS_DONE : give_up(self, next, status, weft_gpu_error());
}

static int add_trials(comparison *self)
{
    const bench_options *options = self->options;
    int status = STATUS_DONE;
    for (size_t group = 0; group < options->thread_count; group++) {
        for (size_t index = 0; index < options->engine_count && status == STATUS_DONE; index++)
            status = add_trial(self, &self->variants[index], group);
    }
    return status;
}

static weft_status measure_many(comparison *self, const trial *next, portable_run *run,
                                bench_sample *sample)
{
    char path[PATH_MAX];
    const weft_gpu_body body = body_for(self->options, next->engine, path);
    const many_choice choice = {self->device.kind, next->engine, &body, next->place->settings,
                                next->settings};
    return many_measure(&choice, &self->bench, run, sample);
}

/* A deadlock or a failure of the driver is the engine's fault, like a wrong result. */
static int measure(comparison *self, trial *next, bench_sample *sample)
{
    portable_run run = {
        .gpu = next->place->gpu, .program = next->program, .cells = next->place->cells};
    const weft_status status = self->bench.data.dpus > 0
                                   ? measure_many(self, next, &run, sample)
                                   : portable_measure(&self->bench, &run, sample);
    if (status == WEFT_DEVICE_FAILED)
        return command_fail(STATUS_CHECK_FAILED, "%s: %s", next->series.engine, weft_gpu_error());
    if (status != WEFT_OK)
        return give_up(self, next, status, weft_gpu_error());
    if (run.totals.threads > next->series.threads)
        next->series.threads = (unsigned)run.totals.threads;
    next->rounds = run.totals.rounds;
    next->cycles = run.totals.cycles;
    next->counters = run.counters;
    if (self->options->plot && !comparison_has_speed(self, next))
        return command_usage_error("--plot draws speeds, and %s simulated no time; it keeps none "
                                   "with schedule=random or weak=on",
                                   self->device.kind);
    if (self->bench.workload->counts)
        next->counts = self->bench.workload->counts(self->bench.data.own);
    return STATUS_DONE;
}

/* A driver compiles and allocates as late as it can. The run is checked like any other. */
static int warm_up(comparison *self)
{
    int status = STATUS_DONE;
    for (trial *next = self->trials; next < self->trials + self->count && !status; next++) {
        command_progress("warming up %s", next->series.engine);
        if (next->program)
            status = measure(self, next, &next->series.warm_up);
    }
    return status;
}

/* Every other round goes backwards, so that no engine always follows the same one. */
static int measure_rounds(comparison *self)
{
    const size_t rounds = bench_count(&self->options->job.settings, "repeats");
    int status = portable_is_simulator(self->device.kind) ? STATUS_DONE : warm_up(self);
    for (size_t round = 0; round < rounds; round++) {
        for (size_t step = 0; step < self->count && status == STATUS_DONE; step++) {
            trial *next = &self->trials[round % 2 ? self->count - 1 - step : step];
            command_progress("round %zu of %zu: %s", round + 1, rounds, next->series.engine);
            if (next->program)
                status = measure(self, next, &next->series.samples[round]);
        }
    }
    command_progress_clear();
    return status;
}

static int draw(const comparison *self)
{
    const char *path = self->options->svg;
    return command_output_status(path, self->bench.workload->draw(self->bench.data.own, path));
}

static int compare(comparison *self)
{
    bench_options *options = self->options;
    if (options->thread_count == 0)
        options->threads[options->thread_count++] = 0;
    int status = variants_check_syntax(options);
    if (status == STATUS_DONE)
        status = open_device(self);
    if (status == STATUS_DONE)
        status = check_choices(self);
    if (status == STATUS_DONE)
        status = create_data(self);
    if (status == STATUS_DONE)
        status = add_trials(self);
    return status == STATUS_DONE ? measure_rounds(self) : status;
}

int device_run(bench_options *options, json_t *rows)
{
    comparison *self = bench_allocate(1, sizeof *self);
    self->options = options;
    int status = compare(self);
    if (status == STATUS_DONE)
        status = comparison_add_rows(self, rows);
    if (status == STATUS_DONE && options->svg)
        status = draw(self);

    for (trial *next = self->trials; next < self->trials + self->count; next++) {
        json_decref(next->settings);
        free(next->series.samples);
    }
    portable_destroy(&self->bench);
    for (opening *next = self->openings; next < self->openings + self->opening_count; next++) {
        weft_gpu_close(next->gpu);
        json_decref(next->settings);
    }
    free(self);
    return status;
}
